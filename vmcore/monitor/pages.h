// The part of a guest's memory that is on the board: a write-back cache of the daemon's copy.
#ifndef MOTE_MONITOR_PAGES_H
#define MOTE_MONITOR_PAGES_H

#include "link/message.h"

void pages_clear(void);

// One page of each kind is at hand: the last that was found, until the next pages_fill.
enum pages_kind {
    PAGES_CODE,
    PAGES_DATA,
    PAGES_KINDS,
};

bool pages_is_at_hand(enum pages_kind kind, uint8_t space, uint16_t address);

// False: the page is not on the board.
bool pages_find(enum pages_kind kind, uint8_t space, uint16_t address);

// In the page at hand.
uint8_t pages_read(enum pages_kind kind, uint16_t address);
void pages_write(uint16_t address, uint8_t value);

// Takes a LINK_PAGES item. False: it is malformed.
bool pages_fill(const struct link_item *item);

// Each chooses what pages_report writes. The first asks for a page, and gives up the changes in the
// slot that it is to replace. The second gives up as many changes as fit in `room` bytes.
void pages_offer_slot(uint8_t space, uint16_t address);
void pages_offer_changes(uint8_t room);
void pages_report(struct link_writer *writer);

// The host has the report.
void pages_settle(void);

// Adds every page to a CRC.
uint32_t pages_crc(uint32_t crc);

#endif
