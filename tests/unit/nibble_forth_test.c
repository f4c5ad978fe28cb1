// nibble's Forth: what programs print, how they are encoded, and what is refused.
#include <stdio.h>

#include "isa/nibble/nibble.h"
#include "lang/nibble/literal.h"
#include "support/machines.h"

// The program must halt with an empty stack.
static void check_prints(const char *source, const char *expected) {
    struct rig *rig = start_program(must_build("nibble", "a.nib", source));
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_string_equal(buffer_text(&rig->output), expected);
    assert_int_equal(rig_get(rig, "dp"), NIBBLE_DATA_STACK);
    rig_destroy(rig);
}

TEST(the_specifications_examples_run) {
    check_prints(": inc 1 add ; 41 inc .", "42 ");
    check_prints(": mul ( n n -- n ) 0 rot for over add next nip ; 6 7 mul . 0 7 mul .", "42 0 ");
    check_prints(": power ( volt ampere -- watt ) mul ; 230 2 power .", "460 ");
    check_prints("1 4 2 7 ADD . . .", "9 4 1 ");
    check_prints(": nflag if 0 else -1 endif ; 0 nflag . 3 nflag .", "-1 0 ");
    check_prints(": f DIM #2 LDL #0 . 5 STL #1 LDL #1 . ; f", "0 5 ");
}

