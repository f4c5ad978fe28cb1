#include "lang/c/lexer.h"

#include <ctype.h>
#include <string.h>

#include "lang/blank.h"

const struct isa_mnemonic c_keywords[C_KEYWORD_COUNT] = {
#define X(name, text, help) {text, help},
    C_KEYWORDS(X)
#undef X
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

// The end of the comment at `at` if comments nest, or NULL if it then has none.
static const char *nested_comment_end(const char *at) {
    for (size_t open = 0; *at; at++) {
        if (at[0] == '/' && at[1] == '*') {
            open++;
            at++;
        } else if (at[0] == '*' && at[1] == '/') {
            if (--open == 0)
                return at + 2;
            at++;
        }
    }
    return NULL;
}

// Comments nest in Micro-C, and not in ISO C. The marks of an ISO program do not pair up if they
// are taken to nest, which tells the two apart.
static const char *comment_end(struct unit *unit, const char *start) {
    const char *at = start + 2;
    for (; *at; at++) {
        if (at[0] == '*' && at[1] == '/')
            return at + 2;
        if (at[0] != '/' || at[1] != '*' || at[2] == '/' || unit->comments_are_flat)
            continue;
        const char *end = nested_comment_end(start);
        if (end)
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
        else if (at[0] == '/' && at[1] == '*')
            at = comment_end(unit, at);
        else if (blank_size(at) > 0)
            at += blank_size(at);
        else
            return at;
        *blanks += *blanks < UINT8_MAX;
    }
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
