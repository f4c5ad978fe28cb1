// Debug information beside an image. It is the whole encoded program, bytes too, which is how a
// stale one is noticed and why one can be loaded alone.
#include "lang/images/formats.h"

static const char *machine_of(const struct lang_file *file) {
    const char *problem;
    const struct program *program = program_decode(file->data, file->size, &problem);
    const char *machine = program ? program->isa->name : NULL;
    program_release(program);
    return machine;
}

static const uint8_t *flatten(struct build *build, const struct program *program, uint8_t space) {
    uint8_t *bytes = build_alloc(build, build->isa->spaces[space].size);
    image_copy_flat(program, space, bytes);
    return bytes;
}

// Gaps count as zeros, as some formats fill them.
static bool matches(struct build *build, const struct program *described) {
    for (uint8_t space = 0; space < build->isa->space_count; space++) {
        const uint8_t *expected = flatten(build, described, space);
        const uint8_t *loaded = flatten(build, &build->program, space);
        for (uint32_t address = 0; address < build->isa->spaces[space].size; address++) {
            if (expected[address] != loaded[address]) {
                build_warning(build, NULL,
                              "this debug information is ignored, as it is from another build: "
                              "the image differs at address 0x%04X",
                              address);
                return false;
            }
        }
    }
    return true;
}

// The draft borrows the tables. It is complete then, so nothing adds to them.
static void adopt(struct build *build, const struct program *described) {
    struct program draft = build->program;
    build->program = *described;
    build->program.name = draft.name;
    if (draft.segment_count > 0) {
        build->program.segments = draft.segments;
        build->program.segment_count = draft.segment_count;
    }
    if (draft.preset_count > 0) {
        build->program.presets = draft.presets;
        build->program.preset_count = draft.preset_count;
    }
    if (build->has_entry)
        build->program.entry = draft.entry;
    build->has_entry = true;
}

static void read_debug(struct build *build, const struct lang_file *file) {
    if (build->borrowed || build->program.source_count > 0) {
        build_warning(build, NULL, "this file is ignored, as the program has debug information");
        return;
    }
    const char *problem;
    const struct program *described = program_decode(file->data, file->size, &problem);
    build->borrowed = described;
    if (!described) {
        build_error(build, NULL, "%s", problem ? problem : "there is no memory for this file");
    } else if (described->isa != build->isa) {
        build_error(build, NULL, "this debug information is for the machine %s, not %s",
                    described->isa->name, build->isa->name);
    } else if (build->program.segment_count == 0 || matches(build, described)) {
        adopt(build, described);
    }
}

static const char *write_debug(const struct program *program, struct buffer *out) {
    struct buffer encoded = {0};
    program_encode(program, &encoded);
    buffer_append(out, encoded.data, encoded.size);
    out->failed |= encoded.failed;
    buffer_free(&encoded);
    return NULL;
}

const struct image_format debug_format = {
    .title = "debug information",
    .extensions = (const char *const[]){".dbg", NULL},
    .describes_others = true,
    .machine_of = machine_of,
    .read_bytes = read_debug,
    .write = write_debug,
};
