#include "lang/c/parse.h"

static struct member *parameter_named(const struct type *function, struct span name) {
    for (size_t i = 0; i < function->parameter_count; i++) {
        if (span_equals(function->parameters[i].name, name))
            return &function->parameters[i];
    }
    return NULL;
}

// K&R C gives the types between the list of names and the body.
static void parse_parameter_types(struct parser *parser, const struct type *function) {
    while (c_at_declaration(parser) && !parser->lost) {
        const struct type *base = c_parse_specifiers(parser).type;
        do {
            struct declarator declarator = c_parse_named_declarator(parser, base);
            struct member *parameter = parameter_named(function, declarator.name);
            if (parameter)
                parameter->type = c_parameter_type(parser->unit, declarator);
            else if (!parser->lost)
                c_error(parser->unit, declarator.at, "'%.*s' is not a parameter of this function",
                        SPAN(declarator.name));
        } while (c_accept(parser, ','));
        c_expect(parser, ';');
    }
}

// Reports a variable whose size is not known, and gives a type that is safe to go on with.
static const struct type *complete_type(struct unit *unit, struct declarator declarator) {
    if (c_size_of(declarator.type) > 0)
        return declarator.type;
    c_error(unit, declarator.at, "'%.*s' has type '%s', whose size is not known",
            SPAN(declarator.name), c_type_name(unit->build, declarator.type));
    return &c_error_type;
}

static void declare_parameters(struct unit *unit, const struct type *type) {
    struct function *function = unit->function;
    struct symbol draft = {SYMBOL_VARIABLE, .type = &c_unsigned_type, .is_parameter = true,
                           .assigned = true};
    if (c_is_record(type->target))
        function->result = c_new_symbol(unit, draft);
    for (size_t i = 0; i < type->parameter_count; i++) {
        struct member parameter = type->parameters[i];
        draft.name = parameter.name;
        draft.at = parameter.at;
        draft.type = complete_type(unit, (struct declarator){draft.name, draft.at, parameter.type});
        struct symbol *symbol = c_new_symbol(unit, draft);
        if (symbol->name.length)
            c_bind(unit, symbol);
    }
    if (type->arity == ARITY_ELLIPSIS)
        function->prologue = c_fetch_parameters(unit);
}

static void note_definition(struct unit *unit, struct symbol *symbol, const char *at, bool again) {
    if (again)
        c_report_redefinition(unit, at, symbol);
    symbol->defined = true;
    symbol->at = at;
}

static void parse_function(struct parser *parser, struct symbol *symbol,
                           struct declarator declarator, bool states_result) {
    struct unit *unit = parser->unit;
    note_definition(unit, symbol, declarator.at, symbol->function != NULL);
    parse_parameter_types(parser, declarator.type);
    // With `register` on any of its declarations, a function is variadic.
    struct type *type = c_copy_type(unit->build, declarator.type);
    if (symbol->type->kind == TYPE_FUNCTION && type->arity != ARITY_ELLIPSIS &&
        c_is_variadic(symbol->type))
        type->arity = ARITY_REGISTER;
    if (type->arity != ARITY_UNSTATED || symbol->type->arity == ARITY_UNSTATED)
        symbol->type = type;

    struct function *function = C_NEW(unit->build, struct function);
    *function = (struct function){symbol, .states_result = states_result};
    unit->function = symbol->function = function;
    c_open_scope(unit);
    function->block = unit->scope->block;
    declare_parameters(unit, type);
    size_t errors = unit->build->error_count;
    c_parse_body(parser);
    // After a mistake some of the function is missing, and these warnings would be wrong.
    if (unit->build->error_count == errors)
        c_check_function(unit);
    c_close_scope(unit);
    unit->function = NULL;
}

static struct symbol *declare_function(struct unit *unit, const struct specifiers *specifiers,
                                       struct declarator *declarator) {
    if (specifiers->is_register && declarator->type->arity != ARITY_ELLIPSIS) {
        struct type *variadic = c_copy_type(unit->build, declarator->type);
        variadic->arity = ARITY_REGISTER;
        declarator->type = variadic;
    }
    // An inline function is usually in a header, and so in several units.
    bool internal = specifiers->storage == TOKEN_STATIC || specifiers->is_inline;
    struct symbol *symbol = c_declare_linked(
        unit, (struct symbol){SYMBOL_FUNCTION, internal ? STORAGE_INTERNAL : STORAGE_EXTERNAL,
                              declarator->name, declarator->at, declarator->type});
    symbol->is_inline |= specifiers->is_inline;
    return symbol;
}

