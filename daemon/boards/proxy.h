// A board's target. It passes operations to a driver's session, and events back from the loop.
//
// It may outlive the session and the board. Every operation then fails, until it is destroyed.
#ifndef MOTE_BOARDS_PROXY_H
#define MOTE_BOARDS_PROXY_H

#include "boards/driver.h"

struct proxy;

// Stores itself in `*place`, and NULL there once it is lost or destroyed. NULL if memory ran out.
struct target *proxy_open(uv_loop_t *loop, const struct driver_type *driver, void *session,
                          struct proxy **place);

// The events of struct target_events, which follow soon. Each takes NULL.
void proxy_done(struct proxy *proxy, const char *problem);
void proxy_advanced(struct proxy *proxy);
void proxy_progress(struct proxy *proxy, size_t done, size_t total);

// The session is gone. The target's owner hears of it during the call.
void proxy_lose(struct proxy *proxy, const char *problem);

#endif
