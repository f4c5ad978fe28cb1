#include "isa/uvm/uvm.h"
#include "support/machines.h"

TEST(all_errors_come_at_once_with_their_places) {
    assert_string_equal(
        errors_of("uvm", "a.asm",
                  "start: LDI R1, 256\n"
                  "  ldi R1, 1\n"
                  "  JMP :strat\n"
                  "  JMP start\n"
                  "  ADD R1, R2\n"
                  "  LDA R1, [R4]\n"
                  "  JPC R1, NE, R2\n"
                  "  JNZ R1, :far\n"
                  "alone:\n"
                  ":data STZ \"open\n"
                  ":origin 0x200\n"
                  "far: HLT 0 0\n"
                  ":origin 4\n"),
        "1:16: error: a byte must be from 0 to 255, not 256\n"
        "2:3: error: unknown instruction 'ldi'; did you mean 'LDI'?\n"
        "3:8: error: unknown name 'strat'; did you mean 'start'?\n"
        "4:7: error: expected a :label or a distance, not 'start'\n"
        "5:13: error: expected ','\n"
        "6:12: error: expected an address register (RX0 to RXF), not 'R4'\n"
        "7:11: error: expected EQ, LT, LTE, GT or GTE, not 'NE'\n"
        "8:11: error: the target is +496 bytes away, and this jump reaches from -256 to +254\n"
        "9:1: error: a label goes on the same line as its instruction\n"
        "10:11: error: this string has no closing quote\n"
        "12:12: error: expected the end of the line, not '0'\n"
        "13:9: error: the origin cannot go back from 0x0202 to 0x0004\n");
}

TEST(the_other_revisions_instructions_are_named) {
    assert_contains(errors_of("uvm", "a.asm", "HLT R1, 0"), "HLT takes a register only on uvm2");
    assert_contains(errors_of("uvm2", "a.asm", "AND R1, R1, R2"), "'BIT d, AND, x'");
    assert_contains(errors_of("uvm2", "a.asm", "BIT R1, 2, R2"), "expected AND, OR, XOR or MOD");
    assert_contains(errors_of("uvm2", "a.asm", "HLT 256"), "from 0 to 255");
}

TEST(surprises_get_warnings) {
    static const char *const cases[][2] = {
        {":origin 0x102\na: LDI R1, :a", "2:12: warning: only the low byte of 0x0102 fits"},
        {"JMP +3", "write +6 or a label"},
        {"LDA RXB, [RXC]", "RXB means RB, not a pair"},
        {"$a = 1\n$a = 2", "'$a' keeps its first value"},
        {":data STZ \"a\\n\"", "1:13: warning: the backslash is stored as it is"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lang_result result = build_text("uvm", "a.asm", cases[i][0]);
        assert_non_null(result.program);
        assert_int_equal(result.diagnostic_count, 1);
        assert_contains(diagnostics_of(&result), cases[i][1]);
        lang_result_free(&result);
    }
}

static const char sample[] = "$n = R3\n"
                             ":data :word DW 0x3101\n"
                             ":data STZ \"pqrstu\"\n"
                             "loop: JNZ $n, :loop\n";

TEST(a_build_has_a_listing_lines_and_variables) {
    struct lang_result result = build_text("uvm", "a.asm", sample);
    assert_string_equal(result.listing, "    1  0000                     $n = R3\n"
                                        "    2  0000  31 01              :data :word DW 0x3101\n"
                                        "    3  0002  70 71 72 73 74 75  :data STZ \"pqrstu\"\n"
                                        "       0008  00\n"
                                        "    4  000A  E3 FF              loop: JNZ $n, :loop\n"
                                        "\nSymbols\n"
                                        "       0003  $n\n"
                                        "       0000  word\n"
                                        "       000A  loop\n");
    const struct program *program = result.program;
    assert_null(program_line_at(program, 0));
    assert_int_equal(program_line_at(program, 0xB)->line, 4);
    assert_string_equal(program->variables[0].name, "n");
    assert_string_equal(uvm_isa.registers[program->variables[0].offset].name, "r3");
    assert_string_equal(program->variables[1].name, "word");
    assert_true(program->types[program->variables[1].type].big_endian);
    lang_result_free(&result);
}

TEST(disassembly_has_labels) {
    const struct program *program =
        must_build("uvm", "a.asm", ":origin 2\nstart: JNZ R1, :a\n:data DW 0xA342\na: JMP :start");
    struct buffer text = {0};
    lang_disassemble(program, &text);
    assert_string_equal(buffer_text(&text),
                        ":origin 0x0002\n"
                        "start:  JNZ R1, :L0006                  ; 0002  E1 01\n"
                        "        :data DW 0xA342 ; SHL R3, R4, 2 ; 0004  A3 42\n"
                        "L0006:  JMP :start                      ; 0006  CF FD\n");
    buffer_free(&text);
    program_release(program);
}

TEST(disassembly_reassembles_to_the_same_bytes) {
    check_reassembly("uvm", true);
    check_reassembly("uvm2", true);
}

TEST(a_jump_to_a_label_wraps_as_the_machine_does) {
    const struct program *program =
        must_build("uvm", "a.asm", "low: JMP :high\n:origin 0xFFFE\nhigh: JNZ R1, :low");
    assert_memory_equal(program->segments[0].data, "\xCF\xFE", 2);
    assert_memory_equal(program->segments[1].data, "\xE1\x00", 2);
    program_release(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_errors_come_at_once_with_their_places),
        cmocka_unit_test(the_other_revisions_instructions_are_named),
        cmocka_unit_test(surprises_get_warnings),
        cmocka_unit_test(a_build_has_a_listing_lines_and_variables),
        cmocka_unit_test(disassembly_has_labels),
        cmocka_unit_test(disassembly_reassembles_to_the_same_bytes),
        cmocka_unit_test(a_jump_to_a_label_wraps_as_the_machine_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
