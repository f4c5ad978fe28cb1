#include "lang/c/fold.h"

static void inherit(struct expression *parent, const struct expression *child) {
    if (!child)
        return;
    parent->has_effects |= child->has_effects;
    if (parent->height <= child->height)
        parent->height = child->height + 1;
}

struct expression *c_node(struct unit *unit, struct expression draft) {
    draft.has_effects = draft.kind >= EXPRESSION_ASSIGN;
    draft.height = 0;
    inherit(&draft, draft.left);
    inherit(&draft, draft.right);
    inherit(&draft, draft.condition);
    for (size_t i = 0; i < draft.argument_count; i++)
        inherit(&draft, draft.arguments[i]);
    if (draft.height > C_MAX_EXPRESSION_HEIGHT)
        c_fatal(unit, draft.at, "this expression is more than %d operators deep",
                C_MAX_EXPRESSION_HEIGHT);

    struct expression *node = C_NEW(unit->build, struct expression);
    *node = draft;
    return node;
}

struct expression *c_invalid(struct unit *unit, const char *at) {
    return c_constant(unit, at, &c_error_type, 1);
}

struct expression *c_constant(struct unit *unit, const char *at, const struct type *type,
                              int value) {
    return c_node(unit, (struct expression){EXPRESSION_CONSTANT, .type = type, .at = at,
                                            .value = (uint16_t)value});
}

struct expression *c_address(struct unit *unit, const char *at, struct symbol *symbol) {
    return c_node(unit, (struct expression){EXPRESSION_ADDRESS, .at = at, .symbol = symbol,
                                            .type = &c_unsigned_type});
}

struct expression *c_contents(struct unit *unit, struct expression *address,
                              const struct type *type) {
    return c_node(unit, (struct expression){EXPRESSION_CONTENTS, .type = type, .at = address->at,
                                            .left = address, .is_lvalue = true,
                                            .is_byte = c_size_of(type) == 1,
                                            .is_volatile = type->qualifiers & QUALIFIER_VOLATILE});
}

struct expression *c_variable(struct unit *unit, const char *at, struct symbol *symbol) {
    struct expression *variable = c_contents(unit, c_address(unit, at, symbol), symbol->type);
    variable->symbol = symbol;
    return variable;
}

struct expression *c_retyped(struct unit *unit, struct expression *expression,
                             const struct type *type) {
    struct expression *copy = C_NEW(unit->build, struct expression);
    *copy = *expression;
    copy->type = type;
    copy->is_lvalue = false;
    return copy;
}

bool c_is_constant(const struct expression *expression, uint16_t value) {
    return expression->kind == EXPRESSION_CONSTANT && expression->value == value;
}

bool c_is_comparison(const struct expression *expression) {
    return expression->kind == EXPRESSION_BINARY && expression->operation >= OPERATION_EQUAL;
}

uint16_t c_upper_bound(const struct expression *expression) {
    switch (expression->kind) {
    case EXPRESSION_CONSTANT: return expression->value;
    case EXPRESSION_CONTENTS: return expression->is_byte ? UINT8_MAX : UINT16_MAX;
    case EXPRESSION_ASSIGN:
    case EXPRESSION_UPDATE: return c_upper_bound(expression->left);
    case EXPRESSION_AND:
    case EXPRESSION_OR: return 1;
    case EXPRESSION_BINARY:
        if (expression->operation == OPERATION_AND)
            return c_upper_bound(expression->right);
        return c_is_comparison(expression) ? 1 : UINT16_MAX;
    default: return UINT16_MAX;
    }
}

bool c_swap_operation(enum operation *operation) {
    switch (*operation) {
    case OPERATION_SUBTRACT:
    case OPERATION_DIVIDE:
    case OPERATION_REMAINDER:
    case OPERATION_SHIFT_LEFT:
    case OPERATION_SHIFT_RIGHT: return false;
    case OPERATION_LESS: *operation = OPERATION_GREATER; break;
    case OPERATION_LESS_EQUAL: *operation = OPERATION_GREATER_EQUAL; break;
    case OPERATION_GREATER: *operation = OPERATION_LESS; break;
    case OPERATION_GREATER_EQUAL: *operation = OPERATION_LESS_EQUAL; break;
    default: break;
    }
    return true;
}

uint16_t c_evaluate(enum operation operation, bool is_signed, uint16_t left, uint16_t right) {
    int64_t a = is_signed ? (int16_t)left : left;
    int64_t b = is_signed ? (int16_t)right : right;
    unsigned places = (uint8_t)right < C_WORD_BITS ? (uint8_t)right : C_WORD_BITS;
    switch (operation) {
    case OPERATION_ADD: return a + b;
    case OPERATION_SUBTRACT: return a - b;
    case OPERATION_MULTIPLY: return a * b;
    case OPERATION_DIVIDE: return a / b;
    case OPERATION_REMAINDER: return a % b;
    case OPERATION_AND: return a & b;
    case OPERATION_OR: return a | b;
    case OPERATION_XOR: return a ^ b;
    case OPERATION_SHIFT_LEFT: return (uint32_t)left << places;
    case OPERATION_SHIFT_RIGHT: return a >> places;
    case OPERATION_EQUAL: return a == b;
    case OPERATION_NOT_EQUAL: return a != b;
    case OPERATION_LESS: return a < b;
    case OPERATION_LESS_EQUAL: return a <= b;
    case OPERATION_GREATER: return a > b;
    default: return a >= b;
    }
}

