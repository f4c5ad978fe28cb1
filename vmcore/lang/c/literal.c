#include "lang/c/literal.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_OCTAL_ESCAPE_DIGITS = 3
};

static int take_base(const char **at, const char *end) {
    if (**at != '0')
        return 10;
    int letter = end - *at > 2 ? tolower((*at)[1]) : 0;
    if (letter != 'x' && letter != 'b')
        return 8;
    *at += 2;
    return letter == 'x' ? 16 : 2;
}

struct number c_number(struct unit *unit, const struct token *token) {
    const char *at = token->text.start;
    const char *end = at + token->text.length;
    int base = take_base(&at, end);
    const char *digits = at;
    uint64_t value = 0;
    for (; at < end && digit_value(*at) < base; at++)
        value = value > UINT32_MAX ? value : value * base + digit_value(*at);

    struct number number = {(uint32_t)value};
    bool has_digits = at > digits;
    for (; at < end && strchr("uUlL", *at); at++)
        *(tolower(*at) == 'u' ? &number.is_unsigned : &number.is_long) = true;

    if (memchr(token->text.start, '.', token->text.length) || (at < end && tolower(*at) == 'e'))
        c_error(unit, token->at, "'float' constants are not supported: C-FLEA has only integers");
    else if (at < end && base == 8 && isdigit((unsigned char)*at))
        c_error(unit, token->at, "invalid digit '%c' in an octal constant", *at);
    else if (at < end || !has_digits)
        c_error(unit, token->at, "'%.*s' is not a number", SPAN(token->text));
    else if (value > UINT32_MAX)
        c_error(unit, token->at, "%.*s is too large for any integer type", SPAN(token->text));
    else
        return number;
    return (struct number){1};
}

// `*cursor` is just after the backslash. The closing quote ends any run of digits.
static char take_escape(struct unit *unit, const struct token *token, const char **cursor) {
    const char *at = *cursor;
    const char *place = token->expanded ? token->at : token->at + (at - 1 - token->text.start);

    int base = *at == 'x' ? 16 : 8;
    const char *digits = at + (base == 16);
    unsigned value = 0;
    for (at = digits; digit_value(*at) < base; at++) {
        if (base == 8 && at - digits == MAX_OCTAL_ESCAPE_DIGITS)
            break;
        value = value > UINT8_MAX ? value : value * base + digit_value(*at);
    }
    if (at > digits) {
        if (value > UINT8_MAX)
            c_error(unit, place, "this escape sequence does not fit in a character");
        *cursor = at;
        return (char)value;
    }

    char letter = *(*cursor)++;
    if (escape_value(letter))
        return escape_value(letter);
    c_warning(unit, place, "unknown escape sequence '\\%c'",
              isprint((unsigned char)letter) ? letter : '?');
    return letter;
}

size_t c_unquote(struct unit *unit, const struct token *token, char *bytes) {
    const char *at = token->text.start + 1;
    const char *end = token->text.start + token->text.length - 1;
    size_t count = 0;
    while (at < end) {
        char c = *at++;
        if (c != '\\')
            bytes[count++] = c;
        else if (*at == '\n')
            at++;
        else
            bytes[count++] = take_escape(unit, token, &at);
    }
    return count;
}

uint16_t c_character(struct unit *unit, const struct token *token) {
    uint8_t *bytes = build_alloc(unit->build, token->text.length);
    size_t count = c_unquote(unit, token, (char *)bytes);
    if (count == 0)
        c_error(unit, token->at, "empty character constant");
    else if (count > C_WORD)
        c_error(unit, token->at, "too many characters for an int; a string needs double quotes");
    return count == C_WORD ? bytes[0] << 8 | bytes[1] : bytes[0];
}
