// The descriptor of nibble. docs/machines/nibble.md describes the machine.
#ifndef MOTE_ISA_NIBBLE_NIBBLE_H
#define MOTE_ISA_NIBBLE_NIBBLE_H

#include "isa/isa.h"
#include "isa/nibble/core.h"

extern const struct isa nibble_isa;

// What to add to an opcode's low four bits to get its operand as it is written.
static inline int nibble_operand_bias(uint8_t opcode) {
    if (opcode == NIBBLE_LDN)
        return -16;
    return opcode == NIBBLE_LSL_BY || opcode == NIBBLE_DIM;
}

// Appends a float with the fewest digits that read back as the same float: 0.1, 3.0, 1.5e-10, nan.
void nibble_format_float(uint32_t bits, struct isa_text *text);

#endif
