#include "monitor/pages.h"

#include "sizes.h"

_Static_assert((int)PORT_PAGE_SIZE >= LINK_MIN_PAGE && (int)PORT_PAGE_SIZE <= LINK_MAX_PAGE,
               "the link sets these bounds");
_Static_assert(PORT_PAGE_COUNT <= UINT8_MAX, "a slot's number is one byte");

enum {
    CHANGE_OVERHEAD = LINK_ITEM_OVERHEAD + sizeof(struct link_changed)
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

// Three ways to avoid a search: the slots last used, and the slot last found for a hash.
static struct slot *code_slot;
static struct slot *data_slot;
static uint8_t hints[PORT_PAGE_HINTS];

static struct {
    uint8_t first_slot;
    uint8_t end_slot;
    bool more;
    uint16_t wanted_page;
} offer;

void pages_clear(void) {
    for (struct slot *slot = slots; slot < slots + PORT_PAGE_COUNT; slot++) {
        slot->page = LINK_NO_PAGE;
        slot->changed_end = 0;
    }
    code_slot = data_slot = slots;
    pages_settle();
}

// Points `*recent` at the page's slot. The caller has seen that it is not there already.
static bool find(struct slot **recent, uint16_t page) {
    uint8_t *hint = &hints[(uint8_t)(page / PORT_PAGE_SIZE + page * 5) % PORT_PAGE_HINTS];
    struct slot *slot = &slots[*hint];
    if (slot->page != page) {
        uint8_t index = 0;
        for (slot = slots; slot->page != page; slot++)
            if (++index == PORT_PAGE_COUNT)
                return false;
        *hint = index;
    }
    *recent = slot;
    return true;
}

static inline __attribute__((always_inline)) uint8_t *locate(struct slot **recent, uint8_t space,
                                                             uint16_t address) {
    uint16_t page = link_page(space, address, PORT_PAGE_SIZE);
    if ((*recent)->page != page && !find(recent, page))
        return NULL;
    (*recent)->used = misses;
    return &(*recent)->bytes[address % PORT_PAGE_SIZE];
}

const uint8_t *pages_for_fetch(uint8_t space, uint16_t address) {
    return locate(&code_slot, space, address);
}

const uint8_t *pages_for_read(uint8_t space, uint16_t address) {
    return locate(&data_slot, space, address);
}

uint8_t *pages_for_write(uint8_t space, uint16_t address) {
    uint8_t *byte = locate(&data_slot, space, address);
    if (!byte)
        return NULL;
    struct slot *slot = data_slot;
    uint8_t offset = address % PORT_PAGE_SIZE;
    if (slot->changed_end == 0 || offset < slot->changed_first)
        slot->changed_first = offset;
    if (offset >= slot->changed_end)
        slot->changed_end = offset + 1;
    return byte;
}

bool pages_fill(const struct link_item *item) {
    const struct link_pages *pages = item->data;
    if (item->size < sizeof *pages || pages->slot + pages->count > PORT_PAGE_COUNT)
        return false;
    const uint8_t *next = pages->bytes;
    const uint8_t *end = next + item->size - sizeof *pages;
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

// An empty slot, or else the one that has gone unused for the most misses.
static uint8_t choose_victim(void) {
    uint8_t victim = 0;
    uint8_t greatest_age = 0;
    for (uint8_t index = 0; index < PORT_PAGE_COUNT; index++) {
        if (slots[index].page == LINK_NO_PAGE)
            return index;
        uint8_t age = misses - slots[index].used;
        if (age >= greatest_age) {
            greatest_age = age;
            victim = index;
        }
    }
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
