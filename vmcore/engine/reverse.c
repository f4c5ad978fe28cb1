// Going back: seeking a step, and searching the past for a place to stop.
#include "engine/state.h"

enum {
    FIRST_SPAN = 256,
    SPAN_GROWTH = 4,
    LANDING_STEPS = 4096, // a long replay leaves a checkpoint this far before its end
};

static bool has_budget(const struct vm *vm) {
    return vm->runner.spent < vm->runner.budget;
}

static bool is_stuck(const struct vm *vm, const struct vm_leg_end *end) {
    return vm->now.ended != ISA_GO || end->stop == ISA_INPUT;
}

bool reverse_seek(struct vm *vm, uint64_t step) {
    history_approach(vm, step);
    while (vm->now.steps < step) {
        // The next step back is then quick, as steps back seldom come alone.
        uint64_t left = step - vm->now.steps;
        bool lands = left > LANDING_STEPS;
        struct vm_leg leg = {.steps = lands ? left - LANDING_STEPS : left};
        struct vm_leg_end end = execute_leg(vm, &leg, NULL);
        if (is_stuck(vm, &end))
            return true;
        if (lands && end.steps == leg.steps)
            history_mark(vm);
        if (!has_budget(vm))
            break;
    }
    return vm->now.steps == step;
}

static void go_to(struct search *search, uint64_t step, enum vm_reason reason) {
    search->phase = SEARCH_RETURNING;
    search->found = false;
    search->step = step;
    search->stop = (struct stop){reason};
}

// Opens the window that ends just before `to`.
static void open_window(struct vm *vm, uint64_t to) {
    struct pursuit *pursuit = &vm->pursuit;
    struct search *search = &pursuit->search;
    if (to <= pursuit->end_step) {
        go_to(search, pursuit->end_step, pursuit->end_reason);
        return;
    }

    search->phase = SEARCH_APPROACHING;
    search->to = to;
    search->from = to - lesser(search->span, to - pursuit->end_step);
    search->found = false;
    search->lowest_depth = pursuit->floor;

    // Steps that must be replayed anyway may as well be searched, if they are not too many.
    uint64_t checkpoint = history_checkpoint_before(vm, search->from);
    if (checkpoint >= pursuit->end_step && search->from - checkpoint <= search->span)
        search->from = checkpoint;
}

void reverse_begin(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    const struct isa_cpu *cpu = vm->view.cpu;
    if (pursuit->resumes_over)
        pursuit->unit = VM_OVER;
    pursuit->resumes_over = pursuit->unit == VM_OVER && !lines_is_own_code(vm->program, cpu->pc);
    if (pursuit->resumes_over)
        pursuit->unit = VM_LINE;
    pursuit->floor = cpu->depth - (pursuit->unit == VM_OUT);
    pursuit->search.span = FIRST_SPAN;

    bool looks = pursuit->unit != VM_SEEK && (pursuit->unit != VM_RUN || vm->breaks.count > 0);
    open_window(vm, looks ? vm->now.steps : pursuit->end_step);
}

static void note(struct vm *vm, uint64_t step, const struct stop *stop) {
    struct search *search = &vm->pursuit.search;
    search->found = true;
    search->step = step;
    search->stop = *stop;
    search->found_depth = search->lowest_depth = vm->view.cpu->depth;
}

// Whether a step of the goal's unit could end at the present place.
static bool ends_unit(struct vm *vm, bool scan_ended) {
    struct pursuit *pursuit = &vm->pursuit;
    bool in_reach = depth_above(vm->view.cpu, pursuit->floor) <= 0;
    if (scan_ended)
        pursuit->walk.row = NULL;
    switch (pursuit->unit) {
    case VM_LINE: return lines_follow(vm, &pursuit->walk);
    case VM_OVER: return in_reach && lines_follow(vm, &pursuit->walk);
    case VM_OVER_INSTRUCTION:
    case VM_OUT: return in_reach;
    case VM_SCAN: return scan_ended;
    case VM_UNTIL: return vm->view.cpu->pc == pursuit->address;
    default: return false;
    }
}

static void consider_place(struct vm *vm, bool scan_ended) {
    struct pursuit *pursuit = &vm->pursuit;
    if (depth_above(vm->view.cpu, pursuit->search.lowest_depth) < 0)
        pursuit->search.lowest_depth = vm->view.cpu->depth;

    struct stop stop = {pursuit->unit == VM_UNTIL ? VM_REASON_UNTIL : VM_REASON_STEP};
    hit_code(vm, &stop);
    if (ends_unit(vm, scan_ended) || stop.breakpoint)
        note(vm, vm->now.steps, &stop);
}

// A window's own first place belongs to the next window, which sees how the guest came there. The
// earliest place of all has no such window.
static void start_scanning(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    pursuit->search.phase = SEARCH_SCANNING;
    pursuit->walk = lines_start(vm);
    if (vm->now.steps == pursuit->end_step)
        consider_place(vm, vm->now.steps == 0);
}

static void close_window(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    struct search *search = &pursuit->search;

    // A line whose frame has returned since was in a call that is to be stepped over.
    bool has_returned = search->found && pursuit->unit == VM_OVER && !search->stop.breakpoint &&
                        search->lowest_depth != search->found_depth;
    if (search->found && !has_returned) {
        search->phase = SEARCH_RETURNING;
        return;
    }

    if (pursuit->unit == VM_OVER)
        pursuit->floor = search->lowest_depth;
    if (has_returned) {
        open_window(vm, search->step);
    } else {
        search->span = lesser(search->span, UINT64_MAX / SPAN_GROWTH) * SPAN_GROWTH;
        open_window(vm, search->from + (search->from > pursuit->end_step));
    }
}

static void scan_leg(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    struct search *search = &pursuit->search;
    struct vm_leg leg =
        run_heeding_leg(vm, pursuit->unit == VM_LINE ? 1 : search->to - vm->now.steps);
    leg.bounded =
        pursuit->unit == VM_OVER || pursuit->unit == VM_OVER_INSTRUCTION || pursuit->unit == VM_OUT;
    leg.depth = (int16_t)-depth_above(vm->view.cpu, pursuit->floor);
    struct stop stop = {VM_REASON_RUN};
    struct vm_leg_end end = execute_leg(vm, &leg, &stop);

    // Going back, a watchpoint stops before the instruction that made the access.
    if (stop.breakpoint)
        note(vm, vm->now.steps - 1, &stop);

    if (vm->now.steps == search->to || is_stuck(vm, &end))
        close_window(vm);
    else
        consider_place(vm, end.stop == ISA_SCAN);
}

enum vm_progress reverse_advance(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    struct search *search = &pursuit->search;
    while (has_budget(vm)) {
        if (search->phase == SEARCH_SCANNING) {
            scan_leg(vm);
        } else if (search->phase == SEARCH_APPROACHING) {
            if (reverse_seek(vm, search->from))
                start_scanning(vm);
        } else if (reverse_seek(vm, search->step)) {
            bool ended_unit = search->found && search->stop.reason == VM_REASON_STEP;
            if (!ended_unit || --pursuit->count == 0)
                return run_stop(vm, &search->stop);
            reverse_begin(vm);
        }
    }
    return VM_MORE;
}
