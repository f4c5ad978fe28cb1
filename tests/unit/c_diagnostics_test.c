// What the C compiler says about mistakes, how it recovers, and its limits.
#include <ctype.h>
#include <string.h>

#include "support/building.h"
#include "support/check.h"
#include "support/compiling.h"

// In `text`, a backtick stands before the place that is blamed.
struct slip {
    const char *text;
    const char *message; // or how it starts
};

#define IN_MAIN(body) "int n, *p, v[3]; char c; struct s { int x; } s; int main(void) { " body " }"

static void check_slip(struct slip slip, enum lang_severity severity) {
    const char *mark = strchr(slip.text, '`');
    struct buffer text = {0};
    buffer_printf(&text, "%.*s%s", (int)(mark - slip.text), slip.text, mark + 1);
    uint32_t line = 1;
    uint32_t column = 1;
    for (const char *at = slip.text; at < mark; at++) {
        line += *at == '\n';
        column = *at == '\n' ? 1 : column + 1;
    }

    struct lang_result result =
        compile_files(FILES("a.c", buffer_text(&text)), (struct lang_options){0});
    const struct lang_diagnostic *first = result.diagnostics;
    size_t count = result.diagnostic_count;
    count -= count > 1 && first[count - 1].severity == LANG_NOTE;
    if (count != 1 || first->severity != severity || first->line != line ||
        first->column != column || strncmp(first->message, slip.message, strlen(slip.message)) != 0)
        fail_msg("%s\nshould give only: %s\nbut gave:\n%s", slip.text, slip.message,
                 diagnostics_of(&result));
    assert_int_equal(result.program != NULL, severity == LANG_WARNING);
    lang_result_free(&result);
    buffer_free(&text);
}

static void check_slips(const struct slip *slips, size_t count, enum lang_severity severity) {
    for (size_t i = 0; i < count; i++)
        check_slip(slips[i], severity);
}

