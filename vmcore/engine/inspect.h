// Looking into a VM: call stack, variables and expressions. docs/debugging.md has the language.
#ifndef MOTE_ENGINE_INSPECT_H
#define MOTE_ENGINE_INSPECT_H

#include "engine/vm.h"

enum {
    VM_MAX_FRAMES = 256,
    VM_MAX_EXPRESSION = 1024,
    VM_MAX_CHILDREN = 1024, // in one visit
};

struct vm_frame {
    uint16_t pc;
    const struct program_symbol *function; // or the nearest label, or NULL
    const struct program_line *line;       // in a caller, the call's; or NULL
};

// Writes up to VM_MAX_FRAMES frames, innermost first, and returns how many: at least one.
size_t vm_frames(const struct vm *vm, struct vm_frame *frames);

// Texts are valid UTF-8, and are cut short with "..." where they do not fit.
struct vm_value {
    char type[80];
    char text[240]; // as a debugger shows it: 65 'A', 0x1000 "hello", {x = 1, y = 2}
    bool scalar;    // `number` is its value; a float's is truncated
    int64_t number;
    bool assignable;
    bool in_memory; // `size` bytes at `address` in `space`
    uint8_t space;
    uint16_t address;
    uint32_t size;
    uint32_t child_count; // members, elements, or what a pointer points to
    enum program_role role;
};

// `frame` counts from the innermost, 0.
bool vm_evaluate(const struct vm *vm, const char *expression, size_t frame, struct vm_value *value,
                 struct vm_error *error);

struct vm_assignment {
    const char *target; // an expression that names a register, a variable or memory
    int64_t value;
};

// An edit: all of them, or none. A value must fit its target as a signed or as an unsigned number.
bool vm_assign(struct vm *vm, const struct vm_assignment *assignments, size_t count, size_t frame,
               struct vm_error *error);

// `expression` names the value again, for vm_evaluate, vm_assign and vm_each_child. The strings
// last only during the call.
typedef void vm_value_visitor(void *context, const char *name, const char *expression,
                              const struct vm_value *value);

enum vm_scope {
    VM_LOCALS, // arguments first; without debug information, the slots that the machine knows
    VM_GLOBALS,
    VM_IO,       // the program's inputs and outputs, and the machine's latches
    VM_OPERANDS, // top first
};

bool vm_each_variable(const struct vm *vm, enum vm_scope scope, size_t frame,
                      vm_value_visitor *visit, void *context, struct vm_error *error);

// Visits up to `count` children from number `first`.
bool vm_each_child(const struct vm *vm, const char *expression, size_t frame, uint32_t first,
                   uint32_t count, vm_value_visitor *visit, void *context, struct vm_error *error);

#endif
