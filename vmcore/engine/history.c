#include "engine/history.h"

#include <stdlib.h>
#include <string.h>

#include "engine/state.h"

enum {
    BLOCK_SIZE = 1024,
    MAX_CHECKPOINTS = 64,
    CHECKPOINT_WORK = 1 << 20, // about ten milliseconds to replay on a plain core
    NEARBY_STEPS = 4096,       // checkpoints this close to the present are worth about the same
    LOG_PARTS = 8,             // a checkpoint is taken as each such part of the budget is logged
};

// Checkpoints share the blocks that did not change between them. They are compared when one is
// taken, so that a store costs a run loop nothing.
struct block {
    uint32_t users;
    uint8_t bytes[BLOCK_SIZE];
};

struct checkpoint {
    struct moment moment;
    struct console_marks marks;
    uint64_t log_next;
    struct block *blocks[]; // NULL: zeros
};

enum event_kind {
    EVENT_CPU,
    EVENT_INPUT,
    EVENT_WRITE,
};

// In the log, `size` bytes follow it: the moment, the console's marks, or what was written.
struct event {
    uint64_t step;
    uint32_t size;
    uint16_t address;
    uint8_t space;
    uint8_t kind;
};

static size_t block_count(const struct vm *vm) {
    return vm->isa->space_count * (TUNED_SPACE_SIZE / BLOCK_SIZE);
}

static size_t checkpoint_size(const struct vm *vm) {
    return sizeof(struct checkpoint) + block_count(vm) * sizeof(struct block *);
}

static uint64_t step_of(const struct history *history, size_t index) {
    return history->checkpoints[index]->moment.steps;
}

// How many checkpoints are not after `step`.
static size_t count_up_to(const struct history *history, uint64_t step) {
    size_t count = history->count;
    while (count > 0 && step_of(history, count - 1) > step)
        count--;
    return count;
}

static void free_checkpoint(struct vm *vm, struct checkpoint *checkpoint) {
    for (size_t i = 0; i < block_count(vm); i++) {
        struct block *block = checkpoint->blocks[i];
        if (block && --block->users == 0) {
            free(block);
            vm->history.checkpoint_bytes -= sizeof(struct block);
        }
    }
    free(checkpoint);
    vm->history.checkpoint_bytes -= checkpoint_size(vm);
}

static void remove_checkpoint(struct vm *vm, size_t index) {
    struct history *history = &vm->history;
    struct checkpoint **slot = &history->checkpoints[index];
    free_checkpoint(vm, *slot);
    memmove(slot, slot + 1, (--history->count - index) * sizeof *slot);
}

void history_clear(struct vm *vm) {
    struct history *history = &vm->history;
    while (history->count > 0)
        remove_checkpoint(vm, history->count - 1);
    free(history->checkpoints);
    buffer_free(&history->log);
    *history = (struct history){0};
}

uint64_t history_first_step(const struct vm *vm) {
    return vm->history.count > 0 ? step_of(&vm->history, 0) : vm->now.steps;
}

uint64_t history_last_step(const struct vm *vm) {
    return vm->history.count > 0 ? vm->history.last_step : vm->now.steps;
}

size_t history_footprint(const struct vm *vm) {
    return vm->history.checkpoint_bytes + vm->history.log.capacity;
}

static bool block_holds(const struct block *block, const uint8_t *bytes) {
    return block ? memcmp(block->bytes, bytes, BLOCK_SIZE) == 0 : memory_is_zero(bytes, BLOCK_SIZE);
}

// NULL if memory ran out.
static struct checkpoint *capture(struct vm *vm, const struct checkpoint *previous) {
    struct checkpoint *checkpoint = calloc(1, checkpoint_size(vm));
    if (!checkpoint)
        return NULL;
    vm->history.checkpoint_bytes += checkpoint_size(vm);
    checkpoint->moment = vm->now;
    checkpoint->marks = vm->console.marks;
    checkpoint->log_next = vm->history.log_next;

    memory_survey(&vm->memory, vm->isa);
    for (size_t i = 0; i < block_count(vm); i++) {
        if (!(vm->memory.used & memory_page_bit(i * BLOCK_SIZE)))
            continue;
        const uint8_t *bytes = vm->memory.bytes + i * BLOCK_SIZE;
        struct block *block = previous ? previous->blocks[i] : NULL;
        if (!block_holds(block, bytes)) {
            block = malloc(sizeof *block);
            if (!block) {
                free_checkpoint(vm, checkpoint);
                return NULL;
            }
            vm->history.checkpoint_bytes += sizeof *block;
            block->users = 0;
            memcpy(block->bytes, bytes, BLOCK_SIZE);
        }
        if (block)
            block->users++;
        checkpoint->blocks[i] = block;
    }
    return checkpoint;
}

