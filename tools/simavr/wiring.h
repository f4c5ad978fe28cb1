// What is wired to the emulated Nano, and the lines of text that work it. See docs/boards.md.
#ifndef MOTE_SIMAVR_WIRING_H
#define MOTE_SIMAVR_WIRING_H

#include <stdbool.h>

#include <sim_avr.h>

// From now on, what the firmware does to its pins is printed.
void wiring_connect(avr_t *avr);

// False: no such command.
bool wiring_obey(const char *command);

#endif
