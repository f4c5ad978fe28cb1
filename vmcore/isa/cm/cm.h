// Michel de Champlain's Cm machine: a 32-bit stack machine for small microcontrollers.
#ifndef MOTE_ISA_CM_CM_H
#define MOTE_ISA_CM_CM_H

#include "isa/cm/core.h"
#include "isa/isa.h"

extern const struct isa cm_isa;

// An instruction, taken apart.
struct cm_instruction {
    uint8_t base_opcode;
    uint8_t operation;
    uint8_t format;
    uint8_t size;
    uint32_t operand; // an offset has become an address
};

// `code` is the whole space.
struct cm_instruction cm_parse(const uint8_t *code, uint16_t address);

// The descriptor's hooks.
void cm_decode(const struct isa_view *view, uint16_t address, struct isa_instruction *decoded);
size_t cm_frames(const struct isa_view *view, struct isa_frame *frames, size_t limit);
struct isa_cells cm_operands(const struct isa_view *view);

#endif
