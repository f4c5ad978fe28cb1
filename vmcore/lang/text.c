#include "lang/text.h"

#include <ctype.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

struct span span_of(const char *text) {
    return (struct span){text, strlen(text)};
}

// An empty span may have no start, which the C library must not be given.
bool span_equals(struct span a, struct span b) {
    return a.length == b.length && (a.length == 0 || memcmp(a.start, b.start, a.length) == 0);
}

bool span_equals_any_case(struct span a, struct span b) {
    return a.length == b.length && (a.length == 0 || strncasecmp(a.start, b.start, a.length) == 0);
}

bool span_is(struct span span, const char *text) {
    return span_equals(span, span_of(text));
}

bool span_is_any_case(struct span span, const char *text) {
    return span_equals_any_case(span, span_of(text));
}

bool span_starts_with(struct span span, const char *prefix) {
    size_t length = strlen(prefix);
    return span.length >= length && span_is((struct span){span.start, length}, prefix);
}

struct span span_base_name(struct span path) {
    size_t start = path.length;
    while (start > 0 && path.start[start - 1] != '/' && path.start[start - 1] != '\\')
        start--;
    return (struct span){path.start + start, path.length - start};
}

int digit_value(char c) {
    if (isdigit((uint8_t)c))
        return c - '0';
    return isxdigit((uint8_t)c) ? tolower((uint8_t)c) - 'a' + 10 : NOT_A_DIGIT;
}

char escape_value(char letter) {
    static const char letters[] = "abefnrtv\\'\"?";
    static const char values[] = "\a\b\x1B\f\n\r\t\v\\'\"?";
    const char *known = strchr(letters, letter);
    return known ? values[known - letters] : '\0';
}
