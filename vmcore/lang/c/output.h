// Writes the kept parts as one ASMCF text, and assembles it.
//
// The order in memory is the start-up code, functions and assembly, data, and then the variables
// that start as zero. Those take no room in the image, as a VM's memory is zero when it is loaded.
#ifndef MOTE_LANG_C_OUTPUT_H
#define MOTE_LANG_C_OUTPUT_H

#include "lang/assembler.h"
#include "lang/c/parts.h"

// What a line of the text came from.
struct provenance {
    const char *at; // NULL if nothing did
    struct block *block;
    bool is_statement;
    bool is_prologue;
    bool is_assembly;          // as the program wrote it
    const struct type *result; // of a call
};

struct output {
    struct build *build;
    struct parts *parts;
    struct part **kept; // in the text's order
    size_t kept_count;
    struct assembler_line *lines;
    struct provenance *provenances; // one for each line
    size_t line_count;
    unsigned label_count;
    const char *quoted_line; // of C: the last that the listing shows

    // Once assembled.
    const struct assembler *assembler;
    uint8_t memory[ADDRESS_COUNT];
    bool starts_instruction[ADDRESS_COUNT];
};

struct output *c_write_output(struct parts *parts, struct part *start);

#endif
