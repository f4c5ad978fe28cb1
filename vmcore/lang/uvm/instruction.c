// An instruction's operands, by its form.
#include <inttypes.h>

#include "lang/uvm/dialect.h"

enum {
    LONG_REACH = 2048, // in words, each way
    SHORT_REACH = 128,
    MAX_EXIT_CODE = 0xFFF,
};

static unsigned nibbles(unsigned d, unsigned x, unsigned y) {
    return d << 8 | x << 4 | y;
}

static uint8_t register_and_comma(struct assembler *as) {
    uint8_t number = uvm_register(as, false);
    uvm_expect(as, ',');
    return number;
}

// The byte that LDA or STA moves. The original's manual names it as a 16-bit register too.
static uint8_t moved_register(struct assembler *as) {
    struct span word = uvm_word(as);
    int number = uvm_register_number(word, true);
    if (number < 0) {
        as->at = word.start;
        return uvm_register(as, false);
    }
    if (number >= UVM_FIRST_PAIR)
        assembler_warning(as, word.start, "one byte moves, and here %.*s means R%X, not a pair",
                          SPAN(word), (unsigned)number);
    return (uint8_t)number;
}

// Reads `[RXn + offset]`, and gives n.
static uint8_t address(struct assembler *as, int min, int max, int *offset) {
    uvm_expect(as, '[');
    uint8_t base = uvm_register(as, true);
    assembler_skip_blanks(as);
    const char *sign = as->at;
    int64_t value = 0;
    if (uvm_accept(as, '+') || uvm_accept(as, '-')) {
        assembler_skip_blanks(as);
        if (*as->at == ':')
            assembler_error(as, as->at, "an offset is a number or a $name, not a label");
        value = uvm_value(as, "an offset", -(int64_t)UINT32_MAX, UINT32_MAX);
    }
    if (*sign == '-')
        value = -value;
    *offset = assembler_check_range(as, sign, "an offset", value, min, max) ? (int)value : 0;
    uvm_expect(as, ']');
    return base;
}

static int64_t words_to_label(struct assembler *as) {
    const char *start = as->at;
    int64_t target;
    if (!uvm_label(as, &target))
        return 0;
    if (target % UVM_WORD_SIZE != 0)
        assembler_error(as, start, "this label is at an odd address, where no instruction can be");
    return (int16_t)(target - as->address - UVM_WORD_SIZE) / UVM_WORD_SIZE;
}

// The original counts a number in bytes and refuses an odd one, which its manual counts in words.
static int64_t words_in_number(struct assembler *as, int sign) {
    const char *start = as->at;
    int64_t distance = sign * uvm_number(as);
    if (distance % UVM_WORD_SIZE == 0)
        return distance / UVM_WORD_SIZE;
    assembler_warning(as, start,
                      "an odd distance counts instructions, but an even one counts bytes; write "
                      "%+" PRId64 " or a label",
                      distance * UVM_WORD_SIZE);
    return distance;
}

// Gives the distance in words, as the bits of its field.
static unsigned distance(struct assembler *as, int reach) {
    bool bracketed = uvm_accept(as, '[');
    int sign = uvm_accept(as, '-') ? -1 : 1;
    if (sign > 0)
        uvm_accept(as, '+');
    assembler_skip_blanks(as);
    const char *start = as->at;
    if (*start != ':' && digit_value(*start) >= 10)
        assembler_expected(as, "a :label or a distance");

    int64_t words = *start == ':' ? words_to_label(as) : words_in_number(as, sign);
    if (words < -reach || words >= reach)
        assembler_error(as, start,
                        "the target is %+" PRId64
                        " bytes away, and this jump reaches from %d to %+d",
                        words * UVM_WORD_SIZE, -reach * UVM_WORD_SIZE, (reach - 1) * UVM_WORD_SIZE);
    if (bracketed)
        uvm_expect(as, ']');
    return (unsigned)words & (unsigned)(2 * reach - 1);
}

static unsigned choice(struct assembler *as, const char *const *names, const char *what) {
    struct span word = uvm_word(as);
    for (unsigned i = 0; i < UVM_NIBBLE_VALUES; i++)
        if (names[i] && span_is(word, names[i]))
            return i;
    as->at = word.start;
    assembler_expected(as, what);
    return 0;
}

