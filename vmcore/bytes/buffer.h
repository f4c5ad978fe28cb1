// A growing run of bytes.
//
// A failed allocation is remembered and later appends do nothing, so a writer appends freely and
// looks at `failed` once. A zeroed buffer is empty and ready.
#ifndef MOTE_BYTES_BUFFER_H
#define MOTE_BYTES_BUFFER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct buffer {
    uint8_t *data; // NULL, or `size` bytes and a NUL
    size_t size;
    size_t capacity;
    bool failed;
};

// Frees the bytes and leaves the buffer empty and ready.
void buffer_free(struct buffer *buffer);

// Makes room for `size` more bytes, so that adding them allocates nothing. False on failure.
bool buffer_reserve(struct buffer *buffer, size_t size);

// Adds `size` unset bytes and returns the first, or NULL on failure.
uint8_t *buffer_extend(struct buffer *buffer, size_t size);

void buffer_append(struct buffer *buffer, const void *data, size_t size);
void buffer_append_text(struct buffer *buffer, const char *text);
void buffer_printf(struct buffer *buffer, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments);

// Appends the low `width` bytes of `value`, least significant first.
void buffer_append_le(struct buffer *buffer, uint64_t value, size_t width);

// Appends a 32-bit length, the bytes and a NUL: what reader_blob and reader_text take.
void buffer_append_blob(struct buffer *buffer, const void *data, size_t size);

// Keeps the first `size` bytes, or drops them. There must be that many.
void buffer_truncate(struct buffer *buffer, size_t size);
void buffer_consume(struct buffer *buffer, size_t size);

// The contents as a string, never NULL. Valid until the buffer changes.
const char *buffer_text(const struct buffer *buffer);

#endif
