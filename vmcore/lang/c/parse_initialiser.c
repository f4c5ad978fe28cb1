#include "lang/c/parse.h"

// About what it costs to set one constant with instructions, in bytes.
enum {
    BYTES_PER_STORE = 5,
    FEWEST_TO_COPY = 5
};

// One scalar, or one whole struct, of the variable.
struct piece {
    int offset;
    const struct type *type;
    struct expression *value;
};

struct initialiser {
    struct parser *parser;
    struct piece *pieces;
    size_t piece_count;
    size_t open_braces;
    bool more;                  // a comma, or an opening brace, promises another value
    struct expression *pending; // read already, and meant for the first member of a struct
};

static int parse_item(struct initialiser *in, const struct type *type, int offset);

static void add_piece(struct initialiser *in, struct piece piece) {
    *BUILD_PUSH(in->parser->unit->build, in->pieces, in->piece_count) = piece;
}

static void end_item(struct initialiser *in) {
    in->more = in->open_braces > 0 && !in->parser->lost && c_accept(in->parser, ',');
}

static bool at_string_for(const struct initialiser *in, const struct type *type) {
    return type->kind == TYPE_ARRAY && type->target->kind == TYPE_CHAR && !in->pending &&
           in->parser->token.kind == TOKEN_STRING;
}

static int parse_text(struct initialiser *in, const struct type *type, int offset) {
    struct unit *unit = in->parser->unit;
    const char *at = in->parser->token.at;
    struct span text = c_parse_string(in->parser);
    size_t room = type->count == C_UNKNOWN_COUNT ? C_MAX_OBJECT_SIZE - 1 : type->count;
    if (text.length > room) {
        c_error(unit, at, "this string has %zu characters, but the array holds %zu", text.length,
                room);
        text.length = room;
    }
    for (size_t i = 0; i < text.length; i++)
        add_piece(in, (struct piece){offset + (int)i, type->target,
                                     c_constant(unit, at, &c_int_type, (uint8_t)text.start[i])});
    end_item(in);
    return (int)text.length + 1;
}

// How many values the type takes, one after another.
static int capacity_of(const struct type *type) {
    if (type->kind == TYPE_ARRAY)
        return type->count > 0 ? type->count : C_MAX_OBJECT_SIZE / c_size_of(type->target);
    if (type->kind != TYPE_STRUCT)
        return 1;
    int count = (int)type->record->member_count;
    return count - (count > 0 && c_size_of(type->record->members[count - 1].type) == 0);
}

static bool at_designator(const struct initialiser *in) {
    return !in->pending && (in->parser->token.kind == '.' || in->parser->token.kind == '[');
}

// The index that `[3]` or `.name` stands for; -1 after an error.
static int parse_designator(struct parser *parser, const struct type *type) {
    const char *at = parser->token.at;
    int index = -1;
    if (type->kind == TYPE_ARRAY && c_accept(parser, '[')) {
        if (!c_parse_constant(parser, "an index", &index) || !c_expect(parser, ']'))
            return -1;
        index = index < capacity_of(type) ? index : -1;
    } else if (c_is_record(type) && c_accept(parser, '.') && c_accept(parser, TOKEN_NAME)) {
        const struct record *record = type->record;
        const struct member *member = names_get(&record->by_name, parser->previous.text);
        for (size_t i = 0; member && i < record->member_count; i++) {
            if (record->members[i].name.start == member->name.start && c_size_of(member->type))
                index = (int)i;
        }
    }
    if (index < 0)
        c_error(parser->unit, at, "'%s' has no such part", c_type_name(parser->unit->build, type));
    return index;
}

// Reads the values of an array or a struct. Without braces of its own it takes only as many as it
// needs; a designator is then for a list further out, unless it is the first thing here. Gives one
// more than the highest index.
static int parse_parts(struct initialiser *in, const struct type *type, int offset, bool braced) {
    struct parser *parser = in->parser;
    int count = 0;
    if (!c_enter(parser->unit, parser->token.at))
        return 0;
    for (int index = 0; in->more && (in->pending || parser->token.kind != '}'); index++) {
        bool designated = at_designator(in);
        if (designated ? !braced && count > 0 : index >= capacity_of(type))
            break;
        if (designated && (index = parse_designator(parser, type)) < 0) {
            parser->lost = true;
            in->more = false;
            break;
        }
        struct member part =
            type->kind == TYPE_ARRAY
                ? (struct member){.type = type->target, .offset = index * c_size_of(type->target)}
                : type->record->members[index];
        if (designated && at_designator(in))
            parse_parts(in, part.type, offset + part.offset, false);
        else if (!designated || c_expect(parser, '='))
            parse_item(in, part.type, offset + part.offset);
        in->more &= !parser->lost;
        count = index < count ? count : index + 1;
    }
    c_leave(parser->unit);
    return count;
}

static void skip_to_closing_brace(struct parser *parser) {
    for (size_t open = 0; parser->token.kind != TOKEN_END; c_advance(parser)) {
        int kind = parser->token.kind;
        if (kind == ';' || (kind == '}' && open-- == 0))
            return;
        open += kind == '{';
    }
}

static int parse_braced(struct initialiser *in, const struct type *type, int offset) {
    struct parser *parser = in->parser;
    int count = 0;
    if (!c_enter(parser->unit, parser->previous.at))
        return 0;
    in->open_braces++;
    in->more = true;
    bool has_parts = type->kind == TYPE_ARRAY || (c_is_record(type) && type->record->member_count);
    if (has_parts && !at_string_for(in, type))
        count = parse_parts(in, type, offset, true);
    else if (type->kind == TYPE_ERROR)
        skip_to_closing_brace(parser);
    else if (parser->token.kind != '}')
        count = parse_item(in, type, offset);

    if (parser->token.kind != '}') {
        if (in->more && !parser->lost)
            c_error(parser->unit, parser->token.at, "too many values for '%s'",
                    c_type_name(parser->unit->build, type));
        else
            c_expected(parser, "',' or '}'");
        skip_to_closing_brace(parser);
    }
    c_accept(parser, '}');
    in->open_braces--;
    c_leave(parser->unit);
    end_item(in);
    return count;
}

