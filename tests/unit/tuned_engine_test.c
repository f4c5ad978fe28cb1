// The tuned loops under the engine: a VM on one must never differ from its twin on the plain core.
#include <glob.h>
#include <string.h>

#include "isa/cflea/opcodes.h"
#include "isa/nibble/opcodes.h"
#include "support/building.h"
#include "support/check.h"
#include "support/driving.h"

enum {
    MOVES = 30,
    MOST_STEPS = 6000,
    LEAST_SLICE = 200,
};

struct twins {
    struct vm *plain;
    struct vm *tuned;
    uint64_t seed;
};

static struct vm *start(const struct program *program, bool plain) {
    static const char input[] = "50\n25\n12 and some words\n";
    struct vm_settings settings = usual_settings;
    settings.plain = plain;
    struct vm *vm = vm_create(program->isa, &settings);
    struct vm_error error;
    assert_non_null(vm);
    assert_true(vm_load(vm, program, NULL, 0, &error));
    assert_true(vm_give_input(vm, (const uint8_t *)input, strlen(input), true, &error));
    return vm;
}

static struct twins start_twins(const struct program *program) {
    struct twins twins = {start(program, true), start(program, false), 1};
    program_release(program);
    return twins;
}

static struct twins start_image(const char *isa, const uint8_t *image, size_t size) {
    struct lang_result result = build_bytes(isa, "image.bin", image, size);
    assert_non_null(result.program);
    struct twins twins = start_twins(program_retain(result.program));
    lang_result_free(&result);
    return twins;
}

static void destroy_twins(struct twins *twins) {
    vm_destroy(twins->plain);
    vm_destroy(twins->tuned);
}

static struct vm_state move(struct twins *twins, struct vm_goal goal) {
    struct vm_state expected = pursue(twins->plain, goal, MOST_STEPS);
    struct vm_state state =
        pursue(twins->tuned, goal, LEAST_SLICE + random_below(&twins->seed, MOST_STEPS));
    assert_int_equal(state.steps, expected.steps);
    assert_int_equal(state.reason, expected.reason);
    assert_int_equal(state.breakpoint, expected.breakpoint);
    assert_int_equal(vm_output(twins->tuned).end, vm_output(twins->plain).end);
    assert_same_state(twins->tuned, twins->plain);
    return state;
}

// The guest is at the PC, so it is likely to be in code that has been decoded.
static void break_here(struct twins *twins) {
    struct vm_break_request request = {.place.address = vm_view(twins->plain)->cpu->pc,
                                       .hit_count = random_below(&twins->seed, 20),
                                       .temporary = true};
    set_break(twins->plain, request);
    set_break(twins->tuned, request);
}

static void move_at_random(struct twins *twins) {
    static const enum vm_unit units[] = {VM_RUN, VM_RUN, VM_RUN, VM_OVER, VM_OUT, VM_LINE};
    struct vm_goal goal = {
        .unit = units[random_below(&twins->seed, COUNT_OF(units))],
        .count = 1,
        .reverse = vm_state(twins->plain).status != VM_PAUSED,
        .max_steps = random_below(&twins->seed, MOST_STEPS),
    };
    if (goal.reverse || (goal.unit == VM_OUT && vm_view(twins->plain)->cpu->depth == 0))
        goal.unit = VM_RUN;
    if (move(twins, goal).status == VM_PAUSED && random_below(&twins->seed, 4) == 0)
        break_here(twins);
}

TEST(real_programs_debug_alike) {
    static const struct {
        const char *isa;
        const char *pattern;
    } sets[] = {
        {"cflea", RECORDED "/cflea/programs/{recurse,sieve,strings,switch}{,-opt}.hex"},
        {"cflea", "examples/c/{list,tour}.c"},
        {"cflea", "tests/bench/programs/*.hex"},
        {"cm", "{examples/cm/primes.asm,tests/bench/programs/*.exe}"},
        {"uvm", "tests/bench/programs/*.bin"},
        {"uvm2", "tests/bench/programs/*.bin"},
        {"nibble", "examples/nibble/{mandelbrot,primes}.nib"},
        {"ladder", "examples/ladder/*.{ld,asm}"},
    };
    for (size_t i = 0; i < COUNT_OF(sets); i++) {
        glob_t found;
        assert_int_equal(glob(sets[i].pattern, GLOB_BRACE, NULL, &found), 0);
        for (size_t n = 0; n < found.gl_pathc; n++) {
            struct twins twins = start_twins(must_build_file(sets[i].isa, found.gl_pathv[n]));
            for (int moves = 0; moves < MOVES; moves++)
                move_at_random(&twins);
            destroy_twins(&twins);
        }
        globfree(&found);
    }
}

