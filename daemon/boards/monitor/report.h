// Takes in what a board reports about its guest. Nothing in a report is trusted.
#ifndef MOTE_BOARDS_MONITOR_REPORT_H
#define MOTE_BOARDS_MONITOR_REPORT_H

#include "boards/monitor/shadow.h"
#include "engine/mirror.h"

struct report {
    unsigned pages; // that it asked for or gave up
    bool printed;
    bool more_changes;

    bool wants_input;
    uint16_t input_offset;

    bool has_cpu;
    bool has_end;
    struct vm_leg_end end;
    struct link_touch touches[LINK_MAX_TOUCHES];
    size_t touch_count;
};

// Brings the VM's CPU, memory and console up to date with a reply, and notes the rest. Gives NULL,
// or the name of what cannot be true.
const char *report_take(struct report *report, struct link_frame reply, struct shadow *shadow,
                        struct vm *vm);

#endif
