// C's features, one by one. Each program is built optimised and not, and must give no warning.
#include "support/check.h"
#include "support/compiling.h"

TEST(literals) {
    check_main_prints("show(0x7fFF); show(017); show(0b101); show(10u); show('A'); show('AB');"
                      "show('\\n'); show('\\377'); show('\\x41'); show('\\''); show('\\0');"
                      "printf(\"a\" \"b\\\n\\1014\\t%s\", __func__);",
                      "32767 15 5 10 65 16706 10 255 65 39 0 abA4\tmain");
}

TEST(the_time_of_a_build_is_fixed) {
    check_main_prints("putstr(__DATE__ \" \" __TIME__);", "Jan  1 1970 00:00:00");
}

TEST(a_no_break_space_is_a_blank) {
    check_main_prints("\u00A0int\u00A0n = 1; show(n); putstr(\"\u00A0\");", "1 \u00A0");
}

TEST(precedence_and_association) {
    check_main_prints("int a = 2, b = 3, c = 4;"
                      "show(a + b * c); show(c - b - a); show(a << b + 1); show(a | b & c ^ 1);"
                      "show(a < b == b < c); show(a ? b : c ? 5 : 6); show(!a + ~b + -c + +a);"
                      "a = b = c; show(a + b); show((a++, a * 2));",
                      "14 -1 32 3 1 3 -6 8 10 ");
}

TEST(short_circuits) {
    check_prints("int say(int n) { show(n); return n; }"
                 "int main(void) { say(0) && say(1); say(2) || say(3); show(say(4) && say(5));"
                 "show(say(0) || say(6)); say(0) ? say(7) : say(8); show(0 && say(9)); }",
                 "0 2 4 5 1 0 6 1 0 8 0 ");
}

TEST(operands_with_effects_go_from_the_left) {
    check_prints("int n; int next(void) { return n += 10; }"
                 "int main(void) { show(next() - next()); show(next() < next());"
                 "show(next() % next()); printf(\"%d %d\", next(), next()); }",
                 "-10 1 50 70 80");
}

TEST(a_char_is_never_negative) {
    check_main_prints("int a = -1; char b = 255, d = -1; unsigned char c = 255;"
                      "show(a < b); show(a < c); show(d); show((char)a); show(b++); show(b);"
                      "show(--b); show(b = a - 1); show(b += 3);",
                      "1 0 255 255 255 0 255 254 1 ");
}

TEST(division_and_right_shift_are_unsigned) {
    check_main_prints("int a = -7, b = -16; show(a / 2); show(a % 10); show(b >> 2);",
                      "32764 9 16380 ");
}

TEST(signed_division_on_request) {
    static const char text[] =
        "#include <stdio.h>\n"
        "int main(void) { int a = -7, b = 2, v[1] = {-9}; unsigned u = -7; a /= 1; v[b - 2] /= b;"
        "printf(\"%d %d %d %d %d %d %u\", a / b, a % b, 7 / -b, a >> 1, -7 / 2, *v, u / b); }";
    const struct program *program =
        must_compile(FILES("a.c", text), (struct lang_options){.signed_division = true});
    struct rig *rig = run_program(program, "", ISA_HALT);
    assert_string_equal(buffer_text(&rig->output), "-3 -1 -3 -4 -3 -4 32764");
    rig_destroy(rig);
    program_release(program);
    check_prints("#pragma signed_division\nint main(void) { int a = -7; show(a / 2); }", "-3 ");
}

TEST(the_lowest_int_is_signed) {
    check_main_prints("int a = 5; show(a > -32768); show(a > 0x8000); show(-1 < 1u);"
                      "show(a > -0x8000); show(a > -32768u);",
                      "1 0 0 0 0 ");
}

TEST(sizes) {
    check_prints(
        "struct s { char c; int i; char t[3]; }; union u { char c; int i[2]; };"
        "enum e { E }; int grid[3][5];"
        "int main(void) { int n = 0, *p; show(sizeof(char)); show(sizeof(short int));"
        "show(sizeof *p); show(sizeof(struct s)); show(sizeof(union u));"
        "show(sizeof(enum e)); show(sizeof grid); show(sizeof grid[0]); show(sizeof \"abc\");"
        "show(sizeof(int (*)[9])); show(sizeof n++); show(n); show(offsetof(struct s, t)); }",
        "1 2 2 6 4 2 30 10 4 2 2 0 3 ");
}

