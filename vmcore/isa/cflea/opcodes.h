// The C-FLEA instruction set: the one table behind its cores, assembler and disassembler.
#ifndef MOTE_ISA_CFLEA_OPCODES_H
#define MOTE_ISA_CFLEA_OPCODES_H

#include <stdbool.h>
#include <stdint.h>

// What follows an opcode. The first three take an addressing mode in the opcode's low bits.
enum cflea_form {
    CFLEA_READS_WORD,
    CFLEA_READS_BYTE,
    CFLEA_ADDRESSES, // wants a place, so not #n or S+
    CFLEA_BARE,
    CFLEA_NUMBER,   // an unsigned byte
    CFLEA_RELATIVE, // a signed byte, from the next instruction
    CFLEA_ABSOLUTE, // a code address
};

// X(mnemonic, opcode, form, flow, help)
#define CFLEA_OPCODES(X)                                                                       \
    X(LD, 0x00, READS_WORD, NEXT, "Load ACC with a word")                                      \
    X(LDB, 0x08, READS_BYTE, NEXT, "Load ACC with a byte, clearing its high half")             \
    X(ADD, 0x10, READS_WORD, NEXT, "Add a word to ACC")                                        \
    X(ADDB, 0x18, READS_BYTE, NEXT, "Add a byte to ACC")                                       \
    X(SUB, 0x20, READS_WORD, NEXT, "Subtract a word from ACC")                                 \
    X(SUBB, 0x28, READS_BYTE, NEXT, "Subtract a byte from ACC")                                \
    X(MUL, 0x30, READS_WORD, NEXT, "Multiply ACC by a word, keeping the low 16 bits")          \
    X(MULB, 0x38, READS_BYTE, NEXT, "Multiply ACC by a byte, keeping the low 16 bits")         \
    X(DIV, 0x40, READS_WORD, NEXT, "Divide ACC by a word, unsigned; ALT gives the remainder")  \
    X(DIVB, 0x48, READS_BYTE, NEXT, "Divide ACC by a byte, unsigned; ALT gives the remainder") \
    X(AND, 0x50, READS_WORD, NEXT, "Bitwise AND of ACC and a word")                            \
    X(ANDB, 0x58, READS_BYTE, NEXT, "Bitwise AND of ACC and a byte")                           \
    X(OR, 0x60, READS_WORD, NEXT, "Bitwise OR of ACC and a word")                              \
    X(ORB, 0x68, READS_BYTE, NEXT, "Bitwise OR of ACC and a byte")                             \
    X(XOR, 0x70, READS_WORD, NEXT, "Exclusive OR of ACC and a word")                           \
    X(XORB, 0x78, READS_BYTE, NEXT, "Exclusive OR of ACC and a byte")                          \
    X(CMP, 0x80, READS_WORD, NEXT, "Compare ACC with a word: 1 if equal, else 0")              \
    X(CMPB, 0x88, READS_BYTE, NEXT, "Compare ACC with a byte: 1 if equal, else 0")             \
    X(LDI, 0x90, READS_WORD, NEXT, "Load INDEX with a word")                                   \
    X(LEAI, 0x98, ADDRESSES, NEXT, "Load INDEX with the operand's address")                    \
    X(ST, 0xA0, ADDRESSES, NEXT, "Store ACC as a word")                                        \
    X(STB, 0xA8, ADDRESSES, NEXT, "Store the low byte of ACC")                                 \
    X(STI, 0xB0, ADDRESSES, NEXT, "Store INDEX")                                               \
    X(SHR, 0xB8, READS_BYTE, NEXT, "Shift ACC right, filling with zeros")                      \
    X(SHL, 0xC0, READS_BYTE, NEXT, "Shift ACC left")                                           \
    X(LT, 0xC8, BARE, NEXT, "After CMP: 1 if ACC was less, signed")                            \
    X(LE, 0xC9, BARE, NEXT, "After CMP: 1 if ACC was less or equal, signed")                   \
    X(GT, 0xCA, BARE, NEXT, "After CMP: 1 if ACC was greater, signed")                         \
    X(GE, 0xCB, BARE, NEXT, "After CMP: 1 if ACC was greater or equal, signed")                \
    X(ULT, 0xCC, BARE, NEXT, "After CMP: 1 if ACC was less, unsigned")                         \
    X(ULE, 0xCD, BARE, NEXT, "After CMP: 1 if ACC was less or equal, unsigned")                \
    X(UGT, 0xCE, BARE, NEXT, "After CMP: 1 if ACC was greater, unsigned")                      \
    X(UGE, 0xCF, BARE, NEXT, "After CMP: 1 if ACC was greater or equal, unsigned")             \
    X(JMP, 0xD0, ABSOLUTE, JUMP, "Jump; a jump to itself halts, with ACC as the exit code")    \
    X(JZ, 0xD1, ABSOLUTE, BRANCH, "Jump if ACC is zero")                                       \
    X(JNZ, 0xD2, ABSOLUTE, BRANCH, "Jump unless ACC is zero")                                  \
    X(SJMP, 0xD3, RELATIVE, JUMP, "Short jump; one to itself halts")                           \
    X(SJZ, 0xD4, RELATIVE, BRANCH, "Short jump if ACC is zero")                                \
    X(SJNZ, 0xD5, RELATIVE, BRANCH, "Short jump unless ACC is zero")                           \
    X(IJMP, 0xD6, BARE, JUMP, "Jump to the address in ACC")                                    \
    X(SWITCH, 0xD7, BARE, JUMP, "Jump by the table at INDEX: target, value, ..., 0, default")  \
    X(CALL, 0xD8, ABSOLUTE, CALL, "Push the return address and jump")                          \
    X(RET, 0xD9, BARE, RETURN, "Pop an address and jump to it")                                \
    X(ALLOC, 0xDA, NUMBER, NEXT, "Reserve bytes on the stack")                                 \
    X(FREE, 0xDB, NUMBER, NEXT, "Drop bytes from the stack")                                   \
    X(PUSHA, 0xDC, BARE, NEXT, "Push ACC")                                                     \
    X(PUSHI, 0xDD, BARE, NEXT, "Push INDEX")                                                   \
    X(TAS, 0xDE, BARE, NEXT, "Copy ACC to SP")                                                 \
    X(TSA, 0xDF, BARE, NEXT, "Copy SP to ACC")                                                 \
    X(CLR, 0xE0, BARE, NEXT, "Set ACC to zero")                                                \
    X(COM, 0xE1, BARE, NEXT, "Invert every bit of ACC")                                        \
    X(NEG, 0xE2, BARE, NEXT, "Negate ACC")                                                     \
    X(NOT, 0xE3, BARE, NEXT, "1 if ACC is zero, else 0")                                       \
    X(INC, 0xE4, BARE, NEXT, "Add one to ACC")                                                 \
    X(DEC, 0xE5, BARE, NEXT, "Subtract one from ACC")                                          \
    X(TAI, 0xE6, BARE, NEXT, "Copy ACC to INDEX")                                              \
    X(TIA, 0xE7, BARE, NEXT, "Copy INDEX to ACC")                                              \
    X(ADAI, 0xE8, BARE, NEXT, "Add ACC to INDEX")                                              \
    X(ALT, 0xE9, BARE, NEXT, "Load ACC with the remainder of the last division")               \
    X(OUT, 0xEA, NUMBER, NEXT, "Write the low byte of ACC to a port; 0 is the console")        \
    X(IN, 0xEB, NUMBER, NEXT, "Read a port; 0 is the console, and gives $FFFF when empty")     \
    X(SYS, 0xEC, NUMBER, NEXT, "Call a service that the host or the board has registered")     \
    X(LIB, 0xFF, NUMBER, NEXT, "Call a library function; its last argument is at 0,S")

