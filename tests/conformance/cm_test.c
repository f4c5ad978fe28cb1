// Cm against Michel de Champlain's own VM, and the programs and listings of his course.
#include <ctype.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "isa/cm/cm.h"
#include "support/machines.h"

static void check_output(struct rig *rig, const char *expected) {
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_string_equal(buffer_text(&rig->output), expected);
}

// Gives each NAME.exe of the folder to `check`, as the path without its extension.
static void each_image(const char *folder, size_t count, void (*check)(const char *stem)) {
    char pattern[256];
    snprintf(pattern, sizeof pattern, "%s/*.exe", folder);
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    assert_int_equal(found.gl_pathc, count);
    while (count-- > 0) {
        *strrchr(found.gl_pathv[count], '.') = 0;
        check(found.gl_pathv[count]);
    }
    globfree(&found);
}

static const struct program *build_path(const char *stem, const char *extension) {
    char path[300];
    snprintf(path, sizeof path, "%s%s", stem, extension);
    return must_build_file("cm", path);
}

static void check_run(const char *stem) {
    struct rig *rig = start_program(build_path(stem, ".exe"));
    struct buffer expected = read_file("%s.out", stem);
    check_output(rig, buffer_text(&expected));
    buffer_free(&expected);
    rig_destroy(rig);
}

TEST(probes) {
    each_image(RECORDED "/cm/probes", 20, check_run);
}

// What Mote does where the original crashes, hangs or is undefined.
static const struct quirk {
    const char *name;
    const char *fault; // NULL: it halts
    const char *text;  // the output, or a part of the fault's message
} quirks[] = {
    {"shift33", NULL, "2\n"},
    {"locals_stale", NULL, "0\n"},
    {"big_frame", NULL, "1\n0\n"},
    {"ret_value", "bad_return", "exit"},
    {"exit_dirty", NULL, "1\n"},
    {"rem_zero", "division_by_zero", "zero"},
    {"div_overflow", NULL, "-2147483648\n"},
    {"reserved_05", "illegal_opcode", "0x05"},
    {"reserved_20", "illegal_opcode", "0x20"},
    {"reserved_b5", "illegal_opcode", "0xB5"},
    {"brf_i16", "illegal_opcode", "0xE4"},
    {"calls_i8", "illegal_opcode", "0xE6"},
    {"call_f4", "illegal_opcode", "0xF4"},
    {"enter_f5", "illegal_opcode", "0xF5"},
    {"noframe_sum", NULL, "45\n"},
    {"noframe_alias", NULL, "77\n3\n"},
    {"stack_33", NULL, "33\n"},
    {"stack_40", NULL, "40\n"},
};

TEST(quirks_of_the_original) {
    struct buffer table = read_file(RECORDED "/cm/probes/QUIRKS.tsv");
    char *rows = strchr((char *)table.data, '\n') + 1;
    for (const struct quirk *quirk = quirks; quirk < quirks + COUNT_OF(quirks); quirk++) {
        char *row = strsep(&rows, "\n");
        assert_string_equal(strsep(&row, "\t"), quirk->name);
        struct buffer code = from_hex(strsep(&row, "\t"));
        struct rig *rig = rig_create(&cm_isa);
        memcpy(rig->spaces[CM_MEMORY], code.data, code.size);
        if (quirk->fault)
            check_fault(rig, quirk->fault, quirk->text);
        else
            check_output(rig, quirk->text);
        rig_destroy(rig);
        buffer_free(&code);
    }
    assert_string_equal(rows, "");
    buffer_free(&table);
}

// Releases the program and frees the bytes.
static void check_image(const struct program *program, const char *format, struct buffer expected) {
    struct buffer image = {0};
    assert_null(lang_write_image(program, format, &image));
    assert_int_equal(image.size, expected.size);
    assert_memory_equal(image.data, expected.data, image.size);
    buffer_free(&image);
    buffer_free(&expected);
    program_release(program);
}

static void check_course_program(const char *stem) {
    check_run(stem);
    check_image(build_path(stem, ".asm"), ".exe", read_file("%s.exe", stem));
    struct rig *rig = start_program(build_path(stem, ".exe"));
    check_call_stacks(rig);
    rig_destroy(rig);
}

TEST(course_programs) {
    char folder[200];
    snprintf(folder, sizeof folder, "%s/cm/programs", public_vectors());
    each_image(folder, 16, check_course_program);
}

// The handouts' comments start in varying columns, and their lines end in varying blanks.
static void check_listing(const char *actual, char *expected) {
    enum {
        FIXED_COLUMNS = 56
    };
    for (char *line; (line = strsep(&expected, "\n")) && expected;) {
        if (!isdigit((uint8_t)*line))
            continue;
        size_t length = strlen(line);
        while (isspace((uint8_t)line[length - 1]))
            line[--length] = 0;
        char *comment = strchr(line, ';');
        if (comment && comment - line > FIXED_COLUMNS) {
            assert_contains(actual, comment);
            line[FIXED_COLUMNS] = 0;
        }
        actual = strstr(actual, line);
        if (!actual) {
            fail_msg("the listing lacks '%s'", line);
            return;
        }
    }
}

TEST(course_sources_and_listings) {
    static const char *const names[] = {"TS3",    "rela01",        "rela02",
                                        "rela03", "TestImmediate", "TestInherentMnemonics"};
    const char *folder = public_vectors();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer source = read_file("%s/cm/asm/%s.asm", folder, names[i]);
        struct lang_result result = build_text("cm", "a.asm", buffer_text(&source));
        assert_string_equal(diagnostics_of(&result), "");
        check_image(program_retain(result.program), ".bin",
                    read_file("%s/cm/asm/%s.bin", folder, names[i]));
        // The first has no listing.
        if (i > 0) {
            struct buffer listing = read_file("%s/cm/asm/%s.lst", folder, names[i]);
            check_listing(result.listing, (char *)listing.data);
            buffer_free(&listing);
        }
        lang_result_free(&result);
        buffer_free(&source);
    }
}

static const char *words_for(const char *error) {
    static const char *const words[][2] = {{"undefined-label", "unknown name"},
                                           {"out-of-range", "must be from"},
                                           {"label-required", "takes a label"},
                                           {"duplicate-label", "already defined"}};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strcmp(error, words[i][0]) == 0)
            return words[i][1];
    return error;
}

TEST(course_errors) {
    const char *folder = public_vectors();
    struct buffer source = read_file("%s/cm/asm/relaErrors.asm", folder);
    struct buffer expected = read_file("%s/cm/asm/relaErrors.expected", folder);
    struct lang_result result = build_text("cm", "a.asm", buffer_text(&source));
    assert_int_equal(result.diagnostic_count, 6);
    char *rows = (char *)expected.data;
    for (size_t i = 0; i < result.diagnostic_count; i++) {
        assert_int_equal(result.diagnostics[i].line, strtol(strsep(&rows, "\t"), NULL, 10));
        assert_contains(result.diagnostics[i].message, words_for(strsep(&rows, "\n")));
    }
    lang_result_free(&result);
    buffer_free(&expected);
    buffer_free(&source);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(probes),          cmocka_unit_test(quirks_of_the_original),
        cmocka_unit_test(course_programs), cmocka_unit_test(course_sources_and_listings),
        cmocka_unit_test(course_errors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
