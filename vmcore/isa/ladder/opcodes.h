// The ladder machine's instruction set, as lists from which the core, the assembler, the
// disassembler and the .ld compiler are made.
//
// An instruction is an opcode and a little-endian 16-bit operand. The opcode is the number in its
// row plus the addressing mode, and for an 8-bit operand plus LADDER_NARROW.
#ifndef MOTE_ISA_LADDER_OPCODES_H
#define MOTE_ISA_LADDER_OPCODES_H

// What an operand is. The last three kinds have addressing modes, and the last two a size.
enum ladder_operand {
    LADDER_UNUSED = 1,
    LADDER_FLAGS,
    LADDER_ADDRESS,
    LADDER_NUMBER,
    LADDER_BIT, // a byte's address times 8, plus the bit
    LADDER_SOURCE,
    LADDER_DESTINATION,
};

enum ladder_mode {
    LADDER_INTERNAL = 0,
    LADDER_LITERAL = 1, // of a source
    LADDER_NOWHERE = 1, // of a destination
    LADDER_IO = 1,      // of a bit
    LADDER_EXTERNAL = 2,
    LADDER_SPECIAL = 3,

    LADDER_MODE_MASK = 3,
    LADDER_NARROW = 4,
};

// clang-format off

// A row is: name, number, mnemonic, operand, help.
#define LADDER_OPCODES(X)                                                                          \
    X(END, 0x00, "vmEnd", ADDRESS, "End the scan; the next starts at the address, or at 0")        \
    X(GOTO, 0x01, "vmGoto", ADDRESS, "Jump; a jump to address 0 ends the scan")                    \
    X(CALL, 0x02, "vmCall", NUMBER, "Call an external routine")                                    \
    X(HALT, 0x03, "vmHalt", NUMBER, "Stop for good, with the number as exit code")                 \
    X(SELECT_TABLE, 0x04, "vmSelectTable", ADDRESS, "Choose the table for vmIndexA and vmIndexB")  \
    X(TEST_R, 0x05, "vmTestR", UNUSED, "Set Z and N from R")                                       \
    X(SKIP_IF_FLAG_SET, 0x06, "vmSkipIfFlagSet", FLAGS, "Skip if one of the flags is set")         \
    X(SKIP_IF_FLAG_CLEAR, 0x07, "vmSkipIfFlagClear", FLAGS, "Skip if one of the flags is clear")   \
    X(SET_FLAGS, 0x08, "vmSetFlags", FLAGS, "Set the flags")                                       \
    X(CLEAR_FLAGS, 0x09, "vmClearFlags", FLAGS, "Clear the flags")                                 \
    X(SET_BIT, 0x10, "vmSetBit", BIT, "Set the bit")                                               \
    X(CLEAR_BIT, 0x14, "vmClearBit", BIT, "Clear the bit")                                         \
    X(GET_BIT, 0x18, "vmGetBit", BIT, "Copy the bit to $Bit")                                      \
    X(PUT_BIT, 0x1C, "vmPutBit", BIT, "Copy $Bit to the bit")                                      \
    X(SKIP_IF_BIT_SET, 0x20, "vmSkipIfBitSet", BIT, "Skip an instruction if the bit is set")       \
    X(SKIP_IF_BIT_CLEAR, 0x24, "vmSkipIfBitClear", BIT, "Skip an instruction if the bit is clear") \
    X(CLEAR, 0x28, "vmClear", DESTINATION, "dest = 0")                                             \
    X(LOAD_A, 0x30, "vmLoadA", SOURCE, "A = src")                                                  \
    X(LOAD_B, 0x38, "vmLoadB", SOURCE, "B = src")                                                  \
    X(LOAD_R, 0x40, "vmLoadR", SOURCE, "R = src")                                                  \
    X(INDEX_A, 0x48, "vmIndexA", SOURCE, "A = word number src of the table")                       \
    X(INDEX_B, 0x50, "vmIndexB", SOURCE, "B = word number src of the table")                       \
    X(STORE_R, 0x58, "vmStoreR", DESTINATION, "dest = R; V says that it did not fit")              \
    X(ADD, 0x60, "vmAdd", DESTINATION, "dest = R = A + B; sets C, Z, N and V")                     \
    X(SUB, 0x68, "vmSub", DESTINATION, "dest = R = A - B; sets C, Z, N and V")                     \
    X(MUL, 0x70, "vmMul", DESTINATION, "dest = R = A * B; sets Z, N and V")                        \
    X(DIV, 0x78, "vmDiv", DESTINATION, "dest = R = A / B, towards zero; sets Z, N and V")          \
    X(INC, 0x80, "vmInc", DESTINATION, "Add 1, saturating; sets Z, N and V")                       \
    X(DEC, 0x88, "vmDec", DESTINATION, "Subtract 1, saturating; sets Z, N and V")                  \
    X(INC_TIMER, 0x90, "vmIncTmr", DESTINATION, "Add $TimerTicks, saturating; sets Z, N and V")    \
    X(DEC_TIMER, 0x98, "vmDecTmr", DESTINATION, "Subtract $TimerTicks, down to 0; sets Z, N, V")   \
    X(PUSH, 0xA0, "vmPush", SOURCE, "Push src")                                                    \
    X(POP, 0xA8, "vmPop", DESTINATION, "Pop into dest")                                            \
    X(ADC, 0xB0, "vmADC", SOURCE, "R = analogue input number src, 0 to 1023")                      \
    X(PWM, 0xB8, "vmPWM", SOURCE, "Drive pin number src at R percent and A hertz")                 \
    X(TX_UART, 0xC0, "vmTxUART", SOURCE, "Send the low byte of src to the console")                \
    X(RX_UART, 0xC8, "vmRxUART", DESTINATION, "$Bit = a byte has arrived; if so, dest = the byte") \
    X(WRITE_I2C, 0xD0, "vmWrI2C", SOURCE, "Write R's low byte; src is device * 256 + register")    \
    X(READ_I2C, 0xD8, "vmRdI2C", SOURCE, "R = a byte; src is device * 256 + register")             \
    X(WRITE_SPI, 0xE0, "vmWrSPI", SOURCE, "Send the low byte of src over SPI")                     \
    X(READ_SPI, 0xE8, "vmRdSPI", DESTINATION, "dest = the answer to the last vmWrSPI")             \
    X(WRITE_EEPROM, 0xF0, "vmWrEEPROM", SOURCE, "Write R's low byte at EEPROM address src")        \
    X(READ_EEPROM, 0xF8, "vmRdEEPROM", SOURCE, "R = the byte at EEPROM address src")

