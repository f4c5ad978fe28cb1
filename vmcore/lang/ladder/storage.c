#include "lang/ladder/storage.h"

bool ladder_allocate(struct ladder_storage *storage, uint8_t size, struct ladder_place *place) {
    *place = (struct ladder_place){storage->next_byte, LADDER_INTERNAL, size};
    int bytes = size > 0 ? size : storage->next_bit % 8 == 0;
    if (storage->next_byte + bytes > LADDER_STACK)
        return false;
    if (size == 0) {
        if (bytes > 0)
            storage->next_bit = storage->next_byte * 8;
        place->operand = storage->next_bit++;
    }
    storage->next_byte += bytes;
    return true;
}

struct ladder_place ladder_pin(enum program_role role, uint8_t pin) {
    int first = role == PROGRAM_INPUT ? LADDER_INPUTS : LADDER_OUTPUTS;
    return (struct ladder_place){(uint16_t)(first * 8 + pin), LADDER_IO};
}

void ladder_describe(struct build *build, const char *name, struct ladder_place place,
                     enum program_role role) {
    struct program_variable variable = {name, .storage = PROGRAM_STATIC, .role = role,
                                        .space = ladder_space_of(place.mode)};
    if (place.size == 0) {
        variable.type = build_scalar_type(build, "bit", PROGRAM_BIT, 1);
        variable.offset = place.operand / 8;
        variable.bit = place.operand % 8;
    } else {
        const char *type = place.size == 1 ? "int8" : "int16";
        variable.type = build_scalar_type(build, type, PROGRAM_SIGNED, place.size);
        variable.offset = place.operand;
    }
    *BUILD_ADD(build, variable) = variable;
}

uint8_t ladder_opcode_for(uint8_t opcode, struct ladder_place place) {
    return opcode + place.mode + (place.size == 1 ? LADDER_NARROW : 0);
}
