// A YAML file, read as JSON and checked against a schema, with errors by line.
//
// The schema decides what a scalar is, so `name: 007` and `tags: [no]` stay text. An integer may be
// hexadecimal, have `_` between digits, or end in KiB, MiB or GiB.
#ifndef MOTE_SCHEMA_DOCUMENT_H
#define MOTE_SCHEMA_DOCUMENT_H

#include "schema/schema.h"

enum {
    DOCUMENT_MAX_DEPTH = 32,
    DOCUMENT_MAX_VALUES = 200000, // with aliases expanded
};

struct document {
    json_t *root;
    struct buffer lines; // which value came from which line

    // After a failure.
    uint32_t error_line; // from 1; 0 if no line is to blame
    char error[600];
};

// Reads UTF-8 text; an empty file is an empty object. Free the document in every case, and take a
// reference to `root` to keep that longer.
bool document_read(struct document *document, const char *text, size_t size,
                   const json_t *definitions, const json_t *schema);
void document_free(struct document *document);

// The line of `value`, a part of `root` that is not a boolean. 0 for any other value.
uint32_t document_line(const struct document *document, const json_t *value);

// Records an error at that line. Gives false.
bool document_refuse(struct document *document, const json_t *value, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

#endif
