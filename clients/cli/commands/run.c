// mote run
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/guest/execute.h"
#include "cli/guest/launch.h"
#include "cli/guest/program.h"
#include "cli/guest/reports.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"

enum {
    MAX_JSON_OUTPUT = 16 << 20,
    MAX_FRAMES_SHOWN = 10,
    MAX_TRACE = 4096,
};

static bool collect(void *context, const uint8_t *data, size_t size) {
    struct buffer *output = context;
    buffer_append(output, data, size);
    if (output->failed || output->size > MAX_JSON_OUTPUT)
        return fail_as("limit", "--json holds at most %d MiB of output", MAX_JSON_OUTPUT >> 20);
    return true;
}

static void print_callers(struct guest *guest) {
    json_auto_t *frames = guest_frames(guest);
    for (size_t i = 1; i < json_array_size(frames) && i < MAX_FRAMES_SHOWN; i++) {
        struct buffer place = {0};
        guest_append_place(&place, json_array_get(frames, i));
        print_error("  called from %s\n", buffer_text(&place));
        buffer_free(&place);
    }
    if (json_array_size(frames) > MAX_FRAMES_SHOWN)
        print_error("  ...\n");
}

static bool print_trace(struct guest *guest, json_int_t count) {
    struct buffer trace = {0};
    bool traced = report_append_trace(&trace, guest, count);
    print_error("%s", buffer_text(&trace));
    buffer_free(&trace);
    return traced;
}

static bool save_files(struct guest *guest, const json_t *options) {
    const char *coverage = member_text(options, "coverage");
    const char *profile = member_text(options, "profile");
    const char *snapshot = member_text(options, "snapshot");
    return (!coverage || report_save_profile(guest, "lcov", coverage)) &&
           (!profile || report_save_profile(guest, "callgrind", profile)) &&
           (!snapshot || report_save_snapshot(guest, snapshot));
}

// Gives a new object that maps each expression of --print to its value.
static json_t *evaluate(struct guest *guest, const json_t *options) {
    json_auto_t *values = json_object();
    FOR_EACH (expression, json_object_get(options, "print")) {
        const char *text = json_string_value(expression);
        json_auto_t *value = guest_call(guest, "vm.evaluate", "{s:s}", "expression", text);
        if (!value)
            return NULL;
        field_copy(values, text, value, field_has(value, "number") ? "number" : "text");
        if (!field_flag(options, "json"))
            print_error("%s = %s\n", text, field_text(value, "text"));
    }
    return json_incref(values);
}

static void print_result(const struct guest *guest, const struct buffer *output, json_t *values) {
    json_auto_t *result = json_copy(guest->state);
    json_object_del(result, "vm");
    field_copy(result, "isa", guest->vm, "isa");
    field_copy(result, "board", guest->vm, "board");
    json_object_update_new(result,
                           json_pack("{s:o, s:o, s:O, s:O*}", "output",
                                     value_from_text(buffer_text(output), output->size), "data",
                                     value_from_bytes(buffer_text(output), output->size), "values",
                                     values, "diagnostics", guest->warnings));
    print_json(result);
}

static int conclude(struct guest *guest, const json_t *options, const struct buffer *output) {
    if (field_number(options, "trace") > 0 && !print_trace(guest, field_number(options, "trace")))
        return failure_report();
    int status = execute_conclude(guest);
    if (guest_is(guest, "faulted"))
        print_callers(guest);

    bool reachable = !guest_is(guest, "lost");
    json_auto_t *values = reachable ? evaluate(guest, options) : json_object();
    if (!values || (reachable && !save_files(guest, options)))
        return failure_report();
    if (field_flag(options, "json"))
        print_result(guest, output, values);
    return status;
}

static bool start(struct guest *guest, struct input *input, const struct arguments *arguments) {
    const json_t *options = arguments->options;
    if (field_number(options, "trace") > MAX_TRACE)
        return fail("--trace shows at most %d instructions", MAX_TRACE);
    struct launch_settings settings = {.history = field_has(options, "trace"),
                                       .patient_input = input->patient};
    if (!launch_guest(guest, arguments, settings))
        return false;
    diagnostics_print(guest->warnings);
    bool counts = field_has(options, "coverage") || field_has(options, "profile");
    return !counts || guest_do(guest, "profile.start", "{}");
}

static int run(const struct arguments *arguments) {
    struct buffer output = {0};
    struct guest guest = {.on_output = execute_print, .context = &guest};
    if (field_flag(arguments->options, "json"))
        guest = (struct guest){.on_output = collect, .context = &output};

    signals_catch_interrupt();
    struct input input;
    bool ran = input_open(&input, arguments->options, STDIN_FILENO) &&
               start(&guest, &input, arguments) && execute(&guest, &input, arguments->options);
    int status = ran ? conclude(&guest, arguments->options, &output) : failure_report();
    input_close(&input);
    guest_close(&guest);
    buffer_free(&output);
    return status;
}

static const struct command_option report_options[] = {
    {"print", 'p', OPTION_LIST, "EXPRESSION", "show a value at the end"},
    {"trace", 0, OPTION_NUMBER, "COUNT", "show the last instructions at the end"},
    {"coverage", 0, OPTION_PATH, "FILE", "write line and branch coverage, for lcov"},
    {"profile", 0, OPTION_PATH, "FILE", "write an exact profile, for callgrind's viewers"},
    {"snapshot", 0, OPTION_PATH, "FILE", "write a snapshot of the end, for --restore"},
    {0},
};

const struct command run_commands[] = {
    {
        .name = "run",
        .operands = "FILE... [-- ARGUMENT...]",
        .most = COMMAND_ANY,
        .summary = "Run a program",
        .run = run,
        .options = {program_options, execute_options, input_options, launch_options, report_options,
                    command_json_options, connection_options, connection_private_options},
        .details =
            "Sources are built first. FILE@ADDRESS places a raw image. Only the guest's\n"
            "output goes to standard output. The exit status is the guest's code modulo 256,\n"
            "or 124 for a limit, 125 for a failure of Mote or the build, 126 for a fault.\n"
            "\n"
            "  mote run hello.c\n"
            "  mote run --timeout 5 --coverage lcov.info sort.asm < numbers.txt\n"
            "  mote run --device /dev/ttyUSB0 blink.hex\n",
        .passes_on = true,
    },
    {0},
};
