// Reads just enough of a line of ASMCF assembly to link it: its label, and the names that it uses.
#ifndef MOTE_LANG_C_ASSEMBLY_H
#define MOTE_LANG_C_ASSEMBLY_H

#include "lang/build.h"

// Each is a piece of the line, and may be empty.
struct fields {
    struct span label;
    struct span mnemonic;
    struct span operand; // empty unless it is an expression
    bool is_instruction;
};

// The line ends with an LF or a NUL.
struct fields c_split_assembly(const char *line);

// The operand's first name from `from` on, leaving out registers; empty if there is none.
struct span c_next_name(const struct fields *fields, const char *from);

// Micro-C's own labels, such as ?12, belong to their file.
bool c_is_local_label(struct span name);

#endif
