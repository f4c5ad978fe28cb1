#include "engine/execute.h"

#include <string.h>

#include "engine/state.h"

enum {
    WARM_STEPS = 2000,    // a shorter run is not worth making a cache for
    MIN_TUNED_STEPS = 32, // a shorter one is not worth calling the tuned loop for
    FILTER_SIZE = 256,
    ORDINARY_ACCESSES = 128, // an instruction that makes no more is charged as one step
};

static struct vm *vm_of(struct isa_bus *bus) {
    return (struct vm *)bus;
}

static uint8_t fetch(struct isa_bus *bus, uint8_t space, uint16_t address) {
    vm_of(bus)->runner.accesses++;
    return vm_of(bus)->memory.bytes[memory_offset(space, address)];
}

static void watch_access(struct vm *vm, uint8_t space, uint16_t address, enum vm_access access) {
    if (vm->runner.watching && hit_touch(vm, space, address, access))
        vm->runner.interrupted = true;
}

static uint8_t read_byte(struct isa_bus *bus, uint8_t space, uint16_t address) {
    watch_access(vm_of(bus), space, address, VM_READS);
    return fetch(bus, space, address);
}

static void write_byte(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    struct vm *vm = vm_of(bus);
    size_t offset = memory_offset(space, address);
    vm->runner.accesses++;
    watch_access(vm, space, address, VM_WRITES);
    if (vm->memory.bytes[offset] == value)
        return;
    vm->memory.bytes[offset] = value;
    vm->memory.used |= memory_page_bit(offset);
    if (vm->runner.cache)
        vm->runner.loop->forget(vm->runner.cache, space, address, 1);
}

static void print(struct isa_bus *bus, uint8_t byte) {
    struct vm *vm = vm_of(bus);
    console_print(&vm->console, byte);
    vm->runner.accesses++;
    if (vm->console.marks.printed > vm->runner.output_end)
        vm->runner.interrupted = true;
}

static int peek(struct isa_bus *bus, uint16_t offset) {
    struct vm *vm = vm_of(bus);
    vm->runner.accesses++;
    if (offset < vm_unread_input(vm))
        return console_unread(&vm->console)[offset];
    if (vm->console.marks.closed)
        return ISA_INPUT_END;

    // A scan's timers must go on, and a poll in the recorded past did not wait.
    if (vm->settings.patient_input && !vm->isa->scans && vm->now.steps >= history_last_step(vm))
        return ISA_INPUT_LATER;
    if (++vm->runner.polls == POLL_STREAK)
        vm->runner.interrupted = true;
    return ISA_INPUT_EMPTY;
}

static void consume(struct isa_bus *bus, uint16_t count) {
    struct vm *vm = vm_of(bus);
    vm->console.marks.taken += lesser(count, vm_unread_input(vm));
}

void execute_prepare(struct vm *vm) {
    vm->bus = (struct isa_bus){fetch, read_byte, write_byte, print, peek, consume};
    for (const struct tuned_loop *const *loop = tuned_registry; *loop; loop++)
        if ((*loop)->isa == vm->isa && !vm->settings.plain)
            vm->runner.loop = *loop;
}

void execute_rest(struct vm *vm) {
    struct runner *runner = &vm->runner;
    if (runner->cache)
        runner->loop->destroy(runner->cache);
    runner->cache = NULL;
    runner->cold_steps = 0;
    buffer_free(&runner->cached_breakpoints);
}

void vm_store(struct vm *vm, uint8_t space, uint32_t address, const uint8_t *data, size_t size) {
    memory_write(&vm->memory, memory_offset(space, address), data, size);
    vm->breaks.stale = true;
    if (vm->runner.cache && size > 0)
        vm->runner.loop->forget(vm->runner.cache, space, address, size);
}

