// The binary operators. Integers have 64 bits and wrap, whatever the guest's types.
#include "engine/expression.h"

static bool is_pointer(const struct operand *value) {
    return operand_kind(value) == PROGRAM_POINTER;
}

static bool is_float(const struct operand *value) {
    return operand_kind(value) == PROGRAM_FLOAT;
}

static struct operand on_floats(struct evaluation *evaluation, enum operation operation, double a,
                                double b) {
    switch (operation) {
    case OPERATION_TIMES: return operand_real(a * b);
    case OPERATION_DIVIDE: return operand_real(a / b);
    case OPERATION_PLUS: return operand_real(a + b);
    case OPERATION_MINUS: return operand_real(a - b);
    case OPERATION_LESS: return operand_integer(a < b);
    case OPERATION_AT_MOST: return operand_integer(a <= b);
    case OPERATION_GREATER: return operand_integer(a > b);
    case OPERATION_AT_LEAST: return operand_integer(a >= b);
    case OPERATION_EQUAL: return operand_integer(a == b);
    case OPERATION_UNEQUAL: return operand_integer(a != b);
    default: return evaluation_fail(evaluation, "this operator needs integers, not floats");
    }
}

static int64_t divide(struct evaluation *evaluation, bool remainder, int64_t a, int64_t b) {
    if (b == 0 && !evaluation->dry)
        evaluation_fail(evaluation, "division by zero");
    if (b == 0)
        return 0;
    if (b == -1)
        return remainder ? 0 : (int64_t)(0 - (uint64_t)a);
    return remainder ? a % b : a / b;
}

static int64_t shift(struct evaluation *evaluation, bool left, int64_t a, int64_t count) {
    const int64_t width = 64;
    if (count < 0 && !evaluation->dry)
        evaluation_fail(evaluation, "a shift count cannot be negative");
    if (count < 0 || count >= width)
        return !left && a < 0 ? -1 : 0;
    return left ? (int64_t)((uint64_t)a << count) : a >> count;
}

static int64_t on_integers(struct evaluation *evaluation, enum operation operation, int64_t a,
                           int64_t b) {
    switch (operation) {
    case OPERATION_TIMES: return (int64_t)((uint64_t)a * (uint64_t)b);
    case OPERATION_DIVIDE: return divide(evaluation, false, a, b);
    case OPERATION_REMAINDER: return divide(evaluation, true, a, b);
    case OPERATION_PLUS: return (int64_t)((uint64_t)a + (uint64_t)b);
    case OPERATION_MINUS: return (int64_t)((uint64_t)a - (uint64_t)b);
    case OPERATION_SHIFT_LEFT: return shift(evaluation, true, a, b);
    case OPERATION_SHIFT_RIGHT: return shift(evaluation, false, a, b);
    case OPERATION_LESS: return a < b;
    case OPERATION_AT_MOST: return a <= b;
    case OPERATION_GREATER: return a > b;
    case OPERATION_AT_LEAST: return a >= b;
    case OPERATION_EQUAL: return a == b;
    case OPERATION_UNEQUAL: return a != b;
    case OPERATION_AND: return a & b;
    case OPERATION_XOR: return a ^ b;
    default: return a | b;
    }
}

static struct operand advanced(struct evaluation *evaluation, struct operand pointer,
                               int64_t count) {
    struct operand target = operand_target(evaluation, pointer);
    pointer.number = operand_element(evaluation->vm, target, count).number;
    return pointer;
}

static struct operand repeated(struct evaluation *evaluation, struct operand first,
                               struct operand count) {
    const int64_t most = 1 << 16;
    int64_t number = operand_value(evaluation, count).number;
    if (first.home != IN_MEMORY || first.type.count > 0)
        return evaluation_fail(evaluation, "'@' needs one value in memory on its left");
    if ((number < 1 || number > most) && !evaluation->dry)
        return evaluation_fail(evaluation, "'@' needs a count from 1 to %d", (int)most);
    first.type.count = number < 1 || number > most ? 1 : number;
    return first;
}

struct operand arithmetic(struct evaluation *evaluation, enum operation operation,
                          struct operand left, struct operand right) {
    if (operation == OPERATION_REPEAT)
        return repeated(evaluation, left, right);
    struct operand a = operand_value(evaluation, left);
    struct operand b = operand_value(evaluation, right);
    if (is_float(&a) || is_float(&b))
        return on_floats(evaluation, operation, is_float(&a) ? a.real : (double)a.number,
                         is_float(&b) ? b.real : (double)b.number);

    if (operation == OPERATION_PLUS && is_pointer(&a) != is_pointer(&b))
        return is_pointer(&a) ? advanced(evaluation, a, b.number)
                              : advanced(evaluation, b, a.number);
    if (operation == OPERATION_MINUS && is_pointer(&a) && !is_pointer(&b))
        return advanced(evaluation, a, (int64_t)(0 - (uint64_t)b.number));

    int64_t number = on_integers(evaluation, operation, a.number, b.number);
    if (operation == OPERATION_MINUS && is_pointer(&a)) {
        uint32_t size = type_size(evaluation->vm, type_target(evaluation->vm, a.type));
        number /= size ? size : 1;
    }
    return operand_integer(number);
}
