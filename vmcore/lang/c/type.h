// C's types on C-FLEA: a char has 8 bits, all else that is scalar has 16, and nothing is padded.
#ifndef MOTE_LANG_C_TYPE_H
#define MOTE_LANG_C_TYPE_H

#include "lang/c/unit.h"

enum type_kind {
    TYPE_ERROR, // of whatever has been reported already; it fits everywhere
    TYPE_VOID,
    TYPE_BOOL,
    TYPE_CHAR,
    TYPE_INT,
    TYPE_ENUM,
    TYPE_POINTER,
    TYPE_ARRAY,
    TYPE_FUNCTION,
    TYPE_STRUCT,
    TYPE_UNION,
};

enum {
    C_UNKNOWN_COUNT = -1
};

enum qualifier {
    QUALIFIER_CONST = 1,
    QUALIFIER_VOLATILE = 2,
};

// Also a function's parameter, and an enum's constant.
struct member {
    struct span name; // may be empty
    const char *at;
    const struct type *type;
    int offset; // in an enum, the value
};

// The contents of a struct, union or enum, which all its qualified versions share.
struct record {
    struct span tag;
    const char *at; // of its definition, once that has begun
    bool complete;
    int size;
    struct member *members;
    size_t member_count;
    struct names by_name; // with those of its unnamed members
};

// How a function gets its arguments. The last two are told how many words there are.
enum arity {
    ARITY_UNSTATED, // K&R: `f()`, or `f(a, b)` in a definition
    ARITY_FIXED,
    ARITY_ELLIPSIS, // its parameters are the first arguments
    ARITY_REGISTER, // Micro-C: its parameters are the last arguments
};

struct type {
    enum type_kind kind;
    bool is_unsigned;
    unsigned qualifiers;
    bool was_array;            // a parameter's pointer that was written as an array
    const char *alias;         // its typedef name, or NULL
    const struct type *target; // what it points to, holds or returns
    int count;                 // of elements
    struct record *record;
    enum arity arity;
    struct member *parameters;
    size_t parameter_count;
    size_t parts; // its pointers, dimensions and parameters, for C_MAX_TYPE_PARTS
};

extern const struct type c_error_type, c_void_type, c_bool_type, c_char_type, c_unsigned_char_type,
    c_int_type, c_unsigned_type;

struct type *c_copy_type(struct build *build, const struct type *type);
const struct type *c_pointer_to(struct build *build, const struct type *target);
const struct type *c_array_of(struct build *build, const struct type *element, int count);
const struct type *c_qualified(struct build *build, const struct type *type, unsigned qualifiers);

// 0 for a type that has no size: void, a function, or one that is not complete.
int c_size_of(const struct type *type);

// The size of an argument of this type on the stack.
int c_stack_size_of(const struct type *type);

bool c_is_integer(const struct type *type);
bool c_is_scalar(const struct type *type);
bool c_is_record(const struct type *type); // a struct or a union
bool c_is_variadic(const struct type *function);

// The type that arithmetic on an integer has. As in Micro-C, unsigned char becomes unsigned.
const struct type *c_promoted(const struct type *type);

// Whether two declarations may name one thing. Qualifiers are left out of it.
bool c_compatible(const struct type *a, const struct type *b);

// "struct", "union" or "enum".
const char *c_tag_keyword(enum type_kind kind);

// As C writes it: "int (*)[3]".
const char *c_type_name(struct build *build, const struct type *type);

#endif
