// When a leg is over: its count of steps, its bounds, breakpoints and watchpoints.
#ifndef MOTE_MONITOR_LEG_H
#define MOTE_MONITOR_LEG_H

#include "isa/core.h"
#include "link/message.h"

// Forgets the breakpoints and watchpoints, which otherwise last from leg to leg.
void leg_clear(void);

// Takes a LINK_LEG, LINK_BREAKS or LINK_WATCHES item. False: it is malformed.
bool leg_fill(const struct link_item *item);

// Gives the leg's flags.
uint8_t leg_begin(const struct isa_cpu *cpu);

// While there are watches, it must hear of each access to data.
bool leg_has_watches(void);
void leg_touch(uint8_t space, uint16_t address, enum link_access access);

// Executes an instruction, or a few where none need be looked at, and says whether the leg goes on.
bool leg_advance(isa_run_fn *run, struct isa_cpu *cpu, struct isa_bus *bus, enum isa_stop *stop);

// The steps done, modulo 65536. It is right in the middle of an advance too.
uint16_t leg_steps(void);

void leg_report(struct link_writer *writer);

#endif
