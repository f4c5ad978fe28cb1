#include "bytes/utf8.h"

enum {
    LONGEST = 4,
    TAIL_BITS = 6,
    TAIL_MASK = 0x3F,
};

// By the number of bytes: the marks in the first of them.
static const uint8_t lead_marks[LONGEST + 2] = {0, 0x00, 0xC0, 0xE0, 0xF0, 0xF8};

static bool is_character(uint32_t value) {
    return value < 0xD800 || (value > 0xDFFF && value <= 0x10FFFF);
}

static size_t encoded_size(uint32_t character) {
    return 1 + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
}

// The size of the character that starts with a byte beyond ASCII, or 0 if it is not valid.
static size_t sequence_size(const uint8_t *text, size_t available) {
    size_t size = 1;
    while (size <= LONGEST && text[0] >= lead_marks[size + 1])
        size++;
    if (size == 1 || size > LONGEST || size > available)
        return 0;

    uint32_t value = text[0] - lead_marks[size];
    for (size_t i = 1; i < size; i++) {
        if (!utf8_is_continuation(text[i]))
            return 0;
        value = value << TAIL_BITS | (text[i] & TAIL_MASK);
    }
    return is_character(value) && encoded_size(value) == size ? size : 0;
}

size_t utf8_valid_size(const void *text, size_t size) {
    const uint8_t *bytes = text;
    size_t valid = 0;
    while (valid < size) {
        size_t next = bytes[valid] < 0x80 ? 1 : sequence_size(bytes + valid, size - valid);
        if (next == 0)
            break;
        valid += next;
    }
    return valid;
}

void utf8_append(struct buffer *out, uint32_t character) {
    if (!is_character(character))
        character = UTF8_REPLACEMENT;
    size_t size = encoded_size(character);
    uint8_t *bytes = buffer_extend(out, size);
    if (!bytes)
        return;
    for (size_t i = size - 1; i > 0; i--, character >>= TAIL_BITS)
        bytes[i] = 0x80 | (character & TAIL_MASK);
    bytes[0] = (uint8_t)(lead_marks[size] | character);
}

void utf8_append_repaired(struct buffer *out, const char *text, size_t size) {
    for (;;) {
        size_t valid = utf8_valid_size(text, size);
        buffer_append(out, text, valid);
        if (valid == size)
            return;
        utf8_append(out, UTF8_REPLACEMENT);
        text += valid + 1;
        size -= valid + 1;
    }
}
