// Checks that suit any machine.
#ifndef MOTE_TESTS_MACHINES_H
#define MOTE_TESTS_MACHINES_H

#include "support/building.h"
#include "support/check.h"
#include "support/rig.h"

enum {
    MANY_STEPS = 1000000
};

// A rig with the program loaded. It releases the program.
struct rig *start_program(const struct program *program);
struct rig *start_assembly(const char *isa, const char *text);

// Runs to a fault of that kind whose message holds `words`, and that comes again unchanged.
void check_fault(struct rig *rig, const char *kind, const char *words);

// Runs to the halt, and compares the machine's call stack with the true one before each step.
void check_call_stacks(struct rig *rig);

// Each assembly source in examples/ISA is known for that machine's, builds without a warning, halts
// with 0 and prints NAME.out, given NAME.in if there is one.
void check_examples(const char *isa);

// With seeded slips of the keyboard, those sources give a program or errors that have a place.
void check_damaged_examples(const char *isa);

// The image disassembles to text that builds to the same bytes.
void check_round_trip(const char *isa, const uint8_t *bytes, size_t size, uint16_t address);

// So do seeded random images, loaded at 0 unless `anywhere`.
void check_reassembly(const char *isa, bool anywhere);

// Seeded random code in any valid state stays inside its spaces, a stop before an instruction
// changes no register, and the descriptor can look at the result.
void check_random_states(const char *isa);

#endif
