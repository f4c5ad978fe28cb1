// Breakpoints, log points and watchpoints.
#ifndef MOTE_ENGINE_BREAKPOINT_H
#define MOTE_ENGINE_BREAKPOINT_H

#include "engine/vm.h"

enum {
    VM_MAX_BREAKPOINTS = 256,
    VM_MAX_WATCHED_BYTES = 128 << 10, // by all of a VM's watchpoints
    VM_MAX_LOG_BYTES = 64 << 10, // of messages not yet taken; later ones are counted and dropped
};

enum vm_break_kind {
    VM_BREAK_CODE,
    VM_BREAK_WRITE,
    VM_BREAK_READ,
    VM_BREAK_ACCESS,
    VM_BREAK_CHANGE, // a write of another value
};

// A line, a symbol, or else an address. A line without code means the next that has some.
struct vm_place {
    const char *file; // NULL: the program's main file
    uint32_t line;
    const char *symbol; // for a watchpoint, any expression that names memory
    uint32_t address;
    uint8_t space;   // of a watchpoint's address
    uint32_t length; // of a watchpoint; 0: the variable's size, or one byte
};

// Strings may be NULL.
struct vm_break_request {
    enum vm_break_kind kind;
    struct vm_place place;
    const char *condition;
    uint64_t hit_count; // stop from this hit on; 0 and 1 mean every hit
    const char *log;    // do not stop, but log this, with each {expression} evaluated
    bool temporary;     // goes when it stops the VM
    bool disabled;
};

struct vm_breakpoint {
    uint32_t id; // from 1, never used again in this VM
    struct vm_break_request request;
    bool placed; // false while the loaded program has no such place
    uint8_t space;
    uint16_t address; // the first, where a line has several
    uint32_t length;
    uint64_t hits; // going forwards, with the condition true, since the load or reset
};

// Copies the request. The result lasts until the VM next changes; NULL on failure.
const struct vm_breakpoint *vm_break_set(struct vm *vm, const struct vm_break_request *request,
                                         struct vm_error *error);
bool vm_break_clear(struct vm *vm, uint32_t id, struct vm_error *error);
bool vm_break_enable(struct vm *vm, uint32_t id, bool enabled, struct vm_error *error);

// In order of id; NULL past the last.
const struct vm_breakpoint *vm_break_at(const struct vm *vm, size_t index);

// The code address where a breakpoint on `place` would go.
bool vm_resolve(const struct vm *vm, const struct vm_place *place, uint16_t *address,
                struct vm_error *error);

// Moves the waiting log messages, one UTF-8 line each, into the empty `out`. Gives the number
// dropped.
uint64_t vm_take_log(struct vm *vm, struct buffer *out);

#endif
