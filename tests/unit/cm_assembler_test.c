// What Mote's Cm assembler adds to the course's: sizes left out, escapes, messages, disassembly.
#include <stdio.h>

#include "support/machines.h"

static void check_start(const char *source, const char *hex) {
    const struct program *program = must_build("cm", "a.asm", source);
    struct buffer bytes = from_hex(hex);
    assert_true(program->segments[0].size >= bytes.size);
    assert_memory_equal(program->segments[0].data, bytes.data, bytes.size);
    buffer_free(&bytes);
    program_release(program);
}

TEST(a_mnemonic_without_a_size_takes_the_shortest) {
    check_start(" ldc 3\n ldc -4\n ldc 4\n ldc -128\n ldc 128\n ldc 32768\n ldc 0xFFFFFFFF",
                "93 94 D904 D980 DA0080 DB00008000 97");
    check_start(" ldv 7\n ldv 8\n incv 0\n enter 31\n enter 32\n LDC 'A'",
                "A7 B108 B300 8F BF20 D941");
    check_start("A br A\n brf A\n call A\n calls A\n lda A", "30 6F E7FFFE E7FFFB D5FFF8");
}

TEST(a_branch_grows_only_when_it_must) {
    static const struct {
        int gap;
        const char *hex;
    } cases[] = {{14, "3F"}, {15, "E011"}, {125, "E07F"}, {126, "E10081"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char source[200];
        snprintf(source, sizeof source, " br End\n .cstring \"%*s\"\nEnd halt", cases[i].gap - 1,
                 "");
        check_start(source, cases[i].hex);
    }
}

TEST(strings_take_the_escapes_of_c) {
    check_start(" .cstring \"a;\\n\\t\\\"\\\\\\x41\\101\\0\" ; comment\n .byte 1, -1,'\\''",
                "61 3B 0A 09 22 5C 41 41 00 00 01 FF 27");
}

TEST(all_errors_come_at_once_with_their_places) {
    assert_string_equal(
        errors_of("cm", "a.asm",
                  "Loop ldc.i3 4\n ldv.u4 1\n add 1\n stv\n br Lop\nldc 1\n .cstring \"a\n"
                  " .cstring \"\\q\"\n ldc 1 2\n brf @500\n .byte 256\n trap 85\n ldc #1\n"
                  " End: halt\n br End\n"),
        "1:13: error: the operand of ldc.i3 must be from -4 to 3, not 4\n"
        "2:2: error: unknown instruction 'ldv.u4'; did you mean 'ldv.u3'?\n"
        "3:6: error: add takes no operand\n"
        "4:5: error: expected a number\n"
        "5:5: error: unknown name 'Lop'; did you mean 'Loop'?\n"
        "6:1: error: 'ldc' is in column 1, where labels go; indent it\n"
        "7:11: error: this string has no closing quote\n"
        "8:13: error: expected an escape such as n, t or \\, not 'q'\n"
        "9:8: error: expected the end of the line, not '2'\n"
        "10:6: error: the offset of brf.i8 must be from -128 to 127, not 490\n"
        "11:8: error: a byte must be from -128 to 255, not 256\n"
        "12:7: warning: trap 85 does nothing; did you mean 0x85?\n"
        "13:6: error: expected a number, not '#'\n"
        "14:2: error: a label must start in column 1\n");
}

TEST(the_listing_has_the_courses_columns_and_a_label_table) {
    struct lang_result result = build_text(
        "cm", "a.asm", "; Top\nMain lda Text ; go\n ldc 70000\n\nText .cstring \"Hello\"\n");
    assert_string_equal(result.listing,
                        "Line Addr Machine Code  Label         Assembly Code        Comments\n"
                        "\n"
                        "1    0000               ; Top\n"
                        "2    0000 D5 0008       Main          lda       Text       ; go\n"
                        "3    0003 DB 00011170                 ldc       70000\n"
                        "4    0008\n"
                        "5    0008 48 65 6C 6C   Text          .cstring  \"Hello\"\n"
                        "     000C 6F 00\n"
                        "\n"
                        "Label                   Addr\n"
                        "Main                    0000\n"
                        "Text                    0008\n");
    lang_result_free(&result);
}

TEST(labels_become_functions_and_variables) {
    const struct program *program = must_build_file("cm", "examples/cm/hanoi.asm");
    int32_t done = program_find_symbol(program, "Done")->value;
    assert_string_equal(program_function_at(program, done)->name, "Move");
    assert_string_equal(program_function_at(program, done + 1)->name, "Arrow");
    assert_int_equal(program->variable_count, 1);
    assert_string_equal(program->types[program->variables[0].type].name, "char[5]");
    program_release(program);
}

TEST(damaged_sources_get_errors_with_places) {
    check_damaged_examples("cm");
}

TEST(disassembly_reassembles_to_the_same_bytes) {
    check_reassembly("cm", false);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_mnemonic_without_a_size_takes_the_shortest),
        cmocka_unit_test(a_branch_grows_only_when_it_must),
        cmocka_unit_test(strings_take_the_escapes_of_c),
        cmocka_unit_test(all_errors_come_at_once_with_their_places),
        cmocka_unit_test(the_listing_has_the_courses_columns_and_a_label_table),
        cmocka_unit_test(labels_become_functions_and_variables),
        cmocka_unit_test(damaged_sources_get_errors_with_places),
        cmocka_unit_test(disassembly_reassembles_to_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
