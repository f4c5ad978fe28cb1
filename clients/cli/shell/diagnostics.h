// A build's errors and warnings, as compilers show them: file:line:column, the line, and a caret.
#ifndef MOTE_CLI_SHELL_DIAGNOSTICS_H
#define MOTE_CLI_SHELL_DIAGNOSTICS_H

#include <jansson.h>

#include "bytes/buffer.h"

// `diagnostics` is the API's array, or NULL. The text is safe for a terminal.
void diagnostics_append(struct buffer *out, json_t *diagnostics, bool colour);

// To standard error.
void diagnostics_print(json_t *diagnostics);

#endif