static void declare_typedef(struct unit *unit, struct declarator declarator) {
    struct type *type = c_copy_type(unit->build, declarator.type);
    type->alias = build_copy(unit->build, declarator.name);
    c_note_type(unit, declarator.at, type);
    c_bind(unit, c_new_symbol(unit, (struct symbol){SYMBOL_TYPEDEF, .name = declarator.name,
                                                    .at = declarator.at, .type = type}));
}

static void parse_variable(struct parser *parser, int storage, struct declarator declarator,
                           struct statements *out) {
    struct unit *unit = parser->unit;
    bool initialised = parser->token.kind == '=';
    bool defines = storage != TOKEN_EXTERN || initialised;
    if (defines && !(initialised && declarator.type->kind == TYPE_ARRAY))
        declarator.type = complete_type(unit, declarator);

    struct symbol draft = {SYMBOL_VARIABLE, STORAGE_FRAME, declarator.name, declarator.at,
                           declarator.type};
    bool linked = !out || storage == TOKEN_EXTERN;
    if (storage == TOKEN_STATIC || linked)
        draft.storage = storage == TOKEN_STATIC ? STORAGE_INTERNAL : STORAGE_EXTERNAL;
    struct symbol *variable = linked ? c_declare_linked(unit, draft) : c_new_symbol(unit, draft);
    c_bind(unit, variable);

    if (defines && (initialised || !variable->defined))
        note_definition(unit, variable, declarator.at, variable->bytes != NULL);
    if (c_accept(parser, '='))
        c_parse_initialiser(parser, variable, out);
}

static bool at_function_body(const struct parser *parser, const struct type *type) {
    if (parser->token.kind == '{' || parser->token.kind == TOKEN_ASM)
        return true;
    return type->arity != ARITY_FIXED && type->parameter_count > 0 && c_at_declaration(parser);
}

// True if it was a function with its body, which ends the declaration.
static bool parse_one(struct parser *parser, const struct specifiers *specifiers,
                      struct statements *out) {
    struct unit *unit = parser->unit;
    struct declarator declarator = c_parse_named_declarator(parser, specifiers->type);
    if (declarator.name.length == 0)
        return false;
    if (specifiers->storage == TOKEN_TYPEDEF) {
        declare_typedef(unit, declarator);
    } else if (declarator.type->kind != TYPE_FUNCTION) {
        parse_variable(parser, specifiers->storage, declarator, out);
    } else {
        struct symbol *symbol = declare_function(unit, specifiers, &declarator);
        if (!at_function_body(parser, declarator.type))
            return false;
        if (out)
            c_fatal(unit, declarator.at,
                    "a function cannot be defined inside another; is a '}' missing above?");
        else
            parse_function(parser, symbol, declarator, specifiers->states_type);
        return true;
    }
    return false;
}

bool c_accept_static_assertion(struct parser *parser) {
    const char *at = parser->token.at;
    if (!c_accept(parser, TOKEN_STATIC_ASSERT))
        return false;
    int holds = 1;
    struct span message = span_of("");
    if (c_expect(parser, '('))
        c_parse_constant(parser, "a static assertion's condition", &holds);
    if (!parser->lost && c_accept(parser, ',')) {
        if (parser->token.kind != TOKEN_STRING)
            c_expected(parser, "a string");
        message = c_parse_string(parser);
    }
    if (!parser->lost && c_expect(parser, ')') && !holds)
        c_error(parser->unit, at, "static assertion failed%s%.*s", message.length ? ": " : "",
                SPAN(message));
    c_expect_semicolon(parser, "the assertion");
    return true;
}

void c_parse_declaration(struct parser *parser, struct statements *out) {
    if (c_accept_static_assertion(parser))
        return;
    struct specifiers specifiers = c_parse_specifiers(parser);
    // With a type next, the semicolon after a struct's brace has been forgotten.
    if (parser->previous.kind == '}' && c_starts_type(parser, &parser->token) &&
        specifiers.storage != TOKEN_TYPEDEF) {
        c_expect_semicolon(parser, "the type's definition");
        return;
    }
    if (parser->token.kind != ';') {
        do {
            if (parse_one(parser, &specifiers, out))
                return;
        } while (c_accept(parser, ','));
    }
    c_expect_semicolon(parser, "the declaration");
}
