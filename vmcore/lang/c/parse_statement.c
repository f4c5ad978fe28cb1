#include "lang/c/parse.h"

#include <string.h>

static struct statement *parse_statement(struct parser *parser);

struct statement *c_new_statement(struct unit *unit, enum statement_kind kind, const char *at) {
    struct statement *statement = C_NEW(unit->build, struct statement);
    *statement = (struct statement){kind, at, .block = unit->scope->block};
    return statement;
}

void c_add_statement(struct statements *list, struct statement *statement) {
    if (!statement)
        return;
    *(list->last ? &list->last->next : &list->first) = statement;
    list->last = statement;
}

void c_add_expression(struct unit *unit, struct statements *list, const char *at,
                      struct expression *expression) {
    struct statement *statement = c_new_statement(unit, STATEMENT_EXPRESSION, at);
    statement->expression = expression;
    c_add_statement(list, statement);
}

static struct statement *block_of(struct unit *unit, const char *at, struct statements list) {
    struct statement *block = c_new_statement(unit, STATEMENT_BLOCK, at);
    block->body = list.first;
    return block;
}

// Starts the statement whose keyword is the current token.
static struct statement *begin(struct parser *parser, enum statement_kind kind) {
    struct statement *statement = c_new_statement(parser->unit, kind, parser->token.at);
    c_advance(parser);
    return statement;
}

static void add_assembly(struct unit *unit, struct statements *list, const char *at,
                         const char *text) {
    c_add_statement(list, c_new_statement(unit, STATEMENT_ASSEMBLY, at));
    list->last->text = text;
}

static void parse_assembly_string(struct parser *parser, struct statements *list) {
    bool bracketed = c_accept(parser, '(');
    const char *at = parser->token.at;
    if (parser->token.kind != TOKEN_STRING)
        c_expected(parser, "'{' or a string");
    for (const char *text = c_parse_string(parser).start; *text;) {
        struct span line = {text, strcspn(text, "\n")};
        add_assembly(parser->unit, list, at, build_copy(parser->unit->build, line));
        text += line.length + (text[line.length] == '\n');
    }
    if (bracketed)
        c_expect(parser, ')');
}

struct statement *c_parse_assembly(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct statement *block = begin(parser, STATEMENT_BLOCK);
    struct statements lines = {0};
    unit->has_assembly = true;
    if (unit->function)
        *BUILD_PUSH(unit->build, unit->function->assembly, unit->function->assembly_count) = block;
    if (c_accept(parser, '{')) {
        while (c_accept(parser, TOKEN_ASSEMBLY))
            add_assembly(unit, &lines, parser->previous.at, parser->previous.text.start);
        c_expect(parser, '}');
    } else {
        parse_assembly_string(parser, &lines);
    }
    block->body = lines.first;
    return block;
}

struct statement *c_parse_assembly_statement(struct parser *parser) {
    bool has_braces = parser->next.kind == '{';
    struct statement *block = c_parse_assembly(parser);
    if (!has_braces)
        c_expect_semicolon(parser, "'asm'");
    return block;
}

// Reads from the opening brace, in the current scope.
static struct statement *parse_braces(struct parser *parser) {
    const char *at = parser->token.at;
    struct statements list = {0};
    c_expect(parser, '{');
    parser->lost = parser->token.kind == TOKEN_STRAY;
    while (parser->token.kind != '}' && parser->token.kind != TOKEN_END) {
        if (c_at_declaration(parser))
            c_parse_declaration(parser, &list);
        else
            c_add_statement(&list, parse_statement(parser));
    }
    bool was_lost = parser->lost;
    if (!c_expect(parser, '}') && !was_lost)
        c_note(parser->unit, at, "to match this '{'");
    return block_of(parser->unit, at, list);
}

// Skips the rest of what is in parentheses after a mistake there, so that the body is still read.
static void close_parenthesis(struct parser *parser) {
    if (!parser->lost && c_expect(parser, ')'))
        return;
    while (!strchr("){};", parser->token.kind < TOKEN_NAME ? parser->token.kind : ' '))
        c_advance(parser);
    if (c_accept(parser, ')') || parser->token.kind == '{')
        parser->lost = parser->token.kind == ')' || parser->token.kind == TOKEN_STRAY;
}

