// Everything that `mote` itself says goes through here, so that no name or message from a guest, a
// file or another user can send escape sequences to the terminal. Newlines and tabs stay.
#ifndef MOTE_CLI_SHELL_PRINT_H
#define MOTE_CLI_SHELL_PRINT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "bytes/buffer.h"

// To standard output, and to standard error.
void print(const char *format, ...) __attribute__((format(printf, 1, 2)));
void print_error(const char *format, ...) __attribute__((format(printf, 1, 2)));

// To standard output, for text that may hold NULs.
void print_bytes(const struct buffer *bytes);

// "mote: ", the message and a newline, to standard error.
void print_notice(const char *format, ...) __attribute__((format(printf, 1, 2)));

// One line of ASCII to standard output.
void print_json(const json_t *value);

// Whether the stream is a terminal whose user has not asked for NO_COLOR.
bool print_has_colour(FILE *stream);

#endif
