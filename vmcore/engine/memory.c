#include "engine/memory.h"

#include <string.h>
#include <sys/mman.h>

bool memory_open(struct memory *memory) {
    void *bytes = mmap(NULL, MEMORY_SIZE, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (bytes == MAP_FAILED)
        return false;

    // One huge page would make several idle VMs wholly resident.
    madvise(bytes, MEMORY_SIZE, MADV_NOHUGEPAGE);
    *memory = (struct memory){bytes};
    return true;
}

void memory_close(struct memory *memory) {
    if (memory->bytes)
        munmap(memory->bytes, MEMORY_SIZE);
}

bool memory_is_zero(const uint8_t *bytes, size_t size) {
    static const uint8_t zeros[MEMORY_PAGE];
    return memcmp(bytes, zeros, size) == 0;
}

void memory_survey(struct memory *memory, const struct isa *isa) {
    if (!memory->unsurveyed)
        return;
    memory->unsurveyed = false;
    for (size_t space = 0; space < isa->space_count; space++) {
        for (uint32_t address = 0; address < isa->spaces[space].size; address += MEMORY_PAGE) {
            size_t offset = memory_offset(space, address);
            uint64_t bit = memory_page_bit(offset);
            if (!(memory->used & bit) && !memory_is_zero(memory->bytes + offset, MEMORY_PAGE))
                memory->used |= bit;
        }
    }
}

void memory_write(struct memory *memory, size_t offset, const uint8_t *data, size_t size) {
    while (size > 0) {
        size_t room = MEMORY_PAGE - offset % MEMORY_PAGE;
        size_t part = size < room ? size : room;

        // Writing zeros over zeros would only make the page resident.
        bool is_blank = !memory->unsurveyed && !(memory->used & memory_page_bit(offset));
        if (!is_blank || !memory_is_zero(data, part)) {
            memmove(memory->bytes + offset, data, part);
            memory->used |= memory_page_bit(offset);
        }
        offset += part;
        data += part;
        size -= part;
    }
}

size_t memory_footprint(const struct memory *memory) {
    return (size_t)__builtin_popcountll(memory->used) * MEMORY_PAGE;
}
