#include "engine/inspect.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "engine/expression.h"
#include "engine/state.h"

enum {
    NUMBERED_NAME_SIZE = 32
};

size_t vm_frames(const struct vm *vm, struct vm_frame *frames) {
    struct isa_frame found[VM_MAX_FRAMES];
    size_t count = evaluation_frames(vm, found, VM_MAX_FRAMES);
    for (size_t i = 0; i < count; i++) {
        uint16_t inside = found[i].pc - (i > 0);
        const struct program_symbol *function = program_function_at(vm->program, inside);
        frames[i] = (struct vm_frame){
            found[i].pc,
            function ? function : program_label_before(vm->program, inside),
            program_line_at(vm->program, inside),
        };
    }
    return count;
}

static uint32_t count_children(const struct vm *vm, const struct operand *operand, int64_t number) {
    enum program_type_kind kind = operand_kind(operand);
    if (kind == PROGRAM_ARRAY || kind == PROGRAM_STRUCT || kind == PROGRAM_UNION)
        return type_length(operand->type);
    if (kind != PROGRAM_POINTER || number == 0)
        return 0;
    enum program_type_kind target = type_kind(type_target(vm, operand->type));
    return target != PROGRAM_VOID && target != PROGRAM_CODE;
}

// Fails the evaluation if the value cannot be read, but describes it even so.
static void describe(struct evaluation *evaluation, struct operand operand,
                     struct vm_value *value) {
    const struct vm *vm = evaluation->vm;
    struct vm_error error;
    *value = (struct vm_value){.size = type_size(vm, operand.type), .role = operand.role};
    if (operand.home == IN_MEMORY) {
        value->in_memory = vm_check_range(vm, operand.space, operand.number, 1, &error);
        value->space = operand.space;
        value->address = operand.number;
        if (!value->in_memory)
            evaluation_fail(evaluation, "%s", error.message);
    }
    if (operand_is_scalar(&operand) || operand_kind(&operand) == PROGRAM_VOID) {
        value->number = operand_value(evaluation, operand).number;
        value->scalar = !evaluation->failed;
        value->assignable = value->scalar && operand.home != IN_NOTHING;
    }
    value->child_count = evaluation->failed ? 0 : count_children(vm, &operand, value->number);

    struct buffer text = {0};
    type_name(operand.type, &text);
    vm_fit_text(value->type, sizeof value->type, buffer_text(&text));
    buffer_truncate(&text, 0);
    show_value(vm, operand, &text);
    vm_fit_text(value->text, sizeof value->text, buffer_text(&text));
    if (text.failed && !evaluation->failed)
        evaluation->failed = !vm_out_of_memory(evaluation->error);
    buffer_free(&text);
}

bool vm_evaluate(const struct vm *vm, const char *expression, size_t frame, struct vm_value *value,
                 struct vm_error *error) {
    struct evaluation evaluation;
    evaluation_start(&evaluation, vm, expression, frame, error);
    struct operand operand = expression_whole(&evaluation);
    if (!evaluation.failed)
        describe(&evaluation, operand, value);
    return !evaluation.failed;
}

static bool fits(const struct vm *vm, const struct operand *target, int64_t value) {
    uint32_t size = type_size(vm, target->type);
    if (operand_kind(target) == PROGRAM_BIT)
        return value == 0 || value == 1;
    if (operand_kind(target) == PROGRAM_FLOAT || size >= sizeof value)
        return true;
    int64_t limit = (int64_t)1 << 8 * size;
    return value >= -limit / 2 && value < limit;
}

static uint64_t bits_of(const struct operand *target, int64_t value) {
    if (operand_kind(target) != PROGRAM_FLOAT)
        return (uint64_t)value;
    float real = (float)value;
    uint32_t word;
    memcpy(&word, &real, sizeof word);
    return word;
}

// Finds the target and tries the value on it. A register's goes straight into `cpu`.
static bool prepare(const struct vm *vm, const struct vm_assignment *assignment, size_t frame,
                    struct operand *target, struct isa_cpu *cpu, struct vm_error *error) {
    struct evaluation evaluation;
    evaluation_start(&evaluation, vm, assignment->target, frame, error);
    *target = expression_whole(&evaluation);
    if (!evaluation.failed && (target->home == IN_NOTHING || !operand_is_scalar(target)))
        return vm_fail(error, VM_BAD_VALUE, "'%s' cannot be given a number", assignment->target);
    operand_value(&evaluation, *target);
    if (evaluation.failed)
        return false;

    bool taken = fits(vm, target, assignment->value);
    if (taken && target->home == IN_REGISTER) {
        uint64_t mask = ((uint64_t)1 << 8 * target->reg->size) - 1;
        taken = isa_set(cpu, target->reg, (int64_t)(bits_of(target, assignment->value) & mask));
    }
    return taken || vm_fail(error, VM_BAD_VALUE, "%" PRId64 " does not fit in '%s'",
                            assignment->value, assignment->target);
}

