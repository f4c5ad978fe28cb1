#include "lang/c/parse.h"

// One `*`, `[]` or `()`. A declarator is read into a list of them, in the order that they apply to
// its base type.
struct derivation {
    struct type type; // without its target
    const char *at;
    struct derivation *next;
};

const struct type *c_parameter_type(struct unit *unit, struct declarator declarator) {
    const struct type *type = declarator.type;
    if (type->kind == TYPE_FUNCTION)
        return c_pointer_to(unit->build, type);
    if (type->kind == TYPE_ARRAY) {
        struct type *pointer = c_copy_type(unit->build, c_pointer_to(unit->build, type->target));
        pointer->was_array = true;
        return pointer;
    }
    if (type->kind != TYPE_VOID)
        return type;
    c_error(unit, declarator.at, "a parameter cannot have type 'void'");
    return &c_error_type;
}

static void parse_parameters(struct parser *parser, struct type *function) {
    if (parser->token.kind == TOKEN_VOID && parser->next.kind == ')') {
        c_advance(parser);
        function->arity = ARITY_FIXED;
    }
    if (c_accept(parser, ')'))
        return;
    do {
        if (c_accept(parser, TOKEN_ELLIPSIS)) {
            function->arity = ARITY_ELLIPSIS;
            break;
        }
        struct specifiers specifiers = c_parse_specifiers(parser);
        struct declarator parameter = specifiers.states_type
                                          ? c_parse_declarator(parser, specifiers.type)
                                          : c_parse_named_declarator(parser, specifiers.type);
        function->arity = specifiers.states_type ? ARITY_FIXED : function->arity;
        function->parts += parameter.type->parts + 1;
        *BUILD_PUSH(parser->unit->build, function->parameters, function->parameter_count) =
            (struct member){parameter.name, parameter.at,
                            c_parameter_type(parser->unit, parameter)};
    } while (c_accept(parser, ','));
    c_expect(parser, ')');
}

static int parse_count(struct parser *parser) {
    if (c_accept(parser, ']'))
        return C_UNKNOWN_COUNT;
    const char *at = parser->token.at;
    int count = 1;
    if (c_parse_constant(parser, "an array's size", &count) && count <= 0) {
        c_error(parser->unit, at, "an array's size must be at least 1, and this is %d", count);
        count = 1;
    }
    c_expect(parser, ']');
    return count;
}

static struct derivation *derive(struct parser *parser, enum type_kind kind) {
    struct derivation *derivation = C_NEW(parser->unit->build, struct derivation);
    *derivation =
        (struct derivation){{kind, .is_unsigned = kind == TYPE_POINTER}, parser->token.at};
    c_advance(parser);
    return derivation;
}

static struct derivation *parse_derivations(struct parser *parser, struct declarator *declarator);

static struct derivation *parse_pointer(struct parser *parser, struct declarator *declarator) {
    struct derivation *pointer = derive(parser, TYPE_POINTER);
    while (c_accept_qualifier(parser, &pointer->type.qualifiers))
        continue;
    pointer->next = parse_derivations(parser, declarator);
    return pointer;
}

static struct derivation *parse_direct(struct parser *parser, struct declarator *declarator) {
    struct derivation *list = NULL;
    int next = parser->next.kind;
    if (c_accept(parser, TOKEN_NAME)) {
        declarator->name = parser->previous.text;
        declarator->at = parser->previous.at;
    } else if (parser->token.kind == '(' && next != ')' && next != TOKEN_ELLIPSIS &&
               !c_starts_type(parser, &parser->next)) {
        c_advance(parser);
        list = parse_derivations(parser, declarator);
        c_expect(parser, ')');
    }
    while (parser->token.kind == '[' || parser->token.kind == '(') {
        struct derivation *suffix =
            derive(parser, parser->token.kind == '[' ? TYPE_ARRAY : TYPE_FUNCTION);
        if (suffix->type.kind == TYPE_ARRAY)
            suffix->type.count = parse_count(parser);
        else
            parse_parameters(parser, &suffix->type);
        suffix->next = list;
        list = suffix;
    }
    return list;
}

static struct derivation *parse_derivations(struct parser *parser, struct declarator *declarator) {
    if (!c_enter(parser->unit, parser->token.at))
        return NULL;
    struct derivation *list = parser->token.kind == '*' ? parse_pointer(parser, declarator)
                                                        : parse_direct(parser, declarator);
    c_leave(parser->unit);
    return list;
}

static const struct type *apply(struct unit *unit, struct derivation *derivation,
                                const struct type *target) {
    struct type *type = &derivation->type;
    const char *at = derivation->at;
    type->target = target;
    type->parts += target->parts + 1;
    if (type->parts > C_MAX_TYPE_PARTS)
        c_fatal(unit, at, "this type has more than %d parts", C_MAX_TYPE_PARTS);
    else if (type->kind == TYPE_FUNCTION &&
             (target->kind == TYPE_ARRAY || target->kind == TYPE_FUNCTION))
        c_error(unit, at, "a function cannot return '%s'; return a pointer",
                c_type_name(unit->build, target));
    else if (type->kind == TYPE_ARRAY && c_size_of(target) == 0)
        c_error(unit, at, "an array cannot hold '%s', whose size is not known",
                c_type_name(unit->build, target));
    else if (type->kind == TYPE_ARRAY && type->count > C_MAX_OBJECT_SIZE / c_size_of(target))
        c_error(unit, at, "this array is larger than %d bytes", C_MAX_OBJECT_SIZE);
    else if (target->kind != TYPE_ERROR || type->kind == TYPE_FUNCTION)
        return type;
    return &c_error_type;
}

struct declarator c_parse_declarator(struct parser *parser, const struct type *base) {
    struct declarator declarator = {span_of(""), parser->token.at, base};
    for (struct derivation *next = parse_derivations(parser, &declarator); next; next = next->next)
        declarator.type = apply(parser->unit, next, declarator.type);
    return declarator;
}

struct declarator c_parse_named_declarator(struct parser *parser, const struct type *base) {
    struct declarator declarator = c_parse_declarator(parser, base);
    if (declarator.name.length == 0) {
        c_expected(parser, "a name");
        declarator.type = &c_error_type;
    }
    return declarator;
}

const struct type *c_parse_type_name(struct parser *parser) {
    struct declarator declarator = c_parse_declarator(parser, c_parse_specifiers(parser).type);
    if (declarator.name.length)
        c_error(parser->unit, declarator.at, "only a type belongs here, without a name");
    return declarator.type;
}
