// The shared assembler's reading of one line.
#include "lang/assembler.h"

#include <ctype.h>
#include <string.h>

#include "bytes/utf8.h"
#include "lang/blank.h"

void assembler_skip_blanks(struct assembler *as) {
    as->at = blank_skip(as->at);
}

bool assembler_at_end(const struct assembler *as) {
    return *as->at == '\n' || *as->at == 0;
}

bool assembler_at_comment_or_end(struct assembler *as) {
    assembler_skip_blanks(as);
    return assembler_at_end(as) || *as->at == ';';
}

bool assembler_accept(struct assembler *as, char c) {
    if (*as->at != c || assembler_at_end(as))
        return false;
    as->at++;
    return true;
}

static struct span name_at(const struct assembler *as, const char *punctuation) {
    const char *end = as->at;
    while (isalnum((uint8_t)*end) || (*end && punctuation && strchr(punctuation, *end)))
        end++;
    return (struct span){as->at, (size_t)(end - as->at)};
}

struct span assembler_name(struct assembler *as) {
    struct span name = name_at(as, as->dialect->name_punctuation);
    as->at += name.length;
    return name;
}

bool assembler_expected(struct assembler *as, const char *what) {
    if (assembler_at_end(as))
        return assembler_error(as, as->at, "expected %s", what);
    if (blank_size(as->at) > 0)
        return assembler_error(as, as->at, "expected %s, not a blank", what);
    if (strncmp(as->at, "//", 2) == 0)
        return assembler_error(as, as->at, "expected %s; a comment starts with ';'", what);
    if (iscntrl((uint8_t)*as->at))
        return assembler_error(as, as->at, "expected %s, not the control character 0x%02X", what,
                               (unsigned)*as->at);
    struct span found = name_at(as, as->dialect->name_punctuation);
    if (found.length == 0)
        do
            found.length++;
        while (utf8_is_continuation((uint8_t)found.start[found.length]));
    return assembler_error(as, as->at, "expected %s, not '%.*s'", what, SPAN(found));
}

bool assembler_expect(struct assembler *as, char c) {
    return assembler_accept(as, c) || assembler_expected(as, (const char[]){'\'', c, '\'', 0});
}

bool assembler_expect_end(struct assembler *as) {
    return assembler_at_comment_or_end(as) || assembler_expected(as, "the end of the line");
}

static const char *base_name(int base) {
    switch (base) {
    case 2: return "a binary";
    case 8: return "an octal";
    case 16: return "a hexadecimal";
    default: return "a decimal";
    }
}

bool assembler_digits(struct assembler *as, struct span digits, int base, int64_t *value) {
    *value = 0;
    if (digits.length == 0)
        return assembler_error(as, digits.start, "expected %s number", base_name(base));

    int64_t sum = 0;
    for (const char *at = digits.start; at < digits.start + digits.length; at++) {
        int digit = digit_value(*at);
        if (digit >= base)
            return assembler_error(as, at, "'%c' is not %s digit", *at, base_name(base));
        sum = sum * base + digit;
        if (sum > UINT32_MAX)
            return assembler_error(as, digits.start, "this number needs more than 32 bits");
    }
    *value = sum;
    return true;
}

bool assembler_number(struct assembler *as, int64_t *value) {
    *value = 0;
    bool negative = assembler_accept(as, '-');
    if (!negative)
        assembler_accept(as, '+');
    if (!isdigit((uint8_t)*as->at))
        return assembler_expected(as, "a number");

    int prefix = as->at[0] == '0' ? tolower((uint8_t)as->at[1]) : 0;
    int base = prefix == 'x' ? 16 : prefix == 'b' ? 2 : 10;
    if (base != 10)
        as->at += 2;
    struct span digits = name_at(as, NULL);
    as->at += digits.length;
    if (!assembler_digits(as, digits, base, value))
        return false;
    if (negative)
        *value = -*value;
    return true;
}
