#include "cli/test/suite.h"

#include "cli/shell/failure.h"
#include "cli/shell/files.h"
#include "rpc/api.h"
#include "schema/document.h"

extern const char suite_schema_text[];

struct suite {
    struct case_search *search;
    const char *path;
    struct document document;
};

// A suite's names, and a JobSpec's for the same thing.
static const struct {
    const char *name;
    const char *member;
} settings[] = {
    {"machine", "isa"},
    {"board", "board"},
    {"tags", "tags"},
    {"max_steps", "max_steps"},
    {"wait_seconds", "queue_seconds"},
    {"options", "machine_options"},
    {"build", "options"},
    {"entry", "entry"},
    {"arguments", "arguments"},
    {"set", "set"},
    {"timeline", "timeline"},
    {"input", "input"},
};

// Puts the place of `value` in front of the last failure.
static bool blame(struct suite *suite, const json_t *value) {
    return fail("%s:%u: %s", suite->path, document_line(&suite->document, value),
                failure_message());
}

static bool refuse(struct suite *suite, const json_t *value, const char *message) {
    fail("%s", message);
    return blame(suite, value);
}

static json_t *bytes_of_text(const json_t *text) {
    return value_from_bytes(json_string_value(text), json_string_length(text));
}

static json_t *make_spec(const struct suite *suite, const json_t *entry) {
    json_t *spec = json_deep_copy(suite->search->settings);
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++)
        field_copy(spec, settings[i].member, entry, settings[i].name);
    if (field_has(entry, "timeout_seconds"))
        member_set_integer(spec, "run_ms", 1000 * field_number(entry, "timeout_seconds"));
    if (field_has(entry, "input"))
        json_object_set_new(spec, "input", bytes_of_text(json_object_get(entry, "input")));
    field_copy(json_object_get(spec, "expect"), "exact", entry, "exact");
    return spec;
}

static json_t *convert_memory(json_t *ranges) {
    json_t *converted = json_array();
    FOR_EACH (range, ranges) {
        struct buffer bytes = {0};
        FOR_EACH (byte, json_object_get(range, "bytes"))
            buffer_append_le(&bytes, json_integer_value(byte), 1);
        json_array_append_new(converted, json_pack("{s:O*, s:O, s:o}", "space",
                                                   json_object_get(range, "space"), "address",
                                                   json_object_get(range, "address"), "data",
                                                   value_from_bytes(bytes.data, bytes.size)));
        buffer_free(&bytes);
    }
    return converted;
}

static void add_expectation(json_t *spec, json_t *given) {
    json_t *expect = json_object_get(spec, "expect");
    json_object_update(expect, given);
    json_object_del(expect, "output_file");
    if (field_has(given, "output"))
        json_object_set_new(expect, "output", bytes_of_text(json_object_get(given, "output")));
    if (field_has(given, "memory"))
        json_object_set_new(expect, "memory", convert_memory(json_object_get(given, "memory")));
}

static json_t *resolve(const struct suite *suite, const json_t *name) {
    struct buffer path = {0};
    path_append_beside(&path, suite->path, json_string_value(name));
    json_t *resolved = json_string_nocheck(buffer_text(&path));
    buffer_free(&path);
    return resolved;
}

// `holder` may have the text `member`, or the name of a file as `file_member`.
static bool read_file(struct suite *suite, json_t *spec, const json_t *holder, const char *member,
                      const char *file_member, bool (*read)(json_t *spec, const char *path)) {
    const json_t *name = json_object_get(holder, file_member);
    if (!name)
        return true;
    json_auto_t *path = resolve(suite, name);
    return (field_has(holder, member) ? fail("give '%s' or '%s', not both", member, file_member)
                                      : read(spec, json_string_value(path))) ||
           blame(suite, name);
}

static bool read_program(struct suite *suite, json_t *spec, const json_t *entry,
                         const json_t *place) {
    const json_t *program = json_object_get(entry, "program");
    json_auto_t *paths = json_array();
    if (program && !suite->search->for_students)
        json_array_append_new(paths, resolve(suite, program));
    FOR_EACH (name, json_object_get(entry, "files"))
        json_array_append_new(paths, resolve(suite, name));
    if (json_array_size(paths) == 0 && !suite->search->for_students)
        return refuse(suite, place, "the case has no 'program'");
    if (json_array_size(paths) > 0 && !spec_read_program(spec, paths))
        return blame(suite, program ? program : json_object_get(entry, "files"));

    // NAME.in and NAME.out are for a case that has none of these.
    static const char *const own[] = {"input", "input_file", "timeline", "expect"};
    for (size_t i = 0; i < sizeof own / sizeof *own; i++)
        if (field_has(entry, own[i]))
            return true;
    json_auto_t *path = program ? resolve(suite, program) : NULL;
    return !path || spec_read_neighbours(spec, json_string_value(path)) || blame(suite, program);
}

