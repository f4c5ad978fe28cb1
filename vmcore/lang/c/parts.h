// The parts that a program is linked from, and the names that lead to them.
//
// A part is kept or dropped whole: a function, a static variable, an `asm` block outside functions,
// or an assembly file. A library file is compiled when a name of its own is first looked for, and
// only supplies the names that the program has not defined.
#ifndef MOTE_LANG_C_PARTS_H
#define MOTE_LANG_C_PARTS_H

#include "lang/c/tree.h"

struct part {
    struct symbol *symbol;      // NULL for assembly
    const char *label;          // the symbol's, unique in the program
    struct statement *assembly; // a list of lines
    bool has_origin;            // it places itself with ORG, and is always kept
    bool is_library;

    bool is_kept;
    struct instruction *code; // a function's, once it is kept
    size_t first_line;        // of the program's assembly text
    size_t end_line;
};

// A label that all files see.
struct definition {
    struct span name;
    const char *at;
    struct part *part;
    struct symbol *symbol;      // NULL for a label in assembly
    struct symbol *declaration; // of such a label, if C uses it
};

struct parts {
    struct build *build;
    struct part **list;
    size_t count;
    struct names definitions;
    struct names library_files; // that have been added
    unsigned file_count;
    const struct unit **units;
    size_t unit_count;
};

// Both report a name that is defined twice.
void c_add_unit(struct parts *parts, struct unit *unit);
void c_add_assembly_file(struct parts *parts, const struct source *source);

// NULL if neither the program nor the library has it.
struct definition *c_find_definition(struct parts *parts, struct span name);

// The symbol that defines what this one declares; NULL if assembly does, or nothing.
struct symbol *c_defining_symbol(struct parts *parts, struct symbol *symbol);

// The part of a symbol without external linkage.
struct part *c_own_part(struct parts *parts, struct symbol *symbol);

#endif
