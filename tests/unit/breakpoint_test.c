// Breakpoints, log points and watchpoints, in both directions.
#include <string.h>

#include "support/building.h"
#include "support/check.h"
#include "support/driving.h"

static const char summing[] = "start\tLD #5\n"   // 1
                              "; sums 5 to 1\n"  // 2
                              "loop\tST count\n" // 3
                              "\tADD sum\n"      // 4
                              "\tST sum\n"       // 5
                              "\tLD count\n"     // 6
                              "\tDEC\n"          // 7
                              "\tSJNZ loop\n"    // 8
                              "\tST same\n"      // 9
                              "end\tSJMP end\n"  // 10
                              "count\tDW 0\n"
                              "sum\tDW 0\n"
                              "same\tDW 0\n";

static struct vm *load_summing(void) {
    return load_text("cflea", "dir/sum.asm", summing);
}

static const char *refusal(struct vm *vm, struct vm_break_request request) {
    static struct vm_error error;
    assert_null(vm_break_set(vm, &request, &error));
    return error.message;
}

TEST(a_place_is_an_address_a_line_or_a_symbol) {
    static const struct vm_place places[] = {
        {.address = 3},     {.line = 3},        {.line = 2},           {"sum.asm", 3},
        {"C:\\sum.asm", 3}, {.symbol = "loop"}, {.symbol = "start+3"}, {.symbol = "LOOP"},
    };
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        struct vm *vm = load_summing();
        uint32_t id = set_break(vm, (struct vm_break_request){.place = places[i]});
        struct vm_state state = go(vm, VM_RUN, 0);
        assert_int_equal(state.reason, VM_REASON_BREAKPOINT);
        assert_int_equal(state.breakpoint, id);
        assert_int_equal(state.steps, 1);
        assert_int_equal(go(vm, VM_RUN, 0).steps, 7);
        vm_destroy(vm);
    }
}

TEST(a_bad_place_is_refused) {
    struct vm *vm = load_summing();
    assert_contains(refusal(vm, (struct vm_break_request){.place.line = 99}),
                    "has no code at or after line 99");
    assert_contains(refusal(vm, (struct vm_break_request){.place = {"x.asm", 1}}),
                    "no file 'x.asm'");
    assert_contains(refusal(vm, (struct vm_break_request){.place.symbol = "nil"}), "symbol 'nil'");
    assert_contains(refusal(vm, (struct vm_break_request){.place.address = 0x10000}), "outside");
    assert_contains(refusal(vm, (struct vm_break_request){VM_BREAK_WRITE, .place.symbol = "acc"}),
                    "is a register");
    assert_contains(
        refusal(vm, (struct vm_break_request){VM_BREAK_READ, {.address = 0xFFFF, .length = 2}}),
        "outside");
    assert_null(vm_break_at(vm, 0));
    vm_destroy(vm);
}

TEST(a_breakpoint_at_the_entry_stops_a_run_once) {
    struct vm *vm = load_summing();
    set_break(vm, (struct vm_break_request){.place.line = 1});
    assert_int_equal(go(vm, VM_RUN, 0).reason, VM_REASON_BREAKPOINT);
    assert_int_equal(vm_state(vm).steps, 0);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    assert_int_equal(go_back(vm, VM_RUN, 0).reason, VM_REASON_BREAKPOINT);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    vm_destroy(vm);
}

TEST(conditions_and_hit_counts_choose_the_hits) {
    struct vm *vm = load_summing();
    set_break(vm, (struct vm_break_request){
                      .place.line = 3, .condition = "acc % 2 == 1", .hit_count = 2});
    go(vm, VM_RUN, 0);
    assert_int_equal(value_of(vm, "acc"), 3);
    assert_int_equal(vm_break_at(vm, 0)->hits, 2);
    go(vm, VM_RUN, 0);
    assert_int_equal(value_of(vm, "acc"), 1);
    go_back(vm, VM_RUN, 0);
    assert_int_equal(value_of(vm, "acc"), 3);
    assert_int_equal(vm_break_at(vm, 0)->hits, 3);
    vm_destroy(vm);
}

TEST(a_malformed_condition_is_refused_with_its_column) {
    struct vm *vm = load_summing();
    struct vm_error error;
    assert_null(vm_break_set(vm, &(struct vm_break_request){.condition = "acc > nil"}, &error));
    assert_int_equal(error.kind, VM_BAD_EXPRESSION);
    assert_int_equal(error.column, 7);
    assert_null(vm_break_set(vm, &(struct vm_break_request){.log = "é = {acc +}"}, &error));
    assert_int_equal(error.column, 11);
    assert_contains(refusal(vm, (struct vm_break_request){.log = "{acc"}), "expected '}'");
    vm_destroy(vm);
}

