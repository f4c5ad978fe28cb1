// Text that is pasted from a web page or a PDF file builds as it looks, in every language.
#include <string.h>

#include "lang/image.h"
#include "support/machines.h"

// Each ~ is a blank. Those at a line's start and end are where a page's layout puts them.
static const struct sample {
    const char *isa;
    const char *name;
    const char *text;
} samples[] = {
    {"cflea", "a.c", "~#~include~<stdio.h>~\n#define~N~2\nint~main(void)~{~return~N;~}~\n"},
    {"cflea", "a.c", "int n;\nint main(void) asm {\n~LD~n~comment\n}\n"},
    {"cflea", "a.asm", "top~LD~I~comment\n~SJMP~top~\n"},
    {"cflea", "a.hex", "~:01000000E01F~\n~:00000001FF~\n"},
    {"cm", "a.asm", "Top~ldc.i3~1~;~comment\n~br.i5~Top~\n"},
    {"uvm", "a.asm", "$n~=~R1\n~top:~LDI~$n,~1~\n"},
    {"ladder", "a.asm", "n~=~3\ntop:~vmLoadA~n~\n"},
    {"ladder", "a.ld", "LDmicro0.1~\nPROGRAM\nRUNG\n~~CONTACTS~Xa~0\n~~COIL~Yb~0~0~0~\nEND\n"},
    {"nibble", "a.nib", "~:~two~2~;~\n~two~.~\n"},
};

static struct buffer build_with(const struct sample *sample, const char *blank) {
    struct buffer text = {0};
    for (const char *at = sample->text; *at; at++)
        buffer_append(&text, *at == '~' ? blank : at, *at == '~' ? strlen(blank) : 1);

    const struct isa *guessed = NULL;
    struct lang_file file = {.name = sample->name, .data = text.data, .size = text.size};
    assert_int_equal(lang_guess(&file, 1, &guessed, 1), 1);
    assert_string_equal(guessed->name, sample->isa);

    const struct program *program = must_build(sample->isa, sample->name, buffer_text(&text));
    struct buffer image = {0};
    image_append_flat(program, 0, &image);
    program_release(program);
    buffer_free(&text);
    return image;
}

TEST(unicode_blanks_are_blanks) {
    static const char *const blanks[] = {"\u00A0", "\u2003", "\u202F", "\u200B", "\u3000"};
    for (size_t i = 0; i < COUNT_OF(samples); i++) {
        struct buffer plain = build_with(&samples[i], " ");
        for (size_t j = 0; j < COUNT_OF(blanks); j++) {
            struct buffer pasted = build_with(&samples[i], blanks[j]);
            assert_int_equal(pasted.size, plain.size);
            assert_memory_equal(pasted.data, plain.data, plain.size);
            buffer_free(&pasted);
        }
        buffer_free(&plain);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unicode_blanks_are_blanks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
