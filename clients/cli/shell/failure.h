// The latest failure, kept as errno is: a function that fails records why and returns false or
// NULL, and whoever gives up shows it. It has the shape of a JSON-RPC error, so that the daemon's
// failures and our own travel the same way.
#ifndef MOTE_CLI_SHELL_FAILURE_H
#define MOTE_CLI_SHELL_FAILURE_H

#include <jansson.h>
#include <stdbool.h>

#include "bytes/buffer.h"

// Exit statuses. The others below 256 are the guest's.
enum {
    STATUS_LIMIT = 124,
    STATUS_FAILURE = 125,
    STATUS_FAULT = 126,
    STATUS_INTERRUPTED = 130,
    STATUS_BROKEN_PIPE = 141,
};

// Each returns false. Beside the API's kinds there are "client" (that of `fail`), "disconnected",
// "broken_pipe", "interrupted" and "timeout". The arguments may point into the last failure.
bool fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
bool fail_as(const char *kind, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool fail_with(json_t *error); // takes the reference

// These last until the next failure.
json_t *failure_error(void);
const char *failure_message(void);
bool failure_is(const char *kind);

// Appends whole lines: a build's diagnostics, or else the message.
void failure_describe(struct buffer *out);

// Shows the failure on standard error, and gives the exit status that goes with it.
int failure_report(void);

// Makes failure_report write {"error": ...} to standard output as well.
void failure_use_json(void);

#endif
