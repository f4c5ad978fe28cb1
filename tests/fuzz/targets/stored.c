// Binary files: images, debug information and snapshots. Mote's own checksums are repaired first.
#include <string.h>

#include "bytes/envelope.h"
#include "engine/breakpoint.h"
#include "engine/snapshot.h"
#include "fuzz/guests.h"
#include "lang/image.h"

enum {
    CRC_SIZE = 4,
    MAX_DISASSEMBLED = 2048,
    MAX_SEED = 8192,
};

static const char *const image_names[] = {"a.bin", "a.hex", "a.s19", "a.dvm", "a.exe"};

static void reseal(uint8_t *file, size_t size) {
    struct buffer sealed = {0};
    if (size <= CRC_SIZE)
        return;
    buffer_append(&sealed, file, size - CRC_SIZE);
    envelope_seal(&sealed);
    memcpy(file, sealed.data, size);
    buffer_free(&sealed);
}

static const struct isa *choose_machine(struct reader *input) {
    size_t count = 1;
    while (isa_registry[count])
        count++;
    return isa_registry[fuzz_choose(input, count)];
}

static const char *assembly_name(const struct isa *isa) {
    const struct language *const *language = lang_registry;
    while (!(*language)->data_format || !lang_serves(*language, isa))
        language++;
    return strcmp((*language)->extensions[0], ".nib") == 0 ? "again.nib" : "again.asm";
}

static void check_disassembly(const struct program *program) {
    static uint8_t expected[UINT16_MAX + 1];
    static uint8_t rebuilt[UINT16_MAX + 1];
    size_t size = 0;
    for (size_t i = 0; i < program->segment_count; i++)
        size += program->segments[i].space == program->code_space ? program->segments[i].size : 0;
    if (size == 0 || image_flat_size(program, program->code_space) > MAX_DISASSEMBLED * 4 ||
        size > MAX_DISASSEMBLED)
        return;

    struct buffer text = {0};
    lang_disassemble(program, &text);
    struct lang_file file = {assembly_name(program->isa), text.data, text.size};
    const struct program *again = guest_build(program->isa, &file, 1, &(struct lang_options){0});
    REQUIRE(again);
    image_copy_flat(program, program->code_space, memset(expected, 0, sizeof expected));
    image_copy_flat(again, again->code_space, memset(rebuilt, 0, sizeof rebuilt));
    REQUIRE(memcmp(expected, rebuilt, sizeof expected) == 0);
    program_release(again);
    buffer_free(&text);
}

// A byte for the machine, one for the format, and the file.
static void run_image(const struct fuzz_target *target, struct reader input) {
    (void)target;
    const struct isa *isa = choose_machine(&input);
    const char *name = image_names[fuzz_choose(&input, COUNT_OF(image_names))];
    struct lang_file file = {name, input.next, input.left};
    const struct isa *guess;
    lang_guess(&file, 1, &guess, 1);
    const struct program *program = guest_build(isa, &file, 1, &(struct lang_options){0});
    if (program) {
        check_disassembly(program);
        guest_try(program);
    }
    program_release(program);
}

static void sow_images(const struct fuzz_target *target, fuzz_sower *sow) {
    (void)target;
    for (size_t guest = 0; guest < GUEST_COUNT; guest++) {
        const struct program *program = guest_program(guest);
        uint8_t machine = 0;
        while (isa_registry[machine] != program->isa)
            machine++;
        for (size_t format = 0; format < COUNT_OF(image_names); format++) {
            struct buffer seed = {0};
            buffer_append(&seed, (uint8_t[]){machine, format}, 2);
            if (!lang_write_image(program, strchr(image_names[format], '.'), &seed) &&
                seed.size < MAX_SEED)
                sow(seed.data, seed.size);
            buffer_free(&seed);
        }
    }
}

