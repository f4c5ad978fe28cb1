// The library that C programs are linked with.
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "lang/c/files.h"
#include "support/check.h"
#include "support/compiling.h"

static void check_reads(const char *body, const char *input, const char *output) {
    struct buffer text = {0};
    buffer_printf(&text, "#include <cflea.h>\nint main(void) { %s }", body);
    check_files_print(FILES("a.c", buffer_text(&text)), input, output);
    buffer_free(&text);
}

TEST(every_declared_function_is_defined) {
    struct buffer includes = {0};
    struct buffer names = {0};
    for (const struct library_file *file = c_library_files; file->name; file++) {
        if (!c_has_extension(file->name, ".h"))
            continue;
        buffer_printf(&includes, "#include <%s>\n", file->name);
        for (const char *line = file->text; *line; line = strchr(line, '\n') + 1) {
            const char *end = line + strcspn(line, "(\n");
            const char *start = end;
            while (start > line && (isalnum(start[-1]) || start[-1] == '_'))
                start--;
            if (isalpha(*line) && *end == '(' && start < end)
                buffer_printf(&names, "%.*s, ", (int)(end - start), start);
        }
    }
    assert_contains(buffer_text(&names), "longjmp");
    buffer_printf(&includes, "void *all[] = {%s}; int main(void) { return !*all; }",
                  buffer_text(&names));
    check_files_print(FILES("a.c", buffer_text(&includes)), "", "");
    buffer_free(&includes);
    buffer_free(&names);
}

TEST(printf_formats_numbers_as_the_hosts_does) {
    static const char *const formats[] = {
        "%d",  "%i",   "%u",   "%x",    "%X",     "%o",  "%7d",   "%-7d|", "%07d",   "%+d",   "% d",
        "%2d", "%.4d", "%.0d", "%8.3d", "%-08u|", "%#x", "%#06X", "%#o",   "%08.3x", "%+05d",
    };
    static const int values[] = {0, 7, -42, 32767, -32768};
    struct buffer body = {0};
    struct buffer expected = {0};
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        for (size_t j = 0; j < COUNT_OF(values); j++) {
            buffer_printf(&body, "printf(\"%s\\n\", %d);\n", formats[i], values[j]);
            buffer_printf(&expected, formats[i],
                          strpbrk(formats[i], "di") ? values[j] : (uint16_t)values[j]);
            buffer_append_text(&expected, "\n");
        }
    }
    check_reads(buffer_text(&body), "", buffer_text(&expected));
    buffer_free(&body);
    buffer_free(&expected);
}

TEST(printf_and_its_kin) {
    check_main_prints(
        "show(printf(\"%c|%3c|%-4s|%4.2s|%*d|%*d|%.*s|%%|%b|%p|%s|\", 'a', 'b', \"c\", \"def\","
        "3, 1, -3, 2, 1, \"gh\", 5, (void *)255, (char *)0));",
        "a|  b|c   |  de|  1|2  |g|%|101|0xff|(null)|44 ");
    check_main_prints(
        "char t[8]; show(sprintf(t, \"%d\", 12)); fputs(t, stdout);"
        "show(snprintf(t, 4, \"%s\", \"abcdef\")); puts(t); show(snprintf(NULL, 0, \"xy\"));"
        "fprintf(stderr, \"%u\", 3); putc('!', stdout);",
        "2 126 abc\n2 3!");
    check_prints("void say(const char *format, ...) { va_list list; va_start(list, format);"
                 "vprintf(format, list); } int main(void) { say(\"%s%d\", \"n\", 1); }",
                 "n1");
}

TEST(characters_and_lines_are_read) {
    check_reads(
        "int c; while ((c = getchar()) != EOF) putchar(c + 1); printf(\"%d\", feof(stdin));",
        "a\xFE",
        "b\xFF"
        "1");
    check_reads("char t[4]; while (fgets(t, sizeof t, stdin)) printf(\"[%s]\", t);", "abcd\n\nx",
                "[abc][d\n][\n][x]");
    check_reads("char t[9]; ungetc('>', stdin); puts(gets(t)); printf(\"%d %s \", getstr(t, 8), t);"
                "int a = getch(), b = chkch(); printf(\"%d %d %d %d\", a, b, chkch(), chkchr());",
                "one\ntwo\n\rz", ">one\n3 two 10 122 0 -1");
}

TEST(scanf_and_its_kin) {
    check_reads("int a, b; char w[9], c; int n = scanf(\"%d,%x %3s%c\", &a, &b, w, &c);"
                "printf(\"%d %d %d %s %c %c \", n, a, b, w, c, getchar());"
                "printf(\"%d \", scanf(\"%d\", &a)); getchar(); printf(\"%d\", scanf(\"%d\", &a));",
                " -12,0x1F\nwords ?\n", "4 -12 31 wor d s 0 -1");
    check_main_prints("int a, b, c; char t[9], u[9];"
                      "show(sscanf(\"010 0x10 5 123% ab-]c d\", \"%i %i %*d %2d%*d%% %[]a-c-] "
                      "%[^\\n]\", &a, &b, &c, t, u));"
                      "show(a); show(b); show(c); printf(\"%s %s\", t, u);",
                      "5 8 16 12 ab-]c d");
}

