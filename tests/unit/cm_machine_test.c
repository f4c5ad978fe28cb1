// The examples of the Cm specification, faults and frames.
#include <stdlib.h>
#include <string.h>

#include "isa/cm/cm.h"
#include "support/machines.h"

// Runs assembly whose lines are parted by '|' and need no indent, but for a label's, "name:".
static struct rig *start_lines(const char *lines) {
    struct buffer source = {0};
    for (const char *line = lines; *line; line += *line == '|') {
        int length = (int)strcspn(line, "|");
        buffer_printf(&source, "%s%.*s\n", memchr(line, ':', length) ? "" : " ", length, line);
        line += length;
    }
    struct rig *rig = start_assembly("cm", buffer_text(&source));
    buffer_free(&source);
    return rig;
}

static void check_cells(const struct rig *rig, struct isa_cells cells, const char *expected) {
    struct buffer text = {0};
    for (int i = 0; i < cells.count; i++) {
        int32_t word;
        memcpy(&word, &rig->spaces[cells.space][cells.address + i * cells.stride], sizeof word);
        buffer_printf(&text, "%s%d", i ? " " : "", word);
    }
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
}

static void check_stacks(const char *const (*cases)[2], size_t count) {
    for (size_t i = 0; i < count; i++) {
        struct rig *rig = start_lines(cases[i][0]);
        assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
        check_cells(rig, cm_operands(&rig->view), cases[i][1]);
        rig_destroy(rig);
    }
}

TEST(the_specifications_examples) {
    static const char *const cases[][2] = {
        {"ldc 2|ldc -3|add", "-1"},
        {"ldc 0b0101|ldc 0b0110|and", "4"},
        {"ldc 3|ldc 2|If: tlt|brf Else|ldc 1|Else: halt", ""},
        {"call Fct|RA: ldc 0|halt|Fct: ret", "0"},
        {"ldc 10|dec", "9"},
        {"ldc 3|ldc 2|div", "1"},
        {"ldc 3|dup", "3 3"},
        {"ldc 3|halt", "3"},
        {"ldc 2|inc", "3"},
        {"ldc 1|ldc -9|ldc 130", "1 -9 130"},
        {"ldc 2|ldc -3|mul", "-6"},
        {"ldc 9|neg", "-9"},
        {"ldc 0xAA55|not|ldc 0xFFFF|and", "21930"},
        {"ldc 0b0101|ldc 0b0110|or", "7"},
        {"ldc 5|pop", ""},
        {"ldc 0b0110|ldc 1|shl", "12"},
        {"ldc 0b0110|ldc 1|shr", "3"},
        {"ldc 0b0101|ldc 0b0110|xor", "3"},
        // The sum of 0 to 9, and j = i = p.
        {"ldc.i3 0|dup|stv.u3 0|stv.u3 1|Loop: ldv.u3 0|ldc.i8 10|tlt|brf.i5 Done|"
         "Continue: ldv.u3 1|ldv.u3 0|add|stv.u3 1|incv.u8 0|br.i5 Loop|Done: ldv 1",
         "45"},
        {"ldc 7|call Fct|Fct: enter 6|ldv 0|dup|stv 1|stv 2|ldv 1|ldv 2", "7 7"},
    };
    check_stacks(cases, COUNT_OF(cases));
}

TEST(arithmetic_at_its_edges) {
    static const char *const cases[][2] = {
        {"ldc -7|ldc 2|div|ldc -7|ldc 2|rem|ldc 7|ldc -2|rem", "-3 -1 1"},
        {"ldc 0x80000000|ldc -1|rem|ldc 0x80000000|neg", "0 -2147483648"},
        {"ldc -8|ldc 33|shr|ldc 1|ldc -1|shl", "-4 -2147483648"},
        {"ldc -1|ldc 1|tlt|ldc -1|ldc 1|tgt|ldc 1|dup|tle|ldc 1|dup|tge|ldc 1|dup|tne",
         "1 0 1 1 0"},
        {"ldc 5|addv 255|ldc 3|addv 255|decv 255|ldv 255|ldc 2|addv 7|ldv 7", "7 2"},
    };
    check_stacks(cases, COUNT_OF(cases));
}

