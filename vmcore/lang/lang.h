// The tool chains: source files and images in, a program or diagnostics out.
//
// Nothing here touches the host's files or keeps state, so any thread may call it.
#ifndef MOTE_LANG_LANG_H
#define MOTE_LANG_LANG_H

#include "program/program.h"

enum {
    LANG_MAX_FILES = 64,
    LANG_MAX_FILE_SIZE = 4 << 20, // room for the disassembly of a full 64 KiB
    LANG_MAX_DIAGNOSTICS = 100,
    LANG_DEFAULT_TIME_MS = 5000,
    LANG_DEFAULT_MEMORY = 128 << 20,
};

struct lang_file {
    const char *name; // UTF-8
    const uint8_t *data;
    size_t size;
    bool has_address; // where a raw image goes
    uint16_t address;
};

// Zero is the default for each option.
struct lang_options {
    bool listing;
    bool unoptimised;
    bool signed_division;       // ISO C's `/`, `%` and `>>` for signed operands
    const char *const *defines; // "NAME" or "NAME=TEXT"
    size_t define_count;
    bool has_entry;
    uint16_t entry;
    uint32_t time_limit_ms; // of the calling thread's CPU time
    size_t memory_limit;
};

enum lang_severity {
    LANG_ERROR,
    LANG_WARNING,
    LANG_NOTE,
};

struct lang_diagnostic {
    enum lang_severity severity;
    const char *file;
    uint32_t line;   // from 1; 0 in a binary file
    uint32_t column; // in characters, from 1; 0 in a binary file
    const char *message;
    const char *excerpt; // the line's text, or ""
};

struct lang_result {
    const struct program *program; // NULL after an error
    struct lang_diagnostic *diagnostics;
    size_t diagnostic_count;
    const char *listing; // NULL unless asked for, and the build made one
    struct arena *arena;
};

// Builds the files into one program for `isa`. If there is neither a program nor a diagnostic,
// memory ran out. Free the result in every case; retain its program to keep it longer.
struct lang_result lang_build(const struct isa *isa, const struct lang_file *files,
                              size_t file_count, const struct lang_options *options);
void lang_result_free(struct lang_result *result);

// Writes up to `limit` machines that fit the files best, and returns how many, or -1 if memory
// ran out.
int lang_guess(const struct lang_file *files, size_t file_count, const struct isa **machines,
               size_t limit);

// Appends the program as an image in the format that `extension` names (".hex", ".dbg"). Returns
// NULL, or a constant text that says why the format cannot hold it.
const char *lang_write_image(const struct program *program, const char *extension,
                             struct buffer *out);

// Appends source text that builds to the bytes of the program's code space. Other spaces come as
// comments.
void lang_disassemble(const struct program *program, struct buffer *out);

struct build;
struct source;

// A source language. Every list ends with NULL.
struct language {
    const char *name;
    const char *title;
    const char *const *machines;
    const char *const *extensions; // in lower case, with the dot
    bool includes_files;           // so files of unknown kinds that come with it are its sources

    // For editors.
    const char *line_comment;     // or NULL
    const char *block_comment[2]; // or NULLs
    bool ignores_case;
    bool has_mnemonics; // the machine's mnemonics are words of the language
    const struct isa_mnemonic *keywords;
    size_t keyword_count;

    // How many lines of `source` only this language, for this machine, would have. It tells apart
    // the languages that share an extension; NULL for the others.
    size_t (*recognise)(const struct isa *isa, const struct source *source);

    // Turns all of the build's sources into its program, or reports errors.
    void (*compile)(struct build *build);

    // How disassembly is written; NULLs in a language that is not a machine's assembly language.
    const char *origin_format; // a whole line, given the address as unsigned; NULL: always from 0
    const char *label_format;  // what starts a labelled line, given the name
    const char *data_format;   // one byte, given as unsigned
};

// Every language, then NULL. Where a build's files are in several, the earliest takes them all.
extern const struct language *const lang_registry[];

bool lang_serves(const struct language *language, const struct isa *isa);

#endif
