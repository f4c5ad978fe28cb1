#include "lang/c/parse.h"

#include "lang/c/literal.h"

static struct expression *parse_unary(struct parser *parser);

// Runs a parsing function one level further in.
static struct expression *nested(struct parser *parser,
                                 struct expression *(*parse)(struct parser *parser)) {
    if (!c_enter(parser->unit, parser->token.at))
        return c_invalid(parser->unit, parser->token.at);
    struct expression *expression = parse(parser);
    c_leave(parser->unit);
    return expression;
}

static struct expression *parse_name(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct token name = parser->token;
    c_advance(parser);
    if (parser->token.kind != '(')
        return c_check_name(unit, &name);

    struct expression *builtin = c_check_builtin(unit, &name);
    if (builtin) {
        c_advance(parser);
        c_expect(parser, ')');
        return builtin;
    }
    if (!c_lookup(&unit->ordinary, name.text))
        c_declare_implicitly(unit, &name);
    return c_check_name(unit, &name);
}

static struct expression *parse_primary(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct token token = parser->token;
    if (token.kind == TOKEN_NAME)
        return parse_name(parser);
    if (token.kind == TOKEN_STRING)
        return c_check_string(unit, token.at, c_parse_string(parser));
    if (token.kind == TOKEN_ASM && unit->function)
        return c_node(unit,
                      (struct expression){EXPRESSION_ASSEMBLY, .type = &c_int_type, .at = token.at,
                                          .lines = c_parse_assembly(parser)->body});
    if (c_accept(parser, TOKEN_NUMBER))
        return c_check_number(unit, &token);
    if (c_accept(parser, TOKEN_CHARACTER))
        return c_constant(unit, token.at, &c_int_type, c_character(unit, &token));
    if (c_accept(parser, '(')) {
        struct expression *inner = nested(parser, c_parse_expression);
        inner->in_brackets = true;
        return c_expect(parser, ')') ? inner : c_invalid(unit, token.at);
    }
    c_expected(parser, "an expression");
    return c_invalid(unit, token.at);
}

static struct expression *parse_call(struct parser *parser, struct expression *callee) {
    struct expression call = {EXPRESSION_CALL, .at = callee->at, .left = callee};
    if (parser->token.kind != ')') {
        do {
            struct expression *argument = nested(parser, c_parse_assignment);
            *BUILD_PUSH(parser->unit->build, call.arguments, call.argument_count) = argument;
        } while (c_accept(parser, ','));
    }
    return c_expect(parser, ')') ? c_check_call(parser->unit, call)
                                 : c_invalid(parser->unit, call.at);
}

static struct expression *parse_postfix(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct expression *left = parse_primary(parser);
    while (!parser->lost) {
        struct token sign = parser->token;
        if (c_accept(parser, '(')) {
            left = parse_call(parser, left);
        } else if (c_accept(parser, '[')) {
            left = c_check_index(unit, sign.at, left, nested(parser, c_parse_expression));
            c_expect(parser, ']');
        } else if (c_accept(parser, '.') || c_accept(parser, TOKEN_ARROW)) {
            if (!c_accept(parser, TOKEN_NAME)) {
                c_expected(parser, "a member's name");
                return c_invalid(unit, sign.at);
            }
            left = c_check_member(unit, &sign, left, &parser->previous);
        } else if (c_accept(parser, TOKEN_INCREMENT) || c_accept(parser, TOKEN_DECREMENT)) {
            left = c_check_step(unit, &sign, left, true);
        } else {
            break;
        }
    }
    return left;
}

// A type in parentheses, or NULL if none is next.
static const struct type *accept_type(struct parser *parser) {
    if (parser->token.kind != '(' || !c_starts_type(parser, &parser->next))
        return NULL;
    c_advance(parser);
    const struct type *type = c_parse_type_name(parser);
    return c_expect(parser, ')') ? type : &c_error_type;
}

static struct expression *parse_sizeof(struct parser *parser) {
    struct unit *unit = parser->unit;
    const char *at = parser->previous.at;
    const struct type *type = accept_type(parser);
    if (!type) {
        unit->unevaluated++;
        const struct expression *operand = nested(parser, parse_unary);
        unit->unevaluated--;
        type = operand->type;
        if (type->was_array && operand->symbol && operand->is_lvalue)
            c_warning(unit, at,
                      "this is the size of a pointer, as the array '%.*s' is a parameter; pass its "
                      "length too",
                      SPAN(operand->symbol->name));
    }
    return c_check_sizeof(unit, at, type);
}

static struct expression *parse_unary(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct token sign = parser->token;
    const struct type *cast = accept_type(parser);
    if (cast && parser->token.kind == '{' && !parser->lost) {
        parser->lost = true;
        return c_refuse(unit, sign.at, "compound literals are not supported; use a variable");
    }
    if (cast)
        return c_check_cast(unit, sign.at, cast, nested(parser, parse_unary));
    if (c_accept(parser, TOKEN_SIZEOF))
        return parse_sizeof(parser);
    if (c_accept(parser, '&'))
        return c_check_address(unit, sign.at, nested(parser, parse_unary));
    if (c_accept(parser, '*'))
        return c_check_contents(unit, sign.at, nested(parser, parse_unary));
    if (c_accept(parser, TOKEN_INCREMENT) || c_accept(parser, TOKEN_DECREMENT))
        return c_check_step(unit, &sign, nested(parser, parse_unary), false);
    // 32768 alone is unsigned for want of a long, but -32768 is plainly an int.
    if (sign.kind == '-' && span_is(parser->next.text, "32768")) {
        c_advance(parser);
        c_advance(parser);
        return c_constant(unit, sign.at, &c_int_type, INT16_MIN);
    }
    if (c_accept(parser, '-') || c_accept(parser, '+') || c_accept(parser, '!') ||
        c_accept(parser, '~'))
        return c_check_unary(unit, &sign, nested(parser, parse_unary));
    return parse_postfix(parser);
}

static struct expression *parse_binary(struct parser *parser, int weakest) {
    struct expression *left = parse_unary(parser);
    while (c_precedence(parser->token.kind) >= weakest) {
        struct token sign = parser->token;
        c_advance(parser);
        left = c_check_binary(parser->unit, &sign, left,
                              parse_binary(parser, c_precedence(sign.kind) + 1));
    }
    return left;
}

static struct expression *parse_choice(struct parser *parser) {
    struct expression *condition = parse_binary(parser, 1);
    const char *at = parser->token.at;
    if (!c_accept(parser, '?'))
        return condition;
    condition = c_check_condition(parser->unit, condition);
    struct expression *chosen = nested(parser, c_parse_expression);
    if (!c_expect(parser, ':'))
        return c_invalid(parser->unit, at);
    return c_check_choice(parser->unit, at, condition, chosen, nested(parser, parse_choice));
}

struct expression *c_parse_assignment(struct parser *parser) {
    struct expression *place = parse_choice(parser);
    struct token sign = parser->token;
    if (!c_is_assignment(sign.kind))
        return place;
    c_advance(parser);
    return c_check_assignment(parser->unit, &sign, place, nested(parser, c_parse_assignment));
}

struct expression *c_parse_expression(struct parser *parser) {
    struct expression *left = c_parse_assignment(parser);
    while (c_accept(parser, ','))
        left = c_check_comma(parser->unit, left, c_parse_assignment(parser));
    return left;
}

bool c_parse_constant(struct parser *parser, const char *what, int *value) {
    return c_check_constant(parser->unit, nested(parser, parse_choice), what, value);
}