static struct expression *fold_pair(struct unit *unit, struct expression *left,
                                    enum operation operation, struct expression *right,
                                    const struct type *type) {
    return c_fold(unit,
                  (struct expression){EXPRESSION_BINARY, operation, type, left->at, left, right});
}

struct expression *c_fold_with(struct unit *unit, struct expression *left, enum operation operation,
                               int right, const struct type *type) {
    return fold_pair(unit, left, operation, c_constant(unit, left->at, &c_int_type, right), type);
}

bool c_is_sum(const struct expression *expression) {
    return expression->kind == EXPRESSION_BINARY && expression->operation == OPERATION_ADD;
}

static bool is_offset_sum(const struct expression *expression) {
    return c_is_sum(expression) && expression->right->kind == EXPRESSION_CONSTANT;
}

static struct expression *fold_sum(struct unit *unit, struct expression sum) {
    struct expression *left = sum.left;
    struct expression *right = sum.right;
    if (right->kind == EXPRESSION_CONSTANT) {
        if (right->value == 0)
            return c_retyped(unit, left, sum.type);
        if (left->kind == EXPRESSION_ADDRESS) {
            struct expression *address = c_retyped(unit, left, sum.type);
            address->value += right->value;
            return address;
        }
        if (is_offset_sum(left))
            return c_fold_with(unit, left->left, OPERATION_ADD, left->right->value + right->value,
                               sum.type);
        if (c_is_sum(left) && left->left->kind == EXPRESSION_ADDRESS)
            return fold_pair(unit, fold_pair(unit, left->left, OPERATION_ADD, right, sum.type),
                             OPERATION_ADD, left->right, sum.type);
    } else if (is_offset_sum(right)) {
        return fold_pair(unit, fold_pair(unit, left, OPERATION_ADD, right->left, sum.type),
                         OPERATION_ADD, right->right, sum.type);
    } else if (is_offset_sum(left)) {
        return fold_pair(unit, fold_pair(unit, left->left, OPERATION_ADD, right, sum.type),
                         OPERATION_ADD, left->right, sum.type);
    }
    return c_node(unit, sum);
}

// `binary` has a constant on its right, and none on its left.
static struct expression *fold_constant_operand(struct unit *unit, struct expression binary) {
    struct expression *left = binary.left;
    uint16_t value = binary.right->value;
    switch (binary.operation) {
    case OPERATION_SUBTRACT: return c_fold_with(unit, left, OPERATION_ADD, -value, binary.type);
    case OPERATION_MULTIPLY:
        if (value == 1)
            return c_retyped(unit, left, binary.type);
        if (is_offset_sum(left))
            return c_fold_with(
                unit, c_fold_with(unit, left->left, binary.operation, value, binary.type),
                OPERATION_ADD, c_evaluate(binary.operation, false, left->right->value, value),
                binary.type);
        break;
    case OPERATION_DIVIDE:
        if (value == 1)
            return c_retyped(unit, left, binary.type);
        break;
    case OPERATION_AND:
        if (value == UINT8_MAX && c_upper_bound(left) <= UINT8_MAX)
            return c_retyped(unit, left, binary.type);
        break;
    default: break;
    }
    return c_node(unit, binary);
}

static struct expression *fold_binary(struct unit *unit, struct expression binary) {
    struct expression *left = binary.left;
    struct expression *right = binary.right;
    enum operation operation = binary.operation;
    bool divides = operation == OPERATION_DIVIDE || operation == OPERATION_REMAINDER;
    if (left->kind == EXPRESSION_CONSTANT && right->kind == EXPRESSION_CONSTANT) {
        if (divides && right->value == 0)
            return c_node(unit, binary);
        return c_constant(unit, left->at, binary.type,
                          c_evaluate(operation, binary.is_signed, left->value, right->value));
    }
    if (operation == OPERATION_SUBTRACT && left->kind == EXPRESSION_ADDRESS &&
        right->kind == EXPRESSION_ADDRESS && left->symbol == right->symbol)
        return c_constant(unit, left->at, binary.type, left->value - right->value);

    bool misplaced = left->kind == EXPRESSION_CONSTANT ||
                     (operation == OPERATION_ADD && right->kind == EXPRESSION_ADDRESS);
    if (misplaced && c_swap_operation(&binary.operation)) {
        binary.left = right;
        binary.right = left;
    }
    if (operation == OPERATION_ADD)
        return fold_sum(unit, binary);
    if (binary.right->kind == EXPRESSION_CONSTANT)
        return fold_constant_operand(unit, binary);
    return c_node(unit, binary);
}

struct expression *c_fold(struct unit *unit, struct expression draft) {
    if (draft.kind == EXPRESSION_BINARY)
        return fold_binary(unit, draft);
    const struct expression *test = draft.kind == EXPRESSION_CHOICE ? draft.condition : draft.left;
    if (test->kind != EXPRESSION_CONSTANT)
        return c_node(unit, draft);
    if (draft.kind == EXPRESSION_CHOICE)
        return c_retyped(unit, test->value ? draft.left : draft.right, draft.type);
    if ((test->value != 0) == (draft.kind == EXPRESSION_OR))
        return c_constant(unit, test->at, draft.type, test->value != 0);
    return c_fold_with(unit, draft.right, OPERATION_NOT_EQUAL, 0, draft.type);
}
