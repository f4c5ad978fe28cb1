// Coverage and profiles.
#include <inttypes.h>

#include "engine/profile.h"
#include "support/check.h"
#include "support/driving.h"

static const char guest[] = "main\tLD #2\n"    // 1
                            "\tCALL down\n"    // 2
                            "\tSJNZ never\n"   // 3
                            "end\tSJMP end\n"  // 4
                            "never\tSJZ end\n" // 5
                            "down\tSJZ done\n" // 6
                            "\tDEC\n"          // 7
                            "\tCALL down\n"    // 8
                            "done\tRET\n";     // 9

static struct vm *load_counted(const char *isa, const char *name, const char *text) {
    struct vm *vm = load_text(isa, name, text);
    struct vm_error error;
    assert_true(vm_profile_start(vm, &error));
    return vm;
}

static void list_function(void *context, const struct vm_function_profile *function) {
    buffer_printf(context, "%s %" PRIu64 " %" PRIu64 " %" PRIu64 "; ", function->name,
                  function->calls, function->own_steps, function->total_steps);
}

static void assert_functions(const struct vm *vm, const char *expected) {
    struct buffer list = {0};
    struct vm_error error;
    assert_true(vm_profile_functions(vm, list_function, &list, &error));
    assert_string_equal(buffer_text(&list), expected);
    buffer_free(&list);
}

TEST(recursion_counts_once_in_a_total) {
    struct vm *vm = load_counted("cflea", "down.asm", guest);
    go(vm, VM_INSTRUCTION, 6);
    assert_functions(vm, "main 0 2 6; down 2 4 4; ");
    go(vm, VM_RUN, 0);
    assert_functions(vm, "main 0 3 13; down 3 10 10; ");
    vm_destroy(vm);
}

TEST(a_step_taken_again_counts_once) {
    struct vm *vm = load_counted("cflea", "down.asm", guest);
    go(vm, VM_INSTRUCTION, 8);
    go_back(vm, VM_INSTRUCTION, 5);
    go(vm, VM_RUN, 0);
    assert_functions(vm, "main 0 3 13; down 3 10 10; ");
    vm_destroy(vm);
}

TEST(counting_starts_stops_and_starts_again_at_a_reset) {
    struct vm *vm = load_text("cflea", "down.asm", guest);
    struct vm_error error;
    assert_false(vm_profile_functions(vm, list_function, NULL, &error));
    assert_true(vm_profile_start(vm, &error));
    go(vm, VM_RUN, 0);
    assert_true(vm_reset(vm, &error));
    go(vm, VM_INSTRUCTION, 1);
    vm_profile_stop(vm);
    go(vm, VM_RUN, 0);
    assert_functions(vm, "main 0 1 1; down 0 0 0; ");
    vm_destroy(vm);
}

static void list_line(void *context, const struct vm_line_profile *line) {
    buffer_printf(context, "%u: %" PRIu64 " %" PRIu64 " %u/%u; ", line->line, line->runs,
                  line->steps, line->branches_taken, line->branches);
}

TEST(lines_have_runs_steps_and_branches) {
    struct vm *vm =
        load_counted("nibble", "l.nib", ": unused 1 ;\n3 for\n1 if 2 drop endif\nnext\n");
    struct buffer list = {0};
    struct vm_error error;
    go(vm, VM_RUN, 0);
    assert_true(vm_profile_lines(vm, list_line, &list, &error));
    assert_contains(buffer_text(&list), "1: 0 0 0/0; 2: 1 2 1/2; 3: 3 15 1/2; 4: 3 ");
    buffer_truncate(&list, 0);
    assert_true(vm_write_lcov(vm, &list, &error));
    assert_contains(buffer_text(&list), "FN:1,unused\nFNDA:0,unused\n");
    buffer_free(&list);
    vm_destroy(vm);
}

TEST(coverage_is_written_for_lcov) {
    struct vm *vm = load_counted("cflea", "down.asm", guest);
    struct buffer text = {0};
    struct vm_error error;
    go(vm, VM_RUN, 0);
    assert_true(vm_write_lcov(vm, &text, &error));
    assert_string_equal(buffer_text(&text),
                        "TN:\nSF:down.asm\nFN:6,down\nFNDA:3,down\nFNF:1\nFNH:1\n"
                        "DA:1,1\nDA:2,1\n"
                        "BRDA:3,0,0,0\nBRDA:3,0,1,1\nDA:3,1\nDA:4,1\n"
                        "BRDA:5,0,0,-\nBRDA:5,0,1,-\nDA:5,0\n"
                        "BRDA:6,0,0,1\nBRDA:6,0,1,2\nDA:6,3\n"
                        "DA:7,2\nDA:8,2\nDA:9,3\n"
                        "BRF:6\nBRH:3\nLF:9\nLH:8\nend_of_record\n");
    buffer_free(&text);
    vm_destroy(vm);
}

TEST(the_profile_is_written_for_callgrind) {
    struct vm *vm = load_counted("cflea", "down.asm", guest);
    struct buffer text = {0};
    struct vm_error error;
    go(vm, VM_RUN, 0);
    assert_true(vm_write_callgrind(vm, &text, &error));
    assert_contains(buffer_text(&text), "summary: 13\n");
    assert_contains(buffer_text(&text), "fl=down.asm\nfn=main\n0x0 1 1\n0x3 2 1\n"
                                        "cfi=down.asm\ncfn=down\ncalls=1 0xC 6\n0x3 2 10\n");
    buffer_free(&text);
    vm_destroy(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recursion_counts_once_in_a_total),
        cmocka_unit_test(a_step_taken_again_counts_once),
        cmocka_unit_test(counting_starts_stops_and_starts_again_at_a_reset),
        cmocka_unit_test(lines_have_runs_steps_and_branches),
        cmocka_unit_test(coverage_is_written_for_lcov),
        cmocka_unit_test(the_profile_is_written_for_callgrind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