static void store(struct vm *vm, const struct operand *target, int64_t value,
                  struct vm_error *error) {
    uint64_t bits = bits_of(target, value);
    uint8_t bytes[sizeof bits];
    size_t size = lesser(type_size(vm, target->type), sizeof bytes);
    bool big_endian = target->type.pointers == 0 && target->type.base->big_endian;
    if (operand_kind(target) == PROGRAM_BIT) {
        unsigned mask = 1U << target->bit % 8;
        bits = (vm->view.spaces[target->space][target->number] & ~mask) | (value ? mask : 0);
    }
    for (size_t i = 0; i < size; i++)
        bytes[big_endian ? size - 1 - i : i] = (uint8_t)(bits >> 8 * i);
    vm_write(vm, target->space, target->number, bytes, size, error);
}

bool vm_assign(struct vm *vm, const struct vm_assignment *assignments, size_t count, size_t frame,
               struct vm_error *error) {
    struct operand *targets = calloc(count + 1, sizeof *targets);
    if (!targets)
        return vm_out_of_memory(error);

    union isa_any_cpu state = vm->now.state;
    bool sets_register = false;
    bool ready = true;
    for (size_t i = 0; ready && i < count; i++) {
        ready = prepare(vm, &assignments[i], frame, &targets[i], &state.cpu, error);
        sets_register |= targets[i].home == IN_REGISTER;
    }
    if (ready && sets_register)
        ready = vm_set_cpu(vm, &state.cpu, error);
    for (size_t i = 0; ready && i < count; i++)
        if (targets[i].home == IN_MEMORY)
            store(vm, &targets[i], assignments[i].value, error);
    free(targets);
    return ready;
}

struct visit {
    struct evaluation evaluation;
    vm_value_visitor *visitor;
    void *context;
};

// A value that cannot be read is still listed, with the reason as its text.
static void offer(const struct visit *visit, const char *name, const char *expression,
                  struct operand operand) {
    struct vm_error ignored;
    struct evaluation evaluation = visit->evaluation;
    struct vm_value value;
    evaluation.error = &ignored;
    describe(&evaluation, operand, &value);
    visit->visitor(visit->context, name, expression, &value);
}

static bool belongs(const struct program_variable *variable, enum vm_scope scope,
                    bool wants_arguments) {
    bool is_io = variable->role == PROGRAM_INPUT || variable->role == PROGRAM_OUTPUT;
    if (variable->role == PROGRAM_HIDDEN || (variable->role == PROGRAM_ARGUMENT) != wants_arguments)
        return false;
    if (is_io || scope == VM_IO)
        return is_io && scope == VM_IO;
    return (variable->scope_size == 0) == (scope == VM_GLOBALS);
}

// A global that a local hides needs `::` before its name.
static void offer_hidden(const struct visit *visit, const char *name, struct operand operand) {
    struct buffer expression = {0};
    buffer_printf(&expression, "::%s", name);
    offer(visit, name, buffer_text(&expression), operand);
    buffer_free(&expression);
}

// Gives how many there were.
static size_t offer_variables(struct visit *visit, enum vm_scope scope, bool arguments) {
    const struct program *program = visit->evaluation.vm->program;
    size_t count = 0;
    for (size_t i = 0; program && i < program->variable_count; i++) {
        const struct program_variable *variable = &program->variables[i];
        if (!belongs(variable, scope, arguments))
            continue;
        if (names_is_visible(&visit->evaluation, variable)) {
            offer(visit, variable->name, variable->name,
                  names_variable(&visit->evaluation, variable));
            count++;
        } else if (variable->scope_size == 0) {
            offer_hidden(visit, variable->name, names_variable(&visit->evaluation, variable));
        }
    }
    return count;
}

