#include "lang/c/check.h"

static const struct sign {
    int token;
    int assigning_token;
    enum operation operation;
} signs[] = {
    {'+', TOKEN_ADD_ASSIGN, OPERATION_ADD},
    {'-', TOKEN_SUBTRACT_ASSIGN, OPERATION_SUBTRACT},
    {'*', TOKEN_MULTIPLY_ASSIGN, OPERATION_MULTIPLY},
    {'/', TOKEN_DIVIDE_ASSIGN, OPERATION_DIVIDE},
    {'%', TOKEN_REMAINDER_ASSIGN, OPERATION_REMAINDER},
    {'&', TOKEN_AND_ASSIGN, OPERATION_AND},
    {'|', TOKEN_OR_ASSIGN, OPERATION_OR},
    {'^', TOKEN_XOR_ASSIGN, OPERATION_XOR},
    {TOKEN_SHIFT_LEFT, TOKEN_SHIFT_LEFT_ASSIGN, OPERATION_SHIFT_LEFT},
    {TOKEN_SHIFT_RIGHT, TOKEN_SHIFT_RIGHT_ASSIGN, OPERATION_SHIFT_RIGHT},
    {TOKEN_EQUAL, TOKEN_EQUAL, OPERATION_EQUAL},
    {TOKEN_NOT_EQUAL, TOKEN_NOT_EQUAL, OPERATION_NOT_EQUAL},
    {'<', '<', OPERATION_LESS},
    {TOKEN_LESS_EQUAL, TOKEN_LESS_EQUAL, OPERATION_LESS_EQUAL},
    {'>', '>', OPERATION_GREATER},
    {TOKEN_GREATER_EQUAL, TOKEN_GREATER_EQUAL, OPERATION_GREATER_EQUAL},
};

static const struct sign *find_sign(int kind) {
    for (size_t i = 0; i < COUNT_OF(signs); i++) {
        if (signs[i].token == kind || signs[i].assigning_token == kind)
            return &signs[i];
    }
    return NULL;
}

bool c_is_assignment(int kind) {
    return kind == '=' || (c_precedence(kind) == 0 && find_sign(kind));
}

static bool is_pointer(const struct expression *expression) {
    return expression->type->kind == TYPE_POINTER;
}

static bool is_negative(const struct expression *expression) {
    return expression->kind == EXPRESSION_CONSTANT && c_number_of(expression) < 0;
}

static const struct type *common_type(const struct expression *a, const struct expression *b) {
    return c_promoted(a->type->is_unsigned ? a->type : b->type);
}

static struct expression *refuse_operands(struct unit *unit, const struct token *sign,
                                          const struct expression *left,
                                          const struct expression *right) {
    return c_refuse(unit, sign->at, "invalid operands to '%.*s': '%s' and '%s'", SPAN(sign->text),
                    TYPE_OF(left), TYPE_OF(right));
}

struct expression *c_check_unary(struct unit *unit, const struct token *sign,
                                 struct expression *operand) {
    operand = c_value(unit, operand);
    if (c_failed(operand))
        return operand;
    if (sign->kind == '!' ? !c_is_scalar(operand->type) : !c_is_integer(operand->type))
        return c_refuse(unit, sign->at, "invalid operand to '%c': '%s'", sign->kind,
                        TYPE_OF(operand));

    const struct type *type = c_promoted(operand->type);
    struct expression *result = c_retyped(unit, operand, type);
    if (sign->kind == '!') {
        result = c_fold_with(unit, operand, OPERATION_EQUAL, 0, &c_int_type);

    } else if (sign->kind == '~') {
        result = c_fold_with(unit, operand, OPERATION_XOR, UINT16_MAX, type);
    } else if (sign->kind == '-') {
        result =
            c_fold(unit, (struct expression){EXPRESSION_BINARY, OPERATION_SUBTRACT, type, sign->at,
                                             c_constant(unit, sign->at, type, 0), operand});
    }
    result->at = sign->at;
    return result;
}

// The bytes from one element to the next; 0 after an error.
static int stride_of(struct unit *unit, const char *at, const struct expression *pointer) {
    const struct type *target = pointer->type->target;
    int size = target->kind == TYPE_VOID ? 1 : c_size_of(target);
    if (size == 0)
        c_error(unit, at, "arithmetic on a pointer to '%s', whose size is not known",
                c_type_name(unit->build, target));
    return size;
}

static bool is_doubled(const struct expression *count) {
    return count->kind == EXPRESSION_BINARY &&
           ((count->operation == OPERATION_MULTIPLY && c_is_constant(count->right, C_WORD)) ||
            (count->operation == OPERATION_SHIFT_LEFT && c_is_constant(count->right, 1)));
}

