#include "lang/image.h"

#include <string.h>

void image_append_flat(const struct program *program, uint8_t space, struct buffer *out) {
    uint32_t size = image_flat_size(program, space);
    uint8_t *bytes = buffer_extend(out, size);
    if (bytes)
        image_copy_flat(program, space, memset(bytes, 0, size));
}

void image_copy_flat(const struct program *program, uint8_t space, uint8_t *bytes) {
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        if (segment->space == space && segment->size > 0)
            memcpy(bytes + segment->address, segment->data, segment->size);
    }
}

uint32_t image_flat_size(const struct program *program, uint8_t space) {
    uint32_t end = 0;
    for (size_t i = 0; i < program->segment_count; i++)
        if (program->segments[i].space == space)
            end = program->segments[i].address + program->segments[i].size;
    return end;
}

bool image_has_one_space(const struct program *program) {
    return program->segment_count == 0 || program->segments[program->segment_count - 1].space == 0;
}

uint16_t image_lowest_code(const struct program *program) {
    for (size_t i = 0; i < program->segment_count; i++)
        if (program->segments[i].space == program->code_space)
            return program->segments[i].address;
    return 0;
}

const char *image_foreign_kind(const struct lang_file *file) {
    static const struct {
        const char *start;
        const char *kind;
    } signatures[] = {
        {"\177ELF", "an ELF file"},
        {"MZ\x90", "a Windows program"},
        {"PK\3\4", "a ZIP archive"},
        {"MOTE", "one of Mote's own files"},
    };
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        size_t size = strlen(signatures[i].start);
        if (file->size >= size && memcmp(file->data, signatures[i].start, size) == 0)
            return signatures[i].kind;
    }
    return NULL;
}