TEST(pointers_and_arrays) {
    check_prints("int cube[2][3][4]; int sum(int rows[][4], int n) { return rows[n][1] + **rows; }"
                 "int main(void) { int v[5] = {1, 2, 3, 4, 5}, *p = v, *q = &v[4], **pp = &p;"
                 "show(*(p + 2)); show(2[v]); show(q - p); show(p - q); show(*++*pp); show(p < q);"
                 "p += 2; show(p[-1]); *p++ = 9; show(v[3]);"
                 "int (*row)[4] = cube[1]; row[2][1] = 7; cube[1][0][0] = 1; show(sum(cube[1], 2));"
                 "show((char *)(row + 1) - (char *)cube); }",
                 "3 3 4 -4 2 1 3 9 8 32 ");
}

TEST(structs_and_unions) {
    check_prints("struct node { int value; struct node *next; struct { char a, b; } in; };"
                 "union word { unsigned whole; struct { char low, high; }; };"
                 "struct text { int length; char bytes[]; };"
                 "int main(void) { struct node b = {2}, a = {1, &b, {'x', 'y'}}, c; b.next = &a;"
                 "show(a.next->next->value); c = b = a; c.in.b++; show(c.in.b - b.in.b);"
                 "union word w; w.whole = 0x1234; show(w.high); show((a.value ? a : c).in.a);"
                 "struct text *t = malloc(sizeof *t + 2); t->bytes[1] = 5; show(((char *)t)[3]); }",
                 "1 1 18 120 5 ");
}

TEST(structs_are_passed_and_returned_by_value) {
    check_prints(
        "typedef struct { int x; char y; } Small; typedef struct { int v[9]; char z; } Big;"
        "Small make(int x) { Small s = {x, 2}; return s; }"
        "Big change(int a, Big b, Small s) { b.v[8] += a + s.x; b.z += s.y; return b; }"
        "int main(void) { Big b = {.v[8] = 1, .z = 4}, c = change(10, b, make(100));"
        "show(b.v[8]); show(c.v[8]); show(c.z); show(make(3).x + make(4).x); }",
        "1 111 6 7 ");
}

TEST(static_initialisers) {
    check_prints(
        "int n = 3 * 4, v[] = {1, 2, [4] = 5, 6}, *p = &v[1] + 3, flat[2][2] = {1, 2, 3};"
        "char s[] = \"ab\", exact[2] = \"cd\", braced[] = {\"e\"}, names[][3] = {\"f\", \"gh\"};"
        "const char *words[] = {\"one\", \"two\" + 1, NULL}; int sparse[99] = {7};"
        "struct link { struct link *self; char tag[2]; int n; } links[] = {links, \"i\", 8, links "
        "+ 1};"
        "int main(void) { show(n); show(sizeof v); show(v[2]); show(*p); show(flat[1][0]);"
        "show(sizeof s + sizeof braced); show(exact[1]); printf(\"%s %s \", names[1], words[1]);"
        "show(sparse[0] + sparse[98]); show(links[1].self - links); show(links->self->n); }",
        "12 12 0 5 3 5 100 gh wo 7 1 8 ");
}

TEST(local_initialisers_run_each_time) {
    check_prints("void f(int n) { int few[20] = {n, 1}, many[] = {1, 2, 3, n, 5, 6}, one = {n};"
                 "char text[9] = \"abcdef\"; static int calls = 5;"
                 "show(few[0] + few[19]++); show(many[3] + many[5]++); show(text[8]++ + one);"
                 "show(calls++); } int main(void) { f(1); f(2); }",
                 "1 7 1 5 2 8 2 6 ");
}

TEST(scopes) {
    check_prints(
        "int x = 1; typedef int T; struct s { int a; };"
        "int main(void) { show(x); int x = 2; { int x = 3; show(x); { extern int x; show(x); } }"
        "for (int x = 4; x < 5; x++) show(x); show(x);"
        "{ T T = 6; show(T); struct s { char c[5]; }; show(sizeof(struct s)); }"
        "show(sizeof(struct s)); }",
        "1 3 1 4 2 6 5 2 ");
}

