// A VM's address spaces: one anonymous mapping, which costs only the pages that are written.
//
// The kernel merges neighbouring mappings, so thousands of VMs need only a few of its entries.
#ifndef MOTE_ENGINE_MEMORY_H
#define MOTE_ENGINE_MEMORY_H

#include "engine/tuned.h"

enum {
    MEMORY_SIZE = ISA_MAX_SPACES * TUNED_SPACE_SIZE,
    MEMORY_PAGES = 64,
    MEMORY_PAGE = MEMORY_SIZE / MEMORY_PAGES,
};

struct memory {
    uint8_t *bytes;
    uint64_t used;   // a bit for each page that may hold more than zeros
    bool unsurveyed; // a tuned loop has run, so `used` may lack some
};

// False if memory ran out. Closing is safe for a zeroed one too.
bool memory_open(struct memory *memory);
void memory_close(struct memory *memory);

// A tuned loop's stores do not mark their pages. The first of these gives `used` with those pages
// added, and the second also stores it.
uint64_t memory_used(const struct memory *memory, const struct isa *isa);
void memory_survey(struct memory *memory, const struct isa *isa);

// Gives back the pages that have only been read.
void memory_rest(struct memory *memory, const struct isa *isa);

// For up to MEMORY_PAGE bytes.
bool memory_is_zero(const uint8_t *bytes, size_t size);

void memory_write(struct memory *memory, size_t offset, const uint8_t *data, size_t size);
size_t memory_footprint(const struct memory *memory);

static inline size_t memory_offset(uint8_t space, uint32_t address) {
    return (size_t)space * TUNED_SPACE_SIZE + address;
}

static inline uint64_t memory_page_bit(size_t offset) {
    return (uint64_t)1 << offset / MEMORY_PAGE;
}

#endif
