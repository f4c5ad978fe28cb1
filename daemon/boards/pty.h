// Tells a pseudo-terminal from a later one of the same name.
//
// When an emulated board ends, the system gives its /dev/pts number to the next terminal that
// anybody opens. To reconnect to that would change a stranger's settings and take their keystrokes.
#ifndef MOTE_BOARDS_PTY_H
#define MOTE_BOARDS_PTY_H

#include <stdbool.h>
#include <stdint.h>

// A number that stays the same for as long as this pseudo-terminal exists, with the same owner and
// mode. 0 if there is none, or if `device` is not of the form /dev/pts/N.
uint64_t pty_identify(const char *device);

// True if `device` now names a pseudo-terminal other than the one that gave `identity`.
bool pty_was_replaced(const char *device, uint64_t identity);

#endif