// Micro-C does not scale `+`, and its variadic functions all begin with `nargs() * 2 + &args`, or
// with the same on a variable that holds the count.
static bool is_argument_distance(const struct unit *unit, const struct expression *pointer,
                                 const struct expression *count) {
    if (count->kind == EXPRESSION_BINARY &&
        (count->operation == OPERATION_ADD || count->operation == OPERATION_SUBTRACT))
        count = count->left;
    if (!unit->function || !is_doubled(count))
        return false;
    if (count->left->symbol && count->left->symbol == unit->function->word_count)
        return true;
    return unit->function->symbol->type->arity == ARITY_REGISTER &&
           pointer->kind == EXPRESSION_ADDRESS && pointer->symbol->is_parameter;
}

static struct expression *scale(struct unit *unit, const struct token *sign,
                                const struct expression *pointer, struct expression *count) {
    bool by_element = sign->kind == '[' || sign->kind == TOKEN_INCREMENT ||
                      sign->kind == TOKEN_DECREMENT ||
                      !(unit->unscaled_pointers || is_argument_distance(unit, pointer, count));
    int stride = by_element ? stride_of(unit, sign->at, pointer) : 1;
    return c_fold_with(unit, count, OPERATION_MULTIPLY, stride, &c_int_type);
}

static struct expression *pointer_difference(struct unit *unit, const struct token *sign,
                                             struct expression draft) {
    if (c_size_of(draft.left->type->target) != c_size_of(draft.right->type->target))
        return refuse_operands(unit, sign, draft.left, draft.right);
    int stride = unit->unscaled_pointers ? 1 : stride_of(unit, sign->at, draft.left);
    draft.type = &c_int_type;
    return c_fold(unit, (struct expression){EXPRESSION_BINARY, OPERATION_DIVIDE, draft.type,
                                            draft.at, c_fold(unit, draft),
                                            c_constant(unit, draft.at, draft.type, stride),
                                            .is_signed = true});
}

// Whether it is a product of two int constants that no 16-bit type could hold.
static bool overflows(const struct expression *draft) {
    const struct expression *left = draft->left, *right = draft->right;
    if (draft->operation != OPERATION_MULTIPLY || left->kind != EXPRESSION_CONSTANT ||
        right->kind != EXPRESSION_CONSTANT || common_type(left, right)->is_unsigned)
        return false;
    int exact = c_number_of(left) * c_number_of(right);
    return exact < INT16_MIN || exact > UINT16_MAX;
}

static void warn_about_arithmetic(struct unit *unit, const struct token *sign,
                                  const struct expression *draft) {
    enum operation operation = draft->operation;
    const struct expression *right = draft->right;
    bool divides = operation == OPERATION_DIVIDE || operation == OPERATION_REMAINDER;
    bool shifts = operation == OPERATION_SHIFT_LEFT || operation == OPERATION_SHIFT_RIGHT;
    bool masks = operation >= OPERATION_AND && operation <= OPERATION_XOR;
    if (divides && c_is_constant(right, 0))
        c_warning(unit, sign->at, "division by zero");
    else if (overflows(draft))
        c_warning(unit, sign->at, "this product does not fit in the 16 bits of an int");
    else if (shifts && right->kind == EXPRESSION_CONSTANT && right->value >= C_WORD_BITS)
        c_warning(unit, sign->at, "a shift by %d is outside the 16 bits of an int",
                  c_number_of(right));
    else if ((divides || operation == OPERATION_SHIFT_RIGHT) && !unit->signed_division &&
             (is_negative(draft->left) || is_negative(right)))
        c_warning(unit, sign->at,
                  "'%.*s' is unsigned on C-FLEA; for ISO C's result add #pragma signed_division",
                  SPAN(sign->text));
    else if (masks && c_precedence(sign->kind) && right->was_comparison && !right->in_brackets &&
             c_upper_bound(draft->left) > 1)
        c_warning(unit, sign->at, "'%c' is applied after the comparison; add parentheses",
                  sign->kind);
}