TEST(the_largest_frame_works) {
    struct rig *rig = start_lines("ldc 9|ldc 1|ldc 2|ldc 3|ldc 4|ldc 5|ldc 6|ldc 7|call F|halt|"
                                  "F: enter.u8 127|ldv 6|stv 13|ldc 8|ldv 13|ldv 0|add|exit");
    rig_run(rig, 13);
    struct isa_frame frames[3];
    assert_int_equal(cm_frames(&rig->view, frames, COUNT_OF(frames)), 2);
    assert_int_equal(frames[0].argument_count, 7);
    check_cells(rig, frames[0].slots, "1 2 3 4 5 6 7 0 0 0 0 0 0 7");
    check_cells(rig, cm_operands(&rig->view), "8");
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    check_cells(rig, cm_operands(&rig->view), "9 8");
    rig_destroy(rig);
}

TEST(the_outer_variables_show_as_the_last_frames) {
    struct rig *rig = start_lines("ldc 4|stv 2");
    rig_run(rig, MANY_STEPS);
    struct isa_frame frame;
    assert_int_equal(cm_frames(&rig->view, &frame, 1), 1);
    check_cells(rig, frame.slots, "0 0 4");
    rig_destroy(rig);
}

TEST(an_operand_that_looks_like_a_return_address_is_not_taken_for_one) {
    struct rig *rig = start_lines("call F|halt|F: enter 0|ldc 3|call G|exit|G: ldc 3|pop|ret");
    check_call_stacks(rig);
    rig_destroy(rig);
}

TEST(faults_say_what_to_do) {
    static const char *const cases[][3] = {
        {"L: ldc 1|br L", "stack_overflow", "1024 words"},
        {"F: call F", "stack_overflow", "recursion"},
        {"L: call F|F: enter 3|br L", "stack_overflow", "1024"},
        {"ldc 1|add", "stack_underflow", "takes 2"},
        {"trap 0x82", "stack_underflow", "takes 1"},
        {"enter 2", "stack_underflow", "return address"},
        {"call F|F: enter 4", "stack_underflow", "arguments (1)"},
        {"call F|F: enter 16|exit", "stack_underflow", "promised a result"},
        {"call F|F: enter 2|ldv 2", "bad_variable", "variable 2"},
        {"ldc 1|ldc 0|div", "division_by_zero", "zero"},
        {"exit", "no_frame", "use ret"},
        {"call F|F: enter 0|pop|exit", "damaged_frame", "popped more"},
        {"call F|F: enter 0|pop|ldc 9|exit", "damaged_frame", "popped more"},
        {"ldc -1|trap 0x85", "bad_address", "-1"},
        // The specification's first example, and its functions that end a frame with ret.
        {"calls.i16 Fct|Fct: ldc.i3 3|ldc.i3 1|add|ret", "bad_return", "exit"},
        {"ldc 7|call Fct|Fct: enter 6|ret", "bad_return", "exit"},
        // Here the saved BP, 3, happens to be the address after a call.
        {"call F|F: enter 1|call G|G: enter 0|ret", "bad_return", "found 3"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = start_lines(cases[i][0]);
        check_fault(rig, cases[i][1], cases[i][2]);
        rig_destroy(rig);
    }
}

TEST(the_stack_holds_exactly_what_its_option_says) {
    static const int sizes[] = {1, 32, CM_MAX_STACK_WORDS};
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        struct rig *rig = start_lines("L: ldc 1|br L");
        rig_set(rig, "stack_words", sizes[i]);
        check_fault(rig, "stack_overflow", "words");
        assert_int_equal(cm_operands(&rig->view).count, sizes[i]);
        rig_destroy(rig);
    }
}

TEST(random_states_are_safe) {
    check_random_states("cm");
}

TEST(examples) {
    check_examples("cm");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_specifications_examples),
        cmocka_unit_test(arithmetic_at_its_edges),
        cmocka_unit_test(the_largest_frame_works),
        cmocka_unit_test(the_outer_variables_show_as_the_last_frames),
        cmocka_unit_test(an_operand_that_looks_like_a_return_address_is_not_taken_for_one),
        cmocka_unit_test(faults_say_what_to_do),
        cmocka_unit_test(the_stack_holds_exactly_what_its_option_says),
        cmocka_unit_test(random_states_are_safe),
        cmocka_unit_test(examples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
