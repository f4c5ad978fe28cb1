// Stepping by line, over and out, forwards and back.
#include "support/check.h"
#include "support/driving.h"

static const char recursive_c[] = "int total;\n"                           // 1
                                  "int fib(int n) {\n"                     // 2
                                  "    if (n < 2)\n"                       // 3
                                  "        return n;\n"                    // 4
                                  "    return fib(n-1) + fib(n-2);\n"      // 5
                                  "}\n"                                    // 6
                                  "int main() {\n"                         // 7
                                  "    int i;\n"                           // 8
                                  "    for (i = 0; i < 9; i++) total++;\n" // 9
                                  "    total = fib(3);\n"                  // 10
                                  "    printf(\"%d\", total);\n"           // 11
                                  "    for (i = 0; i < 2; i++)\n"          // 12
                                  "        total += i;\n"                  // 13
                                  "    return total;\n"                    // 14
                                  "}\n";                                   // 15

static const char recursive_forth[] =
    ": fib dup 1 > if dup 1- recurse swap 2 - recurse + endif ;\n" // 1
    ": twice { n }\n"                                              // 2
    "  n fib\n"                                                    // 3
    "  n fib + ;\n"                                                // 4
    "2 twice\n"                                                    // 5
    "9 for next\n"                                                 // 6
    ".\n";                                                         // 7

static const char nested_assembly[] = "\tCALL outer\n"      // 1
                                      "\tINC\n"             // 2
                                      "end\tSJMP end\n"     // 3
                                      "outer\tCALL inner\n" // 4
                                      "\tRET\n"             // 5
                                      "inner\tINC\n"        // 6
                                      "\tRET\n";            // 7

// The line of each stop, as single steps go on to the program's end or history's start.
static void assert_lines(struct vm *vm, enum vm_unit unit, bool reverse, const char *expected) {
    struct buffer lines = {0};
    while ((reverse ? go_back : go)(vm, unit, 1).reason == VM_REASON_STEP && lines.size < 200)
        buffer_printf(&lines, "%s%u", lines.size ? " " : "", line_of(vm));
    assert_string_equal(buffer_text(&lines), expected);
    buffer_free(&lines);
}

static void run_to(struct vm *vm, uint32_t line, const char *condition) {
    set_break(vm, (struct vm_break_request){
                      .place.line = line, .condition = condition, .temporary = true});
    assert_int_equal(go(vm, VM_RUN, 0).reason, VM_REASON_BREAKPOINT);
}

TEST(assembly_steps_into_and_over) {
    struct vm *vm = load_text("cflea", "n.asm", nested_assembly);
    assert_lines(vm, VM_LINE, false, "4 6 7 5 2 3");
    assert_lines(vm, VM_LINE, true, "2 5 7 6 4 1");
    assert_lines(vm, VM_OVER, false, "2 3");
    assert_lines(vm, VM_OVER, true, "2 1");
    assert_lines(vm, VM_OVER_INSTRUCTION, false, "2 3");
    assert_lines(vm, VM_OVER_INSTRUCTION, true, "2 1");
    vm_destroy(vm);
}

TEST(out_goes_after_the_call_or_back_onto_it) {
    struct vm *vm = load_text("cflea", "n.asm", nested_assembly);
    run_to(vm, 7, NULL);
    go_back(vm, VM_OUT, 1);
    assert_int_equal(line_of(vm), 4);
    run_to(vm, 7, NULL);
    go_back(vm, VM_OUT, 2);
    assert_int_equal(line_of(vm), 1);
    run_to(vm, 6, NULL);
    go(vm, VM_OUT, 2);
    assert_int_equal(line_of(vm), 2);
    vm_destroy(vm);
}

TEST(a_breakpoint_in_a_call_ends_a_step_over_it) {
    struct vm *vm = load_text("cflea", "n.asm", nested_assembly);
    set_break(vm, (struct vm_break_request){.place.line = 6});
    assert_int_equal(go(vm, VM_OVER, 1).reason, VM_REASON_BREAKPOINT);
    go(vm, VM_OUT, 2);
    assert_int_equal(go_back(vm, VM_OVER, 1).reason, VM_REASON_BREAKPOINT);
    assert_int_equal(line_of(vm), 6);
    vm_destroy(vm);
}

