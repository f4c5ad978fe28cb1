// Each tuned loop against its plain core, on random code. $MOTE_TUNED_PROGRAMS runs a larger batch.
#include <stdlib.h>
#include <string.h>

#include "engine/tuned/loops.h"
#include "isa/nibble/core.h"
#include "support/check.h"
#include "support/random_code.h"
#include "support/rig.h"

enum {
    USUAL_PROGRAMS = 400,
    ROUNDS = 300,
    ROUNDS_BETWEEN_COMPARISONS = 50, // of all memory, which takes longer than the rest
    MAX_BUDGET = 700,
    MAX_BREAKPOINTS = 4,
    RARELY = 40,
};

// The loop runs on `tuned` as the engine would run it, and `plain` follows on the core alone.
struct trial {
    struct rig tuned;
    struct rig *plain;
    const struct tuned_loop *loop;
    void *cache;
    uint64_t number;
    uint64_t seed;
    struct random_code code;
    uint16_t breakpoints[MAX_BREAKPOINTS];
    size_t breakpoint_count;
};

static uint32_t below(struct trial *trial, uint64_t limit) {
    return random_below(&trial->seed, limit);
}

static void require(const struct trial *trial, bool holds, const char *what) {
    if (!holds)
        fail_msg("%s, program %llu: %s (the loop is at %04X, the core at %04X)",
                 trial->loop->isa->name, (unsigned long long)trial->number, what,
                 trial->tuned.state.cpu.pc, trial->plain->state.cpu.pc);
}

static void write_and_forget(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    struct trial *trial = (struct trial *)bus;
    if (trial->tuned.spaces[space][address] != value)
        trial->loop->forget(trial->cache, space, address, 1);
    trial->tuned.spaces[space][address] = value;
}

// Near the ends of its range, near its initial value, or anywhere.
static uint32_t value_for(struct trial *trial, const struct isa_register *reg) {
    uint32_t offset = below(trial, 40);
    switch (below(trial, 8)) {
    case 0: return reg->min + offset;
    case 1: return reg->max - offset;
    case 2: return reg->min + below(trial, (uint64_t)reg->max - reg->min + 1);
    case 3: return random_edge_byte(&trial->seed) << 8 | random_edge_byte(&trial->seed);
    default: return (reg->initial + offset / 4 * trial->loop->isa->word_size) & UINT16_MAX;
    }
}

// Sends the guest somewhere else, with other registers.
static void shake(struct trial *trial) {
    const struct isa *isa = trial->loop->isa;
    struct isa_cpu *cpu = &trial->plain->state.cpu;
    for (size_t i = 0; i < isa->register_count; i++) {
        const struct isa_register *reg = &isa->registers[i];
        bool is_shown = reg->kind == ISA_VISIBLE;
        if (below(trial, is_shown ? 4 : RARELY) == 0)
            isa_set(cpu, reg, value_for(trial, reg));
        else if (below(trial, is_shown ? 4 : RARELY / 8) == 0)
            isa_set(cpu, reg, reg->initial);
    }
    cpu->pc = random_label(&trial->code, &trial->seed);
    trial->tuned.state = trial->plain->state;
}

static uint16_t code_address(struct trial *trial) {
    return trial->code.labels[0] + below(trial, trial->code.size);
}

// The new bytes come from elsewhere in the program, so that they are likely to mean something.
static void edit_code(struct trial *trial) {
    uint8_t space = trial->plain->state.cpu.code_space;
    uint8_t *code = trial->plain->spaces[space];
    uint16_t address = code_address(trial);
    uint32_t size = 1 + below(trial, 3);
    if (address + size > TUNED_SPACE_SIZE)
        return;
    for (uint32_t i = address; i < address + size; i++)
        code[i] = trial->tuned.spaces[space][i] = code[code_address(trial)];
    trial->loop->forget(trial->cache, space, address, size);
}

static void move_breakpoint(struct trial *trial) {
    uint16_t address = random_label(&trial->code, &trial->seed) + below(trial, 8);
    if (below(trial, MAX_BREAKPOINTS) < trial->breakpoint_count)
        address = trial->breakpoints[--trial->breakpoint_count];
    else
        trial->breakpoints[trial->breakpoint_count++] = address;
    for (size_t space = 0; space < trial->loop->isa->space_count; space++)
        trial->loop->forget(trial->cache, space, address, 1);
}

static void compare_cpus(const struct trial *trial) {
    const uint8_t *expected = trial->plain->state.bytes;
    require(trial, memcmp(trial->tuned.state.bytes, expected, ISA_MAX_CPU_SIZE) == 0,
            "the registers differ");
}

static void compare_memory(const struct trial *trial) {
    size_t size = trial->loop->isa->space_count * TUNED_SPACE_SIZE;
    require(trial, memcmp(trial->tuned.spaces, trial->plain->spaces, size) == 0, "memory differs");
}

static enum isa_stop step(struct rig *rig) {
    uint32_t budget = 1;
    return rig->isa->run(&rig->state.cpu, &rig->bus, &budget);
}

