#include "cli/test/cases.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"
#include "cli/test/suite.h"
#include "lang/decode.h"
#include "lang/lang.h"

enum {
    MAX_NAME = 150 // in bytes; the API allows enough more for a student's name in front
};

json_t *cases_add(struct case_search *search, const char *name, const char *source, json_t *spec) {
    if (json_array_size(search->cases) == CASES_MAX) {
        json_decref(spec);
        fail("%s: a run can have at most %d cases", source, CASES_MAX);
        return NULL;
    }
    struct buffer safe = {0};
    text_append_safe_end(&safe, name, MAX_NAME);
    json_t *test =
        json_pack("{s:o, s:o, s:o, s:o}", "name", field_from_text(buffer_text(&safe)), "spec", spec,
                  "source", field_from_text(source), "path", field_from_text(search->path));
    buffer_free(&safe);
    json_array_append_new(search->cases, test);
    return test;
}

const char *case_status(const json_t *test) {
    return field_text(json_object_get(test, "job"), "status");
}

bool case_is(const json_t *test, const char *status) {
    return strcmp(case_status(test), status) == 0;
}

bool case_has_ended(const json_t *test) {
    return field_has(json_object_get(test, "job"), "result");
}

size_t cases_count(json_t *cases, const char *status) {
    size_t count = 0;
    FOR_EACH (test, cases)
        count += case_is(test, status);
    return count;
}

size_t cases_count_errors(json_t *cases) {
    return json_array_size(cases) - cases_count(cases, "passed") - cases_count(cases, "failed");
}

void case_settle(json_t *test, const char *status) {
    json_object_set_new(test, "job",
                        json_pack("{s:s, s:o, s:{s:[]}}", "status", status, "message",
                                  field_from_text(failure_message()), "result", "failures"));
}

bool spec_read_program(json_t *spec, json_t *paths) {
    json_auto_t *program = program_read(paths, NULL);
    field_copy(spec, "files", program, "files");
    return program != NULL;
}

static bool is_exact(const json_t *spec) {
    return field_flag(json_object_get(spec, "expect"), "exact");
}

static bool is_plain_text(const struct buffer *text) {
    for (size_t i = 0; i < text->size; i++)
        if (text->data[i] < ' ' && !isspace(text->data[i]))
            return false;
    return true;
}

bool spec_read_input(json_t *spec, const char *path) {
    struct buffer bytes = {0};
    struct buffer text = {0};
    bool read = file_read(path, &bytes);
    struct decoding decoding = decode_text(bytes.data, bytes.size, &text);
    bool is_text = !is_exact(spec) && !decoding.problem && !decoding.cut && is_plain_text(&text);
    const struct buffer *input = is_text ? &text : &bytes;
    json_object_set_new(spec, "input", value_from_bytes(buffer_text(input), input->size));
    buffer_free(&bytes);
    buffer_free(&text);
    return read;
}

bool spec_read_output(json_t *spec, const char *path) {
    json_auto_t *file = json_object();
    if (!field_has(spec, "expect"))
        json_object_set_new(spec, "expect", json_object());
    bool read = file_read_data(path, file);
    field_copy(json_object_get(spec, "expect"), "output", file, "data");
    return read;
}

// The extension may be in capitals, as it is on old disks.
static bool find_neighbour(struct buffer *out, const char *path, const char *extension) {
    path_append_renamed(out, path, extension);
    if (file_is_regular(buffer_text(out)))
        return true;
    for (size_t i = out->size - strlen(extension); i < out->size; i++)
        out->data[i] = toupper(out->data[i]);
    return file_is_regular(buffer_text(out));
}

bool spec_read_neighbours(json_t *spec, const char *program) {
    struct buffer input = {0};
    struct buffer output = {0};
    bool read =
        (!find_neighbour(&input, program, ".in") || spec_read_input(spec, buffer_text(&input))) &&
        (!find_neighbour(&output, program, ".out") || spec_read_output(spec, buffer_text(&output)));
    buffer_free(&input);
    buffer_free(&output);
    return read;
}

static bool is_program(const char *path) {
    for (const struct language *const *language = lang_registry; *language; language++)
        if (path_has_extension(path, (*language)->extensions))
            return strcasecmp(path_extension(path), ".h") != 0;
    return program_is_image(path);
}

static bool is_yaml(const char *path) {
    return path_has_extension(path, (const char *[]){".yaml", ".yml", NULL});
}

