// What all languages share: limits, diagnostics, names, the assembler and telling machines apart.
#include <glob.h>
#include <string.h>

#include "bytes/utf8.h"
#include "lang/assembler.h"
#include "lang/driver.h"
#include "support/building.h"
#include "support/check.h"

static void spin(struct build *build, void *context) {
    (void)context;
    for (;;)
        build_tick(build);
}

static void hoard(struct build *build, void *context) {
    (void)context;
    for (;;)
        build_alloc(build, 1000);
}

static void babble(struct build *build, void *context) {
    (void)context;
    for (;;)
        build_list(build, "%1000s", "");
}

TEST(a_build_is_abandoned_at_its_limits) {
    struct lang_result result =
        build_run(NULL, &(struct lang_options){.time_limit_ms = 1}, spin, NULL);
    assert_string_equal(diagnostics_of(&result),
                        "0:0: error: the build passed its time limit of 1 ms\n");
    lang_result_free(&result);

    struct lang_options small = {.listing = true, .memory_limit = 64 << 10};
    for (int i = 0; i < 2; i++) {
        result = build_run(NULL, &small, i ? hoard : babble, NULL);
        assert_string_equal(diagnostics_of(&result),
                            "0:0: error: the build passed its memory limit of 64 KiB\n");
        lang_result_free(&result);
    }
}

static struct buffer repeated(const char *line, int count) {
    struct buffer text = {0};
    for (int i = 0; i < count; i++)
        buffer_append_text(&text, line);
    return text;
}

TEST(diagnostics_are_bounded_and_warnings_leave_room_for_errors) {
    struct buffer text = repeated("JMP +1\n", 200);
    buffer_append_text(&text, "oops\n");
    assert_contains(errors_of("uvm", "a.asm", buffer_text(&text)), "201:1: error: unknown");
    buffer_free(&text);

    text = repeated("oops\n", 200);
    struct lang_result result = build_text("uvm", "a.asm", buffer_text(&text));
    assert_int_equal(result.diagnostic_count, LANG_MAX_DIAGNOSTICS);
    assert_contains(diagnostics_of(&result), "100:1: error: too many errors");
    lang_result_free(&result);
    buffer_free(&text);
}

TEST(a_diagnostic_counts_characters_and_is_safe_to_show) {
    struct lang_result result = build_text("uvm", "\xFF.asm", ":data STZ \"\xC3\xA9\"\t\x1B[2J\n");
    const struct lang_diagnostic *error = &result.diagnostics[0];
    assert_string_equal(error->file, "\xEF\xBF\xBD.asm");
    assert_int_equal(error->column, 15);
    assert_string_equal(error->message,
                        "expected the end of the line, not the control character 0x1B");
    assert_string_equal(error->excerpt, ":data STZ \"\xC3\xA9\"\t?[2J");
    lang_result_free(&result);

    struct buffer text = repeated("\xE2\x82\xAC", 5000);
    result = build_text("uvm", "a.asm", buffer_text(&text));
    size_t size = strlen(result.diagnostics[0].excerpt);
    assert_in_range(size, 1, 1010);
    assert_int_equal(utf8_valid_size(result.diagnostics[0].excerpt, size), size);
    lang_result_free(&result);
    buffer_free(&text);
}

static const char *nearest(const char *unknown) {
    static const char *const known[] = {"count", "counter", "x", "total"};
    struct spelling spelling = {span_of(unknown)};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        spelling_consider(&spelling, span_of(known[i]));
    return spelling.best.start;
}

TEST(a_likely_spelling_is_near) {
    assert_string_equal(nearest("cuont"), "count");
    assert_string_equal(nearest("countr"), "count");
    assert_string_equal(nearest("conter"), "counter");
    assert_string_equal(nearest("TOTAL"), "total");
    assert_string_equal(nearest("X"), "x");
    assert_null(nearest("y"));
    assert_null(nearest("result"));
}

static void fill_table(struct build *build, void *context) {
    struct names names = {.ignores_case = true};
    for (int i = 0; i < 1000; i++)
        names_put(build, &names, span_of(build_format(build, "name%d", i)), context);
    names_put(build, &names, span_of("NAME7"), NULL);
    for (int i = 0; i < 2000; i++)
        *(int *)context += names_get(&names, span_of(build_format(build, "Name%d", i))) != NULL;
}

TEST(a_table_of_names_grows_and_forgets) {
    int found = 0;
    struct lang_result result = build_run(NULL, NULL, fill_table, &found);
    assert_int_equal(found, 999);
    lang_result_free(&result);
}

