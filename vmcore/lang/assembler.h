// The part of an assembler that every dialect shares: passes, symbols, the location counter, the
// line map and the listing. A dialect only reads one line.
//
// Passes repeat until no symbol moves. A last pass then emits bytes and reports errors, so a
// dialect does the same in each pass and need not know which it is in.
#ifndef MOTE_LANG_ASSEMBLER_H
#define MOTE_LANG_ASSEMBLER_H

#include "lang/names.h"

struct assembler_line {
    const char *text;   // ends with an LF or a NUL
    const char *origin; // for generated text, the place in a source to blame; else NULL

    // Where the line ended up.
    uint32_t address;
    uint32_t size;

    uint8_t form; // see assembler_widen
};

struct assembler_symbol {
    struct span name;
    int64_t value;
    enum program_symbol_kind kind;
    uint8_t space;
    unsigned pass;  // the last that defined it
    int64_t placed; // what that pass made it; until the last pass, `value` may be an estimate
    bool baseless;  // it was worked out from a name without a value
};

struct assembler {
    struct build *build;
    const struct dialect *dialect;
    void *state; // the dialect's own, `state_size` bytes, zeroed before each pass

    struct assembler_line *line;
    const char *at; // the next character of the line
    uint8_t space;
    uint32_t address;
    bool ended; // set it to ignore the rest of this source
    bool final; // this is the pass that counts: the one to add variables in

    struct names symbols;
    struct assembler_symbol **symbol_list; // in order of definition
    size_t symbol_count;

    unsigned pass;
    const struct assembler_line *unsettled; // the first line whose symbol moved in this pass
    int64_t drift;                          // how far this line has moved since the last pass
    bool line_baseless;                     // this line has used a name without a value
    bool line_failed;
    bool line_is_code;
    uint8_t *bytes; // of this line, in the final pass
};

struct dialect {
    const char *name_punctuation; // what a name may hold beside letters and digits
    bool ignores_case;            // of symbols
    size_t state_size;

    void (*assemble_line)(struct assembler *as);

    // Each may be NULL. `list_line` replaces the usual columns, with the line's bytes in
    // `as->bytes`.
    void (*list_heading)(struct assembler *as);
    void (*list_line)(struct assembler *as, uint32_t number);
};

// Assembles all of the build's sources, one after another, with a line map and symbols.
struct assembler *assemble_sources(struct build *build, const struct dialect *dialect);

// Assembles a compiler's output. The compiler makes the debug information, from the lines'
// addresses and the returned assembler's symbols.
struct assembler *assemble_lines(struct build *build, const struct dialect *dialect,
                                 struct assembler_line *lines, size_t count);

// Only a line's first error is reported. Gives false, for `return assembler_error(...)`.
bool assembler_error(struct assembler *as, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Reported once, and not on a line that has failed.
void assembler_warning(struct assembler *as, const char *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Reports an unknown mnemonic, with the nearest among the machine's and the language's words.
bool assembler_unknown_mnemonic(struct assembler *as, struct span name,
                                const struct language *language);

// Reports a value outside `min` to `max`; `what` names it: "an offset".
bool assembler_check_range(struct assembler *as, const char *at, const char *what, int64_t value,
                           int64_t min, int64_t max);

// Reports "expected `what`", and says what is there instead.
bool assembler_expected(struct assembler *as, const char *what);

// Reading the line. None of these passes its end.
void assembler_skip_blanks(struct assembler *as);
bool assembler_at_end(const struct assembler *as);
bool assembler_accept(struct assembler *as, char c);
bool assembler_expect(struct assembler *as, char c); // reports its absence
struct span assembler_name(struct assembler *as);    // empty if none is next

// Both skip blanks, and tell whether the line ends there or has only a ';' comment left. The second
// reports anything else.
bool assembler_at_comment_or_end(struct assembler *as);
bool assembler_expect_end(struct assembler *as);

// The value of `digits` in `base`. Reports a wrong digit, no digit, or more than 32 bits.
bool assembler_digits(struct assembler *as, struct span digits, int base, int64_t *value);

// Reads a number as C writes it, with an optional sign: decimal (never octal), 0x or 0b.
bool assembler_number(struct assembler *as, int64_t *value);

// Defining a name twice is an error. A label takes the current space and address.
void assembler_define(struct assembler *as, struct span name, int64_t value);
void assembler_label(struct assembler *as, struct span name);

// NULL for a name that is not defined, or not yet in the first pass; that is reported as an error.
// Emit the instruction all the same, so that later addresses hold.
const struct assembler_symbol *assembler_lookup(struct assembler *as, struct span name);

// For instructions with several encodings, numbered from the shortest: gives the larger of `needed`
// and this line's form in earlier passes. As forms only grow, the passes come to an end.
uint8_t assembler_widen(struct assembler *as, uint8_t needed);

// Both put a byte at the location counter. An opcode marks the line as code, for the line map. One
// line's bytes follow each other.
void assembler_opcode(struct assembler *as, uint8_t byte);
void assembler_byte(struct assembler *as, uint8_t byte);
void assembler_le(struct assembler *as, uint32_t value, int size);
void assembler_be(struct assembler *as, uint32_t value, int size);

#endif
