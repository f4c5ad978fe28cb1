#include "engine/tuned/block.h"

#include <string.h>

enum {
    // A block that comes to another's start, or its own, goes on until it has this many operations.
    // That saves jumps, and unrolls short loops.
    MIN_OPS_TO_JOIN = 12,
    MIN_OPS_TO_LOOP = 32,

    // Past either of these a block ends where the guest next turns, so as to split no fusion.
    AMPLE_OPS = 40,
    AMPLE_STEPS = 96,

    MAX_BYTES_READ = 4096, // keeps the time that one block takes to decode near that of a step
};

bool block_consult(struct block *block, uint16_t address, uint32_t size) {
    block->bytes_read += size;
    return cache_depend(block->cache, address, size);
}

bool block_take(struct block *block, uint8_t size) {
    block->turns = false;
    block->next = block->pc + size;
    return block_consult(block, block->pc, size);
}

bool block_add(struct block *block, uint8_t kind, struct op operands) {
    operands.pc = block->pc;
    operands.toll = CACHE_UNLINKED;
    operands.rest = block->steps; // until the block's length is known
    block->kinds[block->count] = kind;
    block->ops[block->count++] = operands;
    return true;
}

bool block_end(struct block *block, uint8_t kind, struct op operands) {
    block->ended = true;
    return block_add(block, kind, operands);
}

bool block_follow(struct block *block, uint16_t target) {
    block->turns = true;
    block->next = target;
    return true;
}

bool block_branch(struct block *block, uint8_t kind, struct op operands, uint16_t onward) {
    uint16_t target = operands.target;
    block->turns = true;
    if (target < onward) {
        operands.sense = !operands.sense;
        operands.target = block->next;
        block->next = target;
    }
    return block_add(block, kind, operands);
}

struct op *block_last(struct block *block, uint8_t kind) {
    bool found = block->count > 0 && block->kinds[block->count - 1] == kind;
    return found ? &block->ops[block->count - 1] : NULL;
}

static bool is_breakpoint(const struct tuned_run *run, uint16_t address) {
    for (size_t i = 0; i < run->breakpoint_count; i++)
        if (run->breakpoints[i] == address)
            return true;
    return false;
}

static bool is_long_enough(const struct block *block) {
    if (block->steps == BLOCK_MAX_STEPS || block->count + BLOCK_MAX_OPS_PER_STEP >= BLOCK_MAX_OPS ||
        block->bytes_read >= MAX_BYTES_READ)
        return true;
    if (block->turns && (block->count >= AMPLE_OPS || block->steps >= AMPLE_STEPS))
        return true;
    if (block->pc == block->cpu->pc)
        return block->count >= MIN_OPS_TO_LOOP;
    return block->count >= MIN_OPS_TO_JOIN && block->cache->entries[block->pc].first;
}

static void add_instruction(struct block *block, const struct tuned_run *run) {
    if (is_breakpoint(run, block->pc)) {
        block_take(block, 1); // so that its removal is noticed
    } else if (block->cache->machine->decode(block)) {
        block->steps++;
        block->pc = block->next;
        return;
    }
    block_end(block, KIND_decline, (struct op){0});
}

// The length of the sequence if `kinds` start with it, or else 0.
static size_t match(const struct sequence *sequence, const uint8_t *kinds) {
    size_t length = 0;
    for (; length < CACHE_MAX_FUSED && sequence->kinds[length] != KIND_none; length++)
        if (sequence->kinds[length] != kinds[length])
            return 0;
    return length;
}

// Covers the block with as few handlers as will do it, working back from its end.
static void fuse(struct block *block) {
    const struct cache *cache = block->cache;
    uint8_t dispatches[BLOCK_MAX_OPS + 1]; // from each operation on
    dispatches[block->count] = 0;
    for (size_t i = block->count; i-- > 0;) {
        dispatches[i] = UINT8_MAX;
        for (size_t n = cache->first_handler[block->kinds[i]]; n; n = cache->next_handler[n - 1]) {
            size_t length = match(&cache->machine->sequences[n - 1], &block->kinds[i]);
            if (length > 0 && dispatches[i + length] + 1 < dispatches[i]) {
                dispatches[i] = dispatches[i + length] + 1;
                block->ops[i].handler = cache->handlers[n - 1];
            }
        }
    }
}

void block_decode(struct block *block, struct cache *cache, const struct tuned_run *run) {
    *block = (struct block){
        .cache = cache,
        .cpu = run->cpu,
        .memory = run->memory,
        .code = run->memory + (size_t)cache->space * TUNED_SPACE_SIZE,
        .pc = run->cpu->pc,
        .ops = &cache->ops[cache->op_count],
    };
    while (!block->ended) {
        if (is_long_enough(block))
            block_end(block, KIND_jump, (struct op){.target = block->pc});
        else
            add_instruction(block, run);
    }

    for (struct op *op = block->ops; op < block->ops + block->count; op++) {
        op->rest = block->steps - op->rest;
        op->refund = op->rest > 0 ? op->rest - 1 : 0; // the closing jump is no instruction
    }
    fuse(block);
}
