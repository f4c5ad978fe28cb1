// uVM against the results of Sam Stevens's own VM and assembler.
#include <string.h>

#include "isa/uvm/uvm.h"
#include "support/building.h"
#include "support/check.h"
#include "support/rig.h"

static json_int_t number(const json_t *object, const char *key) {
    assert_true(json_is_integer(json_object_get(object, key)));
    return json_integer_value(json_object_get(object, key));
}

static void expect_equal(const char *vector, const char *what, int64_t got, int64_t expected) {
    if (got != expected)
        fail_msg("%s: %s is %lld, not %lld", vector, what, (long long)got, (long long)expected);
}

static void load(const json_t *pieces, uint8_t *memory) {
    for (size_t i = 0; i < json_array_size(pieces); i++) {
        const json_t *piece = json_array_get(pieces, i);
        struct buffer bytes = from_hex(json_string_value(json_array_get(piece, 1)));
        memcpy(memory + json_integer_value(json_array_get(piece, 0)), bytes.data, bytes.size);
        buffer_free(&bytes);
    }
}

static void check_memory(const json_t *vector, const struct rig *rig) {
    static uint8_t memory[0x10000];
    memset(memory, 0, sizeof memory);
    load(json_object_get(vector, "load"), memory);
    const json_t *changes = json_object_get(json_object_get(vector, "expect"), "mem_changed");
    for (size_t i = 0; i < json_array_size(changes); i++) {
        int address, value;
        assert_int_equal(json_unpack(json_array_get(changes, i), "[ii]", &address, &value), 0);
        memory[address] = (uint8_t)value;
    }
    assert_int_equal(memcmp(rig->spaces[UVM_MEMORY], memory, sizeof memory), 0);
}

static void run_vector(const json_t *vector) {
    const char *name = json_string_value(json_object_get(vector, "name"));
    const json_t *expect = json_object_get(vector, "expect");
    struct rig *rig = rig_create(&uvm_isa);
    const struct isa_cpu *cpu = &rig->state.cpu;
    load(json_object_get(vector, "load"), rig->spaces[UVM_MEMORY]);
    rig_set(rig, "pc", number(vector, "start_pc"));
    enum isa_stop stop = rig_run(rig, (uint32_t)number(vector, "max_steps"));

    for (size_t n = 0; n < UVM_NIBBLE_VALUES; n++)
        expect_equal(name, uvm_isa.registers[n].name, rig_get(rig, uvm_isa.registers[n].name),
                     json_integer_value(json_array_get(json_object_get(expect, "regs"), n)));
    expect_equal(name, "pc", cpu->pc, number(expect, "pc"));
    expect_equal(name, "carry", rig_get(rig, "carry"), number(expect, "carry"));
    expect_equal(name, "steps", (int64_t)rig->steps, number(expect, "steps"));
    expect_equal(name, "halted", stop != ISA_GO, json_is_true(json_object_get(expect, "halted")));
    expect_equal(name, "halt_code", stop == ISA_HALT ? cpu->result : 0,
                 number(expect, "halt_code"));
    expect_equal(name, "error", stop == ISA_FAULT ? uvm_isa.faults[cpu->fault].code : 0,
                 number(expect, "error"));
    check_memory(vector, rig);
    rig_destroy(rig);
}

static void run_vectors(json_t *vectors, size_t count) {
    assert_int_equal(json_array_size(vectors), count);
    for (size_t i = 0; i < count; i++)
        run_vector(json_array_get(vectors, i));
    json_decref(vectors);
}

TEST(directed_vectors) {
    run_vectors(read_json(RECORDED "/uvm/directed.jsonl"), 94);
}

TEST(random_vectors) {
    run_vectors(read_json(RECORDED "/uvm/random.jsonl"), 225);
}

TEST(public_programs_run) {
    run_vectors(read_json("%s/uvm/programs.jsonl", public_vectors()), 7);
}

static void expect_image(const char *what, const struct lang_result *result,
                         const struct buffer *expected) {
    if (!result->program)
        fail_msg("%s\n%s", what, diagnostics_of(result));
    struct buffer image = {0};
    assert_null(lang_write_image(result->program, ".bin", &image));
    if (image.size != expected->size ||
        memcmp(buffer_text(&image), buffer_text(expected), image.size) != 0)
        fail_msg("other bytes came from %s", what);
    buffer_free(&image);
}

