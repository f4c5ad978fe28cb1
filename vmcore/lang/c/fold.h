// Makes the nodes of expressions, working out at once what is known before the program runs.
//
// Nothing here checks types: each node has the type that it is given. Sums are kept with their
// constant last and any address first, which is what the machine's addressing modes want.
#ifndef MOTE_LANG_C_FOLD_H
#define MOTE_LANG_C_FOLD_H

#include "lang/c/tree.h"

// A copy of `draft`, with its height and effects. Too high a tree stops the unit.
struct expression *c_node(struct unit *unit, struct expression draft);

// Stands for what has been reported as an error.
struct expression *c_invalid(struct unit *unit, const char *at);

struct expression *c_constant(struct unit *unit, const char *at, const struct type *type,
                              int value);
struct expression *c_address(struct unit *unit, const char *at, struct symbol *symbol);
struct expression *c_contents(struct unit *unit, struct expression *address,
                              const struct type *type);
struct expression *c_variable(struct unit *unit, const char *at, struct symbol *symbol);

// The same bits with another type, and no longer an lvalue.
struct expression *c_retyped(struct unit *unit, struct expression *expression,
                             const struct type *type);

// `draft` is of kind BINARY, AND, OR or CHOICE.
struct expression *c_fold(struct unit *unit, struct expression draft);

// An unsigned operation with a constant.
struct expression *c_fold_with(struct unit *unit, struct expression *left, enum operation operation,
                               int right, const struct type *type);

bool c_is_constant(const struct expression *expression, uint16_t value);
bool c_is_comparison(const struct expression *expression);
bool c_is_sum(const struct expression *expression);

// The most that the value can be, taken as unsigned, as far as is plain to see.
uint16_t c_upper_bound(const struct expression *expression);

// Changes the operation to the one that takes its operands the other way round, if there is one.
bool c_swap_operation(enum operation *operation);

// What the machine gives. A divisor must not be zero.
uint16_t c_evaluate(enum operation operation, bool is_signed, uint16_t left, uint16_t right);

#endif
