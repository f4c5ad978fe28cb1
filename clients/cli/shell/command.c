#include "cli/shell/command.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

// The largest integer that every JSON reader holds exactly.
static const long long MAX_NUMBER = (1LL << 53) - 1;
static const double MAX_DURATION_MS = 3660 * 86400e3; // ten years

const struct command_option command_json_options[] = {
    {"json", 0, OPTION_FLAG, NULL, "write the result, or the error, as one line of JSON"},
    {0},
};

const struct command_option *command_option_at(const struct command *command, size_t index) {
    for (size_t group = 0; group < COMMAND_MAX_GROUPS && command->options[group]; group++) {
        for (const struct command_option *option = command->options[group]; option->name;
             option++) {
            if (index-- == 0)
                return option;
        }
    }
    return NULL;
}

const struct command_option *command_find_option(const struct command *command, const char *word,
                                                 const char **value) {
    if (word[0] != '-')
        return NULL;
    bool is_long = word[1] == '-';
    const char *name = word + 1 + is_long;
    size_t length = strcspn(name, "=");
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        if (text_equals(name, length, option->name)) {
            *value = name[length] ? name + length + 1 : NULL;
            return option;
        }
    }
    for (size_t i = 0; !is_long && *name && (option = command_option_at(command, i)); i++) {
        if (option->letter == *name && (option->kind != OPTION_FLAG || !name[1])) {
            *value = name[1] ? name + 1 : NULL;
            return option;
        }
    }
    return NULL;
}

static bool refuse_option(const struct command *command, const char *word) {
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        if (text_resembles(word + strspn(word, "-"), option->name))
            return fail("unknown option %s; did you mean --%s?", word, option->name);
    }
    return fail("unknown option %s; see 'mote %s --help'", word, command->name);
}

static bool parse_duration(const char *text, long long *milliseconds) {
    static const struct {
        const char *suffix;
        double milliseconds;
    } units[] = {{"", 1e3}, {"ms", 1}, {"s", 1e3}, {"m", 60e3}, {"h", 3600e3}, {"d", 86400e3}};
    if (!isdigit((unsigned char)*text) && *text != '.')
        return false;
    char *suffix = NULL;
    double count = strtod(text, &suffix);
    for (size_t i = 0; i < sizeof units / sizeof *units; i++) {
        double total = count * units[i].milliseconds;
        if (strcmp(suffix, units[i].suffix) == 0 && total <= MAX_DURATION_MS) {
            *milliseconds = total > 0 && total < 1 ? 1 : (long long)total;
            return true;
        }
    }
    return false;
}

static bool store(json_t *options, const struct command_option *option, const char *text) {
    long long number = 0;
    json_t *value = NULL;
    switch (option->kind) {
    case OPTION_FLAG: value = json_true(); break;
    case OPTION_TEXT: value = field_from_text(text); break;
    case OPTION_PATH: value = json_string_nocheck(text); break;
    case OPTION_LIST:
        value = json_incref(json_object_get(options, option->name));
        value = value ? value : json_array();
        json_array_append_new(value, json_string_nocheck(text));
        break;
    case OPTION_NUMBER:
        if (!text_to_number(text, &number) || number < 0 || number > MAX_NUMBER)
            return fail("--%s takes a whole number from 0, not '%s'", option->name, text);
        value = json_integer(number);
        break;
    case OPTION_DURATION:
        if (!parse_duration(text, &number))
            return fail("--%s takes a time such as 2.5, 90s, 10m or 7d, not '%s'", option->name,
                        text);
        value = json_integer(number);
        break;
    }
    json_object_set_new(options, option->name, value);
    return true;
}

// Leaves `*words` on the last word that it used.
static bool parse_option(struct arguments *arguments, char ***words) {
    const char *value = NULL;
    const struct command_option *option = command_find_option(arguments->command, **words, &value);
    if (!option)
        return refuse_option(arguments->command, **words);
    if (option->kind == OPTION_FLAG && value)
        return fail("--%s takes no value", option->name);
    if (option->kind != OPTION_FLAG && !value) {
        value = *++*words;
        if (!value)
            return fail("--%s needs %s", option->name, option->value);
    }
    return store(arguments->options, option, value);
}

bool arguments_parse(struct arguments *arguments, const struct command *command, char **words) {
    *arguments = (struct arguments){command, json_object(), json_array(), json_array()};
    json_t *rest = command->own_syntax ? arguments->operands : NULL;
    for (; *words; words++) {
        const char *word = *words;
        if (rest || word[0] != '-' || !word[1]) {
            json_array_append_new(rest ? rest : arguments->operands, json_string_nocheck(word));
        } else if (strcmp(word, "--") == 0) {
            rest = command->passes_on ? arguments->passed : arguments->operands;
        } else if (strcmp(word, "--help") == 0 || strcmp(word, "-help") == 0 ||
                   strcmp(word, "-h") == 0) {
            json_object_set_new(arguments->options, "help", json_true());
            return true;
        } else if (!parse_option(arguments, &words)) {
            return false;
        }
    }
    size_t count = json_array_size(arguments->operands);
    if (count < command->least)
        return fail("usage: mote %s %s", command->name, command->operands);
    if (count > command->most)
        return fail("unexpected '%s'; see 'mote %s --help'",
                    arguments_operand(arguments, command->most), command->name);
    return true;
}

void arguments_free(struct arguments *arguments) {
    json_decref(arguments->options);
    json_decref(arguments->operands);
    json_decref(arguments->passed);
    *arguments = (struct arguments){0};
}

const char *arguments_operand(const struct arguments *arguments, size_t index) {
    return json_string_value(json_array_get(arguments->operands, index));
}

json_int_t arguments_seconds(json_int_t milliseconds) {
    return (milliseconds + 999) / 1000;
}

json_t *arguments_settings(json_t *assignments) {
    json_auto_t *settings = json_object();
    FOR_EACH (assignment, assignments) {
        const char *text = json_is_string(assignment) ? json_string_value(assignment) : "";
        const char *equals = strrchr(text, '=');
        long long number = 0;
        if (!equals || equals == text || !text_to_number(equals + 1, &number) ||
            json_object_setn_new(settings, text, (size_t)(equals - text), json_integer(number))) {
            fail("expected NAME=NUMBER, not '%s'", text);
            return NULL;
        }
    }
    return json_incref(settings);
}
