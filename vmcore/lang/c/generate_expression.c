#include "lang/c/generate.h"

enum {
    SIGN_BIT = 15
};

void c_push(struct generator *g, const struct expression *value) {
    if (value->kind == EXPRESSION_ADDRESS && !c_is_operand(value)) {
        c_load_index(g, value);
        c_emit_bare(g, CFLEA_PUSHI);
    } else {
        c_load(g, value);
        c_emit_bare(g, CFLEA_PUSHA);
    }
}

// Where both sides have effects the left goes first, as it does in Micro-C.
static void load_binary(struct generator *g, const struct expression *binary) {
    const struct expression *left = binary->left;
    const struct expression *right = binary->right;
    enum operation operation = binary->operation;
    enum operation swapped = operation;
    struct operand popped = {CFLEA_POP};
    if (operation == OPERATION_SUBTRACT && c_is_constant(left, 0)) {
        c_load(g, right);
        c_emit_bare(g, CFLEA_NEG);
    } else if (c_is_operand(right) && !c_needs_runtime(binary)) {
        c_load(g, left);
        c_emit_operation(g, operation, binary->is_signed, c_operand(g, right));
    } else if (c_swap_operation(&swapped)) {
        if (!c_is_operand(left))
            c_push(g, left);
        c_load(g, right);
        c_emit_operation(g, swapped, binary->is_signed,
                         c_is_operand(left) ? c_operand(g, left) : popped);
    } else if (left->has_effects && right->has_effects) {
        c_push(g, left);
        c_push(g, right);
        c_emit(g, CFLEA_LD, (struct operand){CFLEA_STACK_OFFSET, .value = C_WORD});
        c_emit_operation(g, operation, binary->is_signed, popped);
        c_emit_stack(g, CFLEA_FREE, C_WORD);
    } else {
        c_push(g, right);
        c_load(g, left);
        c_emit_operation(g, operation, binary->is_signed, popped);
    }
}

// Whether c_load would leave INDEX alone.
static bool keeps_index(const struct generator *g, const struct expression *value) {
    struct operand unused;
    while ((value->kind == EXPRESSION_BINARY || value->kind == EXPRESSION_UPDATE) &&
           !c_needs_runtime(value) && c_is_simple(g, value->right, &unused))
        value = value->left;
    return c_is_simple(g, value, &unused);
}

static struct operand through_stack(const struct expression *place, enum cflea_mode mode) {
    return (struct operand){mode, place->is_byte, place->is_volatile};
}

static void assign(struct generator *g, const struct expression *assignment, bool wanted) {
    const struct expression *place = assignment->left;
    const struct expression *value = assignment->right;
    if (place->is_byte && value->kind == EXPRESSION_BINARY && value->operation == OPERATION_AND &&
        c_is_constant(value->right, UINT8_MAX))
        value = value->left;

    struct operand operand;
    if (c_is_operand(place)) {
        c_load(g, value);
        operand = c_operand(g, place);
    } else if (keeps_index(g, value)) {
        operand = c_operand(g, place);
        c_load(g, value);
    } else {
        c_push(g, place->left);
        c_load(g, value);
        operand = through_stack(place, CFLEA_THROUGH_POP);
    }
    c_emit(g, CFLEA_ST, operand);
    if (wanted && place->is_byte && c_upper_bound(value) > UINT8_MAX)
        c_emit(g, CFLEA_AND, c_immediate(UINT8_MAX));
}

static void make_truth(struct generator *g) {
    c_emit_bare(g, CFLEA_NOT);
    c_emit_bare(g, CFLEA_NOT);
}

// Leaves the new value in ACC, and gives the operand to store it with.
static struct operand load_updated(struct generator *g, const struct expression *update) {
    const struct expression *place = update->left;
    enum operation operation = update->operation;
    struct operand right;
    if (c_is_simple(g, update->right, &right) && !c_needs_runtime(update)) {
        struct operand operand = c_operand(g, place);
        c_emit(g, CFLEA_LD, operand);
        c_emit_operation(g, operation, false, right);
        return operand;
    }
    if (c_is_operand(place)) {
        load_binary(g, update);
        return c_operand(g, place);
    }
    c_push(g, place->left);
    if (c_swap_operation(&operation)) {
        c_load(g, update->right);
        c_emit_operation(g, operation, false, through_stack(place, CFLEA_THROUGH_TOP));
    } else {
        c_push(g, update->right);
        c_emit(g, CFLEA_LDI, (struct operand){CFLEA_STACK_OFFSET, .value = C_WORD});
        c_emit(g, CFLEA_LD, through_stack(place, CFLEA_AT_INDEX));
        c_emit_operation(g, operation, update->is_signed, (struct operand){CFLEA_POP});
    }
    return through_stack(place, CFLEA_THROUGH_POP);
}

static void update(struct generator *g, const struct expression *update, bool wanted) {
    struct operand operand = load_updated(g, update);
    if (update->left->type->kind == TYPE_BOOL)
        make_truth(g);
    c_emit(g, CFLEA_ST, operand);
    if (wanted && update->is_postfix)
        c_emit(g, update->operation == OPERATION_ADD ? CFLEA_SUB : CFLEA_ADD,
               c_immediate(update->right->value));
    else if (wanted && operand.is_byte)
        c_emit(g, CFLEA_AND, c_immediate(UINT8_MAX));
}

static void load_truth(struct generator *g, const struct expression *value) {
    c_load(g, value);
    if (c_upper_bound(value) > 1)
        make_truth(g);
}

static void load_logical(struct generator *g, const struct expression *logical) {
    struct instruction *end = c_new_label(g);
    bool is_and = logical->kind == EXPRESSION_AND;
    (is_and ? c_load : load_truth)(g, logical->left);
    c_emit_jump(g, is_and ? CFLEA_JZ : CFLEA_JNZ, end);
    load_truth(g, logical->right);
    c_place_label(g, end);
}

