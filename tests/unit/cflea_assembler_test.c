// What Mote's C-FLEA assembler adds to ASMCF: messages, debug information and disassembly.
#include <string.h>

#include "support/machines.h"

TEST(all_errors_come_at_once_with_their_places) {
    assert_string_equal(
        errors_of("cflea", "a.asm",
                  "start PUSHH\n JMP strat\nLD #1\n LD #0x10\n LD i\n ST #1\n LD 2,X\n LD #1;c\n"
                  " SJMP *+200\n LD #70000\n FCB 'abc'\n FDB 1/0\n EQU 3\n ALLOC -2\n FDB (1\n"
                  " FCC /a\n1st RET\n LD#1\n RMB 65535\n"),
        "1:7: error: unknown instruction 'PUSHH'; did you mean 'PUSHA'?\n"
        "2:6: error: unknown name 'strat'; did you mean 'start'?\n"
        "3:1: error: 'LD' is in column 1, where labels go; indent it\n"
        "4:6: error: write a hexadecimal number as $10\n"
        "5:5: error: unknown name 'i'; the register is 'I'\n"
        "6:5: error: ST needs an address, which #n and S+ do not have\n"
        "7:7: error: expected I or S, not 'X'\n"
        "8:7: error: put a blank before the comment\n"
        "9:7: error: a short jump reaches from -128 to 127 bytes, not 198; use JMP, JZ or JNZ\n"
        "10:6: error: a number must be from 0 to 65535, not 70000\n"
        "11:6: error: quotes hold one or two characters here; FCC takes a text\n"
        "12:7: error: division by zero\n"
        "13:2: error: EQU needs a name in column 1\n"
        "14:8: error: the operand must be from 0 to 255, not -2\n"
        "15:8: error: expected ')'\n"
        "16:6: error: this text has no closing /\n"
        "17:1: error: a label cannot start with a digit\n"
        "18:4: error: expected a blank, not '#'\n"
        "19:6: error: 65535 bytes from $001D run past the end of memory\n");
}

TEST(habits_from_other_assemblers_are_explained) {
    assert_string_equal(errors_of("cflea", "a.asm", "  loop: INC\n SJMP loop\n LD 2, S\n// a\n"),
                        "1:3: error: a label must start in column 1\n"
                        "3:7: error: expected I or S, not a blank\n"
                        "4:1: error: expected an instruction; a comment starts with ';'\n");
}

TEST(surprises_get_warnings) {
    struct lang_result result = build_text("cflea", "a.asm", " LD #1 + 2\nRET\nout:\nneg EQU *\n");
    assert_non_null(result.program);
    assert_string_equal(
        diagnostics_of(&result),
        "1:8: warning: an operand ends at a blank, so this is a comment\n"
        "2:1: warning: 'RET' is in column 1, so it is a label; indent it, or add a colon\n");
    lang_result_free(&result);
}

TEST(nesting_has_a_limit) {
    char source[10000] = " FDB ";
    memset(source + strlen(source), '(', sizeof source / 2);
    assert_contains(errors_of("cflea", "a.asm", source), "nested more than 64 deep");
}

TEST(end_may_name_the_entry_and_linker_lines_are_understood) {
    const struct program *program = must_build(
        "cflea", "a.asm", "$EX:go\n FCB 1\n$DD:table 10\ngo LD table\n END go\n nonsense");
    assert_int_equal(program->entry, 11);
    assert_int_equal(program_find_symbol(program, "table")->value, 1);
    program_release(program);
}

TEST(labels_become_functions_and_variables) {
    const struct program *program = must_build("cflea", "a.asm",
                                               " JMP main\n"
                                               "?9 EQU *\ntwice EQU *\n SHL #1\nloop RET\n"
                                               "taken RET\n"
                                               "main CALL twice\n LD #taken\n SJMP *\n"
                                               "text FCC 'hi'\n FCB 10,0\n"
                                               "table\n FDB 1,2\n FDB 3\n"
                                               "swapped RDB 1\n"
                                               "flag RMB 1\ncount RMB 2\n?temp RMB 9\n"
                                               "size EQU 3\n");
    struct buffer text = {0};
    for (size_t i = 0; i < program->symbol_count; i++)
        if (program->symbols[i].kind == PROGRAM_FUNCTION)
            buffer_printf(&text, "%s(%u) ", program->symbols[i].name, program->symbols[i].size);
    for (const struct program_variable *variable = program->variables;
         variable < program->variables + program->variable_count; variable++)
        buffer_printf(&text, "%s%s:%s ", variable->name,
                      variable->role == PROGRAM_HIDDEN ? "(hidden)" : "",
                      program->types[variable->type].name);
    assert_string_equal(buffer_text(&text),
                        "twice(3) taken(1) main(8) text:char[4] table:word[3] "
                        "swapped:big-endian word flag:byte count:word ?temp(hidden):byte[9] ");
    assert_int_equal(program_line_at(program, 5)->line, 5);
    buffer_free(&text);
    program_release(program);
}

TEST(damaged_sources_get_errors_with_places) {
    check_damaged_examples("cflea");
}

TEST(disassembly_reassembles_to_the_same_bytes) {
    check_reassembly("cflea", true);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(all_errors_come_at_once_with_their_places),
        cmocka_unit_test(habits_from_other_assemblers_are_explained),
        cmocka_unit_test(surprises_get_warnings),
        cmocka_unit_test(nesting_has_a_limit),
        cmocka_unit_test(end_may_name_the_entry_and_linker_lines_are_understood),
        cmocka_unit_test(labels_become_functions_and_variables),
        cmocka_unit_test(damaged_sources_get_errors_with_places),
        cmocka_unit_test(disassembly_reassembles_to_the_same_bytes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
