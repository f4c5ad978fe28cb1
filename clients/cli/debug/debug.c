// mote debug: the start, the loop of commands, and the end.
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/debug/prompt.h"
#include "cli/guest/launch.h"
#include "cli/guest/program.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/shell/text.h"

enum {
    // What is typed during a short run is the next command, unless the guest waits for it.
    TYPE_AHEAD_MS = 300
};

static bool print_output(void *context, const uint8_t *data, size_t size) {
    struct debugger *debugger = context;
    debugger->mid_line = data[size - 1] != '\n';
    return connection_print(debugger->guest.connection, data, size);
}

static void print_log(void *context, const char *message) {
    stop_end_line(context);
    print("%s\n", message);
    fflush(stdout);
}

static bool attach(struct debugger *debugger, bool *was_running) {
    struct guest *guest = &debugger->guest;
    const json_t *options = debugger->arguments->options;
    if (json_array_size(debugger->arguments->operands) > 0)
        return fail("--attach takes no files: the VM has its program");
    debugger->input.patient = false;
    if (!launch_attach(guest, options, field_text(options, "attach")))
        return false;
    bool watching = member_is(guest->vm, "access", "watch");
    print("Attached to %s%s.\n", field_text(guest->vm, "vm"), watching ? ", to watch only" : "");
    *was_running = guest_is_busy(guest) && !watching;
    return !*was_running || guest_do(guest, "vm.pause", "{}");
}

static bool begin(struct debugger *debugger, bool *was_running) {
    const json_t *options = debugger->arguments->options;
    bool batch = field_flag(options, "batch");
    struct input *input = &debugger->input;
    if (!input_open(input, options, batch || isatty(STDIN_FILENO) ? STDIN_FILENO : -1))
        return false;
    if (input->is_terminal) {
        input->patient = false;
        input->hold_ms = TYPE_AHEAD_MS;
    }
    struct launch_settings settings = {.history = true, .patient_input = input->patient};
    if (field_has(options, "attach")
            ? !attach(debugger, was_running)
            : !launch_guest(&debugger->guest, debugger->arguments, settings))
        return false;
    diagnostics_print(debugger->guest.warnings);
    if (batch)
        return true;
    if (isatty(STDIN_FILENO))
        print("Debugging on %s%s%s. Try \"start\", \"run\" or \"help\".\n",
              field_text(debugger->guest.vm, "isa"),
              field_has(debugger->guest.vm, "board") ? ", board " : "",
              field_text(debugger->guest.vm, "board"));
    // The start-up code of a C program is not what the user came to see.
    if (!guest_is_before_main(&debugger->guest, debugger_program(debugger)))
        stop_report(debugger, NULL, false);
    debugger->prompt = prompt_open(debugger);
    return debugger->prompt != NULL;
}

// After a command has failed.
static void recover(struct debugger *debugger) {
    bool interrupted = failure_is("interrupted");
    bool fatal = failure_is("disconnected") || failure_is("broken_pipe") ||
                 debugger->guest.failure || (interrupted && !debugger->prompt);
    signals_clear();
    stop_end_line(debugger);
    if (fatal) {
        debugger->status = failure_report();
        debugger->quitting = true;
        return;
    }
    struct buffer text = {0};
    failure_describe(&text);
    print_error("%s", interrupted ? "Quit\n" : buffer_text(&text));
    buffer_free(&text);
    if (!debugger->prompt)
        debugger->status = STATUS_FAILURE;
}

static void run_given_commands(struct debugger *debugger) {
    const json_t *options = debugger->arguments->options;
    FOR_EACH (path, json_object_get(options, "command")) {
        if (!debugger->quitting && !interpreter_run_script(debugger, json_string_value(path)))
            recover(debugger);
    }
    FOR_EACH (line, json_object_get(options, "ex")) {
        if (!debugger->quitting && !interpreter_run(debugger, json_string_value(line)))
            recover(debugger);
    }
}

static void converse(struct debugger *debugger) {
    struct buffer last = {0};
    while (!debugger->quitting) {
        struct buffer line = {0};
        bool done = prompt_read(debugger->prompt, "(mote) ", &line);
        debugger->quitting = !done && failure_is("end");
        debugger->repeating = !*text_skip_spaces(buffer_text(&line));
        if (done && !debugger->repeating) {
            buffer_truncate(&last, 0);
            buffer_append_text(&last, buffer_text(&line));
        }
        if (done && (!debugger->repeating ||
                     (isatty(STDIN_FILENO) && interpreter_repeats(buffer_text(&last)))))
            done = interpreter_run(debugger, buffer_text(&last));
        if (!done && !debugger->quitting)
            recover(debugger);
        buffer_free(&line);
    }
    buffer_free(&last);
}

// A VM that was attached to goes on as it would have.
static void leave(struct debugger *debugger, bool was_running) {
    if (!field_has(debugger->arguments->options, "attach"))
        return;
    breakpoints_withdraw(debugger);
    if (was_running && guest_is(&debugger->guest, "paused"))
        guest_do(&debugger->guest, "vm.run", "{}");
}

static int debug(const struct arguments *arguments) {
    struct debugger debugger = {
        .arguments = arguments,
        .guest = {.on_output = print_output, .on_log = print_log, .context = &debugger},
        .listing = json_object(),
        .values = json_array(),
        .displays = json_array(),
        .breakpoints = json_array(),
    };
    bool was_running = false;
    signals_catch_interrupt();
    if (begin(&debugger, &was_running)) {
        run_given_commands(&debugger);
        if (debugger.prompt)
            converse(&debugger);
        leave(&debugger, was_running);
    } else {
        debugger.status = failure_report();
    }
    prompt_close(debugger.prompt);
    input_close(&debugger.input);
    guest_close(&debugger.guest);
    json_decref(debugger.pending);
    json_decref(debugger.program);
    json_decref(debugger.listing);
    json_decref(debugger.values);
    json_decref(debugger.displays);
    json_decref(debugger.breakpoints);
    return debugger.status;
}

static const struct command_option debug_options[] = {
    {"attach", 0, OPTION_TEXT, "VM", "debug a VM that is on the server already"},
    {"command", 'x', OPTION_LIST, "FILE", "run the commands in this file first"},
    {"ex", 0, OPTION_LIST, "COMMAND", "run this command, after any files"},
    {"batch", 0, OPTION_FLAG, NULL, "then exit, with status 125 if a command failed"},
    {0},
};

const struct command debug_commands[] = {
    {
        .name = "debug",
        .operands = "FILE... [-- ARGUMENT...]",
        .most = COMMAND_ANY,
        .summary = "Debug a program, forwards and back, with GDB's commands",
        .run = debug,
        .options = {debug_options, program_options, input_options, launch_options,
                    connection_options, connection_private_options},
        .details = "Type \"help\" at the prompt for the commands.\n"
                   "\n"
                   "  mote debug list.c\n"
                   "  mote debug --batch -ex run -ex backtrace crash.c\n",
        .passes_on = true,
    },
    {0},
};