// Finishes the draft of a BINARY or an UPDATE. False if its operands do not go with its operator.
static bool type_arithmetic(struct unit *unit, const struct token *sign, struct expression *draft) {
    enum operation operation = draft->operation;
    if (!c_is_integer(draft->right->type))
        return false;
    if (is_pointer(draft->left) && operation <= OPERATION_SUBTRACT) {
        draft->right = scale(unit, sign, draft->left, draft->right);
        draft->type = draft->left->type;
        return true;
    }
    if (!c_is_integer(draft->left->type))
        return false;

    warn_about_arithmetic(unit, sign, draft);
    bool shifts = operation == OPERATION_SHIFT_LEFT || operation == OPERATION_SHIFT_RIGHT;
    if (shifts && draft->right->kind == EXPRESSION_ADDRESS) // a shift's operand has only 8 bits
        draft->right = c_fold_with(unit, draft->right, OPERATION_AND, UINT8_MAX, &c_int_type);
    draft->type = common_type(draft->left, shifts ? draft->left : draft->right);
    draft->is_signed =
        unit->signed_division && !draft->type->is_unsigned &&
        (c_upper_bound(draft->left) > INT16_MAX || c_upper_bound(draft->right) > INT16_MAX);
    return true;
}

static void warn_about_comparison(struct unit *unit, const struct token *sign,
                                  const struct expression *left, const struct expression *right) {
    bool below_zero = (sign->kind == '<' || sign->kind == TOKEN_GREATER_EQUAL) &&
                      c_is_constant(right, 0) && !sign->expanded;
    if (c_string_of(left) || c_string_of(right))
        c_warning(unit, sign->at, "this compares addresses, not text; use strcmp");
    else if (is_pointer(left) != is_pointer(right) && !c_is_constant(left, 0) &&
             !c_is_constant(right, 0))
        c_warning(unit, sign->at, "comparison between '%s' and '%s'", TYPE_OF(left),
                  TYPE_OF(right));
    else if (left->type->kind == TYPE_CHAR && (is_negative(right) || below_zero))
        c_warning(unit, sign->at, "a char is never negative on C-FLEA; use an int");
    else if (left->type->is_unsigned && below_zero)
        c_warning(unit, sign->at, "an unsigned value is never below 0");
    else if (c_is_comparison(left) && !left->in_brackets && left->operation >= OPERATION_LESS &&
             c_precedence(sign->kind) == c_precedence('<'))
        c_warning(unit, sign->at, "comparisons do not chain; join them with '&&'");
}

struct expression *c_check_binary(struct unit *unit, const struct token *sign,
                                  struct expression *left, struct expression *right) {
    left = c_value(unit, left);
    right = c_value(unit, right);
    if (c_failed(left) || c_failed(right))
        return c_invalid(unit, left->at);
    if (!c_is_scalar(left->type) || !c_is_scalar(right->type))
        return refuse_operands(unit, sign, left, right);

    struct expression draft = {EXPRESSION_BINARY, .type = &c_int_type, left->at, left, right};
    if (sign->kind == TOKEN_AND || sign->kind == TOKEN_OR) {
        draft.kind = sign->kind == TOKEN_AND ? EXPRESSION_AND : EXPRESSION_OR;
        return c_fold(unit, draft);
    }
    draft.operation = sign->kind == '[' ? OPERATION_ADD : find_sign(sign->kind)->operation;
    if (c_is_comparison(&draft)) {
        warn_about_comparison(unit, sign, left, right);
        draft.is_signed = !common_type(left, right)->is_unsigned;
        struct expression *comparison = c_fold(unit, draft);
        comparison->was_comparison = true;
        return comparison;
    }
    if (draft.operation == OPERATION_SUBTRACT && is_pointer(left) && is_pointer(right))
        return pointer_difference(unit, sign, draft);
    if (draft.operation == OPERATION_ADD && is_pointer(right)) {
        draft.left = right;
        draft.right = left;
    }
    return type_arithmetic(unit, sign, &draft) ? c_fold(unit, draft)
                                               : refuse_operands(unit, sign, left, right);
}

struct expression *c_check_index(struct unit *unit, const char *at, struct expression *base,
                                 struct expression *index) {
    base = c_value(unit, base);
    index = c_value(unit, index);
    if (c_failed(base) || c_failed(index))
        return c_invalid(unit, at);
    if (!is_pointer(base) && !is_pointer(index))
        return c_refuse(unit, at, "'[' needs an array or a pointer, but this is '%s'",
                        TYPE_OF(base));
    struct token sign = {span_of("[]"), at, '['};
    return c_check_contents(unit, base->at, c_check_binary(unit, &sign, base, index));
}

static struct expression *update(struct unit *unit, const struct token *sign,
                                 struct expression draft) {
    if (!c_check_modifiable(unit, sign->at, draft.left))
        return c_invalid(unit, sign->at);
    struct expression *place = draft.left = c_value(unit, draft.left);
    struct expression *value = draft.right = c_value(unit, draft.right);
    if (c_failed(place) || c_failed(value))
        return c_invalid(unit, sign->at);
    if (!type_arithmetic(unit, sign, &draft))
        return refuse_operands(unit, sign, place, value);
    draft.type = place->type;
    return c_node(unit, draft);
}

