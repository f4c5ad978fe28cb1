#include "lang/c/parse.h"

// The keywords of one declaration that make up a basic type, as bits.
#define WORD_BIT(kind) (1U << ((kind)-TOKEN_BOOL))

static const struct symbol *typedef_named(const struct parser *parser, const struct token *token) {
    const struct symbol *symbol =
        token->kind == TOKEN_NAME ? c_lookup(&parser->unit->ordinary, token->text) : NULL;
    return symbol && symbol->kind == SYMBOL_TYPEDEF ? symbol : NULL;
}

bool c_starts_type(const struct parser *parser, const struct token *token) {
    return token->kind >= TOKEN_CONST || typedef_named(parser, token);
}

// As in `Node *head;` or `itn x;`, where nothing but a type could be meant.
static bool at_unknown_type(const struct parser *parser) {
    return parser->token.kind == TOKEN_NAME &&
           (parser->next.kind == TOKEN_NAME || parser->next.kind == '*') &&
           !c_lookup(&parser->unit->ordinary, parser->token.text);
}

bool c_at_declaration(const struct parser *parser) {
    return parser->token.kind >= TOKEN_AUTO || at_unknown_type(parser) ||
           (typedef_named(parser, &parser->token) && parser->next.kind != ':');
}

static const struct type *skip_unknown_type(struct parser *parser) {
    struct unit *unit = parser->unit;
    struct token name = parser->token;
    const struct symbol *tag = c_lookup(&unit->tags, name.text);
    if (tag)
        c_error(unit, name.at, "unknown type name '%.*s'; did you mean '%s %.*s'?", SPAN(name.text),
                c_tag_keyword(tag->type->kind), SPAN(name.text));
    else
        c_error(unit, name.at, "unknown type name '%.*s'%s", SPAN(name.text),
                c_unknown_name_hint(unit, name.text, true));
    c_advance(parser);
    struct symbol alias = {SYMBOL_TYPEDEF, .name = name.text, .type = &c_error_type};
    c_bind(unit, c_new_symbol(unit, alias));
    return &c_error_type;
}

static void name_member(struct unit *unit, struct record *record, struct member member) {
    const struct member *earlier = names_get(&record->by_name, member.name);
    if (earlier) {
        c_error(unit, member.at, "duplicate member '%.*s'", SPAN(member.name));
        c_note(unit, earlier->at, "the previous one is here");
    }
    struct member *copy = C_NEW(unit->build, struct member);
    *copy = member;
    names_put(unit->build, &record->by_name, member.name, copy);
    names_put(unit->build, &unit->members, member.name, copy);
}

// The members of an unnamed struct or union are reached as if they were the outer one's.
static void name_members(struct unit *unit, struct record *record, struct member member) {
    if (member.name.length) {
        name_member(unit, record, member);
        return;
    }
    const struct record *inner = member.type->record;
    for (size_t i = 0; i < inner->member_count; i++) {
        struct member lifted = inner->members[i];
        lifted.offset += member.offset;
        name_members(unit, record, lifted);
    }
}

static void add_member(struct parser *parser, const struct type *type, struct declarator field) {
    struct unit *unit = parser->unit;
    struct record *record = type->record;
    int size = c_size_of(field.type);
    bool flexible =
        field.type->kind == TYPE_ARRAY && record->member_count > 0 && parser->next.kind == '}';
    if (size == 0 && !flexible) {
        c_error(unit, field.at, "member '%.*s' has type '%s', whose size is not known",
                SPAN(field.name), c_type_name(unit->build, field.type));
        field.type = &c_error_type;
    }
    int offset = type->kind == TYPE_STRUCT ? record->size : 0;
    if (offset + size > C_MAX_OBJECT_SIZE) {
        c_error(unit, field.at, "this struct is larger than %d bytes", C_MAX_OBJECT_SIZE);
        field.type = &c_error_type;
    } else if (offset + size > record->size) {
        record->size = offset + size;
    }

    struct member member = {field.name, field.at, field.type, offset};
    if (member.name.length || c_is_record(member.type)) {
        *BUILD_PUSH(unit->build, record->members, record->member_count) = member;
        name_members(unit, record, member);
    }
}

