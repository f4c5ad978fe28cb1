// A function's C-FLEA instructions, as the generator makes them and the optimiser changes them.
#ifndef MOTE_LANG_C_CODE_H
#define MOTE_LANG_C_CODE_H

#include "isa/cflea/opcodes.h"
#include "lang/c/tree.h"

// What may stand in a list beside the machine's opcodes.
enum {
    PSEUDO_HEAD = 0x100, // of the list, which is a ring
    PSEUDO_LABEL,
    PSEUDO_WORD,     // of a SWITCH table
    PSEUDO_ASSEMBLY, // the program's own line, which is left as it is
};

// Its number is `value`, plus the address of `symbol` or `label` if there is one.
struct operand {
    enum cflea_mode mode;
    bool is_byte; // in memory; an immediate takes a byte whenever it fits
    bool is_volatile;
    uint16_t value;
    struct symbol *symbol;
    struct instruction *label;
};

struct instruction {
    int opcode; // without its mode, and the word form where there is also a byte form
    struct operand operand;
    const char *text; // of PSEUDO_ASSEMBLY
    struct instruction *previous;
    struct instruction *next;

    // For the debugger.
    const char *at;
    struct block *block;
    bool is_statement; // a line's code starts here
    bool is_prologue;
    const struct type *result; // of a call

    unsigned uses;    // of a label
    unsigned number;  // of a label, once it is written
    uint32_t address; // from the function's start; an upper bound, as jumps may yet shrink
};

static inline struct operand c_immediate(int value) {
    return (struct operand){CFLEA_IMMEDIATE, .value = (uint16_t)value};
}

static inline bool c_is_number(const struct operand *operand) {
    return operand->mode == CFLEA_IMMEDIATE && !operand->symbol && !operand->label;
}

// The long forms, which are the only ones until c_shorten_jumps.
static inline bool c_is_jump(const struct instruction *instruction) {
    return instruction->opcode >= CFLEA_JMP && instruction->opcode <= CFLEA_JNZ;
}

struct instruction *c_new_code(struct build *build);
void c_insert_before(struct instruction *place, struct instruction *instruction);
void c_remove(struct instruction *instruction);

// The first from `instruction` on that is not a label.
struct instruction *c_skip_labels(struct instruction *instruction);

// The opcode in the table of a machine instruction, with its choice of byte or word.
uint8_t c_machine_opcode(const struct instruction *instruction);

// The last step before a function is written. Gives its size, leaving out any assembly.
uint32_t c_shorten_jumps(struct build *build, struct instruction *code);

#endif