static void offer_numbered(const struct visit *visit, const char *kind, uint32_t number,
                           struct operand operand) {
    char expression[NUMBERED_NAME_SIZE];
    snprintf(expression, sizeof expression, "$%s%u", kind, number);
    offer(visit, expression + 1, expression, operand);
}

static void offer_slots(const struct visit *visit) {
    struct isa_frame frame = evaluation_frame(&visit->evaluation);
    for (uint32_t i = 0; i < lesser(frame.slots.count, VM_MAX_CHILDREN); i++) {
        struct operand operand = names_cell(&frame.slots, i);
        if (i < frame.argument_count) {
            operand.role = PROGRAM_ARGUMENT;
            offer_numbered(visit, "arg", i, operand);
        } else {
            offer_numbered(visit, "local", i - frame.argument_count, operand);
        }
    }
}

static void offer_operands(const struct visit *visit) {
    const struct vm *vm = visit->evaluation.vm;
    struct isa_cells cells =
        vm->isa->operands ? vm->isa->operands(&vm->view) : (struct isa_cells){0};
    for (uint32_t i = 0; i < lesser(cells.count, VM_MAX_CHILDREN); i++)
        offer_numbered(visit, "stack", i, names_cell(&cells, cells.count - 1 - i));
}

bool vm_each_variable(const struct vm *vm, enum vm_scope scope, size_t frame,
                      vm_value_visitor *visit, void *context, struct vm_error *error) {
    struct visit each = {.visitor = visit, .context = context};
    evaluation_start(&each.evaluation, vm, "", frame, error);
    if (each.evaluation.failed)
        return false;
    if (scope == VM_OPERANDS) {
        offer_operands(&each);
        return true;
    }

    size_t count = offer_variables(&each, scope, true);
    count += offer_variables(&each, scope, false);
    if (scope == VM_LOCALS && count == 0)
        offer_slots(&each);
    for (size_t i = 0; scope == VM_IO && i < vm->isa->latch_count; i++) {
        const struct isa_latch *latch = &vm->isa->latches[i];
        offer(&each, latch->name, latch->name, names_latch(latch));
    }
    return true;
}

// Whether a postfix operator can follow the text without brackets round it.
static bool is_postfix(const char *text) {
    for (; *text; text++) {
        if (text[0] == '-' && text[1] == '>')
            text++;
        else if (!is_word_character(*text) && !strchr("$.[]", *text))
            return false;
    }
    return true;
}

static bool offer_child(struct visit *visit, struct operand whole, uint32_t index) {
    struct evaluation *evaluation = &visit->evaluation;
    const struct vm *vm = evaluation->vm;
    const char *format = is_postfix(evaluation->text) ? "%s" : "(%s)";
    struct buffer expression = {0};
    struct operand child;
    size_t name_at = 0;
    buffer_append_text(&expression, operand_kind(&whole) == PROGRAM_POINTER ? "*" : "");
    buffer_printf(&expression, format, evaluation->text);
    if (operand_kind(&whole) == PROGRAM_POINTER) {
        child = operand_target(evaluation, whole);
    } else if (operand_kind(&whole) == PROGRAM_ARRAY) {
        child = operand_element(vm, operand_target(evaluation, whole), index);
        name_at = expression.size;
        buffer_printf(&expression, "[%u]", index);
    } else {
        const struct program_member *member =
            &vm->program->members[whole.type.base->first_member + index];
        child = operand_member(vm, whole, member);
        name_at = expression.size + 1;
        buffer_printf(&expression, ".%s", member->name);
    }

    bool named = !expression.failed || vm_out_of_memory(evaluation->error);
    if (named)
        offer(visit, buffer_text(&expression) + name_at, buffer_text(&expression), child);
    buffer_free(&expression);
    return named;
}

bool vm_each_child(const struct vm *vm, const char *expression, size_t frame, uint32_t first,
                   uint32_t count, vm_value_visitor *visit, void *context, struct vm_error *error) {
    struct visit each = {.visitor = visit, .context = context};
    struct vm_value value;
    evaluation_start(&each.evaluation, vm, expression, frame, error);
    struct operand whole = expression_whole(&each.evaluation);
    describe(&each.evaluation, whole, &value);
    if (each.evaluation.failed)
        return false;

    uint64_t end = lesser(first + lesser(count, VM_MAX_CHILDREN), value.child_count);
    for (uint32_t i = first; i < end; i++)
        if (!offer_child(&each, whole, i))
            return false;
    return true;
}
