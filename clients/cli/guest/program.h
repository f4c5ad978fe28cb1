// The user's program as the API takes it: files from disk, build options, and a machine.
#ifndef MOTE_CLI_GUEST_PROGRAM_H
#define MOTE_CLI_GUEST_PROGRAM_H

#include "cli/remote/connection.h"

// --isa, --entry, and the compiler's options.
extern const struct command_option program_options[];

// Reads the files that `paths` names, each PATH or PATH@ADDRESS. What C sources include in quotes
// comes along, and so does the NAME.dbg beside an image. Gives a new object with the `files`,
// `options` and `entry` of vm.load and program.build, or NULL on failure. It fails if an option
// such as --output names one of these files. `options` may be NULL.
json_t *program_read(json_t *paths, const json_t *options);

// Whether the name is that of a built program, such as x.hex. Debug information is not one.
bool program_is_image(const char *path);

// A new string: --isa, or else the one machine that fits the program. NULL on failure.
json_t *program_machine(struct connection *connection, const json_t *program,
                        const json_t *options);

// Reads the operands, connects, and calls program.build or program.disassemble with `extra`
// parameters, or NULL. Prints any warnings. Gives the result, with `isa` added, or NULL.
json_t *program_translate(const struct arguments *arguments, const char *method, json_t *extra);

#endif
