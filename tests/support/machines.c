#include "support/machines.h"

#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    MAX_DEPTH = 256,
    MEMORY_SIZE = 0x10000,
};

struct rig *start_program(const struct program *program) {
    struct rig *rig = rig_create(program->isa);
    rig_load(rig, program);
    program_release(program);
    return rig;
}

// Of the language that the machine's disassembly is written in.
static const char *extension_for(const char *isa) {
    const struct language *const *language = lang_registry;
    while (!(*language)->data_format || !lang_serves(*language, isa_find(isa)))
        language++;
    return (*language)->extensions[0];
}

static struct lang_result assemble(const char *isa, const char *text) {
    char name[32];
    snprintf(name, sizeof name, "test%s", extension_for(isa));
    return build_text(isa, name, text);
}

struct rig *start_assembly(const char *isa, const char *text) {
    struct lang_result result = assemble(isa, text);
    if (!result.program)
        fail_msg("%s\n%s", text, diagnostics_of(&result));
    struct rig *rig = start_program(program_retain(result.program));
    lang_result_free(&result);
    return rig;
}

void check_fault(struct rig *rig, const char *kind, const char *words) {
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_FAULT);
    assert_string_equal(rig_fault(rig), kind);
    struct isa_text message = {0};
    isa_explain(rig->isa, &rig->state.cpu, &message);
    assert_contains(message.chars, words);

    union isa_any_cpu before = rig->state;
    assert_int_equal(rig_run(rig, 1), ISA_FAULT);
    assert_memory_equal(before.bytes, rig->state.bytes, sizeof before.bytes);
}

void check_call_stacks(struct rig *rig) {
    uint16_t pcs[MAX_DEPTH] = {0};
    size_t depth = 0;
    enum isa_stop stop = ISA_GO;
    while (stop != ISA_HALT) {
        pcs[depth] = rig->state.cpu.pc;
        struct isa_frame frames[MAX_DEPTH];
        assert_int_equal(rig->state.cpu.depth, depth);
        assert_int_equal(rig->isa->frames(&rig->view, frames, MAX_DEPTH), depth + 1);
        for (size_t i = 0; i <= depth; i++)
            assert_int_equal(frames[i].pc, pcs[depth - i]);

        struct isa_instruction instruction = {0};
        rig->isa->decode(&rig->view, pcs[depth], &instruction);
        if (instruction.flow == ISA_FLOW_CALL)
            pcs[depth++] += instruction.size;
        depth -= instruction.flow == ISA_FLOW_RETURN && depth > 0;
        stop = rig_run(rig, 1);
        assert_true(stop < ISA_FAULT && depth < MAX_DEPTH && rig->steps < MANY_STEPS);
    }
}

static void check_example(const char *isa, const char *path) {
    struct buffer source = read_file("%s", path);
    const struct isa *guesses[2];
    struct lang_file file = {path, source.data, source.size};
    assert_int_equal(lang_guess(&file, 1, guesses, COUNT_OF(guesses)), 1);
    assert_string_equal(guesses[0]->name, isa);
    struct lang_result result = build_text(isa, path, buffer_text(&source));
    assert_string_equal(diagnostics_of(&result), "");

    int stem_length = (int)(strlen(path) - strlen(extension_for(isa)));
    char input[256];
    snprintf(input, sizeof input, "%.*s.in", stem_length, path);
    struct rig *rig = start_program(program_retain(result.program));
    if (access(input, R_OK) == 0)
        rig->input = read_file("%s", input);
    if (rig->isa->frames)
        check_call_stacks(rig);
    else
        assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_int_equal(rig->state.cpu.result, 0);
    struct buffer expected = read_file("%.*s.out", stem_length, path);
    assert_string_equal(buffer_text(&rig->output), buffer_text(&expected));

    buffer_free(&expected);
    rig_destroy(rig);
    lang_result_free(&result);
    buffer_free(&source);
}

static void each_example(const char *isa, void (*check)(const char *isa, const char *path)) {
    char pattern[64];
    snprintf(pattern, sizeof pattern, "examples/%s/*%s", isa, extension_for(isa));
    glob_t found;
    assert_int_equal(glob(pattern, 0, NULL, &found), 0);
    for (size_t i = 0; i < found.gl_pathc; i++)
        check(isa, found.gl_pathv[i]);
    globfree(&found);
}

void check_examples(const char *isa) {
    each_example(isa, check_example);
}

