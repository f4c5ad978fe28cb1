#include "lang/c/generate.h"

// A larger struct is copied to the stack by a routine.
enum {
    LARGEST_PUSHED_STRUCT = 10
};

static void push_record(struct generator *g, const struct expression *record) {
    int size = c_size_of(record->type);
    int room = c_stack_size_of(record->type);
    if (size <= LARGEST_PUSHED_STRUCT) {
        c_load_index(g, record->left);
        for (int offset = room - C_WORD; offset >= 0; offset -= C_WORD) {
            c_emit(g, CFLEA_LD,
                   (struct operand){offset ? CFLEA_INDEX_OFFSET : CFLEA_AT_INDEX,
                                    .is_byte = offset + 1 == size, .value = (uint16_t)offset});
            c_emit_bare(g, CFLEA_PUSHA);
        }
        return;
    }
    c_emit_stack(g, CFLEA_ALLOC, room);
    c_emit_bare(g, CFLEA_TSA);
    c_emit_bare(g, CFLEA_PUSHA);
    c_push(g, record->left);
    c_emit(g, CFLEA_LD, c_immediate(size));
    c_emit_bare(g, CFLEA_PUSHA);
    c_emit_runtime(g, "__copy", 3);
}

// A call without a prototype can be compared with the definition only now. With the last argument
// nearest, a wrong count gives every parameter a wrong value.
static void check_definition(struct generator *g, const struct expression *call,
                             const struct symbol *definition, int size) {
    const struct function *function = definition->function;
    int wanted = 0;
    for (size_t i = 0; i < function->argument_count; i++)
        wanted += c_stack_size_of(function->arguments[i]->type);
    if (wanted == size || (wanted == 0 && function->assembly_count > 0))
        return;
    build_warning(g->build, call->at, "too %s arguments: '%.*s' is defined with %zu",
                  size < wanted ? "few" : "many", SPAN(definition->name),
                  function->argument_count - (function->result != NULL));
}

static void call_directly(struct generator *g, const struct expression *call, int size) {
    const struct expression *callee = call->left;
    const struct symbol *definition =
        callee->symbol ? c_defining_symbol(g->parts, callee->symbol) : NULL;
    bool in_c = definition && definition->function;
    if (call->is_counted || (in_c && c_is_variadic(definition->type)))
        c_emit(g, CFLEA_LD, c_immediate(size / C_WORD));
    else if (in_c)
        check_definition(g, call, definition, size);
    c_emit(g, CFLEA_CALL, c_operand(g, callee));
}

// The machine has only an indirect jump, so the call goes to a routine that makes it.
static void call_indirectly(struct generator *g, const struct expression *call, int size) {
    if (call->left->type->target->arity == ARITY_FIXED) {
        c_load(g, call->left);
        c_emit_runtime(g, "__call", 0);
    } else {
        c_load_index(g, call->left);
        c_emit(g, CFLEA_LD, c_immediate(size / C_WORD));
        c_emit_runtime(g, "__call_counted", 0);
    }
}

void c_generate_call(struct generator *g, const struct expression *call) {
    int depth = g->depth;
    for (size_t i = 0; i < call->argument_count; i++)
        (c_is_record(call->arguments[i]->type) ? push_record : c_push)(g, call->arguments[i]);
    int size = g->depth - depth;
    if (size > C_MAX_FRAME_SIZE) {
        build_error(g->build, call->at, "these arguments need more than %d bytes of stack",
                    C_MAX_FRAME_SIZE);
    } else if (call->left->kind <= EXPRESSION_ADDRESS && c_is_operand(call->left)) {
        call_directly(g, call, size);
    } else {
        call_indirectly(g, call, size);
    }
    // The address of one of the compiler's own routines is a plain number.
    if (call->left->type->kind == TYPE_POINTER)
        g->code->previous->result = call->left->type->target->target;
    c_emit_stack(g, CFLEA_FREE, size);
}
