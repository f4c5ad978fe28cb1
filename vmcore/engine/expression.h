// Reading expressions and showing their values. docs/debugging.md has the language.
#ifndef MOTE_ENGINE_EXPRESSION_H
#define MOTE_ENGINE_EXPRESSION_H

#include "engine/inspect.h"
#include "engine/operand.h"

// expression.c

// Each evaluates from `next`: to the end of the text, or up to and including `closer`.
struct operand expression_whole(struct evaluation *evaluation);
struct operand expression_before(struct evaluation *evaluation, char closer);

// arithmetic.c

// The binary operators, longest first, with their precedence.
#define OPERATORS(X)        \
    X(SHIFT_LEFT, "<<", 9)  \
    X(SHIFT_RIGHT, ">>", 9) \
    X(AT_MOST, "<=", 7)     \
    X(AT_LEAST, ">=", 7)    \
    X(EQUAL, "==", 6)       \
    X(UNEQUAL, "!=", 6)     \
    X(BOTH, "&&", 2)        \
    X(EITHER, "||", 1)      \
    X(TIMES, "*", 11)       \
    X(DIVIDE, "/", 11)      \
    X(REMAINDER, "%", 11)   \
    X(PLUS, "+", 10)        \
    X(MINUS, "-", 10)       \
    X(REPEAT, "@", 8)       \
    X(LESS, "<", 7)         \
    X(GREATER, ">", 7)      \
    X(AND, "&", 5)          \
    X(XOR, "^", 4)          \
    X(OR, "|", 3)

enum operation {
#define X(name, text, precedence) OPERATION_##name,
    OPERATORS(X)
#undef X
};

// The parser sees to OPERATION_BOTH and OPERATION_EITHER itself, as they may skip their right side.
struct operand arithmetic(struct evaluation *evaluation, enum operation operation,
                          struct operand left, struct operand right);

// names.c

bool is_word_character(char character);

// Takes the longest name that the text goes on with. False, with nothing taken, if there is none.
bool names_take(struct evaluation *evaluation, struct operand *operand);

// The variable that the text would mean by this one's name is this one.
bool names_is_visible(const struct evaluation *evaluation, const struct program_variable *variable);

struct operand names_variable(struct evaluation *evaluation,
                              const struct program_variable *variable);
struct operand names_latch(const struct isa_latch *latch);
struct operand names_cell(const struct isa_cells *cells, uint32_t index);

// show.c

// Appends the value as a debugger shows it, at a bounded length.
void show_value(const struct vm *vm, struct operand operand, struct buffer *out);

#endif