TEST(public_programs_assemble) {
    static const char *const names[] = {"array_sum", "basic",    "conditional", "jump_table",
                                        "memcpy",    "multiply", "subroutine"};
    const char *folder = public_vectors();
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        struct buffer source = read_file("%s/uvm/programs/%s.asm", folder, names[i]);
        struct buffer image = read_file("%s/uvm/programs/%s.bin", folder, names[i]);
        struct lang_result result = build_text("uvm", "test.asm", buffer_text(&source));
        expect_image(names[i], &result, &image);
        lang_result_free(&result);
        buffer_free(&source);
        buffer_free(&image);
    }
}

// Where Mote differs from the original on purpose. Without `hex`, it refuses the source.
static const struct {
    const char *source;
    const char *hex;
} differences[] = {
    // The original's manual promises these.
    {"LDI R1, 101b\n", "3105"},
    {"ADD =R1, R2\n", "4112"},
    {"LDA R2, [RXB+3]\n", "12b3"},
    {"LDA RXB, [RXC]\n", "1bc0"},
    {"$P = RXB\nLDA R2, [$P]\n", "12b0"},
    {"JMP +1\n", "c001"},
    {"JMP -0x4\n", "cffe"},
    {"a: JMP -:a\n", "cfff"},
    {"JNZ R1, [+2]\n", "e101"},
    {":data #x DB 1\n", "01"},
    {"HLT 1\r\n", "0001"},
    {":origin 0x102\na: LDI R1, :a\n", "3102"},

    // Its specification plans these.
    {"$O = 2\nLDA R2, [RXB + $O]\n", "12b2"},
    {"$A = 0x1234\nLDI R1, $A:h\n", "3112"},

    // Its defects.
    {"LDI R1, 65537\n"},
    {"LDA R2, [RXB + 16]\n"},
    {"LDA R2, [RXB + -1]\n"},
    {"$A = 0x21\nLDI $A, 1\n"},
    {":origin 1\nHLT 1\n", "0001"},
    {":data DB 1\nHLT 2\n", "01000002"},
    {"a: HLT 0\n:data DW :a\n", "00000000"},
    {":data STZ \"Hi\"\n", "486900"},
    {":data STL \"Hi\"\n", "00024869"},
    {":data STZ \"\"\n", "00"},
    {":data STZ \"a\\\"b\\n\"\n", "615c22625c6e00"},
    {":data STZ \"a;b\"\n", "613b6200"},
    {"HLT 1", "0001"},
};

// A difference gives its bytes from the program's entry, without the zeros before it.
static void check_source(const char *source, const char *hex, bool from_entry) {
    struct lang_result result = build_text("uvm", "test.asm", source);
    if (hex) {
        struct buffer expected = {0}, bytes = from_hex(hex);
        for (size_t i = 0; from_entry && result.program && i < result.program->entry; i++)
            buffer_append_le(&expected, 0, 1);
        buffer_append(&expected, bytes.data, bytes.size);
        expect_image(source, &result, &expected);
        buffer_free(&expected);
        buffer_free(&bytes);
    } else if (result.program) {
        fail_msg("this should not build: %s", source);
    }
    lang_result_free(&result);
}

TEST(assembler_vectors) {
    json_t *vectors = read_json(RECORDED "/uvm/assembler.jsonl");
    size_t differing = 0;
    for (size_t i = 0; i < json_array_size(vectors); i++) {
        const json_t *vector = json_array_get(vectors, i);
        const char *source = json_string_value(json_object_get(vector, "source"));
        size_t row = 0;
        while (row < COUNT_OF(differences) && strcmp(differences[row].source, source) != 0)
            row++;
        if (row < COUNT_OF(differences)) {
            check_source(source, differences[row].hex, true);
            differing++;
        } else {
            check_source(source, json_string_value(json_object_get(vector, "hex")), false);
        }
    }
    assert_int_equal(differing, COUNT_OF(differences));
    json_decref(vectors);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(directed_vectors),    cmocka_unit_test(random_vectors),
        cmocka_unit_test(public_programs_run), cmocka_unit_test(public_programs_assemble),
        cmocka_unit_test(assembler_vectors),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
