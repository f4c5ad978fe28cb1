// The cache that every tuned loop keeps: blocks of decoded operations, and the bytes behind them.
//
// docs/tuning.md explains the design. A cache belongs to one thread at a time, like its VM.
#ifndef MOTE_ENGINE_TUNED_CACHE_H
#define MOTE_ENGINE_TUNED_CACHE_H

#include "engine/tuned.h"

enum {
    CACHE_MAX_OPS = 1 << 17, // a cache that fills up starts afresh
    CACHE_MAX_HANDLERS = 512,
    CACHE_MAX_FUSED = 8,
    CACHE_MAP_SIZE = TUNED_SPACE_SIZE + 512,
    CACHE_UNLINKED = INT32_MAX, // a toll that no budget covers
};

// A primitive with its operands. It mostly stands for one instruction.
struct op {
    const void *handler; // which runs this and the operations that are fused to it

    // Each primitive says what its operands mean.
    uint32_t value;
    union {
        uint16_t mask;
        uint16_t constant;
    };
    union {
        uint16_t bias;
        uint16_t target; // of a branch
    };
    union {
        struct {
            uint8_t d, x, y;
        };
        struct {
            uint8_t opcode, mode, size;
        };
    };
    bool sense;

    int32_t toll; // what branching costs: the steps of the block at `target`, less `refund`
    int32_t link; // the distance to that block, in bytes
    uint16_t pc;
    uint8_t rest;   // the block's steps from this instruction on, given back if it is declined
    uint8_t refund; // the steps after this instruction, given back if it leaves the block
};

// The block that starts at an address.
struct entry {
    unsigned steps : 8;
    unsigned first : 24; // among the cache's operations, or 0 for no block
};

// How an operation ended.
enum outcome {
    GOES_ON,
    MOVED,             // to another block, which is paid for
    DECLINED,          // it changed nothing, and the plain core must execute its instruction
    STOPPED_AT_TARGET, // it is done, but the block that follows is unlinked or beyond the budget
    STOPPED_AT_PC,     // likewise, for an address that it worked out and has put in the CPU
};

// Where threaded code has got to. The budget has paid for all of the present block.
struct progress {
    struct op *op;
    int32_t budget;
    enum outcome outcome;
};

// The kinds of the primitives that one handler runs, then zeros.
struct sequence {
    uint8_t kinds[CACHE_MAX_FUSED];
};

struct block;
struct cache;

// What a machine supplies. DEFINE_MACHINE in threaded.h makes one.
struct threaded_machine {
    const struct sequence *sequences; // by handler; each primitive also has one to itself
    size_t sequence_count;

    // Adds the instruction at the block's PC. False, with nothing added: it is for the plain core.
    bool (*decode)(struct block *block);

    // Runs from `start` until an operation neither goes on nor moves. With no `run`, it only sets
    // the cache's `handlers`, as C keeps the addresses of labels within their function.
    struct progress (*execute)(struct cache *cache, const struct tuned_run *run,
                               struct progress start);

    // Whatever `decode` reads from the CPU besides the code space, as one number. All blocks are
    // dropped when it changes. It may be NULL.
    uint16_t (*premise)(const struct isa_cpu *cpu);
};

// It lies in a mapping of its own, and costs only the pages that it writes.
struct cache {
    const struct threaded_machine *machine;
    const void *const *handlers;
    uint8_t space;
    uint16_t premise;

    size_t op_count;
    size_t most_ops;  // that it has ever held
    uint64_t regions; // a bit for each 64th of the space that has entries or decoded bytes
    uint64_t regions_ever;
    uint64_t restless_regions;
    uint32_t restless_runs; // since the first byte became restless

    // These keep a guest that rewrites its code from spending all its time in the decoder.
    int64_t debt;    // the steps that decoding since the last flush has cost, less those that ran
    int64_t resting; // steps that it leaves to the plain core, to pay off a flushed debt

    // The handlers that start with each kind, as lists of their numbers plus one.
    uint16_t first_handler[UINT8_MAX + 1];
    uint16_t next_handler[CACHE_MAX_HANDLERS];

    // The run in progress. These are seldom used, so they are kept out of the host's registers.
    struct isa_cpu *cpu;
    int32_t calls; // the depth above a bounded run's floor; in other runs, too large to reach 0

    // True for each byte that a block rests on; a store into one must be declined. The bytes past
    // the end of space 0 are marked too, so the same test declines a store that would wrap.
    uint8_t decoded[ISA_MAX_SPACES][CACHE_MAP_SIZE];
    uint8_t restless[TUNED_SPACE_SIZE]; // it changed once decoded, so it is left to the plain core

    struct entry entries[TUNED_SPACE_SIZE];
    _Alignas(sizeof(struct op)) struct op ops[CACHE_MAX_OPS];
};

// The functions of a `struct tuned_loop`.
void *cache_create(const struct threaded_machine *machine);
void cache_destroy(void *opaque);
size_t cache_footprint(const void *opaque);
void cache_forget(void *opaque, uint8_t space, uint16_t address, uint32_t size);
void cache_run(void *opaque, struct tuned_run *run);

// Notes that a block rests on these bytes. False, with nothing noted, if one is restless or past
// the end of the space.
bool cache_depend(struct cache *cache, uint16_t address, uint32_t size);

#endif
