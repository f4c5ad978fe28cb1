#include "cli/test/reports.h"

#include <string.h>

#include "cli/shell/diagnostics.h"
#include "cli/shell/text.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"
#define REPLACEMENT_CHARACTER "\xEF\xBF\xBD"

enum {
    JSON_REPORT_VERSION = 1
};

static json_t *job_of(const json_t *test) {
    return json_object_get(test, "job");
}

static json_t *result_of(const json_t *test) {
    return json_object_get(job_of(test), "result");
}

json_t *report_server(struct connection *connection) {
    json_auto_t *info = connection_call(connection, "server.info", "{}");
    const char *url = field_text_or(info, "public_url", connection_address(connection)->url);
    return info ? field_from_text(url) : NULL;
}

json_t *report_link(const char *server, const char *token, const json_t *job) {
    int length = (int)strlen(server);
    length -= length > 0 && server[length - 1] == '/';
    return json_sprintf("%.*s/#job=%s%s%s", length, server, field_text(job, "job"),
                        token ? "&token=" : "", token ? token : "");
}

void report_append_reasons(struct buffer *out, const json_t *job) {
    const json_t *result = json_object_get(job, "result");
    json_t *failures = json_object_get(result, "failures");
    if (field_has(result, "diagnostics")) {
        diagnostics_append(out, json_object_get(result, "diagnostics"), false);
        return;
    }
    if (field_has(job, "message"))
        buffer_printf(out, "%s\n", field_text(job, "message"));
    FOR_EACH (failure, failures) {
        if (failure_index > 0)
            buffer_printf(out, "%s\n", field_text(failure, "message"));
        if (field_has(failure, "diff"))
            buffer_printf(out, "(- expected, + printed)\n%s", field_text(failure, "diff"));
    }
}

static void append_details(struct buffer *out, const json_t *test) {
    report_append_reasons(out, job_of(test));
    if (field_has(test, "advice"))
        buffer_printf(out, "%s\n", field_text(test, "advice"));
}

// XML 1.0 has no way to write most control characters, U+FFFE or U+FFFF.
static void append_xml(struct buffer *out, const char *text, bool is_attribute) {
    struct buffer safe = {0};
    text_append_safe(&safe, text, is_attribute ? "" : "\n\t");
    for (const char *at = buffer_text(&safe); *at; at++) {
        if (text_starts_with(at, "\xEF\xBF\xBE") || text_starts_with(at, "\xEF\xBF\xBF")) {
            buffer_append_text(out, REPLACEMENT_CHARACTER);
            at += text_character_size(at) - 1;
        } else if (strchr("<>&\"", *at)) {
            buffer_printf(out, "&#%d;", *at);
        } else {
            buffer_append(out, at, 1);
        }
    }
    buffer_free(&safe);
}

static void append_attribute(struct buffer *out, const char *name, const char *text) {
    buffer_printf(out, " %s=\"", name);
    append_xml(out, text, true);
    buffer_append_text(out, "\"");
}

static void append_junit_output(struct buffer *out, const json_t *result) {
    struct buffer bytes = {0};
    value_to_bytes(json_object_get(result, "output"), &bytes);
    struct buffer text = {0};
    text_append_safe_bytes(&text, &bytes, "\n\t");
    if (text.size > 0) {
        buffer_append_text(out, "      <system-out>");
        append_xml(out, buffer_text(&text), false);
        buffer_append_text(out, "</system-out>\n");
    }
    buffer_free(&text);
    buffer_free(&bytes);
}

static void append_junit_case(struct buffer *out, const json_t *test) {
    const json_t *job = job_of(test);
    buffer_append_text(out, "    <testcase");
    append_attribute(out, "name", field_text(test, "name"));
    append_attribute(out, "classname", field_text_or(test, "student", field_text(test, "path")));
    append_attribute(out, "file", field_text(test, "source"));
    buffer_printf(out, " time=\"%.3f\">\n", (double)field_number(job, "duration_ms") / 1000);
    if (!case_is(test, "passed")) {
        const char *element = case_is(test, "failed") ? "failure" : "error";
        const json_t *first = json_array_get(json_object_get(result_of(test), "failures"), 0);
        struct buffer details = {0};
        append_details(&details, test);
        buffer_printf(out, "      <%s", element);
        append_attribute(out, "type", field_text_or(first, "kind", case_status(test)));
        append_attribute(out, "message", field_text(job, "message"));
        buffer_append_text(out, ">");
        append_xml(out, buffer_text(&details), false);
        buffer_printf(out, "</%s>\n", element);
        buffer_free(&details);
    }
    append_junit_output(out, result_of(test));
    buffer_append_text(out, "    </testcase>\n");
}

void report_junit(struct buffer *out, json_t *cases) {
    json_int_t duration_ms = 0;
    FOR_EACH (test, cases)
        duration_ms += field_number(job_of(test), "duration_ms");
    struct buffer totals = {0};
    buffer_printf(&totals,
                  "name=\"mote\" tests=\"%zu\" failures=\"%zu\" errors=\"%zu\" time=\"%.3f\"",
                  json_array_size(cases), cases_count(cases, "failed"), cases_count_errors(cases),
                  (double)duration_ms / 1000);
    buffer_printf(out,
                  "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites %s>\n  <testsuite %s>\n",
                  buffer_text(&totals), buffer_text(&totals));
    buffer_free(&totals);
    FOR_EACH (test, cases)
        append_junit_case(out, test);
    buffer_append_text(out, "  </testsuite>\n</testsuites>\n");
}

