// C-FLEA against the results of Dave Dunfield's Micro-C, ASMCF and DVM.
#include <openssl/sha.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "isa/cflea/cflea.h"
#include "support/machines.h"

#define VECTORS RECORDED "/cflea"

static const char *const register_names[] = {"pc", "acc", "index", "sp"};

static const char *text_of(const json_t *object, const char *key) {
    return json_string_value(json_object_get(object, key));
}

static void check_registers(const char *name, const struct rig *rig, const json_t *expected) {
    for (size_t i = 0; i < COUNT_OF(register_names); i++) {
        int64_t value = rig_get(rig, register_names[i]);
        if (value != json_integer_value(json_object_get(expected, register_names[i])))
            fail_msg("%s: %s should not be %d", name, register_names[i], (int)value);
    }
}

static void poke(uint8_t *memory, const json_t *pairs) {
    for (size_t i = 0; i < json_array_size(pairs); i++) {
        const json_t *pair = json_array_get(pairs, i);
        memory[json_integer_value(json_array_get(pair, 0))] =
            (uint8_t)json_integer_value(json_array_get(pair, 1));
    }
}

// The original executes the addressing modes that its specification calls unused; Mote faults.
static bool is_unused_mode(const json_t *vector) {
    const char *note = text_of(vector, "note");
    return note && strstr(note, "listed as unused");
}

static void run_step_vector(const json_t *vector) {
    static uint8_t expected[0x10000];
    const json_t *before = json_object_get(vector, "before");
    const json_t *after = is_unused_mode(vector) ? before : json_object_get(vector, "after");
    struct rig *rig = rig_create(&cflea_isa);
    for (size_t i = 0; i < COUNT_OF(register_names); i++)
        rig_set(rig, register_names[i],
                json_integer_value(json_object_get(before, register_names[i])));
    poke(rig->spaces[CFLEA_MEMORY], json_object_get(before, "mem"));
    memcpy(expected, rig->spaces[CFLEA_MEMORY], sizeof expected);
    poke(expected, json_object_get(after, "changed"));

    if (is_unused_mode(vector))
        check_fault(rig, "illegal_mode", "no address");
    else
        assert_true(rig_run(rig, json_integer_value(json_object_get(vector, "steps"))) <= ISA_HALT);
    check_registers(text_of(vector, "name"), rig, after);
    assert_int_equal(memcmp(expected, rig->spaces[CFLEA_MEMORY], sizeof expected), 0);
    rig_destroy(rig);
}

static void run_step_vectors(const char *file, size_t count) {
    json_t *vectors = read_json(VECTORS "/%s", file);
    assert_int_equal(json_array_size(vectors), count);
    while (count-- > 0)
        run_step_vector(json_array_get(vectors, count));
    json_decref(vectors);
}

TEST(every_opcode) {
    run_step_vectors("steps.jsonl", 1313);
}

TEST(where_the_specification_is_silent) {
    run_step_vectors("steps-edge.jsonl", 34);
}

static const struct program *build_vector(const char *folder, const char *name,
                                          const char *extension) {
    char path[256];
    snprintf(path, sizeof path, VECTORS "/%s/%s%s", folder, name, extension);
    return must_build_file("cflea", path);
}

static struct rig *start_recorded(const char *name, const char *extension) {
    struct rig *rig = start_program(build_vector("programs", name, extension));
    if (strncmp(name, "echo", strlen("echo")) == 0)
        rig->input = read_file(VECTORS "/programs/echo.in");
    return rig;
}

static void check_outcome(const char *name, struct rig *rig, const json_t *expected) {
    check_registers(name, rig, expected);
    assert_int_equal(rig->state.cpu.result, rig_get(rig, "acc"));
    assert_int_equal(rig->steps, json_integer_value(json_object_get(expected, "steps")));
    struct buffer output = read_file(VECTORS "/programs/%s", text_of(expected, "output"));
    assert_string_equal(buffer_text(&rig->output), buffer_text(&output));
    struct buffer hash = from_hex(text_of(expected, "mem_sha256"));
    uint8_t actual[SHA256_DIGEST_LENGTH];
    SHA256(rig->spaces[CFLEA_MEMORY], sizeof rig->spaces[CFLEA_MEMORY], actual);
    assert_memory_equal(actual, hash.data, sizeof actual);
    buffer_free(&hash);
    buffer_free(&output);
    rig_destroy(rig);
}

TEST(programs_end_as_recorded_and_their_call_stacks_are_found) {
    json_t *programs = read_json(VECTORS "/programs/expected.json");
    assert_int_equal(json_object_size(programs), 18);
    const char *name;
    json_t *expected;
    json_object_foreach(programs, name, expected) {
        struct rig *rig = start_recorded(name, ".s19");
        assert_int_equal(rig_run(rig, UINT32_MAX), ISA_HALT);
        check_outcome(name, rig, expected);

        rig = start_recorded(name, ".hex");
        check_call_stacks(rig);
        check_outcome(name, rig, expected);
    }
    json_decref(programs);
}

static void follow_trace(const char *name) {
    struct rig *rig = start_recorded(name, ".hex");
    struct buffer trace = read_file(VECTORS "/programs/%s.trace", name);
    enum isa_stop stop = ISA_GO;
    for (char *at = (char *)trace.data; at[0] && at[1]; stop = rig_run(rig, 1))
        for (size_t i = 0; i < COUNT_OF(register_names); i++)
            assert_int_equal(rig_get(rig, register_names[i]), strtol(at, &at, 16));
    assert_true(stop == ISA_HALT || rig_run(rig, 1) == ISA_HALT);
    buffer_free(&trace);
    rig_destroy(rig);
}