static void parse_member_line(struct parser *parser, const struct type *type) {
    const char *at = parser->token.at;
    struct specifiers specifiers = c_parse_specifiers(parser);
    const struct type *base = specifiers.type;
    if (!specifiers.states_type || specifiers.storage) {
        c_expected(parser, "a member's type");
    } else if (parser->token.kind == ';') {
        if (c_is_record(base) && base->record->tag.length == 0 && !base->alias)
            add_member(parser, type, (struct declarator){span_of(""), at, base});
    } else {
        do {
            struct declarator field = c_parse_named_declarator(parser, base);
            if (c_accept(parser, ':')) {
                c_error(parser->unit, parser->previous.at,
                        "bit-fields are not supported; use masks and shifts");
                c_parse_assignment(parser);
            } else if (parser->token.kind == '=') {
                c_error(parser->unit, parser->token.at, "a member cannot have a first value");
                parser->lost = true;
            } else if (parser->token.kind == '{' && field.type->kind == TYPE_FUNCTION) {
                c_fatal(parser->unit, field.at,
                        "a function cannot be defined inside a %s; is a '}' missing above?",
                        c_tag_keyword(type->kind));
            }
            add_member(parser, type, field);
        } while (c_accept(parser, ','));
    }
    c_expect_semicolon(parser, "a member");
}

static void parse_members(struct parser *parser, const struct type *type) {
    while (parser->token.kind != '}' && parser->token.kind != TOKEN_END) {
        const char *start = parser->token.text.start;
        if (!c_accept_static_assertion(parser))
            parse_member_line(parser, type);
        if (parser->token.text.start == start)
            c_advance(parser);
    }
    if (type->record->size == 0) {
        if (type->record->member_count == 0)
            c_error(parser->unit, type->record->at, "a %s needs at least one member",
                    c_tag_keyword(type->kind));
        type->record->size = 1;
    }
}

static void parse_constants(struct parser *parser, const struct type *type) {
    struct unit *unit = parser->unit;
    int value = 0;
    do {
        struct token name = parser->token;
        if (!c_accept(parser, TOKEN_NAME)) {
            c_expected(parser, "a name");
            return;
        }
        if (c_accept(parser, '='))
            c_parse_constant(parser, "an enumerator's value", &value);
        if (value > UINT16_MAX)
            c_error(unit, name.at, "the value of '%.*s' does not fit in 16 bits", SPAN(name.text));
        const struct type *own = value > INT16_MAX ? &c_unsigned_type : &c_int_type;
        c_bind(unit,
               c_new_symbol(unit, (struct symbol){SYMBOL_CONSTANT, .name = name.text, .at = name.at,
                                                  .type = own, .value = value}));
        *BUILD_PUSH(unit->build, type->record->members, type->record->member_count) =
            (struct member){name.text, name.at, &c_int_type, (int16_t)value};
        value++;
    } while (c_accept(parser, ',') && parser->token.kind != '}');
}

// `declares` says that the tag is this scope's, whatever it means further out.
static const struct type *find_tag(struct unit *unit, enum type_kind kind, struct token name,
                                   bool declares, bool defines) {
    const struct symbol *tag = NULL;
    if (name.text.length)
        tag = declares ? c_lookup_here(unit, &unit->tags, name.text)
                       : c_lookup(&unit->tags, name.text);
    if (tag && tag->type->kind == kind && !(defines && tag->type->record->at))
        return tag->type;
    if (tag && !declares) {
        c_error(unit, name.at, "'%.*s' is not %s %s, but %s %s", SPAN(name.text),
                kind == TYPE_ENUM ? "an" : "a", c_tag_keyword(kind),
                tag->type->kind == TYPE_ENUM ? "an" : "a", c_tag_keyword(tag->type->kind));
        return &c_error_type;
    }

    struct record *record = C_NEW(unit->build, struct record);
    record->tag = name.text;
    const struct type *type = c_copy_type(unit->build, &(struct type){kind, .record = record});
    if (name.text.length)
        c_bind(unit, c_new_symbol(unit, (struct symbol){SYMBOL_TAG, .name = name.text,
                                                        .at = name.at, .type = type}));
    return type;
}

static const struct type *parse_tagged(struct parser *parser) {
    int keyword = parser->token.kind;
    enum type_kind kind = keyword == TOKEN_ENUM    ? TYPE_ENUM
                          : keyword == TOKEN_UNION ? TYPE_UNION
                                                   : TYPE_STRUCT;
    struct token name = {.at = parser->token.at};
    c_advance(parser);
    if (c_accept(parser, TOKEN_NAME)) {
        name = parser->previous;
    } else if (parser->token.kind != '{') {
        c_expected(parser, "a name or '{'");
        return &c_error_type;
    }
    bool defines = parser->token.kind == '{';
    const struct type *type =
        find_tag(parser->unit, kind, name, defines || parser->token.kind == ';', defines);
    if (!defines || !c_enter(parser->unit, name.at))
        return type;

    c_advance(parser);
    type->record->at = name.at;
    if (kind == TYPE_ENUM)
        parse_constants(parser, type);
    else
        parse_members(parser, type);
    type->record->complete = true;
    c_note_type(parser->unit, name.at, type);
    if (!c_expect(parser, '}')) {
        c_recover(parser);
        c_accept(parser, '}');
    }
    c_leave(parser->unit);
    return type;
}

