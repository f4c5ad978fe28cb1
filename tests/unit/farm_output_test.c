// How a guest's output is matched, and how a difference is shown.
#include <string.h>

#include "farm/output.h"
#include "isa/isa.h"
#include "support/check.h"

static struct buffer text_of(const char *text) {
    struct buffer buffer = {0};
    buffer_append_text(&buffer, text);
    return buffer;
}

// Takes both texts.
static void assert_differs(struct buffer output, struct buffer expected, bool exact, size_t offset,
                           const char *diff) {
    struct mismatch mismatch = {0};
    assert_false(output_equals(&output, &expected, exact, &mismatch));
    assert_int_equal(mismatch.offset, offset);
    assert_string_equal(buffer_text(&mismatch.diff), diff);
    buffer_free(&mismatch.diff);
    buffer_free(&output);
    buffer_free(&expected);
}

static void shows_what_differs(void **state) {
    static const struct {
        const char *output;
        const char *expected;
        bool exact;
        size_t offset;
        const char *diff;
    } rows[] = {
        {"", "\n", false, 0, "- \n"},
        {"a\n\n", "a\n", false, 2, "  a\n+ \n"},
        {"a \n", "a\n", false, 1, "- a\n+ a\\x20\n"},
        {"a\x1az", "a\n", false, 1, "- a\n+ a\\x1az\n"},
        {"a\r\nb\r\n", "a\nc\n", false, 3, "  a\n- c\n+ b\n"},
        {"a\r\n", "a\n", true, 1, "- a\n+ a\\r\n"},
        {"a", "a\n", true, 1, "- a\n+ a\n  (no newline at the end)\n"},
        {"\xFF\n", "\xC3\xA9\n", false, 0, "- \xC3\xA9\n+ \\xff\n"},
        {"\xC2\x9B\xC2\xA9\n", "a\n", false, 0, "- a\n+ \\xc2\\x9b\xC2\xA9\n"},
        {"1\n2\n3\n5\n6\n7\n8\n9\nX\n", "1\n2\n3\n4\n5\n6\n7\n8\n9\n", false, 6,
         "  2\n  3\n- 4\n  5\n  6\n  ...\n  8\n  9\n+ X\n"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++)
        assert_differs(text_of(rows[i].output), text_of(rows[i].expected), rows[i].exact,
                       rows[i].offset, rows[i].diff);
}

static void shows_a_long_line_where_it_differs(void **state) {
    struct buffer output = {0};
    struct buffer expected = {0};
    struct buffer diff = {0};
    (void)state;
    buffer_printf(&output, "%01000d\n", 1);
    buffer_printf(&expected, "%01000d\n", 2);
    buffer_printf(&diff, "  (from column 960)\n- %041d\n  (from column 960)\n+ %041d\n", 2, 1);
    assert_differs(output, expected, false, 999, buffer_text(&diff));
    buffer_free(&diff);
}

static void matches_patterns(void **state) {
    static const struct {
        const char *output;
        const char *pattern;
        const char *diff; // NULL if it matches
    } rows[] = {
        {"", "", NULL},
        {"", "...", NULL},
        {"took 12 ms\r\n", "took [0-9]* ms", NULL},
        {"a*\n", "a\\*\n", NULL},
        {"a\nb\na\nc\nd\n", "...\na\nc\n...", NULL},
        {"a\nb\n", "*", "+ b\n"},
        {"a\n", "a\nb", "- b\n"},
        {"a\nb\nc\n", "...\nb\nx", "- x\n+ c\n"},
        {"ab\n", "?", "- ?\n+ ab\n"},
    };
    (void)state;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        struct buffer output = text_of(rows[i].output);
        struct mismatch mismatch = {0};
        assert_int_equal(output_matches(&output, rows[i].pattern, &mismatch), !rows[i].diff);
        assert_string_equal(buffer_text(&mismatch.diff), rows[i].diff ? rows[i].diff : "");
        buffer_free(&mismatch.diff);
        buffer_free(&output);
    }
}

static void gives_up_on_a_costly_pattern(void **state) {
    struct buffer output = {0};
    struct buffer pattern = {0};
    struct mismatch mismatch = {0};
    (void)state;
    buffer_printf(&output, "%01000000d", 0);
    buffer_printf(&pattern, "*%01000d", 1);
    assert_false(output_matches(&output, buffer_text(&pattern), &mismatch));
    assert_non_null(strstr(mismatch.message, "takes too long"));
    buffer_free(&mismatch.diff);
    buffer_free(&output);
    buffer_free(&pattern);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(shows_what_differs),
        cmocka_unit_test(shows_a_long_line_where_it_differs),
        cmocka_unit_test(matches_patterns),
        cmocka_unit_test(gives_up_on_a_costly_pattern),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
