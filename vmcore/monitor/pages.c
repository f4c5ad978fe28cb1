#include "monitor/pages.h"

#include "sizes.h"

_Static_assert((int)PORT_PAGE_SIZE >= LINK_MIN_PAGE && (int)PORT_PAGE_SIZE <= LINK_MAX_PAGE,
               "the link sets these bounds");
_Static_assert(PORT_PAGE_COUNT <= UINT8_MAX, "a slot's number is one byte");

enum {
    CHANGE_OVERHEAD = LINK_ITEM_OVERHEAD + sizeof(struct link_changed),
    NO_SLOT = UINT8_MAX,
    TRIAL_MISSES = 3,
    SPARED_ONE_IN = 4,
    HINTS_PER_SPACE = 5, // keeps the first pages of different spaces off each other's hints
};

struct slot {
    uint16_t page;
    uint8_t used;          // the value of `misses` when it was last used
    uint8_t changed_first; // the changed bytes; none if `changed_end` is 0
    uint8_t changed_end;
    uint8_t bytes[PORT_PAGE_SIZE];
};

static struct slot slots[PORT_PAGE_COUNT];
static uint8_t misses;

// The slots that the latest misses filled, newest first.
static uint8_t on_trial[TRIAL_MISSES];

// Ways to avoid a search: the page last used of each kind, and the slot last found for a hash.
static struct {
    uint16_t page;
    struct slot *slot;
} recent[PAGES_KINDS];
static uint8_t hints[PORT_PAGE_HINTS];

static struct {
    uint8_t first_slot;
    uint8_t end_slot;
    bool more;
    uint16_t wanted_page;
} offer;

// Each page's next use then goes through pages_find, which notes the time.
static void forget_recent(void) {
    recent[PAGES_CODE].page = recent[PAGES_DATA].page = LINK_NO_PAGE;
}

void pages_clear(void) {
    for (struct slot *slot = slots; slot < slots + PORT_PAGE_COUNT; slot++) {
        slot->page = LINK_NO_PAGE;
        slot->changed_end = 0;
    }
    for (uint8_t i = 0; i < TRIAL_MISSES; i++)
        on_trial[i] = NO_SLOT;
    forget_recent();
    pages_settle();
}

bool pages_is_at_hand(enum pages_kind kind, uint8_t space, uint16_t address) {
    return recent[kind].page == link_page(space, address, PORT_PAGE_SIZE);
}

bool pages_find(enum pages_kind kind, uint8_t space, uint16_t address) {
    uint16_t page = link_page(space, address, PORT_PAGE_SIZE);
    uint8_t *hint =
        &hints[(uint8_t)(address / PORT_PAGE_SIZE + HINTS_PER_SPACE * space) % PORT_PAGE_HINTS];
    struct slot *slot = &slots[*hint];
    if (slot->page != page) {
        uint8_t index = 0;
        for (slot = slots; slot->page != page; slot++)
            if (++index == PORT_PAGE_COUNT)
                return false;
        *hint = index;
    }
    slot->used = misses;
    recent[kind].page = page;
    recent[kind].slot = slot;
    return true;
}

uint8_t pages_read(enum pages_kind kind, uint16_t address) {
    return recent[kind].slot->bytes[address % PORT_PAGE_SIZE];
}

void pages_write(uint16_t address, uint8_t value) {
    struct slot *slot = recent[PAGES_DATA].slot;
    uint8_t offset = address % PORT_PAGE_SIZE;
    if (slot->changed_end == 0 || offset < slot->changed_first)
        slot->changed_first = offset;
    if (offset >= slot->changed_end)
        slot->changed_end = offset + 1;
    slot->bytes[offset] = value;
}