// So that what the daemon refuses can be traced to its line.
static json_t *note_lines(struct suite *suite, const json_t *entry, const json_t *place) {
    json_t *lines = json_pack("{s:i}", "", document_line(&suite->document, place));
    for (size_t i = 0; i < sizeof settings / sizeof *settings; i++) {
        const json_t *value = json_object_get(entry, settings[i].name);
        if (value)
            member_set_integer(lines, settings[i].member, document_line(&suite->document, value));
    }
    const char *name;
    json_t *value;
    json_object_foreach (json_object_get(entry, "expect"), name, value) {
        member_set_integer(lines, name, document_line(&suite->document, value));
    }
    return lines;
}

static bool add_case(struct suite *suite, json_t *given, json_t *names) {
    json_auto_t *entry = json_copy(suite->document.root);
    json_object_update(entry, given);
    const char *label = field_text_or(entry, "name", field_text(entry, "program"));
    if (!*label || field_has(names, label))
        return refuse(suite, given, "give the case a 'name' that no other has");
    json_object_set_new(names, label, json_true());

    struct buffer name = {0};
    if (!suite->search->for_students)
        buffer_printf(&name, "%s: ", suite->path);
    buffer_append_text(&name, label);
    json_t *spec = make_spec(suite, entry);
    json_t *test = cases_add(suite->search, buffer_text(&name), suite->path, spec);
    buffer_free(&name);
    if (!test)
        return false;

    json_t *expect = json_object_get(entry, "expect");
    json_object_set_new(test, "lines", note_lines(suite, entry, given));
    add_expectation(spec, expect);
    return read_program(suite, spec, entry, given) &&
           read_file(suite, spec, entry, "input", "input_file", spec_read_input) &&
           read_file(suite, spec, expect, "output", "output_file", spec_read_output);
}

static bool add_pairs(struct suite *suite) {
    const json_t *root = suite->document.root;
    const json_t *stray = json_object_get(root, field_has(root, "files") ? "files" : "program");
    if (stray)
        return refuse(suite, stray, "a suite that names a program needs 'cases'");

    struct buffer folder = {0};
    buffer_append(&folder, suite->path, (size_t)(path_name(suite->path) - suite->path));
    json_auto_t *spec = make_spec(suite, root);
    json_t *cases = suite->search->cases;
    size_t first = json_array_size(cases);
    bool added = cases_find_pairs(suite->search, buffer_text(&folder), spec);
    buffer_free(&folder);
    for (size_t i = first; i < json_array_size(cases); i++)
        json_object_update_new(json_array_get(cases, i),
                               json_pack("{s:o, s:o}", "source", field_from_text(suite->path),
                                         "lines", note_lines(suite, root, root)));
    return added;
}

static bool add_cases(struct suite *suite) {
    json_t *cases = json_object_get(suite->document.root, "cases");
    json_auto_t *names = json_object();
    FOR_EACH (entry, cases) {
        if (!add_case(suite, entry, names))
            return false;
    }
    return cases || add_pairs(suite);
}

static bool parse(struct suite *suite, const struct buffer *text) {
    struct rpc_api api;
    json_auto_t *schema = json_loads(suite_schema_text, 0, NULL);
    struct document *document = &suite->document;
    bool parsed = rpc_api_load(&api) &&
                  document_read(document, buffer_text(text), text->size, api.schemas, schema);
    rpc_api_free(&api);
    return parsed || fail("%s:%u: %s", suite->path, document->error_line, document->error);
}

bool suite_read(struct case_search *search, const char *path) {
    struct suite suite = {search, path};
    struct buffer text = {0};
    bool read = file_read_text(path, &text) && parse(&suite, &text) && add_cases(&suite);
    buffer_free(&text);
    document_free(&suite.document);
    return read;
}
