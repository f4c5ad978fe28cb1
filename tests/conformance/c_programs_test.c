// The programs that were recorded with Micro-C, built by Mote's compiler instead.
#include <stdio.h>
#include <string.h>

#include "support/building.h"
#include "support/check.h"
#include "support/compiling.h"

#define PROGRAMS RECORDED "/cflea/programs"

static const char *const recorded[] = {"compare", "echo",  "frames",  "hello", "recurse",
                                       "shifts",  "sieve", "strings", "switch"};

static size_t image_size(const struct program *program) {
    size_t size = 0;
    for (size_t i = 0; i < program->segment_count; i++)
        size += program->segments[i].size;
    return size;
}

static json_int_t recorded_figure(const json_t *expected, const char *name, const char *field) {
    char key[32];
    snprintf(key, sizeof key, "%s-opt", name);
    return json_integer_value(json_object_get(json_object_get(expected, key), field));
}

static size_t recorded_size(const char *name) {
    char path[128];
    snprintf(path, sizeof path, PROGRAMS "/%s-opt.hex", name);
    const struct program *program = must_build_file("cflea", path);
    size_t size = image_size(program);
    program_release(program);
    return size;
}

static void check_recorded(const json_t *expected, const char *name, bool unoptimised) {
    struct buffer source = read_file(PROGRAMS "/%s.c", name);
    struct buffer output = read_file(PROGRAMS "/%s.out", name);
    struct buffer input = {0};
    if (strcmp(name, "echo") == 0)
        input = read_file(PROGRAMS "/echo.in");

    struct lang_result result = compile_files(FILES("program.c", buffer_text(&source)),
                                              (struct lang_options){.unoptimised = unoptimised});
    assert_string_equal(diagnostics_of(&result), "");
    struct rig *rig = run_program(result.program, buffer_text(&input), ISA_HALT);
    assert_string_equal(buffer_text(&rig->output), buffer_text(&output));
    assert_int_equal(rig->state.cpu.result, recorded_figure(expected, name, "acc"));
    if (!unoptimised) {
        assert_in_range(rig->steps, 1, recorded_figure(expected, name, "steps"));
        assert_in_range(image_size(result.program), 1, recorded_size(name));
    }
    rig_destroy(rig);
    lang_result_free(&result);
    buffer_free(&source);
    buffer_free(&output);
    buffer_free(&input);
}

TEST(each_prints_the_same_and_is_no_larger_or_slower) {
    json_t *expected = read_json(PROGRAMS "/expected.json");
    for (size_t i = 0; i < COUNT_OF(recorded); i++) {
        check_recorded(expected, recorded[i], false);
        check_recorded(expected, recorded[i], true);
    }
    json_decref(expected);
}

// They run for too long to be tests; ./dev bench checks their output.
TEST(the_benchmarks_build) {
    program_release(must_build_file("cflea", "tests/bench/programs/crc.c"));
    program_release(must_build_file("cflea", "tests/bench/programs/fib.c"));
    program_release(must_build_file("cflea", "tests/bench/programs/sieve.c"));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_prints_the_same_and_is_no_larger_or_slower),
        cmocka_unit_test(the_benchmarks_build),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
