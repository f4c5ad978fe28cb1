// Readiness, the watchdog and socket activation. Without libsystemd, or outside a unit, these do
// nothing.
#ifndef MOTE_DAEMON_SYSTEMD_H
#define MOTE_DAEMON_SYSTEMD_H

#include <uv.h>

// The listening socket that was handed over, or -1.
int systemd_socket(void);

// `state` is as sd_notify takes it.
void systemd_notify(const char *state);

// Starts the timer if a watchdog wants feeding. A loop that hangs stops feeding it.
void systemd_feed_watchdog(uv_timer_t *timer);

#endif