TEST(character_classes_match_the_hosts) {
    static const struct {
        const char *name;
        int (*host)(int);
    } classes[] = {
        {"isalnum", isalnum}, {"isalpha", isalpha}, {"isblank", isblank}, {"iscntrl", iscntrl},
        {"isdigit", isdigit}, {"isgraph", isgraph}, {"islower", islower}, {"isprint", isprint},
        {"ispunct", ispunct}, {"isspace", isspace}, {"isupper", isupper}, {"isxdigit", isxdigit},
        {"isascii", isascii}, {"toupper", toupper}, {"tolower", tolower},
    };
    struct buffer body = {0};
    struct buffer expected = {0};
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        buffer_printf(&body, "for (int c = EOF; c < 256; c++) printf(\"%%d \", %s(c));",
                      classes[i].name);
        for (int c = EOF; c <= UINT8_MAX; c++)
            buffer_printf(&expected, "%d ",
                          *classes[i].name == 'i' ? classes[i].host(c) != 0 : classes[i].host(c));
    }
    check_reads(buffer_text(&body), "", buffer_text(&expected));
    buffer_free(&body);
    buffer_free(&expected);
}

TEST(strings) {
    check_main_prints(
        "char t[16]; puts(strncat(strcat(strcpy(t, \"ab\"), \"cd\"), \"efg\", 2)); show(strlen(t));"
        "strncpy(t, \"x\", 3); show(t[2]); show(t[3]); strncpy(t, \"wxyz\", 3); puts(t);"
        "puts(strrev(strupr(strdup(t)))); puts(strlwr(strcpy(t, \"A[Z\")));",
        "abcdef\n6 0 100 wxydef\nFEDYXW\na[z\n");
    check_main_prints("show(strcmp(\"a\", \"a\")); show(strcmp(\"a\", \"ab\") < 0); "
                      "show(strcmp(\"\\xff\", \"a\") > 0);"
                      "show(strncmp(\"abc\", \"abd\", 2)); show(strncmp(\"abc\", \"abd\", 9)); "
                      "show(strbeg(\"abc\", \"ab\"));",
                      "0 1 1 0 -1 1 ");
    check_main_prints("char b[9]; concat(b, \"1\", \"\", \"aFg\"); show(atox(b));"
                      "show(stpcpy(b + 4, \"xy\") - b); putstr(strset(b, '-'));",
                      "431 6 ------");
    check_prints("int concat(int a, int b) { return a * 10 + b; }"
                 "int main(void) { show(concat(1, 2)); }",
                 "12 ");
    check_main_prints(
        "const char *s = \"banana\"; show(strchr(s, 'n') - s); show(strrchr(s, 'n') - s);"
        "show(strchr(s, 0) - s); show(strchr(s, 'x')); show(strrchr(s, 'x')); show(strstr(s, "
        "\"nan\") - s);"
        "show(strstr(s, \"nab\")); show(strspn(s, \"ab\")); show(strcspn(s, \"x\")); "
        "puts(strpbrk(s, \"xn\"));"
        "char t[] = \",a,,bc \"; for (s = strtok(t, \", \"); s; s = strtok(NULL, \", \")) puts(s);",
        "2 4 6 0 0 2 0 2 6 nana\na\nbc\n");
}

TEST(memory) {
    check_main_prints(
        "char t[] = \"abcdef\"; memmove(t + 1, t, 3); puts(t); memmove(t, t + 2, 3); puts(t);"
        "puts(memcpy(memset(t, '-', 4), \"x\", 1)); show(memcmp(\"a\\0b\", \"a\\0c\", 3));"
        "show((char *)memchr(t, 'f', 6) - t); show(memchr(t, 'f', 5));",
        "aabcef\nbcecef\nx---ef\n-1 5 0 ");
}

TEST(numbers_and_sorting) {
    check_prints(
        "int order(const void *a, const void *b) { return *(const int *)a - *(const int *)b; }"
        "int main(void) { char t[17]; int v[50], wrong = 0, absent = -1;"
        "show(atoi(\" -123x\")); show(abs(-4)); show(min(-1, 2)); show(max(-1, 2));"
        "printf(\"%s \", itoa(-32768, t, 10)); printf(\"%s \", itoa(-1, t, 16));"
        "srand(7); for (int i = 0; i < 50; i++) v[i] = rand(); srand(7); show(v[0] == rand() && "
        "v[0] != v[1]);"
        "qsort(v, 50, sizeof *v, order);"
        "for (int i = 0; i < 50; i++) wrong += (i && v[i - 1] > v[i]) || bsearch(v + i, v, 50, 2, "
        "order) != v + i;"
        "show(wrong); show(bsearch(&absent, v, 50, 2, order)); }",
        "-123 4 -1 2 -32768 ffff 1 0 0 ");
}

