#include "isa/ladder/ladder.h"

#define MEMBER(name) ISA_MEMBER(#name, struct ladder_cpu, name)

static const struct isa_register registers[] = {
    ISA_COMMON_REGISTERS(LADDER_CODE_SPACE, LADDER_CODE_SPACE, LADDER_FAULT_COUNT),
    {MEMBER(a), ISA_VISIBLE, 0, UINT16_MAX, .is_signed = true, .help = "First operand"},
    {MEMBER(b), ISA_VISIBLE, 0, UINT16_MAX, .is_signed = true, .help = "Second operand"},
    {MEMBER(r), ISA_VISIBLE, 0, UINT16_MAX, .is_signed = true, .help = "Result"},
    {MEMBER(status), ISA_VISIBLE, 0, UINT8_MAX, .help = "Flags: bit 7 C, 6 Z, 5 V, 2 N, 1 $Bit"},
    {MEMBER(table), ISA_VISIBLE, 0, UINT16_MAX, .help = "Address of the selected table"},
    {MEMBER(ticks), ISA_VISIBLE, 0, UINT8_MAX, 1, .is_signed = true,
     .help = "Cycles since the previous scan, which timers count"},
    {MEMBER(sp), ISA_VISIBLE, 0, LADDER_STACK_WORDS, .help = "Words on the stack"},
    {MEMBER(cycle_us), ISA_VISIBLE, 0, UINT32_MAX, LADDER_DEFAULT_CYCLE_US,
     .help = "Microseconds from one scan's start to the next"},
};

static const struct isa_space spaces[] = {
    [LADDER_CODE_SPACE] = {"code", 0x10000, "Instructions and tables"},
    [LADDER_RAM_SPACE] = {"ram", LADDER_RAM_SIZE,
                          "Internal variables (.r), and the stack from 1F00"},
    [LADDER_IO_SPACE] = {"io", 0x10000,
                         "Pins (.io), ADC, PWM and SPI; EEPROM from 0400; I2C devices from 8000"},
    [LADDER_EXTERNAL_SPACE] = {"external", 0x10000, "External bits (.x) and variables (.a)"},
};

#define INPUTS(n) "in" #n, LADDER_IO_SPACE, LADDER_INPUTS + (n), 1, .input = true
#define OUTPUTS(n) "out" #n, LADDER_IO_SPACE, LADDER_OUTPUTS + (n), 1, .output = true
#define ADC(n) "adc" #n, LADDER_IO_SPACE, LADDER_ADC_VALUES + 2 * (n), 2, .input = true
#define PWM(n) "pwm" #n, LADDER_IO_SPACE, LADDER_PWM_DUTIES + (n), 1, .output = true

// Those that an Arduino Nano has. The others are reached through the I/O space.
// clang-format off
static const struct isa_latch latches[] = {
    {INPUTS(0)}, {INPUTS(1)}, {INPUTS(2)},
    {OUTPUTS(0)}, {OUTPUTS(1)}, {OUTPUTS(2)},
    {ADC(0)}, {ADC(1)}, {ADC(2)}, {ADC(3)}, {ADC(4)}, {ADC(5)}, {ADC(6)}, {ADC(7)},
    {PWM(3)}, {PWM(5)}, {PWM(6)}, {PWM(9)}, {PWM(10)}, {PWM(11)},
    {"spi_in", LADDER_IO_SPACE, LADDER_SPI_IN, 1, .input = true},
    {"spi_out", LADDER_IO_SPACE, LADDER_SPI_OUT, 1, .output = true},
};
// clang-format on

static const struct isa_fault faults[] = {
    [LADDER_INVALID_OPCODE] = {"invalid_opcode", "%02X is not an opcode"},
    [LADDER_INVALID_OPERAND] = {"invalid_operand",
                                "operand %04X is out of range for this instruction and mode"},
    [LADDER_DIVISION_BY_ZERO] = {"division_by_zero", "division by zero: B is 0"},
    [LADDER_STACK_OVERFLOW] = {"stack_overflow", "the stack is full at %u words; does each scan "
                                                 "pop all that it pushes?"},
    [LADDER_STACK_UNDERFLOW] = {"stack_underflow", "vmPop found the stack empty"},
    [LADDER_UNKNOWN_ROUTINE] = {"unknown_service", "there is no external routine %u"},
    [LADDER_BAD_CHANNEL] = {"bad_channel", "there is no channel %u; ADC and PWM have 0 to 31"},
    [LADDER_BAD_EEPROM_ADDRESS] = {"bad_eeprom_address",
                                   "address %u is outside the EEPROM, which has 1024 bytes"},
    [LADDER_BAD_I2C_ADDRESS] = {"bad_i2c_address",
                                "there is no I2C device %u; addresses go up to 127"},
};

#define X(name, number, mnemonic, operand, help) {mnemonic, help},
static const struct isa_mnemonic mnemonics[] = {LADDER_OPCODES(X)};
#undef X

static struct isa_cells operands(const struct isa_view *view) {
    const struct ladder_cpu *cpu = (const struct ladder_cpu *)view->cpu;
    return (struct isa_cells){LADDER_RAM_SPACE, LADDER_STACK, cpu->sp, 2, 2};
}

const struct isa ladder_isa = {
    .name = "ladder",
    .title = "Ladder",
    .credit = "From a specification by an unknown author; .ld files are those of Jonathan "
              "Westhues's LDmicro",
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .spaces = spaces,
    .space_count = COUNT_OF(spaces),
    .latches = latches,
    .latch_count = COUNT_OF(latches),
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .mnemonics = mnemonics,
    .mnemonic_count = COUNT_OF(mnemonics),
    .cpu_size = sizeof(struct ladder_cpu),
    .data_space = LADDER_RAM_SPACE,
    .word_size = 2,
    .scans = true,
    .run = ladder_run,
    .decode = ladder_decode,
    .operands = operands,
};
