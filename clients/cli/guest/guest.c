#include "cli/guest/guest.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"

enum {
    FIRST_RENEWAL_MS = 500,
    RENEWALS_PER_LEASE = 3,
};

static void keep_state(struct guest *guest, json_t *state) {
    json_decref(guest->state);
    guest->state = json_incref(state);

    // After going back, the guest prints the same bytes again, and the user sees it do so.
    if (guest->output_next > field_number(state, "output_end"))
        guest->output_next = field_number(state, "output_end");
}

static void keep_failure(struct guest *guest) {
    if (!guest->failure && !failure_is("interrupted") && !failure_is("timeout"))
        guest->failure = json_incref(failure_error());
}

static void deliver(struct guest *guest, const json_t *output) {
    struct buffer bytes = {0};
    value_to_bytes(json_object_get(output, "data"), &bytes);
    json_int_t seen = guest->output_next - field_number(output, "offset");
    if (seen < 0) {
        print_notice("%lld bytes of output were skipped", -seen);
        seen = 0;
    }
    if (guest->output_next < field_number(output, "next"))
        guest->output_next = field_number(output, "next");
    if ((size_t)seen < bytes.size && !guest->failure &&
        !guest->on_output(guest->context, bytes.data + seen, bytes.size - (size_t)seen))
        keep_failure(guest);
    buffer_free(&bytes);
}

static void deliver_log(const struct guest *guest, const json_t *log) {
    FOR_EACH (message, json_object_get(log, "messages")) {
        if (json_is_string(message))
            guest->on_log(guest->context, json_string_value(message));
    }
    if (field_number(log, "dropped") > 0) {
        char note[64];
        snprintf(note, sizeof note, "[%lld messages were dropped]", field_number(log, "dropped"));
        guest->on_log(guest->context, note);
    }
}

static void show_progress(struct guest *guest, const json_t *progress) {
    if (!isatty(STDERR_FILENO))
        return;
    fprintf(stderr, "\rLoading: %lld of %lld bytes", field_number(progress, "done"),
            field_number(progress, "total"));
    guest->showing_progress = true;
}

static void hear(void *context, const char *method, json_t *parameters) {
    struct guest *guest = context;
    if (!member_is(parameters, "vm", field_text(guest->vm, "vm")))
        return;
    if (strcmp(method, "console.output") == 0) {
        deliver(guest, parameters);
    } else if (strcmp(method, "vm.stopped") == 0) {
        keep_state(guest, parameters);
    } else if (strcmp(method, "vm.changed") == 0) {
        keep_state(guest, json_object_get(parameters, "state"));
        guest->replaced |= member_is(parameters, "change", "program");
    } else if (strcmp(method, "vm.log") == 0 && guest->on_log) {
        deliver_log(guest, parameters);
    } else if (strcmp(method, "vm.progress") == 0) {
        show_progress(guest, parameters);
    } else if (strcmp(method, "vm.closed") == 0) {
        fail_as("disconnected", "the VM was destroyed, or is no longer shared");
        keep_failure(guest);
    }
}

void guest_follow(struct guest *guest, json_t *vm) {
    guest->vm = vm;
    guest->renew_ms = signals_now_ms() + FIRST_RENEWAL_MS;
    connection_listen(guest->connection, hear, guest);
}

void guest_close(struct guest *guest) {
    connection_close(guest->connection);
    json_decref(guest->vm);
    json_decref(guest->state);
    json_decref(guest->program);
    json_decref(guest->warnings);
    json_decref(guest->failure);
    *guest = (struct guest){guest->on_output, guest->on_log, guest->context};
}

static json_t *call(struct guest *guest, const char *method, const char *format,
                    va_list arguments) {
    json_auto_t *given = json_vpack_ex(NULL, 0, format, arguments);
    json_t *parameters = json_copy(given);
    field_copy(parameters, "vm", guest->vm, "vm");
    json_t *result = connection_call(guest->connection, method, "o", parameters);
    if (field_has(result, "registers"))
        keep_state(guest, result);
    if (guest->showing_progress)
        fputs("\r\033[K", stderr);
    guest->showing_progress = false;
    return result;
}

