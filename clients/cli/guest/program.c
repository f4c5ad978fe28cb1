#include "cli/guest/program.h"

#include <string.h>

#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/text.h"
#include "lang/decode.h"
#include "lang/image.h"
#include "lang/lang.h"

enum {
    MAX_NAME = 255,
    MAX_ADDRESS = 0xFFFF,
    NO_ADDRESS = -1,
};

const struct command_option program_options[] = {
    {"isa", 0, OPTION_TEXT, "NAME", "the machine, where the files do not tell"},
    {"entry", 0, OPTION_NUMBER, "ADDRESS", "start here"},
    {"define", 'D', OPTION_LIST, "NAME[=TEXT]", "define a C macro"},
    {"no-optimise", 0, OPTION_FLAG, NULL, "compile C without the optimiser"},
    {"signed-division", 0, OPTION_FLAG, NULL, "give C's /, % and >> their ISO meaning"},
    {0},
};

static bool add_file(json_t *files, const json_t *options, const char *path, long long address,
                     bool is_c);

// Reads `#include "name"`. A line that the preprocessor would skip costs only a spare file.
static bool append_included_name(struct buffer *out, const char *line) {
    line = text_skip_spaces(line);
    if (*line != '#' || !text_starts_with(text_skip_spaces(line + 1), "include"))
        return false;
    const char *quote = text_skip_spaces(text_skip_spaces(line + 1) + strlen("include"));
    size_t length = *quote == '"' ? strcspn(quote + 1, "\"\n") : 0;
    if (length == 0 || quote[1] == '/' || quote[1 + length] != '"')
        return false;
    buffer_append(out, quote + 1, length);
    return true;
}

// What is not on disk is left to the compiler, which has headers of its own.
static bool add_includes(json_t *files, const json_t *options, const char *path,
                         const struct buffer *bytes) {
    struct buffer text = {0};
    decode_text(bytes->data, bytes->size, &text);
    bool added = true;
    for (const char *line = buffer_text(&text); added && *line; line += *line == '\n') {
        struct buffer name = {0};
        struct buffer included = {0};
        if (append_included_name(&name, line)) {
            path_append_beside(&included, path, buffer_text(&name));
            if (file_is_regular(buffer_text(&included)))
                added = add_file(files, options, buffer_text(&included), NO_ADDRESS, true);
        }
        buffer_free(&name);
        buffer_free(&included);
        line += strcspn(line, "\n");
    }
    buffer_free(&text);
    return added;
}

static bool is_spared(const json_t *options, const char *path) {
    static const char *const outputs[] = {"output", "listing", "coverage", "profile", "snapshot"};
    for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
        const char *output = member_text(options, outputs[i]);
        if (output && file_is_same(output, path))
            return fail("%s is an input, and would be overwritten", output);
    }
    return true;
}

static bool add_file(json_t *files, const json_t *options, const char *path, long long address,
                     bool is_c) {
    json_auto_t *name = field_from_text(strlen(path) <= MAX_NAME ? path : path_name(path));
    if (address == NO_ADDRESS && field_find(files, "name", json_string_value(name)))
        return true;
    if (json_array_size(files) == LANG_MAX_FILES)
        return fail("%s: a program can have at most %d files", path, LANG_MAX_FILES);

    struct buffer bytes = {0};
    bool added = is_spared(options, path) && file_read(path, &bytes);
    if (added && bytes.size > LANG_MAX_FILE_SIZE)
        added = fail("%s is larger than %d MiB", path, LANG_MAX_FILE_SIZE >> 20);
    if (added) {
        json_t *file = json_pack("{s:O, s:o}", "name", name, "data",
                                 value_from_bytes(buffer_text(&bytes), bytes.size));
        if (address != NO_ADDRESS)
            member_set_integer(file, "address", address);
        json_array_append_new(files, file);
        added = !is_c || add_includes(files, options, path, &bytes);
    }
    buffer_free(&bytes);
    return added;
}

