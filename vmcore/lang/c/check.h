// The checker: what the parser calls on each construct that it has read. It applies C's rules for
// types, warns of likely slips, and gives the lowered tree.
//
// Nothing here fails. After an error the result has the error type, which is accepted silently
// everywhere, so that one mistake gives one message.
#ifndef MOTE_LANG_C_CHECK_H
#define MOTE_LANG_C_CHECK_H

#include "lang/c/fold.h"
#include "lang/c/lexer.h"
#include "lang/c/scope.h"

// An expression's type, for a message.
#define TYPE_OF(expression) c_type_name(unit->build, (expression)->type)

// Reports an error, and gives an expression of the error type.
#define c_refuse(unit, at, ...) (c_error(unit, at, __VA_ARGS__), c_invalid(unit, at))

static inline bool c_failed(const struct expression *expression) {
    return expression->type->kind == TYPE_ERROR;
}

// check_value.c: names, literals and conversions.

struct expression *c_check_name(struct unit *unit, const struct token *name);
struct expression *c_check_number(struct unit *unit, const struct token *number);
struct expression *c_check_string(struct unit *unit, const char *at, struct span bytes);

// The end of a message about an unknown name: the header that has it, or a likely spelling.
const char *c_unknown_name_hint(struct unit *unit, struct span name, bool is_type);

// The expression as an operand: an array or a function becomes a pointer, and void is refused.
struct expression *c_value(struct unit *unit, struct expression *expression);

// The value, as assignment converts it; `doing` is for messages: "returning". A value for a char is
// not cut to 8 bits, as storing it does that.
struct expression *c_convert(struct unit *unit, struct expression *expression,
                             const struct type *type, const char *doing);
struct expression *c_check_cast(struct unit *unit, const char *at, const struct type *type,
                                struct expression *operand);
struct expression *c_check_sizeof(struct unit *unit, const char *at, const struct type *type);

// False, after an error that names `what`, unless it is an integer constant.
bool c_check_constant(struct unit *unit, struct expression *expression, const char *what,
                      int *value);

// A constant as the number that its type makes of its bits.
int c_number_of(const struct expression *constant);

// The symbol of the string literal that the expression is the address of, or NULL.
const struct symbol *c_string_of(const struct expression *expression);

// check_place.c: what has an address.

struct expression *c_check_address(struct unit *unit, const char *at, struct expression *operand);
struct expression *c_check_contents(struct unit *unit, const char *at, struct expression *pointer);
struct expression *c_check_member(struct unit *unit, const struct token *sign,
                                  struct expression *base, const struct token *name);
void c_check_bounds(struct unit *unit, const struct expression *place);

// Reports what cannot be assigned to.
bool c_check_modifiable(struct unit *unit, const char *at, struct expression *place);

// Stores a converted value, or copies an array or a struct.
struct expression *c_store(struct unit *unit, struct expression *place, struct expression *value);

// check_operator.c

struct expression *c_check_unary(struct unit *unit, const struct token *sign,
                                 struct expression *operand);
struct expression *c_check_step(struct unit *unit, const struct token *sign,
                                struct expression *place, bool is_postfix);
struct expression *c_check_binary(struct unit *unit, const struct token *sign,
                                  struct expression *left, struct expression *right);
struct expression *c_check_index(struct unit *unit, const char *at, struct expression *base,
                                 struct expression *index);
struct expression *c_check_choice(struct unit *unit, const char *at, struct expression *condition,
                                  struct expression *left, struct expression *right);
struct expression *c_check_comma(struct unit *unit, struct expression *left,
                                 struct expression *right);
struct expression *c_check_condition(struct unit *unit, struct expression *condition);

// Gives false for a token that is not `=` or one of its compounds.
bool c_is_assignment(int kind);
struct expression *c_check_assignment(struct unit *unit, const struct token *sign,
                                      struct expression *place, struct expression *value);

// check_call.c

// For a name before a parenthesis: the whole call's value if it is built in, or else NULL.
struct expression *c_check_builtin(struct unit *unit, const struct token *name);

// Declares a function that is called without a declaration, as K&R C does.
void c_declare_implicitly(struct unit *unit, const struct token *name);

// `draft` has the callee and the arguments as they were written.
struct expression *c_check_call(struct unit *unit, struct expression draft);

// Calls one of the library's routines for the compiler's use. `arguments` ends with NULL.
struct expression *c_call_runtime(struct unit *unit, const char *name,
                                  struct expression *const *arguments);

// The code that copies the first arguments of a function with `...` into its named parameters.
// NULL if it has none.
struct expression *c_fetch_parameters(struct unit *unit);

// check_format.c

// Compares the arguments of printf, scanf and their kin with the format.
void c_check_format(struct unit *unit, struct span function, const struct expression *call);

// check_function.c

void c_check_discarded(struct unit *unit, const struct expression *expression);

// `value` may be NULL, and so may the result.
struct expression *c_check_return(struct unit *unit, const char *at, struct expression *value);

// What can only be seen at the end of the current function, and of the unit.
void c_check_function(struct unit *unit);
void c_check_unit(struct unit *unit);

#endif
