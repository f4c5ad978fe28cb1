// Dave Dunfield's C-FLEA: a 16-bit accumulator machine made to run C.
#ifndef MOTE_ISA_CFLEA_CFLEA_H
#define MOTE_ISA_CFLEA_CFLEA_H

#include "isa/cflea/core.h"
#include "isa/isa.h"

extern const struct isa cflea_isa;

// A row of the opcode table.
struct cflea_row {
    const char *mnemonic; // NULL for an unused opcode
    enum cflea_form form;
    enum isa_flow flow;
};

// By opcode, without the addressing mode.
extern const struct cflea_row cflea_rows[256];

// An instruction, taken apart.
struct cflea_instruction {
    const struct cflea_row *row; // NULL if the opcode or its mode is unused
    uint8_t operation;
    uint8_t mode; // where the form has one
    uint8_t size;
    uint16_t operand; // a jump's is its target
};

// `code` is a whole space.
struct cflea_instruction cflea_parse(const uint8_t *code, uint16_t address);

static inline uint16_t cflea_word_at(const uint8_t *space, uint16_t address) {
    return (uint16_t)(space[address] | space[(uint16_t)(address + 1)] << 8);
}

// The descriptor's hooks.
void cflea_decode(const struct isa_view *view, uint16_t address, struct isa_instruction *decoded);
size_t cflea_frames(const struct isa_view *view, struct isa_frame *frames, size_t limit);

#endif