TEST(enums_and_typedefs) {
    check_prints(
        "enum colour { RED, GREEN = 5, BLUE, DARK = -1, }; typedef enum colour Colour;"
        "typedef int Row[BLUE], (*Op)(int); typedef struct node Node; struct node { Node *next; };"
        "int main(void) { Colour c = BLUE; Row r; Op op = abs; show(c); show(sizeof r);"
        "show(op(DARK)); show(sizeof(Node)); show(c > DARK); }",
        "6 12 1 2 1 ");
}

TEST(booleans) {
    check_prints(
        "#include <stdbool.h>\nbool odd(int n) { return n & 0x100; }"
        "int main(void) { bool b = 256, c = false; show(b); c |= 4; show(c); show(odd(256));"
        "show((bool)\"\"); }",
        "1 1 1 1 ");
}

TEST(function_pointers) {
    check_prints(
        "int twice(int n) { return 2 * n; } int (*table[])(int) = {twice, &abs};"
        "int (*pick(int i))(int) { return table[i]; }"
        "int main(void) { show(table[0](4)); show((*table[1])(-4)); show(pick(0)(pick(1)(-5)));"
        "int (*say)(const char *, ...) = printf, (*old)() = printf;"
        "say(\"%d-%d \", 1, 2); old(\"%d\", 3); }",
        "8 4 10 1-2 3");
}

TEST(variadic_functions) {
    check_prints(
        "#include <stdarg.h>\nstruct p { int x; char y; };"
        "int sum(char scale, int count, ...) { va_list list; va_start(list, count); int total = 0;"
        "while (count--) total += va_arg(list, int); total += va_arg(list, struct p).y;"
        "total += *va_arg(list, char *); va_end(list); return total * scale; }"
        "struct p make(int x, ...) { struct p made = {x, nargs()}; return made; }"
        "int main(void) { show(sum(2, 3, 10, 20, 30, make(0, 0), \"\\5\")); show(make(9).x); }",
        "136 9 ");
}

TEST(statements) {
    check_main_prints(
        "int i = 0; while (i < 9) { if (++i == 2) continue; if (i > 3) break; show(i); }"
        "do show(i--); while (i > 2); do { if (i) continue; show(0); } while (0);"
        "for (;;) if (i++ == 5) break; show(i); for (i = 9; i < 3; i++) show(i);"
        "again: if (--i > 6) goto again; show(i);"
        "if (i == 1) show(1); else if (i == 6) show(2); else show(3);"
        "if (i) if (!i) show(4); else show(5); while (0) show(6);",
        "1 3 4 3 6 6 2 5 ");
}

TEST(switches) {
    check_main_prints(
        "for (int i = -1; i < 5; i++) { switch (i) { default: show(9); case 0: show(0); break;"
        "case -1: continue; case 'a' - 96: case 2: switch (i) { case 2: show(2); } } show(7); }"
        "int n = 3; switch (n % 2) { case 0: do { show(n); case 1: n--; } while (n > 0); }",
        "0 7 7 2 7 9 0 7 9 0 7 2 1 ");
}

TEST(large_frames) {
    check_prints("int f(int a, char b) { char pad[3000]; int v[200]; struct { int x; } s = {4};"
                 "pad[2999] = b; v[199] = a; a += s.x; if (a > 99) return 0; return pad[2999] + "
                 "v[199] + a; }"
                 "int main(void) { show(f(1, 2)); show(f(100, 0)); }",
                 "8 0 ");
}

TEST(k_and_r_style) {
    check_files_print(FILES("old.c",
                            "count; char *skip();\n"
                            "main() { printf(\"%s %d\", skip(\"abc\", 1), later(2, 3)); return; }\n"
                            "char *skip(s, n) register n; char s[]; { return s + n; }\n"
                            "later(a, b) { return a - b + count; }\n"),
                      "", "bc -1");
}

