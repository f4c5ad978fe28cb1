// The checked program, as the front end hands it to the generator.
//
// The checker lowers as it goes, so few kinds of expression are left. A variable is the contents of
// its address, a member or an element is the contents of a sum, a struct is only ever handled by
// its address, and a cast is a change of type or a mask.
#ifndef MOTE_LANG_C_TREE_H
#define MOTE_LANG_C_TREE_H

#include "lang/c/type.h"

enum symbol_kind {
    SYMBOL_VARIABLE,
    SYMBOL_FUNCTION,
    SYMBOL_TYPEDEF,
    SYMBOL_CONSTANT,
    SYMBOL_TAG,
};

enum storage {
    STORAGE_FRAME, // also what is not stored at all
    STORAGE_INTERNAL,
    STORAGE_EXTERNAL,
};

// A stretch of a function in which names are declared.
struct block {
    struct block *parent;
    uint32_t start; // its code, once that is assembled; `end` is 0 if it has none
    uint32_t end;
};

struct symbol {
    enum symbol_kind kind;
    enum storage storage;
    struct span name; // empty for a string or a temporary
    const char *at;   // NULL for a name that was only made up after an error
    const struct type *type;
    struct block *block; // NULL at file scope

    // A constant's value, or a variable's distance from its function's return address.
    int value;

    bool defined;
    bool implicit;      // a function that was called without a declaration
    bool in_typed_code; // that call is in a function that states its result, as ANSI C does
    bool is_parameter;
    bool is_inline;
    bool used;
    bool assigned;       // so far in the text, or its address was taken
    unsigned loop_depth; // at its declaration

    struct function *function;

    // A static variable's first value; NULL without an initialiser. Where `addresses` has a symbol
    // at an offset, the word there is added to that symbol's address.
    uint8_t *bytes;
    struct symbol **addresses;

    struct part *part; // the linker's
};

enum operation {
    OPERATION_ADD,
    OPERATION_SUBTRACT,
    OPERATION_MULTIPLY,
    OPERATION_DIVIDE,
    OPERATION_REMAINDER,
    OPERATION_AND,
    OPERATION_OR,
    OPERATION_XOR,
    OPERATION_SHIFT_LEFT,
    OPERATION_SHIFT_RIGHT,
    OPERATION_EQUAL, // the comparisons come last
    OPERATION_NOT_EQUAL,
    OPERATION_LESS,
    OPERATION_LESS_EQUAL,
    OPERATION_GREATER,
    OPERATION_GREATER_EQUAL,
};

enum expression_kind {
    EXPRESSION_CONSTANT, // `value`
    EXPRESSION_ADDRESS,  // of `symbol`, plus `value`
    EXPRESSION_CONTENTS, // at the address `left`
    EXPRESSION_BINARY,   // `left`, `operation`, `right`
    EXPRESSION_AND,
    EXPRESSION_OR,
    EXPRESSION_CHOICE, // `condition ? left : right`
    EXPRESSION_COMMA,
    EXPRESSION_ASSIGN,   // `left` is of kind CONTENTS, here and in the next
    EXPRESSION_UPDATE,   // `left operation= right`
    EXPRESSION_CALL,     // of the address `left`
    EXPRESSION_ASSEMBLY, // what `lines` leave in ACC
};

struct expression {
    enum expression_kind kind;
    enum operation operation;
    const struct type *type;
    const char *at;
    struct expression *left;
    struct expression *right;
    struct expression *condition;
    struct expression **arguments;
    size_t argument_count;
    const struct statement *lines;
    struct symbol *symbol; // also for CONTENTS, where that is a whole variable
    uint16_t value;
    uint16_t height;

    bool is_signed;  // the operation
    bool is_postfix; // an UPDATE that gives the old value
    bool is_byte;    // CONTENTS; unlike its type, a cast does not change this and the next
    bool is_volatile;
    bool is_counted;  // a CALL that says how many words it passes
    bool has_effects; // it, or a part of it, stores or calls
    bool is_lvalue;
    bool in_brackets;
    bool was_comparison; // as it was written, whatever it has been folded to
};

// Where a `goto` or a `switch` may go.
struct target {
    struct span name;
    const char *at; // its definition, or else its first use
    uint16_t value; // of a case
    bool defined;
    bool used;
    struct instruction *label; // the generator's
};

enum statement_kind {
    STATEMENT_BLOCK, // the list `body`
    STATEMENT_EXPRESSION,
    STATEMENT_IF,    // `body`, or else `other`
    STATEMENT_WHILE, // also `for`, with `start` and `step`
    STATEMENT_DO,
    STATEMENT_SWITCH,
    STATEMENT_CASE,
    STATEMENT_LABEL,
    STATEMENT_GOTO,
    STATEMENT_BREAK,
    STATEMENT_CONTINUE,
    STATEMENT_RETURN,
    STATEMENT_ASSEMBLY, // one line
};

// Any of its parts may be NULL.
struct statement {
    enum statement_kind kind;
    const char *at;
    struct statement *next;
    struct block *block;
    struct expression *expression; // or the condition
    const char *condition_at;      // in a loop
    struct statement *body;
    struct statement *other;
    struct statement *start;
    struct statement *step;
    struct target *target; // for a switch, the default
    struct target **cases;
    size_t case_count;
    bool has_break;
    const char *text;
};

struct function {
    struct symbol *symbol;
    struct block *block;
    struct expression *prologue; // or NULL
    struct statement *body;
    const char *end; // the closing brace

    struct symbol **arguments; // what the caller pushes, in that order
    size_t argument_count;
    struct symbol **locals; // in the order of declaration
    size_t local_count;

    // Unnamed variables, each NULL unless it is needed.
    struct symbol *word_count;    // what a variadic function finds in ACC
    struct symbol *last_argument; // of a variadic function
    struct symbol *result;        // points to where a struct is returned

    struct statement **assembly; // its `asm` blocks
    size_t assembly_count;

    bool states_result; // its return type is written out
    bool has_labels;    // so far
    unsigned loop_depth;
};

static inline bool c_is_main(const struct function *function) {
    return span_is(function->symbol->name, "main");
}

#endif
