// A program ready to load: its bytes, its entry, and its debug information.
//
// Tool chains make programs and the engine runs them. A program never changes, so threads may share
// it. Strings are UTF-8 and never NULL. Every index and static address in it has been checked.
#ifndef MOTE_PROGRAM_PROGRAM_H
#define MOTE_PROGRAM_PROGRAM_H

#include "bytes/buffer.h"
#include "isa/isa.h"

// Sorted by space and address, without overlaps.
struct program_segment {
    uint8_t space;
    uint16_t address;
    uint32_t size;
    const uint8_t *data;
};

// A register that does not start at its initial value.
struct program_preset {
    const char *name;
    uint32_t value;
};

struct program_source {
    const char *name;
    const char *text;     // with LF line ends
    const char *language; // as in lang/lang.h
    bool library;         // supplied by the tool chain: stepping by line passes through it
};

// Code that came from one line. Sorted by address, without overlaps.
struct program_line {
    uint16_t address;
    uint16_t size;
    uint16_t source;
    uint32_t line;  // from 1
    bool statement; // a place to stop: breakpoints go here, and stepping by line ends here
};

enum program_symbol_kind {
    PROGRAM_LABEL,
    PROGRAM_FUNCTION, // `size` bytes of code
    PROGRAM_CONSTANT,
};

struct program_symbol {
    const char *name;
    uint8_t kind;
    uint8_t space;
    int32_t value;
    uint32_t size;
    uint16_t prologue; // bytes from a function's start to where its variables can be read
};

enum program_type_kind {
    PROGRAM_VOID,
    PROGRAM_SIGNED,
    PROGRAM_UNSIGNED,
    PROGRAM_CHAR, // one unsigned byte, shown as text too
    PROGRAM_BIT,
    PROGRAM_FLOAT,
    PROGRAM_POINTER, // to `target`
    PROGRAM_ARRAY,   // of `count` times `target`
    PROGRAM_STRUCT,  // `count` members from `first_member`; so too the next two
    PROGRAM_UNION,
    PROGRAM_ENUM,
    PROGRAM_CODE, // a function that returns `target`
};

// Types may refer to each other in circles: bound any walk over them.
struct program_type {
    const char *name; // as the language writes it: "struct node *"
    uint8_t kind;
    bool big_endian;
    uint16_t size;
    uint32_t target;
    uint32_t first_member;
    uint32_t count;
};

struct program_member {
    const char *name;
    uint32_t type;
    int32_t offset; // in an enum, the value
};

enum program_storage {
    PROGRAM_STATIC,   // at `offset` in `space`
    PROGRAM_FRAME,    // at `offset` from the frame's base, in `space`
    PROGRAM_REGISTER, // the descriptor's register number `offset`
};

enum program_role {
    PROGRAM_PLAIN,
    PROGRAM_ARGUMENT,
    PROGRAM_INPUT,
    PROGRAM_OUTPUT,
    PROGRAM_HIDDEN, // the tool chain's own: found by name, but not listed
};

struct program_variable {
    const char *name;
    uint32_t type;
    uint8_t storage;
    uint8_t role;
    uint8_t space;
    uint8_t bit; // for PROGRAM_BIT
    int32_t offset;
    uint16_t scope_address; // the code that can see it; of two with one name the smaller scope wins
    uint32_t scope_size;    // 0: global
};

// From `address` up to the next row, the function has `size` bytes on the stack above its return
// address (-1: not known). Sorted by address. For machines without a frame pointer.
struct program_frame_size {
    uint16_t address;
    int32_t size;
};

// A box of a ladder diagram, in the source's order. A rung has depth 0, and a group's members
// follow it, one deeper.
struct program_element {
    const char *kind;     // "RUNG", "SERIES", "PARALLEL", or the element's keyword
    const char *label;    // the name above it, or a comment's text
    const char *detail;   // what is inside it: "/", "S", "40 ms", "c := a + 1"
    const char *power;    // the variable that says whether power left it in the last scan, or ""
    const char *variable; // the variable that it reads or writes, or ""
    uint8_t depth;
    uint32_t line;
};

// Each table as: the name of a row's type, and the name of the table.
#define PROGRAM_TABLES(X)      \
    X(segment, segments)       \
    X(preset, presets)         \
    X(source, sources)         \
    X(line, lines)             \
    X(symbol, symbols)         \
    X(type, types)             \
    X(member, members)         \
    X(variable, variables)     \
    X(frame_size, frame_sizes) \
    X(element, elements)

// Some of the symbols, in order of value.
struct program_index {
    const struct program_symbol **symbols;
    size_t count;
};

struct program {
    const struct isa *isa;
    const char *name; // of its main file, without folders
    uint16_t entry;
    uint8_t code_space;

    // For example `segments` and `segment_count`.
#define X(row, table)            \
    struct program_##row *table; \
    size_t row##_count;
    PROGRAM_TABLES(X)
#undef X

    // Decoding makes these; a draft leaves them empty.
    struct program_index labels; // in the code space, functions too
    struct program_index functions;
};

// Writes `program`, which may be a draft that the caller put together, into the empty `out`. In a
// draft, a NULL string stands for "".
void program_encode(const struct program *program, struct buffer *out);

// Makes a program from a copy of those bytes. On failure, gives NULL and a constant `*problem`,
// which is NULL if memory ran out.
const struct program *program_decode(const uint8_t *data, size_t size, const char **problem);

// Decoded programs are counted: the last release frees one. Both take NULL, from any thread.
const struct program *program_retain(const struct program *program);
void program_release(const struct program *program);

// The memory that a decoded program holds.
size_t program_footprint(const struct program *program);

// Look-ups give NULL where there is no answer. All take a NULL program.
const struct program_line *program_line_at(const struct program *program, uint16_t address);
const struct program_symbol *program_function_at(const struct program *program, uint16_t address);

// A name in another letter case will do, if no symbol has this very one.
const struct program_symbol *program_find_symbol(const struct program *program, const char *name);

// The code label or function at `address`, or else the nearest before it.
const struct program_symbol *program_label_before(const struct program *program, uint16_t address);

// Points a view's `label` and `frame_size` hooks at the program, which must outlive the view.
void program_inform_view(const struct program *program, struct isa_view *view);

#endif