static struct expression *parse_condition(struct parser *parser) {
    c_expect(parser, '(');
    struct expression *condition = c_check_condition(parser->unit, c_parse_expression(parser));
    close_parenthesis(parser);
    return condition;
}

// `while (work());` is an idiom, but not with a block after it; `if (x);` never is.
static struct statement *parse_controlled(struct parser *parser, const char *keyword) {
    const struct token *token = &parser->token;
    if (token->kind == ';' && token->at == parser->previous.at + 1 && !parser->lost &&
        (parser->next.kind == '{' ||
         (strcmp(keyword, "if") == 0 && parser->next.kind != TOKEN_ELSE)))
        c_warning(parser->unit, token->at, "this ';' is the whole body of the '%s'", keyword);
    return parse_statement(parser);
}

// A chain of `else if` is read in a loop, so that it does not count as nesting.
static struct statement *parse_if(struct parser *parser) {
    struct statement *first = NULL;
    struct statement **link = &first;
    do {
        struct statement *branch = *link = begin(parser, STATEMENT_IF);
        branch->expression = parse_condition(parser);
        branch->body = parse_controlled(parser, "if");
        link = &branch->other;
        if (!c_accept(parser, TOKEN_ELSE))
            return first;
    } while (parser->token.kind == TOKEN_IF);
    *link = parse_statement(parser);
    return first;
}

static void parse_loop_body(struct parser *parser, struct statement *loop, const char *keyword) {
    struct statement *outer = parser->breakable;
    parser->breakable = loop;
    loop->body = parse_controlled(parser, keyword);
    parser->breakable = outer;
}

static struct statement *parse_while(struct parser *parser) {
    struct statement *loop = begin(parser, STATEMENT_WHILE);
    loop->condition_at = loop->at;
    loop->expression = parse_condition(parser);
    parser->unit->function->loop_depth++;
    parse_loop_body(parser, loop, "while");
    parser->unit->function->loop_depth--;
    return loop;
}

static struct statement *parse_do(struct parser *parser) {
    struct statement *loop = begin(parser, STATEMENT_DO);
    parser->unit->function->loop_depth++;
    parse_loop_body(parser, loop, "do");
    parser->unit->function->loop_depth--;
    loop->condition_at = parser->token.at;
    if (c_accept(parser, TOKEN_WHILE))
        loop->expression = parse_condition(parser);
    else
        c_expected(parser, "'while'");
    c_expect_semicolon(parser, "'do ... while (...)'");
    return loop;
}

static struct statement *parse_effect(struct parser *parser) {
    struct statement *statement =
        c_new_statement(parser->unit, STATEMENT_EXPRESSION, parser->token.at);
    statement->expression = c_parse_expression(parser);
    if (parser->token.kind == ';' || parser->token.kind == ')')
        c_check_discarded(parser->unit, statement->expression);
    return statement;
}

static struct statement *parse_for(struct parser *parser) {
    struct unit *unit = parser->unit;
    c_open_scope(unit);
    struct statement *loop = begin(parser, STATEMENT_WHILE);
    c_expect(parser, '(');
    struct statements start = {0};
    if (c_at_declaration(parser)) {
        c_parse_declaration(parser, &start);
    } else if (!c_accept(parser, ';')) {
        c_add_statement(&start, parse_effect(parser));
        c_expect(parser, ';');
    }
    loop->start = block_of(unit, loop->at, start);

    loop->condition_at = parser->token.at;
    if (parser->token.kind != ';' && !parser->lost)
        loop->expression = c_check_condition(unit, c_parse_expression(parser));
    unit->function->loop_depth++;
    if (c_expect(parser, ';') && parser->token.kind != ')')
        loop->step = parse_effect(parser);
    close_parenthesis(parser);
    parse_loop_body(parser, loop, "for");
    unit->function->loop_depth--;
    c_close_scope(unit);
    return loop;
}

static struct statement *parse_switch(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct statement *choice = begin(parser, STATEMENT_SWITCH);
    const struct expression *value = choice->expression = parse_condition(parser);
    if (value->type->kind == TYPE_POINTER)
        c_error(unit, value->at, "a switch needs an integer, not '%s'", TYPE_OF(value));

    struct statement *outer = parser->choosing;
    struct names outer_values = parser->case_values;
    parser->choosing = choice;
    parser->case_values = (struct names){0};
    parse_loop_body(parser, choice, "switch");
    parser->choosing = outer;
    parser->case_values = outer_values;
    return choice;
}