TEST(micro_c_variadic_functions) {
    check_files_print(FILES("OLD.C",
                            "#include \\mc\\stdio.h\nextern register say();\n"
                            "main() { say(\"%u-%s\", 1, \"a\"); say(\"%u\", first(7, 8, 9)); }\n"
                            "register say(args) unsigned args;\n"
                            "{ char text[9]; _format_(nargs() * 2 + &args, text); puts(text); }\n"
                            "register first(unsigned args)\n"
                            "{ unsigned *p; p = (nargs() - 1) * 2 + &args; return *p; }\n"),
                      "", "1-a\n7\n");
}

TEST(micro_c_finds_its_arguments_by_any_doubled_count) {
    check_prints(
        "register kept(args) int args; { int n, *p = (n = nargs()) * 2 + &args;"
        "return n + p[-1]; }"
        "register later(args) int args; { int n = nargs(); "
        "return *(&args + (n * 2 - 2)) + (&args + (n << 1))[-2]; }"
        "int plain(int a, int b, int c) { return *(&c + (a - 6) * 2); }"
        "int main(void) { show(kept(7, 8, 9)); show(later(7, 8, 9)); show(plain(7, 8, 9)); }",
        "10 15 7 ");
}

TEST(assembly_may_be_a_whole_body) {
    check_prints("twice(n) int n; asm {\n LD 2,S\n ADD 2,S\n}\n"
                 "int next(int n) asm \" LD 2,S\\n INC\";\n"
                 "int main(void) { show(twice(4)); show(next(4)); }",
                 "8 5 ");
}

TEST(a_string_may_start_a_struct_without_its_braces) {
    check_prints("struct a { char name[4]; int n; } t[] = {\"ab\", 1, \"cd\", 2};"
                 "struct { struct a inner; } deep[] = {\"ef\", 3};"
                 "struct { char *text; int n; } pointing[] = {\"gh\", 4};"
                 "int main(void) { struct a local[] = {t[0], \"ij\", 5};"
                 "printf(\"%s%d%s%s%s%s %zu\", t[1].name, t[1].n, deep->inner.name, pointing->text,"
                 "local[0].name, local[1].name, sizeof t); }",
                 "cd2efghabij 12");
}

TEST(micro_c_pointer_arithmetic_on_request) {
    check_prints("#pragma unscaled_pointers\nint v[] = {1, 2, 3};"
                 "int main(void) { int *p = v; show(*(p + 4)); show(p[1]); p++; show(p - v); }",
                 "3 2 2 ");
}

TEST(inline_assembly) {
    check_prints("#define STEP (0x10 + 1)\nstatic int hidden = 5; int I = 3;\n"
                 "add(a, b) {\n  char c; int local = 100;\n  asm {\n"
                 "* Micro-C's frame: c, local, the return address, b, a\n"
                 "\tLD 7,S\t\tit's a\n\tADD 1,S\n#ifdef NEVER\n\tCLR\n#endif\n"
                 "\tADD #STEP // C's comments too\n\tSJMP ?1\n\tCLR\n?1\tADD hidden\n  }\n}\n"
                 "asm {\ntable FCB 1,2,'}'\n}\nextern char table[];\n"
                 "int one(void) { asm { LDB #1 } }\nint two(void) { asm(\" LDB #1\\n INC\"); }\n"
                 "int main(void) { show(add(1, 2)); show(table[2]); show(one() + two() + I); }",
                 "123 125 6 ");
}

TEST(assembly_is_a_value_too) {
    check_prints(
        "int main(void) { int n = asm { LDB #4 } + 1; show(n); show(2 * asm \" LDB #3\"); }",
        "5 6 ");
}

TEST(restrict_and_static_assertions_are_accepted) {
    check_prints("_Static_assert(sizeof(int) == 2, \"a \" \"word\"); typedef int *pointer;\n"
                 "struct s { int a; static_assert(1); char b; };\n"
                 "void copy(int *restrict const to, restrict pointer from) { *to = *from; }\n"
                 "int main(void) { int a, b = 7; static_assert(sizeof(struct s) == 3, \"\");"
                 "copy(&a, &b); show(a); }",
                 "7 ");
}

TEST(comments_nest_as_in_micro_c) {
    check_main_prints(
        "show(1); /* show(2); /* two */ show(3); */ show(4); // show(5); \\\n show(6);", "1 4 ");
    check_main_prints("/* /* a */ it's 5\" long\n*/ show('a'); /* /* b */ Bob's */ show('b');",
                      "97 98 ");
}