TEST(built_in_words_do_what_their_help_says) {
    static const char *const cases[][2] = {
        {"", ""},
        {"1 2 tuck . . . 1 2 2dup . . 2drop", "2 1 2 2 1 "},
        {"7 >r copyr r@ r> . . . 3 for i . next", "7 7 7 3 2 1 "},
        {"7 2 + . 7 2 - . 7 2 * . -7 2 / . -7 2 mod . -7 10 umod .", "9 5 14 -3 -1 9 "},
        {"5 1+ . 5 1- . 5 negate . 5 invert . 5 3 xor .", "6 4 -5 -6 6 "},
        {"-5 abs . 5 abs . -1 2 min . -1 2 max . true . false .", "5 5 -1 2 -1 0 "},
        {"0 0= . 4 0<> . -4 0< . 0 0< . 4 0> . 0 0> .", "-1 -1 -1 0 -1 0 "},
        {"1.5 2.25 f+ f. 1.5 2e0 f- f. 1.5 4. f* f. 1.0 3.0 f/ f.", "3.75 -0.5 6.0 0.33333334 "},
        {"1.5 fnegate dup f. fabs f. 2.0 sqrt. f.", "-1.5 1.5 1.4142135 "},
        {"1.0 2.0 f< . 1.0 2.0 f> . -0.0 0.0 f< . 0.0 0.0 f/ 1.0 f< .", "-1 0 0 0 "},
        {"variable v 5 v ! 2 v +! v @ . 300 v c! v c@ . 3 cells .", "7 44 12 "},
        {"3 begin dup . 1- dup 0= until 0= if 9 . then", "3 2 1 9 "},
        {": f 5 for i . i 4 = if exit endif next ; ' f execute", "5 4 "},
        {"1 . bye 2 .", "1 "},
        {"char Abc . : f [char] ( emit [CHAR] \\ emit ; f char 0 constant zero zero .",
         "65 (\\48 "},
        {"'a' emit space 2 spaces ' ' emit '\\t' emit cr", "a    \t\n"},
        {".\" (a) \\\"b\\\"\\n\" s\" \" type s\" \\q\" type", "(a) \"b\"\n\\q"},
        {"$ff . 0x10 . %101 . 0b11 . -0x10 . 4294967295 . -2147483648 .",
         "255 16 5 3 -16 -1 -2147483648 "},
        {"( f(x) ) 1 \\ 2\n(3) .\xC2\xA0", "1 "},
        {"ldc #1 lde #0xF lsl #4 . ldn #-3 . ldn #0 . 1 4 lsl .", "496 -3 -16 16 "},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        check_prints(cases[i][0], cases[i][1]);
}

TEST(comparisons_hold_at_the_ends_of_the_range) {
    static const int32_t values[] = {INT32_MIN, INT32_MIN + 1, -1, 0, 1, INT32_MAX};
    for (size_t i = 0; i < COUNT_OF(values) * COUNT_OF(values); i++) {
        int32_t a = values[i / COUNT_OF(values)], b = values[i % COUNT_OF(values)];
        char source[200], expected[100];
        snprintf(source, sizeof source,
                 ": p %d %d ; p = . p <> . p < . p > . p <= . p >= . p u< . p u> .", a, b);
        snprintf(expected, sizeof expected, "%d %d %d %d %d %d %d %d ", -(a == b), -(a != b),
                 -(a < b), -(a > b), -(a <= b), -(a >= b), -((uint32_t)a < (uint32_t)b),
                 -((uint32_t)a > (uint32_t)b));
        check_prints(source, expected);
    }
}

TEST(names_mean_their_latest_definition) {
    check_prints(": f 1 ; : g f ; : F f 1+ ; g . f .", "1 2 ");
    check_prints(": mul mul mul ; 2 3 4 mul .", "24 ");
    check_prints(": swap 0 ; : drop 0 ; 1 2 nip .", "2 ");
    check_prints(": fact dup 1 > if dup 1- fact * endif ; 10 fact .", "3628800 ");
    check_prints(": neg dup if 1- recurse endif ; 3 neg .", "0 ");
    check_prints(": f dim #1 { a r | c -- x } a r - to c 2 for c . next ldl #0 . ; 5 3 f",
                 "2 2 0 ");
}

TEST(data_is_laid_out_at_build_time) {
    check_prints("3 constant n  n 1+ cells 2 / constant size  size .", "8 ");
    check_prints("create a 1 , -2 , create b 'x' c, 3 allot 'y' c, a 4 + @ . b 4 + c@ emit",
                 "-2 y");
}

// What code of LDC or LDN and then one-cell instructions pushes.
static uint32_t apply(uint32_t top, uint8_t byte) {
    uint32_t n = byte & NIBBLE_OPERAND_MASK;
    switch (nibble_opcode_of(byte)) {
    case NIBBLE_LDC: return n;
    case NIBBLE_LDN: return n - 16;
    case NIBBLE_LDE: return top << 4 | n;
    case NIBBLE_LSL_BY: return top << (n + 1);
    case NIBBLE_NOT: return ~top;
    case NIBBLE_NEG: return 0 - top;
    case NIBBLE_INC: return top + 1;
    default: assert_int_equal(byte, NIBBLE_DEC); return top - 1;
    }
}

TEST(no_code_pushes_a_literal_in_fewer_bytes) {
    uint64_t seed = 16;
    for (int round = 0; round < 100000; round++) {
        size_t size = 1 + random_below(&seed, NIBBLE_MAX_LITERAL);
        uint32_t value = apply(0, (uint8_t)random_below(&seed, 32));
        for (size_t i = 1; i < size; i++) {
            uint32_t choice = random_below(&seed, 48);
            value = apply(value,
                          (uint8_t)(choice < 32 ? NIBBLE_LDE + choice : NIBBLE_NOT + choice % 4));
        }

        uint8_t code[NIBBLE_MAX_LITERAL];
        size_t found = nibble_encode_literal(value, code);
        uint32_t pushed = 0;
        for (size_t i = 0; i < found; i++)
            pushed = apply(pushed, code[i]);
        if (found > size || pushed != value)
            fail_msg("%08X has code of %zu bytes, but %zu gave %08X", value, size, found, pushed);
    }
}

static void check_bytes(const char *source, const char *hex) {
    const struct program *program = must_build("nibble", "a.nib", source);
    struct buffer expected = from_hex(hex);
    assert_int_equal(program->segments[0].size, expected.size);
    assert_memory_equal(program->segments[0].data, expected.data, expected.size);
    buffer_free(&expected);
    program_release(program);
}

TEST(literals_and_calls_are_short) {
    check_bytes("15 -16 255 -17 65536 65535", "0F 10 0F2F 1E2F 013F 013FDF FF");
    check_bytes(": f ; f", "00A3 FF FF");
}

TEST(calls_reach_their_function_wherever_it_lands) {
    for (int padding = 4080; padding < 4120; padding++) {
        struct buffer source = {0};
        buffer_append_text(&source, ": f 1 . ; : g f f ; g f");
        for (int i = 0; i < padding; i++)
            buffer_append_text(&source, " nop");
        check_prints(buffer_text(&source), "1 1 1 ");
        buffer_free(&source);
    }
}

TEST(debug_information_names_lines_functions_and_variables) {
    const struct program *program = must_build("nibble", "a.nib",
                                               "variable total  create table 3 cells allot\n"
                                               ": f { a | b }\n"
                                               "  a total ! ;\n"
                                               "1 f\n");
    const struct program_symbol *f = program_find_symbol(program, "f");
    assert_int_equal(f->kind, PROGRAM_FUNCTION);
    assert_int_equal(f->prologue, 2);
    assert_int_equal(program_line_at(program, 0)->line, 4);
    assert_int_equal(program_line_at(program, (uint16_t)f->value)->line, 2);
    assert_int_equal(program_line_at(program, (uint16_t)(f->value + f->prologue))->line, 3);

    struct buffer text = {0};
    for (size_t i = 0; i < program->variable_count; i++) {
        const struct program_variable *variable = &program->variables[i];
        buffer_printf(&text, "%s %s %d%s; ", program->types[variable->type].name, variable->name,
                      variable->offset, variable->role == PROGRAM_ARGUMENT ? " argument" : "");
    }
    assert_string_equal(buffer_text(&text),
                        "cell total 11; cell[3] table 15; cell a 0 argument; cell b 4; ");
    buffer_free(&text);
    program_release(program);
}

TEST(all_errors_come_at_once_with_their_places) {
    assert_string_equal(errors_of("nibble", "a.nib",
                                  ": square dup mul ;\n"
                                  "3 sqare 1 if 2 next\n"
                                  ": f for 4294967296\n"),
                        "2:3: error: unknown word 'sqare'; did you mean 'square'?\n"
                        "2:16: error: this 'next' has no 'for' before it\n"
                        "2:11: error: this 'if' has no 'endif'\n"
                        "3:9: error: 4294967296 does not fit in 32 bits\n"
                        "3:5: error: this 'for' has no 'next'\n"
                        "3:1: error: the definition of 'f' has no ';'\n");
}

TEST(each_mistake_is_named) {
    static const char *const cases[][2] = {
        {"( open", "has no ')'"},
        {".\" open", "no closing"},
        {"char\nx", "1:1: error: 'char' needs an ASCII character"},
        {"[char] \u00E9", "needs an ASCII character"},
        {":f ;", "put a blank after the ':'"},
        {": f dup;", "put a blank before the ';'"},
        {".\"hi\"", "put a blank after the opening"},
        {"// a", "a comment starts with"},
        {"1e39", "too large for a float"},
        {"ldc #16", "from #0 to #15"},
        {"dim #0", "from #1 to #16"},
        {"ldl", "from #0 to #15"},
        {"1 if else else endif", "'else' has no 'if'"},
        {"do 1 for again", "'for' has no 'next'"},
        {"10 0 do loop", "loops are"},
        {";", "no ':' before"},
        {":", "needs a name"},
        {": 5 ;", "needs a name"},
        {": a : b ;", "is a ';' missing?"},
        {": a variable b ;", "inside a definition"},
        {"{ a }", "belongs inside a definition"},
        {": f { a ;", "has no '}'"},
        {": f 1 if { a } endif ;", "cannot be inside"},
        {": f dim #16 { a } ;", "16 locals"},
        {"variable v : f 1 to v ;", "with '!'"},
        {"key constant k", "needs a number before it"},
        {"1 0 / constant k", "needs a number before it"},
        {"4 allot", "needs a 'create'"},
        {"create a -1 allot", "from 0 to 49152"},
        {"create a 256 c,", "from -128 to 255"},
        {"create a 49152 allot", "does not fit"},
        {"' dup", "the program has defined"},
        {"1 org 5", "first word"},
        {"org 5 : f ;", "cannot follow 'org'"},
        {"org 65535 1 2", "does not fit"},
        {"org 0 1 2 org 1 3", "overlaps"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(errors_of("nibble", "a.nib", cases[i][0]), cases[i][1]);
}

TEST(a_loop_count_outside_its_loop_gets_a_warning) {
    struct lang_result result =
        build_text("nibble", "a.nib", ": f i . ;\n3 for 1 if i . f endif next");
    assert_string_equal(
        diagnostics_of(&result),
        "1:5: warning: 'i' is a count only between 'for' and 'next', in the same definition\n");
    lang_result_free(&result);
}

TEST(the_compiler_and_the_core_agree_on_the_longest_block) {
    struct buffer source = {0};
    buffer_append_text(&source, "0 if");
    for (int i = 1; i < NIBBLE_MAX_BLOCK; i++)
        buffer_append_text(&source, " dup");
    size_t length = source.size;
    buffer_append_text(&source, " endif");
    check_prints(buffer_text(&source), "");

    buffer_truncate(&source, length);
    buffer_append_text(&source, " dup endif");
    assert_contains(errors_of("nibble", "a.nib", buffer_text(&source)), "1:3: error: this block");
    buffer_free(&source);
}

TEST(disassembly_reassembles_to_the_same_bytes) {
    check_reassembly("nibble", true);
}

TEST(the_examples_print_what_they_should) {
    check_examples("nibble");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_specifications_examples_run),
        cmocka_unit_test(built_in_words_do_what_their_help_says),
        cmocka_unit_test(comparisons_hold_at_the_ends_of_the_range),
        cmocka_unit_test(names_mean_their_latest_definition),
        cmocka_unit_test(data_is_laid_out_at_build_time),
        cmocka_unit_test(no_code_pushes_a_literal_in_fewer_bytes),
        cmocka_unit_test(literals_and_calls_are_short),
        cmocka_unit_test(calls_reach_their_function_wherever_it_lands),
        cmocka_unit_test(debug_information_names_lines_functions_and_variables),
        cmocka_unit_test(all_errors_come_at_once_with_their_places),
        cmocka_unit_test(each_mistake_is_named),
        cmocka_unit_test(a_loop_count_outside_its_loop_gets_a_warning),
        cmocka_unit_test(the_compiler_and_the_core_agree_on_the_longest_block),
        cmocka_unit_test(disassembly_reassembles_to_the_same_bytes),
        cmocka_unit_test(the_examples_print_what_they_should),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
