#include "isa/cflea/cflea.h"

const struct cflea_row cflea_rows[256] = {
#define X(mnemonic, opcode, form, flow, help) [opcode] = {#mnemonic, CFLEA_##form, ISA_FLOW_##flow},
    CFLEA_OPCODES(X)
#undef X
};

// How each addressing mode is written, given the operand.
static const char *const mode_formats[] = {
    [CFLEA_IMMEDIATE] = "#%u",     [CFLEA_DIRECT] = "$%04X",      [CFLEA_AT_INDEX] = "I",
    [CFLEA_INDEX_OFFSET] = "%u,I", [CFLEA_STACK_OFFSET] = "%u,S", [CFLEA_POP] = "S+",
    [CFLEA_THROUGH_POP] = "[S+]",  [CFLEA_THROUGH_TOP] = "[S]",
};

struct cflea_instruction cflea_parse(const uint8_t *code, uint16_t address) {
    uint8_t opcode = code[address];
    struct cflea_instruction instruction = {
        .operation = cflea_operation(opcode), .mode = opcode & CFLEA_MODE_MASK, .size = 1};
    const struct cflea_row *row = &cflea_rows[instruction.operation];
    if (!row->mnemonic || !cflea_allows(row->form, instruction.mode))
        return instruction;

    instruction.row = row;
    instruction.size += cflea_operand_size(row->form, opcode);
    uint16_t word = cflea_word_at(code, (uint16_t)(address + 1));
    if (row->form == CFLEA_RELATIVE)
        instruction.operand = (uint16_t)(address + instruction.size + (int8_t)word);
    else if (instruction.size > 1)
        instruction.operand = instruction.size == 2 ? (uint8_t)word : word;
    return instruction;
}

static void write_operand(const struct cflea_instruction *instruction, struct isa_text *text) {
    // A large constant is more often an address or a mask than a count.
    bool in_hex = instruction->mode == CFLEA_IMMEDIATE && instruction->operand > UINT8_MAX;
    isa_printf(text, " ");
    isa_printf(text, in_hex ? "#$%04X" : mode_formats[instruction->mode], instruction->operand);
}

void cflea_decode(const struct isa_view *view, uint16_t address, struct isa_instruction *decoded) {
    const uint8_t *code = view->spaces[view->cpu->code_space];
    struct cflea_instruction instruction = cflea_parse(code, address);
    const struct cflea_row *row = instruction.row;
    decoded->size = instruction.size;
    if (!row) {
        decoded->flow = ISA_FLOW_INVALID;
        isa_printf(&decoded->text, "FCB $%02X", code[address]);
        return;
    }

    decoded->flow = row->flow;
    isa_printf(&decoded->text, "%s", row->mnemonic);
    if (cflea_has_mode(instruction.operation)) {
        write_operand(&instruction, &decoded->text);
    } else if (row->form == CFLEA_NUMBER) {
        isa_printf(&decoded->text, " %u", instruction.operand);
    } else if (row->form != CFLEA_BARE) {
        decoded->has_target = true;
        decoded->target = instruction.operand;
        if (row->flow == ISA_FLOW_JUMP && decoded->target == address)
            decoded->flow = ISA_FLOW_HALT;
        const char *label = isa_label(view, decoded->target);
        if (label)
            isa_printf(&decoded->text, " %s", label);
        else
            isa_printf(&decoded->text, " $%04X", decoded->target);
    }
}