static void check_exit_code(const char *text, uint32_t code) {
    const struct program *program = must_compile(FILES("a.c", text), (struct lang_options){0});
    struct rig *rig = run_program(program, "", ISA_HALT);
    assert_int_equal(rig->state.cpu.result, code);
    rig_destroy(rig);
    program_release(program);
}

TEST(the_exit_code) {
    check_exit_code("int main(void) { return 300; }", 300);
    check_exit_code("int n; int main(void) { n = 7; }", 0);
    check_exit_code("int n; void main(void) { n = 7; return; }", 0);
    check_exit_code("main() { asm \" LDB #9\"; }", 9);
    check_exit_code("f() { exit(4); } main() { f(); return 1; }", 4);
    check_exit_code("int main(int argc, char **argv) { return 5 + argc + !argv[0]; }", 6);
}

TEST(an_empty_loop_does_not_halt) {
    static const char *const loops[] = {"main() { for (;;); }", "main() { while (1) {} }",
                                        "main() { a: goto b; b: goto a; }"};
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        const struct program *program =
            must_compile(FILES("a.c", loops[i]), (struct lang_options){0});
        struct rig *rig = rig_create(program->isa);
        rig_load(rig, program);
        assert_int_equal(rig_run(rig, 100), ISA_GO);
        rig_destroy(rig);
        program_release(program);
    }
}

TEST(a_stack_that_meets_the_variables_or_the_heap_faults) {
    static const char *const texts[] = {
        "int guard[50]; int f(int n) { return f(n + 1) + guard[0]; } main() { f(0); }",
        "f() { char big[9000]; return big[0]; } main() { malloc(60000); f(); }",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        const struct program *program =
            must_compile(FILES("a.c", texts[i]), (struct lang_options){0});
        struct rig *rig = run_program(program, "", ISA_FAULT);
        assert_string_equal(rig_fault(rig), "stack_overflow");
        rig_destroy(rig);
        program_release(program);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(literals),
        cmocka_unit_test(the_time_of_a_build_is_fixed),
        cmocka_unit_test(a_no_break_space_is_a_blank),
        cmocka_unit_test(precedence_and_association),
        cmocka_unit_test(short_circuits),
        cmocka_unit_test(operands_with_effects_go_from_the_left),
        cmocka_unit_test(a_char_is_never_negative),
        cmocka_unit_test(division_and_right_shift_are_unsigned),
        cmocka_unit_test(signed_division_on_request),
        cmocka_unit_test(the_lowest_int_is_signed),
        cmocka_unit_test(sizes),
        cmocka_unit_test(pointers_and_arrays),
        cmocka_unit_test(structs_and_unions),
        cmocka_unit_test(structs_are_passed_and_returned_by_value),
        cmocka_unit_test(static_initialisers),
        cmocka_unit_test(local_initialisers_run_each_time),
        cmocka_unit_test(scopes),
        cmocka_unit_test(enums_and_typedefs),
        cmocka_unit_test(booleans),
        cmocka_unit_test(function_pointers),
        cmocka_unit_test(variadic_functions),
        cmocka_unit_test(statements),
        cmocka_unit_test(switches),
        cmocka_unit_test(large_frames),
        cmocka_unit_test(k_and_r_style),
        cmocka_unit_test(micro_c_variadic_functions),
        cmocka_unit_test(micro_c_finds_its_arguments_by_any_doubled_count),
        cmocka_unit_test(assembly_may_be_a_whole_body),
        cmocka_unit_test(a_string_may_start_a_struct_without_its_braces),
        cmocka_unit_test(micro_c_pointer_arithmetic_on_request),
        cmocka_unit_test(inline_assembly),
        cmocka_unit_test(assembly_is_a_value_too),
        cmocka_unit_test(restrict_and_static_assertions_are_accepted),
        cmocka_unit_test(comments_nest_as_in_micro_c),
        cmocka_unit_test(the_exit_code),
        cmocka_unit_test(an_empty_loop_does_not_halt),
        cmocka_unit_test(a_stack_that_meets_the_variables_or_the_heap_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
