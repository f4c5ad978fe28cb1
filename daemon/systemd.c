#include "systemd.h"

#include <stdlib.h>

#include "log/log.h"

void systemd_ignore(void) {
    unsetenv("LISTEN_FDS");
    unsetenv("NOTIFY_SOCKET");
    unsetenv("WATCHDOG_USEC");
}

#ifdef MOTE_SYSTEMD

#include <systemd/sd-daemon.h>

enum {
    US_PER_MS = 1000,
    FEEDS_PER_PERIOD = 3,
};

bool systemd_take_socket(int *socket) {
    int count = sd_listen_fds(true);
    *socket = count > 0 ? SD_LISTEN_FDS_START : -1;
    if (count > 1) {
        log_error("%d sockets were handed over; give moted.socket one ListenStream", count);
        return false;
    }
    if (count == 1 && sd_is_socket_inet(*socket, AF_UNSPEC, SOCK_STREAM, true, 0) <= 0) {
        log_error("what was handed over is not a listening TCP socket; give moted.socket a "
                  "ListenStream with a port, and no Accept=yes");
        return false;
    }
    return true;
}

void systemd_notify(const char *state) {
    sd_notify(0, state);
}

static void on_feeding_time(uv_timer_t *timer) {
    (void)timer;
    systemd_notify("WATCHDOG=1");
}

void systemd_feed_watchdog(uv_timer_t *timer) {
    uint64_t period_us;
    if (sd_watchdog_enabled(0, &period_us) > 0)
        uv_timer_start(timer, on_feeding_time, 0, period_us / US_PER_MS / FEEDS_PER_PERIOD + 1);
}

#else

bool systemd_take_socket(int *socket) {
    *socket = -1;
    return true;
}

void systemd_notify(const char *state) {
    (void)state;
}

void systemd_feed_watchdog(uv_timer_t *timer) {
    (void)timer;
}

#endif