// For an array, gives the number of elements that were set.
static int parse_item(struct initialiser *in, const struct type *type, int offset) {
    struct parser *parser = in->parser;
    if (!in->pending && c_accept(parser, '{'))
        return parse_braced(in, type, offset);
    if (at_string_for(in, type))
        return parse_text(in, type, offset);
    // A string is left unread, as only the member that it is for can tell text from a pointer.
    bool may_be_flat = c_is_record(type) && type->record->member_count > 0 && in->open_braces > 0;
    if ((type->kind == TYPE_ARRAY && in->open_braces > 0) ||
        (may_be_flat && parser->token.kind == TOKEN_STRING))
        return parse_parts(in, type, offset, false);

    struct expression *value = in->pending ? in->pending : c_parse_assignment(parser);
    in->pending = NULL;
    if (may_be_flat && type->record != value->type->record) {
        in->pending = value;
        return parse_parts(in, type, offset, false);
    }
    if (type->kind == TYPE_ARRAY)
        c_error(parser->unit, value->at, "an array's values go between '{' and '}'");
    else
        add_piece(in, (struct piece){offset, type,
                                     c_convert(parser->unit, value, type, "initialising with")});
    end_item(in);
    return 1;
}

static bool is_known(const struct piece *piece) {
    const struct expression *value = piece->value;
    return value->kind == EXPRESSION_CONSTANT ||
           (value->kind == EXPRESSION_ADDRESS && value->symbol->storage != STORAGE_FRAME &&
            c_size_of(piece->type) == C_WORD);
}

// Writes the pieces that are known before the program runs.
static void fill(struct build *build, const struct initialiser *in, struct symbol *variable) {
    size_t size = c_size_of(variable->type);
    variable->bytes = build_alloc(build, size);
    variable->addresses = NULL;
    for (size_t number = 0; number < in->piece_count; number++) {
        const struct piece *piece = &in->pieces[number];
        if (!is_known(piece) || c_failed(piece->value))
            continue;
        bool is_address = piece->value->kind == EXPRESSION_ADDRESS;
        if (is_address && !variable->addresses)
            variable->addresses = build_alloc(build, size * sizeof *variable->addresses);
        for (int i = 0; i < c_size_of(piece->type); i++) {
            variable->bytes[piece->offset + i] = (uint8_t)(piece->value->value >> (8 * i));
            if (variable->addresses)
                variable->addresses[piece->offset + i] =
                    is_address && !i ? piece->value->symbol : NULL;
        }
    }
}

static void set_static(struct unit *unit, const struct initialiser *in, struct symbol *variable) {
    for (size_t i = 0; i < in->piece_count; i++) {
        if (!is_known(&in->pieces[i]))
            c_error(unit, in->pieces[i].value->at,
                    "a static variable's first value must be a constant");
    }
    fill(unit->build, in, variable);
}

// A local is copied from a hidden static if that is shorter than storing its constants one by one.
static void set_local(struct unit *unit, const struct initialiser *in, struct symbol *variable,
                      struct statements *out) {
    const char *at = variable->at;
    int size = c_size_of(variable->type);
    size_t known = 0;
    int covered = 0;
    for (size_t i = 0; i < in->piece_count; i++) {
        known += is_known(&in->pieces[i]);
        covered += in->pieces[i].offset == covered ? c_size_of(in->pieces[i].type) : 0;
    }

    bool copied = known >= FEWEST_TO_COPY && known * BYTES_PER_STORE >= (size_t)size;
    struct expression *whole = c_variable(unit, at, variable);
    if (copied) {
        struct symbol *model = C_NEW(unit->build, struct symbol);
        *model = (struct symbol){SYMBOL_VARIABLE, STORAGE_INTERNAL, .at = at,
                                 .type = variable->type, .defined = true};
        fill(unit->build, in, model);
        c_add_expression(unit, out, at, c_store(unit, whole, c_variable(unit, at, model)));
    } else if (covered < size) {
        struct expression *arguments[] = {whole->left, c_constant(unit, at, &c_int_type, size),
                                          NULL};
        c_add_expression(unit, out, at, c_call_runtime(unit, "__clear", arguments));
    }
    for (size_t number = 0; number < in->piece_count; number++) {
        const struct piece *piece = &in->pieces[number];
        if (copied && is_known(piece))
            continue;
        struct expression *address =
            c_fold_with(unit, whole->left, OPERATION_ADD, piece->offset, &c_unsigned_type);
        c_add_expression(unit, out, at,
                         c_store(unit, c_contents(unit, address, piece->type), piece->value));
    }
}

void c_parse_initialiser(struct parser *parser, struct symbol *variable, struct statements *out) {
    struct unit *unit = parser->unit;
    struct initialiser in = {parser};
    const struct type *type = variable->type;
    int count = parse_item(&in, type, 0);
    if (type->kind == TYPE_ARRAY && type->count == C_UNKNOWN_COUNT) {
        if (count == 0 && !parser->lost)
            c_error(unit, variable->at, "an array needs at least one element");
        variable->type = c_array_of(unit->build, type->target, count ? count : 1);
    }
    variable->assigned = true;
    if (variable->storage == STORAGE_FRAME)
        set_local(unit, &in, variable, out);
    else
        set_static(unit, &in, variable);
}
