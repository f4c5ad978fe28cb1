#include "lang/c/parse.h"

static bool at_include_without_hash(const struct parser *parser) {
    return span_is(parser->token.text, "include") &&
           (parser->next.kind == '<' || parser->next.kind == TOKEN_STRING);
}

static void parse_top_level(struct parser *parser) {
    struct unit *unit = parser->unit;
    int kind = parser->token.kind;
    if (kind == TOKEN_ASM) {
        struct statement *block = c_parse_assembly_statement(parser);
        *BUILD_PUSH(unit->build, unit->assembly, unit->assembly_count) = block;
    } else if (at_include_without_hash(parser)) {
        c_fatal(unit, parser->token.at, "a directive starts with '#': write #include");
    } else if (kind == '{' && parser->previous.kind == ';' && !parser->lost) {
        c_error(unit, parser->token.at,
                "this '{' is outside any function; if it starts one, remove the ';' before it");
        parser->lost = true;
        c_recover(parser);
    } else if (kind == TOKEN_NAME || kind == '*' || kind >= TOKEN_AUTO) {
        c_parse_declaration(parser, NULL);
    } else if (kind == '}') {
        if (unit->build->error_count == 0)
            c_error(unit, parser->token.at, "this '}' closes nothing");
        c_advance(parser);
    } else if (!c_accept(parser, ';')) {
        c_expected(parser, "a declaration");
        if (kind >= TOKEN_ASM)
            c_advance(parser);
        c_recover(parser);
    }
}

struct unit *c_parse(struct build *build, struct source *source) {
    struct unit *unit = C_NEW(build, struct unit);
    *unit = (struct unit){build, source, build->options->signed_division && !source->library};
    size_t errors = build->error_count;
    c_open_scope(unit);

    struct parser parser = {unit, c_preprocess(unit)};
    c_advance(&parser);
    c_advance(&parser);
    while (parser.token.kind != TOKEN_END && !unit->stopped)
        parse_top_level(&parser);
    if (build->error_count == errors)
        c_check_unit(unit);
    return unit;
}
