#include "lang/c/check.h"

struct expression *c_check_address(struct unit *unit, const char *at, struct expression *operand) {
    if (c_failed(operand))
        return operand;
    if (!operand->is_lvalue)
        return c_refuse(unit, at, "cannot take the address of a value that is not stored anywhere");
    if (operand->symbol)
        operand->symbol->assigned = true;
    struct expression *address =
        c_retyped(unit, operand->left, c_pointer_to(unit->build, operand->type));
    address->at = at;
    return address;
}

struct expression *c_check_contents(struct unit *unit, const char *at, struct expression *pointer) {
    pointer = c_value(unit, pointer);
    if (c_failed(pointer))
        return pointer;
    if (pointer->type->kind != TYPE_POINTER)
        return c_refuse(unit, at, "'*' needs a pointer, but this is '%s'", TYPE_OF(pointer));
    if (pointer->type->target->kind == TYPE_VOID)
        return c_refuse(unit, at, "cannot follow a 'void *'; cast it to another pointer first");
    struct expression *contents = c_contents(unit, pointer, pointer->type->target);
    contents->at = at;
    return contents;
}

static const struct member *find_member(struct unit *unit, const struct type *type,
                                        const struct token *name) {
    if (!type->record->complete) {
        c_error(unit, name->at, "'%s' is not defined, so it has no members",
                c_type_name(unit->build, type));
        return NULL;
    }
    const struct member *member = names_get(&type->record->by_name, name->text);
    if (!member) {
        struct spelling spelling = {name->text};
        spelling_consider_all(&spelling, &type->record->by_name);
        c_error(unit, name->at, "no member named '%.*s' in '%s'%s", SPAN(name->text),
                c_type_name(unit->build, type), spelling_hint(unit->build, &spelling));
    }
    return member;
}

// In Micro-C a member's name is only an offset, and goes with any pointer.
static const struct member *find_stray_member(struct unit *unit, const struct token *sign,
                                              const struct expression *base,
                                              const struct token *name) {
    const struct member *member = names_get(&unit->members, name->text);
    bool points_to_data = base->type->kind == TYPE_POINTER && base->type->target->target == NULL;
    if (sign->kind != TOKEN_ARROW || !points_to_data || !member) {
        c_error(unit, sign->at, "'%.*s' needs a %sstruct or union, but this is '%s'",
                SPAN(sign->text), sign->kind == '.' ? "" : "pointer to a ", TYPE_OF(base));
        return NULL;
    }
    c_warning(unit, sign->at, "'%s' does not point to a struct; taking '%.*s' at offset %d",
              TYPE_OF(base), SPAN(name->text), member->offset);
    return member;
}

struct expression *c_check_member(struct unit *unit, const struct token *sign,
                                  struct expression *base, const struct token *name) {
    if (!c_is_record(base->type))
        base = c_value(unit, base);
    if (c_failed(base))
        return base;
    bool direct = c_is_record(base->type);
    const struct type *type = base->type->kind == TYPE_POINTER ? base->type->target : base->type;
    if (c_is_record(type) && direct != (sign->kind == '.'))
        c_error(unit, sign->at, "'%s' is %sa pointer; did you mean '%s'?", TYPE_OF(base),
                direct ? "not " : "", direct ? "." : "->");

    const struct member *member = c_is_record(type) ? find_member(unit, type, name)
                                                    : find_stray_member(unit, sign, base, name);
    if (!member)
        return c_invalid(unit, name->at);
    struct expression *address = c_fold_with(unit, direct ? base->left : base, OPERATION_ADD,
                                             member->offset, &c_unsigned_type);
    struct expression *contents =
        c_contents(unit, address, c_qualified(unit->build, member->type, type->qualifiers));
    contents->is_lvalue = !direct || base->is_lvalue;
    return contents;
}

void c_check_bounds(struct unit *unit, const struct expression *place) {
    const struct expression *address = place->left;
    if (address->kind != EXPRESSION_ADDRESS || unit->unevaluated)
        return;
    const struct symbol *array = address->symbol;
    int size = c_size_of(array->type);
    if (array->type->kind == TYPE_ARRAY && array->name.length && size && address->value >= size)
        c_warning(unit, place->at, "this is outside the array '%.*s', which has %d element%s",
                  SPAN(array->name), array->type->count, array->type->count == 1 ? "" : "s");
}

bool c_check_modifiable(struct unit *unit, const char *at, struct expression *place) {
    const struct type *type = place->type;
    if (c_failed(place))
        return false;
    if (type->kind == TYPE_ARRAY)
        c_error(unit, at, "an array cannot be assigned to; copy it with %s",
                type->target->kind == TYPE_CHAR ? "strcpy" : "memcpy");
    else if (!place->is_lvalue || type->kind == TYPE_FUNCTION)
        c_error(unit, at, "this expression cannot be assigned to");
    else if (type->qualifiers & QUALIFIER_CONST)
        c_error(unit, at, "cannot assign to a value of the read-only type '%s'", TYPE_OF(place));
    else
        return true;
    return false;
}

struct expression *c_store(struct unit *unit, struct expression *place, struct expression *value) {
    if (c_failed(place) || c_failed(value))
        return c_invalid(unit, place->at);
    if (c_is_scalar(place->type))
        return c_node(unit, (struct expression){EXPRESSION_ASSIGN, .type = place->type,
                                                .at = place->at, .left = place, .right = value});

    struct expression *size = c_constant(unit, place->at, &c_unsigned_type, c_size_of(place->type));
    struct expression *copy = c_call_runtime(
        unit, "__copy", (struct expression *[]){place->left, value->left, size, NULL});
    return c_retyped(unit, c_contents(unit, copy, place->type), place->type);
}