// It is loaded beside its own image where that can be written, and else alone.
static void run_debug(const struct fuzz_target *target, struct reader input) {
    (void)target;
    struct buffer file = {0};
    struct buffer image = {0};
    buffer_append(&file, input.next, input.left);
    reseal(file.data, file.size);
    const char *problem;
    const struct program *described = program_decode(file.data, file.size, &problem);
    if (described) {
        size_t count = lang_write_image(described, ".hex", &image) ? 1 : 2;
        struct lang_file files[] = {{"a.dbg", file.data, file.size},
                                    {"a.hex", image.data, image.size}};
        program_release(guest_build(described->isa, files, count, &(struct lang_options){0}));
        lang_disassemble(described, &image);
        guest_try(described);
    }
    program_release(described);
    buffer_free(&file);
    buffer_free(&image);
}

static void sow_debug(const struct fuzz_target *target, fuzz_sower *sow) {
    (void)target;
    for (size_t guest = 0; guest < GUEST_COUNT; guest++) {
        // Without the text, nearly every mutation falls on a table.
        struct program draft = *guest_program(guest);
        struct program_source sources[LANG_MAX_FILES];
        for (size_t i = 0; i < draft.source_count; i++) {
            sources[i] = draft.sources[i];
            sources[i].text = "text\n";
        }
        draft.sources = sources;
        struct buffer seed = {0};
        program_encode(&draft, &seed);
        sow(seed.data, seed.size);
        buffer_free(&seed);
    }
}

static void reseal_snapshot(struct buffer *file) {
    struct reader reader = {file->data, file->size};
    reader_bytes(&reader, ENVELOPE_NAME_SIZE + sizeof(uint16_t));
    reader_text(&reader);
    size_t size;
    const uint8_t *program = reader_blob(&reader, &size);
    reseal((uint8_t *)program, size);
    reseal(file->data, file->size);
}

static void run_snapshot(const struct fuzz_target *target, struct reader input) {
    (void)target;
    struct buffer file = {0};
    struct vm_error error;
    buffer_append(&file, input.next, input.left);
    reseal_snapshot(&file);
    const struct isa *isa = vm_snapshot_isa(file.data, file.size, &error);
    struct vm *vm = isa ? vm_create(isa, &(struct vm_settings){VM_DEFAULT_HISTORY, 1 << 8}) : NULL;
    if (vm && vm_restore(vm, file.data, file.size, true, &error)) {
        guest_debug(vm);
        vm_reset(vm, &error);
        guest_move(vm, VM_RUN, 0, false);
    }
    vm_destroy(vm);
    buffer_free(&file);
}

// Of each guest with its program, and of its bytes alone.
static void sow_snapshots(const struct fuzz_target *target, fuzz_sower *sow) {
    static const struct vm_break_request requests[] = {
        {VM_BREAK_CODE, {.address = 2}, .condition = "pc > 1", .hit_count = 2},
        {VM_BREAK_CHANGE, {.address = 4, .length = 2}, .log = "at {pc}"},
    };
    (void)target;
    for (size_t i = 0; i < 2 * GUEST_COUNT; i++) {
        const struct program *program = guest_program(i / 2);
        struct vm_error error;
        struct vm *vm = guest_load(program);
        guest_move(vm, VM_INSTRUCTION, GUEST_COUNT, false);
        if (i % 2) {
            struct vm *bare = vm_create(program->isa, vm_settings(vm));
            const struct program_segment *first = program->segments;
            REQUIRE(vm_write(bare, first->space, first->address, first->data, first->size, &error));
            REQUIRE(vm_set_cpu(bare, vm_view(vm)->cpu, &error));
            vm_destroy(vm);
            vm = bare;
        }
        for (size_t j = 0; j < COUNT_OF(requests); j++)
            REQUIRE(vm_break_set(vm, &requests[j], &error));

        struct buffer seed = {0};
        vm_save(vm, &seed);
        if (seed.size < MAX_SEED)
            sow(seed.data, seed.size);
        buffer_free(&seed);
        vm_destroy(vm);
    }
}

const struct fuzz_target stored_targets[] = {
    {"image", run_image, sow_images},
    {"debug", run_debug, sow_debug},
    {"snapshot", run_snapshot, sow_snapshots},
    {0},
};
