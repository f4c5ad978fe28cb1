// Seeded random programs print the same under Mote, optimised and not, as under gcc.
//
// MOTE_C_BATCHES=N runs that many batches in place of one.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "support/c_generator.h"
#include "support/check.h"
#include "support/compiling.h"

enum {
    BATCH_SIZE = 40
}; // programs in one run of gcc

static bool divides_signed(unsigned number) {
    return number % 2;
}

// One line for each program.
static struct buffer run_on_host(unsigned first) {
    struct buffer source = {0};
    buffer_append_text(&source, c_generator_prelude);
    for (unsigned number = first; number < first + BATCH_SIZE; number++)
        generate_c_program(&source, number, divides_signed(number));
    buffer_append_text(&source, "int main(void) {\n");
    for (unsigned number = first; number < first + BATCH_SIZE; number++)
        buffer_printf(&source, "run_%u();\n", number);
    buffer_append_text(&source, "}\n");

    char folder[] = "/tmp/mote-c-XXXXXX";
    assert_non_null(mkdtemp(folder));
    char command[256];
    snprintf(command, sizeof command,
             "cd %s && gcc -w -fwrapv -funsigned-char -x c - && ./a.out >output && rm a.out",
             folder);
    FILE *pipe = popen(command, "w");
    assert_non_null(pipe);
    assert_int_equal(fwrite(source.data, 1, source.size, pipe), source.size);
    assert_int_equal(pclose(pipe), 0);
    buffer_free(&source);

    char path[64];
    snprintf(path, sizeof path, "%s/output", folder);
    struct buffer output = read_file("%s", path);
    unlink(path);
    rmdir(folder);
    return output;
}

static void check_program(unsigned number, const char *expected, size_t length) {
    struct buffer source = {0};
    buffer_append_text(&source, c_generator_prelude);
    generate_c_program(&source, number, divides_signed(number));
    buffer_printf(&source, "int main(void) { run_%u(); }\n", number);
    for (int unoptimised = 0; unoptimised < 2; unoptimised++) {
        struct lang_options options = {.unoptimised = unoptimised,
                                       .signed_division = divides_signed(number)};
        const struct program *program =
            must_compile(FILES("random.c", buffer_text(&source)), options);
        struct rig *rig = run_program(program, "", ISA_HALT);
        if (rig->output.size != length || memcmp(rig->output.data, expected, length) != 0) {
            fputs(buffer_text(&source), stderr);
            fail_msg("program %u, %s, printed %sand not %.*s", number,
                     unoptimised ? "unoptimised" : "optimised", buffer_text(&rig->output),
                     (int)length, expected);
        }
        rig_destroy(rig);
        program_release(program);
    }
    buffer_free(&source);
}

TEST(random_programs_agree_with_gcc) {
    const char *wanted = getenv("MOTE_C_BATCHES");
    unsigned batches = wanted ? strtoul(wanted, NULL, 10) : 1;
    for (unsigned first = 0; first < batches * BATCH_SIZE; first += BATCH_SIZE) {
        struct buffer output = run_on_host(first);
        const char *line = buffer_text(&output);
        for (unsigned number = first; number < first + BATCH_SIZE; number++) {
            size_t length = strcspn(line, "\n") + 1;
            assert_int_equal(line[length - 1], '\n');
            check_program(number, line, length);
            line += length;
        }
        buffer_free(&output);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(random_programs_agree_with_gcc)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
