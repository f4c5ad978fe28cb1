// mote test
#include <ctype.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/shell/failure.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/shell/text.h"
#include "cli/test/batch.h"
#include "cli/test/plan.h"
#include "cli/test/progress.h"
#include "cli/test/reports.h"

enum {
    STATUS_TEST_FAILED = 1,
    MAX_LABEL = 100,
    FOLDER_MODE = 0777,
};

static const struct {
    const char *option;
    report_fn *append;
} formats[] = {
    {"junit", report_junit}, {"tap", report_tap}, {"lcov", report_lcov}, {"csv", report_csv}};

#define FORMAT_COUNT (sizeof formats / sizeof *formats)

struct run {
    struct batch batch;
    struct progress progress;
    json_t *server; // its address, for links
    size_t kept;    // snapshots so far, for --keep
};

// Finds a report that cannot be written before the run, which may be long. Progress goes to
// standard error if a report takes standard output.
static bool check_destinations(const json_t *options, FILE **for_people) {
    size_t on_standard_output = field_flag(options, "json");
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const char *path = member_text(options, formats[i].option);
        if (!path)
            continue;
        struct buffer folder = {0};
        buffer_printf(&folder, "%.*s.", (int)(path_name(path) - path), path);
        on_standard_output += strcmp(path, "-") == 0;
        bool writable = strcmp(path, "-") == 0 || access(path, W_OK) == 0 ||
                        access(buffer_text(&folder), W_OK) == 0 ||
                        fail("cannot write %s: %s", path, strerror(errno));
        buffer_free(&folder);
        if (!writable)
            return false;
    }
    *for_people = on_standard_output ? stderr : stdout;
    return on_standard_output <= 1 || fail("only one report can go to standard output");
}

// Appends a space and the word, quoted as a shell needs it.
static void append_word(struct buffer *out, const char *word) {
    bool is_plain = *word != '\0';
    for (const char *at = word; *at; at++)
        is_plain &= isalnum((uint8_t)*at) || strchr("/._-", *at);
    buffer_append_text(out, is_plain ? " " : " '");
    for (const char *at = word; *at; at++)
        buffer_printf(out, *at == '\'' ? "%c\\''" : "%c", *at);
    buffer_append_text(out, is_plain ? "" : "'");
}

// The command that runs one case again, on a private daemon that then stays.
static void append_rerun(struct buffer *out, const json_t *test, const json_t *options) {
    buffer_append_text(out, "debug: mote test");
    append_word(out, field_text(test, "path"));
    buffer_append_text(out, " --only");
    append_word(out, field_text(test, "name"));
    for (const struct command_option *option = plan_options; option->name; option++) {
        json_t *value =
            strcmp(option->name, "only") ? json_object_get(options, option->name) : NULL;
        json_auto_t *values = json_is_array(value) ? json_incref(value) : json_pack("[O*]", value);
        FOR_EACH (each, values) {
            buffer_printf(out, " --%s", option->name);
            if (json_is_string(each))
                append_word(out, json_string_value(each));
            else if (json_is_integer(each))
                buffer_printf(out, " %lld%s", json_integer_value(each),
                              option->kind == OPTION_DURATION ? "ms" : "");
        }
    }
    if (field_has(options, "config")) {
        buffer_append_text(out, " --config");
        append_word(out, field_text(options, "config"));
    }
    buffer_append_text(out, " --serve");
}

static bool save_snapshot(struct connection *connection, const json_t *job, const char *path) {
    json_auto_t *vm = connection_call(connection, "job.debug", "{s:s, s:b}", "job",
                                      field_text(job, "job"), "transient", true);
    if (!vm)
        return false;
    const char *id = field_text(vm, "vm");
    json_auto_t *snapshot = connection_call(connection, "vm.export", "{s:s}", "vm", id);
    json_decref(connection_call(connection, "vm.destroy", "{s:s}", "vm", id));
    return snapshot && file_write_data(path, snapshot);
}

static void keep(struct run *run, const json_t *test, struct buffer *advice) {
    const char *folder = field_text(run->batch.options, "keep");
    const json_t *job = json_object_get(test, "job");
    struct buffer path = {0};
    buffer_printf(&path, "%s/%zu-", folder, ++run->kept);
    for (const char *at = path_name(field_text(test, "name")); *at; at++)
        buffer_printf(&path, "%c", isalnum((uint8_t)*at) ? *at : '_');
    buffer_append_text(&path, ".snapshot");

    mkdir(folder, FOLDER_MODE);
    if (save_snapshot(run->batch.connection, job, buffer_text(&path))) {
        buffer_printf(advice, "\nkept: mote debug --isa %s --restore", field_text(job, "isa"));
        append_word(advice, buffer_text(&path));
    } else {
        buffer_printf(advice, "\nnot kept: %s", failure_message());
    }
    buffer_free(&path);
}

// A private daemon's link needs its token, which is of no use once the command has ended.
static void advise(struct run *run, json_t *test) {
    const json_t *options = run->batch.options;
    const struct connection *connection = run->batch.connection;
    bool is_private = connection_is_private(connection);
    struct buffer advice = {0};
    if (is_private && !field_flag(options, "serve")) {
        append_rerun(&advice, test, options);
    } else {
        json_object_set_new(test, "link",
                            report_link(json_string_value(run->server),
                                        is_private ? connection_address(connection)->token : NULL,
                                        json_object_get(test, "job")));
        buffer_printf(&advice, "debug: %s", field_text(test, "link"));
    }
    if (field_has(options, "keep"))
        keep(run, test, &advice);
    member_set_text(test, "advice", buffer_text(&advice));
    buffer_free(&advice);
}

