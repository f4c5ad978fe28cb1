// A mirror, with a rig for its board, must stop just where a simulated VM does.
#include <string.h>

#include "engine/mirror.h"
#include "support/check.h"
#include "support/driving.h"
#include "support/rig.h"

static const char guest[] = "variable calls\n"
                            ": fib { n }\n"
                            "  1 calls +!\n"
                            "  n 2 < if n else n 1- recurse n 2 - recurse + endif ;\n"
                            "do\n"
                            "  5 fib\n"
                            "  . 1 ms\n"
                            "again\n";

struct board {
    struct rig *rig;
    const struct vm_leg *leg;
    struct vm_leg_end end;
    void (*write)(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value);
    unsigned legs;
};

static struct board board;

static void watched_write(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    for (size_t i = 0; i < board.leg->watch_count && !board.end.touched; i++) {
        const struct vm_watch *watch = &board.leg->watches[i];
        board.end.touched =
            watch->space == space && watch->first <= address && address <= watch->last;
        board.end.access = VM_WRITES;
        board.end.space = space;
        board.end.address = address;
    }
    board.write(bus, space, address, value);
}

static bool is_breakpoint(const struct vm_leg *leg, uint16_t pc) {
    for (size_t i = 0; i < leg->breakpoint_count; i++)
        if (leg->breakpoints[i] == pc)
            return true;
    return false;
}

static void run_leg(const struct vm_leg *leg) {
    struct isa_cpu *cpu = &board.rig->state.cpu;
    uint16_t depth = cpu->depth;
    board.leg = leg;
    board.end = (struct vm_leg_end){ISA_GO};
    board.legs++;
    bool over = leg->break_at_start && is_breakpoint(leg, cpu->pc);
    while (!over && board.end.steps < leg->steps) {
        uint32_t budget = 1;
        board.end.pc = cpu->pc;
        board.end.stop = board.rig->isa->run(cpu, &board.rig->bus, &budget);
        board.end.steps += 1 - budget;
        over = board.end.stop != ISA_GO || board.end.touched || is_breakpoint(leg, cpu->pc) ||
               (leg->bounded && (int16_t)(cpu->depth - depth) <= leg->depth &&
                (uint16_t)(cpu->pc - leg->range_start) >= leg->range_size);
    }
}

static void fetch_memory(struct vm *mirror) {
    assert_true(vm_mirror_memory(mirror, 0, 0, board.rig->spaces[0], 0x10000));
}

static struct vm_state pursue_on_board(struct vm *mirror, struct vm_goal goal) {
    const struct isa *isa = vm_isa(mirror);
    struct vm_error error;
    fetch_memory(mirror);
    assert_true(vm_begin(mirror, &goal, &error));
    while (vm_state(mirror).status == VM_RUNNING) {
        struct vm_leg leg = vm_plan(mirror);
        run_leg(&leg);
        assert_true(vm_mirror_cpu(mirror, board.rig->state.bytes, isa->cpu_size));
        if (vm_judge_needs_memory(mirror, &board.end))
            fetch_memory(mirror);
        vm_judge(mirror, &board.end);
        if (board.end.stop == ISA_HOST) {
            memcpy(&board.rig->state, vm_view(mirror)->cpu, isa->cpu_size);
            memcpy(board.rig->spaces[0], vm_view(mirror)->spaces[0], 0x10000);
        }
    }
    return vm_state(mirror);
}

static struct vm *attach(const char *isa, const char *name, const char *text) {
    struct vm *mirror = load_text_with(&(struct vm_settings){0, 100}, isa, name, text);
    board = (struct board){rig_create(vm_isa(mirror))};
    rig_load(board.rig, vm_program(mirror));
    board.write = board.rig->bus.write;
    board.rig->bus.write = watched_write;
    return mirror;
}

static void detach(struct vm *mirror) {
    rig_destroy(board.rig);
    vm_destroy(mirror);
}

