#include "engine/run.h"

#include "engine/state.h"

enum {
    LEG_COST = 8,
    IDLE_POLL_GAP = 64,       // a guest with no more steps than this between polls does little else
    NEAR_END_STEPS = 1 << 24, // a goal that ends within these is better finished than slowed
};

enum vm_progress run_stop(struct vm *vm, const struct stop *stop) {
    if (vm->now.ended == ISA_GO) {
        vm->status = VM_PAUSED;
        vm->stop = *stop;
        break_retire(vm, stop->breakpoint);
    } else if (vm->now.ended == ISA_HALT) {
        vm_set_status(vm, VM_HALTED, VM_REASON_HALT);
    } else {
        vm_set_status(vm, VM_FAULTED, VM_REASON_FAULT);
    }
    return VM_STOPPED;
}

static enum vm_progress stop_for(struct vm *vm, enum vm_reason reason) {
    return run_stop(vm, &(struct stop){reason});
}

static bool check_goal(const struct vm *vm, const struct vm_goal *goal, bool reverse,
                       struct vm_error *error) {
    const struct isa_cpu *cpu = vm->view.cpu;
    if (reverse && vm->settings.history_bytes == 0)
        return vm_fail(error, VM_BAD_STATE, "this VM keeps no history, so it cannot go back");
    if (goal->unit == VM_SCAN && !vm->isa->scans)
        return vm_fail(error, VM_BAD_STATE, "%s does not run in scans", vm->isa->name);
    if (goal->unit == VM_OUT && cpu->depth == 0 && (reverse || vm->now.ended == ISA_GO))
        return vm_fail(error, VM_BAD_STATE, "there is no call to step out of");
    if (goal->unit == VM_UNTIL)
        return vm_check_range(vm, cpu->code_space, goal->count, 1, error);
    return true;
}

static enum vm_unit effective_unit(const struct vm *vm, enum vm_unit unit) {
    if (vm->program && vm->program->line_count > 0)
        return unit;
    if (unit == VM_LINE)
        return VM_INSTRUCTION;
    return unit == VM_OVER ? VM_OVER_INSTRUCTION : unit;
}

// Ends the pursuit after `steps`, unless it ends sooner already.
static void limit_steps(struct vm *vm, uint64_t steps, enum vm_reason reason) {
    struct pursuit *pursuit = &vm->pursuit;
    uint64_t now = vm->now.steps;
    if (steps <= (pursuit->reverse ? now - pursuit->end_step : pursuit->end_step - now)) {
        pursuit->end_step = pursuit->reverse ? now - steps : now + steps;
        pursuit->end_reason = reason;
    }
}

static void start_unit(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    pursuit->floor = vm->view.cpu->depth - (pursuit->unit == VM_OUT);
    if (pursuit->unit == VM_LINE || pursuit->unit == VM_OVER)
        pursuit->walk = lines_start(vm);
}

bool vm_begin(struct vm *vm, const struct vm_goal *goal, struct vm_error *error) {
    uint64_t now = vm->now.steps;
    bool reverse = goal->unit == VM_SEEK ? goal->count < now : goal->reverse;
    if (!check_goal(vm, goal, reverse, error))
        return false;
    if (!reverse && vm->now.ended != ISA_GO)
        return true;

    enum vm_unit unit = effective_unit(vm, goal->unit);
    bool runs = unit == VM_RUN || unit == VM_UNTIL;
    struct pursuit *pursuit = &vm->pursuit;
    *pursuit = (struct pursuit){
        .unit = unit == VM_INSTRUCTION ? VM_RUN : unit,
        .reverse = reverse,
        .count = runs || unit == VM_SEEK ? 1 : goal->count,
        .end_step = reverse ? history_first_step(vm) : UINT64_MAX,
        .end_reason = reverse ? VM_REASON_HISTORY_START : VM_REASON_MAX_STEPS,
        .address = goal->count,
        .free_running = runs,
        .break_at_start = runs && !reverse && now == 0 && !vm->left_start,
    };
    limit_steps(vm, goal->max_steps, VM_REASON_MAX_STEPS);
    if (unit == VM_SEEK)
        limit_steps(vm, reverse ? now - goal->count : goal->count - now, VM_REASON_STEP);
    else if (unit == VM_INSTRUCTION || pursuit->count == 0)
        limit_steps(vm, goal->count, VM_REASON_STEP);

    vm_set_status(vm, VM_RUNNING, VM_REASON_RUN);
    if (reverse)
        reverse_begin(vm);
    else
        start_unit(vm);
    return true;
}

void vm_pause(struct vm *vm) {
    if (vm->status == VM_RUNNING || vm->status == VM_WAITING)
        stop_for(vm, VM_REASON_PAUSE);
}

struct vm_leg run_heeding_leg(struct vm *vm, uint64_t steps) {
    const struct pursuit *pursuit = &vm->pursuit;
    struct vm_leg leg = {.steps = steps};
    if (pursuit->unit != VM_SEEK)
        break_fill_leg(vm, pursuit->unit == VM_UNTIL ? &pursuit->address : NULL, &leg);
    leg.scan = vm->isa->scans &&
               (pursuit->unit == VM_SCAN || pursuit->unit == VM_LINE || pursuit->unit == VM_OVER);
    vm->runner.spent += LEG_COST + leg.breakpoint_count;
    return leg;
}

// Whether the guest is inside a call that the goal passes through.
static bool is_passing(const struct vm *vm) {
    return vm->pursuit.unit != VM_LINE && depth_above(vm->view.cpu, vm->pursuit.floor) > 0;
}

