#include "cli/shell/text.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "bytes/utf8.h"

enum {
    LONGEST_CHARACTER = 4
};

// C's escapes, and what each stands for.
static const char letters[] = "abefnrtv";
static const char meanings[] = "\a\b\033\f\n\r\t\v";

// The size that a character with this first byte has, or 0 if none starts so.
static size_t announced_size(uint8_t first) {
    if (first < 0x80)
        return 1;
    if (first < 0xC2 || first > 0xF4)
        return 0;
    return first < 0xE0 ? 2 : first < 0xF0 ? 3 : 4;
}

// Gives the size of the UTF-8 character at `bytes`, or 0 if there is none.
static size_t decode(const uint8_t *bytes, size_t available, uint32_t *character) {
    size_t size = announced_size(bytes[0]);
    if (size == 0 || size > available || utf8_valid_size(bytes, size) != size)
        return 0;
    *character = size == 1 ? bytes[0] : bytes[0] & (0x7FU >> size);
    for (size_t i = 1; i < size; i++)
        *character = *character << 6 | (bytes[i] & 0x3F);
    return size;
}

size_t text_unfinished(const void *text, size_t size) {
    const uint8_t *bytes = text;
    for (size_t tail = 1; tail < LONGEST_CHARACTER && tail <= size; tail++) {
        size_t whole = announced_size(bytes[size - tail]);
        if (whole > 0)
            return whole > tail ? tail : 0;
    }
    return 0;
}

// C0, DEL and C1, and the marks that reorder a line.
static bool is_control(uint32_t character) {
    return character < 0x20 || (character >= 0x7F && character < 0xA0) ||
           (character >= 0x202A && character <= 0x202E) ||
           (character >= 0x2066 && character <= 0x2069);
}

static void append_safe(struct buffer *out, const char *text, size_t size, const char *kept) {
    for (const char *end = text + size; text < end;) {
        uint32_t character = 0;
        size_t length = decode((const uint8_t *)text, (size_t)(end - text), &character);
        if (length > 0 && (!is_control(character) || (*text && strchr(kept, *text))))
            buffer_append(out, text, length);
        else if (length > 1)
            buffer_printf(out, "\\u%04x", character);
        else
            buffer_printf(out, "\\x%02x", (uint8_t)*text);
        text += length > 0 ? length : 1;
    }
}

void text_append_safe(struct buffer *out, const char *text, const char *kept) {
    append_safe(out, text, strlen(text), kept);
}

void text_append_safe_bytes(struct buffer *out, const struct buffer *bytes, const char *kept) {
    append_safe(out, buffer_text(bytes), bytes->size, kept);
}

void text_append_safe_end(struct buffer *out, const char *text, size_t most) {
    struct buffer safe = {0};
    text_append_safe(&safe, text, "");
    size_t start = safe.size > most ? safe.size - most : 0;
    while (start < safe.size && utf8_is_continuation(safe.data[start]))
        start++;
    buffer_append_text(out, buffer_text(&safe) + start);
    buffer_free(&safe);
}

size_t text_character_size(const char *text) {
    uint32_t character = 0;
    size_t length = decode((const uint8_t *)text, strnlen(text, LONGEST_CHARACTER), &character);
    return length > 0 ? length : 1;
}

size_t text_width(const char *text, size_t size) {
    size_t width = 0;
    for (size_t at = 0; at < size;) {
        uint32_t character = 0;
        size_t length = decode((const uint8_t *)text + at, size - at, &character);
        int columns = wcwidth((wchar_t)character);
        width += length > 0 && columns >= 0 ? (size_t)columns : 1;
        at += length > 0 ? length : 1;
    }
    return width;
}

// Reads up to `most` digits as one byte, and gives the end of them.
static const char *append_digits(struct buffer *out, const char *text, int base, size_t most) {
    char digits[4] = "";
    memcpy(digits, text, strnlen(text, most));
    char *end = NULL;
    buffer_append_le(out, strtoul(digits, &end, base), 1);
    return text + (end - digits);
}

void text_append_unescaped(struct buffer *out, const char *text) {
    while (*text) {
        if (text[0] != '\\' || !text[1]) {
            buffer_append(out, text++, 1);
        } else if (text[1] == 'x' && isxdigit((unsigned char)text[2])) {
            text = append_digits(out, text + 2, 16, 2);
        } else if (text[1] >= '0' && text[1] <= '7') {
            text = append_digits(out, text + 1, 8, 3);
        } else {
            const char *letter = strchr(letters, text[1]);
            buffer_append(out, letter ? &meanings[letter - letters] : &text[1], 1);
            text += 2;
        }
    }
}

void text_append_escaped(struct buffer *out, uint8_t byte, char quote) {
    const char *meaning = byte ? strchr(meanings, byte) : NULL;
    if (meaning)
        buffer_printf(out, "\\%c", letters[meaning - meanings]);
    else if (byte < ' ' || byte > '~')
        buffer_printf(out, "\\%03o", byte);
    else
        buffer_printf(out, "%s%c", byte == '\\' || byte == (uint8_t)quote ? "\\" : "", byte);
}

bool text_equals(const char *text, size_t length, const char *word) {
    return strlen(word) == length && strncmp(text, word, length) == 0;
}

bool text_starts_with(const char *text, const char *prefix) {
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

const char *text_skip_spaces(const char *text) {
    return text + strspn(text, " \t");
}

bool text_to_number(const char *text, long long *number) {
    const char *digits = text + (*text == '-');
    if (!isdigit((unsigned char)*digits))
        return false;
    bool hexadecimal = digits[0] == '0' && tolower((unsigned char)digits[1]) == 'x';
    char *end = NULL;
    errno = 0;
    *number = strtoll(text, &end, hexadecimal ? 16 : 10);
    return errno == 0 && *end == '\0';
}

bool text_resembles(const char *typed, const char *word) {
    for (; *typed && *typed == *word; typed++)
        word++;
    if (!*typed || !*word)
        return strlen(typed) + strlen(word) <= 1;
    bool swapped = typed[0] == word[1] && typed[1] == word[0] && strcmp(typed + 2, word + 2) == 0;
    return swapped || strcmp(typed + 1, word) == 0 || strcmp(typed, word + 1) == 0 ||
           strcmp(typed + 1, word + 1) == 0;
}