static unsigned infix_operands(struct assembler *as, enum uvm_form form) {
    uint8_t d = register_and_comma(as);
    unsigned y = form == UVM_FORM_SKIP && uvm_accept(as, '~') ? UVM_NEGATE : 0;
    y |= form == UVM_FORM_SKIP ? choice(as, uvm_test_names, "EQ, LT, LTE, GT or GTE")
                               : choice(as, uvm_bit_names, "AND, OR, XOR or MOD");
    uvm_expect(as, ',');
    return nibbles(d, uvm_register(as, false), y);
}

static unsigned three_operands(struct assembler *as) {
    bool doubled = uvm_accept(as, '=');
    uint8_t d = register_and_comma(as);
    uint8_t x = doubled ? d : register_and_comma(as);
    return nibbles(d, x, uvm_register(as, false));
}

// One register that is both source and destination.
static unsigned in_place(struct assembler *as) {
    uvm_accept(as, '=');
    uint8_t d = uvm_register(as, false);
    return nibbles(d, d, 0);
}

static unsigned operands(struct assembler *as, enum uvm_form form) {
    unsigned bits;
    int offset;
    switch (form) {
    case UVM_FORM_CODE: return (unsigned)uvm_value(as, "an exit code", 0, MAX_EXIT_CODE);
    case UVM_FORM_IMMEDIATE:
        bits = nibbles(register_and_comma(as), 0, 0);
        return bits | (unsigned)uvm_value(as, "a byte", 0, UINT8_MAX);
    case UVM_FORM_LOAD:
        bits = nibbles(moved_register(as), 0, 0);
        uvm_expect(as, ',');
        bits |= nibbles(0, address(as, 0, 0xF, &offset), 0);
        return bits | (unsigned)offset;
    case UVM_FORM_STORE:
        bits = nibbles(address(as, 0, 0xF, &offset), 0, 0);
        uvm_expect(as, ',');
        return bits | nibbles(0, moved_register(as), (unsigned)offset);
    case UVM_FORM_THREE: return three_operands(as);
    case UVM_FORM_UNARY: return in_place(as);
    case UVM_FORM_SHIFT:
        bits = in_place(as);
        uvm_expect(as, ',');
        return bits | (unsigned)uvm_value(as, "a shift count", 0, 0xF);
    case UVM_FORM_JUMP: return distance(as, LONG_REACH);
    case UVM_FORM_FAR:
        bits = nibbles(address(as, -SHORT_REACH, SHORT_REACH - 1, &offset), 0, 0);
        return bits | (uint8_t)offset;
    case UVM_FORM_BRANCH:
        bits = nibbles(register_and_comma(as), 0, 0);
        return bits | distance(as, SHORT_REACH);
    default: return infix_operands(as, form);
    }
}

// uvm2 also takes the older `HLT value`, which is `HLT R0, value`.
static unsigned halt_operands(struct assembler *as, enum uvm_form form) {
    const char *start = as->at;
    uvm_accept(as, '$');
    uvm_word(as);
    bool has_two = uvm_accept(as, ',');
    as->at = start;
    assembler_skip_blanks(as);
    if (form == UVM_FORM_CODE && has_two)
        assembler_error(as, as->at, "HLT takes a register only on uvm2");
    if (form == UVM_FORM_IMMEDIATE && !has_two && *as->at != 'R')
        return (unsigned)uvm_value(as, "an exit code", 0, UINT8_MAX);
    return operands(as, form);
}

static void report_unknown(struct assembler *as, struct span mnemonic) {
    if (span_is(mnemonic, "BIT"))
        assembler_error(as, mnemonic.start, "BIT is an instruction of uvm2");
    else if (span_is(mnemonic, "AND"))
        assembler_error(as, mnemonic.start, "on uvm2 this is written 'BIT d, AND, x'");
    else
        assembler_unknown_mnemonic(as, mnemonic, &uvm_language);
}

void uvm_assemble_instruction(struct assembler *as, struct span mnemonic) {
    const struct isa *isa = as->build->isa;
    uint8_t opcode = 0;
    while (opcode < isa->mnemonic_count && !span_is(mnemonic, isa->mnemonics[opcode].name))
        opcode++;

    unsigned bits = 0;
    if (opcode == isa->mnemonic_count)
        report_unknown(as, mnemonic);
    else if (opcode == UVM_HLT)
        bits = halt_operands(as, uvm_form_of(isa, opcode));
    else
        bits = operands(as, uvm_form_of(isa, opcode));
    assembler_opcode(as, (uint8_t)(opcode << 4 | bits >> 8));
    assembler_byte(as, (uint8_t)bits);
}
