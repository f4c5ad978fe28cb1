#include "lang/arena.h"

#include <stdalign.h>
#include <stdlib.h>

// A sanitizer sees an overrun only if each piece is an allocation of its own.
#if defined(__SANITIZE_ADDRESS__)
#define BLOCK_SIZE 0
#elif defined(__has_feature)
#define BLOCK_SIZE (__has_feature(address_sanitizer) ? 0 : 32768)
#else
#define BLOCK_SIZE 32768
#endif

// A list of blocks. Pieces come from the first.
struct arena {
    struct arena *next;
    size_t used;
    size_t capacity;
    alignas(max_align_t) char bytes[];
};

void *arena_alloc(struct arena **arena, size_t size) {
    struct arena *first = *arena;
    if (first) {
        size_t start = (first->used + alignof(max_align_t) - 1) & ~(alignof(max_align_t) - 1);
        if (start + size <= first->capacity) {
            first->used = start + size;
            return first->bytes + start;
        }
    }

    // A large piece gets a block to itself, behind the first, whose room is then not wasted.
    size_t capacity = size > BLOCK_SIZE / 4 ? size : BLOCK_SIZE;
    struct arena *block = calloc(1, sizeof *block + capacity);
    if (!block)
        return NULL;
    struct arena **link = first && capacity == size ? &first->next : arena;
    *block = (struct arena){*link, size, capacity};
    *link = block;
    return block->bytes;
}

void arena_free(struct arena *arena) {
    while (arena) {
        struct arena *next = arena->next;
        free(arena);
        arena = next;
    }
}
