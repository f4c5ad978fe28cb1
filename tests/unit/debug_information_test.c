// The debug information of .ld and .nib programs, as the engine uses it.
#include "support/check.h"
#include "support/driving.h"

static struct vm *load_example(const char *isa, const char *path) {
    struct buffer text = read_file("%s", path);
    struct vm *vm = load_text(isa, path, buffer_text(&text));
    buffer_free(&text);
    return vm;
}

TEST(a_diagram_is_driven_by_name_a_scan_at_a_time) {
    struct vm *vm = load_example("ladder", "examples/ladder/motor.ld");
    assign(vm, "Xstart", 1);
    go(vm, VM_SCAN, 3);
    assert_int_equal(value_of(vm, "Xstart + Ymotor + Cstarts"), 3);
    assert_int_equal(value_of(vm, "Trunup"), 3);
    assert_int_equal(value_of(vm, "out1"), 1 << (13 - 8));
    assert_int_equal(value_of(vm, "$time_us"), 30000);

    go(vm, VM_LINE, 3);
    assert_int_equal(line_of(vm), 20);
    vm_destroy(vm);
}

TEST(a_forth_function_shows_its_locals_in_every_frame) {
    struct vm *vm = load_example("nibble", "examples/nibble/hanoi.nib");
    set_break(vm, (struct vm_break_request){.place.symbol = "show"});
    go(vm, VM_INSTRUCTION, 1000);
    assert_int_equal(line_of(vm), 6);
    assert_int_equal(value_of(vm, "onto"), 'C');

    struct vm_frame frames[VM_MAX_FRAMES];
    assert_int_equal(vm_frames(vm, frames), 5);
    struct vm_value discs;
    struct vm_error error;
    assert_true(vm_evaluate(vm, "discs", 3, &discs, &error));
    assert_int_equal(discs.number, 3);

    go(vm, VM_OUT, 1);
    assert_int_equal(value_of(vm, "moves"), 1);
    vm_destroy(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_diagram_is_driven_by_name_a_scan_at_a_time),
        cmocka_unit_test(a_forth_function_shows_its_locals_in_every_frame),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
