#include "boards/monitor/shadow.h"

#include <string.h>

#include "engine/mirror.h"

enum {
    // Bytes of memory that one health check tests. Each new holder waits for one, so it is short.
    PATTERN_SIZE = 1280
};

static uint8_t space_of(const struct shadow *shadow, uint16_t page) {
    return page % shadow->page_size;
}

static uint16_t address_of(const struct shadow *shadow, uint16_t page) {
    return page - space_of(shadow, page);
}

static const uint8_t *page_in_vm(const struct shadow *shadow, const struct vm *vm, uint16_t page) {
    return vm_view(vm)->spaces[space_of(shadow, page)] + address_of(shadow, page);
}

static bool holds(const struct shadow *shadow, uint16_t page) {
    for (size_t i = 0; i < shadow->slot_count; i++)
        if (shadow->slots[i].page == page)
            return true;
    return false;
}

static void place(struct shadow *shadow, size_t index, const struct vm *vm, uint16_t page) {
    struct shadow_slot *slot = &shadow->slots[index];
    slot->page = page;
    slot->unsent = true;
    memcpy(slot->bytes, page_in_vm(shadow, vm, page), shadow->page_size);
}

static void clear(struct shadow *shadow, const struct link_identity *identity,
                  const struct isa *isa) {
    shadow->page_size = identity->page_size;
    shadow->slot_count = identity->page_count;
    shadow->cpu_size = isa->cpu_size;
    shadow->cpu_unsent = true;
    for (size_t i = 0; i < shadow->slot_count; i++)
        shadow->slots[i] = (struct shadow_slot){LINK_NO_PAGE};
}

void shadow_load(struct shadow *shadow, const struct link_identity *identity, const struct vm *vm) {
    const struct program *program = vm_program(vm);
    clear(shadow, identity, vm_isa(vm));
    memcpy(shadow->cpu.bytes, vm_view(vm)->cpu, shadow->cpu_size);

    size_t used = 0;
    for (size_t i = 0; program && i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        for (uint32_t address = address_of(shadow, segment->address);
             address < segment->address + segment->size && used < shadow->slot_count;
             address += shadow->page_size) {
            uint16_t page = link_page(segment->space, address, shadow->page_size);
            if (!holds(shadow, page))
                place(shadow, used++, vm, page);
        }
    }
}

void shadow_load_pattern(struct shadow *shadow, const struct link_identity *identity,
                         const struct isa *isa, uint32_t seed) {
    clear(shadow, identity, isa);
    isa_reset(isa, &shadow->cpu.cpu);
    size_t count = PATTERN_SIZE / shadow->page_size;
    count = count < shadow->slot_count ? count : shadow->slot_count;
    size_t first = seed % (shadow->slot_count - count + 1);
    for (size_t i = first; i < first + count; i++) {
        struct shadow_slot *slot = &shadow->slots[i];
        slot->page = i * shadow->page_size;
        slot->unsent = true;
        for (uint8_t offset = 0; offset < shadow->page_size; offset++) {
            seed = link_crc(seed, &offset, 1);
            slot->bytes[offset] = seed;
        }
    }
}

void shadow_update(struct shadow *shadow, const struct vm *vm) {
    const void *cpu = vm_view(vm)->cpu;
    if (memcmp(shadow->cpu.bytes, cpu, shadow->cpu_size) != 0) {
        memcpy(shadow->cpu.bytes, cpu, shadow->cpu_size);
        shadow->cpu_unsent = true;
    }
    for (size_t i = 0; i < shadow->slot_count; i++) {
        const struct shadow_slot *slot = &shadow->slots[i];
        if (slot->page != LINK_NO_PAGE &&
            memcmp(slot->bytes, page_in_vm(shadow, vm, slot->page), shadow->page_size) != 0)
            place(shadow, i, vm, slot->page);
    }
}

size_t shadow_unsent(const struct shadow *shadow) {
    size_t size = shadow->cpu_unsent ? shadow->cpu_size : 0;
    for (size_t i = 0; i < shadow->slot_count; i++)
        size += shadow->slots[i].unsent ? shadow->page_size : 0;
    return size;
}

// Sends the slot at `first`, with those after it whose pages follow on. False: none fits.
static bool send_pages(struct shadow *shadow, size_t first, struct body *body) {
    uint8_t bytes[LINK_MAX_BODY];
    struct link_pages *pages = (struct link_pages *)bytes;
    *pages = (struct link_pages){first, 0, shadow->slots[first].page};
    size_t size = 0;
    for (struct shadow_slot *slot = &shadow->slots[first];
         slot < shadow->slots + shadow->slot_count && slot->unsent &&
         slot->page == pages->page + size &&
         sizeof *pages + size + shadow->page_size <= body_room(body);
         slot++) {
        memcpy(pages->bytes + size, slot->bytes, shadow->page_size);
        size += shadow->page_size;
        slot->unsent = false;
        pages->count++;
    }
    while (size > 0 && pages->bytes[size - 1] == 0)
        size--;
    return pages->count > 0 && body_add(body, LINK_PAGES, pages, sizeof *pages + size);
}

bool shadow_send(struct shadow *shadow, struct body *body) {
    if (shadow->cpu_unsent && !body_add(body, LINK_CPU, shadow->cpu.bytes, shadow->cpu_size))
        return false;
    shadow->cpu_unsent = false;
    for (size_t i = 0; i < shadow->slot_count; i++)
        if (shadow->slots[i].unsent && !send_pages(shadow, i, body))
            return false;
    return true;
}

bool shadow_take_miss(struct shadow *shadow, const struct vm *vm, const struct link_item *item) {
    const struct link_miss *miss = item->data;
    const struct isa *isa = vm_isa(vm);
    if (item->size != sizeof *miss || miss->slot >= shadow->slot_count)
        return false;
    uint8_t space = space_of(shadow, miss->page);
    if (space >= isa->space_count || address_of(shadow, miss->page) >= isa->spaces[space].size ||
        holds(shadow, miss->page))
        return false;
    place(shadow, miss->slot, vm, miss->page);
    return true;
}

bool shadow_take_change(struct shadow *shadow, struct vm *vm, const struct link_item *item) {
    const struct link_changed *changed = item->data;
    if (item->size < sizeof *changed || changed->slot >= shadow->slot_count)
        return false;
    struct shadow_slot *slot = &shadow->slots[changed->slot];
    size_t size = item->size - sizeof *changed;
    if (slot->page == LINK_NO_PAGE || slot->unsent || changed->offset + size > shadow->page_size)
        return false;
    memcpy(slot->bytes + changed->offset, changed->bytes, size);
    return vm_mirror_memory(vm, space_of(shadow, slot->page),
                            address_of(shadow, slot->page) + changed->offset, changed->bytes, size);
}

bool shadow_take_cpu(struct shadow *shadow, struct vm *vm, const struct link_item *item) {
    if (item->size != shadow->cpu_size || !vm_mirror_cpu(vm, item->data, item->size))
        return false;
    memcpy(shadow->cpu.bytes, item->data, item->size);
    return true;
}

uint32_t shadow_crc(const struct shadow *shadow) {
    uint32_t crc = link_crc(0, shadow->cpu.bytes, shadow->cpu_size);
    for (size_t i = 0; i < shadow->slot_count; i++) {
        const struct shadow_slot *slot = &shadow->slots[i];
        if (slot->page == LINK_NO_PAGE)
            continue;
        crc = link_crc(crc, (const uint8_t *)&slot->page, sizeof slot->page);
        crc = link_crc(crc, slot->bytes, shadow->page_size);
    }
    return crc;
}
