#include "monitor/pace.h"

#include "link/message.h"
#include "monitor/port.h"

static enum {
    NOTHING,
    SLEEP,
    NEXT_SCAN,
} awaited;

static uint32_t wait_start_us;
static uint32_t wait_us;
static uint32_t scan_start_us;
static uint16_t ticks;
static bool real_time;
static bool was_stopped;

void pace_clear(void) {
    pace_end_scan(0);
}

void pace_begin(uint8_t flags) {
    real_time = flags & LINK_REAL_TIME;
    if (flags & LINK_AFTER_STOP)
        was_stopped = true;
}

void pace_sleep(uint32_t microseconds) {
    awaited = SLEEP;
    wait_start_us = port_microseconds();
    wait_us = microseconds;
}

void pace_end_scan(uint32_t cycle_us) {
    awaited = NEXT_SCAN;
    wait_start_us = scan_start_us;
    wait_us = cycle_us;
}

// Scans keep to the grid of the first, so that lateness does not add up.
static void start_scan(uint32_t elapsed_us) {
    uint32_t cycles = wait_us ? elapsed_us / wait_us : 1;
    scan_start_us = wait_start_us + (wait_us ? cycles * wait_us : elapsed_us);
    if (!real_time || was_stopped)
        ticks = 1;
    else
        ticks = cycles < INT16_MAX ? cycles : INT16_MAX;
    was_stopped = false;
}

uint32_t pace_remaining(void) {
    if (awaited == NOTHING)
        return 0;
    uint32_t elapsed_us = port_microseconds() - wait_start_us;
    if (elapsed_us < wait_us)
        return wait_us - elapsed_us;
    if (awaited == NEXT_SCAN)
        start_scan(elapsed_us);
    awaited = NOTHING;
    return 0;
}

uint16_t pace_ticks(void) {
    return ticks;
}
