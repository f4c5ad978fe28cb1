#include "isa/uvm/uvm.h"

#define MNEMONIC(name, opcode, form, help) [opcode] = {#name, help},
#define FORM(name, opcode, form, help) [opcode] = UVM_FORM_##form,

static const struct isa_mnemonic uvm_mnemonics[] = {UVM_SHARED_OPCODES(MNEMONIC)
                                                        UVM1_OWN_OPCODES(MNEMONIC)};
static const struct isa_mnemonic uvm2_mnemonics[] = {UVM_SHARED_OPCODES(MNEMONIC)
                                                         UVM2_OWN_OPCODES(MNEMONIC)};

enum uvm_form uvm_form_of(const struct isa *isa, uint8_t opcode) {
    static const enum uvm_form uvm_forms[] = {UVM_SHARED_OPCODES(FORM) UVM1_OWN_OPCODES(FORM)};
    static const enum uvm_form uvm2_forms[] = {UVM_SHARED_OPCODES(FORM) UVM2_OWN_OPCODES(FORM)};
    return isa == &uvm2_isa ? uvm2_forms[opcode] : uvm_forms[opcode];
}

const char *const uvm_test_names[UVM_NIBBLE_VALUES] = {
    [UVM_EQUAL] = "EQ",
    [UVM_LESS] = "LT",
    [UVM_LESS | UVM_EQUAL] = "LTE",
    [UVM_GREATER] = "GT",
    [UVM_GREATER | UVM_EQUAL] = "GTE",
};

const char *const uvm_bit_names[UVM_NIBBLE_VALUES] = {
    [UVM_BIT_AND] = "AND", [UVM_BIT_OR] = "OR", [UVM_BIT_XOR] = "XOR", [UVM_BIT_MOD] = "MOD"};

// uvm has all but the last.
static const struct isa_fault faults[] = {
    [UVM_MISALIGNED] = {"misaligned_pc", "an instruction cannot start at the odd address 0x%04X",
                        1},
    [UVM_OUT_OF_BOUNDS] = {"out_of_bounds", NULL, 3},
    [UVM_JUMP_TO_SELF] = {"jump_to_self", "the jump at 0x%04X goes to itself; stop with HLT", 4},
    [UVM2_BAD_BIT_OPERATION] = {"bad_bit_operation", "BIT has no operation %u", 5},
};

static void explain(const struct isa_cpu *cpu, struct isa_text *message) {
    bool below = (int32_t)cpu->result < 0;
    isa_printf(message, "address %s0x%04X is outside memory", below ? "-" : "",
               (unsigned)(below ? 0 - cpu->result : cpu->result));
}

// clang-format off
#define GENERAL(name, n, text) \
    {ISA_MEMBER(name, struct uvm_cpu, r[n]), ISA_VISIBLE, 0, (n) ? UINT8_MAX : 0, .help = (text)}

#define SHARED_REGISTERS(fault_count)                                                    \
    GENERAL("r0", 0x0, "Always zero"),                                                   \
    GENERAL("r1", 0x1, "General purpose"),                                               \
    GENERAL("r2", 0x2, "General purpose"),                                               \
    GENERAL("r3", 0x3, "General purpose"),                                               \
    GENERAL("r4", 0x4, "High byte of RXA"), GENERAL("r5", 0x5, "Low byte of RXA"),       \
    GENERAL("r6", 0x6, "High byte of RXB"), GENERAL("r7", 0x7, "Low byte of RXB"),       \
    GENERAL("r8", 0x8, "High byte of RXC"), GENERAL("r9", 0x9, "Low byte of RXC"),       \
    GENERAL("ra", 0xA, "High byte of RXD"), GENERAL("rb", 0xB, "Low byte of RXD"),       \
    GENERAL("rc", 0xC, "High byte of RXE"), GENERAL("rd", 0xD, "Low byte of RXE"),       \
    GENERAL("re", 0xE, "High byte of RXF"), GENERAL("rf", 0xF, "Low byte of RXF"),       \
    ISA_COMMON_REGISTERS(UVM_MEMORY, UVM_MEMORY, fault_count),                           \
    {ISA_MEMBER("carry", struct uvm_cpu, carry), ISA_VISIBLE, 0, 1,                      \
     .help = "Set by ADC and SBC, cleared by ADD and SUB"},                              \
    {ISA_MEMBER("stuck", struct uvm_cpu, stuck), ISA_INTERNAL, 0, 1},                    \
    {ISA_MEMBER("check_bounds", struct uvm_cpu, check_bounds), ISA_OPTION, 0, 1,         \
     .help = "1: an address outside 0 to 0xFFFF is a fault, and does not wrap"}

