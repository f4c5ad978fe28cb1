#include "engine/hit.h"

#include <string.h>

#include "engine/expression.h"
#include "engine/state.h"

enum {
    FRAME_COST = 8
};

// Expands a log message, or in a dry evaluation only checks it. A value that cannot be had shows as
// the reason why.
static void expand(struct evaluation *evaluation, struct buffer *out) {
    while (*evaluation->next && !evaluation->failed) {
        char next = *evaluation->next++;
        if ((next == '{' || next == '}') && *evaluation->next == next) {
            evaluation->next++;
        } else if (next == '{') {
            struct operand operand = expression_before(evaluation, '}');
            if (!evaluation->dry && !evaluation->failed)
                show_value(evaluation->vm, operand, out);
            continue;
        }
        buffer_append(out, (unsigned char)next < ' ' ? " " : &next, 1);
    }
    if (evaluation->failed)
        buffer_printf(out, "<%s>", evaluation->error->message);
}

static void start_check(struct evaluation *evaluation, const struct vm *vm, const char *text,
                        const struct location *location, struct vm_error *error) {
    evaluation_start(evaluation, vm, text, 0, error);
    evaluation->dry = true;
    if (location->address_count > 0)
        evaluation->pc = location->addresses[0];
    else
        evaluation->globals_only = !location->function;
}

bool hit_check(const struct vm *vm, const struct vm_break_request *request,
               const struct location *location, struct vm_error *error) {
    struct evaluation evaluation = {0};
    if (request->condition) {
        start_check(&evaluation, vm, request->condition, location, error);
        operand_is_true(&evaluation, expression_whole(&evaluation));
    }
    if (request->log && !evaluation.failed) {
        struct buffer unused = {0};
        start_check(&evaluation, vm, request->log, location, error);
        expand(&evaluation, &unused);
        buffer_free(&unused);
    }
    return !evaluation.failed;
}

static void start_at_hit(struct evaluation *evaluation, const struct vm *vm, const char *text,
                         const struct break_entry *entry, size_t frame, struct vm_error *error) {
    evaluation_start(evaluation, vm, text, frame, error);
    evaluation->globals_only =
        entry->shown.request.kind != VM_BREAK_CODE && !entry->location.function;
}

static void log_message(struct vm *vm, const struct break_entry *entry, size_t frame) {
    struct buffer *log = &vm->breaks.log;
    size_t before = log->size;
    if (vm->breaks.dropped_logs == 0) {
        struct evaluation evaluation;
        struct vm_error error;
        start_at_hit(&evaluation, vm, entry->shown.request.log, entry, frame, &error);
        expand(&evaluation, log);
        buffer_append_text(log, "\n");
        vm->runner.spent += evaluation.cost + (log->size - before) * FRAME_COST;
    }
    if (vm->breaks.dropped_logs > 0 || log->failed || log->size > VM_MAX_LOG_BYTES) {
        log->failed = false;
        buffer_truncate(log, before);
        vm->breaks.dropped_logs++;
    }
}

// Whether the entry stops the VM. If so, and it is the first to, `stop` says so.
static bool triggers(struct vm *vm, struct break_entry *entry, size_t frame, struct stop *stop) {
    const struct vm_break_request *request = &entry->shown.request;
    bool forwards = !vm->pursuit.reverse;
    if (request->log && !forwards)
        return false;

    struct stop own = {request->kind == VM_BREAK_CODE ? VM_REASON_BREAKPOINT : VM_REASON_WATCHPOINT,
                       entry->shown.id};
    if (request->condition) {
        struct evaluation evaluation;
        start_at_hit(&evaluation, vm, request->condition, entry, frame, &own.error);
        bool holds = operand_is_true(&evaluation, expression_whole(&evaluation));
        vm->runner.spent += evaluation.cost;
        if (evaluation.failed)
            own.reason = VM_REASON_CONDITION_ERROR;
        else if (!holds)
            return false;
    }
    if (forwards && own.reason != VM_REASON_CONDITION_ERROR) {
        if (++entry->shown.hits < request->hit_count)
            return false;
        if (request->log) {
            log_message(vm, entry, frame);
            return false;
        }
    }
    if (stop->breakpoint)
        return false;
    *stop = own;
    return true;
}

static bool is_at(const struct break_entry *entry, uint16_t pc) {
    for (size_t i = 0; break_is_active(entry) && i < entry->location.address_count; i++)
        if (entry->location.addresses[i] == pc)
            return true;
    return false;
}

