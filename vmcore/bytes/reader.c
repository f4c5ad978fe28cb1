#include "bytes/reader.h"

const uint8_t *reader_bytes(struct reader *reader, size_t size) {
    if (reader->failed || size > reader->left) {
        reader->failed = true;
        return NULL;
    }
    const uint8_t *start = reader->next;
    reader->next += size;
    reader->left -= size;
    return start;
}

uint64_t reader_le(struct reader *reader, size_t width) {
    const uint8_t *start = reader_bytes(reader, width);
    uint64_t value = 0;
    for (size_t i = 0; start && i < width; i++)
        value |= (uint64_t)start[i] << 8 * i;
    return value;
}

const uint8_t *reader_blob(struct reader *reader, size_t *size) {
    *size = reader_le(reader, 4);
    const uint8_t *start = reader_bytes(reader, *size);
    if (reader_le(reader, 1) == 0 && !reader->failed)
        return start;
    reader->failed = true;
    *size = 0;
    return (const uint8_t *)"";
}

const char *reader_text(struct reader *reader) {
    size_t size;
    return (const char *)reader_blob(reader, &size);
}