enum cflea_opcode {
#define X(mnemonic, opcode, form, flow, help) CFLEA_##mnemonic = opcode,
    CFLEA_OPCODES(X)
#undef X
};

enum cflea_mode {
    CFLEA_IMMEDIATE,    // #n
    CFLEA_DIRECT,       // address
    CFLEA_AT_INDEX,     // I
    CFLEA_INDEX_OFFSET, // n,I
    CFLEA_STACK_OFFSET, // n,S
    CFLEA_POP,          // S+
    CFLEA_THROUGH_POP,  // [S+]
    CFLEA_THROUGH_TOP,  // [S]
    CFLEA_MODE_MASK = 7,
};

// Mote's own LIB functions, far above DVM's. The core executes them, so they cost a board nothing.
enum {
    CFLEA_SET_STACK_LIMIT = 0xF0, // from ACC
    CFLEA_GET_STACK_LIMIT = 0xF1,
    CFLEA_WAIT_FOR_INPUT = 0xF2, // as IN 0, but $FFFF comes only at the end of the input
    CFLEA_SET_DEPTH = 0xF3,      // from ACC, for a longjmp
    CFLEA_GET_DEPTH = 0xF4,
};

static inline bool cflea_has_mode(uint8_t opcode) {
    return opcode < CFLEA_LT;
}

// The opcode without its addressing mode, as the table has it.
static inline uint8_t cflea_operation(uint8_t opcode) {
    return cflea_has_mode(opcode) ? opcode & ~CFLEA_MODE_MASK : opcode;
}

static inline bool cflea_allows(enum cflea_form form, enum cflea_mode mode) {
    return form != CFLEA_ADDRESSES || (mode != CFLEA_IMMEDIATE && mode != CFLEA_POP);
}

// How many bytes follow an opcode of that form.
static inline uint8_t cflea_operand_size(enum cflea_form form, uint8_t opcode) {
    if (!cflea_has_mode(opcode))
        return form == CFLEA_ABSOLUTE ? 2 : form != CFLEA_BARE;
    uint8_t mode = opcode & CFLEA_MODE_MASK;
    if (mode == CFLEA_IMMEDIATE)
        return form == CFLEA_READS_WORD ? 2 : 1;
    if (mode == CFLEA_DIRECT)
        return 2;
    return mode == CFLEA_INDEX_OFFSET || mode == CFLEA_STACK_OFFSET;
}

#endif
