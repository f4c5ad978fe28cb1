// Text files as people save them give the same programs as clean ones.
#include <iconv.h>
#include <string.h>

#include "bytes/utf8.h"
#include "lang/decode.h"
#include "support/building.h"
#include "support/check.h"

#define BOM "\xEF\xBB\xBF"
#define CAFE "caf\xC3\xA9"

static const struct saving {
    const char *encoding;
    const char *start;
    const char *line_end;
    const char *last_line_end;
} savings[] = {
    {"UTF-8", BOM, "\n", "\n"},
    {"UTF-8", "", "\r\n", "\r\n\x1A\x1A"},
    {"UTF-8", "", "\r", "\r"},
    {"UTF-8", "", "\r\r\n", "\x1A"},
    {"UTF-8", "", "\n", ""},
    {"UTF-16LE", BOM, "\r\n", "\r\n"},
    {"UTF-16BE", BOM, "\n", "\n\x1A"},
    {"UTF-16LE", "", "\r\n", ""},
    {"UTF-16BE", "", "\r", "\r"},
    {"UTF-32LE", BOM, "\r\n", "\r\n"},
    {"WINDOWS-1252", "", "\r\n", "\r\n"},
};

static struct buffer save(const char *clean, const struct saving *saving) {
    struct buffer text = {0}, file = {0};
    buffer_append_text(&text, saving->start);
    for (const char *at = clean; *at; at++)
        if (*at == '\n')
            buffer_append_text(&text, at[1] ? saving->line_end : saving->last_line_end);
        else
            buffer_append(&text, at, 1);

    size_t left = text.size, room = 4 * text.size;
    char *from = (char *)text.data, *to = (char *)buffer_extend(&file, room);
    iconv_t converter = iconv_open(saving->encoding, "UTF-8");
    assert_int_equal(iconv(converter, &from, &left, &to, &room), 0);
    iconv_close(converter);
    buffer_truncate(&file, file.size - room);
    buffer_free(&text);
    return file;
}

static struct decoding expect_text(struct buffer file, const char *expected) {
    struct buffer text = {0};
    struct decoding decoding = decode_text(file.data, file.size, &text);
    assert_string_equal(buffer_text(&text), expected);
    buffer_free(&text);
    buffer_free(&file);
    return decoding;
}

TEST(every_way_of_saving_gives_the_same_text) {
    const char *clean = "; " CAFE ", 5 \xE2\x82\xAC\n\n\tHLT 0\n";
    for (size_t i = 0; i < COUNT_OF(savings); i++) {
        struct decoding decoding = expect_text(save(clean, &savings[i]), clean);
        assert_null(decoding.problem);
        assert_false(decoding.cut);
        assert_int_equal(decoding.legacy, savings[i].encoding[0] == 'W');
    }
}

TEST(odd_files_are_read_or_named) {
    expect_text(from_hex(""), "");
    expect_text(from_hex("fffe 3dd8 00de 00d8"), "\xF0\x9F\x98\x80\xEF\xBF\xBD\n");
    expect_text(from_hex("61 0a efbbbf 62 0a 0000"), "a\nb\n");
    assert_null(expect_text(from_hex("fffe 6100 1a"), "a\n").problem);
    assert_contains(expect_text(from_hex("fffe 6100 62"), "a").problem, "middle of a character");
    assert_contains(expect_text(from_hex("61 00 62 63"), "a").problem, "not a text file");
    assert_true(expect_text(from_hex("c3a9 1a e5 e5"), "\xC3\xA9\n").cut);
}

