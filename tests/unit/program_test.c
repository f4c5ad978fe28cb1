#include <string.h>

#include "bytes/envelope.h"
#include "isa/isa.h"
#include "program/program.h"
#include "support/check.h"

enum {
    CRC_SIZE = 4
};

// A draft with a row in every table, and the rows for a test to spoil.
struct sample {
    struct program program;
    struct program_segment segments[2];
    struct program_preset presets[1];
    struct program_source sources[1];
    struct program_line lines[2];
    struct program_symbol symbols[5];
    struct program_type types[3];
    struct program_member members[1];
    struct program_variable variables[2];
    struct program_frame_size frame_sizes[2];
    struct program_element elements[2];
};

static struct sample *fresh_sample(void) {
    static const uint8_t code[] = {0x31, 0x01, 0x00, 0x00};
    static struct sample sample;
    sample = (struct sample){
        .program = {isa_find("uvm"), "sample.asm", .entry = 0x100},
        .segments = {{0, 0x100, 4, code}, {0, 0xFFFE, 2, code}},
        .presets = {{"r1", 7}},
        .sources = {{"sample.asm", "LDI R1, 1 ; \xC3\xA9\nHLT 0\n", "uvm"}},
        .lines = {{0x100, 2, 0, 1, true}, {0x104, 2, 0, 2, false}},
        .symbols = {{"loop", PROGRAM_LABEL, 0, 0x104},
                    {"start", PROGRAM_LABEL, 0, 0x100},
                    {"main", PROGRAM_FUNCTION, 0, 0x100, 8, 2},
                    {"again", PROGRAM_LABEL, 0, 0x104},
                    {"Main", PROGRAM_CONSTANT, 0, -5}},
        .types = {{"word", PROGRAM_UNSIGNED, true, 2},
                  {"struct node", PROGRAM_STRUCT, false, 2, 0, 0, 1},
                  {"struct node *", PROGRAM_POINTER, false, 2, 1}},
        .members = {{"next", 2, 0}},
        .variables = {{"total", 0, PROGRAM_STATIC, PROGRAM_OUTPUT, .offset = 0xFFFE},
                      {"p", 2, PROGRAM_FRAME, PROGRAM_ARGUMENT, 0, 0, -4, 0x100, 8}},
        .frame_sizes = {{0x100, 0}, {0x104, 6}},
        .elements = {{"RUNG", .line = 1}, {"COIL", "Yout", "S", "$1", "Yout", 1, 2}},
    };
#define X(row, table)                    \
    sample.program.table = sample.table; \
    sample.program.row##_count = COUNT_OF(sample.table);
    PROGRAM_TABLES(X)
#undef X
    return &sample;
}

static struct buffer encode(const struct program *program) {
    struct buffer bytes = {0};
    program_encode(program, &bytes);
    assert_false(bytes.failed);
    return bytes;
}

static const struct program *decode(struct buffer bytes, const char **problem) {
    const struct program *program = program_decode(bytes.data, bytes.size, problem);
    assert_true(!program != !*problem);
    buffer_free(&bytes);
    return program;
}

static const char *problem_with(struct buffer bytes) {
    const char *problem;
    assert_null(decode(bytes, &problem));
    return problem;
}

static void reseal(struct buffer *bytes) {
    buffer_truncate(bytes, bytes->size - CRC_SIZE);
    envelope_seal(bytes);
}

TEST(a_stored_version_1_file_still_opens) {
    const char *problem;
    const struct program *program = decode(read_file("tests/unit/data/program-1.dbg"), &problem);
    assert_non_null(program);
    assert_string_equal(program->isa->name, "uvm");
    assert_int_equal(program->members[0].type, 2);
    assert_int_equal(program->variables[1].offset, -4);
    assert_string_equal(program->elements[0].label, "");

    struct buffer stored = encode(program), fresh = encode(&fresh_sample()->program);
    assert_int_equal(stored.size, fresh.size);
    assert_memory_equal(stored.data, fresh.data, fresh.size);
    assert_true(program_footprint(program) > stored.size);
    buffer_free(&stored);
    buffer_free(&fresh);
    program_release(program);
}