// A JSON string is a YAML one too.
static void append_tap_field(struct buffer *out, const char *name, const char *text) {
    struct buffer safe = {0};
    text_append_safe(&safe, text, "\n");
    json_auto_t *string = field_from_text(buffer_text(&safe));
    buffer_printf(out, "  %s: ", name);
    value_write(string, out);
    buffer_append_text(out, "\n");
    buffer_free(&safe);
}

void report_tap(struct buffer *out, json_t *cases) {
    buffer_printf(out, "TAP version 13\n1..%zu\n", json_array_size(cases));
    FOR_EACH (test, cases) {
        buffer_printf(out, "%sok %zu - ", case_is(test, "passed") ? "" : "not ", test_index + 1);
        // "# TODO" in a name would excuse a failure.
        for (const char *at = field_text(test, "name"); *at; at++)
            buffer_printf(out, "%s%c", strchr("#\\", *at) ? "\\" : "", *at);
        buffer_append_text(out, "\n");
        if (case_is(test, "passed"))
            continue;
        struct buffer details = {0};
        append_details(&details, test);
        buffer_append_text(out, "  ---\n");
        append_tap_field(out, "status", case_status(test));
        append_tap_field(out, "message", field_text(job_of(test), "message"));
        append_tap_field(out, "details", buffer_text(&details));
        buffer_append_text(out, "  ...\n");
        buffer_free(&details);
    }
}

// The format's readers add up the records of one file.
void report_lcov(struct buffer *out, json_t *cases) {
    FOR_EACH (test, cases)
        buffer_append_text(out, field_text(result_of(test), "coverage"));
}

// A spreadsheet takes a cell that starts like a formula for one, even in quotes.
static void append_cell(struct buffer *out, const char *text, const char *end) {
    struct buffer safe = {0};
    text_append_safe(&safe, text, "");
    const char *start = text_skip_spaces(buffer_text(&safe));
    buffer_append_text(out, *start && strchr("=+-@", *start) ? "\"'" : "\"");
    for (const char *at = buffer_text(&safe); *at; at++)
        buffer_printf(out, "%s%c", *at == '"' ? "\"" : "", *at);
    buffer_printf(out, "\"%s", end);
    buffer_free(&safe);
}

// `own` has the student's cases by `exercise_id`. One that --only left out gets an empty cell.
static void append_student(struct buffer *out, const char *student, const json_t *own,
                           json_t *exercises) {
    struct buffer marks = {0};
    const char *problem = "";
    size_t passed = 0;
    const char *id = NULL;
    json_t *title = NULL;
    json_object_foreach (exercises, id, title) {
        const json_t *test = json_object_get(own, id);
        passed += case_is(test, "passed");
        problem = *problem ? problem : field_text(job_of(test), "message");
        append_cell(&marks, case_status(test), ",");
    }
    append_cell(out, student, ",");
    buffer_printf(out, "%zu,%zu,%s", passed, json_object_size(own), buffer_text(&marks));
    append_cell(out, problem, "\r\n");
    buffer_free(&marks);
}

static void append_marks(struct buffer *out, json_t *cases) {
    json_auto_t *exercises = json_object();
    json_auto_t *students = json_object();
    FOR_EACH (test, cases) {
        const char *id = field_text(test, "exercise_id");
        const char *student = field_text(test, "student");
        field_copy(exercises, id, test, "exercise");
        if (!field_has(students, student))
            json_object_set_new(students, student, json_object());
        json_object_set(json_object_get(students, student), id, test);
    }

    const char *key = NULL;
    json_t *value = NULL;
    buffer_append_text(out, "student,passed,cases,");
    json_object_foreach (exercises, key, value)
        append_cell(out, json_string_value(value), ",");
    buffer_append_text(out, "first problem\r\n");
    json_object_foreach (students, key, value)
        append_student(out, key, value, exercises);
}

void report_csv(struct buffer *out, json_t *cases) {
    buffer_append_text(out, BYTE_ORDER_MARK);
    if (field_has(json_array_get(cases, 0), "student")) {
        append_marks(out, cases);
        return;
    }
    buffer_append_text(out, "case,status,steps,milliseconds,board,problem\r\n");
    FOR_EACH (test, cases) {
        const json_t *job = job_of(test);
        append_cell(out, field_text(test, "name"), ",");
        append_cell(out, case_status(test), ",");
        buffer_printf(out, "%lld,%lld,", field_number(job, "steps"),
                      field_number(job, "duration_ms"));
        append_cell(out, field_text(job, "board"), ",");
        append_cell(out, field_text(job, "message"), "\r\n");
    }
}

json_t *report_json(json_t *cases) {
    json_t *list = json_array();
    FOR_EACH (test, cases) {
        json_t *entry = json_copy(job_of(test));
        static const char *const members[] = {"name", "source", "student", "link"};
        for (size_t i = 0; i < sizeof members / sizeof *members; i++)
            field_copy(entry, members[i], test, members[i]);
        json_array_append_new(list, entry);
    }
    return json_pack("{s:i, s:I, s:I, s:I, s:o}", "version", JSON_REPORT_VERSION, "passed",
                     (json_int_t)cases_count(cases, "passed"), "failed",
                     (json_int_t)cases_count(cases, "failed"), "errors",
                     (json_int_t)cases_count_errors(cases), "cases", list);
}
