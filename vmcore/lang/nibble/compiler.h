// What the parts of the Forth compiler share. Words become lists of items, which link.c turns into
// bytes once it knows where everything goes.
#ifndef MOTE_LANG_NIBBLE_COMPILER_H
#define MOTE_LANG_NIBBLE_COMPILER_H

#include "isa/nibble/nibble.h"
#include "lang/names.h"

enum {
    FORTH_MAX_LOCALS = 16,
    FORTH_MAX_SIZE = NIBBLE_DATA_STACK,
};

enum forth_item_kind {
    FORTH_INSTRUCTION, // `byte`
    FORTH_LITERAL,     // pushes `value`
    FORTH_REFERENCE,   // the LEA or CALL in `byte`, with the offset of `target`
};

struct forth_item {
    enum forth_item_kind kind;
    uint8_t byte;
    uint32_t value;
    struct forth_word *target;
    struct span token; // that it came from
    size_t block;      // for a control word that ends a block, the number of items in the block

    uint32_t address;
    uint32_t size;
};

enum forth_word_kind {
    FORTH_FUNCTION,
    FORTH_DATA,
    FORTH_CONSTANT,
    FORTH_IMAGE, // what follows an `org`
};

struct forth_local {
    struct span name; // empty if `dim` reserved it
    bool is_argument;
    size_t first_item; // that can see it
};

struct forth_word {
    struct span name; // empty for a string
    enum forth_word_kind kind;
    const char *at;
    uint32_t value; // of a constant; of the others, the address

    struct forth_item *items;
    size_t item_count;
    struct forth_local locals[FORTH_MAX_LOCALS];
    size_t local_count;
    size_t prologue_items;

    uint8_t *bytes;
    size_t byte_count;
    bool holds_bytes; // rather than cells
};

struct forth {
    struct build *build;
    const char *at;    // the next character to read
    struct span token; // the source's word that is being compiled
    bool expanding;    // `at` is in the expansion of a built-in word
    bool is_image;     // an `org` was seen

    struct names dictionary;
    struct forth_word **words; // in order of definition; the first is the top level
    size_t word_count;
    struct forth_word *current; // takes the items
    struct forth_word *data;    // takes what `,` and `allot` add, or NULL
    size_t data_size;           // of all words

    // The items of `current` that opened a block which is still open, innermost last.
    size_t *open;
    size_t open_count;
};

// tokens.c

// The next word, past comments. Empty at the end of the text.
struct span forth_token(struct forth *forth);

// The next word on this line if it starts with `first`, or else an empty span with nothing read.
struct span forth_token_starting(struct forth *forth, char first);

// The next word on this line, even if it would start a comment. Empty at the line's end.
struct span forth_raw_token(struct forth *forth);

// Reads up to a closing quote into `word`.
void forth_string(struct forth *forth, struct forth_word *word);

// Whether the token has the form of a number. One that is too large is reported.
bool forth_number(struct forth *forth, struct span token, uint32_t *value);

// compiler.c

void forth_compile(struct build *build);

void forth_instruction(struct forth *forth, uint8_t byte);
void forth_literal(struct forth *forth, uint32_t value);
void forth_reference(struct forth *forth, uint8_t opcode, struct forth_word *target);

// Compiles a text of built-in words, whatever the program has defined under their names.
void forth_expand(struct forth *forth, const char *text);

struct forth_word *forth_new_word(struct forth *forth, enum forth_word_kind kind, struct span name);
void forth_add_byte(struct forth *forth, struct forth_word *word, uint8_t byte);

// The number of that local in the definition being compiled, or -1.
int forth_find_local(const struct forth *forth, struct span name);

// Reports the blocks that are still open, and forgets them.
void forth_close_blocks(struct forth *forth);

// directives.c: the words that run in the compiler. Gives false if `name` is none of them.
bool forth_run_directive(struct forth *forth, struct span name);

// link.c: places the words, and emits the bytes, debug information and listing.
void forth_link(struct forth *forth);

#endif
