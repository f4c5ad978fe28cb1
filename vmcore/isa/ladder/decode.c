#include "isa/ladder/ladder.h"

#define X(name, number, mnemonic, operand, help) [number] = mnemonic,
static const char *const opcode_names[256] = {LADDER_OPCODES(X)};
#undef X

#define X(name, bit, word) [bit] = word,
static const char *const flag_names[8] = {LADDER_STATUS_BITS(X)};
#undef X

const char *ladder_mode_name(enum ladder_operand kind, uint8_t mode) {
    static const char *const of_bit[] = {"r", "io", "x", "s"};
    static const char *const of_source[] = {"r", "l", "a", "s"};
    static const char *const of_destination[] = {"r", "no", "a", "s"};
    return (kind == LADDER_BIT ? of_bit : kind == LADDER_SOURCE ? of_source : of_destination)[mode];
}

static const char *special_name(uint16_t address, uint8_t size) {
#define X(name, its_address, its_size, help)        \
    if (address == its_address && size == its_size) \
        return name;
    LADDER_SPECIALS(X)
#undef X
    return NULL;
}

static const char *routine_name(uint16_t routine) {
    switch (routine) {
#define X(name, number, word, help) \
    case number: return word;
        LADDER_ROUTINES(X)
#undef X
    default: return NULL;
    }
}

static void put_name_or_number(struct isa_text *text, const char *name, uint16_t number) {
    if (name)
        isa_printf(text, " %s", name);
    else
        isa_printf(text, " 0x%04X", number);
}

static void put_flags(struct isa_text *text, uint16_t flags) {
    char separator = ' ';
    for (int bit = 7; bit >= 0; bit--) {
        if (flags >> bit & 1 && flag_names[bit]) {
            isa_printf(text, "%c%s", separator, flag_names[bit]);
            flags -= 1 << bit;
            separator = '|';
        }
    }
    if (flags || separator == ' ')
        isa_printf(text, "%c%u", separator, flags);
}

static void put_bit(struct isa_text *text, const struct ladder_instruction *in) {
    uint16_t address = in->operand / 8;
    isa_printf(text, ".%s", ladder_mode_name(LADDER_BIT, in->mode));
    put_name_or_number(text, in->mode == LADDER_SPECIAL ? special_name(address, 1) : NULL, address);
    isa_printf(text, ":#%u", in->operand % 8U);
}

static void put_value(struct isa_text *text, const struct ladder_instruction *in) {
    isa_printf(text, ".%s%d", ladder_mode_name(in->kind, in->mode), 8 * in->size);
    if (in->mode != LADDER_LITERAL) {
        const char *name = in->mode == LADDER_SPECIAL ? special_name(in->operand, in->size) : NULL;
        put_name_or_number(text, name, in->operand);
    } else if (in->kind == LADDER_SOURCE) {
        isa_printf(text, " %d", in->size == 1 ? (int8_t)in->operand : (int16_t)in->operand);
    }
}

static enum isa_flow flow_of(uint8_t opcode) {
    switch (opcode) {
    case LADDER_END:
    case LADDER_GOTO: return ISA_FLOW_JUMP;
    case LADDER_HALT: return ISA_FLOW_HALT;
    case LADDER_SKIP_IF_FLAG_SET:
    case LADDER_SKIP_IF_FLAG_CLEAR:
    case LADDER_SKIP_IF_BIT_SET:
    case LADDER_SKIP_IF_BIT_CLEAR: return ISA_FLOW_BRANCH;
    default: return ISA_FLOW_NEXT;
    }
}

void ladder_decode(const struct isa_view *view, uint16_t address,
                   struct isa_instruction *instruction) {
    uint8_t bytes[LADDER_INSTRUCTION_SIZE];
    for (int i = 0; i < LADDER_INSTRUCTION_SIZE; i++)
        bytes[i] = view->spaces[LADDER_CODE_SPACE][(uint16_t)(address + i)];
    struct isa_text *text = &instruction->text;
    instruction->size = LADDER_INSTRUCTION_SIZE;

    struct ladder_instruction in;
    if (!ladder_split(bytes[0], bytes[1] | bytes[2] << 8, &in)) {
        instruction->flow = ISA_FLOW_INVALID;
        isa_printf(text, ".byte 0x%02X, 0x%02X, 0x%02X", bytes[0], bytes[1], bytes[2]);
        return;
    }
    instruction->flow = flow_of(in.opcode);
    isa_printf(text, "%s", opcode_names[in.opcode]);
    switch (in.kind) {
    case LADDER_UNUSED: break;
    case LADDER_FLAGS: put_flags(text, in.operand); break;
    case LADDER_BIT: put_bit(text, &in); break;
    case LADDER_ADDRESS:
        instruction->has_target = true;
        instruction->target = in.operand;
        put_name_or_number(text, isa_label(view, in.operand), in.operand);
        break;
    case LADDER_NUMBER:
        put_name_or_number(text, in.opcode == LADDER_CALL ? routine_name(in.operand) : NULL,
                           in.operand);
        break;
    default: put_value(text, &in);
    }
}
