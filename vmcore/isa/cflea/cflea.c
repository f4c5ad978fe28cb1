#include "isa/cflea/cflea.h"

#include "isa/cflea/dvm/dvm.h"

enum {
    SWITCH_ENTRIES_IN_MEMORY = 0x10000 / 4,
    MAX_ARGUMENT_BYTES = 4096, // of stack
};

#define MEMBER(name) ISA_MEMBER(#name, struct cflea_cpu, name)

static const struct isa_register registers[] = {
    {MEMBER(acc), ISA_VISIBLE, 0, UINT16_MAX, .help = "Accumulator"},
    {MEMBER(index), ISA_VISIBLE, 0, UINT16_MAX, .help = "Address register"},
    {MEMBER(sp), ISA_VISIBLE, 0, UINT16_MAX, .help = "Stack pointer: the last word pushed"},
    ISA_COMMON_REGISTERS(CFLEA_MEMORY, CFLEA_CODE, CFLEA_FAULT_COUNT),
    {MEMBER(alt), ISA_INTERNAL, 0, UINT16_MAX, .help = "Remainder of the last division"},
    {MEMBER(flags), ISA_INTERNAL, 0, CFLEA_ALL_FLAGS, .help = "What the last CMP found"},
    {MEMBER(stack_limit), ISA_INTERNAL, 0, UINT16_MAX, .help = "Lowest address of the stack, or 0"},
    {MEMBER(dvm), ISA_INTERNAL, 0, 1},
    {MEMBER(clock_ms), ISA_INTERNAL, 0, UINT32_MAX},
    {MEMBER(work_area), ISA_INTERNAL, 0, UINT16_MAX},
    {MEMBER(library_ready), ISA_INTERNAL, 0, 1},
    {MEMBER(capture), ISA_INTERNAL, 0, UINT8_MAX},
};

static const struct isa_space spaces[] = {
    [CFLEA_MEMORY] = {"memory", 0x10000, "Data and stack, and code in the TINY model"},
    [CFLEA_CODE] = {"program", 0x10000, "Code in the SMALL model"},
    [CFLEA_PORTS] = {"ports", 0x100, "A latch for each port from 1 to 255"},
    [CFLEA_DISK] = {"disk", 0x10000, "The library's files"},
};

// The ports that Micro-C has functions for.
static const struct isa_latch latches[] = {
    {"port1", CFLEA_PORTS, 1, 1, true, true},
    {"port2", CFLEA_PORTS, 2, 1, true, true},
    {"port3", CFLEA_PORTS, 3, 1, true, true},
    {"port4", CFLEA_PORTS, 4, 1, true, true},
};

// dvm_explain words those that name a library function.
static const struct isa_fault faults[CFLEA_FAULT_COUNT] = {
    [CFLEA_BAD_OPCODE] = {"illegal_opcode", "$%02X is not an instruction; has the program run into "
                                            "its data?"},
    [CFLEA_BAD_MODE] = {"illegal_mode", "opcode $%02X is LEAI or a store with #n or S+, which have "
                                        "no address"},
    [CFLEA_DIVISION_BY_ZERO] = {"division_by_zero", "division by zero"},
    [CFLEA_ENDLESS_SWITCH] = {"endless_switch", "the SWITCH table at $%04X has no end; close it "
                                                "with 0 and a default address"},
    [CFLEA_STACK_OVERFLOW] = {"stack_overflow", "stack overflow: it has reached the heap or the "
                                                "globals at $%04X; look for endless recursion or "
                                                "a large local array"},
    [CFLEA_UNKNOWN_SERVICE] = {"unknown_service", "no service is registered for SYS %u"},
    [CFLEA_UNKNOWN_FUNCTION] = {"unknown_function", "the library has no function %u"},
    [CFLEA_FORBIDDEN_FUNCTION] = {"forbidden_function"},
    [CFLEA_LIBRARY_NOT_READY] = {"library_not_ready"},
    [CFLEA_BAD_BASE] = {"bad_argument"},
    [CFLEA_MISSING_ARGUMENT] = {"bad_argument"},
    [CFLEA_CALL_TOO_LARGE] = {"call_too_large"},
    [CFLEA_DAMAGED_HEAP] = {"damaged_heap", "the heap is damaged at $%04X; look for a write past "
                                            "the end of a block"},
    [CFLEA_BAD_FREE] = {"bad_free", "$%04X is not a block from malloc, or was freed already"},
};

static const struct isa_mnemonic mnemonics[] = {
#define X(mnemonic, opcode, form, flow, help) {#mnemonic, help},
    CFLEA_OPCODES(X)
#undef X
};

static size_t size_with_nul(const char *text) {
    size_t size = 1;
    while (*text++)
        size++;
    return size;
}

// From the top of memory: the strings, the array of their addresses, argc and argv.
static bool start(struct isa_cpu *common, struct isa_bus *bus, const char *const *arguments,
                  size_t count) {
    struct cflea_cpu *cpu = (struct cflea_cpu *)common;
    if (!cpu->dvm)
        return true;
    size_t total = 4;
    for (size_t i = 0; i < count; i++)
        total += size_with_nul(arguments[i]) + 2;
    if (total > MAX_ARGUMENT_BYTES)
        return false;

    uint16_t string = cpu->sp;
    cpu->sp -= total;
    uint16_t argv = cpu->sp + 4;
    cflea_write_word(bus, cpu->sp, argv);
    cflea_write_word(bus, cpu->sp + 2, (uint16_t)count);
    for (size_t i = 0; i < count; i++) {
        size_t size = size_with_nul(arguments[i]);
        string -= size;
        cflea_write_word(bus, argv + 2 * i, string);
        for (size_t k = 0; k < size; k++)
            bus->write(bus, CFLEA_MEMORY, string + k, arguments[i][k]);
    }
    return true;
}

static enum isa_stop serve(struct isa_cpu *common, struct isa_bus *bus) {
    struct cflea_cpu *cpu = (struct cflea_cpu *)common;
    if (bus->fetch(bus, common->code_space, common->pc) != CFLEA_SWITCH)
        return dvm_serve(cpu, bus);
    if (cflea_switch(cpu, bus, SWITCH_ENTRIES_IN_MEMORY) == ISA_HOST)
        return isa_fault(common, CFLEA_ENDLESS_SWITCH, cpu->index);
    return ISA_GO;
}

const struct isa cflea_isa = {
    .name = "cflea",
    .title = "C-FLEA",
    .credit = "Dave Dunfield, https://dunfield.themindfactory.com",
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
    .cpu_size = sizeof(struct cflea_cpu),
    .data_space = CFLEA_MEMORY,
    .word_size = 2,
    .run = cflea_run,
    .decode = cflea_decode,
    .start = start,
    .serve = serve,
    .explain = dvm_explain,
    .frames = cflea_frames,
};
