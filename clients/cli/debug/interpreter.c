// Finding a line's verb, running scripts, and help.
#include <ctype.h>
#include <string.h>

#include "cli/debug/prompt.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/shell/table.h"
#include "cli/shell/text.h"

enum {
    MAX_SCRIPT_DEPTH = 16
};

static bool help(struct debugger *debugger, const struct verb *verb, const char *text);

static bool source(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    return *text ? interpreter_run_script(debugger, text) : fail("name the file of commands");
}

static bool echo(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)debugger;
    (void)verb;
    struct buffer plain = {0};
    text_append_unescaped(&plain, text);
    print_bytes(&plain);
    buffer_free(&plain);
    return true;
}

static bool quit(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    json_int_t status = debugger->status;
    debugger->quitting = !*text || data_evaluate_number(debugger, text, &status);
    debugger->status = (uint8_t)status;
    return debugger->quitting;
}

static const struct verb own_verbs[] = {
    {"source", "", "FILE", "run the commands in a file", source},
    {"echo", "", "TEXT", "show text, with C's escapes", echo},
    {"help", "h", "[COMMAND]", "describe the commands", help},
    {"quit", "q exit detach", "[STATUS]", "leave; a VM that was attached to goes on", quit},
    {0},
};

static const struct {
    const char *heading;
    const struct verb *verbs;
} sections[] = {
    {"Running", running_verbs},  {"Breakpoints", breakpoint_verbs},
    {"Data", data_verbs},        {"Stack and source", source_verbs},
    {"Information", info_verbs}, {"Records", record_verbs},
    {"The debugger", own_verbs},
};

const struct verb *interpreter_verb_at(const struct verb *parent, size_t index) {
    size_t count = parent ? 1 : sizeof sections / sizeof *sections;
    for (size_t i = 0; i < count; i++) {
        const struct verb *verb = parent ? parent->subverbs : sections[i].verbs;
        for (; verb && verb->name; verb++) {
            if (index-- == 0)
                return verb;
        }
    }
    return NULL;
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '-' || text[length] == '_')
        length++;
    return length;
}

static bool is_called(const struct verb *verb, const char *word, size_t length) {
    for (const char *alias = verb->aliases; *alias; alias = text_skip_spaces(alias)) {
        if (word_length(alias) == length && strncmp(alias, word, length) == 0)
            return true;
        alias += word_length(alias);
    }
    return text_equals(word, length, verb->name);
}

const struct verb *interpreter_take_verb(const struct verb *parent, const char **text) {
    const char *word = *text;
    size_t length = word_length(word);
    json_auto_t *candidates = json_array();
    const struct verb *found = NULL;
    const struct verb *verb = NULL;
    for (size_t i = 0; length > 0 && (verb = interpreter_verb_at(parent, i)); i++) {
        if (is_called(verb, word, length))
            break;
        if (strncmp(verb->name, word, length) == 0) {
            json_array_append_new(candidates, json_string(verb->name));
            found = verb;
        }
    }
    if (verb || json_array_size(candidates) == 1) {
        *text = text_skip_spaces(word + length);
        return verb ? verb : found;
    }
    struct buffer names = {0};
    field_append_joined(&names, candidates, ", ");
    if (found)
        fail("\"%.*s\" could be %s", (int)length, word, buffer_text(&names));
    else
        fail("unknown command \"%.*s\"; try \"help%s%s\"", (int)strcspn(word, " \t"), word,
             parent ? " " : "", parent ? parent->name : "");
    buffer_free(&names);
    return NULL;
}

static const struct verb *take_command(const char **text) {
    const struct verb *verb = interpreter_take_verb(NULL, text);
    return verb && verb->subverbs && **text ? interpreter_take_verb(verb, text) : verb;
}

static void add_help(struct table *table, const struct verb *parent, const struct verb *verb) {
    table_row(table, NULL);
    table_cell(table, "  %s%s%s %s", parent ? parent->name : "", parent ? " " : "", verb->name,
               verb->operands);
    table_cell(table, "%.*s", (int)word_length(verb->aliases), verb->aliases);
    table_cell(table, "%s", verb->help);
    for (const struct verb *sub = verb->subverbs; sub && sub->name; sub++)
        add_help(table, verb, sub);
}

