#include "lang/c/check.h"

#include <string.h>

#include "lang/c/files.h"
#include "lang/c/literal.h"

const char *c_unknown_name_hint(struct unit *unit, struct span name, bool is_type) {
    if (span_is(name, "string") && is_type)
        return "; C keeps text in an array of char";
    if (span_is(name, "int8_t"))
        return "; a char is never negative on C-FLEA, so use an int";
    if (span_is(name, "int32_t") || span_is(name, "uint32_t"))
        return "; an int has 16 bits, and <longmath.h> has 32";

    const struct library_file *header = c_library_find(name, ".h");
    if (header)
        return build_format(unit->build, "; add #include <%s>", header->name);

    struct spelling spelling = {name};
    c_suggest_names(unit, &spelling, is_type);
    for (int kind = TOKEN_ASM; kind <= TOKEN_VOID && name.length > 2; kind++) {
        if (is_type || kind < TOKEN_AUTO)
            spelling_consider(&spelling, span_of(c_keywords[kind - TOKEN_ASM].name));
    }
    return spelling_hint(unit->build, &spelling);
}

struct expression *c_check_name(struct unit *unit, const struct token *name) {
    struct symbol *symbol = c_lookup(&unit->ordinary, name->text);
    if (!symbol && unit->function && span_is(name->text, "__func__"))
        return c_check_string(unit, name->at, unit->function->symbol->name);
    if (!symbol) {
        c_error(unit, name->at, "use of undeclared identifier '%.*s'%s", SPAN(name->text),
                c_unknown_name_hint(unit, name->text, false));
        struct symbol unknown = {SYMBOL_CONSTANT, .name = name->text, .type = &c_error_type};
        c_bind(unit, c_new_symbol(unit, unknown));
        return c_invalid(unit, name->at);
    }
    symbol->used = true;
    if (symbol->kind == SYMBOL_TYPEDEF)
        return c_refuse(unit, name->at, "expected a value, but '%.*s' is a type", SPAN(name->text));
    if (symbol->kind == SYMBOL_CONSTANT)
        return c_constant(unit, name->at, symbol->type, symbol->value);
    return c_variable(unit, name->at, symbol);
}

struct expression *c_check_number(struct unit *unit, const struct token *number) {
    struct number read = c_number(unit, number);
    if (read.is_long)
        return c_refuse(unit, number->at, "'long' constants are not supported: an int has 16 bits");
    if (read.value > UINT16_MAX)
        return c_refuse(unit, number->at,
                        "%.*s does not fit in 16 bits, and 'long' is not supported",
                        SPAN(number->text));
    bool is_unsigned = read.is_unsigned || read.value > INT16_MAX;
    return c_constant(unit, number->at, is_unsigned ? &c_unsigned_type : &c_int_type,
                      (int)read.value);
}

struct expression *c_check_string(struct unit *unit, const char *at, struct span bytes) {
    if (bytes.length >= C_MAX_OBJECT_SIZE)
        return c_refuse(unit, at, "this string is larger than %d bytes", C_MAX_OBJECT_SIZE);
    struct symbol *symbol = C_NEW(unit->build, struct symbol);
    *symbol = (struct symbol){SYMBOL_VARIABLE,
                              STORAGE_INTERNAL,
                              .at = at,
                              .defined = true,
                              .type = c_array_of(unit->build, &c_char_type, (int)bytes.length + 1),
                              .bytes = build_alloc(unit->build, bytes.length + 1)};
    memcpy(symbol->bytes, bytes.start, bytes.length);
    return c_variable(unit, at, symbol);
}

const struct symbol *c_string_of(const struct expression *expression) {
    if (expression->kind != EXPRESSION_ADDRESS || expression->value != 0)
        return NULL;
    const struct symbol *symbol = expression->symbol;
    return symbol->name.length == 0 && symbol->bytes ? symbol : NULL;
}

// Warns of a local that is read before it is set, but only where that is certain: no assignment
// comes earlier in the text, and no loop or label could bring control here from a later one.
static void check_initialised(struct unit *unit, const struct expression *variable) {
    struct symbol *symbol = variable->symbol;
    const struct function *function = unit->function;
    if (symbol->storage != STORAGE_FRAME || symbol->assigned || !c_is_scalar(symbol->type) ||
        unit->unevaluated || !function || function->has_labels || function->assembly_count ||
        symbol->loop_depth != function->loop_depth)
        return;
    c_warning(unit, variable->at, "variable '%.*s' is uninitialised when used here",
              SPAN(symbol->name));
    symbol->assigned = true;
}

struct expression *c_value(struct unit *unit, struct expression *expression) {
    const struct type *type = expression->type;
    if (type->kind == TYPE_VOID)
        return c_refuse(unit, expression->at, "a value is needed here, but this has type 'void'");
    if (type->kind == TYPE_ARRAY || type->kind == TYPE_FUNCTION) {
        const struct type *target = type->kind == TYPE_ARRAY ? type->target : type;
        return c_retyped(unit, expression->left, c_pointer_to(unit->build, target));
    }
    if (c_is_record(type) && !type->record->complete)
        return c_refuse(unit, expression->at, "'%s' is not defined", TYPE_OF(expression));
    if (!expression->is_lvalue)
        return expression;
    if (expression->symbol)
        check_initialised(unit, expression);
    c_check_bounds(unit, expression);
    return c_retyped(unit, expression, type);
}