static void check_damaged_example(const char *isa, const char *path) {
    static const char keys[] = "\n\n\t  ;:,.'\"\\#$@%*()[]<>=+-/?09xISa\xE9";
    uint64_t seed = 4;
    for (int round = 0; round < 100; round++) {
        struct buffer source = read_file("%s", path);
        for (int slips = round % 2 ? 1 : 100; slips > 0; slips--)
            source.data[random_below(&seed, source.size)] = keys[random_below(&seed, strlen(keys))];
        struct lang_result result = build_bytes(isa, path, source.data, source.size);
        assert_true(result.program || result.diagnostic_count > 0);
        for (size_t i = 0; i < result.diagnostic_count; i++)
            if (result.diagnostics[i].severity == LANG_ERROR && result.diagnostics[i].line == 0)
                fail_msg("%s\n%s", result.diagnostics[i].message, buffer_text(&source));
        lang_result_free(&result);
        buffer_free(&source);
    }
}

void check_damaged_examples(const char *isa) {
    each_example(isa, check_damaged_example);
}

static void randomise(uint64_t *seed, uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_below(seed, 256);
}

void check_round_trip(const char *isa, const uint8_t *bytes, size_t size, uint16_t address) {
    struct lang_file file = {"test.bin", bytes, size, true, address};
    struct lang_result loaded = lang_build(isa_find(isa), &file, 1, NULL);
    struct buffer text = {0};
    lang_disassemble(loaded.program, &text);

    struct lang_result again = assemble(isa, buffer_text(&text));
    assert_string_equal(diagnostics_of(&again), "");
    assert_int_equal(again.program->segment_count, 1);
    const struct program_segment *segment = again.program->segments;
    assert_true(segment->address == address && segment->size == size);
    assert_memory_equal(segment->data, bytes, size);
    lang_result_free(&again);
    buffer_free(&text);
    lang_result_free(&loaded);
}

void check_reassembly(const char *isa, bool anywhere) {
    static uint8_t bytes[MEMORY_SIZE];
    uint64_t seed = 1;
    for (int round = 0; round < 100; round++) {
        // The first fills all of memory, so that jumps wrap.
        size_t size = round == 0 ? sizeof bytes : 1 + random_below(&seed, 400);
        uint16_t address = anywhere ? (uint16_t)random_below(&seed, sizeof bytes - size + 1) : 0;
        randomise(&seed, bytes, size);
        check_round_trip(isa, bytes, size, address);
    }
}

// Small values and those near the top are the likeliest to matter.
static void randomise_registers(uint64_t *seed, struct rig *rig) {
    for (size_t i = 0; i < rig->isa->register_count; i++) {
        const struct isa_register *reg = &rig->isa->registers[i];
        uint64_t range = (uint64_t)reg->max - reg->min + 1;
        uint32_t offset = random_below(seed, range > 24 && random_below(seed, 2) ? 24 : range);
        rig_set(rig, reg->name, random_below(seed, 3) ? reg->min + offset : reg->max - offset);
    }
}

static void look_at(const struct rig *rig) {
    const struct isa *isa = rig->isa;
    struct isa_frame frames[4];
    if (isa->frames)
        assert_in_range(isa->frames(&rig->view, frames, COUNT_OF(frames)), 1, COUNT_OF(frames));
    if (isa->operands) {
        struct isa_cells cells = isa->operands(&rig->view);
        assert_true(cells.address + cells.count * cells.size <= (int)isa->spaces[cells.space].size);
    }
    struct isa_text message = {0};
    isa_explain(isa, &rig->state.cpu, &message);
    assert_in_range(message.length, 1, ISA_TEXT_SIZE - 2);
}

void check_random_states(const char *isa) {
    uint64_t seed = 2;
    struct rig *rig = rig_create(isa_find(isa));
    randomise(&seed, (uint8_t *)rig->spaces, sizeof rig->spaces);
    for (int round = 0; round < 3000; round++) {
        randomise_registers(&seed, rig);
        enum isa_stop stop = ISA_GO;
        for (int step = 0; step < 20 && stop == ISA_GO; step++) {
            union isa_any_cpu before = rig->state;
            stop = rig_run(rig, 1);
            assert_true(isa_cpu_is_valid(rig->isa, &rig->state.cpu));
            before.cpu.fault = rig->state.cpu.fault;
            before.cpu.result = rig->state.cpu.result;
            if (stop >= ISA_FAULT)
                assert_memory_equal(before.bytes, rig->state.bytes, sizeof before.bytes);
        }
        look_at(rig);
    }
    rig_destroy(rig);
}
