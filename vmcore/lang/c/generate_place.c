#include "lang/c/generate.h"

// An offset has 8 bits, so a far place on the stack is reached by a chain of LEAI. Beyond this
// distance it is shorter to add SP to the offset.
enum {
    FARTHEST_CHAIN = 4 * UINT8_MAX
};

static bool is_in_frame(const struct expression *value) {
    return value->kind == EXPRESSION_ADDRESS && value->symbol->storage == STORAGE_FRAME;
}

static bool is_immediate(const struct expression *value) {
    return value->kind == EXPRESSION_CONSTANT ||
           (value->kind == EXPRESSION_ADDRESS && !is_in_frame(value));
}

static struct operand immediate_of(const struct expression *value) {
    return (struct operand){CFLEA_IMMEDIATE, .value = value->value, .symbol = value->symbol};
}

static uint16_t stack_offset(const struct generator *g, const struct expression *address) {
    return (uint16_t)(address->symbol->value + g->depth + address->value);
}

// What is left of an address when an offset that fits in an instruction is taken off.
static const struct expression *base_of(const struct expression *address) {
    bool has_offset = c_is_sum(address) && address->right->kind == EXPRESSION_CONSTANT &&
                      address->right->value <= UINT8_MAX;
    return has_offset ? address->left : address;
}

// Whether c_load_index would leave ACC alone.
static bool reaches_index_directly(const struct expression *value) {
    while (value->kind == EXPRESSION_CONTENTS && !value->is_byte)
        value = base_of(value->left);
    return value->kind == EXPRESSION_CONSTANT || value->kind == EXPRESSION_ADDRESS;
}

bool c_is_operand(const struct expression *value) {
    if (value->kind == EXPRESSION_CONTENTS)
        return reaches_index_directly(base_of(value->left));
    return is_immediate(value);
}

bool c_is_simple(const struct generator *g, const struct expression *value,
                 struct operand *operand) {
    if (is_immediate(value)) {
        *operand = immediate_of(value);
        return true;
    }
    if (value->kind != EXPRESSION_CONTENTS)
        return false;
    const struct expression *address = value->left;
    if (is_immediate(address)) {
        *operand = immediate_of(address);
        operand->mode = CFLEA_DIRECT;
    } else if (is_in_frame(address) && stack_offset(g, address) <= UINT8_MAX) {
        *operand = (struct operand){CFLEA_STACK_OFFSET, .value = stack_offset(g, address)};
    } else {
        return false;
    }
    operand->is_byte = value->is_byte;
    operand->is_volatile = value->is_volatile;
    return true;
}

static struct operand at_index(int offset) {
    return (struct operand){offset ? CFLEA_INDEX_OFFSET : CFLEA_AT_INDEX,
                            .value = (uint16_t)offset};
}

// An operand for a place on the stack, however far up. It keeps ACC.
static struct operand on_stack(struct generator *g, int offset) {
    if (offset <= UINT8_MAX)
        return (struct operand){CFLEA_STACK_OFFSET, .value = (uint16_t)offset};
    if (offset > FARTHEST_CHAIN) {
        c_emit_bare(g, CFLEA_PUSHA);
        c_emit(g, CFLEA_LDI, c_immediate(offset + C_WORD));
        c_emit_bare(g, CFLEA_TSA);
        c_emit_bare(g, CFLEA_ADAI);
        c_emit(g, CFLEA_LD, (struct operand){CFLEA_POP});
        return at_index(0);
    }
    c_emit(g, CFLEA_LEAI, on_stack(g, UINT8_MAX));
    for (offset -= UINT8_MAX; offset > UINT8_MAX; offset -= UINT8_MAX)
        c_emit(g, CFLEA_LEAI, at_index(UINT8_MAX));
    return at_index(offset);
}

struct operand c_operand(struct generator *g, const struct expression *value) {
    struct operand operand;
    if (c_is_simple(g, value, &operand))
        return operand;
    const struct expression *address = value->left;
    if (is_in_frame(address)) {
        operand = on_stack(g, stack_offset(g, address));
    } else {
        const struct expression *base = base_of(address);
        c_load_index(g, base);
        operand = at_index(base == address ? 0 : address->right->value);
    }
    operand.is_byte = value->is_byte;
    operand.is_volatile = value->is_volatile;
    return operand;
}

// `pointer++` gives INDEX its old value on the way.
static bool load_stepping_pointer(struct generator *g, const struct expression *value) {
    struct operand pointer;
    if (value->kind != EXPRESSION_UPDATE || !value->is_postfix ||
        !c_is_simple(g, value->left, &pointer))
        return false;
    c_emit(g, CFLEA_LD, pointer);
    c_emit_bare(g, CFLEA_TAI);
    c_emit_operation(g, value->operation, false, immediate_of(value->right));
    c_emit(g, CFLEA_ST, pointer);
    return true;
}

void c_load_index(struct generator *g, const struct expression *value) {
    if (is_in_frame(value)) {
        struct operand place = on_stack(g, stack_offset(g, value));
        if (place.mode != CFLEA_AT_INDEX)
            c_emit(g, CFLEA_LEAI, place);
    } else if (is_immediate(value) || (value->kind == EXPRESSION_CONTENTS && !value->is_byte)) {
        c_emit(g, CFLEA_LDI, c_operand(g, value));
    } else if (c_is_sum(value) && is_in_frame(value->left)) {
        c_load(g, value->right);
        c_load_index(g, value->left);
        c_emit_bare(g, CFLEA_ADAI);
    } else if (!load_stepping_pointer(g, value)) {
        c_load(g, value);
        c_emit_bare(g, CFLEA_TAI);
    }
}