// The checkpoint whose loss leaves the smallest gap for its distance from the present. So they lie
// close together where the user is, and ever further apart away from there.
static size_t least_useful(const struct vm *vm, size_t candidates_end) {
    const struct history *history = &vm->history;
    size_t best = 1;
    double best_loss = 0;
    for (size_t i = 1; i < candidates_end; i++) {
        uint64_t step = step_of(history, i);
        uint64_t next = i + 1 < history->count ? step_of(history, i + 1) : history->last_step;
        uint64_t distance = step < vm->now.steps ? vm->now.steps - step : step - vm->now.steps;
        double loss = (double)(next - step_of(history, i - 1)) / (double)(distance + NEARBY_STEPS);
        if (i == 1 || loss < best_loss) {
            best = i;
            best_loss = loss;
        }
    }
    return best;
}

// The events and the consumed input that are kept from `checkpoint` on.
static size_t logged_since(const struct vm *vm, const struct checkpoint *checkpoint) {
    const struct history *history = &vm->history;
    return (history->log_first + history->log.size - checkpoint->log_next) +
           (vm->console.marks.taken - checkpoint->marks.taken);
}

static void release_log(struct vm *vm) {
    struct history *history = &vm->history;
    const struct checkpoint *first = history->checkpoints[0];
    buffer_consume(&history->log, first->log_next - history->log_first);
    history->log_first = first->log_next;
    console_release_input(&vm->console, first->marks.taken);
}

// Thins the checkpoints, and gives up the oldest only when that cannot help. Looking at the past
// never shortens it.
static void keep_to_budget(struct vm *vm) {
    struct history *history = &vm->history;
    size_t budget = vm->settings.history_bytes;
    bool in_past = vm->now.steps < history->last_step;
    while (history->count > 1) {
        size_t logged = logged_since(vm, history->checkpoints[0]);
        if (history->count <= MAX_CHECKPOINTS && history->checkpoint_bytes + logged <= budget)
            break;
        if (in_past)
            remove_checkpoint(vm, least_useful(vm, history->count));
        else if (history->count > 2 && logged <= budget / 2)
            remove_checkpoint(vm, least_useful(vm, history->count - 1));
        else
            remove_checkpoint(vm, 0);
    }
    release_log(vm);
}

void history_mark(struct vm *vm) {
    struct history *history = &vm->history;
    history->due_work = vm->now.work + CHECKPOINT_WORK;
    size_t index = count_up_to(history, vm->now.steps);
    struct checkpoint **checkpoints =
        reallocarray(history->checkpoints, history->count + 1, sizeof *checkpoints);
    if (!checkpoints)
        return;
    history->checkpoints = checkpoints;
    struct checkpoint *checkpoint = capture(vm, index > 0 ? checkpoints[index - 1] : NULL);
    if (!checkpoint)
        return;

    memmove(&checkpoints[index + 1], &checkpoints[index],
            (history->count++ - index) * sizeof *checkpoints);
    checkpoints[index] = checkpoint;
    if (index > 0 && step_of(history, index - 1) == vm->now.steps)
        remove_checkpoint(vm, index - 1);
    if (history->last_step < vm->now.steps)
        history->last_step = vm->now.steps;
    keep_to_budget(vm);
}

// False at the end of the log.
static bool next_event(const struct history *history, struct event *event) {
    size_t at = history->log_next - history->log_first;
    if (at == history->log.size)
        return false;
    memcpy(event, history->log.data + at, sizeof *event);
    return true;
}

uint64_t history_depart(struct vm *vm) {
    struct history *history = &vm->history;
    if (vm->settings.history_bytes == 0)
        return UINT64_MAX;

    if (vm->now.work >= history->due_work) {
        size_t count = count_up_to(history, vm->now.steps);
        if (count > 0)
            history->due_work = history->checkpoints[count - 1]->moment.work + CHECKPOINT_WORK;
        if (vm->now.work >= history->due_work)
            history_mark(vm);
    }

    uint64_t room = history->due_work - vm->now.work;
    if (vm->now.steps < history->last_step)
        room = lesser(room, history->last_step - vm->now.steps);
    struct event event;
    return next_event(history, &event) ? lesser(room, event.step - vm->now.steps) : room;
}

