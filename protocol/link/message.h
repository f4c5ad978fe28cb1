// What the daemon and a monitor say to each other. docs/link.md tells how a conversation goes.
//
// Every number here travels on the line and never changes.
#ifndef MOTE_LINK_MESSAGE_H
#define MOTE_LINK_MESSAGE_H

#include "link/frame.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "items are sent as they lie in memory");

enum {
    LINK_VERSION = 1,
    LINK_MIN_BODY = 80, // every board takes a request of this size
    LINK_MIN_PAGE = 16,
    LINK_MAX_PAGE = 64,
    LINK_MAX_TOUCHES = 4,
    LINK_NO_PAGE = 0x000F, // the name of an empty slot
};

enum link_kind {
    // Requests. Each is executed once and has one reply, with the same sequence number.
    LINK_HELLO = 0x01,
    LINK_SET,    // only take the items
    LINK_CHECK,  // then report a checksum
    LINK_FLUSH,  // then report changed memory
    LINK_RUN,    // then run a leg
    LINK_RESUME, // answers LINK_ASKS

    // Signals from the host, which take no new sequence number.
    LINK_POLL = 0x41,
    LINK_PAUSE,

    // Replies.
    LINK_DONE = 0x81,
    LINK_ASKS, // the leg stands still until LINK_RESUME
    LINK_REFUSED,

    // Signals from the board, with the number of the last request that it took.
    LINK_BUSY = 0xC1,
    LINK_AGAIN,    // nothing newer has come whole
    LINK_STRANGER, // it has heard no hello since it started
};

enum link_tag {
    LINK_CPU = 0x01, // the CPU state, in either direction

    LINK_SESSION = 0x10, // 32 random bits
    LINK_SELECT,         // a core's index, as one byte; it clears the board
    LINK_PAGES,          // struct link_pages
    LINK_INPUT,          // struct link_input
    LINK_BREAKS,         // any number of struct link_range
    LINK_WATCHES,        // any number of struct link_watch
    LINK_LEG,            // struct link_leg
    LINK_WAIT,           // microseconds to let pass before the next instruction, in 32 bits

    LINK_IDENTITY = 0x20, // struct link_identity
    LINK_NAME,            // of the kind of board
    LINK_CORE,            // the size of a machine's CPU state, as one byte, and its name
    LINK_CHECKED,         // struct link_checked
    LINK_CHANGED,         // struct link_changed
    LINK_MORE,            // empty: there is more changed memory than this reply holds
    LINK_OUTPUT,          // what the guest printed
    LINK_CONSUMED,        // how many bytes of input it took, in 16 bits
    LINK_MISS,            // struct link_miss
    LINK_PEEK,            // the offset of the input that it wants, in 16 bits
    LINK_END,             // struct link_end
    LINK_TOUCH,           // struct link_touch
};

#define LINK_WIRE __attribute__((packed, may_alias))

// A page is named by its first address plus the number of its space.
static inline uint16_t link_page(uint8_t space, uint16_t address, uint8_t page_size) {
    return (address & (uint16_t) ~(page_size - 1U)) | space;
}

// The first two members keep their place in every version.
struct LINK_WIRE link_identity {
    uint8_t version;
    uint32_t session;
    uint32_t boot;    // the first session since the board started
    uint16_t devices; // a bit for each enum isa_device that reaches hardware
    uint8_t page_size;
    uint8_t page_count;
    uint8_t max_body;
    uint8_t max_breaks;
    uint8_t max_watches;
    uint8_t max_input;
};

// Consecutive pages for consecutive slots. Zeros at the end are left out.
struct LINK_WIRE link_pages {
    uint8_t slot;
    uint8_t count;
    uint16_t page;
    uint8_t bytes[];
};

enum {
    LINK_INPUT_MORE = 0 // or else one of the core's ISA_INPUT values
};

// A window on the input that the guest has not consumed.
struct LINK_WIRE link_input {
    uint16_t offset;
    int8_t beyond;
    uint8_t bytes[];
};

struct LINK_WIRE link_range {
    uint16_t first;
    uint16_t last;
};

enum link_access {
    LINK_READS = 1,
    LINK_WRITES = 2,
};

struct LINK_WIRE link_watch {
    uint8_t space;
    uint8_t access;
    struct link_range range;
};

enum link_leg_flag {
    LINK_ONE_SCAN = 1,
    LINK_BOUNDED = 2,
    LINK_REAL_TIME = 4,  // tell the guest of the cycles that a late scan missed
    LINK_AFTER_STOP = 8, // but not of those that passed while the user had it stopped
};

// The members mean what they do in struct vm_leg.
struct LINK_WIRE link_leg {
    uint32_t steps;
    uint8_t flags;
    int16_t depth;
    uint16_t range_start;
    uint16_t range_size;
};

struct LINK_WIRE link_checked {
    uint32_t crc;         // of the CPU state, then of each filled slot's page name and bytes
    uint16_t stack_spare; // bytes of stack never used, or 0xFFFF: not known
};

struct LINK_WIRE link_changed {
    uint8_t slot;
    uint8_t offset;
    uint8_t bytes[];
};

struct LINK_WIRE link_miss {
    uint8_t slot; // to put it in
    uint16_t page;
};

struct LINK_WIRE link_end {
    uint8_t stop; // enum isa_stop
    uint32_t steps;
    uint32_t scans;
};

// Of the last instruction: the lowest address read, and the lowest written, within each watch.
struct LINK_WIRE link_touch {
    uint8_t access;
    uint8_t space;
    uint16_t address;
    uint16_t pc;
};

#endif
