// The elements that work on numbers.
#include <stdlib.h>

#include "lang/ladder/ldmicro/compiler.h"

enum {
    MAX_STAGES = 200,
    MAX_TABLE_VALUES = 1024,
    BYTE_TWICE = 0x0101, // a factor that copies a byte into both halves of a word
};

void ld_comparison(struct ld *ld, struct ld_element *element) {
    // Power goes on if the skip is taken.
    static const struct {
        uint8_t skip;
        uint8_t flags;
        bool swapped;
    } tests[] = {
        [LD_EQUAL] = {LADDER_SKIP_IF_FLAG_SET, LADDER_FLAG_Z},
        [LD_DIFFERENT] = {LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_Z},
        [LD_LESS] = {LADDER_SKIP_IF_FLAG_SET, LADDER_FLAG_N},
        [LD_AT_MOST] = {LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_N, true},
        [LD_GREATER] = {LADDER_SKIP_IF_FLAG_SET, LADDER_FLAG_N, true},
        [LD_AT_LEAST] = {LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_N},
    };
    int relation = element->kind->parameter;
    struct span *fields = element->fields;
    element->label = build_copy(ld->build, fields[0]);
    element->detail = build_format(ld->build, "%s %.*s", element->kind->sign, SPAN(fields[1]));
    struct ladder_place a =
        ld_is_number(fields[0]) ? ld_operand(ld, fields[0]) : ld_subject(ld, element);
    struct ladder_place b = ld_operand(ld, fields[1]);

    ld_compare(ld, tests[relation].swapped ? b : a, tests[relation].swapped ? a : b);
    ld_control(ld, tests[relation].skip, tests[relation].flags);
    ld_set_power(ld, false);
}

void ld_move(struct ld *ld, struct ld_element *element) {
    struct ladder_place target = ld_subject(ld, element);
    ld_assign(ld, target, ld_operand(ld, element->fields[1]));
    element->detail =
        build_format(ld->build, "%s := %.*s", element->label, SPAN(element->fields[1]));
}

// A byte must not bring its sign into a shift with zeros, and rotates within its own eight bits.
static struct ladder_place widen_byte(struct ld *ld, int operation, struct ladder_place a) {
    bool rotates = operation == LADDER_CALL_ROTATE_LEFT || operation == LADDER_CALL_ROTATE_RIGHT;
    if (!rotates && operation != LADDER_CALL_SHIFT_ZEROS)
        return a;
    ld_calculate(ld, LADDER_CALL_AND, ld_nowhere, a, ld_literal(UINT8_MAX));
    if (rotates)
        ld_calculate(ld, LADDER_MUL, ld_nowhere, ld_result(2), ld_literal(BYTE_TWICE));
    return ld_result(2);
}

void ld_arithmetic(struct ld *ld, struct ld_element *element) {
    int operation = element->kind->parameter;
    struct span *fields = element->fields;
    struct ladder_place target = ld_subject(ld, element);
    struct ladder_place a = ld_operand(ld, fields[1]);
    struct ladder_place b = ld_operand(ld, fields[2]);
    element->detail = build_format(ld->build, "%s := %.*s %s %.*s", element->label, SPAN(fields[1]),
                                   element->kind->sign, SPAN(fields[2]));

    bool divides = operation == LADDER_DIV || operation == LADDER_CALL_MOD;
    if (divides && (b.mode != LADDER_LITERAL || b.operand == 0)) {
        // As in LDmicro's interpreter, a zero divisor leaves the target alone.
        ld_emit(ld, LADDER_LOAD_R, b);
        ld_control(ld, LADDER_TEST_R, 0);
        size_t possible = ld_if_clear(ld, LADDER_FLAG_Z);
        ld_calculate(ld, operation, target, a, b);
        ld_end(ld, possible);
        return;
    }
    bool is_byte = (a.mode == LADDER_LITERAL ? target.size : a.size) == 1;
    ld_calculate(ld, operation, target, is_byte ? widen_byte(ld, operation, a) : a, b);
}

// -a is 0 - a, and ~a is -1 - a.
void ld_negation(struct ld *ld, struct ld_element *element) {
    struct ladder_place target = ld_subject(ld, element);
    ld_calculate(ld, LADDER_SUB, target, ld_literal(element->kind->parameter),
                 ld_operand(ld, element->fields[1]));
    element->detail = build_format(ld->build, "%s := %s%.*s", element->label, element->kind->sign,
                                   SPAN(element->fields[1]));
}