static void choose(struct generator *g, const struct expression *choice,
                   void (*take)(struct generator *g, const struct expression *value)) {
    struct instruction *other = c_new_label(g);
    struct instruction *end = c_new_label(g);
    c_branch(g, choice->condition, false, other);
    take(g, choice->left);
    c_emit_jump(g, CFLEA_JMP, end);
    c_place_label(g, other);
    take(g, choice->right);
    c_place_label(g, end);
}

void c_load(struct generator *g, const struct expression *value) {
    if (value->kind == EXPRESSION_ADDRESS && !c_is_operand(value)) {
        c_load_index(g, value);
        c_emit_bare(g, CFLEA_TIA);
        return;
    }
    switch (value->kind) {
    case EXPRESSION_CONSTANT:
    case EXPRESSION_ADDRESS:
    case EXPRESSION_CONTENTS: c_emit(g, CFLEA_LD, c_operand(g, value)); break;
    case EXPRESSION_BINARY: load_binary(g, value); break;
    case EXPRESSION_AND:
    case EXPRESSION_OR: load_logical(g, value); break;
    case EXPRESSION_CHOICE: choose(g, value, c_load); break;
    case EXPRESSION_COMMA:
        c_discard(g, value->left);
        c_load(g, value->right);
        break;
    case EXPRESSION_ASSIGN: assign(g, value, true); break;
    case EXPRESSION_UPDATE: update(g, value, true); break;
    case EXPRESSION_CALL: c_generate_call(g, value); break;
    case EXPRESSION_ASSEMBLY:
        for (const struct statement *line = value->lines; line; line = line->next)
            c_emit_assembly(g, line);
        break;
    }
}

void c_discard(struct generator *g, const struct expression *value) {
    switch (value->kind) {
    case EXPRESSION_CONSTANT:
    case EXPRESSION_ADDRESS: break;
    case EXPRESSION_CONTENTS:
        value->is_volatile ? c_load(g, value) : c_discard(g, value->left);
        break;
    case EXPRESSION_COMMA:
        c_discard(g, value->left);
        c_discard(g, value->right);
        break;
    case EXPRESSION_AND:
    case EXPRESSION_OR: {
        struct instruction *end = c_new_label(g);
        c_branch(g, value->left, value->kind == EXPRESSION_OR, end);
        c_discard(g, value->right);
        c_place_label(g, end);
        break;
    }
    case EXPRESSION_CHOICE: choose(g, value, c_discard); break;
    case EXPRESSION_ASSIGN: assign(g, value, false); break;
    case EXPRESSION_UPDATE: update(g, value, false); break;
    default: c_load(g, value); break; // a division may fault
    }
}

// How far to shift the left side so that it is zero exactly when it is on the low side of the
// comparison: `x < 16` is `!(x >> 4)`. Gives -1 if no shift does that.
static int shift_for(const struct expression *test) {
    enum operation operation = test->operation;
    if (operation < OPERATION_LESS || test->right->kind != EXPRESSION_CONSTANT)
        return -1;
    if (test->is_signed &&
        (c_upper_bound(test->left) > INT16_MAX || test->right->value > INT16_MAX))
        return -1;
    bool inclusive = operation == OPERATION_LESS_EQUAL || operation == OPERATION_GREATER;
    unsigned limit = test->right->value + inclusive;
    return limit != 0 && (limit & (limit - 1)) == 0 ? __builtin_ctz(limit) : -1;
}

static void branch_on_comparison(struct generator *g, const struct expression *test, bool when,
                                 struct instruction *label) {
    enum operation operation = test->operation;
    bool with_zero = c_is_constant(test->right, 0);
    int shift = shift_for(test);
    if (with_zero && operation <= OPERATION_NOT_EQUAL) {
        c_branch(g, test->left, when == (operation == OPERATION_NOT_EQUAL), label);
        return;
    }
    if (shift >= 0) {
        c_load(g, test->left);
        c_emit(g, CFLEA_SHR, c_immediate(shift));
        when ^= operation <= OPERATION_LESS_EQUAL;
    } else if (with_zero && test->is_signed &&
               (operation == OPERATION_LESS || operation == OPERATION_GREATER_EQUAL)) {
        c_load(g, test->left);
        c_emit(g, CFLEA_SHR, c_immediate(SIGN_BIT));
        when ^= operation == OPERATION_GREATER_EQUAL;
    } else if (operation == OPERATION_NOT_EQUAL) {
        struct expression equal = *test;
        equal.operation = OPERATION_EQUAL;
        load_binary(g, &equal);
        when = !when;
    } else {
        load_binary(g, test);
    }
    c_emit_jump(g, when ? CFLEA_JNZ : CFLEA_JZ, label);
}

void c_branch(struct generator *g, const struct expression *value, bool when,
              struct instruction *label) {
    if (value->kind == EXPRESSION_CONSTANT) {
        if ((value->value != 0) == when)
            c_emit_jump(g, CFLEA_JMP, label);
    } else if (value->kind == EXPRESSION_AND || value->kind == EXPRESSION_OR) {
        bool decisive = value->kind == EXPRESSION_OR;
        struct instruction *end = c_new_label(g);
        c_branch(g, value->left, decisive, when == decisive ? label : end);
        c_branch(g, value->right, when, label);
        c_place_label(g, end);
    } else if (c_is_comparison(value)) {
        branch_on_comparison(g, value, when, label);
    } else {
        c_load(g, value);
        c_emit_jump(g, when ? CFLEA_JNZ : CFLEA_JZ, label);
    }
}
