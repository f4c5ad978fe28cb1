// Dunfield's .DVM files: an optional banner, the library's version, where data starts, the image.
#include <string.h>

#include "bytes/reader.h"
#include "isa/cflea/cflea.h"
#include "lang/images/formats.h"

enum {
    BANNER_SIZE = 128,
    LIBRARY_VERSION = 0,
};

static const char banner_start[] = "DVM";

static void read_dvm(struct build *build, const struct lang_file *file) {
    struct reader in = {file->data, file->size};
    if (in.left >= strlen(banner_start) && !memcmp(in.next, banner_start, strlen(banner_start)))
        reader_bytes(&in, BANNER_SIZE);
    uint8_t version = (uint8_t)reader_le(&in, 1);
    size_t code_size = reader_le(&in, 2);

    const char *kind = image_foreign_kind(file);
    if (kind) {
        build_error(build, NULL, "this is %s, not a DVM program", kind);
    } else if (in.failed || in.left == 0) {
        build_error(build, NULL, "the file is cut short: it ends before its code starts");
    } else if (version != LIBRARY_VERSION) {
        build_error(build, NULL,
                    "this is not a DVM program for library version %d: its header says %u",
                    LIBRARY_VERSION, version);
    } else if (code_size > in.left) {
        build_error(build, NULL,
                    "the file is cut short: its header promises %zu bytes of code, and %zu follow",
                    code_size, in.left);
    } else {
        build_emit(build, NULL, CFLEA_CODE, 0, in.next, code_size);
        build_emit(build, NULL, CFLEA_MEMORY, 0, in.next + code_size, in.left - code_size);
        build->program.code_space = code_size > 0 ? CFLEA_CODE : CFLEA_MEMORY;
        build->program.entry = 0;
        build->has_entry = true;
        *BUILD_ADD(build, preset) = (struct program_preset){"dvm", 1};
    }
}

static const char *write_dvm(const struct program *program, struct buffer *out) {
    uint32_t code_size = image_flat_size(program, CFLEA_CODE);
    if (program->entry != 0)
        return NEEDS_AN_ENTRY;
    if (code_size > UINT16_MAX)
        return "a DVM program holds at most 65535 bytes of code";
    buffer_append_le(out, LIBRARY_VERSION, 1);
    buffer_append_le(out, code_size, 2);
    image_append_flat(program, CFLEA_CODE, out);
    image_append_flat(program, CFLEA_MEMORY, out);
    return NULL;
}

const struct image_format dvm_format = {
    .title = "a DVM program",
    .extensions = (const char *const[]){".dvm", NULL},
    .machine = "cflea",
    .read_bytes = read_dvm,
    .write = write_dvm,
};
