#include "lang/decode.h"

#include <string.h>

#include "bytes/utf8.h"

enum {
    CTRL_Z = 0x1A,
    BOM = 0xFEFF,
    HIGH_SURROGATE = 0xD800,
    LOW_SURROGATE = 0xDC00,
    SURROGATE_BITS = 10,
    FIRST_PAIRED = 0x10000,
    FIRST_WINDOWS_EXTRA = 0x80,
};

static const char utf8_bom[] = "\xEF\xBB\xBF";

// Where Windows-1252 is not Latin-1.
static const uint16_t windows_extras[32] = {
    0x20AC, 0x0081, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x008D, 0x017D, 0x008F, 0x0090, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x009D, 0x017E, 0x0178,
};

struct units {
    size_t width;
    bool big_endian;
};

static uint32_t unit_at(const uint8_t *data, struct units units) {
    uint32_t value = 0;
    for (size_t i = 0; i < units.width; i++)
        value = value << 8 | data[units.big_endian ? i : units.width - 1 - i];
    return value;
}

static struct units detect_units(const uint8_t *data, size_t size) {
    static const struct units marked[] = {{4, false}, {4, true}, {2, false}, {2, true}};
    for (size_t i = 0; i < sizeof marked / sizeof *marked; i++)
        if (size >= marked[i].width && unit_at(data, marked[i]) == BOM)
            return marked[i];

    // Source text is largely ASCII in any script, so in UTF-16 one half of many units is zero.
    size_t little = 0, big = 0;
    for (size_t i = 0; i + 1 < size; i += 2) {
        little += data[i] != 0 && data[i + 1] == 0;
        big += data[i] == 0 && data[i + 1] != 0;
    }
    size_t most = big > little ? big : little;
    bool wide = most > 1 && most > size / 8 && most > 4 * (big + little - most);
    return (struct units){wide ? 2 : 1, big > little};
}

static bool is_padding(uint8_t byte) {
    return byte == 0 || byte == CTRL_Z || byte == '\n' || byte == '\r' || byte == ' ';
}

static bool all_padding(const uint8_t *data, size_t size) {
    while (size > 0 && is_padding(data[size - 1]))
        size--;
    return size == 0;
}

static bool is_surrogate(uint32_t unit, uint32_t first) {
    return unit >> SURROGATE_BITS == first >> SURROGATE_BITS;
}

// False if the file ends within a character.
static bool convert_wide(const uint8_t *data, size_t size, struct units units, struct buffer *out) {
    size_t at = 0;
    while (at + units.width <= size) {
        uint32_t character = unit_at(data + at, units);
        at += units.width;
        uint32_t next = at + units.width <= size ? unit_at(data + at, units) : 0;
        if (is_surrogate(character, HIGH_SURROGATE) && is_surrogate(next, LOW_SURROGATE)) {
            character = FIRST_PAIRED + ((character - HIGH_SURROGATE) << SURROGATE_BITS) +
                        (next - LOW_SURROGATE);
            at += units.width;
        }
        utf8_append(out, character);
    }
    return all_padding(data + at, size - at);
}

// True if the text was not UTF-8. What follows a Ctrl-Z has no say in that.
static bool convert_narrow(const uint8_t *data, size_t size, struct buffer *out) {
    size_t valid = utf8_valid_size(data, size);
    if (valid == size || memchr(data, CTRL_Z, valid)) {
        buffer_append(out, data, size);
        return false;
    }
    if (valid >= strlen(utf8_bom) && memcmp(data, utf8_bom, strlen(utf8_bom)) == 0) {
        utf8_append_repaired(out, (const char *)data, size);
        return false;
    }
    for (size_t i = 0; i < size; i++) {
        size_t extra = (uint8_t)(data[i] - FIRST_WINDOWS_EXTRA);
        bool is_extra = extra < sizeof windows_extras / sizeof *windows_extras;
        utf8_append(out, is_extra ? windows_extras[extra] : data[i]);
    }
    return true;
}

// Rewrites UTF-8 in place, up to its first NUL or Ctrl-Z.
static void tidy(struct buffer *text, struct decoding *decoding) {
    const char *from = (const char *)text->data;
    size_t size = 0;
    while (*from && *from != CTRL_Z) {
        if (*from == utf8_bom[0] && strncmp(from, utf8_bom, strlen(utf8_bom)) == 0) {
            from += strlen(utf8_bom); // files that were joined have one in the middle too
        } else if (*from == '\r') {
            // A CRLF file that was converted once more has two CRs.
            from += strncmp(from, "\r\r\n", 3) == 0 ? 3 : 1 + (from[1] == '\n');
            text->data[size++] = '\n';
        } else {
            text->data[size++] = (uint8_t)*from++;
        }
    }

    const uint8_t *rest = (const uint8_t *)from;
    if (!all_padding(rest, (size_t)(text->data + text->size - rest))) {
        if (*rest == CTRL_Z)
            decoding->cut = true;
        else
            decoding->problem = "this is not a text file: it holds a zero byte";
    }
    buffer_truncate(text, size);
}

struct decoding decode_text(const uint8_t *data, size_t size, struct buffer *out) {
    struct decoding decoding = {0};
    struct units units = detect_units(data, size);
    if (units.width == 1)
        decoding.legacy = convert_narrow(data, size, out);
    else if (!convert_wide(data, size, units, out))
        decoding.problem = "the file ends in the middle of a character";
    if (out->failed || out->size == 0)
        return decoding;

    tidy(out, &decoding);
    if (!decoding.problem && out->size > 0 && out->data[out->size - 1] != '\n')
        buffer_append_text(out, "\n");
    return decoding;
}
