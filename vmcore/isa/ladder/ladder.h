// The descriptor of the ladder machine. docs/machines/ladder.md describes the machine.
#ifndef MOTE_ISA_LADDER_LADDER_H
#define MOTE_ISA_LADDER_LADDER_H

#include "isa/isa.h"
#include "isa/ladder/core.h"

extern const struct isa ladder_isa;

// How a mnemonic's suffix spells a mode, for a bit, a source or a destination.
const char *ladder_mode_name(enum ladder_operand kind, uint8_t mode);

// The descriptor's `decode`.
void ladder_decode(const struct isa_view *view, uint16_t address,
                   struct isa_instruction *instruction);

#endif
