#include "isa/cm/cm.h"

static const char *const mnemonics[256] = {
#define X(opcode, operation, format, mnemonic, help) [opcode] = mnemonic,
    CM_OPCODES(X)
#undef X
};

static const enum isa_flow flows[] = {
#define X(operation, pops, pushes, flow) ISA_FLOW_##flow,
    CM_OPERATIONS(X)
#undef X
};

struct cm_instruction cm_parse(const uint8_t *code, uint16_t address) {
    uint8_t base = cm_base_opcode(code[address]);
    struct cm_encoding encoding = cm_encodings[base];
    uint8_t size = cm_size(encoding.format);
    uint32_t operand = code[address] - base;
    for (int i = 1; i < size; i++)
        operand = operand << 8 | code[(uint16_t)(address + i)];
    operand = cm_extend(encoding.format, operand);
    if (cm_is_relative(encoding.operation))
        operand = (uint16_t)(address + operand);
    return (struct cm_instruction){base, encoding.operation, encoding.format, size, operand};
}

void cm_decode(const struct isa_view *view, uint16_t address, struct isa_instruction *decoded) {
    struct cm_instruction instruction = cm_parse(view->spaces[CM_MEMORY], address);
    struct isa_text *text = &decoded->text;
    decoded->size = instruction.size;
    decoded->flow = flows[instruction.operation];
    if (instruction.operation == CM_RESERVED) {
        isa_printf(text, ".byte 0x%02X", instruction.base_opcode);
        return;
    }

    isa_printf(text, "%s", mnemonics[instruction.base_opcode]);
    if (cm_is_relative(instruction.operation)) {
        decoded->has_target = true;
        decoded->target = (uint16_t)instruction.operand;
        const char *label = isa_label(view, decoded->target);
        if (label)
            isa_printf(text, " %s", label);
        else
            isa_printf(text, " @0x%04X", decoded->target);
    } else if (instruction.operation == CM_TRAP) {
        isa_printf(text, " 0x%02X", instruction.operand);
    } else if (instruction.format & CM_SIGNED) {
        isa_printf(text, " %d", (int32_t)instruction.operand);
    } else if (instruction.format != CM_NONE) {
        isa_printf(text, " %u", instruction.operand);
    }
}
