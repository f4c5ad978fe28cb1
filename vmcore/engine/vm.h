// A simulated machine: its state, its program and its console.
//
// A VM belongs to one thread at a time. A function that takes a `struct vm_error` returns false on
// failure, fills in the error, and leaves the VM as it was.
#ifndef MOTE_ENGINE_VM_H
#define MOTE_ENGINE_VM_H

#include "program/program.h"

enum vm_error_kind {
    VM_BAD_VALUE, // out of range, or an unknown name or place
    VM_BAD_EXPRESSION,
    VM_BAD_SNAPSHOT,
    VM_BAD_STATE, // not possible now, or not on this machine or program
    VM_LIMIT,
    VM_NO_MEMORY,
};

struct vm_error {
    enum vm_error_kind kind;
    uint32_t column; // in an expression, from 1; else 0
    char message[240];
};

enum vm_status {
    VM_PAUSED,
    VM_RUNNING, // it has a goal: see engine/run.h
    VM_WAITING, // it has a goal, and goes on when input comes
    VM_HALTED,
    VM_FAULTED,
};

// What last changed the status, with its name in the API.
#define VM_REASONS(X)                     \
    X(CREATE, "create")                   \
    X(LOAD, "load")                       \
    X(RESET, "reset")                     \
    X(RESTORE, "restore")                 \
    X(EDIT, "edit")                       \
    X(RUN, "run")                         \
    X(STEP, "step")                       \
    X(UNTIL, "until")                     \
    X(PAUSE, "pause")                     \
    X(MAX_STEPS, "max_steps")             \
    X(BREAKPOINT, "breakpoint")           \
    X(WATCHPOINT, "watchpoint")           \
    X(CONDITION_ERROR, "condition_error") \
    X(HISTORY_START, "history_start")     \
    X(INPUT, "input")                     \
    X(HALT, "halt")                       \
    X(FAULT, "fault")

enum vm_reason {
#define X(name, text) VM_REASON_##name,
    VM_REASONS(X)
#undef X
};

struct vm_state {
    enum vm_status status;
    enum vm_reason reason;
    uint64_t steps;
    uint64_t scans;
    uint64_t time_us; // virtual: what the guest has slept, and its scans' cycles

    uint32_t breakpoint; // the one that stopped it, or 0
    struct {
        uint8_t space;
        uint16_t address;
        uint16_t pc; // of the instruction that made the access
        int64_t before;
        int64_t after;
    } access;            // with VM_REASON_WATCHPOINT
    const char *message; // with VM_REASON_CONDITION_ERROR; else NULL

    // The steps that history can reach. Both equal `steps` when history is off.
    uint64_t first_step;
    uint64_t last_step;
};

struct vm_settings {
    size_t history_bytes; // 0 turns history off
    size_t output_bytes;  // the console keeps this much of the latest output
    bool patient_input;   // even a poll of the console waits for input or its end, unless in a scan
    bool plain;           // run the plain core, not the tuned loop
};

enum {
    VM_DEFAULT_HISTORY = 4 << 20,
    VM_DEFAULT_OUTPUT = 1 << 20,
    VM_MAX_INPUT = 1 << 20, // waiting to be read
    VM_MAX_ARGUMENTS = 64,
};

struct vm;

// Paused, with zero memory. NULL if memory ran out.
struct vm *vm_create(const struct isa *isa, const struct vm_settings *settings);
void vm_destroy(struct vm *vm); // takes NULL

const struct isa *vm_isa(const struct vm *vm);
const struct vm_settings *vm_settings(const struct vm *vm);
const struct program *vm_program(const struct vm *vm); // NULL before the first load
struct vm_state vm_state(const struct vm *vm);         // `message` lasts until the VM changes

// The CPU and the spaces, informed by the program. The spaces move at a load, reset or restore.
const struct isa_view *vm_view(const struct vm *vm);

// Retains the program, copies the arguments (which follow the program's name), and resets.
// Breakpoints stay: those on a line, symbol or variable are placed anew.
bool vm_load(struct vm *vm, const struct program *program, const char *const *arguments,
             size_t argument_count, struct vm_error *error);

// Back to the state after the load, with an empty console and a new history. Options and
// breakpoints stay.
bool vm_reset(struct vm *vm, struct vm_error *error);

// An edit drops the recorded future. Editing a faulted VM, or the PC of a halted one, pauses it.
// `vm_set_cpu` takes a whole changed copy of the CPU state, and refuses one that is not valid.
bool vm_set_cpu(struct vm *vm, const struct isa_cpu *cpu, struct vm_error *error);
bool vm_write(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data, size_t size,
              struct vm_error *error);

// Queues input, which is an edit, and wakes a waiting VM. Past VM_MAX_INPUT nothing is queued.
bool vm_give_input(struct vm *vm, const uint8_t *data, size_t size, bool end,
                   struct vm_error *error);
size_t vm_unread_input(const struct vm *vm);

// Changes `patient_input`. Turning it off wakes a waiting VM, which waits again if it must.
void vm_set_patient(struct vm *vm, bool patient);

// Output is numbered by byte from the load. The console holds from `first` up to `end`, and `end`
// falls when the VM goes back.
struct vm_output {
    uint64_t first;
    uint64_t end;
};

struct vm_output vm_output(const struct vm *vm);
void vm_copy_output(const struct vm *vm, uint64_t offset, size_t size, uint8_t *out);

// Gives back the memory that only a running VM needs.
void vm_rest(struct vm *vm);

// An estimate of the memory that the VM holds, its program and history included.
size_t vm_footprint(const struct vm *vm);

#endif