// Gives the variable, and leaves in R the mask of the element's bit.
static struct ladder_place load_mask(struct ld *ld, struct ld_element *element, const char *verb) {
    struct ladder_place variable = ld_subject(ld, element);
    struct span bit = element->fields[1];
    element->detail =
        build_format(ld->build, "bit %.*s %s %d", SPAN(bit), verb, element->kind->parameter);
    if (ld_is_number(bit)) {
        int64_t number = ld_number(ld, bit, "a bit", 0, variable.size == 1 ? 7 : 15);
        ld_emit(ld, LADDER_LOAD_R, ld_literal(1 << number));
    } else {
        ld_calculate(ld, LADDER_CALL_SHIFT_LEFT, ld_nowhere, ld_literal(1), ld_operand(ld, bit));
    }
    return variable;
}

void ld_change_bit(struct ld *ld, struct ld_element *element) {
    struct ladder_place variable = load_mask(ld, element, ":=");
    bool sets = element->kind->parameter;
    if (!sets)
        ld_calculate(ld, LADDER_SUB, ld_nowhere, ld_literal(-1), ld_result(2));
    ld_calculate(ld, sets ? LADDER_CALL_OR : LADDER_CALL_AND, variable, variable, ld_result(2));
}

void ld_test_bit(struct ld *ld, struct ld_element *element) {
    struct ladder_place variable = load_mask(ld, element, "==");
    ld_calculate(ld, LADDER_CALL_AND, ld_nowhere, variable, ld_result(2));
    ld_control(ld, LADDER_TEST_R, 0);
    ld_control(ld, element->kind->parameter ? LADDER_SKIP_IF_FLAG_CLEAR : LADDER_SKIP_IF_FLAG_SET,
               LADDER_FLAG_Z);
    ld_set_power(ld, false);
}

void ld_shift_register(struct ld *ld, struct ld_element *element) {
    struct span name = element->fields[0];
    int stages = (int)ld_number(ld, element->fields[1], "the number of stages", 1, MAX_STAGES);
    size_t errors = ld->build->error_count;
    element->label = build_copy(ld->build, name);
    element->variable = ld_numbered(ld, name, 0)->name;
    element->detail = build_format(ld->build, "0..%d", stages - 1);

    ld_trigger(ld, '/');
    size_t rise = ld_if_set(ld, LADDER_FLAG_BIT);
    for (int stage = stages - 1; stage > 0 && ld->build->error_count == errors; stage--) {
        struct ladder_place target = ld_numbered(ld, name, stage)->place;
        ld_assign(ld, target, ld_numbered(ld, name, stage - 1)->place);
    }
    ld_end(ld, rise);
    ld_emit(ld, LADDER_GET_BIT, ld->power->place);
}

// Reads `*count` rows of `width` values from field `first` on; the third field has the count.
static const int16_t *read_values(struct ld *ld, const struct ld_element *element, size_t first,
                                  size_t width, size_t *count) {
    *count = (size_t)ld_number(ld, element->fields[2], "the count", 0, MAX_TABLE_VALUES);
    if (element->field_count < first + *count * width) {
        build_error(ld->build, element->fields[2].start, "expected %zu values after this, not %zu",
                    *count * width, element->field_count - first);
        *count = 0;
    }
    int16_t *values = build_alloc(ld->build, (*count * width + 1) * sizeof *values);
    for (size_t i = 0; i < *count * width; i++)
        values[i] = ld_word(ld, element->fields[first + i]);
    return values;
}

// Leaves the entry in A. The code up to ld_end runs only if the table has it.
static size_t if_in_table(struct ld *ld, const struct ld_table *table, struct ladder_place index) {
    // The carry compares without signs, so that a negative index is too large.
    ld_compare(ld, index, ld_literal((int)table->count));
    size_t inside = ld_if_set(ld, LADDER_FLAG_C);
    ld_select_table(ld, table);
    ld_emit(ld, LADDER_INDEX_A, index);
    return inside;
}

static const struct ladder_place register_a = {LADDER_SPECIAL_ADDRESS(a), LADDER_SPECIAL, 2};

void ld_look_up(struct ld *ld, struct ld_element *element) {
    struct ladder_place target = ld_subject(ld, element);
    struct ladder_place index = ld_operand(ld, element->fields[1]);
    size_t count;
    const int16_t *values = read_values(ld, element, 4, 1, &count);
    size_t inside = if_in_table(ld, ld_add_table(ld, values, count), index);
    ld_assign(ld, target, register_a);
    ld_end(ld, inside);
    element->detail =
        build_format(ld->build, "%s := table[%.*s]", element->label, SPAN(element->fields[1]));
}