TEST(a_guest_may_patch_the_next_instruction) {
    struct twins twins = start_twins(must_build("cflea", "patch.asm",
                                                "        ORG  $1000\n"
                                                "loop    LD   patch+1\n"
                                                "        INC\n"
                                                "        ST   patch+1\n"
                                                "patch   LD   #0\n"
                                                "        ADD  0\n"
                                                "        ST   0\n"
                                                "        SJMP loop\n"));
    // Long enough for the patched bytes to be decoded again.
    const uint32_t rounds = 50000;
    move(&twins, (struct vm_goal){VM_INSTRUCTION, 7 * rounds, false, UINT64_MAX});
    assert_int_equal(value_of(twins.tuned, "acc"), (uint16_t)(rounds / 2 * (rounds + 1)));
    destroy_twins(&twins);
}

TEST(an_edit_in_skipped_code_can_give_an_else_another_partner) {
    const uint8_t image[] = {NIBBLE_LDC, NIBBLE_DO,    NIBBLE_ELSE, NIBBLE_NOP,
                             NIBBLE_INC, NIBBLE_ENDIF, NIBBLE_AGAIN};
    const uint8_t endif = NIBBLE_ENDIF;
    const struct vm_goal goal = {VM_INSTRUCTION, MOST_STEPS, false, UINT64_MAX};
    struct twins twins = start_image("nibble", image, sizeof image);
    move(&twins, goal);

    struct vm_error error;
    assert_true(vm_write(twins.plain, 0, 3, &endif, 1, &error));
    assert_true(vm_write(twins.tuned, 0, 3, &endif, 1, &error));
    move(&twins, goal);
    destroy_twins(&twins);
}

// A chain of branches, each of which starts a block of its own.
TEST(a_full_cache_starts_afresh) {
    static uint8_t image[0xF000];
    const uint8_t link[] = {CFLEA_INC, CFLEA_SJNZ, 1, CFLEA_NOT};
    const uint8_t again[] = {CFLEA_JMP, 0, 0};
    for (size_t at = 0; at < sizeof image; at += sizeof link)
        memcpy(&image[at], link, sizeof link);
    memcpy(&image[sizeof image - sizeof link], again, sizeof again);

    struct twins twins = start_image("cflea", image, sizeof image);
    move(&twins, (struct vm_goal){VM_INSTRUCTION, 200000, false, UINT64_MAX});
    size_t cache_size = vm_footprint(twins.tuned) - vm_footprint(twins.plain);
    assert_in_range(cache_size, 4 << 20, 5 << 20);

    vm_rest(twins.tuned);
    assert_true(vm_footprint(twins.tuned) <= vm_footprint(twins.plain));
    destroy_twins(&twins);
}

// Depths are compared in 16 bits, so the 32,768th call looks like a return.
TEST(a_step_over_calls_that_never_return_ends_alike) {
    struct twins twins = start_twins(must_build("cflea", "deep.asm",
                                                "        CALL again\n"
                                                "again   FREE 2\n"
                                                "        CALL again\n"));
    struct vm_state state = move(&twins, (struct vm_goal){VM_OVER_INSTRUCTION, 1, false, 200000});
    assert_int_equal(state.reason, VM_REASON_STEP);
    destroy_twins(&twins);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(real_programs_debug_alike),
        cmocka_unit_test(a_guest_may_patch_the_next_instruction),
        cmocka_unit_test(an_edit_in_skipped_code_can_give_an_else_another_partner),
        cmocka_unit_test(a_full_cache_starts_afresh),
        cmocka_unit_test(a_step_over_calls_that_never_return_ends_alike),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
