#include "engine/vm.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "engine/state.h"

static void aim_view(struct vm *vm) {
    vm->view = (struct isa_view){&vm->now.state.cpu};
    for (size_t i = 0; i < ISA_MAX_SPACES; i++)
        vm->view.spaces[i] = vm->memory.bytes + memory_offset(i, 0);
    if (vm->program)
        program_inform_view(vm->program, &vm->view);
}

struct vm *vm_create(const struct isa *isa, const struct vm_settings *settings) {
    struct vm *vm = calloc(1, sizeof *vm);
    if (!vm || !memory_open(&vm->memory)) {
        free(vm);
        return NULL;
    }
    vm->isa = isa;
    vm->settings = *settings;
    vm->console.output_limit = settings->output_bytes;
    isa_reset(isa, &vm->now.state.cpu);
    execute_prepare(vm);
    aim_view(vm);
    vm_set_status(vm, VM_PAUSED, VM_REASON_CREATE);
    return vm;
}

void vm_destroy(struct vm *vm) {
    if (!vm)
        return;
    counts_free(vm->counts);
    recording_free(vm);
    break_table_free(&vm->breaks);
    history_clear(vm);
    execute_rest(vm);
    console_clear(&vm->console);
    memory_close(&vm->memory);
    buffer_free(&vm->arguments);
    program_release(vm->program);
    free(vm);
}

const struct isa *vm_isa(const struct vm *vm) {
    return vm->isa;
}

const struct vm_settings *vm_settings(const struct vm *vm) {
    return &vm->settings;
}

const struct program *vm_program(const struct vm *vm) {
    return vm->program;
}

const struct isa_view *vm_view(const struct vm *vm) {
    return &vm->view;
}

struct vm_state vm_state(const struct vm *vm) {
    const struct stop *stop = &vm->stop;
    return (struct vm_state){
        .status = vm->status,
        .reason = stop->reason,
        .steps = vm->now.steps,
        .scans = vm->now.scans,
        .time_us = vm->now.time_us,
        .breakpoint = stop->breakpoint,
        .access = {stop->space, stop->address, stop->pc, stop->before, stop->after},
        .message = stop->reason == VM_REASON_CONDITION_ERROR ? stop->error.message : NULL,
        .first_step = history_first_step(vm),
        .last_step = history_last_step(vm),
    };
}

void vm_set_status(struct vm *vm, enum vm_status status, enum vm_reason reason) {
    vm->status = status;
    vm->stop = (struct stop){reason};
}

void vm_count_leg(struct vm *vm, const struct vm_leg_end *end) {
    vm->now.steps += end->steps;
    vm->now.work += end->steps;
    vm->now.scans += end->scans;
    if (end->stop == ISA_HALT || end->stop == ISA_FAULT)
        vm->now.ended = end->stop;
}

bool vm_check_range(const struct vm *vm, uint8_t space, uint64_t address, uint64_t size,
                    struct vm_error *error) {
    if (space >= vm->isa->space_count)
        return vm_fail(error, VM_BAD_VALUE, "%s has no space number %u", vm->isa->name, space);
    const struct isa_space *named = &vm->isa->spaces[space];
    if (address > named->size || size > named->size - address)
        return vm_fail(error, VM_BAD_VALUE,
                       "address 0x%04" PRIX64 " is outside the %s space, which ends at 0x%04X",
                       address > named->size ? address : named->size, named->name, named->size - 1);
    return true;
}

// Starts afresh from the state that the VM has been given.
static void begin_life(struct vm *vm, enum vm_reason reason) {
    history_clear(vm);
    execute_rest(vm);
    counts_restart(vm);
    recording_restart(vm);
    break_place_all(vm);
    vm->left_start = false;
    run_stop(vm, &(struct stop){reason});
    vm->stop.reason = reason;
}

void vm_adopt(struct vm *vm, struct vm *other, enum vm_reason reason) {
    struct vm old = *vm;
    vm->program = other->program;
    vm->arguments = other->arguments;
    vm->now = other->now;
    vm->memory = other->memory;
    vm->console = other->console;
    other->program = old.program;
    other->arguments = old.arguments;
    other->memory = old.memory;
    other->console = old.console;
    vm_destroy(other);
    aim_view(vm);
    begin_life(vm, reason);
}

static bool start_program(struct vm *vm) {
    const char *arguments[1 + VM_MAX_ARGUMENTS] = {vm->program->name};
    size_t count = 1;
    for (size_t at = 0; at < vm->arguments.size; at += strlen(arguments[count++]) + 1)
        arguments[count] = (const char *)vm->arguments.data + at;
    return !vm->isa->start || vm->isa->start(&vm->now.state.cpu, &vm->bus, arguments, count);
}

// Puts the program into a new VM, with the options that `old` has.
static bool boot(struct vm *vm, const struct isa_cpu *old, struct vm_error *error) {
    const struct isa *isa = vm->isa;
    const struct program *program = vm->program;
    struct isa_cpu *cpu = &vm->now.state.cpu;
    for (size_t i = 0; i < isa->register_count; i++)
        if (isa->registers[i].kind == ISA_OPTION)
            isa_set(cpu, &isa->registers[i], isa_get(old, &isa->registers[i]));
    if (!program)
        return true;

    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        vm_store(vm, segment->space, segment->address, segment->data, segment->size);
    }
    for (size_t i = 0; i < program->preset_count; i++)
        isa_set(cpu, isa_find_register(isa, program->presets[i].name), program->presets[i].value);
    cpu->pc = program->entry;
    cpu->code_space = program->code_space;
    return start_program(vm) ||
           vm_fail(error, VM_LIMIT, "the program and its arguments do not fit in memory");
}

