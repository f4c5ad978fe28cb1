// The listening socket. It is ours and not libwebsockets', which binds more addresses than it is
// told to, spins when descriptors run out, and cannot take a socket from systemd.
#ifndef MOTE_TRANSPORT_LISTENER_H
#define MOTE_TRANSPORT_LISTENER_H

#include <uv.h>

#include "config/address.h"

struct listener {
    void (*accepted)(void *context, int socket, const union address *peer);
    void *context;

    int socket;
    uv_poll_t poll;
    uv_timer_t retry;
};

// Gives a listening socket, or -1 with errno set.
int listener_bind(const union address *address);

// Takes the socket. False if it cannot be polled.
bool listener_start(struct listener *listener, uv_loop_t *loop, int socket);

// The listener's memory must last until the loop has run.
void listener_stop(struct listener *listener);

#endif
