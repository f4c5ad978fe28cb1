// The heap grows from the end of the variables towards the stack. Its top is the machine's stack
// limit, so a stack that comes down into it faults.
#include <stdlib.h>

void *__copy(char *to, const char *from, unsigned size);
void __clear(char *start, unsigned size);

enum { STACK_RESERVE = 256 }; // left free, so that a program can still report a full heap

// Only `size` stays while a block is in use.
struct block {
    size_t size; // of the whole block
    struct block *next;
};

static struct block *free_blocks; // in order of address

static char *heap_top(void) {
    asm "        LIB    $F1";
}

static void set_heap_top(void *top) {
    asm "        LD     2,S\n"
        "        LIB    $F0";
}

static struct block *after(struct block *block) {
    return (struct block *)((char *)block + block->size);
}

static struct block *block_of(void *memory) {
    return (struct block *)((size_t *)memory - 1);
}

static struct block *reuse(size_t size) {
    for (struct block **link = &free_blocks; *link; link = &(*link)->next) {
        struct block *block = *link;
        if (block->size < size)
            continue;
        if (block->size - size < sizeof *block) {
            *link = block->next;
            return block;
        }
        block->size -= size;
        block = after(block);
        block->size = size;
        return block;
    }
    return NULL;
}

static struct block *grow(size_t size) {
    char *top = heap_top();
    char *limit = (char *)&size - STACK_RESERVE;
    if (limit < top || size > (size_t)(limit - top))
        return NULL;
    set_heap_top(top + size);
    struct block *block = (struct block *)top;
    block->size = size;
    return block;
}

void *malloc(size_t size) {
    size_t whole = size + sizeof(size_t);
    if (whole < size)
        return NULL;
    if (whole < sizeof(struct block))
        whole = sizeof(struct block);
    struct block *block = reuse(whole);
    block = block ? block : grow(whole);
    return block ? &block->next : NULL;
}

void free(void *memory) {
    if (!memory)
        return;
    struct block *block = block_of(memory);
    struct block **link = &free_blocks;
    while (*link && after(*link) < block)
        link = &(*link)->next;

    struct block *next = *link;
    if (next && after(next) == block) {
        next->size += block->size;
        block = next;
        next = next->next;
    }
    if (next == after(block)) {
        block->size += next->size;
        next = next->next;
    }
    block->next = next;
    *link = block;
    if ((char *)after(block) == heap_top()) {
        *link = NULL;
        set_heap_top(block);
    }
}

void *calloc(size_t count, size_t size) {
    if (size && count > 65535 / size)
        return NULL;
    char *memory = malloc(count * size);
    if (memory)
        __clear(memory, count * size);
    return memory;
}

void *realloc(void *memory, size_t size) {
    size_t old_size = memory ? block_of(memory)->size - sizeof(size_t) : 0;
    if (memory && size <= old_size)
        return memory;
    char *larger = malloc(size);
    if (larger) {
        __copy(larger, memory, old_size);
        free(memory);
    }
    return larger;
}
