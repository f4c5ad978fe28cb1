// Saved logins, in a file that only its user can read. Each is filed under its server's scheme,
// host, port and path, and is never given for any other address.
#ifndef MOTE_CLI_REMOTE_LOGINS_H
#define MOTE_CLI_REMOTE_LOGINS_H

#include <jansson.h>

#include "cli/remote/address.h"

// A new object that maps each server's URL to {token, ca_file?}. NULL on failure.
json_t *logins_read(void);

// Takes the reference to `login`. NULL forgets the server's login.
bool logins_set(const struct address *address, json_t *login);

#endif
