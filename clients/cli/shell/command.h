// A command and its options, as tables. Parsing, --help, the man page and completion all read them.
#ifndef MOTE_CLI_SHELL_COMMAND_H
#define MOTE_CLI_SHELL_COMMAND_H

#include <jansson.h>
#include <stdbool.h>

// What an option takes, and what that becomes in `struct arguments`.
enum option_kind {
    OPTION_FLAG,     // true
    OPTION_TEXT,     // a string
    OPTION_PATH,     // a string, which need not be UTF-8
    OPTION_LIST,     // an array with a string for each use
    OPTION_NUMBER,   // an integer from 0, in decimal or with 0x
    OPTION_DURATION, // milliseconds, from "1.5", "200ms", "10m", "2h" or "7d"
};

// A list of options ends with a zeroed one.
struct command_option {
    const char *name; // without the dashes
    char letter;      // or 0
    enum option_kind kind;
    const char *value; // what the help calls it; NULL for a flag
    const char *help;
};

struct arguments {
    const struct command *command;
    json_t *options;  // by name, only those that were given: read them with shell/fields.h
    json_t *operands; // strings, which need not be UTF-8
    json_t *passed;   // the strings after "--", if the command passes them on
};

enum {
    COMMAND_MAX_GROUPS = 8,
    COMMAND_ANY = 1 << 16, // as `most`
};

// A list of commands ends with a zeroed one.
struct command {
    const char *name;     // one word, or two as in "users add"
    const char *operands; // for the usage line
    size_t least;         // the range of the number of operands
    size_t most;
    const char *summary;
    int (*run)(const struct arguments *arguments); // gives the exit status
    const struct command_option *options[COMMAND_MAX_GROUPS];
    const char *details; // paragraphs, or NULL; a line that starts with a space is an example
    const void *context; // for `run`
    bool passes_on;      // what follows "--" is for the guest
    bool own_syntax;     // every word is an operand, and the options are only described
};

// --json, for the commands that have it.
extern const struct command_option command_json_options[];

// The command's option number `index`, counted through all of its groups; NULL past the last.
const struct command_option *command_option_at(const struct command *command, size_t index);

// The option that a word such as "--isa", "--isa=cm", "-isa" or "-o" names, or NULL. For an option,
// `*value` is set to the value within the word, as in "--isa=cm" and "-DNAME", or else to NULL.
const struct command_option *command_find_option(const struct command *command, const char *word,
                                                 const char **value);

// Parses the words that follow the command's name, up to a NULL. Options and operands may mix.
// After --help or -h, `options` has "help" and the rest is unread. Free the result in every case.
bool arguments_parse(struct arguments *arguments, const struct command *command, char **words);
void arguments_free(struct arguments *arguments);

// Operand number `index`, or NULL past the last.
const char *arguments_operand(const struct arguments *arguments, size_t index);

// A duration as the API takes it: in whole seconds, rounded up.
json_int_t arguments_seconds(json_int_t milliseconds);

// Turns an array of NAME=NUMBER strings, or NULL, into a new object. NULL on failure.
json_t *arguments_settings(json_t *assignments);

#endif
