// A translation unit: one C file on its way through the front end, and the compiler's limits.
//
// Like everything in the compiler it lives in the build's memory, so nothing is ever freed.
#ifndef MOTE_LANG_C_UNIT_H
#define MOTE_LANG_C_UNIT_H

#include "lang/names.h"

enum {
    C_MAX_INCLUDE_DEPTH = 32,
    C_MAX_INCLUDES = 1000,          // in one unit
    C_MAX_MACRO_DEPTH = 200,        // expansions within expansions
    C_MAX_MACRO_PARAMETERS = 127,   // as ISO C asks
    C_MAX_EXPANDED_TOKENS = 500000, // that macros handle in one unit
    C_MAX_NESTING = 256,            // of brackets, statements and conditionals
    C_MAX_EXPRESSION_HEIGHT = 1000, // operators, each an operand of the next
    C_MAX_TYPE_PARTS = 256,         // pointers, dimensions and parameters in one type
    C_MAX_OBJECT_SIZE = 0xFFFF,
    C_MAX_FRAME_SIZE = 0xF000,
};

enum {
    C_WORD = 2, // the size of an int, a pointer and a cell of the stack
    C_WORD_BITS = 16,
};

struct unit {
    struct build *build;
    struct source *source;
    bool signed_division;
    bool unscaled_pointers; // `+` and `-` count bytes, as they do in Micro-C
    bool comments_are_flat; // they have been seen not to nest
    bool stopped;           // by a fatal error: the input ends, and nothing more is reported
    bool has_assembly;      // which may use any name
    unsigned nesting;
    unsigned unevaluated; // how many `sizeof` the parser is in

    // The names in sight.
    struct scope *scope;
    struct names ordinary;
    struct names tags;
    struct names linked;  // what has linkage, whichever scope declared it
    struct names members; // the latest of each name, in any struct
    struct function *function;

    // The result: every function and static variable, the `asm` blocks outside functions, and the
    // types that the program has defined.
    struct symbol **symbols;
    size_t symbol_count;
    struct statement **assembly;
    size_t assembly_count;
    const struct type **types;
    size_t type_count;
};

#define C_NEW(build, type) ((type *)build_alloc(build, sizeof(type)))

#define c_report(unit, severity, ...) \
    ((unit)->stopped ? (void)0 : build_report((unit)->build, severity, __VA_ARGS__))
#define c_error(unit, ...) c_report(unit, LANG_ERROR, __VA_ARGS__)
#define c_warning(unit, ...) c_report(unit, LANG_WARNING, __VA_ARGS__)
#define c_note(unit, ...) c_report(unit, LANG_NOTE, __VA_ARGS__)
#define c_fatal(unit, ...) (c_error(unit, __VA_ARGS__), (void)((unit)->stopped = true))

// These two bracket each recursion on the input. Past the limit, c_enter stops the unit and gives
// false, and then needs no c_leave.
static inline bool c_enter(struct unit *unit, const char *at) {
    if (unit->nesting == C_MAX_NESTING) {
        c_fatal(unit, at, "this is nested more than %d deep", C_MAX_NESTING);
        return false;
    }
    unit->nesting++;
    return true;
}

static inline void c_leave(struct unit *unit) {
    unit->nesting--;
}

#endif