static bool help(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)debugger;
    struct table table = {0};
    if (*text) {
        verb = interpreter_take_verb(NULL, &text);
        if (verb)
            add_help(&table, NULL, verb);
        table_print(&table);
        return verb != NULL;
    }
    for (size_t i = 0; i < sizeof sections / sizeof *sections; i++) {
        print("%s:\n", sections[i].heading);
        for (verb = sections[i].verbs; verb->name; verb++)
            add_help(&table, NULL, verb);
        table_print(&table);
    }
    print("\nA PLACE is LINE, FILE:LINE, +N, a name or *ADDRESS. Any start of a command will do,\n"
          "an empty line repeats it, Tab completes, and Ctrl-C pauses the program.\n");
    return true;
}

static bool run_line(struct debugger *debugger, const char *line) {
    struct buffer trimmed = {0};
    buffer_append_text(&trimmed, text_skip_spaces(line));
    while (trimmed.size > 0 && isspace(trimmed.data[trimmed.size - 1]))
        buffer_truncate(&trimmed, trimmed.size - 1);

    const char *text = buffer_text(&trimmed);
    bool done = signals_check();
    if (done && *text && *text != '#') {
        const struct verb *verb = take_command(&text);
        done = verb &&
               (verb->run ? verb->run(debugger, verb, text) : help(debugger, verb, verb->name));
    }
    buffer_free(&trimmed);
    return done;
}

// As in GDB, a command that moves the guest ends the list that it is in.
bool interpreter_run(struct debugger *debugger, const char *line) {
    bool done = run_line(debugger, line);
    debugger->repeating = false;
    while (done && debugger->pending && !debugger->quitting) {
        debugger->in_commands = true;
        json_auto_t *lines = debugger->pending;
        debugger->pending = NULL;
        json_int_t steps = field_number(debugger->guest.state, "steps");
        FOR_EACH (command, lines) {
            done = run_line(debugger, json_string_value(command));
            if (!done || debugger->quitting ||
                steps != field_number(debugger->guest.state, "steps"))
                break;
        }
        debugger->in_commands = false;
    }
    return done;
}

bool interpreter_repeats(const char *line) {
    line = text_skip_spaces(line);
    const struct verb *verb = take_command(&line);
    return verb && verb->repeats;
}

bool interpreter_read_line(struct debugger *debugger, const char *prompt, struct buffer *out) {
    const char *script = debugger->script;
    if (!script && debugger->prompt)
        return prompt_read(debugger->prompt, prompt, out);
    if (!script || !*script)
        return fail_as("end", "the input has ended");
    size_t length = strcspn(script, "\n");
    buffer_append(out, script, length);
    debugger->script += length + (script[length] == '\n');
    debugger->script_line++;
    return true;
}

bool interpreter_run_script(struct debugger *debugger, const char *path) {
    if (debugger->script_depth == MAX_SCRIPT_DEPTH)
        return fail("scripts can nest at most %d deep", MAX_SCRIPT_DEPTH);
    struct buffer text = {0};
    bool done = file_read_text(path, &text);
    const char *outer = debugger->script;
    size_t outer_line = debugger->script_line;
    debugger->script = buffer_text(&text);
    debugger->script_line = 0;
    debugger->script_depth++;

    while (done && *debugger->script && !debugger->quitting) {
        struct buffer line = {0};
        done = interpreter_read_line(debugger, "", &line) &&
               interpreter_run(debugger, buffer_text(&line));
        if (!done && !outer)
            json_object_set_new(failure_error(), "message",
                                json_sprintf("%s:%zu: %s", path_name(path), debugger->script_line,
                                             failure_message()));
        buffer_free(&line);
    }
    debugger->script = outer;
    debugger->script_line = outer_line;
    debugger->script_depth--;
    buffer_free(&text);
    return done;
}

bool debugger_read_number(const char *text, json_int_t least, json_int_t fallback,
                          json_int_t *number) {
    *number = fallback;
    if ((*text && !text_to_number(text, number)) || *number < least)
        return fail("expected a number from %lld%s%s", least, *text ? ", not " : "", text);
    return true;
}
