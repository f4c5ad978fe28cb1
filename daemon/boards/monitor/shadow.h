// The daemon's record of the CPU state and the pages that a board holds, or is about to be sent.
//
// What an edit or a host service has changed is found by comparing this with the engine VM.
#ifndef MOTE_BOARDS_MONITOR_SHADOW_H
#define MOTE_BOARDS_MONITOR_SHADOW_H

#include "boards/monitor/body.h"
#include "engine/vm.h"

struct shadow_slot {
    uint16_t page;
    bool unsent;
    uint8_t bytes[LINK_MAX_PAGE];
};

struct shadow {
    uint8_t page_size;
    uint8_t slot_count;
    uint8_t cpu_size;
    bool cpu_unsent;
    union isa_any_cpu cpu;
    struct shadow_slot slots[UINT8_MAX];
};

// Each starts from a cleared board. The first takes as much of the program as fits, and the second
// fills slots with a pattern that shows faulty memory; the seed decides which.
void shadow_load(struct shadow *shadow, const struct link_identity *identity, const struct vm *vm);
void shadow_load_pattern(struct shadow *shadow, const struct link_identity *identity,
                         const struct isa *isa, uint32_t seed);

// Takes on whatever differs in the VM, as unsent.
void shadow_update(struct shadow *shadow, const struct vm *vm);

// Bytes that are still to be sent.
size_t shadow_unsent(const struct shadow *shadow);

// Adds as much of that as fits, and counts it as sent. True if nothing is left.
bool shadow_send(struct shadow *shadow, struct body *body);

// Each takes an item from the board, and gives false if it cannot be true. A miss leaves its page
// unsent; the others change the VM too.
bool shadow_take_miss(struct shadow *shadow, const struct vm *vm, const struct link_item *item);
bool shadow_take_change(struct shadow *shadow, struct vm *vm, const struct link_item *item);
bool shadow_take_cpu(struct shadow *shadow, struct vm *vm, const struct link_item *item);

// What LINK_CHECK must give.
uint32_t shadow_crc(const struct shadow *shadow);

#endif