// A dialect with `name:`, `name=other+N`, `*N` for N bytes, and `>name`: a jump of one byte that
// reaches 4 either way, or else of three.
static void toy_line(struct assembler *as) {
    int64_t number = 0;
    if (assembler_accept(as, '*')) {
        for (assembler_number(as, &number); number > 0; number--)
            assembler_byte(as, 0);
    } else if (assembler_accept(as, '>')) {
        const struct assembler_symbol *target = assembler_lookup(as, assembler_name(as));
        int64_t distance = target ? target->value - as->address : 0;
        assembler_be(as, 0, assembler_widen(as, distance < -4 || distance > 4) ? 3 : 1);
    } else {
        struct span name = assembler_name(as);
        if (!assembler_accept(as, '=')) {
            assembler_label(as, name);
            return;
        }
        const struct assembler_symbol *other = assembler_lookup(as, assembler_name(as));
        assembler_number(as, &number);
        assembler_define(as, name, (other ? other->value : 0) + number);
    }
}

static void assemble_toy(struct build *build, void *text) {
    build_add_library(build, "toy", text);
    struct assembler *as = assemble_sources(build, &(struct dialect){.assemble_line = toy_line});
    build_report(build, LANG_NOTE, NULL, "%u bytes", as->address);
}

static const char *toy(const char *text) {
    struct lang_result result = build_run(isa_find("uvm"), NULL, assemble_toy, (void *)text);
    const char *diagnostics = diagnostics_of(&result);
    lang_result_free(&result);
    return diagnostics;
}

TEST(jumps_widen_only_as_far_as_they_must) {
    assert_string_equal(toy(">a\n*3\na:\n"), "0:0: note: 4 bytes\n");
    assert_string_equal(toy(">a\n>b\n*2\na:\n*9\nb:\n"), "0:0: note: 17 bytes\n");

    // The growth of the first four must not make the fifth look long.
    assert_string_equal(toy(">z\n>z\n>z\n>z\n>a\na:\n*9\nz:\n"), "0:0: note: 22 bytes\n");
}

TEST(names_settle_or_are_reported) {
    assert_string_equal(toy("a=b+1\nb=c+1\nc:\n"), "0:0: note: 0 bytes\n");
    assert_contains(toy("a=b+0\nb=a+0\n"), "1:1: error: 'a' depends on itself");
    assert_contains(toy("a=a+1\n"), "1:1: error: 'a' depends on itself");
    assert_contains(toy("a:\na:\n"), "2:1: error: 'a' is already defined, at toy:1");
    assert_contains(toy("*0x100000000\n"), "1:4: error: this number needs more than 32 bits");
    assert_contains(toy("*0b12\n"), "1:5: error: '2' is not a binary digit");
}

static const char *guess(const char *name, const char *text) {
    static struct buffer names;
    const struct isa *machines[8];
    struct lang_file file = {name, (const uint8_t *)text, strlen(text)};
    int count = lang_guess(&file, 1, machines, COUNT_OF(machines));
    buffer_truncate(&names, 0);
    for (int i = 0; i < count; i++)
        buffer_printf(&names, "%s%s", i ? " " : "", machines[i]->name);
    return buffer_text(&names);
}

TEST(a_file_tells_its_machine_where_it_can) {
    assert_string_equal(guess("A.HEX", ""), "cflea");
    assert_string_equal(guess("a.Exe", ""), "cm");
    assert_string_equal(guess("a.bin", "x"), "cflea cm uvm uvm2 nibble ladder");
    assert_string_equal(guess("a.txt", "x"), "");
    assert_string_equal(guess("a.asm", "HLT 0\n"), "uvm");
    assert_string_equal(guess("a.asm", "HLT R0, 0\n"), "uvm2");
    assert_string_equal(guess("a.asm", "LDI R1, 0x11\nHLT 0\n"), "uvm uvm2");
    assert_contains(errors_of("uvm", "a.asm", "BIT R1, OR, R2\n"),
                    "note: this file looks as if it is for uvm2, not uvm");
}

TEST(a_compilers_assembly_tells_its_machine) {
    glob_t found;
    assert_int_equal(glob(RECORDED "/cflea/*/*.asm", 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct buffer text = read_file("%s", found.gl_pathv[i]);
        assert_string_equal(guess(found.gl_pathv[i], buffer_text(&text)), "cflea");
        buffer_free(&text);
    }
    globfree(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_build_is_abandoned_at_its_limits),
        cmocka_unit_test(diagnostics_are_bounded_and_warnings_leave_room_for_errors),
        cmocka_unit_test(a_diagnostic_counts_characters_and_is_safe_to_show),
        cmocka_unit_test(a_likely_spelling_is_near),
        cmocka_unit_test(a_table_of_names_grows_and_forgets),
        cmocka_unit_test(jumps_widen_only_as_far_as_they_must),
        cmocka_unit_test(names_settle_or_are_reported),
        cmocka_unit_test(a_file_tells_its_machine_where_it_can),
        cmocka_unit_test(a_compilers_assembly_tells_its_machine),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
