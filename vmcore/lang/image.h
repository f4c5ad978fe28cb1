// Image formats: files that hold a program's bytes.
#ifndef MOTE_LANG_IMAGE_H
#define MOTE_LANG_IMAGE_H

#include "lang/build.h"

struct image_format {
    const char *title;
    const char *const *extensions; // in lower case, with the dot; ends with NULL
    const char *machine;           // the one machine that it is for, or NULL
    const char *usual_machine;     // what it means when no machine is named, or NULL
    bool takes_address;
    bool describes_others; // it is read last, with the others' bytes in the draft's segments

    // For a format whose files name their machine: the name, or NULL. May be NULL.
    const char *(*machine_of)(const struct lang_file *file);

    // Each puts the file into the build's program, or reports errors. A format has one of the two.
    void (*read_bytes)(struct build *build, const struct lang_file *file);
    void (*read_text)(struct build *build, const struct source *source);

    // Whether a file's text is clearly in this format, whatever its name says. May be NULL.
    bool (*recognise)(const struct source *source);

    // As lang_write_image.
    const char *(*write)(const struct program *program, struct buffer *out);
};

// Every format, then NULL.
extern const struct image_format *const image_registry[];

// Appends one space of the program from address 0 to its last byte, with zeros in the gaps.
void image_append_flat(const struct program *program, uint8_t space, struct buffer *out);

// The size of that, and a copy of it into zeroed memory of at least that size.
uint32_t image_flat_size(const struct program *program, uint8_t space);
void image_copy_flat(const struct program *program, uint8_t space, uint8_t *bytes);

// Where a program starts if nothing names its entry.
uint16_t image_lowest_code(const struct program *program);

// What well-known kind of file this starts like ("an ELF file"), or NULL.
const char *image_foreign_kind(const struct lang_file *file);

// Whether all of the program's bytes are in space 0.
bool image_has_one_space(const struct program *program);

#endif
