// A bus on a run's memory, so that a tuned loop can call parts of a plain core.
//
// It has no console, and its writes are not checked against decoded code.
#ifndef MOTE_ENGINE_TUNED_FLAT_BUS_H
#define MOTE_ENGINE_TUNED_FLAT_BUS_H

#include "engine/tuned.h"

struct flat_bus {
    struct isa_bus bus;
    uint8_t *memory;
};

struct flat_bus flat_bus_on(uint8_t *memory);

#endif
