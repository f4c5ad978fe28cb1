// Where both languages keep a program's variables.
#ifndef MOTE_LANG_LADDER_STORAGE_H
#define MOTE_LANG_LADDER_STORAGE_H

#include "isa/ladder/ladder.h"
#include "lang/build.h"

// An operand as an instruction encodes it.
struct ladder_place {
    uint16_t operand;
    uint8_t mode;
    uint8_t size; // in bytes; 0 for a bit
};

// Zeroed, all of RAM is free. Bits and numbers are packed together from address 0, so that a board
// needs few pages.
struct ladder_storage {
    uint16_t next_byte;
    uint16_t next_bit; // a multiple of 8 when no byte has bits left
};

// False if RAM is full.
bool ladder_allocate(struct ladder_storage *storage, uint8_t size, struct ladder_place *place);

struct ladder_place ladder_pin(enum program_role role, uint8_t pin);

// Adds the variable to the debug information. `name` lasts as long as the build.
void ladder_describe(struct build *build, const char *name, struct ladder_place place,
                     enum program_role role);

// The first byte of an instruction with this operand.
uint8_t ladder_opcode_for(uint8_t opcode, struct ladder_place place);

#endif