// Gives the steps that the loop took.
static uint32_t run_loop(struct trial *trial) {
    const struct isa_cpu *cpu = &trial->plain->state.cpu;
    uint32_t budget = 1 + below(trial, MAX_BUDGET);
    struct tuned_run run = {
        &trial->tuned.state.cpu, (uint8_t *)trial->tuned.spaces, budget,
        trial->breakpoints,      trial->breakpoint_count,
    };
    run.bounded = below(trial, 3) == 0;
    run.floor = (uint16_t)(cpu->depth - 1 - below(trial, 2));
    trial->loop->run(trial->cache, &run);
    require(trial, run.budget <= budget, "the loop overspent");

    for (uint32_t left = budget - run.budget; left > 0; left--) {
        for (size_t i = 0; i < trial->breakpoint_count; i++)
            require(trial, cpu->pc != trial->breakpoints[i], "the loop passed a breakpoint");
        require(trial, !run.bounded || cpu->depth != run.floor, "the loop passed its floor");
        require(trial, step(trial->plain) == ISA_GO, "the loop passed a stop");
    }
    compare_cpus(trial);
    return budget - run.budget;
}

static void load_program(struct trial *trial) {
    static const uint16_t origins[] = {0, 0x100, 0x100, 0x100, 0x3F0, 0xBF80, 0xFF80};
    const struct isa *isa = trial->loop->isa;
    const struct isa_register *code_space = isa_find_register(isa, "code_space");
    uint16_t origin = origins[below(trial, COUNT_OF(origins))];

    memset(trial->plain->spaces, 0, sizeof trial->plain->spaces);
    for (size_t space = 0; space < isa->space_count; space++)
        for (uint32_t address = 0; address < 64; address++)
            trial->plain->spaces[space][address] = random_edge_byte(&trial->seed);
    for (uint32_t space = code_space->min; space <= code_space->max; space++) {
        // Where there are two, their programs start out the same.
        uint64_t seed = trial->seed;
        trial->code = random_code_write(isa, trial->plain->spaces[space], origin, &seed);
    }
    memcpy(trial->tuned.spaces, trial->plain->spaces, sizeof trial->tuned.spaces);
    isa_reset(isa, &trial->plain->state.cpu);
    trial->breakpoint_count = 0;
    shake(trial);
}

// Gives the steps that the loop took.
static uint64_t try_program(struct trial *trial) {
    uint64_t steps = 0;
    trial->seed = trial->number;
    trial->cache = trial->loop->create();
    assert_non_null(trial->cache);
    load_program(trial);
    for (int round = 1; round <= ROUNDS; round++) {
        steps += run_loop(trial);
        enum isa_stop stop = step(&trial->tuned);
        require(trial, stop == step(trial->plain), "the core stopped in two ways");
        compare_cpus(trial);
        if (round % ROUNDS_BETWEEN_COMPARISONS == 0)
            compare_memory(trial);

        uint16_t offset = trial->plain->state.cpu.pc - trial->code.labels[0];
        if (stop == ISA_HALT || stop >= ISA_FAULT || offset >= trial->code.size ||
            below(trial, 4) == 0)
            shake(trial);
        if (below(trial, RARELY) == 0)
            edit_code(trial);
        if (below(trial, RARELY) == 0)
            move_breakpoint(trial);

        // A cache that is emptied so often soon leaves everything to the core.
        if (below(trial, RARELY) == 0) {
            trial->loop->destroy(trial->cache);
            trial->cache = trial->loop->create();
            assert_non_null(trial->cache);
        }
    }
    trial->loop->destroy(trial->cache);
    return steps;
}

static void try_machine(const struct tuned_loop *loop, uint64_t programs) {
    static struct trial trial;
    trial.loop = loop;
    trial.plain = rig_create(loop->isa);
    trial.tuned = *trial.plain;
    trial.tuned.bus.write = write_and_forget;

    uint64_t steps = 0;
    for (trial.number = 1; trial.number <= programs; trial.number++)
        steps += try_program(&trial);
    print_message("%s: %llu steps on the loop\n", loop->isa->name, (unsigned long long)steps);

    // A loop that left everything to the core would pass all the other checks.
    assert_true(steps > programs * ROUNDS);
    buffer_free(&trial.tuned.output);
    rig_destroy(trial.plain);
}

TEST(random_code_runs_as_on_the_plain_core) {
    const char *wanted = getenv("MOTE_TUNED_PROGRAMS");
    for (const struct tuned_loop *const *loop = tuned_registry; *loop; loop++)
        try_machine(*loop, wanted ? strtoull(wanted, NULL, 10) : USUAL_PROGRAMS);
}

// Otherwise a guest that changes its code could have the search made over and over.
TEST(a_vain_search_for_a_partner_is_paid_for) {
    struct rig *rig = rig_create(tuned_nibble.isa);
    void *cache = tuned_nibble.create();
    assert_non_null(cache);
    rig->spaces[0][1] = NIBBLE_IF;
    struct tuned_run run = {&rig->state.cpu, (uint8_t *)rig->spaces, MAX_BUDGET};
    tuned_nibble.run(cache, &run);
    assert_int_equal(rig->state.cpu.pc, 1);

    tuned_nibble.forget(cache, 0, 0, 2);
    rig->state.cpu.pc = 0;
    int left_to_core = 0;
    for (; rig->state.cpu.pc == 0 && left_to_core < 2 * NIBBLE_MAX_BLOCK; left_to_core++)
        tuned_nibble.run(cache, &run);
    assert_in_range(left_to_core, NIBBLE_MAX_BLOCK, 2 * NIBBLE_MAX_BLOCK - 1);
    tuned_nibble.destroy(cache);
    rig_destroy(rig);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_code_runs_as_on_the_plain_core),
        cmocka_unit_test(a_vain_search_for_a_partner_is_paid_for),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
