// Turns the engine's legs into the items of a request.
#ifndef MOTE_BOARDS_MONITOR_ORDERS_H
#define MOTE_BOARDS_MONITOR_ORDERS_H

#include "boards/monitor/body.h"
#include "engine/mirror.h"

enum {
    ORDERS_RECENT_STARTS = 3
};

// A table that the board keeps from leg to leg.
struct order_table {
    size_t size;
    uint8_t bytes[LINK_MAX_BODY];
};

// All zero for a cleared board.
struct orders {
    struct order_table breaks;
    struct order_table watches;
    uint16_t starts[ORDERS_RECENT_STARTS]; // where the latest legs began
    uint32_t wait_us;                      // that the guest must let pass before its next leg
    uint32_t steps;                        // the most that the last leg may take
};

// Adds what is new for this leg, which has no more watches than the board takes. False: not all of
// it fitted, so send the body as it is and call again.
bool orders_add_leg(struct orders *orders, const struct link_identity *identity, struct vm *vm,
                    const struct vm_leg *leg, struct body *body);

// Adds as much of the unread input, from `offset` on, as the board and the body have room for.
bool orders_add_input(const struct link_identity *identity, struct vm *vm, uint16_t offset,
                      struct body *body);

#endif