TEST(a_run_to_a_place_works_both_ways) {
    struct vm *vm = load_text("cflea", "n.asm", nested_assembly);
    assert_int_equal(go(vm, VM_UNTIL, value_of(vm, "end")).reason, VM_REASON_UNTIL);
    assert_int_equal(go_back(vm, VM_UNTIL, value_of(vm, "inner")).reason, VM_REASON_UNTIL);
    assert_int_equal(line_of(vm), 6);
    vm_destroy(vm);
}

TEST(a_jump_to_itself_is_a_whole_line) {
    struct vm *vm = load_text("cflea", "s.asm", "spin\tSJZ spin\n");
    assert_int_equal(go(vm, VM_OVER, 3).steps, 3);
    assert_int_equal(go_back(vm, VM_LINE, 1).steps, 2);
    vm_destroy(vm);
}

TEST(recursion_within_one_line_enters_it_for_each_call) {
    struct vm *vm = load_text("nibble", "r.nib", recursive_forth);
    assert_lines(vm, VM_LINE, false, "3 1 1 1 4 1 1 1 6 7");
    assert_lines(vm, VM_LINE, true, "7 6 1 1 1 4 1 1 1 3 5");
    vm_destroy(vm);
}

TEST(a_step_over_the_end_of_a_call_passes_its_sibling) {
    struct vm *vm = load_text("nibble", "r.nib", recursive_forth);
    go(vm, VM_LINE, 3);
    assert_lines(vm, VM_OVER, false, "4 6 7");

    go_back(vm, VM_RUN, 0);
    go(vm, VM_LINE, 4);
    assert_lines(vm, VM_OVER, true, "1 3 5");
    vm_destroy(vm);
}

TEST(a_step_back_passes_a_long_call) {
    struct vm *vm =
        load_text("nibble", "l.nib", ": spin\n1200000 for next ;\n1 drop\nspin\n2 drop\n");
    run_to(vm, 5, NULL);
    assert_lines(vm, VM_OVER, true, "4 3");
    vm_destroy(vm);
}

TEST(each_scan_begins_its_lines_anew) {
    struct vm *vm = load_text("ladder", "s.asm", "vmEnd\n");
    assert_int_equal(go(vm, VM_LINE, 3).scans, 3);
    assert_int_equal(go(vm, VM_SCAN, 4).scans, 7);
    assert_int_equal(go_back(vm, VM_OVER, 2).scans, 5);
    assert_int_equal(go_back(vm, VM_SCAN, 5).reason, VM_REASON_STEP);
    assert_int_equal(vm_state(vm).steps, 0);
    vm_destroy(vm);
}

TEST(c_steps_pass_through_start_up_and_library_code) {
    struct vm *vm = load_text("cflea", "fib.c", recursive_c);
    assert_lines(vm, VM_OVER, false, "9 10 11 12 13 12 13 12 14");
    assert_lines(vm, VM_OVER, true, "14 12 13 12 13 12 11 10 9");
    run_to(vm, 11, NULL);
    assert_lines(vm, VM_LINE, false, "12 13 12 13 12 14");
    vm_destroy(vm);
}

TEST(over_and_out_keep_to_their_own_frame_under_recursion) {
    struct vm *vm = load_text("cflea", "fib.c", recursive_c);
    run_to(vm, 5, "n == 2");
    uint64_t steps = vm_state(vm).steps;
    go(vm, VM_OUT, 1);
    assert_int_equal(line_of(vm), 5);
    assert_int_equal(value_of(vm, "n"), 3);
    assert_int_equal(value_of(vm, "acc"), 1);

    go(vm, VM_SEEK, steps);
    go_back(vm, VM_OVER, 2);
    assert_int_equal(line_of(vm), 5);
    assert_int_equal(value_of(vm, "n"), 3);
    vm_destroy(vm);
}

