// UTF-8, strictly: no overlong forms, no surrogates, nothing past U+10FFFF.
#ifndef MOTE_BYTES_UTF8_H
#define MOTE_BYTES_UTF8_H

#include "bytes/buffer.h"

enum {
    UTF8_REPLACEMENT = 0xFFFD
};

// How many of the `size` bytes come before the first that is not part of a whole character.
size_t utf8_valid_size(const void *text, size_t size);

// Appends a character, or the replacement character for a number that is not one.
void utf8_append(struct buffer *out, uint32_t character);

// Appends text, with the replacement character for each byte that is not valid.
void utf8_append_repaired(struct buffer *out, const char *text, size_t size);

static inline bool utf8_is_continuation(uint8_t byte) {
    return (byte & 0xC0) == 0x80;
}

#endif