static void forget_breakpoints(struct vm *vm) {
    const struct runner *runner = &vm->runner;
    const uint16_t *addresses = (const uint16_t *)runner->cached_breakpoints.data;
    for (size_t i = 0; i < runner->cached_breakpoints.size / sizeof *addresses; i++)
        for (size_t space = 0; space < vm->isa->space_count; space++)
            if (addresses[i] < vm->isa->spaces[space].size)
                runner->loop->forget(runner->cache, space, addresses[i], 1);
}

// Readies the cache for this leg. False: the plain core must run it.
static bool prepare_cache(struct vm *vm, const struct vm_leg *leg) {
    struct runner *runner = &vm->runner;
    if (!runner->cache && runner->cold_steps >= WARM_STEPS) {
        runner->cache = runner->loop->create();
        runner->cold_steps = 0;
    }
    if (!runner->cache)
        return false;

    struct buffer *cached = &runner->cached_breakpoints;
    size_t size = leg->breakpoint_count * sizeof *leg->breakpoints;
    if (size == cached->size && (size == 0 || memcmp(cached->data, leg->breakpoints, size) == 0))
        return true;
    forget_breakpoints(vm);
    buffer_truncate(cached, 0);
    buffer_append(cached, leg->breakpoints, size);
    if (cached->failed) {
        execute_rest(vm);
        return false;
    }
    forget_breakpoints(vm);
    return true;
}

// One instruction can print a long string, search far for a partner, or fill all of memory. Each
// of its accesses then counts as a step, both in the slice and towards the next checkpoint.
static void charge_accesses(struct vm *vm, enum isa_stop stop) {
    vm->runner.spent += vm->runner.accesses;
    if (stop < ISA_FAULT)
        vm->now.work += vm->runner.accesses;
    if (vm->runner.spent >= vm->runner.budget || vm->now.work >= vm->history.due_work)
        vm->runner.interrupted = true;
}

enum isa_stop execute_service(struct vm *vm) {
    vm->runner.accesses = 0;
    enum isa_stop stop = vm->isa->serve(&vm->now.state.cpu, &vm->bus);
    charge_accesses(vm, stop);
    return stop;
}

// What a leg needs while it executes.
struct stretch {
    const struct vm_leg *leg;
    struct tuned_run run;
    bool tuned;
    bool counting;
    bool filter[FILTER_SIZE]; // by an address's low byte, whether it may be a breakpoint
};

static enum isa_stop step_plainly(struct vm *vm, struct stretch *stretch) {
    struct isa_cpu *cpu = &vm->now.state.cpu;
    uint16_t pc = cpu->pc;
    uint16_t depth = cpu->depth;

    // The core says what counts as a step: on some machines a halt does not.
    uint32_t left = 1;
    vm->runner.accesses = 0;
    enum isa_stop stop = vm->isa->run(cpu, &vm->bus, &left);
    if (vm->runner.accesses > ORDINARY_ACCESSES)
        charge_accesses(vm, stop);
    if (stop == ISA_HOST) {
        stop = execute_service(vm);
        left = stop >= ISA_FAULT;
    }
    if (left == 0) {
        stretch->run.budget--;
        if (stretch->counting)
            counts_step(vm, pc, depth);
    } else if (stretch->counting && stop != ISA_INPUT) {
        counts_end(vm, pc);
    }
    return stop;
}

// Whether a bounded leg is outside all the calls that it passes through. It can then end at any
// instruction, which only the plain core allows.
static bool is_shallow(const struct stretch *stretch) {
    return stretch->run.bounded && depth_above(stretch->run.cpu, stretch->run.floor) <= 0;
}

static bool has_arrived(const struct stretch *stretch) {
    const struct vm_leg *leg = stretch->leg;
    uint16_t pc = stretch->run.cpu->pc;
    if (is_shallow(stretch) && (uint16_t)(pc - leg->range_start) >= leg->range_size)
        return true;
    if (stretch->filter[pc % FILTER_SIZE])
        for (size_t i = 0; i < leg->breakpoint_count; i++)
            if (leg->breakpoints[i] == pc)
                return true;
    return false;
}

