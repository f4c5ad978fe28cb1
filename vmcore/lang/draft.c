// The program that a build is making: its bytes and lines as they arrive, and the finished whole.
#include <stdlib.h>
#include <string.h>

#include "lang/driver.h"

struct draft_space {
    uint8_t *bytes;
    bool *filled;
    uint32_t end; // of the last byte
};

struct draft_line {
    const char *at;
    struct program_line row;
};

static struct draft_space *space_for(struct build *build, uint8_t space) {
    if (!build->spaces[space]) {
        uint32_t size = build->isa->spaces[space].size;
        build->spaces[space] = build_alloc(build, sizeof(struct draft_space));
        build->spaces[space]->bytes = build_alloc(build, size);
        build->spaces[space]->filled = build_alloc(build, size);
    }
    return build->spaces[space];
}

void build_emit(struct build *build, const char *at, uint8_t space, uint32_t address,
                const uint8_t *data, size_t size) {
    if (size == 0)
        return;
    uint32_t room = build->isa->spaces[space].size;
    if (address > room || size > room - address) {
        // All that follows would fail too.
        if (!build->overflowed)
            build_error(build, at,
                        "the program does not fit: it reaches address 0x%04zX, and the machine's "
                        "last is 0x%04X",
                        address + size - 1, room - 1);
        build->overflowed = true;
        return;
    }

    struct draft_space *draft = space_for(build, space);
    const bool *taken = memchr(draft->filled + address, true, size);
    if (taken) {
        build_error(build, at, "this overlaps what is already at address 0x%04tX",
                    taken - draft->filled);
        return;
    }
    memcpy(draft->bytes + address, data, size);
    memset(draft->filled + address, true, size);
    if (draft->end < address + size)
        draft->end = address + size;
}

void build_map_line(struct build *build, const char *at, uint16_t address, uint16_t size,
                    bool statement) {
    if (size > 0)
        *BUILD_PUSH(build, build->lines, build->line_count) =
            (struct draft_line){at, {address, size, .statement = statement}};
}

uint32_t build_scalar_type(struct build *build, const char *name, enum program_type_kind kind,
                           uint16_t size) {
    const struct program *program = &build->program;
    for (uint32_t i = 0; i < program->type_count; i++) {
        const struct program_type *type = &program->types[i];
        if (type->kind == kind && type->size == size && type->name && !strcmp(type->name, name))
            return i;
    }
    *BUILD_ADD(build, type) = (struct program_type){name, kind, .size = size};
    return (uint32_t)program->type_count - 1;
}

// A language may take files of another, as C does assembly.
static uint16_t add_source(struct build *build, const struct source *source,
                           const struct language *language) {
    struct program *program = &build->program;
    for (size_t i = 0; i < program->source_count; i++)
        if (program->sources[i].text == source->text)
            return (uint16_t)i;

    const struct language *own = language_for_name(source->name, build->isa);
    *BUILD_ADD(build, source) = (struct program_source){
        source->name, source->text, (own ? own : language)->name, source->library};
    return (uint16_t)(program->source_count - 1);
}

static int compare_lines(const void *left, const void *right) {
    const struct draft_line *a = left, *b = right;
    return a->row.address - b->row.address;
}

void draft_add_sources(struct build *build, const struct language *language) {
    // A library's text is left out unless code came from it: every VM would carry it.
    for (size_t i = 0; i < build->source_count; i++)
        if (!build->sources[i]->library)
            add_source(build, build->sources[i], language);

    if (build->line_count > 0)
        qsort(build->lines, build->line_count, sizeof *build->lines, compare_lines);
    for (size_t i = 0; i < build->line_count; i++) {
        struct program_line row = build->lines[i].row;
        const struct source *source = build_locate(build, build->lines[i].at, &row.line);
        if (source) {
            row.source = add_source(build, source, language);
            *BUILD_ADD(build, line) = row;
        }
    }
}

void draft_collect_segments(struct build *build) {
    for (uint8_t space = 0; space < build->isa->space_count; space++) {
        const struct draft_space *draft = build->spaces[space];
        for (uint32_t address = 0; draft && address < draft->end; address++) {
            uint32_t start = address;
            while (address < draft->end && draft->filled[address])
                address++;
            if (address > start)
                *BUILD_ADD(build, segment) = (struct program_segment){
                    space, (uint16_t)start, address - start, draft->bytes + start};
        }
    }
}

static void choose_entry(struct build *build) {
    struct program *program = &build->program;
    if (build->options->has_entry)
        program->entry = build->options->entry;
    else if (!build->has_entry)
        program->entry = image_lowest_code(program);
}

void draft_finish(struct build *build) {
    choose_entry(build);

    // Decoding checks the draft, and gathers it into memory that outlives the build.
    struct buffer *encoded = build_scratch(build);
    program_encode(&build->program, encoded);
    if (encoded->failed)
        build_exhausted(build);
    const char *problem;
    build->result.program = program_decode(encoded->data, encoded->size, &problem);
    if (problem)
        build_error(build, NULL, "%s", problem);
    else if (!build->result.program)
        build_exhausted(build);
}
