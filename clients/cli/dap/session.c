// The requests that begin and end a debugging session.
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "cli/dap/adapter.h"
#include "cli/guest/input.h"
#include "cli/guest/launch.h"
#include "cli/guest/program.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"

// What the adapter can do, and which capability of the VM each thing needs.
static const struct {
    const char *name;
    const char *needs;
} features[] = {
    {"supportsConfigurationDoneRequest"},
    {"supportsRestartRequest"},
    {"supportTerminateDebuggee"},
    {"supportsExceptionInfoRequest"},
    {"supportsDelayedStackTraceLoading"},
    {"supportsEvaluateForHovers", "memory"},
    {"supportsSetVariable", "memory"},
    {"supportsSetExpression", "memory"},
    {"supportsReadMemoryRequest", "memory"},
    {"supportsWriteMemoryRequest", "memory"},
    {"supportsDisassembleRequest", "memory"},
    {"supportsSteppingGranularity", "step"},
    {"supportsFunctionBreakpoints", "breakpoints"},
    {"supportsInstructionBreakpoints", "breakpoints"},
    {"supportsConditionalBreakpoints", "breakpoints"},
    {"supportsHitConditionalBreakpoints", "breakpoints"},
    {"supportsLogPoints", "breakpoints"},
    {"supportsBreakpointLocationsRequest", "breakpoints"},
    {"supportsDataBreakpoints", "watch_writes"},
    {"supportsStepBack", "history"},
};

static void describe_features(const struct guest *guest, json_t *out) {
    for (size_t i = 0; i < sizeof features / sizeof *features; i++) {
        bool works = !guest->vm || !features[i].needs || guest_can(guest, features[i].needs);
        json_object_set_new(out, features[i].name, json_boolean(works));
    }
}

static bool initialize(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                       json_t *body) {
    (void)handler;
    if (member_is(arguments, "pathFormat", "uri"))
        return fail("paths must be native, not URIs");
    adapter->line_shift = !member_flag(arguments, "linesStartAt1", true);
    adapter->first_column = member_flag(arguments, "columnsStartAt1", true);
    describe_features(&adapter->guest, body);
    return true;
}

static bool is_list(json_t *value) {
    FOR_EACH (item, value) {
        if (!json_is_string(item))
            return false;
    }
    return json_is_array(value);
}

// The configuration has the command line's options, with "ca-file" as "caFile" and times in
// seconds.
static bool copy_option(json_t *options, const json_t *configuration,
                        const struct command_option *option) {
    char key[32] = "";
    size_t length = 0;
    for (const char *at = option->name; *at && length + 1 < sizeof key; at++)
        key[length++] = *at == '-' ? (char)toupper((unsigned char)*++at) : *at;
    json_t *value = json_object_get(configuration, key);
    if (!value || json_is_null(value))
        return true;

    const char *wanted = NULL;
    switch (option->kind) {
    case OPTION_FLAG: wanted = json_is_boolean(value) ? NULL : "true or false"; break;
    case OPTION_TEXT:
    case OPTION_PATH: wanted = json_is_string(value) ? NULL : "a string"; break;
    case OPTION_LIST: wanted = is_list(value) ? NULL : "an array of strings"; break;
    case OPTION_NUMBER:
    case OPTION_DURATION:
        wanted = json_is_integer(value) && (uint64_t)json_integer_value(value) <= INT32_MAX
                     ? NULL
                     : "a whole number from 0";
        break;
    }
    if (wanted)
        return fail("\"%s\" must be %s", key, wanted);
    if (option->kind == OPTION_DURATION)
        member_set_integer(options, option->name, json_integer_value(value) * 1000);
    else
        json_object_set(options, option->name, value);
    return true;
}

// The editor knows files by their whole paths, so the program must too.
static bool add_paths(json_t *paths, json_t *program) {
    json_auto_t *given = json_is_string(program) ? json_pack("[O]", program) : json_incref(program);
    if (given && !is_list(given))
        return fail("\"program\" must be a path, or an array of them");
    FOR_EACH (path, given) {
        struct buffer whole = {0};
        path_append_absolute(&whole, json_string_value(path));
        json_array_append_new(paths, json_string_nocheck(buffer_text(&whole)));
        buffer_free(&whole);
    }
    return true;
}

static bool configure(struct adapter *adapter, json_t *configuration) {
    static const struct command options = {
        .options = {program_options, launch_options, connection_options,
                    connection_private_options},
    };
    const char *folder = field_text(configuration, "cwd");
    if (*folder && chdir(folder) != 0)
        return fail("cannot enter %s: %s", folder, strerror(errno));
    json_t *words = json_object_get(configuration, "args");
    if (words && !is_list(words))
        return fail("\"args\" must be an array of strings");

    json_decref(adapter->configuration);
    adapter->configuration = json_incref(configuration);
    arguments_free(&adapter->launch);
    adapter->launch = (struct arguments){
        .options = json_deep_copy(adapter->defaults),
        .operands = json_array(),
        .passed = json_incref(words),
    };
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(&options, i)); i++) {
        if (!copy_option(adapter->launch.options, configuration, option))
            return false;
    }
    return add_paths(adapter->launch.operands, json_object_get(configuration, "program"));
}