// Counts a sleep or a scan, and says whether the leg goes on after this stop.
static bool passes(struct vm *vm, const struct vm_leg *leg, struct vm_leg_end *end) {
    if (end->stop != ISA_SLEEP && end->stop != ISA_SCAN)
        return false;
    vm->now.time_us += vm->now.state.cpu.result;
    if (end->stop == ISA_SCAN)
        recording_sample(vm, vm->now.scans + ++end->scans);
    return !vm->runner.paced && !(leg->scan && end->stop == ISA_SCAN);
}

static void run_stretch(struct vm *vm, struct stretch *stretch, struct vm_leg_end *end) {
    struct tuned_run *run = &stretch->run;
    bool declined = false; // the tuned loop has left the next instruction to the core
    for (;;) {
        if (stretch->tuned && !declined && run->budget >= MIN_TUNED_STEPS && !is_shallow(stretch)) {
            uint32_t before = run->budget;
            vm->runner.loop->run(vm->runner.cache, run);
            end->stop = ISA_GO;
            declined = true;
            if (run->budget == before)
                continue;
            vm->memory.unsurveyed = true;
        } else {
            vm->breaks.access_pc = run->cpu->pc;
            end->stop = step_plainly(vm, stretch);
            declined = false;
        }
        if (end->stop != ISA_GO && !passes(vm, stretch->leg, end))
            return;
        if (run->budget == 0 || vm->runner.interrupted || has_arrived(stretch))
            return;
    }
}

// Decides how the next `steps` run, and gives how many may run that way.
static uint64_t choose_core(struct vm *vm, struct stretch *stretch, uint64_t steps) {
    uint64_t uncounted = counts_next_step(vm);
    stretch->counting = vm->now.steps >= uncounted;
    if (stretch->counting)
        return steps;

    steps = lesser(steps, uncounted - vm->now.steps);
    if (!vm->runner.loop || vm->runner.watching || steps < MIN_TUNED_STEPS)
        return steps;
    stretch->tuned = prepare_cache(vm, stretch->leg);
    return stretch->tuned ? steps : lesser(steps, WARM_STEPS);
}

struct vm_leg_end execute_leg(struct vm *vm, const struct vm_leg *leg, struct stop *stop) {
    struct runner *runner = &vm->runner;
    struct isa_cpu *cpu = &vm->now.state.cpu;
    struct stretch stretch = {
        .leg = leg,
        .run = {cpu, vm->memory.bytes, 0, leg->breakpoints, leg->breakpoint_count, leg->bounded,
                (uint16_t)(cpu->depth + leg->depth)},
    };
    for (size_t i = 0; i < leg->breakpoint_count; i++) {
        if (leg->break_at_start && leg->breakpoints[i] == cpu->pc)
            return (struct vm_leg_end){ISA_GO};
        stretch.filter[leg->breakpoints[i] % FILTER_SIZE] = true;
    }
    runner->watching = leg->watch_count > 0;
    runner->interrupted = false;
    vm->breaks.stale |= !runner->watching;

    // Each watch is looked at on each access.
    uint64_t step_cost = 1 + leg->watch_count;
    uint64_t steps = (runner->budget - lesser(runner->spent, runner->budget)) / step_cost;
    steps += steps == 0;
    steps = lesser(lesser(steps, leg->steps), lesser(history_depart(vm), UINT32_MAX));
    stretch.run.budget = steps = choose_core(vm, &stretch, steps);

    struct vm_leg_end end = {ISA_GO};
    run_stretch(vm, &stretch, &end);
    end.steps = steps - stretch.run.budget;
    runner->watching = false;
    runner->cold_steps += end.steps;
    runner->spent += end.steps * step_cost;
    vm_count_leg(vm, &end);

    // Watchpoints must see what the guest stored, before any recorded edit replaces it.
    hit_watches(vm, &end, stop);
    history_arrive(vm);
    return end;
}
