// The bytes of space 0, and nothing else.
#include "lang/images/formats.h"

static void read_raw(struct build *build, const struct lang_file *file) {
    const char *kind = image_foreign_kind(file);
    if (kind)
        build_warning(build, NULL, "this starts like %s, but is loaded as raw bytes", kind);
    build_emit(build, NULL, 0, file->has_address ? file->address : 0, file->data, file->size);
}

static const char *write_raw(const struct program *program, struct buffer *out) {
    if (!image_has_one_space(program))
        return NEEDS_TWO_SPACES;
    image_append_flat(program, 0, out);
    return NULL;
}

const struct image_format raw_format = {
    .title = "a raw image",
    .extensions = (const char *const[]){".bin", NULL},
    .takes_address = true,
    .read_bytes = read_raw,
    .write = write_raw,
};
