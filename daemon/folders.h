// The daemon's places on disk: its state directory and the web client's files.
#ifndef MOTE_DAEMON_FOLDERS_H
#define MOTE_DAEMON_FOLDERS_H

#include <limits.h>

#include "service/service.h"

// Makes the state directory if need be, and locks it until the process ends. `given` is NULL for
// the usual place. Writes its full path. On failure, logs why.
bool folders_claim_state(const char *given, char path[PATH_MAX]);

// Writes a new admin.token unless the one that is there still works. On failure, logs why.
bool folders_provide_admin_token(struct service *service);

// Whether the folder of --web holds a web client. If not, logs why.
bool folders_check_web(const char *given);

// Looks beside the program, and where `cmake --install` puts the web client. False if it is in
// neither place.
bool folders_find_web(char path[PATH_MAX]);

#endif