TEST(traces) {
    follow_trace("hello");
    follow_trace("switch-opt");
}

TEST(dvm_files) {
    json_t *files = read_json(VECTORS "/dvm/expected.json");
    assert_int_equal(json_object_size(files), 3);
    const char *name;
    json_t *expected;
    json_object_foreach(files, name, expected) {
        const char *arguments[3];
        assert_int_equal(
            json_unpack(expected, "{s[sss]}", "argv", &arguments[0], &arguments[1], &arguments[2]),
            0);
        struct rig *rig = start_program(build_vector("dvm", name, ""));
        rig_set(rig, "sp", 0);
        assert_true(cflea_isa.start(&rig->state.cpu, &rig->bus, arguments, COUNT_OF(arguments)));
        const uint8_t *memory = rig->spaces[CFLEA_MEMORY];
        uint16_t argv = cflea_word_at(memory, rig_get(rig, "sp"));
        for (size_t i = 0; i < COUNT_OF(arguments); i++)
            assert_string_equal(memory + cflea_word_at(memory, argv + 2 * i), arguments[i]);

        assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
        assert_string_equal(buffer_text(&rig->output), text_of(expected, "output"));
        check_registers(name, rig, expected);
        rig_destroy(rig);
    }
    json_decref(files);
}

// Releases both.
static void check_same_bytes(const struct program *actual, const struct program *expected) {
    assert_int_equal(actual->entry, expected->entry);
    assert_int_equal(actual->segment_count, expected->segment_count);
    for (size_t i = 0; i < actual->segment_count; i++) {
        const struct program_segment *segment = &actual->segments[i];
        assert_int_equal(segment->address, expected->segments[i].address);
        assert_int_equal(segment->size, expected->segments[i].size);
        assert_memory_equal(segment->data, expected->segments[i].data, segment->size);
    }
    program_release(actual);
    program_release(expected);
}

TEST(sources_assemble_to_the_recorded_images) {
    json_t *programs = read_json(VECTORS "/programs/expected.json");
    const char *name;
    json_t *expected;
    json_object_foreach(programs, name, expected) {
        check_same_bytes(build_vector("programs", name, ".asm"),
                         build_vector("programs", name, ".hex"));
    }
    json_decref(programs);
    check_same_bytes(build_vector("asm", "allops", ".asm"), build_vector("asm", "allops", ".hex"));
    check_same_bytes(build_vector("asm", "allops", ".asm"), build_vector("asm", "allops", ".s19"));
    check_same_bytes(build_vector("dvm", "tiny", ".asm"), build_vector("dvm", "tiny", ".DVM"));
}

TEST(all_of_the_syntax_but_a_truncated_byte) {
    struct buffer source = read_file(VECTORS "/asm/syntax.asm");
    assert_string_equal(errors_of("cflea", "a.asm", buffer_text(&source)),
                        "17:5: error: a byte must be from -128 to 255, not 511\n");
    strstr((char *)source.data, "$1FF")[1] = '0';
    check_same_bytes(must_build("cflea", "a.asm", buffer_text(&source)),
                     build_vector("asm", "syntax", ".hex"));
    buffer_free(&source);
}

// Gives the bytes that Mote makes of the source, or NULL if it refuses it.
static const char *expected_of(const char *source, const char *recorded) {
    static const char *const differences[][2] = {
        // ASMCF truncates these.
        {" LDB 256,S"},
        {" LDB -1,I"},
        {" LDB #300"},
        {" ALLOC 256"},
        {" SHL #300"},
        // It has no mnemonics for these.
        {" SYS 1", "EC01"},
        {" LIB 1", "FF01"},
    };
    for (size_t i = 0; i < COUNT_OF(differences); i++)
        if (strcmp(source, differences[i][0]) == 0)
            return differences[i][1];
    return recorded;
}

TEST(single_lines) {
    json_t *vectors = read_json(VECTORS "/asm/lines.jsonl");
    assert_int_equal(json_array_size(vectors), 30);
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        const json_t *vector = json_array_get(vectors, i);
        const char *hex = expected_of(text_of(vector, "source"), text_of(vector, "bytes"));
        // The last line gives every image a byte.
        char source[100];
        snprintf(source, sizeof source, " ORG $1000\n%s\n FCB 0", text_of(vector, "source"));
        if (!hex) {
            assert_contains(errors_of("cflea", "a.asm", source), "error");
            continue;
        }
        const struct program *program = must_build("cflea", "a.asm", source);
        struct buffer bytes = from_hex(hex);
        assert_int_equal(program->segments[0].size, bytes.size + 1);
        assert_memory_equal(program->segments[0].data, buffer_text(&bytes), bytes.size + 1);
        buffer_free(&bytes);
        program_release(program);
    }
    json_decref(vectors);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_opcode),
        cmocka_unit_test(where_the_specification_is_silent),
        cmocka_unit_test(programs_end_as_recorded_and_their_call_stacks_are_found),
        cmocka_unit_test(traces),
        cmocka_unit_test(dvm_files),
        cmocka_unit_test(sources_assemble_to_the_recorded_images),
        cmocka_unit_test(all_of_the_syntax_but_a_truncated_byte),
        cmocka_unit_test(single_lines),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
