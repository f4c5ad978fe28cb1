#include "lang/c/type.h"

const struct type c_error_type = {TYPE_ERROR};
const struct type c_void_type = {TYPE_VOID};
const struct type c_bool_type = {TYPE_BOOL};
const struct type c_char_type = {TYPE_CHAR};
const struct type c_unsigned_char_type = {TYPE_CHAR, .is_unsigned = true};
const struct type c_int_type = {TYPE_INT};
const struct type c_unsigned_type = {TYPE_INT, .is_unsigned = true};

struct type *c_copy_type(struct build *build, const struct type *type) {
    struct type *copy = C_NEW(build, struct type);
    *copy = *type;
    return copy;
}

const struct type *c_pointer_to(struct build *build, const struct type *target) {
    struct type type = {TYPE_POINTER, true, .target = target, .parts = target->parts + 1};
    return target->kind == TYPE_ERROR ? target : c_copy_type(build, &type);
}

const struct type *c_array_of(struct build *build, const struct type *element, int count) {
    struct type type = {TYPE_ARRAY, .target = element, .count = count, .parts = element->parts + 1};
    return element->kind == TYPE_ERROR ? element : c_copy_type(build, &type);
}

const struct type *c_qualified(struct build *build, const struct type *type, unsigned qualifiers) {
    if ((type->qualifiers | qualifiers) == type->qualifiers)
        return type;
    struct type *copy = c_copy_type(build, type);
    if (type->kind == TYPE_ARRAY)
        copy->target = c_qualified(build, type->target, qualifiers);
    else
        copy->qualifiers |= qualifiers;
    return copy;
}

int c_size_of(const struct type *type) {
    switch (type->kind) {
    case TYPE_VOID:
    case TYPE_FUNCTION: return 0;
    case TYPE_BOOL:
    case TYPE_CHAR: return 1;
    case TYPE_ARRAY: return type->count > 0 ? type->count * c_size_of(type->target) : 0;
    case TYPE_STRUCT:
    case TYPE_UNION: return type->record->complete ? type->record->size : 0;
    default: return C_WORD;
    }
}

int c_stack_size_of(const struct type *type) {
    return (c_size_of(type) + C_WORD - 1) / C_WORD * C_WORD;
}

bool c_is_integer(const struct type *type) {
    return type->kind >= TYPE_BOOL && type->kind <= TYPE_ENUM;
}

bool c_is_scalar(const struct type *type) {
    return c_is_integer(type) || type->kind == TYPE_POINTER;
}

bool c_is_record(const struct type *type) {
    return type->kind == TYPE_STRUCT || type->kind == TYPE_UNION;
}

bool c_is_variadic(const struct type *function) {
    return function->arity == ARITY_ELLIPSIS || function->arity == ARITY_REGISTER;
}

const struct type *c_promoted(const struct type *type) {
    return type->is_unsigned ? &c_unsigned_type : &c_int_type;
}

static bool same_parameters(const struct type *a, const struct type *b) {
    if (a->arity == ARITY_UNSTATED || b->arity == ARITY_UNSTATED || a->arity == ARITY_REGISTER ||
        b->arity == ARITY_REGISTER)
        return true;
    if (a->arity != b->arity || a->parameter_count != b->parameter_count)
        return false;
    for (size_t i = 0; i < a->parameter_count; i++) {
        if (!c_compatible(a->parameters[i].type, b->parameters[i].type))
            return false;
    }
    return true;
}

bool c_compatible(const struct type *a, const struct type *b) {
    if (a->kind == TYPE_ERROR || b->kind == TYPE_ERROR)
        return true;
    if (a->kind != b->kind)
        return c_is_integer(a) && c_is_integer(b) && c_size_of(a) == C_WORD &&
               c_size_of(b) == C_WORD; // an enum and an int
    switch (a->kind) {
    case TYPE_POINTER: return c_compatible(a->target, b->target);
    case TYPE_ARRAY:
        return c_compatible(a->target, b->target) &&
               (a->count == b->count || a->count == C_UNKNOWN_COUNT || b->count == C_UNKNOWN_COUNT);
    case TYPE_FUNCTION: return c_compatible(a->target, b->target) && same_parameters(a, b);
    default: return a->is_unsigned == b->is_unsigned && a->record == b->record;
    }
}

const char *c_tag_keyword(enum type_kind kind) {
    return kind == TYPE_ENUM ? "enum" : kind == TYPE_UNION ? "union" : "struct";
}

static const char *base_name(struct build *build, const struct type *type) {
    if (type->alias)
        return type->alias;
    if (type->record) {
        struct span tag = type->record->tag.length ? type->record->tag : span_of("{...}");
        return build_format(build, "%s %.*s", c_tag_keyword(type->kind), SPAN(tag));
    }
    switch (type->kind) {
    case TYPE_VOID: return "void";
    case TYPE_BOOL: return "_Bool";
    case TYPE_CHAR: return type->is_unsigned ? "unsigned char" : "char";
    default: return type->is_unsigned ? "unsigned" : "int";
    }
}

static const char *parameter_list(struct build *build, const struct type *function) {
    if (function->arity != ARITY_FIXED && function->arity != ARITY_ELLIPSIS)
        return "";
    const char *list = function->parameter_count ? "" : "void";
    for (size_t i = 0; i < function->parameter_count; i++)
        list = build_format(build, "%s%s%s", list, i ? ", " : "",
                            c_type_name(build, function->parameters[i].type));
    return function->arity == ARITY_ELLIPSIS ? build_format(build, "%s, ...", list) : list;
}

const char *c_type_name(struct build *build, const struct type *type) {
    const char *declarator = "";
    for (; type->target && !type->alias; type = type->target) {
        if (type->kind == TYPE_POINTER) {
            const char *constant = *declarator ? "const " : "const";
            declarator = build_format(
                build, "*%s%s", type->qualifiers & QUALIFIER_CONST ? constant : "", declarator);
            continue;
        }
        if (*declarator == '*')
            declarator = build_format(build, "(%s)", declarator);
        if (type->kind == TYPE_FUNCTION)
            declarator = build_format(build, "%s(%s)", declarator, parameter_list(build, type));
        else if (type->count == C_UNKNOWN_COUNT)
            declarator = build_format(build, "%s[]", declarator);
        else
            declarator = build_format(build, "%s[%d]", declarator, type->count);
    }
    return build_format(build, "%s%s%s%s", type->qualifiers & QUALIFIER_CONST ? "const " : "",
                        base_name(build, type), *declarator && *declarator != '[' ? " " : "",
                        declarator);
}
