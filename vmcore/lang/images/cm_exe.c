// A Cm executable: the length of the code, high byte first, then the code.
#include <ctype.h>

#include "lang/images/formats.h"

enum {
    HEADER_SIZE = 2,

    // The most that the original VM loads. Code without a header seldom starts with so small a
    // number, since that takes one of the first 17 opcodes.
    MAX_BELIEVED_LENGTH = 4096,
};

static bool is_hex_dump(const struct lang_file *file) {
    for (size_t i = 0; i < file->size; i++)
        if (!isxdigit(file->data[i]) && !isspace(file->data[i]))
            return false;
    return file->size > HEADER_SIZE && isspace(file->data[HEADER_SIZE]);
}

static void read_headerless(struct build *build, const struct lang_file *file) {
    const char *kind = image_foreign_kind(file);
    if (kind || is_hex_dump(file)) {
        build_error(build, NULL, "this is %s, not a Cm executable",
                    kind ? kind : "hexadecimal text");
        return;
    }
    build_warning(build, NULL, "the file has no length header, so all of it is loaded as code");
    build_emit(build, NULL, 0, 0, file->data, file->size);
}

static void read_exe(struct build *build, const struct lang_file *file) {
    if (file->size < HEADER_SIZE) {
        read_headerless(build, file);
        return;
    }
    size_t length = (size_t)file->data[0] << 8 | file->data[1];
    size_t present = file->size - HEADER_SIZE;
    if (length != present && (length == 0 || length > MAX_BELIEVED_LENGTH)) {
        read_headerless(build, file);
    } else if (length > present) {
        build_error(build, NULL,
                    "the file is cut short: its header promises %zu bytes of code, and %zu follow; "
                    "if it has no header, name it .bin",
                    length, present);
    } else {
        if (length < present)
            build_warning(build, NULL,
                          "the header counts %zu bytes of code, so the last %zu are ignored; if "
                          "the file has no header, name it .bin",
                          length, present - length);
        build_emit(build, NULL, 0, 0, file->data + HEADER_SIZE, length);
    }
}

static const char *write_exe(const struct program *program, struct buffer *out) {
    uint32_t length = image_flat_size(program, 0);
    if (!image_has_one_space(program))
        return NEEDS_TWO_SPACES;
    if (program->entry != 0)
        return NEEDS_AN_ENTRY;
    if (length > UINT16_MAX)
        return "a Cm executable holds at most 65535 bytes";
    buffer_append(out, (const uint8_t[]){(uint8_t)(length >> 8), (uint8_t)length}, HEADER_SIZE);
    image_append_flat(program, 0, out);
    return NULL;
}

const struct image_format cm_exe_format = {
    .title = "a Cm executable",
    .extensions = (const char *const[]){".exe", NULL},
    .machine = "cm",
    .read_bytes = read_exe,
    .write = write_exe,
};
