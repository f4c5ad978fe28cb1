#include "bytes/buffer.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 64
};

void buffer_free(struct buffer *buffer) {
    free(buffer->data);
    *buffer = (struct buffer){0};
}

static bool make_room(struct buffer *buffer, size_t extra) {
    if (extra >= SIZE_MAX / 4 - buffer->size)
        return false;
    size_t needed = buffer->size + extra + 1;
    if (needed <= buffer->capacity)
        return true;

    size_t capacity = buffer->capacity ? 2 * buffer->capacity : FIRST_CAPACITY;
    if (capacity < needed)
        capacity = needed;
    uint8_t *data = realloc(buffer->data, capacity);
    if (!data)
        return false;
    data[buffer->size] = 0;
    buffer->data = data;
    buffer->capacity = capacity;
    return true;
}

bool buffer_reserve(struct buffer *buffer, size_t size) {
    buffer->failed = buffer->failed || !make_room(buffer, size);
    return !buffer->failed;
}

uint8_t *buffer_extend(struct buffer *buffer, size_t size) {
    if (!buffer_reserve(buffer, size))
        return NULL;
    uint8_t *start = buffer->data + buffer->size;
    buffer->size += size;
    start[size] = 0;
    return start;
}

void buffer_append(struct buffer *buffer, const void *data, size_t size) {
    uint8_t *start = buffer_extend(buffer, size);
    if (start && size > 0)
        memcpy(start, data, size);
}

void buffer_append_text(struct buffer *buffer, const char *text) {
    buffer_append(buffer, text, strlen(text));
}

void buffer_printf(struct buffer *buffer, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(buffer, format, arguments);
    va_end(arguments);
}

void buffer_vprintf(struct buffer *buffer, const char *format, va_list arguments) {
    va_list trial;
    va_copy(trial, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, trial);
    va_end(trial);

    uint8_t *start = buffer_extend(buffer, length);
    if (start)
        vsnprintf((char *)start, length + 1, format, arguments);
}

void buffer_append_le(struct buffer *buffer, uint64_t value, size_t width) {
    uint8_t *start = buffer_extend(buffer, width);
    for (size_t i = 0; start && i < width; i++)
        start[i] = (uint8_t)(value >> 8 * i);
}

void buffer_append_blob(struct buffer *buffer, const void *data, size_t size) {
    buffer_append_le(buffer, size, 4);
    buffer_append(buffer, data, size);
    buffer_append_le(buffer, 0, 1);
}

void buffer_truncate(struct buffer *buffer, size_t size) {
    buffer->size = size;
    if (buffer->data)
        buffer->data[size] = 0;
}

void buffer_consume(struct buffer *buffer, size_t size) {
    if (size == 0)
        return;
    memmove(buffer->data, buffer->data + size, buffer->size - size);
    buffer_truncate(buffer, buffer->size - size);
}

const char *buffer_text(const struct buffer *buffer) {
    return buffer->data ? (const char *)buffer->data : "";
}
