// A VM as the mirror of a machine that runs elsewhere, on a board.
//
// The engine breaks a goal into legs, each simple enough for a monitor to run alone, and judges how
// each ended. The simulator goes the same way, so stepping and breakpoints mean the same on both.
// A mirror has no history.
#ifndef MOTE_ENGINE_MIRROR_H
#define MOTE_ENGINE_MIRROR_H

#include "engine/run.h"

enum vm_access {
    VM_READS = 1,
    VM_WRITES = 2,
};

struct vm_watch {
    uint8_t space;
    uint8_t access; // of enum vm_access
    uint16_t first;
    uint16_t last;
};

// Run until the first of these holds. All but breakpoints are tested after an instruction.
struct vm_leg {
    uint64_t steps; // this many are done
    bool scan;      // a scan ends; else scans follow each other

    // Depth is counted from its value at the start of the leg: 1 inside a call, -1 after a return.
    // With `bounded`, the leg ends when the depth is at most `depth` and the PC is not one of the
    // `range_size` bytes at `range_start`. Over a call is {0, no range}; out is {-1, no range}.
    bool bounded;
    int16_t depth;
    uint16_t range_start;
    uint16_t range_size;

    // The PC is on one of these; before the first instruction, only with `break_at_start`.
    const uint16_t *breakpoints;
    size_t breakpoint_count;
    bool break_at_start;

    // An instruction touched one of these.
    const struct vm_watch *watches;
    size_t watch_count;

    bool first;        // of its goal
    bool free_running; // the goal is a run, not a step, so real time may pass for the guest
};

// How a leg ended. It may end early for no reason: the engine sees from the state what was reached.
struct vm_leg_end {
    enum isa_stop stop;
    uint64_t steps;
    uint32_t scans;
    bool touched; // a watch; the rest says where
    uint8_t access;
    uint8_t space;
    uint16_t address;
    uint16_t pc;
};

// The next leg of a VM_RUNNING VM, which may have no steps. Its arrays last until the VM next
// changes. Watched bytes must be up to date before a goal's first leg, as their old values.
struct vm_leg vm_plan(struct vm *vm);

// Whether vm_judge will read memory, to test a condition or serve the guest. Copy the CPU in first.
bool vm_judge_needs_memory(const struct vm *vm, const struct vm_leg_end *end);

// Reports one more access by the leg's last instruction, where it touched several watches. Call it
// just before vm_judge.
void vm_mirror_touch(struct vm *vm, uint8_t space, uint16_t address, enum vm_access access);

// Counts the leg and decides whether the goal goes on. For ISA_HOST it executes the instruction
// here, which changes the mirror's CPU, memory and console.
enum vm_progress vm_judge(struct vm *vm, const struct vm_leg_end *end);

// What the board reports. These are not edits. False: not a valid state, or outside the space.
bool vm_mirror_cpu(struct vm *vm, const uint8_t *bytes, size_t size);
bool vm_mirror_memory(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data,
                      size_t size);

// The mirror's own bus, for the console: print, peek and consume.
struct isa_bus *vm_mirror_bus(struct vm *vm);

#endif
