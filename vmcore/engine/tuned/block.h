// Decoding a block: one way in, and a way out at each branch. It goes on through jumps and calls.
#ifndef MOTE_ENGINE_TUNED_BLOCK_H
#define MOTE_ENGINE_TUNED_BLOCK_H

#include "engine/tuned/cache.h"

enum {
    BLOCK_MAX_STEPS = 128,
    BLOCK_MAX_OPS = 64,
    BLOCK_MAX_OPS_PER_STEP = 3,
};

// The kinds of primitive that all machines have. A machine numbers its own from BLOCK_OWN_KINDS.
enum {
    KIND_none,
    KIND_decline,
    KIND_jump,
    BLOCK_OWN_KINDS,
};

struct block {
    struct cache *cache;
    const struct isa_cpu *cpu;
    uint8_t *memory;
    const uint8_t *code; // the whole code space

    // The instruction in hand.
    uint16_t pc;
    uint16_t next;
    bool turns; // it jumps or branches
    bool ended;

    uint8_t steps;
    size_t bytes_read;
    size_t count;
    struct op *ops;
    uint8_t kinds[BLOCK_MAX_OPS + CACHE_MAX_FUSED];
};

// Decodes from the CPU's PC into the cache's free operations, which must be BLOCK_MAX_OPS or more.
void block_decode(struct block *block, struct cache *cache, const struct tuned_run *run);

// For a machine's decoder.

// Claims the bytes of the instruction, and points `next` past them. False: leave it to the core.
bool block_take(struct block *block, uint8_t size);

// The same for other bytes that its meaning depends on.
bool block_consult(struct block *block, uint16_t address, uint32_t size);

// Appends an operation with these operands. It gives true, so that a decoder can end with it.
bool block_add(struct block *block, uint8_t kind, struct op operands);

// The same for one that ends the block.
bool block_end(struct block *block, uint8_t kind, struct op operands);

// Makes the block go on at `target`, so that a jump needs no operation. It gives true.
bool block_follow(struct block *block, uint16_t target);

// Appends a branch to `target`, which a change of `sense` must turn round. `onward` is where the
// other way leads, after any jump there. The block goes on at the lower of the two, which is mostly
// the way that stays in a loop.
bool block_branch(struct block *block, uint8_t kind, struct op operands, uint16_t onward);

// The last operation if it is of this kind, or else NULL. Nothing can come between it and the
// instruction in hand, so a decoder may rely on it, or fold the instruction into it.
struct op *block_last(struct block *block, uint8_t kind);

#endif