static void add_case(struct parser *parser, struct target *target) {
    struct unit *unit = parser->unit;
    struct span key = {(const char *)&target->value, sizeof target->value};
    const struct target *earlier = names_get(&parser->case_values, key);
    if (earlier) {
        c_error(unit, target->at, "duplicate case value %d", (int16_t)target->value);
        c_note(unit, earlier->at, "the previous case is here");
    }
    names_put(unit->build, &parser->case_values, key, target);
    *BUILD_PUSH(unit->build, parser->choosing->cases, parser->choosing->case_count) = target;
}

static struct statement *parse_case(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct token keyword = parser->token;
    struct statement *label = begin(parser, STATEMENT_CASE);
    int value = 0;
    bool has_value = keyword.kind == TOKEN_CASE && c_parse_constant(parser, "a case", &value);
    c_expect(parser, ':');
    label->target = C_NEW(unit->build, struct target);
    *label->target = (struct target){.at = label->at, .value = (uint16_t)value};

    struct statement *choice = parser->choosing;
    if (!choice)
        c_error(unit, keyword.at, "'%.*s' is not in a switch", SPAN(keyword.text));
    else if (has_value)
        add_case(parser, label->target);
    else if (keyword.kind == TOKEN_DEFAULT && choice->target)
        c_error(unit, keyword.at, "this switch has a default already");
    else if (keyword.kind == TOKEN_DEFAULT)
        choice->target = label->target;
    return label;
}

static struct target *label_named(struct parser *parser, const struct token *name) {
    struct build *build = parser->unit->build;
    struct target *target = names_get(&parser->labels, name->text);
    if (!target) {
        target = C_NEW(build, struct target);
        *target = (struct target){name->text, name->at};
        names_put(build, &parser->labels, name->text, target);
        *BUILD_PUSH(build, parser->label_list, parser->label_count) = target;
    }
    return target;
}

static struct statement *parse_label(struct parser *parser) {
    struct target *target = label_named(parser, &parser->token);
    struct statement *label = begin(parser, STATEMENT_LABEL);
    c_advance(parser);
    if (target->defined) {
        c_error(parser->unit, label->at, "redefinition of label '%.*s'", SPAN(target->name));
        c_note(parser->unit, target->at, "the previous definition is here");
    }
    target->defined = true;
    target->at = label->at;
    label->target = target;
    parser->unit->function->has_labels = true;
    return label;
}

static bool at_label(const struct parser *parser) {
    int kind = parser->token.kind;
    return kind == TOKEN_CASE || kind == TOKEN_DEFAULT ||
           (kind == TOKEN_NAME && parser->next.kind == ':');
}

static struct statement *parse_labelled(struct parser *parser) {
    const char *at = parser->token.at;
    struct statements list = {0};
    while (at_label(parser))
        c_add_statement(&list, parser->token.kind == TOKEN_NAME ? parse_label(parser)
                                                                : parse_case(parser));
    if (parser->token.kind != '}' && !c_at_declaration(parser))
        c_add_statement(&list, parse_statement(parser));
    return block_of(parser->unit, at, list);
}

static struct statement *parse_goto(struct parser *parser) {
    struct statement *jump = begin(parser, STATEMENT_GOTO);
    if (c_accept(parser, TOKEN_NAME)) {
        jump->target = label_named(parser, &parser->previous);
        jump->target->used = true;
    } else {
        c_expected(parser, "a label");
    }
    c_expect_semicolon(parser, "'goto'");
    return jump;
}

static struct statement *parse_break(struct parser *parser) {
    struct statement *jump = begin(parser, STATEMENT_BREAK);
    if (parser->breakable)
        parser->breakable->has_break = true;
    else
        c_error(parser->unit, jump->at, "'break' is not in a loop or a switch");
    c_expect_semicolon(parser, "'break'");
    return jump;
}

static struct statement *parse_continue(struct parser *parser) {
    struct statement *jump = begin(parser, STATEMENT_CONTINUE);
    if (parser->unit->function->loop_depth == 0)
        c_error(parser->unit, jump->at, "'continue' is not in a loop");
    c_expect_semicolon(parser, "'continue'");
    return jump;
}

