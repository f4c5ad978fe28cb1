// Pieces of source text, and what the characters in them stand for.
#ifndef MOTE_LANG_TEXT_H
#define MOTE_LANG_TEXT_H

#include <stdbool.h>
#include <stddef.h>

// A piece of text that need not end with a NUL. Print it with "%.*s" and SPAN.
struct span {
    const char *start;
    size_t length;
};

#define SPAN(span) (int)(span).length, (span).start

struct span span_of(const char *text);
bool span_equals(struct span a, struct span b);
bool span_equals_any_case(struct span a, struct span b);
bool span_is(struct span span, const char *text);
bool span_is_any_case(struct span span, const char *text);
bool span_starts_with(struct span span, const char *prefix);

// What follows the last '/' or '\' of a path.
struct span span_base_name(struct span path);

enum {
    NOT_A_DIGIT = 16
};

// The value of a decimal or hexadecimal digit, or NOT_A_DIGIT.
int digit_value(char c);

// The character that C writes as a backslash and `letter`, such as a newline for 'n'. 0 if none.
char escape_value(char letter);

#endif