json_t *guest_call(struct guest *guest, const char *method, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *result = call(guest, method, format, arguments);
    va_end(arguments);
    return result;
}

bool guest_do(struct guest *guest, const char *method, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    json_auto_t *result = call(guest, method, format, arguments);
    va_end(arguments);
    return result != NULL;
}

// Gives whether it made a call, during which anything may have changed.
static bool renew_lease(struct guest *guest) {
    if (!field_has(guest->vm, "board") || signals_now_ms() < guest->renew_ms)
        return false;
    json_auto_t *lease = guest_call(guest, "board.renew", "{}");
    json_int_t seconds = field_number(lease, "seconds");
    if (seconds > 0 && seconds <= INT32_MAX)
        guest->renew_ms = signals_now_ms() + seconds * 1000 / RENEWALS_PER_LEASE;
    else if (lease || !failure_is("interrupted"))
        guest->renew_ms = INT64_MAX;
    return true;
}

// False, with the failure that was kept, if there is one.
static bool is_sound(const struct guest *guest) {
    return !guest->failure || fail_with(json_incref(guest->failure));
}

enum connection_event guest_wait(struct guest *guest, int descriptor, int timeout_ms) {
    if (!is_sound(guest))
        return CONNECTION_FAILED;
    if (renew_lease(guest))
        return CONNECTION_WOKEN;
    return connection_wait(guest->connection, descriptor, timeout_ms);
}

bool guest_settle(struct guest *guest) {
    while (!guest->failure && guest->output_next < field_number(guest->state, "output_end")) {
        json_int_t offset = guest->output_next;
        json_auto_t *output = guest_call(guest, "console.read", "{s:I}", "offset", offset);
        if (!output)
            return false;
        deliver(guest, output);
        if (guest->output_next == offset)
            break;
    }
    return is_sound(guest);
}

bool guest_is(const struct guest *guest, const char *status) {
    return member_is(guest->state, "status", status);
}

bool guest_is_busy(const struct guest *guest) {
    return guest_is(guest, "running") || guest_is(guest, "waiting");
}

bool guest_can(const struct guest *guest, const char *capability) {
    return array_has_text(json_object_get(guest->vm, "capabilities"), capability);
}

bool guest_is_before_main(const struct guest *guest, const json_t *program) {
    const json_t *symbol = field_find(json_object_get(program, "symbols"), "name", "main");
    const json_t *source =
        field_find(json_object_get(program, "sources"), "name", field_text(guest->state, "file"));
    return member_is(symbol, "kind", "function") && field_number(guest->state, "steps") == 0 &&
           (!source || field_flag(source, "library")) &&
           field_number(symbol, "value") != guest_pc(guest->state);
}

json_t *guest_frames(struct guest *guest) {
    json_auto_t *stack = guest_call(guest, "vm.stack", "{}");
    json_t *frames = json_object_get(stack, "frames");
    size_t count = json_array_size(frames);
    if (count > 1 && field_flag(json_array_get(frames, count - 1), "library") &&
        member_is(json_array_get(frames, count - 2), "function", "main"))
        json_array_remove(frames, count - 1);
    return json_incref(frames);
}

unsigned guest_pc(const json_t *place) {
    const json_t *registers = json_object_get(place, "registers");
    return (unsigned)field_number(registers ? registers : place, "pc");
}

void guest_append_place(struct buffer *out, const json_t *place) {
    buffer_printf(out, "0x%04x", guest_pc(place));
    if (field_has(place, "function"))
        buffer_printf(out, " in %s", field_text(place, "function"));
    if (field_has(place, "file"))
        buffer_printf(out, " at %s:%lld", field_text(place, "file"), field_number(place, "line"));
}

json_t *guest_machine(struct guest *guest) {
    json_auto_t *all = connection_call(guest->connection, "server.machines", "{}");
    const char *isa = field_text(guest->vm, "isa");
    json_t *machine = field_find(json_object_get(all, "machines"), "name", isa);
    if (all && !machine)
        fail("the server does not describe %s", isa);
    return json_incref(machine);
}
