// The terminal debugger: what its files share. A verb is a command at its prompt, and each
// file of verbs exports a table of them.
//
// Functions that give a bool or a pointer record a failure (shell/failure.h) when they fail.
#ifndef MOTE_CLI_DEBUG_DEBUGGER_H
#define MOTE_CLI_DEBUG_DEBUGGER_H

#include "cli/guest/input.h"

struct prompt;

// What `x` did last, so that it can go on.
struct examination {
    char format;
    size_t unit;
    json_int_t count;
    json_int_t address;
    char space[40];
};

struct debugger {
    const struct arguments *arguments;
    struct guest guest;
    struct input input;
    struct prompt *prompt; // NULL in a batch
    bool mid_line;         // the guest's output has left a line unfinished
    bool quitting;
    int status;

    const char *script; // the rest of the script that is being read, or NULL
    size_t script_line;
    size_t script_depth;
    json_t *pending;  // the commands of the breakpoint that was just hit
    bool in_commands; // they are being run
    bool repeating;   // the verb is run again by an empty line

    json_t *program; // from vm.program; see debugger_program
    json_int_t frame;
    json_t *listing; // {file, first, next}: what `list` showed last
    struct examination examined;
    json_t *values;      // $1, $2...
    json_t *displays;    // their texts, or null once deleted; numbered from 1
    json_t *breakpoints; // {id, request?, watched?, commands?, earlier_hits?}; numbered from 1
};

// A list of verbs ends with a zeroed one.
struct verb {
    const char *name;
    const char *aliases; // with spaces between them
    const char *operands;
    const char *help;
    // `text` is the rest of the line, without spaces around it.
    bool (*run)(struct debugger *debugger, const struct verb *verb, const char *text);
    const char *variant;         // for a `run` that several verbs share
    bool repeats;                // an empty line runs it again
    bool reverse;                // it moves the guest backwards
    const struct verb *subverbs; // which the next word chooses from, before `run` is tried
};

extern const struct verb running_verbs[];
extern const struct verb breakpoint_verbs[];
extern const struct verb data_verbs[];
extern const struct verb source_verbs[];
extern const struct verb info_verbs[];
extern const struct verb record_verbs[];

// interpreter.c

// Runs a line, and then the commands of any breakpoints that it reaches.
bool interpreter_run(struct debugger *debugger, const char *line);

// Runs a file's lines up to the first that fails. The failure then names the file and the line.
bool interpreter_run_script(struct debugger *debugger, const char *path);

// Whether an empty line after this one runs it again.
bool interpreter_repeats(const char *line);

// Fills the empty `out` with the next line of the script or the user. At the end it fails as "end".
bool interpreter_read_line(struct debugger *debugger, const char *prompt, struct buffer *out);

// Verb number `index` among those of `parent`, or among all if that is NULL. NULL past the last.
const struct verb *interpreter_verb_at(const struct verb *parent, size_t index);

// Takes a name, an alias, or the start of just one name from the front of `*text`.
const struct verb *interpreter_take_verb(const struct verb *parent, const char **text);

// Reads a number from `least` up. Empty text gives `fallback`, and so fails if that is less.
bool debugger_read_number(const char *text, json_int_t least, json_int_t fallback,
                          json_int_t *number);

// completion.c

// A new array of the words that could finish the one at `start` in `line`.
json_t *completion_list(struct debugger *debugger, const char *line, size_t start);

// places.c

// The result of vm.program. It is borrowed, and lasts until the program changes or is forgotten.
json_t *debugger_program(struct debugger *debugger);
void debugger_forget_program(struct debugger *debugger);

// One of that program's sources, borrowed; or NULL, without a failure, if it has no such file.
json_t *debugger_source(struct debugger *debugger, const char *name);

// A new reference to the selected frame.
json_t *debugger_frame(struct debugger *debugger);

// Reads *ADDRESS, LINE, FILE:LINE, +N, -N, a name, or nothing for the selected frame's PC. Gives a
// new object, as break.set takes it: {address}, {file, line} or {symbol}.
json_t *debugger_place(struct debugger *debugger, const char *text);

// A new reference to the instruction at a place.
json_t *debugger_instruction_at(struct debugger *debugger, const json_t *place);

// source.c

// Shows "main (n=3) at x.c:7".
void source_print_frame(struct debugger *debugger, const json_t *frame, json_int_t number);

// Shows the line of a frame or a state, and makes it the centre of the next `list`. False, without
// a failure, if there is no such line.
bool source_print_line(struct debugger *debugger, const json_t *place);

// Shows up to `count` instructions that start before `end`, and gives the address after them.
bool source_print_instructions(struct debugger *debugger, json_int_t *address, json_int_t count,
                               json_int_t end);

// data.c, examine.c and format.c

// A new reference to the Value of an expression in the selected frame. It may use $N, and assign.
json_t *data_evaluate(struct debugger *debugger, const char *expression);

// The same, for an expression that must give a number.
bool data_evaluate_number(struct debugger *debugger, const char *expression, json_int_t *number);

// Appends a number of `size` bytes in one of GDB's formats.
void data_append_number(struct buffer *out, json_int_t number, size_t size, char format);

// Shows the expressions that `display` was given.
void data_print_displays(struct debugger *debugger);

// Shows what the call that has just returned gave, if that can be told.
void data_print_result(struct debugger *debugger);

// Appends the string that a Value is, or points to, up to a limit.
bool examine_string(struct debugger *debugger, const json_t *value, struct buffer *out);

// The verbs `x` and `printf`. `display` calls the first with a NULL verb.
bool examine(struct debugger *debugger, const struct verb *verb, const char *text);
bool format_print(struct debugger *debugger, const struct verb *verb, const char *text);

// breakpoints.c

// The user's number for the daemon's id. An id that is new to us gets the next number.
json_int_t breakpoints_number(struct debugger *debugger, json_int_t id);

// The verb `info breakpoints`.
bool breakpoints_print_all(struct debugger *debugger, const struct verb *verb, const char *text);

// Starts the counts of hits again, as the daemon does after a load or a restore.
void breakpoints_forget_hits(struct debugger *debugger);

// Removes those that this debugger set.
void breakpoints_withdraw(struct debugger *debugger);

// stops.c

// Says why and where the guest stopped. `before` is the state that it left, or NULL.
void stop_report(struct debugger *debugger, const json_t *before, bool by_instruction);

// Ends the guest's unfinished line, so that a message can follow.
void stop_end_line(struct debugger *debugger);

#endif
