#include "lang/c/generate.h"

struct instruction *c_emit(struct generator *g, int opcode, struct operand operand) {
    struct instruction *instruction = C_NEW(g->build, struct instruction);
    *instruction = (struct instruction){opcode, operand, .at = g->at, .block = g->block,
                                        .is_statement = g->is_statement};
    g->is_statement = false;
    c_insert_before(g->code, instruction);

    if (opcode == CFLEA_PUSHA || opcode == CFLEA_PUSHI)
        g->depth += C_WORD;
    else if (operand.mode == CFLEA_POP || operand.mode == CFLEA_THROUGH_POP)
        g->depth -= C_WORD;
    return instruction;
}

void c_emit_bare(struct generator *g, int opcode) {
    c_emit(g, opcode, (struct operand){0});
}

void c_emit_stack(struct generator *g, int alloc_or_free, int size) {
    g->depth += alloc_or_free == CFLEA_ALLOC ? size : -size;
    for (; size > 0; size -= UINT8_MAX)
        c_emit(g, alloc_or_free, c_immediate(size < UINT8_MAX ? size : UINT8_MAX));
}

void c_emit_assembly(struct generator *g, const struct statement *line) {
    struct instruction *instruction = c_emit(g, PSEUDO_ASSEMBLY, (struct operand){0});
    instruction->text = line->text;
    instruction->at = line->at;
}

void c_emit_runtime(struct generator *g, const char *name, int argument_count) {
    struct symbol *symbol = C_NEW(g->build, struct symbol);
    *symbol = (struct symbol){SYMBOL_FUNCTION, STORAGE_EXTERNAL, span_of(name), g->at};
    c_emit(g, CFLEA_CALL, (struct operand){.symbol = symbol});
    c_emit_stack(g, CFLEA_FREE, argument_count * C_WORD);
}

struct instruction *c_new_label(struct generator *g) {
    struct instruction *label = C_NEW(g->build, struct instruction);
    label->opcode = PSEUDO_LABEL;
    return label;
}

void c_place_label(struct generator *g, struct instruction *label) {
    c_insert_before(g->code, label);
}

void c_emit_jump(struct generator *g, int opcode, struct instruction *label) {
    c_emit(g, opcode, (struct operand){.label = label});
}

static const char *signed_routine(enum operation operation) {
    switch (operation) {
    case OPERATION_DIVIDE: return "__divide";
    case OPERATION_REMAINDER: return "__remainder";
    case OPERATION_SHIFT_RIGHT: return "__shift_right";
    default: return NULL;
    }
}

bool c_needs_runtime(const struct expression *operation) {
    return operation->is_signed && signed_routine(operation->operation);
}

// Shifts and masks do the work of most arithmetic with a power of two. False for the rest.
static bool emit_by_bits(struct generator *g, enum operation operation, uint16_t number) {
    if (number == 0 || (number & (number - 1)) != 0)
        return false;
    if (operation == OPERATION_REMAINDER)
        c_emit(g, CFLEA_AND, c_immediate(number - 1));
    else if (operation == OPERATION_MULTIPLY || operation == OPERATION_DIVIDE)
        c_emit(g, operation == OPERATION_MULTIPLY ? CFLEA_SHL : CFLEA_SHR,
               c_immediate(__builtin_ctz(number)));
    else
        return false;
    return true;
}

static void emit_comparison(struct generator *g, enum operation operation, bool is_signed,
                            struct operand operand) {
    if (operation <= OPERATION_NOT_EQUAL && c_is_number(&operand) && operand.value == 0)
        c_emit_bare(g, CFLEA_NOT);
    else
        c_emit(g, CFLEA_CMP, operand);

    if (operation == OPERATION_NOT_EQUAL)
        c_emit_bare(g, CFLEA_NOT);
    else if (operation != OPERATION_EQUAL) // the machine has the four in the same order
        c_emit_bare(g, (is_signed ? CFLEA_LT : CFLEA_ULT) + (int)(operation - OPERATION_LESS));
}

void c_emit_operation(struct generator *g, enum operation operation, bool is_signed,
                      struct operand operand) {
    static const uint8_t opcodes[] = {
        [OPERATION_ADD] = CFLEA_ADD,        [OPERATION_SUBTRACT] = CFLEA_SUB,
        [OPERATION_MULTIPLY] = CFLEA_MUL,   [OPERATION_DIVIDE] = CFLEA_DIV,
        [OPERATION_REMAINDER] = CFLEA_DIV,  [OPERATION_AND] = CFLEA_AND,
        [OPERATION_OR] = CFLEA_OR,          [OPERATION_XOR] = CFLEA_XOR,
        [OPERATION_SHIFT_LEFT] = CFLEA_SHL, [OPERATION_SHIFT_RIGHT] = CFLEA_SHR,
    };
    if (operation >= OPERATION_EQUAL) {
        emit_comparison(g, operation, is_signed, operand);
    } else if (is_signed && signed_routine(operation)) {
        c_emit_bare(g, CFLEA_PUSHA);
        c_emit_runtime(g, signed_routine(operation), 2);
    } else if (!c_is_number(&operand) || !emit_by_bits(g, operation, operand.value)) {
        // A shift looks only at the low byte of its count.
        if (operation >= OPERATION_SHIFT_LEFT && operand.mode == CFLEA_IMMEDIATE)
            operand.value &= UINT8_MAX;
        c_emit(g, opcodes[operation], operand);
        if (operation == OPERATION_REMAINDER)
            c_emit_bare(g, CFLEA_ALT);
    }
}