struct vm_leg vm_plan(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    struct vm_leg leg = run_heeding_leg(vm, pursuit->end_step - vm->now.steps);
    leg.break_at_start = pursuit->break_at_start;
    leg.first = !pursuit->under_way;
    leg.free_running = pursuit->free_running;

    bool by_line = pursuit->unit == VM_LINE || pursuit->unit == VM_OVER;
    if (pursuit->unit == VM_OVER && !is_passing(vm) &&
        !lines_is_own_code(vm->program, vm->view.cpu->pc)) {
        // Stepping over a library's calls could pass the whole program: start-up code calls main.
        pursuit->unit = VM_LINE;
        pursuit->resumes_over = true;
    }
    if (by_line && !is_passing(vm)) {
        lines_bound(vm, &pursuit->walk, pursuit->unit == VM_LINE, &leg);
    } else if (by_line || pursuit->unit == VM_OVER_INSTRUCTION || pursuit->unit == VM_OUT) {
        leg.bounded = true;
        leg.depth = (int16_t)-depth_above(vm->view.cpu, pursuit->floor);
    }
    return leg;
}

static bool finishes_line(struct vm *vm, const struct vm_leg_end *end) {
    struct pursuit *pursuit = &vm->pursuit;
    if (end->scans > 0)
        pursuit->walk.row = NULL;
    if (is_passing(vm))
        return false;
    if (pursuit->resumes_over && lines_is_own_code(vm->program, vm->view.cpu->pc)) {
        pursuit->unit = VM_OVER;
        pursuit->resumes_over = false;
    }
    pursuit->floor = vm->view.cpu->depth;
    return lines_follow(vm, &pursuit->walk);
}

static bool finishes_unit(struct vm *vm, const struct vm_leg_end *end) {
    switch (vm->pursuit.unit) {
    case VM_LINE:
    case VM_OVER: return finishes_line(vm, end);
    case VM_OVER_INSTRUCTION:
    case VM_OUT: return !is_passing(vm);
    case VM_SCAN: return end->scans > 0;
    case VM_UNTIL: return vm->view.cpu->pc == vm->pursuit.address;
    default: return false;
    }
}

enum vm_progress run_judge(struct vm *vm, const struct vm_leg_end *end, struct stop *stop) {
    struct pursuit *pursuit = &vm->pursuit;
    bool moved = end->steps > 0;
    bool at_new_place = moved || pursuit->break_at_start;
    pursuit->break_at_start = false;
    pursuit->under_way = true;
    vm->left_start |= at_new_place;

    if (vm->now.ended != ISA_GO)
        return stop_for(vm, VM_REASON_HALT);
    if (end->stop == ISA_INPUT) {
        vm_set_status(vm, VM_WAITING, VM_REASON_INPUT);
        return VM_STOPPED;
    }

    // Breakpoints are tested even if a watchpoint has stopped the VM, so that they count and log.
    if (at_new_place && pursuit->unit != VM_SEEK)
        hit_code(vm, stop);
    if (stop->breakpoint)
        return run_stop(vm, stop);

    if (moved && finishes_unit(vm, end)) {
        if (--pursuit->count == 0)
            return stop_for(vm, pursuit->unit == VM_UNTIL ? VM_REASON_UNTIL : VM_REASON_STEP);
        start_unit(vm);
    }
    return vm->now.steps >= pursuit->end_step ? stop_for(vm, pursuit->end_reason) : VM_MORE;
}

// Closes a streak of polls, and says whether the guest did little else during it.
static bool only_polls(struct vm *vm) {
    struct pursuit *pursuit = &vm->pursuit;
    bool idle = vm->now.steps - pursuit->streak.steps <= POLL_STREAK * IDLE_POLL_GAP &&
                vm->now.scans == pursuit->streak.scans &&
                vm->console.marks.printed == pursuit->streak.printed;
    vm->runner.polls = 0;
    pursuit->streak.steps = vm->now.steps;
    pursuit->streak.scans = vm->now.scans;
    pursuit->streak.printed = vm->console.marks.printed;
    return idle && vm->now.steps >= history_last_step(vm) &&
           pursuit->end_step - vm->now.steps > NEAR_END_STEPS;
}

static enum vm_progress advance_forwards(struct vm *vm) {
    struct runner *runner = &vm->runner;
    if (vm->pursuit.unit == VM_SEEK)
        history_approach(vm, vm->pursuit.end_step);
    if (vm->now.steps >= vm->pursuit.end_step || vm->now.ended != ISA_GO)
        return stop_for(vm, vm->pursuit.end_reason);

    runner->output_end = vm->console.marks.printed + VM_SLICE_OUTPUT;
    while (runner->spent < runner->budget && vm->console.marks.printed <= runner->output_end) {
        struct vm_leg leg = vm_plan(vm);
        struct stop stop = {VM_REASON_RUN};
        struct vm_leg_end end = execute_leg(vm, &leg, &stop);
        if (run_judge(vm, &end, &stop) == VM_STOPPED)
            return VM_STOPPED;
        if (runner->paced && (end.stop == ISA_SLEEP || end.stop == ISA_SCAN))
            return VM_SLEEPS;
        if (runner->polls >= POLL_STREAK && only_polls(vm))
            return VM_POLLS;
    }
    return VM_MORE;
}

enum vm_progress vm_advance(struct vm *vm, struct vm_slice *slice) {
    slice->spent = 0;
    if (vm->status != VM_RUNNING)
        return VM_STOPPED;

    struct runner *runner = &vm->runner;
    runner->budget = slice->budget;
    runner->spent = 0;
    runner->output_end = UINT64_MAX;
    runner->paced = slice->paced && !vm->pursuit.reverse && vm->pursuit.unit != VM_SEEK;
    enum vm_progress progress = vm->pursuit.reverse ? reverse_advance(vm) : advance_forwards(vm);
    slice->spent = runner->spent;
    return progress;
}
