// The C preprocessor, and builds of several files.
#include <string.h>

#include "support/building.h"
#include "support/check.h"
#include "support/compiling.h"

// Checks what a text expands to, by making a string of it.
static void check_expansion(const char *definitions, const char *use, const char *expected) {
    struct buffer text = {0};
    buffer_printf(&text,
                  "%s\n#define QUOTE(...) #__VA_ARGS__\n#define TEXT(...) QUOTE(__VA_ARGS__)\n"
                  "main() { putstr(TEXT(%s)); }",
                  definitions, use);
    check_files_print(FILES("a.c", buffer_text(&text)), "", expected);
    buffer_free(&text);
}

TEST(macros) {
    check_expansion("#define A B + \\\n 1\n#define B 2", "A", "2 + 1");
    check_expansion("#define F(x, y) y - x", "F((1, 2), F(3,\n4))", "4 - 3 - (1, 2)");
    check_expansion("#define F(x) [x]\n#define G (1)\n#define N() 0", "F G F() N()", "F (1) [] 0");
    check_expansion("#define A 1\n#undef A", "A", "A");
    check_expansion("", "__LINE__ __FILE__ __CFLEA__", "4 \"a.c\" 1");
}

TEST(a_macro_is_not_expanded_within_itself) {
    check_expansion("#define A A B\n#define B A", "A", "A A");
    check_expansion("#define F(x) x * G\n#define G(x) F(x)", "F(2)(9)", "2 * 9 * G");
    check_expansion("#define F(x) x\n#define S F(S)", "F(F)(1) S", "F(1) S");
}

TEST(strings_and_pasting) {
    check_expansion("#define S(x) #x", "S( a  \"b\\n\"+1 )", "\"a \\\"b\\\\n\\\"+1\"");
    check_expansion("#define J(a, b, c) a##b##c\n#define xy 5\n#define x 6",
                    "J(x,y,) J(,,) J(1,,2) J(<,<,=)", "5 12 <<=");
    check_expansion("#define L(f, ...) p(f, ##__VA_ARGS__)", "L(1) L(1, 2, 3)", "p(1) p(1,2, 3)");
}

TEST(conditionals) {
    check_expansion(
        "#if 0\n#error it's off\n#if 1\n#else\n#endif\n#elif defined X || UNKNOWN\n"
        "#elif 70000 * 2 > 100000 && -1 < 0 && 'a' == 97 && (0 && 1 / 0) == 0\n#define R 1\n"
        "#elif 1\n#define R 2\n#else\n#define R 3\n#endif",
        "R", "1");
    check_expansion(
        "  #  ifndef R /* c */\n#define R 1\n#endif\n#ifdef R\n#if !defined(R) ? 0 : 7 % 4 >> 1\n"
        "#define Q 2\n#endif\n#endif\n#",
        "R Q", "1 2");
}

TEST(definitions_come_with_the_build) {
    const char *const defines[] = {"ON", "TWICE(x)=(2 * (x))", "size=ignored by the library"};
    const struct program *program =
        must_compile(FILES("a.c", "main() { free(malloc(1)); return ON + TWICE(3); }"),
                     (struct lang_options){.defines = defines, .define_count = COUNT_OF(defines)});
    struct rig *rig = run_program(program, "", ISA_HALT);
    assert_int_equal(rig->state.cpu.result, 7);
    rig_destroy(rig);
    program_release(program);
}

TEST(includes_find_the_nearest_file) {
    static const char text[] =
        "#include \"n.h\"\n#include \"../inc/./n.h\"\n#define NAME <CASE.H>\n#include NAME\n"
        "#include \"n.h\"\n#include \"stdio.h\"\nmain() { printf(\"%d%d%d\", a, b, c); }";
    check_files_print(FILES("src/main.c", text, "inc/n.h", "int b = 2;", "src/n.h",
                            "#pragma once\nint a = 1;", "case.h", "int c = 3;"),
                      "", "123");
}

TEST(an_included_c_file_is_no_unit) {
    check_files_print(
        FILES("part.c", "f() { return LATER; }", "later.inc", "#define LATER 'x'", "main.c",
              "#include \"later.inc\"\n#include \"part.c\"\nmain() { putchar(f()); }"),
        "", "x");
}

TEST(the_hosts_files_are_out_of_reach) {
    assert_contains(errors_of("cflea", "a.c", "#include \"/usr/include/stdio.h\"\n"),
                    "1:10: error: '/usr/include/stdio.h' is neither a file of this build");
}

