// Ctrl-C and the time limit. Either makes a blocked system call return, and stays pending until it
// is cleared.
#ifndef MOTE_CLI_SHELL_SIGNALS_H
#define MOTE_CLI_SHELL_SIGNALS_H

#include <stdbool.h>
#include <stdint.h>

// Until this is called, Ctrl-C ends the process.
void signals_catch_interrupt(void);

// Replaces any earlier time limit. Zero means none.
void signals_set_time_limit(int64_t milliseconds);

// False, with the failure "interrupted" or "timeout", while one is pending.
bool signals_check(void);

// Forgets what is pending, and the time limit.
void signals_clear(void);

// A steady clock.
int64_t signals_now_ms(void);

#endif