TEST(the_heap_keeps_its_blocks_apart_and_takes_them_all_back) {
    check_main_prints("static char *blocks[16]; static int sizes[16]; int spoiled = 0;"
                      "char *first = malloc(1); free(first);"
                      "for (int round = 0; round < 1500; round++) { int i = rand() % 16;"
                      "  for (int j = 0; j < sizes[i]; j++) spoiled += blocks[i][j] != i;"
                      "  int size = rand() % 40;"
                      "  if (round % 3) { free(blocks[i]); blocks[i] = calloc(size, 1); spoiled += "
                      "size && blocks[i][size - 1]; }"
                      "  else { blocks[i] = realloc(blocks[i], size); spoiled += size && sizes[i] "
                      "&& *blocks[i] != i; }"
                      "  memset(blocks[i], i, sizes[i] = size); }"
                      "for (int i = 0; i < 16; i++) free(blocks[i]);"
                      "show(spoiled); show(malloc(50000) == first);",
                      "0 1 ");
}

TEST(a_full_heap_gives_null) {
    check_main_prints(
        "show(malloc(65535)); show(calloc(256, 256)); int n = 0; while (malloc(1000)) n++;"
        "while (malloc(1)) continue; show(n > 55);",
        "0 0 1 ");
}

TEST(long_arithmetic_matches_the_hosts) {
    static const uint32_t values[] = {1, 10, 0xFFFF, 0x10000, 123456789, 0x80000001, 0xFFFFFFFF};
    struct buffer body = {0};
    struct buffer expected = {0};
    buffer_append_text(&body, "char a[LSIZE], b[LSIZE], r[LSIZE], t[33]; const char *values[] = {");
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        buffer_printf(&body, "\"%x\", ", values[i]);
        for (size_t j = 0; j < COUNT_OF(values); j++) {
            uint32_t a = values[i];
            uint32_t b = values[j];
            buffer_printf(&expected, "%d %X %d %X 0 %X 0 %X %d %X %d %X %u %d\n",
                          a + b<a, a + b, a<b, a - b, a * b, a / b, a>> 31, a << 1, a & 1, a >> 1,
                          a % b, (a > b) - (a < b));
        }
    }
    buffer_append_text(
        &body,
        "};\n#define TRY(x) longcpy(r, a); printf(\"%d %s \", (x), ltoa(r, t, 16))\n"
        "for (int i = 0; i < 49; i++) { atol(values[i / 7], a, 16); atol(values[i % 7], b, 16);"
        "TRY(longadd(r, b)); TRY(longsub(r, b)); TRY((longmul(r, b), 0)); TRY((longdiv(r, b), 0));"
        "TRY(longshl(r)); TRY(longshr(r)); longcpy(r, a); longdiv(r, b);"
        "printf(\"%s %d\\n\", ltoa(Longreg, t, 10), longcmp(a, b)); }");
    check_reads(buffer_text(&body), "", buffer_text(&expected));
    buffer_free(&body);
    buffer_free(&expected);
}

TEST(long_jumps) {
    check_prints("#include <setjmp.h>\njmp_buf place; void deep(int n) { if (n) deep(n - 1); "
                 "longjmp(place, 0); }"
                 "int main(void) { int kept = 4, result = setjmp(place); show(result); if "
                 "(!result) deep(5); show(kept); }",
                 "0 1 4 ");
}

TEST(assertions) {
    check_prints("#include <assert.h>\nint main(void) { assert(1); assert(2 < 1); puts(\"on\"); }",
                 "test.c:4: assertion failed: 2 < 1\n");
    check_prints("#define NDEBUG\n#include <assert.h>\nint main(void) { assert(0); puts(\"on\"); }",
                 "on\n");
}

TEST(ports_and_time) {
    const struct program *program =
        must_compile(FILES("a.c", "main() { outp1(inp2() + 1); delay(7); out(3, in(40) + 2); }"),
                     (struct lang_options){0});
    struct rig *rig = rig_create(program->isa);
    rig_load(rig, program);
    uint8_t *ports = rig->spaces[isa_find_space(rig->isa, &rig->state.cpu, "ports")];
    ports[2] = 10;
    ports[40] = 20;
    assert_int_equal(rig_run(rig, 1000), ISA_HALT);
    assert_int_equal(ports[1], 11);
    assert_int_equal(ports[3], 22);
    rig_destroy(rig);
    program_release(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_declared_function_is_defined),
        cmocka_unit_test(printf_formats_numbers_as_the_hosts_does),
        cmocka_unit_test(printf_and_its_kin),
        cmocka_unit_test(characters_and_lines_are_read),
        cmocka_unit_test(scanf_and_its_kin),
        cmocka_unit_test(character_classes_match_the_hosts),
        cmocka_unit_test(strings),
        cmocka_unit_test(memory),
        cmocka_unit_test(numbers_and_sorting),
        cmocka_unit_test(the_heap_keeps_its_blocks_apart_and_takes_them_all_back),
        cmocka_unit_test(a_full_heap_gives_null),
        cmocka_unit_test(long_arithmetic_matches_the_hosts),
        cmocka_unit_test(long_jumps),
        cmocka_unit_test(assertions),
        cmocka_unit_test(ports_and_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
