// Readiness, the watchdog and socket activation. Without libsystemd, or outside a unit, these do
// nothing.
#ifndef MOTE_DAEMON_SYSTEMD_H
#define MOTE_DAEMON_SYSTEMD_H

#include <stdbool.h>
#include <uv.h>

// Sets `socket` to the listening TCP socket that was handed over, or to -1 if nothing was. False,
// with the reason logged, if something else was.
bool systemd_take_socket(int *socket);

// Makes the other functions do nothing, in a daemon that only inherited a unit's environment.
void systemd_ignore(void);

// `state` is as sd_notify takes it.
void systemd_notify(const char *state);

// Starts the timer if a watchdog wants feeding. A loop that hangs stops feeding it.
void systemd_feed_watchdog(uv_timer_t *timer);

#endif