static void apply(struct vm *vm, const struct event *event, const uint8_t *data) {
    if (event->kind == EVENT_CPU)
        memcpy(&vm->now, data, sizeof vm->now);
    else if (event->kind == EVENT_INPUT)
        memcpy(&vm->console.marks, data, sizeof vm->console.marks);
    else
        vm_store(vm, event->space, event->address, data, event->size);
}

void history_arrive(struct vm *vm) {
    struct history *history = &vm->history;
    if (history->last_step < vm->now.steps)
        history->last_step = vm->now.steps;

    struct event event;
    while (next_event(history, &event) && event.step == vm->now.steps) {
        history->log_next += sizeof event;
        apply(vm, &event, history->log.data + (history->log_next - history->log_first));
        history->log_next += event.size;
        vm->runner.spent += 1 + event.size / BYTES_PER_STEP;
    }
}

static void log_event(struct vm *vm, struct event event, const void *data) {
    struct history *history = &vm->history;
    console_drop_future(&vm->console);
    counts_drop_future(vm);
    recording_drop_future(vm);
    if (history->count == 0) {
        console_release_input(&vm->console, vm->console.marks.taken);
        return;
    }

    while (step_of(history, history->count - 1) > vm->now.steps)
        remove_checkpoint(vm, history->count - 1);
    history->last_step = event.step = vm->now.steps;
    buffer_truncate(&history->log, history->log_next - history->log_first);
    buffer_append(&history->log, &event, sizeof event);
    buffer_append(&history->log, data, event.size);
    history->log_next = history->log_first + history->log.size;

    size_t budget = vm->settings.history_bytes;
    if (history->log.failed)
        history_clear(vm);
    else if (logged_since(vm, history->checkpoints[history->count - 1]) > budget / LOG_PARTS)
        history_mark(vm);
    else
        keep_to_budget(vm);
}

void history_log_cpu(struct vm *vm) {
    log_event(vm, (struct event){.kind = EVENT_CPU, .size = sizeof vm->now}, &vm->now);
}

void history_log_input(struct vm *vm) {
    struct event event = {.kind = EVENT_INPUT, .size = sizeof vm->console.marks};
    log_event(vm, event, &vm->console.marks);
}

void history_log_write(struct vm *vm, uint8_t space, uint16_t address, uint32_t size) {
    struct event event = {.kind = EVENT_WRITE, .space = space, .address = address, .size = size};
    log_event(vm, event, vm->view.spaces[space] + address);
}

uint64_t history_checkpoint_before(const struct vm *vm, uint64_t step) {
    return step_of(&vm->history, count_up_to(&vm->history, step) - 1);
}

static void restore(struct vm *vm, const struct checkpoint *checkpoint) {
    static const struct block zeros;
    memory_survey(&vm->memory, vm->isa);
    for (size_t i = 0; i < block_count(vm); i++) {
        size_t offset = i * BLOCK_SIZE;
        const struct block *block = checkpoint->blocks[i] ? checkpoint->blocks[i] : &zeros;
        if (!(vm->memory.used & memory_page_bit(offset)))
            continue;
        if (!block_holds(block, vm->memory.bytes + offset))
            vm_store(vm, offset / TUNED_SPACE_SIZE, offset % TUNED_SPACE_SIZE, block->bytes,
                     BLOCK_SIZE);
        vm->runner.spent += BLOCK_SIZE / BYTES_PER_STEP;
    }
    vm->now = checkpoint->moment;
    console_move(&vm->console, &checkpoint->marks);
    vm->history.log_next = checkpoint->log_next;
    vm->history.due_work = vm->now.work + CHECKPOINT_WORK;
    history_arrive(vm);
}

void history_approach(struct vm *vm, uint64_t step) {
    size_t count = count_up_to(&vm->history, step);
    if (count == 0)
        return;

    // A leap forwards must not pass anything that is still to be printed, counted or sampled.
    const struct checkpoint *checkpoint = vm->history.checkpoints[count - 1];
    bool can_leap = checkpoint->moment.steps > vm->now.steps &&
                    checkpoint->marks.printed <= vm->console.output_end &&
                    checkpoint->moment.steps <= counts_next_step(vm) &&
                    recording_reaches(vm, checkpoint->moment.scans);
    if (step < vm->now.steps || can_leap)
        restore(vm, checkpoint);
}
