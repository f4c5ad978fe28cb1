// Sam Stevens's uVM, an 8-bit RISC machine, in two revisions. docs/machines/uvm.md describes them.
#ifndef MOTE_ISA_UVM_UVM_H
#define MOTE_ISA_UVM_UVM_H

#include "isa/isa.h"
#include "isa/uvm/core.h"

extern const struct isa uvm_isa;
extern const struct isa uvm2_isa;

// A descriptor's `mnemonics` are in the order of their opcodes.
enum uvm_form uvm_form_of(const struct isa *isa, uint8_t opcode);

// The words for JPC's tests without UVM_NEGATE, and for BIT's operations. NULL where there is none.
extern const char *const uvm_test_names[UVM_NIBBLE_VALUES];
extern const char *const uvm_bit_names[UVM_NIBBLE_VALUES];

void uvm_decode(const struct isa *isa, const struct isa_view *view, uint16_t address,
                struct isa_instruction *instruction);

#endif