// What vmCall reaches, beside the embedder's or the board's own routines 0 to 255.
#define LADDER_ROUTINES(X)                                                                         \
    X(MOD, 0x100, "$Mod", "R = the remainder of A / B, with the sign of A")                        \
    X(AND, 0x101, "$And", "R = A and B, bit by bit")                                               \
    X(OR, 0x102, "$Or", "R = A or B, bit by bit")                                                  \
    X(XOR, 0x103, "$Xor", "R = A exclusive-or B, bit by bit")                                      \
    X(SHIFT_LEFT, 0x104, "$ShiftLeft", "R = A shifted left by B")                                  \
    X(SHIFT_RIGHT, 0x105, "$ShiftRight", "R = A shifted right by B, keeping the sign")             \
    X(SHIFT_ZEROS, 0x106, "$ShiftZeros", "R = A shifted right by B, filling with zeros")           \
    X(ROTATE_LEFT, 0x107, "$RotateLeft", "R = A rotated left by B")                                \
    X(ROTATE_RIGHT, 0x108, "$RotateRight", "R = A rotated right by B")                             \
    X(SEND_NUMBER, 0x109, "$SendNumber", "Send A in decimal, padded with spaces to B digits")

// The registers as the special mode addresses them. A row is: name, address, size, help.
#define LADDER_SPECIALS(X)                                                                         \
    X("$Cycle", 0, 2, "Microseconds from one scan's start to the next, the low 16 bits")           \
    X("$CycleHigh", 2, 2, "The high 16 bits of the cycle time")                                    \
    X("$RegisterA", 4, 2, "The first operand")                                                     \
    X("$RegisterAL", 4, 1, "The low byte of A")                                                    \
    X("$RegisterAH", 5, 1, "The high byte of A")                                                   \
    X("$RegisterB", 6, 2, "The second operand")                                                    \
    X("$RegisterBL", 6, 1, "The low byte of B")                                                    \
    X("$RegisterBH", 7, 1, "The high byte of B")                                                   \
    X("$RegisterR", 8, 2, "The result")                                                            \
    X("$RegisterRL", 8, 1, "The low byte of R")                                                    \
    X("$RegisterRH", 9, 1, "The high byte of R")                                                   \
    X("$Table", 10, 2, "The address of the selected table")                                        \
    X("$Status", 12, 1, "The flags C, Z, V, N and Bit")                                            \
    X("$TimerTicks", 13, 1, "Cycles since the previous scan")

// The flags, with their bit in the status register.
#define LADDER_STATUS_BITS(X) X(C, 7, "C") X(Z, 6, "Z") X(V, 5, "V") X(N, 2, "N") X(BIT, 1, "Bit")

// clang-format on

enum ladder_opcode {
#define X(name, number, mnemonic, operand, help) LADDER_##name = number,
    LADDER_OPCODES(X)
#undef X
};

enum ladder_routine {
#define X(name, number, word, help) LADDER_CALL_##name = number,
    LADDER_ROUTINES(X)
#undef X
};

enum ladder_flag {
#define X(name, bit, word) LADDER_FLAG_##name = 1 << bit,
    LADDER_STATUS_BITS(X)
#undef X
};

#endif