TEST(what_c_flea_lacks_is_refused_by_name) {
    static const struct slip slips[] = {
        {IN_MAIN("unsigned `long a = 1; a++;"), "'long' is not supported"},
        {IN_MAIN("n = (`float)n;"), "'float' is not supported"},
        {"`double f(void) { return 1; }", "'double' is not supported"},
        {IN_MAIN("n = `1.5;"), "'float' constants are not supported"},
        {IN_MAIN("n = `1L;"), "'long' constants are not supported"},
        {IN_MAIN("n = `65536;"), "65536 does not fit in 16 bits"},
        {"`uint32_t a;", "unknown type name 'uint32_t'; an int has 16 bits"},
        {"`int8_t a;", "unknown type name 'int8_t'; a char is never negative"},
        {"struct s { int a `: 1; };", "bit-fields are not supported"},
        {IN_MAIN("s = `(struct s){1};"), "compound literals are not supported"},
        {IN_MAIN("int a[`n];"), "an array's size must be an integer constant"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_ERROR);
}

TEST(bad_tokens_and_directives) {
    static const struct slip slips[] = {
        {IN_MAIN("n = `089;"), "invalid digit '8' in an octal constant"},
        {IN_MAIN("n = `12ab;"), "'12ab' is not a number"},
        {IN_MAIN("n = `'';"), "empty character constant"},
        {IN_MAIN("n = `'abc';"), "too many characters for an int"},
        {IN_MAIN("n = '`\\400';"), "this escape sequence does not fit"},
        {IN_MAIN("n = 2 `\u2013 1;"), "stray '\u2013' in the program; use a plain '-'"},
        {IN_MAIN("n = `@;"), "stray '@' in the program"},
        {IN_MAIN("n = `\u201Ca\u201D;"), "stray '\u201C' in the program; use a plain quote"},
        {"main() {\nputs(`\"open);\nputs(\"\"); }", "missing terminating \" character"},
        {"main() { `/* open", "this comment has no closing '*/'"},
        {"#`incude <stdio.h>", "unknown directive '#incude'; did you mean 'include'?"},
        {"#include `<stdoi.h>\nFILE *f;", "'stdoi.h' is neither a file of this build nor a "
                                          "built-in header; did you mean 'stdio.h'?"},
        {"#include `<stdio.h", "expected \"FILE\" or <FILE>"},
        {"#`if 1\n", "this conditional has no #endif"},
        {"#`endif", "#endif without #if"},
        {"#if 1\n#else\n#`else\n#endif", "#else after #else"},
        {"#if 1 `2\n#endif", "expected an operator in this condition"},
        {"#`if 1 / 0\n#endif", "division by zero in this condition"},
        {"#`error too   small", "#error too   small"},
        {"#define `1", "#define needs a macro name"},
        {"#define F(a, `a) a", "expected distinct parameter names"},
        {"#define F(a) `#b", "'#' is not followed by a macro parameter"},
        {"#define F(a) a\nint n = `F(1, 2);", "macro 'F' takes 1 argument, not 2"},
        {"#define F(a) a\nint n = `F(1;", "the arguments of macro 'F' have no closing ')'"},
        {"#define F(a) a ## +\nint n = F(`1);", "pasting makes '1+', which is not one token"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_ERROR);
}

TEST(syntax_errors) {
    static const struct slip slips[] = {
        {IN_MAIN("n = 1`\n n = 2;"), "expected ';' after the expression"},
        {IN_MAIN("int a = 1`\n return a;"), "expected ';' after the declaration"},
        {"struct s { int a; }`\nint main(void) {}", "expected ';' after the type's definition"},
        {"int main(a) int a`\n{ return a; }", "expected ';' at the end of the line"},
        {"struct s { int a` };", "expected ';' after a member"},
        {IN_MAIN("n = (1 + `);"), "expected an expression before ')'"},
        {IN_MAIN("if (n `{ n = 1; }"), "expected ')' before '{'"},
        {IN_MAIN("for (n = 0, n++`) c++;"), "expected ';' before ')'"},
        {IN_MAIN("do n++; `until (n);"), "expected 'while' before 'until'"},
        {IN_MAIN("n = 1; `else n = 2;"), "this 'else' follows no 'if'"},
        {IN_MAIN("if (n) `int a;"), "a declaration cannot be a body"},
        {IN_MAIN("int `3a;"), "expected a name before '3a'"},
        {"main() { if (1) { }`", "expected '}' at the end of the file"},
        {"main() { } `}", "this '}' closes nothing"},
        {"main() {\nint `f(void) { }", "a function cannot be defined inside another"},
        {"int f(void);\n`{ return 1; }",
         "this '{' is outside any function; if it starts one, remove the ';'"},
        {"`include <stdio.h>\nmain() {}", "a directive starts with '#'"},
        {IN_MAIN("if (n) {} `elif (c) {} else {}"),
         "'elif' is not a keyword; did you mean 'else if'?"},
        {IN_MAIN("`whlie (n) { break; }"), "'whlie' is not a keyword; did you mean 'while'?"},
        {IN_MAIN("`break;"), "'break' is not in a loop or a switch"},
        {IN_MAIN("switch (n) { default: `continue; }"), "'continue' is not in a loop"},
        {IN_MAIN("`case 1: ;"), "'case' is not in a switch"},
        {IN_MAIN("switch (n) { case 1: `case 2 - 1: ; }"), "duplicate case value 1"},
        {IN_MAIN("switch (n) { case `n: ; }"), "a case must be an integer constant"},
        {IN_MAIN("goto `out;"), "use of undeclared label 'out'"},
        {"main() {\nasm {\n  `LDA 1\n}\n}", "unknown instruction 'LDA'"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_ERROR);
}

TEST(names_and_declarations) {
    static const struct slip slips[] = {
        {IN_MAIN("int count; `cuont = 1; cuont++;"),
         "use of undeclared identifier 'cuont'; did you mean 'count'?"},
        {IN_MAIN("`retrun 0;"), "use of undeclared identifier 'retrun'; did you mean 'return'?"},
        {IN_MAIN("p = `NULL;"), "use of undeclared identifier 'NULL'; add #include <stddef.h>"},
        {IN_MAIN("n = `RAND_MAX;"),
         "use of undeclared identifier 'RAND_MAX'; add #include <stdlib.h>"},
        {"`bool a;", "unknown type name 'bool'; add #include <stdbool.h>"},
        {"`string a;", "unknown type name 'string'; C keeps text in an array of char"},
        {"const int n = 2; int a[`n];",
         "an array's size must be an integer constant; a const variable is not one"},
        {"`uint8_t a; uint8_t b;", "unknown type name 'uint8_t'; add #include <stdint.h>"},
        {"struct node { `node *next; };", "unknown type name 'node'; did you mean 'struct node'?"},
        {"main() { `prinft(\"\"); }", "undefined reference to 'prinft'; did you mean 'printf'?"},
        {IN_MAIN("int a; char `a;"), "redefinition of 'a'"},
        {"f() {} `f() {}", "redefinition of 'f'"},
        {"int a = 1; int `a = 2;", "redefinition of 'a'"},
        {"struct s { int a; }; struct `s { int a; };", "redefinition of 's'"},
        {"int f(int); char *`f(int a);",
         "conflicting types for 'f': 'char *(int)' here, but 'int (int)' before"},
        {"struct s { int a `= 1; };", "a member cannot have a first value"},
        {"struct s { int a;\nint `main(void) {}", "a function cannot be defined inside a struct"},
        {"struct s { int a, `a; };", "duplicate member 'a'"},
        {"struct s { struct s `in; };", "member 'in' has type 'struct s', whose size is not known"},
        {"struct s; union `s *p;", "'s' is not a union, but a struct"},
        {"void `a;", "'a' has type 'void', whose size is not known"},
        {"int a[`-1];", "an array's size must be at least 1"},
        {"int a`[200][200];", "this array is larger than 65535 bytes"},
        {"int f`(void)[2];", "a function cannot return 'int[2]'"},
        {"f(a) int `b; {}", "'b' is not a parameter of this function"},
        {"static `f(); main() { f(); }", "static function 'f' is used, but never defined"},
        {"int a[2] = {1, 2, `3};", "too many values for 'int[2]'"},
        {"char a[2] = `\"abc\";", "this string has 3 characters, but the array holds 2"},
        {"`_Static_assert(sizeof(int) == 4, \"wide\");", "static assertion failed: wide"},
        {"struct s { int a; `static_assert(0); };", "static assertion failed"},
        {IN_MAIN("static_assert(`n);"),
         "a static assertion's condition must be an integer constant"},
        {"static_assert(1, `2);", "expected a string before '2'"},
        {"int a[2] = `1;", "an array's values go between"},
        {"int a[2] = {`[2] = 1};", "'int[2]' has no such part"},
        {"int a; int b = `a;", "a static variable's first value must be a constant"},
        {"`main() { char a[40000], b[30000]; return *a + *b; }",
         "the variables of 'main' need more than"},
        {"char a[40000], `b[30000]; main() { *a = 1; *b = 1; }",
         "with this, the program's code and variables pass"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_ERROR);
}

TEST(type_errors) {
    static const struct slip slips[] = {
        {IN_MAIN("s.`y = 1;"), "no member named 'y' in 'struct s'"},
        {IN_MAIN("s`->x = 1;"), "'struct s' is not a pointer; did you mean '.'?"},
        {IN_MAIN("(&s)`.x = 1;"), "'struct s *' is a pointer; did you mean '->'?"},
        {IN_MAIN("n`.x = 1;"), "'.' needs a struct or union, but this is 'int'"},
        {IN_MAIN("`*n = 1;"), "'*' needs a pointer, but this is 'int'"},
        {IN_MAIN("n = `*(void *)p;"), "cannot follow a 'void *'"},
        {IN_MAIN("n`[0] = 1;"), "'[' needs an array or a pointer"},
        {IN_MAIN("`n();"), "only a function can be called"},
        {IN_MAIN("n + 0 `= 1;"), "this expression cannot be assigned to"},
        {IN_MAIN("v `= p;"), "an array cannot be assigned to"},
        {IN_MAIN("const int a = 1; a`++;"),
         "cannot assign to a value of the read-only type 'const int'"},
        {IN_MAIN("p = `&3;"), "cannot take the address"},
        {IN_MAIN("n = `s;"), "assigning 'struct s' where 'int' is needed"},
        {IN_MAIN("p = p `+ p;"), "invalid operands to '+': 'int *' and 'int *'"},
        {IN_MAIN("if (s `== s) n++;"), "invalid operands to '=='"},
        {IN_MAIN("if (`s) n++;"), "a condition must be a number or a pointer"},
        {IN_MAIN("n = `(int)s;"), "cannot cast 'struct s' to 'int'"},
        {IN_MAIN("n = `sizeof(struct t);"), "the size of 'struct t' is not known"},
        {"void f(void); main() { return `f(); }",
         "a value is needed here, but this has type 'void'"},
        {"int f(int a); main() { `f(); }", "too few arguments: expected 1, have 0"},
        {"int f(int a); main() { f(1, `2); }", "too many arguments: expected 1, have 2"},
        {"#include <stdarg.h>\nf() { va_list a; `va_start(a, a); }", "va_start needs a function"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_ERROR);
}

TEST(warnings) {
    static const struct slip slips[] = {
        {IN_MAIN("if (`n = 5) c++;"), "an assignment is used as a condition"},
        {IN_MAIN("`n == 5;"), "this expression has no effect; did you mean '='?"},
        {IN_MAIN("if (`main) c++;"), "'main' is a function, and always true"},
        {IN_MAIN("if (n)`; c++;"), "this ';' is the whole body of the 'if'"},
        {IN_MAIN("while (n)`; { n--; }"), "this ';' is the whole body of the 'while'"},
        {IN_MAIN("int `a;"), "unused variable 'a'"},
        {IN_MAIN("`a: ;"), "unused label 'a'"},
        {"static `f() {} main() {}", "unused function 'f'"},
        {IN_MAIN("int a; `a += 1;"), "variable 'a' is uninitialised"},
        {IN_MAIN("n = 60 * 60 `* 24;"), "this product does not fit in the 16 bits"},
        {"f(int a[9]) { return `sizeof a / sizeof a[0]; } main() {}",
         "this is the size of a pointer, as the array 'a' is a parameter"},
        {IN_MAIN("n = n `/ 0;"), "division by zero"},
        {IN_MAIN("n = -7 `/ n;"), "'/' is unsigned on C-FLEA"},
        {IN_MAIN("n `<<= 16;"), "a shift by 16 is outside"},
        {IN_MAIN("c = n `& 1 == 0;"), "'&' is applied after the comparison"},
        {IN_MAIN("c = 1 < n `< 3;"), "comparisons do not chain"},
        {IN_MAIN("n = c `== -1;"), "a char is never negative"},
        {IN_MAIN("n = sizeof n + n `>= 0;"), "an unsigned value is never below 0"},
        {IN_MAIN("n = &c `== \"a\";"), "this compares addresses, not text"},
        {IN_MAIN("n = p `== 1;"), "comparison between 'int *' and 'int'"},
        {IN_MAIN("`v[3] = 1;"), "this is outside the array 'v', which has 3 elements"},
        {IN_MAIN("c = `300;"), "conversion to 'char' changes the value from 300 to 44"},
        {IN_MAIN("p = `n;"), "assigning 'int' as 'int *' makes a pointer from an integer"},
        {IN_MAIN("c = `\"a\";"), "assigning 'char *' as 'char' makes an integer from a pointer"},
        {IN_MAIN("p = `&c;"), "assigning 'char *' as 'int *' mixes incompatible pointer types"},
        {IN_MAIN("n = p`->x;"), "'int *' does not point to a struct; taking 'x' at offset 0"},
        {IN_MAIN("(`*p)();"), "calling through 'int *'"},
        {IN_MAIN("`puts(\"\");"), "'puts' is not declared; add #include <stdio.h>"},
        {"f(a, b) {} main() { `f(1); }", "too few arguments: 'f' is defined with 2"},
        {"int f(int a) { if (a) return 1; `} main() {}", "'f' can reach its end without returning"},
        {"int f(void) { `return; } main() {}", "'f' should return a value"},
        {"void f(void) { return `1; } main() {}", "void function 'f' should not return a value"},
        {"char *f(void) { char a[2]; return `a; } main() {}", "returning the address of 'a'"},
        {"main() { printf(\"%s\", `1); }", "'%s' needs a 'char *', but this is 'int'"},
        {"main() { printf(`\"%d%d\", 1); }", "the format has more '%' conversions"},
        {"main() { printf(\"%%\", `1); }", "the format does not use this argument"},
        {"main() { printf(`\"%f\", 1); }", "in this format, 'float' is not supported"},
        {"n; main() { scanf(\"%d\", `n); }",
         "'%d' needs an 'int *', but this is 'int'; did you forget '&'?"},
        {"#define A 1\n#define `A 2\nmain() {}", "'A' macro redefined"},
        {"main() { /* `/* */ }", "'/*' within a comment"},
        {"main() { /* `/* */ puts(\"*/\"); }", "'/*' within a comment"},
        {"main() { /* `/* */ return '\"' + '*/'; }", "'/*' within a comment"},
        {"/* `/* */ main() {} // */", "'/*' within a comment"},
        {"/* `/* */ char */* a */p; main() {}", "'/*' within a comment"},
        {"main() { return '`\\q'; }", "unknown escape sequence '\\q'"},
    };
    check_slips(slips, COUNT_OF(slips), LANG_WARNING);
}

TEST(a_note_points_to_a_cause_that_is_elsewhere) {
    assert_contains(errors_of("cflea", "a.c", "#define SIZE 10;\nint a[SIZE];\n"),
                    "2:7: error: expected ']' before ';'\n"
                    "1:16: note: that comes from this macro\n");
    assert_string_equal(errors_of("cflea", "a.c", "\nint Main(void) { return 0; }\n"),
                        "1:1: error: the program has no function 'main' to start with\n"
                        "2:5: note: should 'Main' be 'main'?\n");
}

TEST(sound_code_gives_no_warning) {
    check_prints("enum e { A, B }; int n; volatile int port;\n"
                 "int f(enum e e) { switch (e) { case A: return 1; case B: return 2; } }\n"
                 "int g(void) { for (;;) if (n++) return 1; }\n"
                 "int h(int a) { if (a) return 1; else exit(0); }\n"
                 "int main(void) { int last, set; char *p = \"\", t[2], *q = t; (void)n; port;"
                 "for (int i = 0; i < 2; i++) { if (i) n = last; last = i; }"
                 "while (*q++ = *p++); if ((n = 1)) sscanf(\"1\", \"%d\", &set); q = &t[2];"
                 "show(f(A) + g() + h(set) + ((n & 1) == 0)); }",
                 "4 ");
}

TEST(all_the_errors_of_a_file_come_in_one_pass) {
    assert_string_equal(
        errors_of("cflea", "a.c",
                  "int f(int a) {\n"
                  "    int b = a\n"
                  "    while (b < ) { c = 1; }\n"
                  "    return g(1 2);\n"
                  "}\n"
                  "long d;\n"
                  "int main(void) { return f(); }\n"),
        "2:14: error: expected ';' after the declaration\n"
        "3:16: error: expected an expression before ')'\n"
        "3:20: error: use of undeclared identifier 'c'\n"
        "4:16: error: expected ')' before '2'\n"
        "6:1: error: 'long' is not supported: an int has 16 bits, and <longmath.h> has 32\n"
        "7:25: error: too few arguments: expected 1, have 0\n"
        "1:5: note: 'f' is declared here\n");
}

// As an editor builds a file that is half typed.
TEST(a_missing_word_or_ending_gives_few_errors) {
    enum {
        MOST_ERRORS = 12
    };
    static const char whole[] =
        "#define TWICE(x) (2 * (x))\ntypedef struct node { int v[2]; struct node *next; } Node;\n"
        "enum { A = 1, B }; Node all[] = {{{1, 2}, all}, [1].v = {B}}; char s[] = \"a\";\n"
        "old(a, f) int (*f)(); { asm {\n LD 2,S\n} return (*f)(a); }\n"
        "Node first(const Node *p, ...) { return p ? *p : all[sizeof(int) - 1]; }\n"
        "int main(void) {\nfor (int i = 0; i < B; i++)\nswitch (i) { case A: break; default: goto "
        "end; }\n"
        "do { Node n = first(all); s[0] += (char)TWICE(n.next->v[1]); } while (!*s);\n"
        "end: if (*s) return old(1, main); else return 0;\n}\n";
    program_release(must_build("cflea", "a.c", whole));
    for (const char *word = whole, *end; *word; word = end) {
        for (end = word + 1; isalnum(*word) && isalnum(*end);)
            end++;
        for (int cut = 0; cut < 2 && !isspace(*word); cut++) {
            struct buffer text = {0};
            buffer_printf(&text, "%.*s%s", (int)(word - whole), whole, cut ? "" : end);
            struct lang_result result =
                compile_files(FILES("a.c", buffer_text(&text)), (struct lang_options){0});
            if (result.diagnostic_count > MOST_ERRORS ||
                (!result.program && !result.diagnostic_count))
                fail_msg("%s\ngave:\n%s", buffer_text(&text), diagnostics_of(&result));
            lang_result_free(&result);
            buffer_free(&text);
        }
    }
}

// Builds `start`, `opening` and `closing` each `count` times around `middle`, and `end`. Each
// `opening` is a format, given its number and then the next one twice. NULL expects no diagnostic.
static void check_repeated(const char *const parts[5], int count, const char *expected) {
    struct buffer text = {0};
    buffer_append_text(&text, parts[0]);
    for (int i = 0; i < count; i++)
        buffer_printf(&text, parts[1], i, i + 1, i + 1);
    buffer_append_text(&text, parts[2]);
    for (int i = 0; i < count; i++)
        buffer_append_text(&text, parts[3]);
    buffer_append_text(&text, parts[4]);
    struct lang_result result =
        compile_files(FILES("a.c", buffer_text(&text)), (struct lang_options){0});
    if (result.diagnostic_count != (expected != NULL))
        fail_msg("%s%s gave:\n%s", parts[0], parts[1], diagnostics_of(&result));
    assert_contains(diagnostics_of(&result), expected ? expected : "");
    lang_result_free(&result);
    buffer_free(&text);
}

TEST(limits) {
    static const char nested[] = "nested more than 256 deep";
    static const struct {
        const char *parts[5];
        int allowed;
        const char *message; // at 5000
    } cases[] = {
        {{"n; main() { return ", "(", "n", ")", "; }"}, 250, nested},
        {{"n; main() { return ", "-~", "n", "", "; }"}, 120, nested},
        {{"n; main() { ", "n = ", "1", "", "; }"}, 250, nested},
        {{"n; main() { return ", "n ? 1 : ", "2", "", "; }"}, 250, nested},
        {{"main() ", "{", "", "}", ""}, 250, nested},
        {{"n; main() { ", "while (n) ", "n--;", "", "}"}, 250, nested},
        {{"int ", "(", "n", ")", "; main() {}"}, 250, nested},
        {{"int n = ", "{", "1", "}", "; main() {}"}, 250, nested},
        {{"", "struct { ", "int n;", "} s;", "main() {}"}, 250, nested},
        {{"", "#if 1\n", "main() {}\n", "#endif\n", ""}, 250, nested},
        {{"#if ", "(", "1", ")", "\nmain() {}\n#endif"}, 250, nested},
        {{"n; main() { return n", " ^ n", "", "", "; }"}, 990, "more than 1000 operators deep"},
        {{"int n", "[1]", "", "", "; main() {}"}, 250, "more than 256 parts"},
        {{"", "#define M%d M%d\n", "int M0;", "", "main() {}"},
         190,
         "macros are nested more than 200 deep"},
        {{"#define F(x) x\nint ", "F(", "n", ")", "; main() {}"},
         190,
         "macros expand to more than 500000 tokens"},
        {{"", "#include <assert.h>\n", "", "", "main() {}"},
         1000,
         "more than 1000 files are included"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        check_repeated(cases[i].parts, cases[i].allowed, NULL);
        check_repeated(cases[i].parts, 5000, cases[i].message);
    }
    check_repeated((const char *[]){"", "#define M%d M%d M%d\n", "#define M40\nM0", "", ""}, 40,
                   "macros expand to more than 500000 tokens");
    assert_string_equal(errors_of("cflea", "a.c", "#include \"a.c\"\n"),
                        "1:10: error: #include is nested more than 32 deep\n");
}

TEST(long_chains_are_not_nesting) {
    check_repeated((const char *[]){"n; main() { ", "if (n == %d) n++; else\n", ";", "", "}"}, 2000,
                   NULL);
    check_repeated((const char *[]){"n; main() { switch (n) { ", "case %d:", "n++;", "", "}}"},
                   2000, NULL);
    check_repeated((const char *[]){"", "struct s%d { struct s%d *next; };", "struct s0 s;", "",
                                    "main() { s.next = 0; }"},
                   2000, NULL);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_c_flea_lacks_is_refused_by_name),
        cmocka_unit_test(bad_tokens_and_directives),
        cmocka_unit_test(syntax_errors),
        cmocka_unit_test(names_and_declarations),
        cmocka_unit_test(type_errors),
        cmocka_unit_test(warnings),
        cmocka_unit_test(a_note_points_to_a_cause_that_is_elsewhere),
        cmocka_unit_test(sound_code_gives_no_warning),
        cmocka_unit_test(all_the_errors_of_a_file_come_in_one_pass),
        cmocka_unit_test(a_missing_word_or_ending_gives_few_errors),
        cmocka_unit_test(limits),
        cmocka_unit_test(long_chains_are_not_nesting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
