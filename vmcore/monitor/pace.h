// Real time for a guest that sleeps or scans. A wait outlasts the leg in which it began.
#ifndef MOTE_MONITOR_PACE_H
#define MOTE_MONITOR_PACE_H

#include <stdint.h>

// Forgets any wait, so that the next scan starts at once.
void pace_clear(void);

// A leg begins, with these flags.
void pace_begin(uint8_t flags);

// After ISA_SLEEP and after ISA_SCAN.
void pace_sleep(uint32_t microseconds);
void pace_end_scan(uint32_t cycle_us);

// The microseconds until the guest may go on. When that is 0, the wait is over.
uint32_t pace_remaining(void);

// The value of ISA_TICKS.
uint16_t pace_ticks(void);

#endif