void hit_code(struct vm *vm, struct stop *stop) {
    for (size_t i = 0; i < vm->breaks.count; i++)
        if (is_at(&vm->breaks.entries[i], vm->view.cpu->pc))
            triggers(vm, &vm->breaks.entries[i], 0, stop);
    vm->runner.spent += vm->breaks.count;
}

bool hit_code_evaluates(const struct vm *vm) {
    for (size_t i = 0; i < vm->breaks.count; i++) {
        const struct break_entry *entry = &vm->breaks.entries[i];
        const struct vm_break_request *request = &entry->shown.request;
        if ((request->condition || request->log) && is_at(entry, vm->view.cpu->pc))
            return true;
    }
    return false;
}

bool hit_touch(struct vm *vm, uint8_t space, uint16_t address, enum vm_access access) {
    struct break_table *table = &vm->breaks;
    for (size_t i = 0; i < table->count; i++) {
        struct break_entry *entry = &table->entries[i];
        const struct vm_breakpoint *shown = &entry->shown;
        if (shown->space != space || (uint32_t)(address - shown->address) >= shown->length ||
            !break_is_active(entry))
            continue;

        // Even a write that is no hit ends the leg, so that the bytes are copied again.
        enum vm_break_kind kind = shown->request.kind;
        table->stale |= access == VM_WRITES;
        if ((entry->touched && entry->touched_address <= address) ||
            (kind != VM_BREAK_ACCESS && (kind == VM_BREAK_READ) != (access == VM_READS)))
            continue;
        entry->touched = table->touched = true;
        entry->touched_address = address;
    }
    return table->touched || table->stale;
}

// Finds the frame that a watched local variable lives in. False while there is none: its memory
// then belongs to something else.
static bool find_frame(struct vm *vm, const struct location *location, size_t *index) {
    struct isa_frame frames[VM_MAX_FRAMES];
    size_t count = evaluation_frames(vm, frames, VM_MAX_FRAMES);
    vm->runner.spent += count * FRAME_COST;
    for (*index = 0; *index < count; ++*index) {
        uint16_t pc = frames[*index].pc - (*index > 0);
        if (frames[*index].base == location->frame_base &&
            program_function_at(vm->program, pc) == location->function)
            return true;
    }
    return false;
}

// Fills in a watchpoint's access: for a number its value, and else the byte that was touched or
// first changed. Gives whether that changed.
static bool describe_access(const struct vm *vm, const struct break_entry *entry,
                            struct stop *access) {
    const struct vm_breakpoint *shown = &entry->shown;
    const struct operand *watched = &entry->location.watched;
    const uint8_t *before = entry->seen.data;
    const uint8_t *after = vm->view.spaces[shown->space] + shown->address;
    bool changed = memcmp(before, after, shown->length) != 0;
    access->space = shown->space;
    access->address = entry->touched_address;
    access->pc = vm->breaks.access_pc;
    if (operand_is_scalar(watched) && type_size(vm, watched->type) == shown->length) {
        access->before = operand_decode(vm, watched, before).number;
        access->after = operand_decode(vm, watched, after).number;
        return operand_kind(watched) == PROGRAM_BIT ? access->before != access->after : changed;
    }

    size_t at = changed ? 0 : entry->touched_address - shown->address;
    while (changed && before[at] == after[at])
        at++;
    access->address = shown->address + at;
    access->before = before[at];
    access->after = after[at];
    return changed;
}

static void judge_watch(struct vm *vm, struct break_entry *entry, struct stop *stop) {
    struct stop access;
    bool changed = describe_access(vm, entry, &access);
    size_t frame = 0;
    vm->runner.spent += entry->shown.length / BYTES_PER_STEP;
    if (!changed && entry->shown.request.kind == VM_BREAK_CHANGE)
        return;
    if (entry->location.function && !find_frame(vm, &entry->location, &frame))
        return;
    if (!triggers(vm, entry, frame, stop))
        return;
    stop->space = access.space;
    stop->address = access.address;
    stop->pc = access.pc;
    stop->before = access.before;
    stop->after = access.after;
}

void hit_watches(struct vm *vm, const struct vm_leg_end *end, struct stop *stop) {
    if (!vm->breaks.touched)
        return;
    for (size_t i = 0; i < vm->breaks.count; i++) {
        struct break_entry *entry = &vm->breaks.entries[i];
        if (entry->touched && end->stop < ISA_FAULT)
            judge_watch(vm, entry, stop);
        entry->touched = false;
    }
    vm->breaks.touched = false;
}
