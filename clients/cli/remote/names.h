// People name VMs, users and rooms; the API takes their ids.
#ifndef MOTE_CLI_REMOTE_NAMES_H
#define MOTE_CLI_REMOTE_NAMES_H

#include "cli/remote/connection.h"

// `kind` is "vm", "user" or "room". Gives a new reference to the one that has `text` as its id or
// its name, as the API lists it, or NULL.
json_t *names_find(struct connection *connection, const char *kind, const char *text);

#endif