static struct statement *parse_return(struct parser *parser) {
    struct statement *leave = begin(parser, STATEMENT_RETURN);
    bool has_value = parser->token.kind != ';' && parser->token.kind != '}';
    leave->expression =
        c_check_return(parser->unit, leave->at, has_value ? c_parse_expression(parser) : NULL);
    c_expect_semicolon(parser, "'return'");
    return leave;
}

// `whlie (x) {` reads as a call up to its brace. Gives the keyword that `name` is near to, or an
// empty span.
static struct span intended_keyword(struct span name) {
    if (span_is(name, "elif") || span_is(name, "elseif"))
        return span_of("else if");
    struct spelling spelling = {name};
    spelling_consider(&spelling, span_of("if"));
    spelling_consider(&spelling, span_of("while"));
    spelling_consider(&spelling, span_of("switch"));
    return spelling.best;
}

static struct statement *parse_other(struct parser *parser) {
    struct unit *unit = parser->unit;
    if (at_label(parser))
        return parse_labelled(parser);
    if (c_at_declaration(parser)) {
        c_error(unit, parser->token.at, "a declaration cannot be a body by itself; add braces");
        c_parse_declaration(parser, &(struct statements){0});
        return NULL;
    }
    struct token first = parser->token;
    struct statement *statement = parse_effect(parser);
    bool has_block = statement->expression->kind == EXPRESSION_CALL && parser->token.kind == '{';
    struct span keyword = has_block ? intended_keyword(first.text) : span_of("");
    if (keyword.length > 0 && !parser->lost) {
        // What the block holds, such as a `case` or a `break`, would only be reported as well.
        c_fatal(unit, first.at, "'%.*s' is not a keyword; did you mean '%.*s'?", SPAN(first.text),
                SPAN(keyword));
        return NULL;
    }
    parser->lost |= c_failed(statement->expression); // as after `retrun 0;`
    c_expect_semicolon(parser, "the expression");
    return statement;
}

static struct statement *parse_by_keyword(struct parser *parser) {
    switch (parser->token.kind) {
    case TOKEN_IF: return parse_if(parser);
    case TOKEN_WHILE: return parse_while(parser);
    case TOKEN_DO: return parse_do(parser);
    case TOKEN_FOR: return parse_for(parser);
    case TOKEN_SWITCH: return parse_switch(parser);
    case TOKEN_GOTO: return parse_goto(parser);
    case TOKEN_BREAK: return parse_break(parser);
    case TOKEN_CONTINUE: return parse_continue(parser);
    case TOKEN_RETURN: return parse_return(parser);
    case TOKEN_ASM: return c_parse_assembly_statement(parser);
    case TOKEN_ELSE:
        c_error(parser->unit, parser->token.at, "this 'else' follows no 'if'");
        c_advance(parser);
        return NULL;
    case ';':
        parser->lost = false;
        c_advance(parser);
        return NULL;
    case '{': {
        c_open_scope(parser->unit);
        struct statement *block = parse_braces(parser);
        c_close_scope(parser->unit);
        return block;
    }
    default: return parse_other(parser);
    }
}

// NULL for an empty statement.
static struct statement *parse_statement(struct parser *parser) {
    if (!c_enter(parser->unit, parser->token.at)) {
        c_advance(parser);
        return NULL;
    }
    struct statement *statement = parse_by_keyword(parser);
    c_leave(parser->unit);
    return statement;
}

void c_parse_body(struct parser *parser) {
    struct unit *unit = parser->unit;
    parser->labels = (struct names){0};
    parser->label_count = 0;
    // In Micro-C, assembly may be a function's whole body.
    unit->function->body =
        parser->token.kind == TOKEN_ASM ? c_parse_assembly_statement(parser) : parse_braces(parser);
    unit->function->end = parser->previous.at;

    for (size_t i = 0; i < parser->label_count; i++) {
        const struct target *label = parser->label_list[i];
        if (!label->defined)
            c_error(unit, label->at, "use of undeclared label '%.*s'", SPAN(label->name));
        else if (!label->used)
            c_warning(unit, label->at, "unused label '%.*s'", SPAN(label->name));
    }
}