#define DEVICE(member, max) {ISA_MEMBER(#member, struct uvm2_cpu, member), ISA_INTERNAL, 0, max}

#define PAIR(name, high) \
    {name, offsetof(struct uvm_cpu, r[high]), 2, ISA_VISIBLE, 0, UINT16_MAX, .big_endian = true}
// clang-format on

// Rn is row n, which debug information counts on.
static const struct isa_register uvm_registers[] = {SHARED_REGISTERS(UVM2_BAD_BIT_OPERATION)};

static const struct isa_register uvm2_registers[] = {
    SHARED_REGISTERS(COUNT_OF(faults)),
    DEVICE(timer_control, UINT8_MAX),
    DEVICE(timer_high, UINT8_MAX),
    DEVICE(timer_low, UINT8_MAX),
    DEVICE(disk_failed, 1),
    DEVICE(disk_block, UVM2_BLOCK_COUNT - 1),
    DEVICE(disk_seek_high, UINT8_MAX),
    DEVICE(disk_position, UVM2_BLOCK_SIZE - 1),
};

static const struct isa_register pairs[] = {
    PAIR("rxa", 0x4), PAIR("rxb", 0x6), PAIR("rxc", 0x8),
    PAIR("rxd", 0xA), PAIR("rxe", 0xC), PAIR("rxf", 0xE),
};

// uvm has only the first.
static const struct isa_space spaces[] = {
    [UVM_MEMORY] = {"memory", 0x10000, "Code and data"},
    [UVM2_DISK] = {"disk", (UVM2_BLOCK_COUNT * UVM2_BLOCK_SIZE), "The file device's blocks"},
};

static void decode_first(const struct isa_view *view, uint16_t address,
                         struct isa_instruction *instruction) {
    uvm_decode(&uvm_isa, view, address, instruction);
}

static void decode_second(const struct isa_view *view, uint16_t address,
                          struct isa_instruction *instruction) {
    uvm_decode(&uvm2_isa, view, address, instruction);
}

const struct isa uvm_isa = {
    .name = "uvm",
    .title = "uVM",
    .credit = "Sam Stevens",
    .registers = uvm_registers,
    .register_count = COUNT_OF(uvm_registers),
    .pairs = pairs,
    .pair_count = COUNT_OF(pairs),
    .spaces = spaces,
    .space_count = UVM2_DISK,
    .faults = faults,
    .fault_count = UVM2_BAD_BIT_OPERATION,
    .mnemonics = uvm_mnemonics,
    .mnemonic_count = COUNT_OF(uvm_mnemonics),
    .cpu_size = sizeof(struct uvm_cpu),
    .data_space = UVM_MEMORY,
    .word_size = 1,
    .run = uvm_run,
    .decode = decode_first,
    .explain = explain,
};

const struct isa uvm2_isa = {
    .name = "uvm2",
    .title = "uVM with devices",
    .credit = "Sam Stevens",
    .registers = uvm2_registers,
    .register_count = COUNT_OF(uvm2_registers),
    .pairs = pairs,
    .pair_count = COUNT_OF(pairs),
    .spaces = spaces,
    .space_count = COUNT_OF(spaces),
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .mnemonics = uvm2_mnemonics,
    .mnemonic_count = COUNT_OF(uvm2_mnemonics),
    .cpu_size = sizeof(struct uvm2_cpu),
    .data_space = UVM_MEMORY,
    .word_size = 1,
    .run = uvm2_run,
    .decode = decode_second,
    .explain = explain,
};