// suite.yaml, or NAME.suite.yaml.
static bool is_suite(const char *path) {
    const char *name = path_name(path);
    const char *word = path_extension(path) - strlen("suite");
    return is_yaml(path) && word >= name && strncasecmp(word, "suite", strlen("suite")) == 0 &&
           (word == name || word[-1] == '.');
}

static bool add_pair(struct case_search *search, const char *path, json_t *settings) {
    json_t *spec = json_deep_copy(settings);
    json_auto_t *paths = json_pack("[o]", json_string_nocheck(path));
    struct buffer name = {0};
    path_append_renamed(&name, path, search->for_students ? "" : path_extension(path));
    bool added = cases_add(search, search->for_students ? path_name(buffer_text(&name)) : path,
                           path, spec) &&
                 (search->for_students || spec_read_program(spec, paths)) &&
                 spec_read_neighbours(spec, path);
    buffer_free(&name);
    return added;
}

static int is_visible(const struct dirent *entry) {
    return entry->d_name[0] != '.';
}

// A new array of the paths in a folder, in order; NULL on failure.
static json_t *list_folder(const char *folder) {
    struct dirent **entries = NULL;
    int count = scandir(*folder ? folder : ".", &entries, is_visible, versionsort);
    if (count < 0) {
        fail("cannot read %s: %s", folder, strerror(errno));
        return NULL;
    }
    json_t *paths = json_array();
    for (int i = 0; i < count; i++) {
        struct buffer joined = {0};
        bool is_here = !*folder || strcmp(folder, ".") == 0;
        if (!is_here)
            buffer_printf(&joined, "%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/");
        buffer_append_text(&joined, entries[i]->d_name);
        json_array_append_new(paths, json_string_nocheck(buffer_text(&joined)));
        buffer_free(&joined);
        free(entries[i]);
    }
    free((void *)entries);
    return paths;
}

static bool is_pair(const struct case_search *search, const char *path) {
    struct buffer output = {0};
    bool paired =
        file_is_regular(path) && find_neighbour(&output, path, ".out") &&
        (search->for_students ? strcmp(path, buffer_text(&output)) == 0 : is_program(path));
    buffer_free(&output);
    return paired;
}

// A misspelt name would otherwise drop a test without a word. NAME.VARIANT.out is left alone.
static void point_out_orphan(const char *path, json_t *paths) {
    size_t stem = (size_t)(path_extension(path) - path);
    if (strcasecmp(path + stem, ".out") != 0 || strchr(path_name(path), '.') != path + stem)
        return;
    FOR_EACH (other, paths) {
        const char *text = json_string_value(other);
        if (strncmp(text, path, stem + 1) == 0 && path_extension(text) == text + stem &&
            is_program(text))
            return;
    }
    print_notice("%s has no program beside it", path);
}

bool cases_find_pairs(struct case_search *search, const char *folder, json_t *settings) {
    json_auto_t *paths = list_folder(folder);
    FOR_EACH (entry, paths) {
        const char *path = json_string_value(entry);
        if (!is_pair(search, path))
            point_out_orphan(path, paths);
        else if (!add_pair(search, path, settings))
            return false;
    }
    return paths != NULL;
}

// Links to folders are not followed, so the walk ends.
static bool search_folder(struct case_search *search, const char *folder) {
    json_auto_t *paths = list_folder(folder);
    bool has_suite = false;
    FOR_EACH (entry, paths) {
        const char *path = json_string_value(entry);
        has_suite |= is_suite(path);
        if (is_suite(path) && !suite_read(search, path))
            return false;
    }
    if (has_suite)
        return true;
    if (!paths || !cases_find_pairs(search, folder, search->settings))
        return false;
    FOR_EACH (entry, paths) {
        struct stat status;
        const char *path = json_string_value(entry);
        if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode) && !search_folder(search, path))
            return false;
    }
    return true;
}

bool cases_find(struct case_search *search) {
    const char *path = search->path;
    struct stat status;
    if (stat(path, &status) != 0)
        return fail("cannot read %s: %s", path, strerror(errno));
    if (S_ISDIR(status.st_mode))
        return search_folder(search, path);
    if (is_yaml(path))
        return suite_read(search, path);
    if (is_program(path))
        return add_pair(search, path, search->settings);
    return fail("%s is not a folder, a suite (.yaml) or a program", path);
}