TEST(a_condition_that_faults_stops_and_says_why) {
    struct vm *vm = load_summing();
    set_break(vm, (struct vm_break_request){.place.line = 3, .condition = "1 / (acc - 2) > 1"});
    struct vm_state state = go(vm, VM_RUN, 0);
    assert_int_equal(state.reason, VM_REASON_CONDITION_ERROR);
    assert_string_equal(state.message, "division by zero");
    assert_int_equal(value_of(vm, "acc"), 2);
    vm_destroy(vm);
}

TEST(a_log_point_logs_and_goes_on) {
    struct vm *vm = load_summing();
    struct buffer log = {0};
    set_break(vm, (struct vm_break_request){.place.line = 6,
                                            .condition = "acc > 9",
                                            .log = "{{{acc}}}\n{6 / (14 - acc)}"});
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    go_back(vm, VM_RUN, 0);
    assert_int_equal(vm_take_log(vm, &log), 0);
    assert_string_equal(buffer_text(&log), "{12} 3\n{14} <division by zero>\n{15} -6\n");
    buffer_free(&log);
    vm_destroy(vm);
}

TEST(log_messages_past_the_limit_are_counted) {
    struct vm *vm = load_text("cflea", "l.asm", "top\tINC\n\tSJMP top\n");
    struct buffer log = {0};
    set_break(vm, (struct vm_break_request){.place.line = 2, .log = "fifteen letters"});
    go(vm, VM_INSTRUCTION, 10000);
    assert_int_equal(vm_take_log(vm, &log), 5000 - VM_MAX_LOG_BYTES / 16);
    assert_int_equal(log.size, VM_MAX_LOG_BYTES);
    buffer_free(&log);
    vm_destroy(vm);
}

TEST(breakpoints_can_be_disabled_cleared_and_temporary) {
    struct vm *vm = load_summing();
    struct vm_error error;
    uint32_t first = set_break(vm, (struct vm_break_request){.place.line = 3});
    set_break(vm, (struct vm_break_request){.place.line = 5, .temporary = true});
    assert_true(vm_break_enable(vm, first, false, &error));
    go(vm, VM_RUN, 0);
    assert_int_equal(line_of(vm), 5);
    assert_null(vm_break_at(vm, 1));
    assert_true(vm_break_enable(vm, first, true, &error));
    assert_int_equal(go(vm, VM_RUN, 0).breakpoint, first);
    assert_true(vm_break_clear(vm, first, &error));
    assert_false(vm_break_clear(vm, first, &error));
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);

    for (int i = 0; i < VM_MAX_BREAKPOINTS; i++)
        assert_int_equal(set_break(vm, (struct vm_break_request){.place.address = i}), 3 + i);
    assert_contains(refusal(vm, (struct vm_break_request){0}), "at most 256");
    vm_destroy(vm);
}

TEST(a_load_places_breakpoints_anew) {
    struct vm *vm = load_summing();
    const struct program *moved = must_build("cflea", "b.asm", "\tCLR\nloop\tINC\n\tSJMP loop\n");
    struct vm_error error;
    set_break(vm, (struct vm_break_request){.place.symbol = "loop"});
    set_break(vm, (struct vm_break_request){VM_BREAK_WRITE, .place.symbol = "sum"});
    go(vm, VM_RUN, 0);
    assert_true(vm_load(vm, moved, NULL, 0, &error));
    assert_int_equal(vm_break_at(vm, 0)->address, 1);
    assert_int_equal(vm_break_at(vm, 0)->hits, 0);
    assert_false(vm_break_at(vm, 1)->placed);
    assert_int_equal(go(vm, VM_RUN, 0).steps, 1);
    program_release(moved);
    vm_destroy(vm);
}

static uint64_t count_stops(enum vm_break_kind kind, const char *watched) {
    struct vm *vm = load_summing();
    uint64_t forwards = 0;
    uint64_t backwards = 0;
    set_break(vm, (struct vm_break_request){kind, .place.symbol = watched});
    while (go(vm, VM_RUN, 0).reason == VM_REASON_WATCHPOINT)
        forwards++;
    while (go_back(vm, VM_RUN, 0).reason == VM_REASON_WATCHPOINT)
        backwards++;
    assert_int_equal(forwards, backwards);
    vm_destroy(vm);
    return forwards;
}

TEST(each_kind_of_watchpoint_sees_its_own_accesses) {
    assert_int_equal(count_stops(VM_BREAK_WRITE, "sum"), 5);
    assert_int_equal(count_stops(VM_BREAK_READ, "sum"), 5);
    assert_int_equal(count_stops(VM_BREAK_ACCESS, "(u8 *)&sum + 1"), 10);
    assert_int_equal(count_stops(VM_BREAK_CHANGE, "(u8 *)&sum + 1"), 0);
    assert_int_equal(count_stops(VM_BREAK_WRITE, "same"), 1);
    assert_int_equal(count_stops(VM_BREAK_CHANGE, "count@3"), 10);
    assert_int_equal(count_stops(VM_BREAK_READ, "loop"), 0);
}