TEST(only_strict_utf8_is_valid) {
    static const char *const bad[] = {
        "\x80", "\xC0\x80", "\xE0\x9F\xBF", "\xED\xA0\x80", "\xE2\x82", "\xF4\x90\x80\x80", "\xFF"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        assert_int_equal(utf8_valid_size(bad[i], strlen(bad[i])), 0);
    assert_int_equal(utf8_valid_size("\x7F\xC2\x80\xEF\xBF\xBF\xF4\x8F\xBF\xBF", 10), 10);
}

TEST(a_guess_that_matters_is_not_silent) {
    struct lang_result result = build_text("uvm", "a.asm", "; \xE9\n:data STZ \"\xE9\"\n\x1AHLT 0");
    assert_string_equal(
        diagnostics_of(&result),
        "2:12: warning: this character was read as Windows-1252; if that is wrong, save the file "
        "as UTF-8\n2:14: warning: a Ctrl-Z ends the text here, and what follows it is ignored\n");
    assert_memory_equal(result.program->segments[0].data, "\xC3\xA9", 3);
    lang_result_free(&result);
}

// The whole program, with its sources and lines.
static struct buffer outcome(const char *isa, const char *path, struct buffer file) {
    struct buffer encoded = {0};
    struct lang_result result = build_bytes(isa, path, file.data, file.size);
    if (!result.program)
        fail_msg("%s:\n%s", path, diagnostics_of(&result));
    program_encode(result.program, &encoded);
    lang_result_free(&result);
    return encoded;
}

static void check_text(const char *isa, const char *name, const char *clean) {
    struct buffer file = {0};
    buffer_append_text(&file, clean);
    struct buffer expected = outcome(isa, name, file);
    for (size_t i = 0; i < COUNT_OF(savings); i++) {
        buffer_free(&file);
        file = save(clean, &savings[i]);
        struct buffer got = outcome(isa, name, file);
        if (got.size != expected.size || memcmp(got.data, expected.data, got.size) != 0)
            fail_msg("%s for %s gives another program when saved in way %zu", name, isa, i);
        buffer_free(&got);
    }
    buffer_free(&file);
    buffer_free(&expected);
}

TEST(text_images_load_however_they_are_saved) {
    check_text("cflea", "a.hex", ":0100100001EE\n:00000001FF\n");
    check_text("cflea", "a.s19", "S104001001EA\nS9030000FC\n");
}

static const char *sample_in(const struct language *language) {
    static const char *const samples[][2] = {
        {"c", "// " CAFE "\n#define TEXT \\\n\t\"" CAFE "\"\nint main() {\n\treturn *TEXT;\n}\n"},
        {"cflea", "* " CAFE "\ntext\tSTRZ \"" CAFE "\"\n\tLD #text\n"},
        {"cm", "; " CAFE "\ntext\t.cstring \"" CAFE "\"\n\thalt\n"},
        {"uvm", "; " CAFE "\n:data STZ \"" CAFE "\"\n\tHLT 1\n"},
        {"nibble", "( " CAFE " )\n: twice\tdup add ;\n.\" " CAFE "\" 21 twice .\n"},
        {"ladder", "; " CAFE "\n\tvmTestR\n\tvmHalt 1\n"},
        {"ldmicro", "LDmicro0.1\nCYCLE=10000\n\nPROGRAM\nRUNG\n\tCOMMENT " CAFE "\nEND\n"
                    "RUNG\n\tCONTACTS Xa 0\n\tCOIL Yb 0 0 0\nEND\n"},
    };
    for (size_t i = 0; i < COUNT_OF(samples); i++)
        if (strcmp(samples[i][0], language->name) == 0)
            return samples[i][1];
    fail_msg("there is no sample in the language %s", language->name);
    return "";
}

TEST(sources_build_however_they_are_saved) {
    for (const struct language *const *language = lang_registry; *language; language++)
        check_text((*language)->machines[0], (*language)->extensions[0], sample_in(*language));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_way_of_saving_gives_the_same_text),
        cmocka_unit_test(odd_files_are_read_or_named),
        cmocka_unit_test(only_strict_utf8_is_valid),
        cmocka_unit_test(a_guess_that_matters_is_not_silent),
        cmocka_unit_test(text_images_load_however_they_are_saved),
        cmocka_unit_test(sources_build_however_they_are_saved),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
