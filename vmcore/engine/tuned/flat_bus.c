#include "engine/tuned/flat_bus.h"

static uint8_t *byte_at(struct isa_bus *bus, uint8_t space, uint16_t address) {
    return &((struct flat_bus *)bus)->memory[(size_t)space * TUNED_SPACE_SIZE + address];
}

static uint8_t read_byte(struct isa_bus *bus, uint8_t space, uint16_t address) {
    return *byte_at(bus, space, address);
}

static void write_byte(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    *byte_at(bus, space, address) = value;
}

struct flat_bus flat_bus_on(uint8_t *memory) {
    return (struct flat_bus){{read_byte, read_byte, write_byte}, memory};
}
