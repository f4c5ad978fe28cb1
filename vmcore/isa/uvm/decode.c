// uVM's disassembler.
#include "isa/uvm/uvm.h"

// The assembly language cannot write every word that the machine executes.
static bool can_be_written(enum uvm_form form, uint16_t word) {
    switch (form) {
    case UVM_FORM_UNARY: return uvm_d(word) == uvm_x(word) && uvm_y(word) == 0;
    case UVM_FORM_SHIFT: return uvm_d(word) == uvm_x(word);
    case UVM_FORM_BIT: return uvm_bit_names[uvm_y(word)];
    case UVM_FORM_SKIP: return uvm_test_names[uvm_y(word) & ~UVM_NEGATE];
    default: return true;
    }
}

static enum isa_flow flow_of(enum uvm_form form, uint16_t word) {
    switch (form) {
    case UVM_FORM_JUMP:
    case UVM_FORM_FAR: return ISA_FLOW_JUMP;
    case UVM_FORM_BRANCH:
    case UVM_FORM_SKIP: return ISA_FLOW_BRANCH;
    case UVM_FORM_BIT: return uvm_bit_names[uvm_y(word)] ? ISA_FLOW_NEXT : ISA_FLOW_INVALID;
    default: return uvm_opcode_of(word) == UVM_HLT ? ISA_FLOW_HALT : ISA_FLOW_NEXT;
    }
}

static void write_address(struct isa_text *text, unsigned base, int offset) {
    isa_printf(text, "[RX%X", base);
    if (offset != 0)
        isa_printf(text, " + %d", offset);
    isa_printf(text, "]");
}

static void write_target(const struct isa_view *view, uint16_t address, int distance,
                         struct isa_instruction *instruction) {
    instruction->has_target = true;
    instruction->target = (uint16_t)(address + UVM_WORD_SIZE + distance);
    const char *label = isa_label(view, instruction->target);
    if (label)
        isa_printf(&instruction->text, ":%s", label);
    else
        isa_printf(&instruction->text, "%s%d", distance < 0 ? "" : "+", distance);
}

// Rd, a word that y stands for, and Rx.
static void write_infix(struct isa_text *text, uint16_t word, const char *prefix,
                        const char *name) {
    isa_printf(text, "R%X, ", uvm_d(word));
    if (name)
        isa_printf(text, "%s%s", prefix, name);
    else
        isa_printf(text, "%u", uvm_y(word));
    isa_printf(text, ", R%X", uvm_x(word));
}

static void write_operands(const struct isa_view *view, uint16_t address, enum uvm_form form,
                           uint16_t word, struct isa_instruction *instruction) {
    struct isa_text *text = &instruction->text;
    uint8_t d = uvm_d(word), x = uvm_x(word), y = uvm_y(word);
    switch (form) {
    case UVM_FORM_CODE: isa_printf(text, "%u", uvm_dxy(word)); break;
    case UVM_FORM_IMMEDIATE: isa_printf(text, "R%X, %u", d, (uint8_t)word); break;
    case UVM_FORM_LOAD:
        isa_printf(text, "R%X, ", d);
        write_address(text, x, y);
        break;
    case UVM_FORM_STORE:
        write_address(text, d, y);
        isa_printf(text, ", R%X", x);
        break;
    case UVM_FORM_THREE: isa_printf(text, "R%X, R%X, R%X", d, x, y); break;
    case UVM_FORM_UNARY:
    case UVM_FORM_SHIFT:
        isa_printf(text, "R%X", d);
        if (x != d)
            isa_printf(text, ", R%X", x);
        if (form == UVM_FORM_SHIFT)
            isa_printf(text, ", %u", y);
        break;
    case UVM_FORM_BIT: write_infix(text, word, "", uvm_bit_names[y]); break;
    case UVM_FORM_JUMP: write_target(view, address, uvm_long_distance(word), instruction); break;
    case UVM_FORM_FAR: write_address(text, d, (int8_t)word); break;
    case UVM_FORM_BRANCH:
        isa_printf(text, "R%X, ", d);
        write_target(view, address, uvm_short_distance(word), instruction);
        break;
    case UVM_FORM_SKIP:
        write_infix(text, word, y & UVM_NEGATE ? "~" : "", uvm_test_names[y & ~UVM_NEGATE]);
        break;
    }
}

void uvm_decode(const struct isa *isa, const struct isa_view *view, uint16_t address,
                struct isa_instruction *instruction) {
    const uint8_t *code = view->spaces[UVM_MEMORY] + address;
    if (address % UVM_WORD_SIZE != 0) {
        instruction->size = 1;
        instruction->flow = ISA_FLOW_INVALID;
        isa_printf(&instruction->text, ":data DB 0x%02X", code[0]);
        return;
    }

    uint16_t word = (uint16_t)(code[0] << 8 | code[1]);
    enum uvm_form form = uvm_form_of(isa, uvm_opcode_of(word));
    instruction->size = UVM_WORD_SIZE;
    instruction->flow = flow_of(form, word);
    if (!can_be_written(form, word))
        isa_printf(&instruction->text, ":data DW 0x%04X ; ", word);
    isa_printf(&instruction->text, "%s ", isa->mnemonics[uvm_opcode_of(word)].name);
    write_operands(view, address, form, word, instruction);
}
