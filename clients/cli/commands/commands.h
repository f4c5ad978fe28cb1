// Every command of `mote`. A file of commands exports a list, and registry.c names it.
#ifndef MOTE_CLI_COMMANDS_COMMANDS_H
#define MOTE_CLI_COMMANDS_COMMANDS_H

#include "cli/shell/command.h"

extern const struct command run_commands[];
extern const struct command debug_commands[];
extern const struct command test_commands[];
extern const struct command dap_commands[];
extern const struct command build_commands[];
extern const struct command cma_commands[];
extern const struct command uvm_commands[];
extern const struct command login_commands[];
extern const struct command board_commands[];
extern const struct command job_commands[];
extern const struct command vm_commands[];
extern const struct command people_commands[];
extern const struct command server_commands[];
extern const struct command help_commands[];

// Command number `index`, in the order of the help; NULL past the last. `heading` may be NULL, and
// gets the title of the section that the command opens, or NULL.
const struct command *commands_at(size_t index, const char **heading);

// The command that the first two words name, or the first, or NULL. `second` may be NULL.
const struct command *commands_find(const char *first, const char *second);

// The second word of the command's name if its first is `first`, or else NULL.
const char *commands_second_word(const struct command *command, const char *first);

// Records that `word` is no command, with a likely spelling, and gives false.
bool commands_refuse(const char *word);

void help_print_overview(void);
void help_print_command(const struct command *command);
void help_print_manual(void);

#endif