static void on_ended(void *context, json_t *test) {
    struct run *run = context;
    if (case_is(test, "failed") && field_has(json_object_get(test, "job"), "steps"))
        advise(run, test);
    progress_show_case(&run->progress, test);
}

static void on_waiting(void *context) {
    struct run *run = context;
    progress_show_count(&run->progress);
}

static bool write_reports(json_t *cases, const json_t *options) {
    bool written = true;
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const char *path = member_text(options, formats[i].option);
        struct buffer text = {0};
        if (path)
            formats[i].append(&text, cases);
        written &=
            !path || (text.failed ? fail("out of memory")
                                  : file_write(path, buffer_text(&text), text.size, FILE_SHARED));
        buffer_free(&text);
    }
    if (field_flag(options, "json")) {
        json_auto_t *report = report_json(cases);
        print_json(report);
    }
    return written;
}

static void serve(struct connection *connection) {
    fflush(stdout);
    print_notice("the links work until you press Ctrl-C");
    while (connection_wait(connection, -1, -1) != CONNECTION_FAILED)
        continue;
    signals_clear();
}

// Reports are written even when the run is cut short.
static int follow(struct run *run) {
    const json_t *options = run->batch.options;
    json_t *cases = run->batch.cases;
    int status = 0;
    if (!batch_follow(&run->batch)) {
        status = failure_is("interrupted") ? STATUS_INTERRUPTED : STATUS_FAILURE;
        FOR_EACH (test, cases) {
            if (!case_has_ended(test))
                case_settle(test, "error");
        }
        print_notice("%s", failure_message());
        signals_clear();
    }
    progress_show_summary(&run->progress);
    if (!write_reports(cases, options)) {
        print_notice("%s", failure_message());
        return STATUS_FAILURE;
    }
    if (status)
        return status;

    size_t failed = cases_count(cases, "failed");
    if (failed && field_flag(options, "serve") && connection_is_private(run->batch.connection))
        serve(run->batch.connection);
    if (cases_count_errors(cases) > 0)
        return STATUS_FAILURE;
    return failed ? STATUS_TEST_FAILED : 0;
}

static json_t *label_of(const struct arguments *arguments) {
    struct buffer safe = {0};
    const char *text = field_text_or(arguments->options, "label", arguments_operand(arguments, 0));
    text_append_safe_end(&safe, text, MAX_LABEL);
    json_t *label = field_from_text(buffer_text(&safe));
    buffer_free(&safe);
    return label;
}

static int test(const struct arguments *arguments) {
    const json_t *options = arguments->options;
    json_auto_t *label = label_of(arguments);
    int64_t now_ms = signals_now_ms();
    struct run run = {
        .batch = {.options = options,
                  .label = json_string_value(label),
                  .ended = on_ended,
                  .waiting = on_waiting,
                  .context = &run},
        .progress = {.quiet = field_flag(options, "quiet"),
                     .started_ms = now_ms,
                     .shown_ms = now_ms},
    };
    json_auto_t *found =
        check_destinations(options, &run.progress.stream) ? plan_read(arguments) : NULL;
    if (!found)
        return failure_report();

    signals_catch_interrupt();
    struct connection *connection = run.batch.connection = connection_open(options);
    json_auto_t *server = run.server = connection ? report_server(connection) : NULL;
    json_auto_t *cases = server ? plan_complete(connection, options, found) : NULL;
    run.batch.cases = run.progress.cases = cases;
    int status = cases && batch_submit(&run.batch) ? follow(&run) : failure_report();
    batch_close(&run.batch);
    return status == STATUS_LIMIT ? STATUS_FAILURE : status;
}

static const struct command_option report_options[] = {
    {"junit", 0, OPTION_PATH, "FILE", "write a report as JUnit XML"},
    {"tap", 0, OPTION_PATH, "FILE", "write a report as TAP"},
    {"csv", 0, OPTION_PATH, "FILE", "write a report for a spreadsheet"},
    {"lcov", 0, OPTION_PATH, "FILE", "write line and branch coverage"},
    {"keep", 0, OPTION_PATH, "FOLDER", "write a snapshot of each failure"},
    {"serve", 0, OPTION_FLAG, NULL, "without a server, stay so that failures' links work"},
    {"label", 0, OPTION_TEXT, "TEXT", "what the server's lists call this run"},
    {"quiet", 'q', OPTION_FLAG, NULL, "show only the cases that do not pass"},
    {0},
};

const struct command test_commands[] = {
    {
        .name = "test",
        .operands = "PATH...",
        .least = 1,
        .most = COMMAND_ANY,
        .summary = "Run tests, on the simulator or on boards",
        .run = test,
        .options = {plan_options, report_options, command_json_options, connection_options,
                    connection_private_options},
        .details =
            "PATH is a folder of programs with NAME.out and perhaps NAME.in beside them, a\n"
            "suite in YAML, or one program. The exit status is 0 if all passed, 1 if a test\n"
            "failed, and 125 if one could not be run or none was found.\n"
            "\n"
            "  mote test tests --junit report.xml\n"
            "  mote test suite.yaml --server https://farm.example.org --tag nano\n"
            "  mote test --compare --device /dev/ttyUSB0 sort.c\n",
    },
    {0},
};