bool session_refresh(struct adapter *adapter) {
    adapter->guest.replaced = false;
    json_decref(adapter->program);
    adapter->program = guest_call(&adapter->guest, "vm.program", "{}");
    return adapter->program != NULL;
}

// After each load.
static bool prepare(struct adapter *adapter) {
    struct buffer text = {0};
    diagnostics_append(&text, adapter->guest.warnings, false);
    if (text.size > 0)
        adapter_say(adapter, "stderr", "%s", buffer_text(&text));
    buffer_truncate(&text, 0);

    const char *input = member_text(adapter->configuration, "input");
    bool fed = !input || (file_read(input, &text) &&
                          input_send(&adapter->guest, buffer_text(&text), text.size, true));
    buffer_free(&text);
    return fed && session_refresh(adapter);
}

// An editor shows only the first line of a failure, so all of it goes to the console too.
static bool explain_failure(struct adapter *adapter) {
    struct buffer text = {0};
    failure_describe(&text);
    adapter_say(adapter, "stderr", "%s", buffer_text(&text));
    buffer_free(&text);
    return false;
}

static bool open_guest(struct adapter *adapter, bool attaching) {
    struct guest *guest = &adapter->guest;
    if (!attaching && json_array_size(adapter->launch.operands) == 0 &&
        !field_has(adapter->launch.options, "restore"))
        return fail("the configuration needs a \"program\"");
    if (!attaching)
        return launch_guest(guest, &adapter->launch, (struct launch_settings){.history = true});
    if (!member_text(adapter->configuration, "vm"))
        return fail("the configuration needs a \"vm\": its id or its name");
    json_array_clear(adapter->launch.operands);
    if (!launch_attach(guest, adapter->launch.options, field_text(adapter->configuration, "vm")))
        return false;
    adapter->attached_running = guest_is_busy(guest);
    return true;
}

static bool begin(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                  json_t *body) {
    (void)body;
    if (adapter->guest.vm)
        return fail("there is a program already");
    adapter->attached = handler->variant != NULL;
    if (configure(adapter, arguments) && open_guest(adapter, adapter->attached) && prepare(adapter))
        adapter->machine = guest_machine(&adapter->guest);
    if (!adapter->machine) {
        explain_failure(adapter);
        session_end(adapter);
        return false;
    }
    json_t *capabilities = json_object();
    describe_features(&adapter->guest, capabilities);
    adapter_tell(adapter, "capabilities", json_pack("{s:o}", "capabilities", capabilities));
    adapter_tell(adapter, "initialized", NULL);
    return true;
}

static bool finish_configuration(struct adapter *adapter, const struct handler *handler,
                                 json_t *arguments, json_t *body) {
    (void)handler;
    (void)arguments;
    (void)body;
    return adapter->configured || motion_begin(adapter);
}

static bool restart(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                    json_t *body) {
    (void)handler;
    (void)arguments;
    (void)body;
    if (!launch_again(&adapter->guest, &adapter->launch) || !prepare(adapter))
        return explain_failure(adapter);
    return motion_begin(adapter);
}

void session_end(struct adapter *adapter) {
    struct guest *guest = &adapter->guest;
    if (guest->vm && adapter->attached) {
        breakpoints_forget(adapter);
        if (adapter->attached_running && guest_is(guest, "paused"))
            guest_do(guest, "vm.run", "{}");
    }
    guest_close(guest);
    arguments_free(&adapter->launch);
    json_object_clear(adapter->breakpoints);
    json_t **held[] = {&adapter->configuration, &adapter->machine, &adapter->program};
    for (size_t i = 0; i < sizeof held / sizeof *held; i++) {
        json_decref(*held[i]);
        *held[i] = NULL;
    }
    adapter->configured = false;
}

static bool disconnect(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                       json_t *body) {
    (void)handler;
    (void)body;
    if (adapter->guest.vm && adapter->attached && field_flag(arguments, "terminateDebuggee") &&
        !guest_do(&adapter->guest, "vm.destroy", "{}"))
        return false;
    session_end(adapter);
    adapter->wire.closed = true;
    return true;
}

static bool list_threads(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                         json_t *body) {
    (void)handler;
    (void)arguments;
    json_object_set_new(body, "threads",
                        json_pack("[{s:i, s:s}]", "id", ADAPTER_THREAD, "name",
                                  field_text_or(adapter->guest.vm, "isa", "guest")));
    return true;
}

const struct handler session_handlers[] = {
    {"initialize", initialize, .early = true},
    {"launch", begin, .early = true},
    {"attach", begin, "attach", .early = true},
    {"configurationDone", finish_configuration},
    {"restart", restart},
    {"disconnect", disconnect, .early = true},
    {"threads", list_threads, .early = true},
    {0},
};
