#include "lang/c/check.h"

static const struct type unstated_function = {TYPE_FUNCTION, .target = &c_int_type, .parts = 1};

// An unnamed word that the generator gives its place in the frame.
static struct expression *hidden_word(struct unit *unit, const char *at, struct symbol **symbol) {
    if (!*symbol) {
        *symbol = C_NEW(unit->build, struct symbol);
        **symbol = (struct symbol){SYMBOL_VARIABLE, .type = &c_int_type, .assigned = true};
    }
    return c_variable(unit, at, *symbol);
}

// Arguments are pushed from the left, so only their count tells where the first ones are.
static struct expression *address_after(struct unit *unit, const char *at, int size) {
    struct function *function = unit->function;
    struct expression *count = hidden_word(unit, at, &function->word_count);
    struct expression *last = hidden_word(unit, at, &function->last_argument)->left;
    struct expression *end = c_fold(
        unit,
        (struct expression){EXPRESSION_BINARY, OPERATION_ADD, last->type, at, last,
                            c_fold_with(unit, count, OPERATION_MULTIPLY, C_WORD, last->type)});
    return c_fold_with(unit, end, OPERATION_SUBTRACT, size, last->type);
}

struct expression *c_fetch_parameters(struct unit *unit) {
    const struct function *function = unit->function;
    const char *at = function->symbol->at;
    struct expression *all = NULL;
    int size = 0;
    for (size_t i = 0; i < function->local_count; i++) {
        struct symbol *parameter = function->locals[i];
        size += c_stack_size_of(parameter->type);
        struct expression *argument =
            c_contents(unit, address_after(unit, at, size), parameter->type);
        struct expression *store = c_store(unit, c_variable(unit, at, parameter), argument);
        all = all ? c_check_comma(unit, all, store) : store;
    }
    return all;
}

struct expression *c_check_builtin(struct unit *unit, const struct token *name) {
    struct function *function = unit->function;
    const struct type *type = function ? function->symbol->type : &unstated_function;
    if (span_is(name->text, "nargs") && function && c_is_variadic(type))
        return c_value(unit, hidden_word(unit, name->at, &function->word_count));
    if (!span_is(name->text, "__builtin_varargs"))
        return NULL;
    if (!function || type->arity != ARITY_ELLIPSIS)
        return c_refuse(unit, name->at,
                        "va_start needs a function whose parameters end with '...'");

    int size = 0;
    for (size_t i = 0; i < function->local_count && function->locals[i]->is_parameter; i++)
        size += c_stack_size_of(function->locals[i]->type);
    return c_retyped(unit, address_after(unit, name->at, size),
                     c_pointer_to(unit->build, &c_char_type));
}

void c_declare_implicitly(struct unit *unit, const struct token *name) {
    bool is_new = !names_get(&unit->linked, name->text);
    struct symbol *symbol =
        c_declare_linked(unit, (struct symbol){SYMBOL_FUNCTION, STORAGE_EXTERNAL, name->text,
                                               name->at, &unstated_function, .implicit = true});
    if (is_new)
        symbol->in_typed_code = unit->function && unit->function->states_result;
}

struct expression *c_call_runtime(struct unit *unit, const char *name,
                                  struct expression *const *arguments) {
    const char *at = arguments[0]->at;
    struct symbol *symbol = C_NEW(unit->build, struct symbol);
    *symbol =
        (struct symbol){SYMBOL_FUNCTION, STORAGE_EXTERNAL, span_of(name), at, &unstated_function};
    struct expression call = {EXPRESSION_CALL, .type = &c_unsigned_type, at,
                              c_address(unit, at, symbol)};
    for (; *arguments; arguments++)
        *BUILD_PUSH(unit->build, call.arguments, call.argument_count) =
            c_retyped(unit, *arguments, &c_unsigned_type);
    return c_node(unit, call);
}

// The callee as a pointer to a function.
static struct expression *check_callee(struct unit *unit, struct expression *callee) {
    // Micro-C keeps functions in any pointer, and calls them as `(*pointer)()`.
    if (callee->kind == EXPRESSION_CONTENTS && callee->in_brackets && !callee->symbol &&
        c_is_integer(callee->type)) {
        c_warning(unit, callee->at, "calling through '%s', which does not point to a function",
                  TYPE_OF(callee->left));
        return c_retyped(unit, callee->left, c_pointer_to(unit->build, &unstated_function));
    }
    callee = c_value(unit, callee);
    if (c_failed(callee) ||
        (callee->type->kind == TYPE_POINTER && callee->type->target->kind == TYPE_FUNCTION))
        return callee;
    return c_refuse(unit, callee->at, "only a function can be called, and this is '%s'",
                    TYPE_OF(callee));
}

static void check_count(struct unit *unit, const struct expression *call, const struct type *type) {
    size_t wanted = type->parameter_count;
    bool too_few = call->argument_count < wanted;
    if (call->argument_count == wanted || (type->arity == ARITY_ELLIPSIS && !too_few))
        return;
    c_error(unit, too_few ? call->at : call->arguments[wanted]->at,
            "too %s arguments: expected %s%zu, have %zu", too_few ? "few" : "many",
            type->arity == ARITY_ELLIPSIS ? "at least " : "", wanted, call->argument_count);
    const struct symbol *callee = call->left->symbol;
    if (callee && !c_in_library(unit, callee->at))
        c_note(unit, callee->at, "'%.*s' is declared here", SPAN(callee->name));
}

// The caller passes room for the struct before its arguments, and gets that address back.
static struct expression *call_for_record(struct unit *unit, struct expression call) {
    const struct type *type = call.type;
    if (!type->record->complete)
        return c_refuse(unit, call.at, "this returns '%s', which is not defined", TYPE_OF(&call));
    struct symbol *room = c_new_symbol(unit, (struct symbol){SYMBOL_VARIABLE, .type = type});
    BUILD_PUSH(unit->build, call.arguments, call.argument_count)[0] = NULL;
    for (size_t i = call.argument_count - 1; i > 0; i--)
        call.arguments[i] = call.arguments[i - 1];
    call.arguments[0] = c_address(unit, call.at, room);
    call.type = &c_unsigned_type;
    return c_retyped(unit, c_contents(unit, c_node(unit, call), type), type);
}

struct expression *c_check_call(struct unit *unit, struct expression draft) {
    draft.left = check_callee(unit, draft.left);
    if (c_failed(draft.left))
        return draft.left;
    const struct type *type = draft.left->type->target;
    bool prototyped = type->arity == ARITY_FIXED || type->arity == ARITY_ELLIPSIS;
    if (prototyped)
        check_count(unit, &draft, type);
    for (size_t i = 0; i < draft.argument_count; i++) {
        struct expression **argument = &draft.arguments[i];
        *argument = prototyped && i < type->parameter_count
                        ? c_convert(unit, *argument, type->parameters[i].type, "passing")
                        : c_value(unit, *argument);
    }
    if (draft.left->kind == EXPRESSION_ADDRESS && !draft.left->symbol->defined)
        c_check_format(unit, draft.left->symbol->name, &draft);

    draft.type = type->target;
    draft.is_counted = c_is_variadic(type);
    return c_is_record(draft.type) ? call_for_record(unit, draft) : c_node(unit, draft);
}