static const struct type *basic_type(struct unit *unit, const char *at, unsigned words) {
    static const struct {
        unsigned words;
        const struct type *type;
    } types[] = {
        {WORD_BIT(TOKEN_VOID), &c_void_type},
        {WORD_BIT(TOKEN_BOOL), &c_bool_type},
        {WORD_BIT(TOKEN_CHAR), &c_char_type},
        {WORD_BIT(TOKEN_CHAR) | WORD_BIT(TOKEN_SIGNED), &c_char_type},
        {WORD_BIT(TOKEN_CHAR) | WORD_BIT(TOKEN_UNSIGNED), &c_unsigned_char_type},
    };
    if (words & WORD_BIT(TOKEN_LONG)) {
        c_error(unit, at, "'long' is not supported: an int has 16 bits, and <longmath.h> has 32");
        return &c_error_type;
    }
    if (words & (WORD_BIT(TOKEN_FLOAT) | WORD_BIT(TOKEN_DOUBLE))) {
        c_error(unit, at, "'%s' is not supported: C-FLEA has only integers",
                words & WORD_BIT(TOKEN_FLOAT) ? "float" : "double");
        return &c_error_type;
    }
    if (words == (WORD_BIT(TOKEN_CHAR) | WORD_BIT(TOKEN_SIGNED)))
        c_warning(unit, at, "a char is never negative on C-FLEA; use an int");
    for (size_t i = 0; i < COUNT_OF(types); i++) {
        if (types[i].words == words)
            return types[i].type;
    }
    unsigned sign = words & ~(WORD_BIT(TOKEN_INT) | WORD_BIT(TOKEN_SHORT));
    if (sign == WORD_BIT(TOKEN_UNSIGNED))
        return &c_unsigned_type;
    if (sign != 0 && sign != WORD_BIT(TOKEN_SIGNED))
        c_error(unit, at, "these type names do not go together");
    return &c_int_type;
}

bool c_accept_qualifier(struct parser *parser, unsigned *qualifiers) {
    switch (parser->token.kind) {
    case TOKEN_CONST: *qualifiers |= QUALIFIER_CONST; break;
    case TOKEN_VOLATILE: *qualifiers |= QUALIFIER_VOLATILE; break;
    case TOKEN_RESTRICT: break; // a promise that the optimiser has no use for
    default: return false;
    }
    c_advance(parser);
    return true;
}

// False if the token is not a storage class or `inline`.
static bool accept_modifier(struct parser *parser, struct specifiers *specifiers) {
    int kind = parser->token.kind;
    switch (kind) {
    case TOKEN_INLINE: specifiers->is_inline = true; break;
    case TOKEN_REGISTER: specifiers->is_register = true; break;
    case TOKEN_AUTO:
    case TOKEN_EXTERN:
    case TOKEN_STATIC:
    case TOKEN_TYPEDEF:
        if (specifiers->storage)
            c_error(parser->unit, parser->token.at, "a declaration has only one storage class");
        specifiers->storage = kind;
        break;
    default: return false;
    }
    c_advance(parser);
    return true;
}

struct specifiers c_parse_specifiers(struct parser *parser) {
    struct specifiers specifiers = {0};
    const struct type *named = NULL;
    const char *at = parser->token.at;
    unsigned words = 0;
    unsigned qualifiers = 0;
    for (;;) {
        int kind = parser->token.kind;
        bool tagged = kind == TOKEN_STRUCT || kind == TOKEN_UNION || kind == TOKEN_ENUM;
        if (c_accept_qualifier(parser, &qualifiers) || accept_modifier(parser, &specifiers))
            continue;
        if (named || (words && (tagged || kind < TOKEN_BOOL)))
            break;
        if (tagged) {
            named = parse_tagged(parser);
        } else if (kind >= TOKEN_BOOL) {
            at = words && kind != TOKEN_LONG ? at : parser->token.at;
            words |= WORD_BIT(kind);
            c_advance(parser);
        } else if (typedef_named(parser, &parser->token)) {
            named = typedef_named(parser, &parser->token)->type;
            c_advance(parser);
        } else if (at_unknown_type(parser)) {
            named = skip_unknown_type(parser);
        } else {
            break;
        }
    }
    specifiers.states_type = named || words;
    specifiers.type = c_qualified(parser->unit->build,
                                  named ? named : basic_type(parser->unit, at, words), qualifiers);
    return specifiers;
}
