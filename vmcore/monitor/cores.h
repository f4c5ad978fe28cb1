// The machines that a build of the monitor carries.
#ifndef MOTE_MONITOR_CORES_H
#define MOTE_MONITOR_CORES_H

#include "isa/core.h"

struct monitor_core {
    const char *name;
    isa_run_fn *run;
    uint8_t cpu_size;
};

extern const struct monitor_core monitor_cores[];
extern const uint8_t monitor_core_count;

// Room for the CPU state of any of them.
extern struct isa_cpu *const monitor_cpu;

#endif