bool pages_fill(const struct link_item *item) {
    const struct link_pages *pages = item->data;
    if (item->size < sizeof *pages || pages->slot + pages->count > PORT_PAGE_COUNT)
        return false;
    const uint8_t *next = pages->bytes;
    const uint8_t *end = next + item->size - sizeof *pages;
    forget_recent();
    for (uint8_t i = 0; i < pages->count; i++) {
        struct slot *slot = &slots[pages->slot + i];
        slot->page = pages->page + i * PORT_PAGE_SIZE;
        slot->used = misses;
        slot->changed_end = 0;
        for (uint8_t offset = 0; offset < PORT_PAGE_SIZE; offset++)
            slot->bytes[offset] = next < end ? *next++ : 0;
    }
    return next == end;
}

static uint8_t emptiest_or_oldest(void) {
    uint8_t oldest = 0;
    uint8_t greatest_age = 0;
    for (uint8_t index = 0; index < PORT_PAGE_COUNT; index++) {
        if (slots[index].page == LINK_NO_PAGE)
            return index;
        uint8_t age = misses - slots[index].used;
        if (age >= greatest_age) {
            greatest_age = age;
            oldest = index;
        }
    }
    return oldest;
}

// Dropping the oldest page fails on every page of a loop that is just too large, such as printf.
// So a new page is on trial, and is the first to go if it falls out of use at once. Some are spared
// the trial, so that a new loop can move in.
static uint8_t choose_victim(void) {
    uint8_t victim = emptiest_or_oldest();
    for (uint8_t i = 1; i < TRIAL_MISSES && slots[victim].page != LINK_NO_PAGE; i++)
        if (on_trial[i] != NO_SLOT && slots[on_trial[i]].used != misses)
            victim = on_trial[i];
    for (uint8_t i = TRIAL_MISSES - 1; i > 0; i--)
        on_trial[i] = on_trial[i - 1] == victim ? NO_SLOT : on_trial[i - 1];
    on_trial[0] = misses % SPARED_ONE_IN ? victim : NO_SLOT;
    return victim;
}

void pages_offer_slot(uint8_t space, uint16_t address) {
    offer.wanted_page = link_page(space, address, PORT_PAGE_SIZE);
    offer.first_slot = choose_victim();
    offer.end_slot = offer.first_slot + 1;
    misses++;
}

void pages_offer_changes(uint8_t room) {
    for (; offer.end_slot < PORT_PAGE_COUNT; offer.end_slot++) {
        const struct slot *slot = &slots[offer.end_slot];
        if (slot->changed_end == 0)
            continue;
        uint8_t size = CHANGE_OVERHEAD + slot->changed_end - slot->changed_first;
        offer.more = size > room;
        if (offer.more)
            return;
        room -= size;
    }
}

void pages_report(struct link_writer *writer) {
    for (uint8_t index = offer.first_slot; index < offer.end_slot; index++) {
        const struct slot *slot = &slots[index];
        if (slot->changed_end == 0)
            continue;
        struct link_changed changed = {index, slot->changed_first};
        uint8_t size = slot->changed_end - slot->changed_first;
        link_open_item(writer, LINK_CHANGED, sizeof changed + size);
        link_put(writer, &changed, sizeof changed);
        link_put(writer, slot->bytes + slot->changed_first, size);
    }
    if (offer.more)
        link_open_item(writer, LINK_MORE, 0);
    if (offer.wanted_page != LINK_NO_PAGE) {
        struct link_miss miss = {offer.first_slot, offer.wanted_page};
        link_put_item(writer, LINK_MISS, &miss, sizeof miss);
    }
}

void pages_settle(void) {
    for (uint8_t index = offer.first_slot; index < offer.end_slot; index++)
        slots[index].changed_end = 0;
    offer.first_slot = offer.end_slot = 0;
    offer.more = false;
    offer.wanted_page = LINK_NO_PAGE;
}

uint32_t pages_crc(uint32_t crc) {
    for (const struct slot *slot = slots; slot < slots + PORT_PAGE_COUNT; slot++) {
        if (slot->page == LINK_NO_PAGE)
            continue;
        crc = link_crc(crc, (const uint8_t *)&slot->page, sizeof slot->page);
        crc = link_crc(crc, slot->bytes, sizeof slot->bytes);
    }
    return crc;
}
