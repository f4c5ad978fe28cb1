#include "engine/memory.h"

#include <string.h>
#include <sys/mman.h>
#include <sys/sysinfo.h>
#include <unistd.h>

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

// The pages that can hold more than zeros. The others are best not read: some kernels give a page
// memory of its own even for that.
static uint64_t touched_pages(const struct memory *memory) {
    // A page that has been swapped out looks like one that was never touched.
    struct sysinfo system;
    unsigned char resident[MEMORY_PAGES];
    if (getpagesize() != MEMORY_PAGE || sysinfo(&system) != 0 || system.totalswap > 0 ||
        mincore(memory->bytes, MEMORY_SIZE, resident) != 0)
        return UINT64_MAX;

    uint64_t touched = 0;
    for (size_t page = 0; page < MEMORY_PAGES; page++)
        touched |= (uint64_t)(resident[page] & 1) << page;
    return touched;
}

uint64_t memory_used(const struct memory *memory, const struct isa *isa) {
    uint64_t used = memory->used;
    uint64_t unknown = memory->unsurveyed ? touched_pages(memory) & ~used : 0;
    for (size_t space = 0; unknown && space < isa->space_count; space++) {
        for (uint32_t address = 0; address < isa->spaces[space].size; address += MEMORY_PAGE) {
            size_t offset = memory_offset(space, address);
            uint64_t bit = memory_page_bit(offset);
            if (unknown & bit && !memory_is_zero(memory->bytes + offset, MEMORY_PAGE))
                used |= bit;
        }
    }
    return used;
}

void memory_survey(struct memory *memory, const struct isa *isa) {
    memory->used = memory_used(memory, isa);
    memory->unsurveyed = false;
}

void memory_rest(struct memory *memory, const struct isa *isa) {
    memory_survey(memory, isa);
    if (getpagesize() != MEMORY_PAGE)
        return;
    size_t start = 0;
    for (size_t end = 0; end <= MEMORY_SIZE; end += MEMORY_PAGE) {
        if (end < MEMORY_SIZE && !(memory->used & memory_page_bit(end)))
            continue;
        if (end > start)
            madvise(memory->bytes + start, end - start, MADV_DONTNEED);
        start = end + MEMORY_PAGE;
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