// `from` holds x and y of one point and then of the next.
static void interpolate(struct ld *ld, struct ladder_place target, struct ladder_place x,
                        const int16_t *from, const char *at) {
    int64_t dx = from[2] - from[0];
    int64_t dy = from[3] - from[1];
    if (dx <= 0)
        build_error(ld->build, at, "each point's x must be greater than the one before");
    else if (dx > INT16_MAX || llabs(dx * dy) > INT16_MAX)
        build_error(ld->build, at,
                    "the step in x times the step in y must fit in 16 bits; put "
                    "another point before this one");
    ld_calculate(ld, LADDER_SUB, ld_nowhere, x, ld_literal(from[0]));
    ld_calculate(ld, LADDER_MUL, ld_nowhere, ld_result(2), ld_literal((int)dy));
    ld_calculate(ld, LADDER_DIV, ld_nowhere, ld_result(2), ld_literal((int)dx));
    ld_calculate(ld, LADDER_ADD, target, ld_result(2), ld_literal(from[1]));
}

void ld_piecewise(struct ld *ld, struct ld_element *element) {
    enum {
        FIRST_VALUE = 3
    };
    struct ladder_place target = ld_subject(ld, element);
    struct ladder_place x = ld_operand(ld, element->fields[1]);
    size_t count;
    const int16_t *points = read_values(ld, element, FIRST_VALUE, 2, &count);
    element->detail =
        build_format(ld->build, "%s := curve(%.*s)", element->label, SPAN(element->fields[1]));

    size_t *exits = build_alloc(ld->build, (count + 1) * sizeof *exits);
    for (size_t i = 1; i < count; i++) {
        ld_compare(ld, x, ld_literal(points[2 * i]));
        size_t within = ld_if_set(ld, LADDER_FLAG_N | LADDER_FLAG_Z);
        interpolate(ld, target, x, &points[2 * i - 2], element->fields[FIRST_VALUE + 2 * i].start);
        exits[i] = ld_else(ld, within);
    }
    for (size_t i = 1; i < count; i++)
        ld_end(ld, exits[i]);
}

// Segments a to g are bits 0 to 6. Values from 0 to 15 are digits, the next 16 are digits with a
// point, and the rest are ASCII.
static const struct ld_table *segment_table(struct ld *ld) {
    enum {
        GLYPHS = 128,
        POINT = 0x80,
        DASH = 0x40,
        UNDERSCORE = 0x08
    };
    static const uint8_t digits[] = {0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F};
    static const uint8_t letters[] = {0x77, 0x7C, 0x39, 0x5E, 0x79, 0x71, 0x3D, 0x74, 0x30,
                                      0x1E, 0x75, 0x38, 0x55, 0x54, 0x5C, 0x73, 0x67, 0x50,
                                      0x6D, 0x78, 0x3E, 0x1C, 0x6A, 0x76, 0x6E, 0x5B};
    if (ld->segment_table)
        return ld->segment_table;
    int16_t *glyphs = build_alloc(ld->build, GLYPHS * sizeof *glyphs);
    for (size_t i = 0; i < 16; i++) {
        glyphs[i] = i < COUNT_OF(digits) ? digits[i] : letters[i - COUNT_OF(digits)];
        glyphs[16 + i] = glyphs[i] | POINT;
    }
    for (size_t i = 0; i < COUNT_OF(digits); i++)
        glyphs['0' + i] = digits[i];
    for (size_t i = 0; i < COUNT_OF(letters); i++)
        glyphs['A' + i] = glyphs['a' + i] = letters[i];
    glyphs['.'] = POINT;
    glyphs['-'] = DASH;
    glyphs['_'] = UNDERSCORE;
    ld->segment_table = ld_add_table(ld, glyphs, GLYPHS);
    return ld->segment_table;
}

void ld_segments(struct ld *ld, struct ld_element *element) {
    struct span common = element->fields[2];
    if (!span_is(common, "A") && !span_is(common, "C"))
        build_error(ld->build, common.start,
                    "expected A for a common anode or C for a common cathode, not '%.*s'",
                    SPAN(common));
    struct ladder_place target = ld_subject(ld, element);
    size_t inside = if_in_table(ld, segment_table(ld), ld_operand(ld, element->fields[1]));
    size_t blank = ld_else(ld, inside);
    ld_emit(ld, LADDER_LOAD_A, ld_literal(0));
    ld_end(ld, blank);
    ld_calculate(ld, LADDER_CALL_XOR, target, register_a,
                 ld_literal(span_is(common, "A") ? -1 : 0));
    element->detail =
        build_format(ld->build, "%s := segments(%.*s)", element->label, SPAN(element->fields[1]));
}
