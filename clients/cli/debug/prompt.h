// Reads the user's commands: with libedit on a terminal, else line by line. The connection is
// served all the while.
#ifndef MOTE_CLI_DEBUG_PROMPT_H
#define MOTE_CLI_DEBUG_PROMPT_H

#include "cli/debug/debugger.h"

// NULL on failure.
struct prompt *prompt_open(struct debugger *debugger);
void prompt_close(struct prompt *prompt); // takes NULL

// Fills the empty `out` with a line, without its end. The end of input is the failure "end".
bool prompt_read(struct prompt *prompt, const char *text, struct buffer *out);

#endif