TEST(a_reverse_run_finds_who_last_wrote) {
    struct vm *vm = load_summing();
    go(vm, VM_RUN, 0);
    set_break(vm, (struct vm_break_request){VM_BREAK_WRITE, .place.symbol = "sum"});
    struct vm_state state = go_back(vm, VM_RUN, 0);
    assert_int_equal(line_of(vm), 5);
    assert_int_equal(state.access.pc, value_of(vm, "pc"));
    assert_int_equal(state.access.address, value_of(vm, "&sum"));
    assert_int_equal(state.access.before, 14);
    assert_int_equal(state.access.after, 15);

    assign(vm, "sum", 300);
    state = go(vm, VM_RUN, 0);
    assert_int_equal(line_of(vm), 6);
    assert_int_equal(state.access.before, 300);
    vm_destroy(vm);
}

TEST(a_change_watchpoint_on_a_bit_ignores_its_neighbours) {
    struct vm *vm =
        load_text("ladder", "b.asm", ".bit one, two\nvmSetBit one\nvmSetBit two\nvmEnd\n");
    set_break(vm, (struct vm_break_request){VM_BREAK_CHANGE, .place.symbol = "two"});
    struct vm_state state = go(vm, VM_RUN, 0);
    assert_int_equal(state.steps, 2);
    assert_int_equal(state.access.after, 1);
    vm_destroy(vm);
}

TEST(a_watchpoint_on_a_local_is_silent_outside_its_frame) {
    struct vm *vm = load_text("nibble", "l.nib",
                              ": first { | x }\n 1 to x\n 2 to x ;\n"
                              ": second { | y } 7 to y ;\n"
                              "first second\n");
    set_break(vm, (struct vm_break_request){.place.line = 3, .temporary = true});
    go(vm, VM_RUN, 0);
    set_break(
        vm, (struct vm_break_request){VM_BREAK_CHANGE, .place.symbol = "x", .condition = "x != 0"});
    assert_int_equal(go(vm, VM_RUN, 0).access.after, 2);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    vm_destroy(vm);
}

TEST(a_reverse_run_reaches_a_breakpoint_long_ago) {
    struct vm *vm = load_text("nibble", "far.nib", "1 drop\n2 drop\n1200000 for next\n");
    go(vm, VM_RUN, 0);
    set_break(vm, (struct vm_break_request){.place.line = 2});
    assert_int_equal(go_back(vm, VM_RUN, 0).steps, 2);
    assert_int_equal(go_back(vm, VM_RUN, 0).reason, VM_REASON_HISTORY_START);
    vm_destroy(vm);
}

TEST(a_replayed_watchpoint_sees_the_store_and_not_the_edit_after_it) {
    struct vm *vm = load_summing();
    set_break(vm, (struct vm_break_request){VM_BREAK_CHANGE, .place.symbol = "count",
                                            .condition = "count == 5"});
    assert_int_equal(go(vm, VM_RUN, 0).steps, 2);
    assign(vm, "count", 0);
    go(vm, VM_INSTRUCTION, 2);

    struct vm_state state = go_back(vm, VM_RUN, 0);
    assert_int_equal(state.steps, 1);
    assert_int_equal(state.access.after, 5);
    state = go(vm, VM_RUN, 0);
    assert_int_equal(state.steps, 2);
    assert_int_equal(state.access.after, 5);
    assert_int_equal(value_of(vm, "count"), 0);
    vm_destroy(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_place_is_an_address_a_line_or_a_symbol),
        cmocka_unit_test(a_bad_place_is_refused),
        cmocka_unit_test(a_breakpoint_at_the_entry_stops_a_run_once),
        cmocka_unit_test(conditions_and_hit_counts_choose_the_hits),
        cmocka_unit_test(a_malformed_condition_is_refused_with_its_column),
        cmocka_unit_test(a_condition_that_faults_stops_and_says_why),
        cmocka_unit_test(a_log_point_logs_and_goes_on),
        cmocka_unit_test(log_messages_past_the_limit_are_counted),
        cmocka_unit_test(breakpoints_can_be_disabled_cleared_and_temporary),
        cmocka_unit_test(a_load_places_breakpoints_anew),
        cmocka_unit_test(each_kind_of_watchpoint_sees_its_own_accesses),
        cmocka_unit_test(a_reverse_run_finds_who_last_wrote),
        cmocka_unit_test(a_change_watchpoint_on_a_bit_ignores_its_neighbours),
        cmocka_unit_test(a_watchpoint_on_a_local_is_silent_outside_its_frame),
        cmocka_unit_test(a_reverse_run_reaches_a_breakpoint_long_ago),
        cmocka_unit_test(a_replayed_watchpoint_sees_the_store_and_not_the_edit_after_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