// Whatever the slices, and whether by single steps or by a count.
TEST(steps_back_visit_the_stops_of_steps_forwards) {
    struct vm *vms[] = {load_text("cflea", "fib.c", recursive_c),
                        load_text("nibble", "r.nib", recursive_forth)};
    uint64_t seed = 3;
    for (size_t i = 0; i < COUNT_OF(vms); i++) {
        uint64_t stops[100];
        size_t count = 0;
        struct vm_goal goal = {VM_LINE, 1, false, UINT64_MAX};
        while (pursue(vms[i], goal, 1 + random_below(&seed, 50)).reason == VM_REASON_STEP) {
            assert_true(count < COUNT_OF(stops));
            stops[count++] = vm_state(vms[i]).steps;
        }
        assert_true(count >= 10);
        for (goal.reverse = true; count >= goal.count; goal.count = 1 + random_below(&seed, 3)) {
            count -= goal.count;
            assert_int_equal(pursue(vms[i], goal, 1 + random_below(&seed, 50)).steps, stops[count]);
        }
        vm_destroy(vms[i]);
    }
}

enum {
    MAX_RECORDED = 8000
};

// A whole run, step by step.
struct record {
    uint64_t steps;
    int depths[MAX_RECORDED];
    bool begins_line[MAX_RECORDED];
};

static void record_run(struct vm *vm, struct record *record) {
    for (; vm_state(vm).status == VM_PAUSED; go(vm, VM_INSTRUCTION, 1)) {
        record->steps = vm_state(vm).steps;
        assert_true(record->steps < MAX_RECORDED);
        record->depths[record->steps] = vm_view(vm)->cpu->depth;
    }
    for (go(vm, VM_SEEK, 0); go(vm, VM_LINE, 1).reason == VM_REASON_STEP;)
        record->begins_line[vm_state(vm).steps] = true;
}

// By definition: the nearest start of a line in this frame or one of its callers, or for VM_OUT the
// nearest step in a caller. Gives 0 if there is none.
static uint64_t expected_stop(const struct record *record, enum vm_unit unit, uint64_t step,
                              int direction) {
    int start = record->depths[step];
    int lowest = start;
    for (step += direction; step > 0 && step <= record->steps; step += direction) {
        int depth = record->depths[step];
        lowest = depth < lowest ? depth : lowest;
        if (unit == VM_OUT ? depth < start : record->begins_line[step] && depth == lowest)
            return step;
    }
    return 0;
}

TEST(over_and_out_match_their_definitions_from_anywhere) {
    static struct record record;
    struct vm *vm = load_text("nibble", "fib.nib",
                              ": fib { n }\n"
                              "  n 2 < if\n"
                              "    n exit endif\n"
                              "  n 1- recurse n 2 - recurse + ;\n"
                              "2 for\n"
                              "  8 fib drop\n"
                              "next\n");
    record_run(vm, &record);
    uint64_t seed = 7;
    for (int round = 0; round < 1500; round++) {
        uint64_t from = 1 + random_below(&seed, record.steps);
        bool reverse = random_below(&seed, 2);
        enum vm_unit unit = record.depths[from] > 0 && round % 3 == 0 ? VM_OUT : VM_OVER;
        uint64_t expected = expected_stop(&record, unit, from, reverse ? -1 : 1);
        if (expected == 0)
            continue;
        go(vm, VM_SEEK, from);
        struct vm_goal goal = {unit, 1, reverse, UINT64_MAX};
        assert_int_equal(pursue(vm, goal, 1 + random_below(&seed, 2000)).steps, expected);
    }
    vm_destroy(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(assembly_steps_into_and_over),
        cmocka_unit_test(out_goes_after_the_call_or_back_onto_it),
        cmocka_unit_test(a_breakpoint_in_a_call_ends_a_step_over_it),
        cmocka_unit_test(a_run_to_a_place_works_both_ways),
        cmocka_unit_test(a_jump_to_itself_is_a_whole_line),
        cmocka_unit_test(recursion_within_one_line_enters_it_for_each_call),
        cmocka_unit_test(a_step_over_the_end_of_a_call_passes_its_sibling),
        cmocka_unit_test(a_step_back_passes_a_long_call),
        cmocka_unit_test(each_scan_begins_its_lines_anew),
        cmocka_unit_test(c_steps_pass_through_start_up_and_library_code),
        cmocka_unit_test(over_and_out_keep_to_their_own_frame_under_recursion),
        cmocka_unit_test(steps_back_visit_the_stops_of_steps_forwards),
        cmocka_unit_test(over_and_out_match_their_definitions_from_anywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
