// Driving the engine in tests. Each function fails the test if the engine refuses.
#ifndef MOTE_TESTS_DRIVING_H
#define MOTE_TESTS_DRIVING_H

#include "engine/breakpoint.h"
#include "engine/inspect.h"
#include "engine/run.h"

// With history and a console of the default sizes.
extern const struct vm_settings usual_settings;

// A VM with that file built and loaded. The caller destroys it.
struct vm *load_text(const char *isa, const char *name, const char *text);
struct vm *load_text_with(const struct vm_settings *settings, const char *isa, const char *name,
                          const char *text);

// Works on the goal until the VM stops, in slices of `budget`.
struct vm_state pursue(struct vm *vm, struct vm_goal goal, uint64_t budget);
struct vm_state go(struct vm *vm, enum vm_unit unit, uint64_t count);
struct vm_state go_back(struct vm *vm, enum vm_unit unit, uint64_t count);

// Gives the new breakpoint's id.
uint32_t set_break(struct vm *vm, struct vm_break_request request);

int64_t value_of(const struct vm *vm, const char *expression);
void assign(struct vm *vm, const char *target, int64_t value);
void give_text(struct vm *vm, const char *text);

// The line at the PC, or 0.
uint32_t line_of(const struct vm *vm);

// All that the console holds. Valid until the next call.
const char *output_of(const struct vm *vm);

// Whether a snapshot of one would be that of the other.
void assert_same_state(const struct vm *a, const struct vm *b);

#endif
