#include "lang/c/lexer.h"

#include <ctype.h>
#include <string.h>

#include "lang/blank.h"

const struct isa_mnemonic c_keywords[C_KEYWORD_COUNT] = {
#define X(name, text, help) {text, help},
    C_KEYWORDS(X)
#undef X
};

enum {
    LONGEST_CHARACTER = sizeof "'\\377'" - 1
};

static bool is_splice(const char *at) {
    return at[0] == '\\' && at[1] == '\n';
}

static bool is_name_character(char c) {
    return isalnum((unsigned char)c) || c == '_';
}

static const char *line_end(const char *at) {
    while (*at && *at != '\n')
        at += is_splice(at) ? 2 : 1;
    return at;
}

static const char *scan_quoted(const char *start, int *kind) {
    const char *at = start + 1;
    while (*at && *at != '\n' && *at != *start)
        at += at[0] == '\\' && at[1] ? 2 : 1;
    if (*at != *start) {
        *kind = TOKEN_STRAY;
        return at;
    }
    *kind = *start == '"' ? TOKEN_STRING : TOKEN_CHARACTER;
    return at + 1;
}

static bool opens_comment(const char *at) {
    return at[0] == '/' && at[1] == '*';
}

static bool closes_comment(const char *at) {
    return at[0] == '*' && at[1] == '/';
}

// The end of the comment at `at` if comments nest, or NULL if it then has none.
static const char *nested_comment_end(const char *at) {
    for (size_t open = 0; *at; at++) {
        if (opens_comment(at)) {
            open++;
            at++;
        } else if (closes_comment(at)) {
            if (--open == 0)
                return at + 2;
            at++;
        }
    }
    return NULL;
}

// Passes one comment or literal as ISO C reads it, or else one character. The text may really be
// the prose of a Micro-C comment, so a quote that starts no likely literal is only a character.
static const char *skip_as_iso_c(const char *at) {
    if (at[0] == '/' && at[1] == '/')
        return line_end(at);
    if (opens_comment(at)) {
        const char *close = strstr(at + 2, "*/");
        return close ? close + 2 : at + strlen(at);
    }
    if (*at != '"' && *at != '\'')
        return at + 1;
    int kind;
    const char *end = scan_quoted(at, &kind);
    bool is_literal =
        kind == TOKEN_STRING || (kind == TOKEN_CHARACTER && end - at <= LONGEST_CHARACTER);
    return is_literal ? end : at + 1;
}

// Whether ISO C would find a "*/" that closes nothing, from `at` up to `end`.
static bool has_stray_close(struct build *build, const char *at, const char *end) {
    for (; at < end; at = skip_as_iso_c(at)) {
        build_tick(build);
        if (closes_comment(at) && !opens_comment(at + 1))
            return true;
    }
    return false;
}

// Comments nest in Micro-C, and not in ISO C. One is taken to nest if its marks pair up that way,
// and ISO C's reading would leave one over.
static const char *comment_end(struct unit *unit, const char *start) {
    const char *at = start + 2;
    for (; *at; at++) {
        if (closes_comment(at))
            return at + 2;
        if (!opens_comment(at) || closes_comment(at + 1) || unit->comments_are_flat)
            continue;
        const char *end = nested_comment_end(start);
        if (end && has_stray_close(unit->build, start, end))
            return end;
        unit->comments_are_flat = true;
        c_warning(unit, at, "'/*' within a comment; is a '*/' missing?");
    }
    c_fatal(unit, start, "this comment has no closing '*/'");
    return at;
}

static const char *skip_blanks(struct unit *unit, const char *at, uint8_t *blanks) {
    for (;;) {
        if (is_splice(at)) {
            at += 2;
            continue;
        }
        if (at[0] == '/' && at[1] == '/')
            at = line_end(at);
        else if (opens_comment(at))
            at = comment_end(unit, at);
        else if (blank_size(at) > 0)
            at += blank_size(at);
        else
            return at;
        *blanks += *blanks < UINT8_MAX;
    }
}

static const char *scan_punctuator(const char *at, int *kind) {
    static const struct {
        const char *text;
        size_t length;
        int kind;
    } punctuators[] = {
#define X(name, text) {text, sizeof(text) - 1, TOKEN_##name},
        C_PUNCTUATORS(X)
#undef X
    };
    for (size_t i = 0; i < COUNT_OF(punctuators); i++) {
        const char *text = punctuators[i].text;
        if (*at == *text && strncmp(at, text, punctuators[i].length) == 0) {
            *kind = punctuators[i].kind;
            return at + punctuators[i].length;
        }
    }
    *kind = strchr("()[]{}.,;:?~!+-*/%&|^<>=#", *at) ? *at : TOKEN_STRAY;
    do // the rest of a UTF-8 character
        at++;
    while ((*at & 0xC0) == 0x80);
    return at;
}

static const char *scan(const char *at, int *kind) {
    if (*at == '\0' || *at == '\n') {
        *kind = *at ? TOKEN_NEWLINE : TOKEN_END;
        return *at ? at + 1 : at;
    }
    if (*at == '"' || *at == '\'')
        return scan_quoted(at, kind);

    bool number = isdigit((unsigned char)at[*at == '.']);
    if (!number && !is_name_character(*at))
        return scan_punctuator(at, kind);
    *kind = number ? TOKEN_NUMBER : TOKEN_NAME;
    while (is_name_character(*at) || (number && *at == '.'))
        at++;
    return at;
}

struct token c_lex(struct unit *unit, const char **cursor) {
    struct token token = {0};
    token.at = skip_blanks(unit, *cursor, &token.blanks);
    *cursor = scan(token.at, &token.kind);
    token.text = (struct span){token.at, (size_t)(*cursor - token.at)};
    return token;
}

int c_keyword(struct span name) {
    for (int i = 0; i < C_KEYWORD_COUNT; i++) {
        if (*name.start == *c_keywords[i].name && span_is(name, c_keywords[i].name))
            return TOKEN_ASM + i;
    }
    if (span_is(name, "static_assert"))
        return TOKEN_STATIC_ASSERT;
    return span_is(name, "__asm__") ? TOKEN_ASM : TOKEN_NAME;
}

int c_precedence(int kind) {
    switch (kind) {
    case TOKEN_OR: return 1;
    case TOKEN_AND: return 2;
    case '|': return 3;
    case '^': return 4;
    case '&': return 5;
    case TOKEN_EQUAL:
    case TOKEN_NOT_EQUAL: return 6;
    case '<':
    case '>':
    case TOKEN_LESS_EQUAL:
    case TOKEN_GREATER_EQUAL: return 7;
    case TOKEN_SHIFT_LEFT:
    case TOKEN_SHIFT_RIGHT: return 8;
    case '+':
    case '-': return 9;
    case '*':
    case '/':
    case '%': return 10;
    default: return 0;
    }
}

void c_append_token(struct build *build, struct token_list *list, struct token token) {
    *BUILD_PUSH(build, list->tokens, list->count) = token;
}