struct expression *c_check_step(struct unit *unit, const struct token *sign,
                                struct expression *place, bool is_postfix) {
    if (place->type->kind == TYPE_BOOL)
        return c_refuse(unit, sign->at, "'%.*s' cannot be applied to a bool", SPAN(sign->text));
    enum operation operation = sign->kind == TOKEN_INCREMENT ? OPERATION_ADD : OPERATION_SUBTRACT;
    return update(unit, sign,
                  (struct expression){EXPRESSION_UPDATE, operation, NULL, place->at, place,
                                      c_constant(unit, sign->at, &c_int_type, 1),
                                      .is_postfix = is_postfix});
}

struct expression *c_check_assignment(struct unit *unit, const struct token *sign,
                                      struct expression *place, struct expression *value) {
    if (sign->kind != '=')
        return update(unit, sign,
                      (struct expression){EXPRESSION_UPDATE, find_sign(sign->kind)->operation, NULL,
                                          place->at, place, value});
    if (!c_check_modifiable(unit, sign->at, place))
        return c_invalid(unit, sign->at);
    c_check_bounds(unit, place);
    value = c_convert(unit, value, place->type, "assigning");
    if (place->symbol)
        place->symbol->assigned = true;
    return c_store(unit, place, value);
}

// The type of `c ? left : right`, or NULL if the two do not go together.
static const struct type *type_of_choice(const struct expression *left,
                                         const struct expression *right) {
    if (left->type->kind == TYPE_VOID || right->type->kind == TYPE_VOID)
        return &c_void_type;
    if (!c_is_scalar(left->type) || !c_is_scalar(right->type))
        return left->type->record == right->type->record ? left->type : NULL;
    if (is_pointer(left) && !(is_pointer(right) && c_is_constant(left, 0)))
        return left->type;
    return is_pointer(right) ? right->type : common_type(left, right);
}

static struct expression *value_or_void(struct unit *unit, struct expression *expression) {
    return expression->type->kind == TYPE_VOID ? expression : c_value(unit, expression);
}

struct expression *c_check_choice(struct unit *unit, const char *at, struct expression *condition,
                                  struct expression *left, struct expression *right) {
    left = value_or_void(unit, left);
    right = value_or_void(unit, right);
    if (c_failed(condition) || c_failed(left) || c_failed(right))
        return c_invalid(unit, at);
    const struct type *type = type_of_choice(left, right);
    if (!type)
        return refuse_operands(unit, &(struct token){span_of("?:"), at}, left, right);

    struct expression draft = {EXPRESSION_CHOICE, .type = type, condition->at, left, right,
                               condition};
    if (!c_is_record(type))
        return c_fold(unit, draft);
    draft.type = &c_unsigned_type;
    draft.left = left->left;
    draft.right = right->left;
    return c_retyped(unit, c_contents(unit, c_fold(unit, draft), type), type);
}

struct expression *c_check_comma(struct unit *unit, struct expression *left,
                                 struct expression *right) {
    c_check_discarded(unit, left);
    right = value_or_void(unit, right);
    struct expression draft = {EXPRESSION_COMMA, .type = right->type, left->at, left, right};
    if (!c_is_record(right->type))
        return c_node(unit, draft);
    draft.type = &c_unsigned_type;
    draft.right = right->left;
    return c_retyped(unit, c_contents(unit, c_node(unit, draft), right->type), right->type);
}

struct expression *c_check_condition(struct unit *unit, struct expression *condition) {
    // `while (*to++ = *from++)` and `if (p = find(x))` are idioms; `if (x = 5)` is a slip.
    if (condition->kind == EXPRESSION_ASSIGN && !condition->in_brackets &&
        (condition->right->kind == EXPRESSION_CONSTANT || condition->right->symbol))
        c_warning(unit, condition->at, "an assignment is used as a condition; did you mean '=='?");
    if (condition->type->kind == TYPE_FUNCTION && condition->symbol)
        c_warning(unit, condition->at, "'%.*s' is a function, and always true; call it with '()'",
                  SPAN(condition->symbol->name));
    condition = c_value(unit, condition);
    if (c_failed(condition) || c_is_scalar(condition->type))
        return condition;
    return c_refuse(unit, condition->at, "a condition must be a number or a pointer, not '%s'",
                    TYPE_OF(condition));
}