TEST(random_goals_end_alike) {
    static const enum vm_unit units[] = {VM_RUN,  VM_INSTRUCTION,      VM_LINE,
                                         VM_OVER, VM_OVER_INSTRUCTION, VM_OUT};
    static const struct vm_break_request requests[] = {
        {.place.line = 4, .condition = "n == 4"},
        {VM_BREAK_CHANGE, .place.symbol = "calls", .condition = "calls % 11 == 0"},
    };
    struct vm *mirror = attach("nibble", "fib.nib", guest);
    struct vm *simulated = load_text("nibble", "fib.nib", guest);
    for (size_t i = 0; i < COUNT_OF(requests); i++) {
        set_break(mirror, requests[i]);
        set_break(simulated, requests[i]);
    }

    uint64_t seed = 5;
    for (int round = 0; round < 300; round++) {
        struct vm_goal goal = {units[random_below(&seed, COUNT_OF(units))],
                               1 + random_below(&seed, 3), false, random_below(&seed, 400)};
        if (goal.unit == VM_OUT && vm_view(mirror)->cpu->depth == 0)
            continue;
        struct vm_state expected = pursue(simulated, goal, 1 + random_below(&seed, 300));
        struct vm_state state = pursue_on_board(mirror, goal);
        assert_int_equal(state.steps, expected.steps);
        assert_int_equal(state.reason, expected.reason);
        assert_int_equal(state.time_us, expected.time_us);
        assert_int_equal(state.access.before, expected.access.before);
        assert_int_equal(state.access.pc, expected.access.pc);
    }
    assert_true(vm_break_at(mirror, 0)->hits > 0 && vm_break_at(mirror, 1)->hits > 0);
    vm_destroy(simulated);
    detach(mirror);
}

TEST(many_steps_or_a_line_with_its_calls_take_one_leg) {
    struct vm *mirror = attach("nibble", "fib.nib", guest);
    pursue_on_board(mirror, (struct vm_goal){VM_OVER, 1, false, UINT64_MAX});
    assert_int_equal(line_of(mirror), 6);
    board.legs = 0;
    pursue_on_board(mirror, (struct vm_goal){VM_OVER, 1, false, UINT64_MAX});
    assert_int_equal(line_of(mirror), 7);
    assert_int_equal(board.legs, 1);

    pursue_on_board(mirror, (struct vm_goal){VM_OVER, 2, false, UINT64_MAX});
    board.legs = 0;
    pursue_on_board(mirror, (struct vm_goal){VM_INSTRUCTION, 200, false, UINT64_MAX});
    assert_int_equal(board.legs, 1);
    detach(mirror);
}

TEST(the_mirror_serves_the_guest_and_watches_it_do_so) {
    struct vm *mirror = attach("cflea", "fill.asm",
                               "\tLDI #$1000\n\tLIB 0\n"
                               "\tLD #$4000\n\tPUSHA\n\tLD #7\n\tPUSHA\n\tPUSHA\n"
                               "fill\tLIB $30\nend\tSJMP end\n");
    struct vm_goal run = {VM_RUN, .max_steps = UINT64_MAX};
    set_break(mirror, (struct vm_break_request){VM_BREAK_CHANGE, .place.address = 0x4006});
    struct vm_state state = pursue_on_board(mirror, run);
    assert_int_equal(state.steps, 8);
    assert_int_equal(state.access.pc, value_of(mirror, "fill"));
    assert_int_equal(state.access.after, 7);
    assert_int_equal(pursue_on_board(mirror, run).status, VM_HALTED);
    assert_int_equal(vm_state(mirror).steps, 8);
    detach(mirror);
}

TEST(a_board_cannot_report_an_invalid_state) {
    struct vm *mirror = attach("nibble", "fib.nib", guest);
    union isa_any_cpu state = board.rig->state;
    assert_false(vm_mirror_cpu(mirror, state.bytes, vm_isa(mirror)->cpu_size - 1));
    state.cpu.code_space = 3;
    assert_false(vm_mirror_cpu(mirror, state.bytes, vm_isa(mirror)->cpu_size));
    assert_false(vm_mirror_memory(mirror, 0, 0xFFFF, state.bytes, 2));
    assert_false(vm_mirror_memory(mirror, 1, 0, state.bytes, 1));
    detach(mirror);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_goals_end_alike),
        cmocka_unit_test(many_steps_or_a_line_with_its_calls_take_one_leg),
        cmocka_unit_test(the_mirror_serves_the_guest_and_watches_it_do_so),
        cmocka_unit_test(a_board_cannot_report_an_invalid_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
