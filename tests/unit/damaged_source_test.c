// Examples with words swapped, dropped and doubled either build and run, or get errors with places.
#include <glob.h>
#include <string.h>

#include "support/machines.h"

enum {
    ROUNDS = 300
};

// The start of a word of `text`, at random.
static size_t some_word(uint64_t *seed, const char *text, size_t size) {
    size_t at = random_below(seed, size);
    while (at > 0 && !strchr(" \n", text[at - 1]))
        at--;
    return at;
}

// Puts one word, or nothing, in the place of another.
static struct buffer damaged(uint64_t *seed, struct buffer *original) {
    const char *text = buffer_text(original);
    size_t target = some_word(seed, text, original->size);
    const char *word = text + some_word(seed, text, original->size);
    struct buffer result = {0};
    buffer_append(&result, text, target);
    buffer_append(&result, word, strcspn(word, " \n"));
    buffer_append_text(&result, text + target + strcspn(text + target, " \n"));
    return result;
}

static void check_build(const char *isa, const char *path, struct buffer *text) {
    struct lang_result result = build_text(isa, path, buffer_text(text));
    assert_true(result.program || result.diagnostic_count > 0);
    for (size_t i = 0; i < result.diagnostic_count; i++)
        if (result.diagnostics[i].line == 0)
            fail_msg("%s in:\n%s", result.diagnostics[i].message, buffer_text(text));
    if (result.program) {
        struct rig *rig = start_program(program_retain(result.program));
        rig_run(rig, 1000);
        assert_true(isa_cpu_is_valid(rig->isa, &rig->state.cpu));
        rig_destroy(rig);
    }
    lang_result_free(&result);
}

static void check_damage(const char *isa, const char *pattern) {
    uint64_t seed = 5;
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct buffer original = read_file("%s", found.gl_pathv[i]);
        for (int round = 0; round < ROUNDS; round++) {
            struct buffer once = damaged(&seed, &original), twice = damaged(&seed, &once);
            check_build(isa, found.gl_pathv[i], &twice);
            buffer_free(&once);
            buffer_free(&twice);
        }
        buffer_free(&original);
    }
    globfree(&found);
}

TEST(forth) {
    check_damage("nibble", "examples/nibble/*.nib");
}

TEST(ladder_diagrams_and_assembly) {
    check_damage("ladder", "examples/ladder/*.ld");
    check_damage("ladder", "examples/ladder/*.asm");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(forth),
        cmocka_unit_test(ladder_diagrams_and_assembly),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
