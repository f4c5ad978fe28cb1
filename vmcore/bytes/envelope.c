#include "bytes/envelope.h"

#include <string.h>

enum {
    VERSION_SIZE = 2,
    CRC_SIZE = 4,
};

// CRC-32 as in zlib, four bits at a time.
static uint32_t crc32(const uint8_t *data, size_t size) {
    uint32_t table[16];
    for (uint32_t nibble = 0; nibble < 16; nibble++) {
        table[nibble] = nibble;
        for (int bit = 0; bit < 4; bit++)
            table[nibble] = table[nibble] >> 1 ^ (table[nibble] & 1 ? 0xEDB88320 : 0);
    }

    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < size; i++) {
        crc ^= data[i];
        crc = crc >> 4 ^ table[crc & 15];
        crc = crc >> 4 ^ table[crc & 15];
    }
    return ~crc;
}

void envelope_begin(struct buffer *out, const char *name, uint16_t version) {
    buffer_append(out, name, ENVELOPE_NAME_SIZE);
    buffer_append_le(out, version, VERSION_SIZE);
}

void envelope_seal(struct buffer *out) {
    buffer_append_le(out, crc32(out->data, out->size), CRC_SIZE);
}

enum envelope_status envelope_open(struct reader *reader, const char *name, uint16_t *version) {
    size_t size = reader->left;
    const uint8_t *start = reader_bytes(reader, ENVELOPE_NAME_SIZE);
    if (!start || memcmp(start, name, ENVELOPE_NAME_SIZE) != 0)
        return ENVELOPE_FOREIGN;
    if (reader->left < VERSION_SIZE + CRC_SIZE)
        return ENVELOPE_DAMAGED;

    struct reader trailer = {start + size - CRC_SIZE, CRC_SIZE};
    if (reader_le(&trailer, CRC_SIZE) != crc32(start, size - CRC_SIZE))
        return ENVELOPE_DAMAGED;
    reader->left -= CRC_SIZE;

    uint16_t newest = *version;
    *version = (uint16_t)reader_le(reader, VERSION_SIZE);
    return *version > newest ? ENVELOPE_TOO_NEW : ENVELOPE_OK;
}
