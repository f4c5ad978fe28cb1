// Takes values from untrusted bytes.
//
// Reading past the end sets `failed` and gives zeros, so a decoder reads freely and looks at
// `failed` once. Returned pointers point into the input.
#ifndef MOTE_BYTES_READER_H
#define MOTE_BYTES_READER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct reader {
    const uint8_t *next;
    size_t left;
    bool failed;
};

// NULL on failure.
const uint8_t *reader_bytes(struct reader *reader, size_t size);

uint64_t reader_le(struct reader *reader, size_t width);

// Both read what buffer_append_blob wrote, and give an empty result on failure.
const uint8_t *reader_blob(struct reader *reader, size_t *size);
const char *reader_text(struct reader *reader);

#endif