int c_number_of(const struct expression *constant) {
    return constant->type->is_unsigned ? constant->value : (int16_t)constant->value;
}

// A function without a stated type may well return a pointer: K&R programs do it all the time.
static bool is_untyped_result(const struct expression *expression) {
    return expression->kind == EXPRESSION_CALL && expression->left->kind == EXPRESSION_ADDRESS &&
           expression->left->symbol->implicit;
}

static bool fits_pointer(const struct type *from, const struct type *to) {
    if (from->kind == TYPE_VOID || to->kind == TYPE_VOID)
        return true;
    return c_is_integer(from) && c_is_integer(to) ? c_size_of(from) == c_size_of(to)
                                                  : c_compatible(from, to);
}

// What is dubious about converting one scalar to another, or NULL.
static const char *conversion_doubt(const struct expression *value, const struct type *to) {
    const struct type *from = value->type;
    if (from->kind != TYPE_POINTER && to->kind != TYPE_POINTER)
        return NULL;
    if (from->kind != TYPE_POINTER)
        return c_is_constant(value, 0) || is_untyped_result(value)
                   ? NULL
                   : "makes a pointer from an integer without a cast";
    if (to->kind != TYPE_POINTER)
        return "makes an integer from a pointer without a cast";
    if (!fits_pointer(from->target, to->target))
        return "mixes incompatible pointer types";
    return from->target->qualifiers & ~to->target->qualifiers & QUALIFIER_CONST ? "discards 'const'"
                                                                                : NULL;
}

static struct expression *truth_of(struct unit *unit, struct expression *value,
                                   const struct type *type) {
    if (c_upper_bound(value) <= 1)
        return c_retyped(unit, value, type);
    return c_fold_with(unit, value, OPERATION_NOT_EQUAL, 0, type);
}

struct expression *c_convert(struct unit *unit, struct expression *expression,
                             const struct type *type, const char *doing) {
    struct expression *value = c_value(unit, expression);
    if (c_failed(value) || type->kind == TYPE_ERROR)
        return c_invalid(unit, value->at);
    if (c_is_record(type) && type->record == value->type->record)
        return value;
    if (!c_is_scalar(type) || !c_is_scalar(value->type))
        return c_refuse(unit, value->at, "%s '%s' where '%s' is needed", doing, TYPE_OF(value),
                        c_type_name(unit->build, type));
    if (type->kind == TYPE_BOOL)
        return truth_of(unit, value, type);

    const char *doubt = conversion_doubt(value, type);
    if (doubt)
        c_warning(unit, value->at, "%s '%s' as '%s' %s", doing, TYPE_OF(value),
                  c_type_name(unit->build, type), doubt);
    else if (type->kind == TYPE_CHAR && value->kind == EXPRESSION_CONSTANT &&
             (c_number_of(value) > UINT8_MAX || c_number_of(value) < INT8_MIN))
        c_warning(unit, value->at, "conversion to '%s' changes the value from %d to %d",
                  c_type_name(unit->build, type), c_number_of(value), value->value & UINT8_MAX);
    return c_retyped(unit, value, type);
}

struct expression *c_check_cast(struct unit *unit, const char *at, const struct type *type,
                                struct expression *operand) {
    if (type->kind == TYPE_VOID)
        return c_retyped(unit, operand, type);
    struct expression *value = c_value(unit, operand);
    if (c_failed(value) || type->kind == TYPE_ERROR)
        return c_invalid(unit, at);
    if (!c_is_scalar(type) || !c_is_scalar(value->type))
        return c_refuse(unit, at, "cannot cast '%s' to '%s'", TYPE_OF(value),
                        c_type_name(unit->build, type));
    if (type->kind == TYPE_BOOL)
        return truth_of(unit, value, type);
    if (type->kind == TYPE_CHAR)
        return c_fold_with(unit, value, OPERATION_AND, UINT8_MAX, type);
    return c_retyped(unit, value, type);
}

struct expression *c_check_sizeof(struct unit *unit, const char *at, const struct type *type) {
    if (c_size_of(type) == 0)
        return c_refuse(unit, at, "the size of '%s' is not known", c_type_name(unit->build, type));
    return c_constant(unit, at, &c_unsigned_type, c_size_of(type));
}

bool c_check_constant(struct unit *unit, struct expression *expression, const char *what,
                      int *value) {
    if (c_failed(expression))
        return false;
    if (expression->kind != EXPRESSION_CONSTANT || !c_is_integer(expression->type)) {
        bool is_const_variable =
            expression->symbol && expression->type->qualifiers & QUALIFIER_CONST;
        c_error(unit, expression->at, "%s must be an integer constant%s", what,
                is_const_variable ? "; a const variable is not one, so use #define or enum" : "");
        return false;
    }
    *value = c_number_of(expression);
    return true;
}
