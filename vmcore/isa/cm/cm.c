#include "isa/cm/cm.h"

#define MEMBER(name) ISA_MEMBER(#name, struct cm_cpu, name)

static const struct isa_register registers[] = {
    {MEMBER(sp), ISA_VISIBLE, 0, UINT16_MAX, CM_NOWHERE, true,
     "Stack pointer: the top word's number, or -1"},
    {MEMBER(bp), ISA_VISIBLE, 0, UINT16_MAX, CM_NOWHERE, true,
     "Frame pointer: the number of the frame's last word, or -1"},
    ISA_COMMON_REGISTERS(CM_MEMORY, CM_MEMORY, CM_FAULT_COUNT),
    {MEMBER(info), ISA_INTERNAL, 0, UINT8_MAX},
    {MEMBER(stack_words), ISA_OPTION, 1, CM_MAX_STACK_WORDS, CM_DEFAULT_STACK_WORDS,
     .help = "Words that the stack holds"},
};

static const struct isa_space spaces[] = {
    [CM_MEMORY] = {"memory", 0x10000, "Code and strings"},
    [CM_STACK] = {"stack", CM_MAX_STACK_WORDS *CM_WORD_SIZE, "Operands and frames"},
    [CM_VARIABLES] = {"variables", CM_OUTER_VARIABLES *CM_WORD_SIZE,
                      "The variables of code outside any frame"},
};

static const struct isa_fault faults[CM_FAULT_COUNT] = {
    [CM_RESERVED_OPCODE] = {"illegal_opcode", "opcode 0x%02X is reserved; has the program run into "
                                              "a string?"},
    [CM_STACK_OVERFLOW] = {"stack_overflow", "stack overflow: it holds %u words; look for endless "
                                             "recursion, or a loop that pushes more than it pops"},
    [CM_STACK_UNDERFLOW] = {"stack_underflow", "stack underflow: the instruction takes %u from the "
                                               "stack, which has fewer words"},
    [CM_BAD_VARIABLE] = {"bad_variable", "variable %u is outside the frame that enter made"},
    [CM_DIVISION_BY_ZERO] = {"division_by_zero", "division by zero"},
    [CM_BAD_RETURN] = {"bad_return", "ret found %d on the stack, which is not the address after a "
                                     "call; a function with a frame or a result needs enter and "
                                     "exit"},
    [CM_MISSING_ARGUMENTS] = {"stack_underflow", "stack underflow: enter needs a call's return "
                                                 "address on top of its arguments (%u)"},
    [CM_MISSING_RESULT] = {"stack_underflow", "stack underflow: enter promised a result, but exit "
                                              "finds none"},
    [CM_NO_FRAME] = {"no_frame", "exit has no frame to remove; use ret where there is no enter"},
    [CM_DAMAGED_FRAME] = {"damaged_frame", "exit found its frame damaged; the function popped more "
                                           "than it pushed, or was not reached by a call"},
    [CM_BAD_STRING] = {"bad_address", "%d is not the address of a string; push one with lda"},
};

static const struct isa_mnemonic mnemonics[] = {
#define X(opcode, operation, format, mnemonic, help) {mnemonic, help},
    CM_OPCODES(X)
#undef X
};

const struct isa cm_isa = {
    .name = "cm",
    .title = "Cm",
    .credit = "Michel de Champlain, Concordia University",
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .spaces = spaces,
    .space_count = COUNT_OF(spaces),
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .mnemonics = mnemonics,
    .mnemonic_count = COUNT_OF(mnemonics),
    .cpu_size = sizeof(struct cm_cpu),
    .data_space = CM_MEMORY,
    .word_size = CM_WORD_SIZE,
    .run = cm_run,
    .decode = cm_decode,
    .frames = cm_frames,
    .operands = cm_operands,
};
