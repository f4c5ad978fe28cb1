#include "systemd.h"

#ifdef MOTE_SYSTEMD

#include <systemd/sd-daemon.h>

int systemd_socket(void) {
    return sd_listen_fds(1) > 0 ? SD_LISTEN_FDS_START : -1;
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
        uv_timer_start(timer, on_feeding_time, 0, period_us / 3000 + 1);
}

#else

int systemd_socket(void) {
    return -1;
}

void systemd_notify(const char *state) {
    (void)state;
}

void systemd_feed_watchdog(uv_timer_t *timer) {
    (void)timer;
}

#endif