static bool add_operand(json_t *files, const json_t *options, const char *operand) {
    long long address = NO_ADDRESS;
    const char *sign = file_is_regular(operand) ? NULL : strrchr(path_name(operand), '@');
    if (sign && (!text_to_number(sign + 1, &address) || address < 0 || address > MAX_ADDRESS))
        return fail("%s is neither a file, nor FILE@ADDRESS with an address up to 0xFFFF", operand);

    struct buffer typed = {0};
    struct buffer path = {0};
    buffer_append(&typed, operand, sign ? (size_t)(sign - operand) : strlen(operand));
    // Includes are filed under tidy paths, so their includer must be too. A link can forbid that.
    path_append_beside(&path, "", buffer_text(&typed));
    const char *name =
        buffer_text(file_is_same(buffer_text(&path), buffer_text(&typed)) ? &path : &typed);
    bool added = add_file(files, options, name, address,
                          path_has_extension(name, (const char *[]){".c", ".h", NULL}));
    buffer_free(&typed);
    buffer_free(&path);
    return added;
}

bool program_is_image(const char *path) {
    for (const struct image_format *const *format = image_registry; *format; format++) {
        if (!(*format)->describes_others && path_has_extension(path, (*format)->extensions))
            return true;
    }
    return false;
}

static bool add_debug_information(json_t *files, const json_t *options, const char *path) {
    struct buffer beside = {0};
    path_append_renamed(&beside, path, ".dbg");
    bool added = !program_is_image(path) || !file_is_regular(buffer_text(&beside)) ||
                 add_file(files, options, buffer_text(&beside), NO_ADDRESS, false);
    buffer_free(&beside);
    return added;
}

json_t *program_read(json_t *paths, const json_t *options) {
    json_auto_t *files = json_array();
    FOR_EACH (path, paths) {
        if (!add_operand(files, options, json_is_string(path) ? json_string_value(path) : ""))
            return NULL;
    }
    if (json_array_size(files) == 1 &&
        !add_debug_information(files, options, field_text(json_array_get(files, 0), "name")))
        return NULL;

    json_t *build = json_pack("{s:b, s:b}", "optimise", !field_flag(options, "no-optimise"),
                              "signed_division", field_flag(options, "signed-division"));
    field_copy(build, "defines", options, "define");
    json_t *program = json_pack("{s:O, s:o}", "files", files, "options", build);
    field_copy(program, "entry", options, "entry");
    return program;
}

// A file that is not text fits every machine equally badly. Then the build's failure
// says more than a list of machines would.
static bool fails_alike(struct connection *connection, json_t *files, json_t *machines) {
    json_auto_t *first = NULL;
    FOR_EACH (isa, machines) {
        json_auto_t *built =
            connection_call(connection, "program.build", "{s:O, s:O}", "isa", isa, "files", files);
        if (built || (first && !json_equal(first, failure_error())))
            return false;
        if (!first)
            first = json_incref(failure_error());
    }
    return first != NULL;
}

json_t *program_machine(struct connection *connection, const json_t *program,
                        const json_t *options) {
    if (field_has(options, "isa"))
        return json_incref(json_object_get(options, "isa"));
    json_t *files = json_object_get(program, "files");
    json_auto_t *guess = connection_call(connection, "program.guess", "{s:O}", "files", files);
    if (!guess)
        return NULL;
    json_t *machines = json_object_get(guess, "machines");
    if (json_array_size(machines) == 1)
        return json_incref(json_array_get(machines, 0));
    if (fails_alike(connection, files, machines))
        return NULL;

    const char *name = field_text(json_array_get(files, 0), "name");
    struct buffer choices = {0};
    field_append_joined(&choices, machines, ", ");
    if (member_is(json_array_get(files, 0), "data", ""))
        fail("%s is empty", name);
    else if (choices.size > 0)
        fail("%s fits more than one machine; choose with --isa: %s", name, buffer_text(&choices));
    else
        fail("no machine fits %s; check its extension, or name one with --isa", name);
    buffer_free(&choices);
    return NULL;
}

json_t *program_translate(const struct arguments *arguments, const char *method, json_t *extra) {
    json_auto_t *program = program_read(arguments->operands, arguments->options);
    struct connection *connection = program ? connection_open(arguments->options) : NULL;
    json_auto_t *isa = connection ? program_machine(connection, program, arguments->options) : NULL;
    json_t *result = NULL;
    if (isa) {
        json_object_set(program, "isa", isa);
        json_object_update(program, extra);
        result = connection_call(connection, method, "O", program);
    }
    connection_close(connection);
    if (result) {
        json_object_set(result, "isa", isa);
        diagnostics_print(json_object_get(result, "diagnostics"));
    }
    return result;
}
