#include "lang/c/parse.h"

#include <string.h>

#include "lang/c/literal.h"

static void report_stray(struct unit *unit, const struct token *token) {
    static const char *const typographic_quotes[] = {"\u2018", "\u2019", "\u201C", "\u201D"};
    char first = *token->text.start;
    const char *hint = "";
    if (span_is(token->text, "\u2013") || span_is(token->text, "\u2212"))
        hint = "; use a plain '-'";
    for (size_t i = 0; i < COUNT_OF(typographic_quotes); i++)
        hint = span_is(token->text, typographic_quotes[i]) ? "; use a plain quote" : hint;

    if (first == '"' || first == '\'')
        c_error(unit, token->at, "missing terminating %c character", first);
    else if ((first >= 0 && first < ' ') || first == '\x7F')
        c_error(unit, token->at, "stray control character 0x%02X", (unsigned)first);
    else
        c_error(unit, token->at, "stray '%.*s' in the program%s", SPAN(token->text), hint);
}

void c_advance(struct parser *parser) {
    parser->previous = parser->token;
    parser->token = parser->next;
    parser->next = c_next_token(parser->preprocessor);
    if (parser->next.kind == TOKEN_NAME)
        parser->next.kind = c_keyword(parser->next.text);
    if (parser->unit->stopped)
        parser->token.kind = parser->next.kind = TOKEN_END;
    if (parser->token.kind == TOKEN_STRAY && !parser->lost) {
        report_stray(parser->unit, &parser->token);
        parser->lost = true;
    }
}

bool c_accept(struct parser *parser, int kind) {
    if (parser->token.kind != kind)
        return false;
    c_advance(parser);
    return true;
}

static const char *end_of_previous(const struct parser *parser) {
    const struct token *previous = &parser->previous;
    bool in_place = previous->at && previous->at == previous->text.start;
    return in_place ? previous->at + previous->text.length : previous->at;
}

static bool starts_line(const struct parser *parser) {
    uint32_t before = 0;
    uint32_t line = 0;
    const struct build *build = parser->unit->build;
    return build_locate(build, parser->previous.at, &before) !=
               build_locate(build, parser->token.at, &line) ||
           before != line;
}

void c_expected(struct parser *parser, const char *what) {
    enum {
        LONGEST_QUOTE = 40
    };
    const struct token *token = &parser->token;
    if (parser->lost)
        return;
    parser->lost = true;
    if (token->kind == TOKEN_END)
        c_error(parser->unit, end_of_previous(parser), "expected %s at the end of the file", what);
    else if (token->text.length > LONGEST_QUOTE || token->kind == TOKEN_ASSEMBLY)
        c_error(parser->unit, token->at, "expected %s", what);
    else
        c_error(parser->unit, token->at, "expected %s before '%.*s'", what, SPAN(token->text));
    // As after `#define SIZE 10;`, where the line that is blamed looks right.
    uint32_t line;
    const struct source *source = build_locate(parser->unit->build, token->text.start, &line);
    if (token->expanded && source && !source->library)
        c_note(parser->unit, token->text.start, "that comes from this macro");
}

bool c_expect(struct parser *parser, char kind) {
    if (c_accept(parser, kind))
        return true;
    if (kind == ';' && !parser->lost && parser->token.kind != TOKEN_END && starts_line(parser)) {
        c_error(parser->unit, end_of_previous(parser), "expected ';' at the end of the line");
        parser->lost = true;
    }
    c_expected(parser, (char[]){'\'', kind, '\'', '\0'});
    return false;
}

static bool starts_statement(int kind) {
    return kind >= TOKEN_ASM && kind != TOKEN_SIZEOF;
}

void c_recover(struct parser *parser) {
    for (size_t braces = 0; parser->lost && parser->token.kind != TOKEN_END;) {
        int kind = parser->token.kind;
        if (braces == 0 && (kind == '}' || (starts_statement(kind) && starts_line(parser))))
            break;
        braces += (kind == '{') - (kind == '}');
        // A quote that is not closed has swallowed its line's semicolon.
        bool ends = kind == ';' || kind == '}' ||
                    (kind == TOKEN_STRAY && strchr("\"'", *parser->token.text.start));
        parser->lost = braces > 0 || !ends;
        c_advance(parser);
        if (!parser->lost || (ends && braces == 0))
            return;
    }
    parser->lost = parser->lost && parser->token.kind == TOKEN_END;
}

void c_expect_semicolon(struct parser *parser, const char *after) {
    if (parser->lost) {
        c_recover(parser);
    } else if (!c_accept(parser, ';')) {
        c_error(parser->unit, end_of_previous(parser), "expected ';' after %s", after);
        parser->lost = !starts_line(parser) && !starts_statement(parser->token.kind);
        c_recover(parser);
    }
}

struct span c_parse_string(struct parser *parser) {
    struct build *build = parser->unit->build;
    struct token_list pieces = {0};
    size_t size = 1;
    for (; parser->token.kind == TOKEN_STRING; c_advance(parser)) {
        c_append_token(build, &pieces, parser->token);
        size += parser->token.text.length;
    }
    char *bytes = build_alloc(build, size);
    size_t length = 0;
    for (size_t i = 0; i < pieces.count; i++)
        length += c_unquote(parser->unit, &pieces.tokens[i], bytes + length);
    return (struct span){bytes, length};
}