TEST(look_ups_find_their_rows) {
    const char *problem;
    const struct program *program = decode(encode(&fresh_sample()->program), &problem);
    program_release(program_retain(program));

    assert_null(program_line_at(program, 0xFF));
    assert_int_equal(program_line_at(program, 0x101)->line, 1);
    assert_null(program_line_at(program, 0x102));
    assert_string_equal(program_function_at(program, 0x107)->name, "main");
    assert_null(program_function_at(program, 0x108));
    assert_null(program_label_before(program, 0xFF));
    assert_string_equal(program_label_before(program, 0x103)->name, "main");
    assert_string_equal(program_label_before(program, 0xFFFF)->name, "loop");
    assert_int_equal(program_find_symbol(program, "Main")->value, -5);
    assert_string_equal(program_find_symbol(program, "LOOP")->name, "loop");
    assert_null(program_find_symbol(program, "absent"));

    struct isa_view view = {0};
    program_inform_view(program, &view);
    assert_string_equal(isa_label(&view, 0x104), "loop");
    assert_null(isa_label(&view, 0x105));
    assert_int_equal(view.frame_size(&view, 0xFF), -1);
    assert_int_equal(view.frame_size(&view, 0x105), 6);
    program_release(program);

    program_inform_view(NULL, &view);
    assert_null(isa_label(&view, 0x104));
    assert_null(program_line_at(NULL, 0));
    assert_null(program_find_symbol(NULL, "main"));
}

#define REFUSES(change, words)                                          \
    do {                                                                \
        struct sample *sample = fresh_sample();                         \
        sample->change;                                                 \
        assert_contains(problem_with(encode(&sample->program)), words); \
    } while (false)

TEST(every_index_and_address_is_checked) {
    REFUSES(program.code_space = 1, "entry");
    REFUSES(segments[1].size = 3, "outside the machine's memory");
    REFUSES(segments[1].space = 1, "outside the machine's memory");
    REFUSES(segments[1].address = 0x103, "overlap");
    REFUSES(presets[0].name = "acc", "register");
    REFUSES(presets[0].value = 256, "register");
    REFUSES(sources[0].text = "\xC0\x80", "damaged");
    REFUSES(lines[0].source = 1, "line map");
    REFUSES(lines[1].address = 0x101, "overlap");
    REFUSES(symbols[0].value = -1, "symbol");
    REFUSES(symbols[2].size = 0x10000, "symbol");
    REFUSES(types[0].size = 0, "type");
    REFUSES(types[1].first_member = UINT32_MAX, "type");
    REFUSES(types[2].target = 3, "type");
    REFUSES(members[0].type = 3, "member");
    REFUSES(variables[0].offset = 0xFFFF, "variable");
    REFUSES(variables[0].bit = 8, "variable");
    REFUSES(variables[1].storage = PROGRAM_REGISTER, "variable");
    REFUSES(frame_sizes[1].address = 0, "frame sizes");
    REFUSES(elements[1].depth = 2, "diagram");
}

TEST(a_bad_envelope_is_named) {
    assert_contains(problem_with(from_hex("00")), "not a program");

    struct buffer bytes = encode(&fresh_sample()->program);
    bytes.data[bytes.size / 2] ^= 1;
    assert_contains(problem_with(bytes), "damaged");

    bytes = encode(&fresh_sample()->program);
    bytes.data[ENVELOPE_NAME_SIZE]++;
    reseal(&bytes);
    assert_contains(problem_with(bytes), "newer version");
}

TEST(changed_bytes_under_a_good_checksum_do_no_harm) {
    uint64_t seed = 1;
    size_t accepted = 0, rounds = 3000;
    for (size_t round = 0; round < rounds; round++) {
        struct buffer bytes = encode(&fresh_sample()->program);
        bytes.data[random_below(&seed, bytes.size)] = (uint8_t)random_below(&seed, 256);
        reseal(&bytes);
        const char *problem;
        const struct program *program = decode(bytes, &problem);
        const struct program_line *line = program_line_at(program, 0x100);
        if (line)
            assert_true(strlen(program->sources[line->source].name) > 0);
        accepted += program != NULL;
        program_release(program);
    }
    assert_in_range(accepted, 1, rounds / 2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_stored_version_1_file_still_opens),
        cmocka_unit_test(look_ups_find_their_rows),
        cmocka_unit_test(every_index_and_address_is_checked),
        cmocka_unit_test(a_bad_envelope_is_named),
        cmocka_unit_test(changed_bytes_under_a_good_checksum_do_no_harm),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
