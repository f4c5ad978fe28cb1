#include "engine/counts.h"

#include <stdlib.h>

#include "engine/profile.h"
#include "engine/state.h"

static void clear(struct counts *counts) {
    for (size_t i = 0; i < COUNT_OF(counts->pages); i++)
        free(counts->pages[i]);
    buffer_free(&counts->arcs);
    buffer_free(&counts->stack);
    *counts = (struct counts){counts->running};
}

void counts_free(struct counts *counts) {
    if (counts)
        clear(counts);
    free(counts);
}

size_t counts_footprint(const struct counts *counts) {
    if (!counts)
        return 0;
    size_t size = sizeof *counts + counts->arcs.capacity + counts->stack.capacity;
    for (size_t i = 0; i < COUNT_OF(counts->pages); i++)
        size += counts->pages[i] ? COUNTS_PAGE * sizeof(struct site) : 0;
    return size;
}

void counts_restart(struct vm *vm) {
    if (vm->counts) {
        clear(vm->counts);
        vm->counts->next_step = vm->now.steps;
    }
}

bool vm_profile_start(struct vm *vm, struct vm_error *error) {
    if (!vm->counts)
        vm->counts = calloc(1, sizeof *vm->counts);
    if (!vm->counts)
        return vm_out_of_memory(error);
    vm->counts->running = true;
    counts_restart(vm);
    return true;
}

void vm_profile_stop(struct vm *vm) {
    if (vm->counts)
        vm->counts->running = false;
}

bool vm_is_profiling(const struct vm *vm) {
    return vm->counts && vm->counts->running;
}

uint64_t counts_next_step(const struct vm *vm) {
    return vm_is_profiling(vm) && !vm->counts->incomplete ? vm->counts->next_step : UINT64_MAX;
}

// NULL if memory ran out.
static struct site *site_at(struct counts *counts, uint16_t address) {
    struct site **page = &counts->pages[address / COUNTS_PAGE];
    if (!*page)
        *page = calloc(COUNTS_PAGE, sizeof **page);
    return *page ? &(*page)[address % COUNTS_PAGE] : NULL;
}

static struct arc *arc_at(const struct counts *counts, uint16_t number) {
    return (struct arc *)counts->arcs.data + (number - 1);
}

static size_t open_count(const struct counts *counts) {
    return counts->stack.size / sizeof(struct open_call);
}

static struct open_call *open_at(const struct counts *counts, size_t index) {
    return (struct open_call *)counts->stack.data + index;
}

static void close_call(struct counts *counts) {
    struct open_call call = *open_at(counts, open_count(counts) - 1);
    struct arc *arc = arc_at(counts, call.arc);
    struct site *callee = site_at(counts, arc->callee);
    buffer_truncate(&counts->stack, counts->stack.size - sizeof call);
    arc->steps += counts->steps - call.began;
    callee->open_calls--;
    if (call.outermost)
        callee->total_steps += counts->steps - call.began;
}

static void close_all(struct counts *counts) {
    while (open_count(counts) > 0)
        close_call(counts);
}

// Gives 0 if there is no room for it.
static uint16_t find_arc(struct counts *counts, struct site *caller, uint16_t callee) {
    for (uint16_t number = caller->last_arc; number; number = arc_at(counts, number)->earlier)
        if (arc_at(counts, number)->callee == callee)
            return number;
    struct arc arc = {callee, caller->last_arc};
    if (counts->arcs.size == COUNTS_MAX_ARCS * sizeof arc)
        return 0;
    buffer_append(&counts->arcs, &arc, sizeof arc);
    if (counts->arcs.failed)
        return 0;
    return caller->last_arc = counts->arcs.size / sizeof arc;
}

static bool open_call(struct counts *counts, struct site *caller, const struct isa_cpu *cpu) {
    // A guest that calls and never returns would fill the stack.
    if (open_count(counts) == INT16_MAX)
        close_all(counts);
    struct site *callee = site_at(counts, cpu->pc);
    uint16_t arc = callee ? find_arc(counts, caller, cpu->pc) : 0;
    if (arc == 0)
        return false;
    struct open_call call = {arc, cpu->depth, callee->open_calls++ == 0, counts->steps};
    callee->calls++;
    arc_at(counts, arc)->calls++;
    buffer_append(&counts->stack, &call, sizeof call);
    return !counts->stack.failed;
}

void counts_step(struct vm *vm, uint16_t pc, uint16_t depth) {
    struct counts *counts = vm->counts;
    const struct isa_cpu *cpu = vm->view.cpu;
    struct site *site = site_at(counts, pc);
    counts->next_step++;
    counts->steps++;
    if (!site) {
        counts->incomplete = true;
        return;
    }

    if (site->runs++ == 0)
        site->first_next = cpu->pc;
    site->runs_to_first += site->first_next == cpu->pc;
    if (depth_above(cpu, depth) > 0 && !open_call(counts, site, cpu))
        counts->incomplete = true;
    while (open_count(counts) > 0 &&
           depth_above(cpu, open_at(counts, open_count(counts) - 1)->depth) < 0)
        close_call(counts);
}

void counts_end(struct vm *vm, uint16_t pc) {
    struct site *site = site_at(vm->counts, pc);
    if (site)
        site->ended = true;
    else
        vm->counts->incomplete = true;
}

void counts_drop_future(struct vm *vm) {
    if (vm->counts && vm->counts->next_step > vm->now.steps) {
        vm->counts->next_step = vm->now.steps;
        close_all(vm->counts);
    }
}

struct site counts_site(const struct counts *counts, uint16_t address) {
    const struct site *page = counts->pages[address / COUNTS_PAGE];
    struct site site = page ? page[address % COUNTS_PAGE] : (struct site){0};
    for (size_t i = 0; site.open_calls > 0 && i < open_count(counts); i++) {
        const struct open_call *call = open_at(counts, i);
        if (arc_at(counts, call->arc)->callee == address) {
            site.total_steps += counts->steps - call->began;
            break;
        }
    }
    return site;
}

struct arc counts_arc(const struct counts *counts, uint16_t number) {
    struct arc arc = *arc_at(counts, number);
    const struct site *callee = &counts->pages[arc.callee / COUNTS_PAGE][arc.callee % COUNTS_PAGE];
    for (size_t i = 0; callee->open_calls > 0 && i < open_count(counts); i++)
        if (open_at(counts, i)->arc == number)
            arc.steps += counts->steps - open_at(counts, i)->began;
    return arc;
}
