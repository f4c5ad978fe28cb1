#include "lang/nibble/literal.h"

#include "isa/nibble/core.h"

enum {
    MAX_SHIFT = 16
};

// The search runs backwards from the last instruction. Bits that later instructions shift out do
// not matter, so a goal is only the low `width` bits of a value.
struct goal {
    uint32_t value;
    int width;
};

static bool meets(struct goal goal, uint32_t value) {
    return (goal.value ^ value) << (32 - goal.width) == 0;
}

// This and its two helpers try for code of exactly `size` bytes; `plain` allows only LDE.
static bool reach(struct goal goal, uint8_t *code, size_t size, bool plain);

static bool reach_by_shift(struct goal goal, uint8_t *code, size_t size) {
    int count = 0;
    while (count < MAX_SHIFT && count + 1 < goal.width && !(goal.value >> count & 1))
        count++;
    for (; count > 0; count--) {
        code[size - 1] = (uint8_t)(NIBBLE_LSL_BY + count - 1);
        if (reach((struct goal){goal.value >> count, goal.width - count}, code, size - 1, false))
            return true;
    }
    return false;
}

// After anything but a shift, these operations could as well have been folded into the operands.
static bool reach_by_adjustment(struct goal goal, uint8_t *code, size_t size) {
    const struct {
        uint8_t opcode;
        uint32_t before;
    } adjustments[] = {
        {NIBBLE_DEC, goal.value + 1},
        {NIBBLE_INC, goal.value - 1},
        {NIBBLE_NOT, ~goal.value},
    };
    for (size_t i = 0; i < sizeof adjustments / sizeof *adjustments; i++) {
        code[size - 1] = adjustments[i].opcode;
        if (reach_by_shift((struct goal){adjustments[i].before, goal.width}, code, size - 1))
            return true;
    }
    return false;
}

static bool reach(struct goal goal, uint8_t *code, size_t size, bool plain) {
    uint8_t low = goal.value & NIBBLE_OPERAND_MASK;
    if (size == 1) {
        code[0] = (meets(goal, low) ? NIBBLE_LDC : NIBBLE_LDN) | low;
        return meets(goal, low) || meets(goal, (uint32_t)low - 16);
    }
    code[size - 1] = NIBBLE_LDE | low;
    if (goal.width > 4 &&
        reach((struct goal){goal.value >> 4, goal.width - 4}, code, size - 1, plain))
        return true;
    return !plain && (reach_by_shift(goal, code, size) ||
                      (size > 2 && reach_by_adjustment(goal, code, size)));
}

size_t nibble_encode_literal(uint32_t value, uint8_t code[NIBBLE_MAX_LITERAL]) {
    struct goal goal = {value, 32};
    size_t size = 1;
    while (!reach(goal, code, size, true) && !reach(goal, code, size, false))
        size++;
    return size;
}
