// The heap, laid out as DVM's: from the work area up, each block is a state byte, a size word and
// its bytes, and a zero byte ends them.
#include "isa/cflea/dvm/call.h"

enum block_state {
    END,
    FREE,
    USED,
};

enum {
    HEADER_SIZE = 3,
    STACK_MARGIN = 100, // what the heap leaves for the stack to grow into
};

// What a walk over the whole heap found. Blocks are given by the addresses of their headers.
struct survey {
    uint16_t end;
    uint16_t fit; // the first free block that is large enough, or else `end`
};

static uint16_t first_block(const struct dvm_call *call) {
    return call->cpu->work_area + DVM_HEAP;
}

static uint16_t size_of(const struct dvm_call *call, uint16_t block) {
    return cflea_read_word(call->bus, block + 1);
}

static uint32_t after(const struct dvm_call *call, uint16_t block) {
    return (uint32_t)block + HEADER_SIZE + size_of(call, block);
}

static void set_block(const struct dvm_call *call, uint16_t block, enum block_state state,
                      uint16_t size) {
    dvm_write(call, block, state);
    cflea_write_word(call->bus, block + 1, size);
}

// Faults unless the heap is whole and `pointer` is NULL or in use.
static bool survey(struct dvm_call *call, uint16_t size, uint16_t pointer, struct survey *found) {
    bool fits = false;
    bool has_pointer = pointer == 0;
    uint16_t block = first_block(call);
    *found = (struct survey){0};
    for (uint8_t state; (state = dvm_read(call, block)) != END; block = after(call, block)) {
        if (state > USED || after(call, block) > UINT16_MAX)
            return dvm_fault(call, CFLEA_DAMAGED_HEAP, block);
        has_pointer |= state == USED && block + HEADER_SIZE == pointer;
        if (!fits && state == FREE && size_of(call, block) >= size) {
            fits = true;
            found->fit = block;
        }
    }
    found->end = block;
    if (!fits)
        found->fit = block;
    return has_pointer || dvm_fault(call, CFLEA_BAD_FREE, pointer);
}

static bool is_below_stack(const struct dvm_call *call) {
    return call->cpu->sp == 0 || call->cpu->sp > first_block(call);
}

// How far the heap's end may move up from `end`.
static uint16_t room_above(const struct dvm_call *call, uint16_t end) {
    uint16_t top = is_below_stack(call) ? call->cpu->sp : 0;
    int32_t room = (top ? top : UINT16_MAX) - STACK_MARGIN - end;
    return room > 0 ? (uint16_t)room : 0;
}

// A stack limit that the program has turned on follows the heap.
static void set_end(const struct dvm_call *call, uint16_t end) {
    dvm_write(call, end, END);
    if (call->cpu->stack_limit && is_below_stack(call))
        call->cpu->stack_limit = end + 1;
}

static uint16_t take(struct dvm_call *call, const struct survey *found, uint16_t size) {
    uint16_t block = found->fit;
    uint32_t needed = (uint32_t)HEADER_SIZE + size;
    if (block == found->end) {
        if (needed > room_above(call, block))
            return 0;
        set_end(call, block + needed);
    } else if (size_of(call, block) > needed) {
        set_block(call, block + needed, FREE, size_of(call, block) - needed);
    } else {
        size = size_of(call, block);
    }
    set_block(call, block, USED, size);
    return block + HEADER_SIZE;
}

// Joins the block to its free neighbours. The heap has been surveyed.
static void release(const struct dvm_call *call, uint16_t pointer) {
    uint16_t block = pointer - HEADER_SIZE;
    uint16_t start = first_block(call);
    for (uint32_t other = start; other < block; other = after(call, other))
        if (dvm_read(call, other) == USED)
            start = after(call, other);
    uint16_t next = after(call, block);
    if (dvm_read(call, next) == FREE)
        next = after(call, next);

    if (dvm_read(call, next) == END)
        set_end(call, start);
    else
        set_block(call, start, FREE, next - start - HEADER_SIZE);
}

static uint16_t allocate(struct dvm_call *call, uint32_t size) {
    struct survey found;
    if (size > UINT16_MAX || !survey(call, (uint16_t)size, 0, &found))
        return 0;
    return take(call, &found, (uint16_t)size);
}

uint16_t dvm_malloc(struct dvm_call *call) {
    return allocate(call, call->args[0]);
}

uint16_t dvm_calloc(struct dvm_call *call) {
    uint32_t size = (uint32_t)call->args[0] * call->args[1];
    uint16_t pointer = allocate(call, size);
    if (pointer)
        dvm_fill(call, pointer, 0, (uint16_t)size);
    return pointer;
}

uint16_t dvm_strdup(struct dvm_call *call) {
    uint16_t size = dvm_strlen(call) + 1;
    uint16_t pointer = allocate(call, size);
    if (pointer)
        dvm_move(call, pointer, call->args[0], size);
    return pointer;
}

uint16_t dvm_free(struct dvm_call *call) {
    struct survey found;
    if (call->args[0] && survey(call, 0, call->args[0], &found))
        release(call, call->args[0]);
    return 0;
}

uint16_t dvm_realloc(struct dvm_call *call) {
    uint16_t pointer = call->args[0];
    uint16_t size = call->args[1];
    struct survey found;
    if (!survey(call, size, pointer, &found))
        return 0;
    if (!pointer)
        return take(call, &found, size);

    uint16_t block = pointer - HEADER_SIZE;
    uint16_t old_size = size_of(call, block);
    if (after(call, block) == found.end && size - old_size <= room_above(call, found.end)) {
        set_block(call, block, USED, size);
        set_end(call, pointer + size);
        return pointer;
    }
    if (size <= old_size)
        return pointer;
    uint16_t moved = take(call, &found, size);
    if (moved) {
        dvm_move(call, moved, pointer, old_size);
        release(call, pointer);
    }
    return moved;
}

uint16_t dvm_coreleft(struct dvm_call *call) {
    struct survey found;
    return survey(call, 0, 0, &found) ? room_above(call, found.end) : 0;
}
