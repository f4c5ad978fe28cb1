// The generator: a function's tree in, its instructions out.
//
// Values are worked out in ACC, addresses in INDEX, and what must wait goes on the stack. Every
// variable stays in memory, where the debugger finds it. Calls are as in Micro-C: the caller pushes
// the arguments from the left and drops them, and the result comes back in ACC.
#ifndef MOTE_LANG_C_GENERATE_H
#define MOTE_LANG_C_GENERATE_H

#include "lang/c/code.h"
#include "lang/c/fold.h"
#include "lang/c/parts.h"

// Also gives the function's variables their places in its frame.
struct instruction *c_generate(struct parts *parts, struct function *function);

// The rest is for the generator's own files.

struct switch_table {
    const struct statement *choice;
    struct instruction *label;
    struct instruction *end; // of the statement
};

struct generator {
    struct build *build;
    struct parts *parts;
    const struct function *function;
    struct instruction *code;
    int depth; // bytes on the stack above the return address

    // What the next instruction is told for the debugger.
    const char *at;
    struct block *block;
    bool is_statement;
    const char *last_line;   // the start of the line that control has surely stopped at
    const char *switch_line; // the same, when control comes to a case

    struct instruction *break_label;
    struct instruction *continue_label;
    struct instruction *exit_label;
    struct switch_table *tables; // which follow the function's code
    size_t table_count;
};

// generate_emit.c

// These keep `depth` up to date.
struct instruction *c_emit(struct generator *g, int opcode, struct operand operand);
void c_emit_bare(struct generator *g, int opcode);
void c_emit_stack(struct generator *g, int alloc_or_free, int size);

void c_emit_assembly(struct generator *g, const struct statement *line);

// Calls one of the library's routines for the compiler's use, and drops its arguments.
void c_emit_runtime(struct generator *g, const char *name, int argument_count);

struct instruction *c_new_label(struct generator *g);
void c_place_label(struct generator *g, struct instruction *label);
void c_emit_jump(struct generator *g, int opcode, struct instruction *label);

// ACC = ACC `operation` the operand. A signed division or shift needs its operand to be `S+`.
void c_emit_operation(struct generator *g, enum operation operation, bool is_signed,
                      struct operand operand);
bool c_needs_runtime(const struct expression *operation);

// generate_place.c

// Whether the value is an operand as it stands, and which.
bool c_is_simple(const struct generator *g, const struct expression *value,
                 struct operand *operand);

// Whether c_operand would leave ACC alone.
bool c_is_operand(const struct expression *value);

// Makes an operand of a constant or a CONTENTS, by way of INDEX if need be.
struct operand c_operand(struct generator *g, const struct expression *value);
void c_load_index(struct generator *g, const struct expression *value);

// generate_expression.c

void c_load(struct generator *g, const struct expression *value);
void c_discard(struct generator *g, const struct expression *value);
void c_push(struct generator *g, const struct expression *value);

// Jumps if the truth of the value is `when`.
void c_branch(struct generator *g, const struct expression *value, bool when,
              struct instruction *label);

// generate_call.c

void c_generate_call(struct generator *g, const struct expression *call);

#endif
