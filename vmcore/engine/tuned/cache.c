#include "engine/tuned/cache.h"

#include <string.h>
#include <sys/mman.h>

#include "engine/tuned/block.h"

enum {
    REGION_SIZE = TUNED_SPACE_SIZE / 64,
    FIXED_FOOTPRINT = 16 << 10, // the pages that any cache writes
    MAX_BUDGET = 1 << 29,       // of one run, so that sums of steps and depths cannot overflow
    UNBOUNDED_CALLS = 2 * MAX_BUDGET,
    RESTLESS_RUNS = 1 << 16, // after which restless bytes get another chance

    // In steps of a plain core, and several times what they really take.
    OP_COST = 32,
    REGION_COST = 64,
};

void *cache_create(const struct threaded_machine *machine) {
    struct cache *cache = mmap(NULL, sizeof *cache, PROT_READ | PROT_WRITE,
                               MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (cache == MAP_FAILED)
        return NULL;
    madvise(cache, sizeof *cache, MADV_NOHUGEPAGE);

    cache->machine = machine;
    cache->op_count = 1;
    memset(&cache->decoded[0][TUNED_SPACE_SIZE], true, CACHE_MAP_SIZE - TUNED_SPACE_SIZE);
    machine->execute(cache, NULL, (struct progress){0});
    for (size_t i = 0; i < machine->sequence_count; i++) {
        uint16_t *first = &cache->first_handler[machine->sequences[i].kinds[0]];
        cache->next_handler[i] = *first;
        *first = (uint16_t)(i + 1);
    }
    return cache;
}

void cache_destroy(void *opaque) {
    munmap(opaque, sizeof(struct cache));
}

size_t cache_footprint(const void *opaque) {
    const struct cache *cache = opaque;
    size_t addresses = (size_t)__builtin_popcountll(cache->regions_ever) * REGION_SIZE;
    size_t address_size =
        sizeof *cache->entries + sizeof **cache->decoded + sizeof *cache->restless;
    return FIXED_FOOTPRINT + addresses * address_size + cache->most_ops * sizeof *cache->ops;
}

static uint64_t region_bit(uint32_t address) {
    return (uint64_t)1 << address / REGION_SIZE;
}

// Zeroes those regions of a table that has an element for each address.
static void clear_regions(void *table, size_t element_size, uint64_t regions) {
    size_t size = REGION_SIZE * element_size;
    for (; regions; regions &= regions - 1)
        memset((uint8_t *)table + __builtin_ctzll(regions) * size, 0, size);
}

// Blocks overlap and link to each other, so they all go together.
static void flush(struct cache *cache) {
    clear_regions(cache->decoded[cache->space], sizeof **cache->decoded, cache->regions);
    clear_regions(cache->entries, sizeof *cache->entries, cache->regions);
    cache->resting += cache->debt > 0 ? cache->debt : 0;
    cache->debt = 0;
    cache->regions = 0;
    cache->op_count = 1;
}

void cache_forget(void *opaque, uint8_t space, uint16_t address, uint32_t size) {
    struct cache *cache = opaque;
    if (space != cache->space)
        return;
    if (size > 1) {
        if (memchr(&cache->decoded[space][address], true, size))
            flush(cache);
    } else if (cache->decoded[space][address]) {
        cache->restless[address] = true;
        cache->restless_regions |= region_bit(address);
        flush(cache);
    }
}

static void use_region(struct cache *cache, uint32_t address) {
    if (!(cache->regions & region_bit(address)))
        cache->debt += REGION_COST;
    cache->regions |= region_bit(address);
    cache->regions_ever |= region_bit(address);
}

bool cache_depend(struct cache *cache, uint16_t address, uint32_t size) {
    uint32_t end = address + size;
    if (end > TUNED_SPACE_SIZE || memchr(&cache->restless[address], true, size))
        return false;
    memset(&cache->decoded[cache->space][address], true, size);
    for (uint32_t at = address - address % REGION_SIZE; at < end; at += REGION_SIZE)
        use_region(cache, at);
    return true;
}

// Drops the blocks if what they took for granted has changed.
static void revise(struct cache *cache, const struct isa_cpu *cpu) {
    uint16_t premise = cache->machine->premise ? cache->machine->premise(cpu) : 0;
    bool forgives = cache->restless_regions && ++cache->restless_runs == RESTLESS_RUNS;
    if (cpu->code_space == cache->space && premise == cache->premise && !forgives)
        return;
    flush(cache);
    clear_regions(cache->restless, sizeof *cache->restless, cache->restless_regions);
    cache->restless_regions = 0;
    cache->restless_runs = 0;
    cache->space = cpu->code_space;
    cache->premise = premise;
}

// False if the block is not worth making now, or there was no room for it.
static bool add_block(struct cache *cache, const struct tuned_run *run) {
    // Where a budget runs out is chance, and blocks from there would never be used again.
    if (run->budget < BLOCK_MAX_STEPS)
        return false;
    if (cache->op_count + BLOCK_MAX_OPS > CACHE_MAX_OPS) {
        flush(cache);
        return false;
    }

    struct block block;
    block_decode(&block, cache, run);
    use_region(cache, run->cpu->pc);
    cache->entries[run->cpu->pc] = (struct entry){block.steps, cache->op_count};
    cache->op_count += block.count;
    cache->debt += (int64_t)(block.count * OP_COST + block.bytes_read);
    if (cache->most_ops < cache->op_count)
        cache->most_ops = cache->op_count;
    return true;
}

// The most steps that the next run of blocks may take. Any of them could be a call.
static int32_t allowance(const struct tuned_run *run) {
    uint32_t most =
        run->bounded ? INT16_MAX - (uint16_t)(run->cpu->depth - run->floor) : MAX_BUDGET;
    return (int32_t)(run->budget < most ? run->budget : most);
}

// Runs from a block that the budget covers, and settles the PC, the depth and the budget.
static struct progress run_blocks(struct cache *cache, struct tuned_run *run, struct entry entry) {
    int32_t budget = allowance(run);
    cache->cpu = run->cpu;
    cache->calls = (uint16_t)(run->cpu->depth - run->floor) + (run->bounded ? 0 : UNBOUNDED_CALLS);
    struct progress end = cache->machine->execute(
        cache, run, (struct progress){&cache->ops[entry.first], budget - entry.steps});
    run->cpu->depth = (uint16_t)(run->floor + cache->calls);
    if (end.outcome != STOPPED_AT_PC)
        run->cpu->pc = end.outcome == DECLINED ? end.op->pc : end.op->target;

    int32_t steps = budget - end.budget - (end.outcome == DECLINED ? end.op->rest : end.op->refund);
    run->budget -= steps;
    cache->debt -= steps;
    return end;
}

void cache_run(void *opaque, struct tuned_run *run) {
    struct cache *cache = opaque;

    // The engine calls once for each step that it takes on the plain core.
    if (cache->resting > 0) {
        cache->resting--;
        return;
    }
    cache->debt--;
    revise(cache, run->cpu);

    struct progress end = {.outcome = MOVED};
    while (end.outcome != DECLINED) {
        const struct entry *entry = &cache->entries[run->cpu->pc];
        if (!entry->first && !add_block(cache, run))
            break;
        if (end.outcome == STOPPED_AT_TARGET) {
            end.op->link = (int32_t)((char *)&cache->ops[entry->first] - (char *)end.op);
            end.op->toll = entry->steps - end.op->refund;
        }
        if (entry->steps == 0 || entry->steps > allowance(run))
            break;
        end = run_blocks(cache, run, *entry);
    }
}
