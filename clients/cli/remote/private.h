// The daemon that `mote` starts for itself when no server is named. It ends when `mote` does,
// however that happens, because it watches a pipe that only `mote` holds.
#ifndef MOTE_CLI_REMOTE_PRIVATE_H
#define MOTE_CLI_REMOTE_PRIVATE_H

#include <sys/types.h>

#include "cli/remote/address.h"

struct private_daemon {
    pid_t process; // 0 when there is none
    int lifeline;  // its standard input
    int output;
};

// Starts the moted beside this program, or else the one on PATH, and gives its address and token.
// `config` is a path or NULL. Stop it in every case.
bool private_daemon_start(struct private_daemon *daemon, const char *config,
                          struct address *address);

// Waits for it to end, so that its boards are free for the next command.
void private_daemon_stop(struct private_daemon *daemon);

#endif
