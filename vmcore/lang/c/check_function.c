#include "lang/c/check.h"

#include "lang/c/files.h"

void c_check_discarded(struct unit *unit, const struct expression *expression) {
    if (expression->has_effects || expression->is_volatile || c_failed(expression) ||
        expression->type->kind == TYPE_VOID)
        return;
    const char *hint = "";
    if (expression->type->kind == TYPE_FUNCTION)
        hint = "; call the function with '()'";
    else if (c_is_comparison(expression) && expression->operation == OPERATION_EQUAL)
        hint = "; did you mean '='?";
    c_warning(unit, expression->at, "this expression has no effect%s", hint);
}

static void check_escape(struct unit *unit, const struct expression *value) {
    if (value->kind == EXPRESSION_ADDRESS && value->type->kind == TYPE_POINTER &&
        value->symbol->storage == STORAGE_FRAME)
        c_warning(unit, value->at, "returning the address of '%.*s', which ends with this call",
                  SPAN(value->symbol->name));
}

struct expression *c_check_return(struct unit *unit, const char *at, struct expression *value) {
    const struct function *function = unit->function;
    const struct type *type = function->symbol->type->target;
    struct span name = function->symbol->name;
    if (!value) {
        if (type->kind > TYPE_VOID && function->states_result && !function->assembly_count)
            c_warning(unit, at, "'%.*s' should return a value", SPAN(name));
        return NULL;
    }
    if (type->kind == TYPE_VOID) {
        if (value->type->kind > TYPE_VOID)
            c_warning(unit, value->at, "void function '%.*s' should not return a value",
                      SPAN(name));
        return value;
    }
    if (!function->states_result && !c_is_record(value->type))
        return c_value(unit, value); // a K&R function returns any word

    value = c_convert(unit, value, type, "returning");
    check_escape(unit, value);
    if (function->result && !c_failed(value)) {
        struct expression *room = c_contents(unit, c_variable(unit, at, function->result), type);
        return c_store(unit, room, value)->left;
    }
    return type->kind == TYPE_CHAR ? c_fold_with(unit, value, OPERATION_AND, UINT8_MAX, type)
                                   : value;
}

static bool never_returns(const struct expression *expression) {
    if (expression->kind != EXPRESSION_CALL || expression->left->kind != EXPRESSION_ADDRESS)
        return false;
    struct span name = expression->left->symbol->name;
    return span_is(name, "exit") || span_is(name, "abort") || span_is(name, "longjmp") ||
           span_is(name, "__assertion_failed");
}

static bool is_endless(const struct statement *loop) {
    const struct expression *test = loop->expression;
    return !test || (test->kind == EXPRESSION_CONSTANT && test->value);
}

// Whether control may leave the statement at its end, given whether it may come in at its start.
static bool completes(const struct statement *statement, bool reached) {
    if (!statement)
        return reached;
    switch (statement->kind) {
    case STATEMENT_BLOCK:
        for (const struct statement *part = statement->body; part; part = part->next)
            reached = completes(part, reached);
        return reached;
    case STATEMENT_EXPRESSION: return reached && !never_returns(statement->expression);
    case STATEMENT_IF:
        for (; statement && statement->kind == STATEMENT_IF; statement = statement->other) {
            if (completes(statement->body, reached))
                return true;
        }
        return completes(statement, reached);
    case STATEMENT_WHILE: return statement->has_break || (reached && !is_endless(statement));
    case STATEMENT_DO:
        return statement->has_break ||
               (!is_endless(statement) && completes(statement->body, reached));
    case STATEMENT_SWITCH:
        return statement->has_break || completes(statement->body, false) ||
               (reached && !statement->target && statement->expression->type->kind != TYPE_ENUM);
    case STATEMENT_CASE:
    case STATEMENT_LABEL: return true;
    default: return false;
    }
}

void c_check_function(struct unit *unit) {
    const struct function *function = unit->function;
    const struct symbol *symbol = function->symbol;
    int frame_size = 0;
    for (size_t i = 0; i < function->local_count + function->argument_count; i++) {
        const struct symbol *variable = i < function->local_count
                                            ? function->locals[i]
                                            : function->arguments[i - function->local_count];
        frame_size += frame_size > C_MAX_FRAME_SIZE ? 0 : c_size_of(variable->type);
        if (!variable->used && variable->name.length && !variable->is_parameter &&
            !function->assembly_count && variable->type->kind != TYPE_ERROR)
            c_warning(unit, variable->at, "unused variable '%.*s'", SPAN(variable->name));
    }
    if (frame_size > C_MAX_FRAME_SIZE)
        c_error(unit, symbol->at, "the variables of '%.*s' need more than %d bytes of stack",
                SPAN(symbol->name), C_MAX_FRAME_SIZE);

    if (function->states_result && symbol->type->target->kind > TYPE_VOID && !c_is_main(function) &&
        !function->assembly_count && completes(function->body, true))
        c_warning(unit, function->end, "'%.*s' can reach its end without returning a value",
                  SPAN(symbol->name));
}

static void check_symbol(struct unit *unit, const struct symbol *symbol) {
    if (symbol->implicit && symbol->in_typed_code) {
        build_tick(unit->build);
        const struct library_file *header = c_library_find(symbol->name, ".h");
        if (header)
            c_warning(unit, symbol->at, "'%.*s' is not declared; add #include <%s>",
                      SPAN(symbol->name), header->name);
    }
    if (symbol->storage != STORAGE_INTERNAL || symbol->name.length == 0)
        return;
    if (symbol->used && !symbol->defined)
        c_error(unit, symbol->at, "static function '%.*s' is used, but never defined",
                SPAN(symbol->name));

    uint32_t line;
    if (!symbol->used && symbol->defined && !symbol->is_inline && !unit->has_assembly &&
        build_locate(unit->build, symbol->at, &line) == unit->source)
        c_warning(unit, symbol->at, "unused %s '%.*s'",
                  symbol->kind == SYMBOL_FUNCTION ? "function" : "variable", SPAN(symbol->name));
}

void c_check_unit(struct unit *unit) {
    for (size_t i = 0; i < unit->symbol_count; i++)
        check_symbol(unit, unit->symbols[i]);
}