static bool restart(struct vm *vm, const struct program *program, const struct buffer *arguments,
                    enum vm_reason reason, struct vm_error *error) {
    struct vm *spare = arguments->failed ? NULL : vm_create(vm->isa, &vm->settings);
    if (!spare)
        return vm_out_of_memory(error);
    spare->program = program_retain(program);
    if (arguments->size > 0)
        buffer_append(&spare->arguments, arguments->data, arguments->size);
    if (spare->arguments.failed ? vm_out_of_memory(error) : boot(spare, vm->view.cpu, error)) {
        vm_adopt(vm, spare, reason);
        return true;
    }
    vm_destroy(spare);
    return false;
}

bool vm_load(struct vm *vm, const struct program *program, const char *const *arguments,
             size_t argument_count, struct vm_error *error) {
    if (program->isa != vm->isa)
        return vm_fail(error, VM_BAD_VALUE, "the program is for %s, but this VM is %s",
                       program->isa->name, vm->isa->name);
    if (argument_count > VM_MAX_ARGUMENTS)
        return vm_fail(error, VM_LIMIT, "a program takes at most %d arguments", VM_MAX_ARGUMENTS);

    struct buffer joined = {0};
    for (size_t i = 0; i < argument_count; i++)
        buffer_append(&joined, arguments[i], strlen(arguments[i]) + 1);
    bool loaded = restart(vm, program, &joined, VM_REASON_LOAD, error);
    buffer_free(&joined);
    return loaded;
}

bool vm_reset(struct vm *vm, struct vm_error *error) {
    return restart(vm, vm->program, &vm->arguments, VM_REASON_RESET, error);
}

// A search of the past cannot outlive the future that it started from.
static void end_search(struct vm *vm) {
    if (vm->status == VM_RUNNING && vm->pursuit.reverse)
        run_stop(vm, &(struct stop){VM_REASON_EDIT});
}

static void revive(struct vm *vm) {
    vm->now.ended = ISA_GO;
    vm_set_status(vm, VM_PAUSED, VM_REASON_EDIT);
}

bool vm_set_cpu(struct vm *vm, const struct isa_cpu *cpu, struct vm_error *error) {
    if (!isa_cpu_is_valid(vm->isa, cpu))
        return vm_fail(error, VM_BAD_VALUE, "a register is out of its range");
    end_search(vm);
    if (vm->now.ended == ISA_FAULT || (vm->now.ended == ISA_HALT && cpu->pc != vm->view.cpu->pc))
        revive(vm);
    memmove(&vm->now.state, cpu, vm->isa->cpu_size);
    history_log_cpu(vm);
    return true;
}

bool vm_write(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data, size_t size,
              struct vm_error *error) {
    if (!vm_check_range(vm, space, address, size, error))
        return false;
    if (size == 0)
        return true;
    end_search(vm);

    // A replay does not execute an instruction that was no step, so what it did is logged too.
    if (vm->now.ended != ISA_GO) {
        if (vm->now.ended == ISA_FAULT)
            revive(vm);
        history_log_cpu(vm);
    }
    vm_store(vm, space, address, data, size);
    history_log_write(vm, space, address, size);
    return true;
}

bool vm_give_input(struct vm *vm, const uint8_t *data, size_t size, bool end,
                   struct vm_error *error) {
    struct console_marks *marks = &vm->console.marks;
    if (size == 0 && (!end || marks->closed))
        return true;
    if (marks->closed)
        return vm_fail(error, VM_BAD_STATE, "the console's input has ended; reset the VM first");
    if (size > VM_MAX_INPUT - vm_unread_input(vm))
        return vm_fail(error, VM_LIMIT, "at most %d bytes of input can wait to be read",
                       VM_MAX_INPUT);
    if (!console_give(&vm->console, data, size))
        return vm_out_of_memory(error);

    marks->closed = end;
    end_search(vm);
    history_log_input(vm);
    if (vm->status == VM_WAITING)
        vm_set_status(vm, VM_RUNNING, VM_REASON_RUN);
    return true;
}

void vm_set_patient(struct vm *vm, bool patient) {
    vm->settings.patient_input = patient;
    if (!patient && vm->status == VM_WAITING)
        vm_set_status(vm, VM_RUNNING, VM_REASON_RUN);
}

size_t vm_unread_input(const struct vm *vm) {
    return vm->console.marks.given - vm->console.marks.taken;
}

struct vm_output vm_output(const struct vm *vm) {
    return (struct vm_output){vm->console.output_first, vm->console.marks.printed};
}

void vm_copy_output(const struct vm *vm, uint64_t offset, size_t size, uint8_t *out) {
    console_copy_output(&vm->console, offset, size, out);
}

void vm_rest(struct vm *vm) {
    execute_rest(vm);
    memory_rest(&vm->memory, vm->isa);
    if (vm->history.count == 0)
        console_release_input(&vm->console, vm->console.marks.taken);
}

size_t vm_footprint(const struct vm *vm) {
    const struct runner *runner = &vm->runner;
    return sizeof *vm + vm->arguments.capacity + memory_footprint(&vm->memory) +
           (vm->program ? program_footprint(vm->program) : 0) + vm->console.input.capacity +
           vm->console.ring_size + history_footprint(vm) + break_footprint(&vm->breaks) +
           counts_footprint(vm->counts) + recording_footprint(vm) +
           (runner->cache ? runner->loop->footprint(runner->cache) : 0);
}
