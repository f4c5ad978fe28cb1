// Forth's text: words, comments, strings and numbers.
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "lang/blank.h"
#include "lang/nibble/compiler.h"

static void skip_blanks(struct forth *forth, bool past_line_ends) {
    forth->at = blank_skip(forth->at);
    while (past_line_ends && *forth->at == '\n')
        forth->at = blank_skip(forth->at + 1);
}

// Brackets nest, so that a stack diagram may say f(n).
static void skip_comment(struct forth *forth) {
    const char *start = forth->at;
    size_t depth = 0;
    do {
        depth += *forth->at == '(';
        depth -= *forth->at == ')';
    } while (*++forth->at && depth > 0);
    if (depth > 0)
        build_error(forth->build, start, "this comment has no ')'");
}

static struct span read_word(struct forth *forth) {
    const char *start = forth->at;
    if (strncmp(start, "' '", 3) == 0)
        forth->at += 3;
    forth->at += blank_distance(forth->at, "");
    return (struct span){start, (size_t)(forth->at - start)};
}

struct span forth_token(struct forth *forth) {
    for (;;) {
        skip_blanks(forth, true);
        if (*forth->at == '(')
            skip_comment(forth);
        else if (*forth->at == '\\')
            forth->at += strcspn(forth->at, "\n");
        else
            return read_word(forth);
    }
}

struct span forth_token_starting(struct forth *forth, char first) {
    skip_blanks(forth, false);
    return *forth->at == first ? read_word(forth) : (struct span){forth->at, 0};
}

struct span forth_raw_token(struct forth *forth) {
    skip_blanks(forth, false);
    struct span token = {forth->at, blank_distance(forth->at, "")};
    forth->at += token.length;
    return token;
}

// What a backslash before `c` stands for, or 0 if the backslash is itself.
static char escaped(char c) {
    switch (c) {
    case 'n': return '\n';
    case 'r': return '\r';
    case 't': return '\t';
    case '"':
    case '\\': return c;
    default: return 0;
    }
}

void forth_string(struct forth *forth, struct forth_word *word) {
    forth->at += blank_size(forth->at);
    for (; *forth->at != '"'; forth->at++) {
        char c = *forth->at;
        if (c == '\n' || c == 0) {
            build_error(forth->build, forth->token.start, "this string has no closing '\"'");
            return;
        }
        if (c == '\\' && escaped(forth->at[1]))
            c = escaped(*++forth->at);
        forth_add_byte(forth, word, (uint8_t)c);
    }
    forth->at++;
}

static bool read_char(struct span token, uint32_t *value) {
    const char *text = token.start;
    if (text[0] != '\'' || text[token.length - 1] != '\'')
        return false;
    if (token.length == 4 && text[1] == '\\' && escaped(text[2]))
        *value = (uint8_t)escaped(text[2]);
    else if (token.length == 3)
        *value = (uint8_t)text[1];
    else
        return false;
    return true;
}

static int read_base(const char **at) {
    if (**at == '$' || **at == '%')
        return *(*at)++ == '$' ? 16 : 2;
    int prefix = **at == '0' ? tolower((uint8_t)(*at)[1]) : 0;
    if (prefix != 'x' && prefix != 'b')
        return 10;
    *at += 2;
    return prefix == 'x' ? 16 : 2;
}

static bool read_integer(struct forth *forth, struct span token, uint32_t *value) {
    const char *end = token.start + token.length;
    bool negative = *token.start == '-';
    const char *at = token.start + (negative || *token.start == '+');
    int base = read_base(&at);
    if (at >= end)
        return false;

    uint64_t sum = 0;
    for (; at < end; at++) {
        if (digit_value(*at) >= base)
            return false;
        if (sum <= UINT32_MAX)
            sum = sum * base + digit_value(*at);
    }
    if (sum > (negative ? NIBBLE_SIGN : UINT32_MAX))
        build_error(forth->build, token.start, "%.*s does not fit in 32 bits", SPAN(token));
    *value = (uint32_t)(negative ? 0 - sum : sum);
    return true;
}

static bool read_float(struct forth *forth, struct span token, uint32_t *bits) {
    if (strspn(token.start, "0123456789.eE+-") < token.length)
        return false;
    char *end;
    float value = strtof(token.start, &end);
    if (end != token.start + token.length)
        return false;
    if (isinf(value))
        build_error(forth->build, token.start, "%.*s is too large for a float", SPAN(token));
    memcpy(bits, &value, sizeof value);
    return true;
}

bool forth_number(struct forth *forth, struct span token, uint32_t *value) {
    return token.length > 0 && (read_char(token, value) || read_integer(forth, token, value) ||
                                read_float(forth, token, value));
}
