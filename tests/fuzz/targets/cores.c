// Each machine on any code and registers: its plain core, and its tuned loop against that.
//
// The input is eight bytes that seed the registers, two for the origin, and the code.
#include <string.h>

#include "engine/tuned.h"
#include "fuzz/fuzz.h"
#include "support/check.h"
#include "support/random_code.h"
#include "support/rig.h"

enum {
    ROUNDS = 60,
    MAX_BUDGET = 300,
    MAX_CODE = 1024,
    SEEDS = 6,
};

struct pair {
    struct rig tuned; // first, so that its bus leads here
    struct rig *plain;
    const struct tuned_loop *loop;
    void *cache;
    uint64_t seed;
    uint16_t origin;
    size_t size;
};

static void write_tuned(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    struct pair *pair = (struct pair *)bus;
    pair->tuned.spaces[space][address] = value;
    pair->loop->forget(pair->cache, space, address, 1);
}

static void jump(struct pair *pair, bool to_origin) {
    const struct isa *isa = pair->plain->isa;
    struct isa_cpu *cpu = &pair->plain->state.cpu;
    for (const struct isa_register *reg = isa->registers;
         reg < isa->registers + isa->register_count; reg++) {
        const uint32_t values[] = {
            reg->initial,
            reg->min + random_below(&pair->seed, 4),
            reg->max - random_below(&pair->seed, 4),
            reg->min + random_below(&pair->seed, (uint64_t)reg->max - reg->min + 1),
        };
        uint32_t choice = random_below(&pair->seed, 4 * COUNT_OF(values));
        isa_set(cpu, reg, values[choice < COUNT_OF(values) ? choice : 0]);
    }
    cpu->pc = pair->origin + (to_origin ? 0 : random_below(&pair->seed, pair->size));
    pair->tuned.state = pair->plain->state;
}

// The loop goes as far as it will, and the core does the next instruction for both.
static enum isa_stop run_round(struct pair *pair) {
    struct rig *plain = pair->plain;
    uint32_t budget = 1 + random_below(&pair->seed, MAX_BUDGET);
    struct tuned_run run = {&pair->tuned.state.cpu, (uint8_t *)pair->tuned.spaces, budget};
    pair->loop->run(pair->cache, &run);
    REQUIRE(run.budget <= budget);
    uint32_t steps = budget - run.budget;
    REQUIRE(steps == 0 || plain->isa->run(&plain->state.cpu, &plain->bus, &steps) == ISA_GO);
    REQUIRE(steps == 0);
    REQUIRE(memcmp(pair->tuned.state.bytes, plain->state.bytes, plain->isa->cpu_size) == 0);

    struct isa_instruction instruction = {0};
    plain->isa->decode(&plain->view, plain->state.cpu.pc, &instruction);
    enum isa_stop stop = rig_run(plain, 1);
    REQUIRE(rig_run(&pair->tuned, 1) == stop);
    REQUIRE(isa_cpu_is_valid(plain->isa, &plain->state.cpu));
    return stop;
}

static void run(const struct fuzz_target *target, struct reader input) {
    static struct pair pair;
    const struct isa *isa = isa_find(target->machine);
    pair.seed = reader_le(&input, sizeof pair.seed);
    pair.origin = reader_le(&input, sizeof pair.origin);
    pair.size = input.left < MAX_CODE ? input.left : MAX_CODE;
    if (input.failed || pair.size == 0)
        return;
    for (const struct tuned_loop *const *loop = tuned_registry; *loop; loop++)
        if ((*loop)->isa == isa)
            pair.loop = *loop;
    REQUIRE(pair.loop && pair.loop->isa == isa);
    pair.cache = pair.loop->create();

    pair.plain = rig_create(isa);
    for (size_t space = 0; space < isa->space_count; space++)
        for (size_t i = 0; i < pair.size; i++)
            pair.plain->spaces[space][(pair.origin + i) % isa->spaces[space].size] = input.next[i];
    pair.tuned = *pair.plain;
    pair.tuned.bus.write = write_tuned;

    jump(&pair, true);
    for (int round = 0; round < ROUNDS; round++) {
        enum isa_stop stop = run_round(&pair);
        if (stop == ISA_HALT || stop >= ISA_FAULT ||
            (uint16_t)(pair.plain->state.cpu.pc - pair.origin) >= pair.size)
            jump(&pair, false);
    }
    REQUIRE(memcmp(pair.tuned.spaces, pair.plain->spaces, sizeof pair.tuned.spaces) == 0);

    pair.loop->destroy(pair.cache);
    buffer_free(&pair.tuned.output);
    rig_destroy(pair.plain);
}

static void sow_code(const struct fuzz_target *target, fuzz_sower *sow) {
    static uint8_t space[TUNED_SPACE_SIZE];
    for (uint64_t number = 1; number <= SEEDS; number++) {
        uint64_t seed = number;
        uint16_t origin = number % 2 ? 0x100 : 0;
        size_t size = random_code_write(isa_find(target->machine), space, origin, &seed).size;
        struct buffer input = {0};
        buffer_append_le(&input, number, sizeof number);
        buffer_append_le(&input, origin, sizeof origin);
        buffer_append(&input, space + origin, size);
        sow(input.data, input.size);
        buffer_free(&input);
    }
}

const struct fuzz_target core_targets[] = {
    {"cflea-core", run, sow_code, "cflea"},
    {"cm-core", run, sow_code, "cm"},
    {"uvm-core", run, sow_code, "uvm"},
    {"uvm2-core", run, sow_code, "uvm2"},
    {"nibble-core", run, sow_code, "nibble"},
    {"ladder-core", run, sow_code, "ladder"},
    {0},
};