TEST(units_share_what_is_not_static) {
    check_files_print(FILES("a.c",
                            "#include \"both.h\"\nstatic int own = 1; static f() { return own; }\n"
                            "main() { common++; printf(\"%d %d %d %d\", f(), g(), common, v[1]); }",
                            "b.c",
                            "#include \"both.h\"\nstatic int own = 2; static f() { return own; }\n"
                            "int common = 5, v[] = {6, 7}; g() { return twice(f()); }",
                            "both.h",
                            "int common; extern int v[]; inline twice(n) { return 2 * n; }"),
                      "", "1 4 6 7");
}

TEST(c_and_assembly_call_each_other) {
    check_files_print(
        FILES("sub.asm",
              "$EX:negate\nsub LD 4,S\n SUB 2,S\n ST ?temp\n SJMP ?1\n?1 PUSHA\n CALL negate\n "
              "FREE 2\n"
              " ST last\n RET\n$DD:last 2\n END\nnot assembly",
              "main.c",
              "extern last; extern char fixed[];\nnegate(n) { return -n; }\n"
              "main() { printf(\"%d %d %d %x %s\", sub(9, 2), last, one(), fixed, fixed); }",
              "ONE.ASM", "one: SJMP ?1\n?1 LDB #1\n RET\n ORG $8000\nfixed FCCZ /here/\n"),
        "", "-7 -7 1 8000 here");
    check_files_print(FILES("main.asm",
                            "main LD #text\n PUSHA\n CALL greet\n FREE 2\n RET\ntext STRZ 'hi'\n",
                            "greet.c", "greet(s) char *s; { puts(s); }"),
                      "", "hi\n");
}

TEST(what_is_unused_is_dropped) {
    const struct program *program = must_compile(
        FILES(
            "a.c",
            "int idle[999] = {1}; spare() { missing(); }\nmain() { if (0) spare(); strlen(\"\"); }",
            "b.asm", "unused RET\n"),
        (struct lang_options){0});
    assert_non_null(program_find_symbol(program, "strlen"));
    assert_null(program_find_symbol(program, "strcpy"));
    assert_null(program_find_symbol(program, "spare"));
    assert_null(program_find_symbol(program, "unused"));
    for (size_t i = 0; i < program->variable_count; i++)
        assert_string_not_equal(program->variables[i].name, "idle");
    program_release(program);
}

TEST(a_programs_own_definition_replaces_the_librarys) {
    check_prints(
        "int putchar(int c) { asm \" LD 2,S\\n INC\\n OUT 0\"; }\n"
        "char *strlen(int a, int b) { return \"HAL\"; } int max = 3; typedef char size_t;\n"
        "int main(void) { printf(\"%s%d\", strlen(1, 2), max + sizeof(size_t)); }",
        "IBM5");
}

static void check_link_error(const char *const *files, const char *expected) {
    struct lang_result result = compile_files(files, (struct lang_options){0});
    assert_null(result.program);
    assert_string_equal(diagnostics_of(&result), expected);
    lang_result_free(&result);
}

TEST(link_errors) {
    check_link_error(FILES("a.c", "main() {}\nf() {}", "b.c", "f() {}"),
                     "1:1: error: 'f' is defined twice\n2:1: note: the other definition is here\n");
    check_link_error(FILES("a.c", "main() { f(); }", "b.c", "int f;"),
                     "1:10: error: 'f' is used as a function, but defined as a variable\n"
                     "1:5: note: the definition is here\n");
    check_link_error(FILES("a.c", "main() { f(); }", "b.asm", "f LD nowhere\n RET\n"),
                     "1:6: error: unknown name 'nowhere'\n");
    check_link_error(FILES("a.h", "int n;"),
                     "1:1: error: the program has no function 'main' to start with\n");
}

TEST(the_listing_shows_c_above_its_code) {
    struct lang_result result = build_text("cflea", "a.c", "main() {\n    return 42;\n}\n");
    const char *quote = strstr(result.listing, "* a.c:2: return 42;\n");
    assert_non_null(quote);
    assert_contains(quote, "LDB    #42");
    lang_result_free(&result);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(macros),
        cmocka_unit_test(a_macro_is_not_expanded_within_itself),
        cmocka_unit_test(strings_and_pasting),
        cmocka_unit_test(conditionals),
        cmocka_unit_test(definitions_come_with_the_build),
        cmocka_unit_test(includes_find_the_nearest_file),
        cmocka_unit_test(an_included_c_file_is_no_unit),
        cmocka_unit_test(the_hosts_files_are_out_of_reach),
        cmocka_unit_test(units_share_what_is_not_static),
        cmocka_unit_test(c_and_assembly_call_each_other),
        cmocka_unit_test(what_is_unused_is_dropped),
        cmocka_unit_test(a_programs_own_definition_replaces_the_librarys),
        cmocka_unit_test(link_errors),
        cmocka_unit_test(the_listing_shows_c_above_its_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
