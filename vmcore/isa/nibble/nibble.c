#include "isa/nibble/nibble.h"

#define MEMBER(name) ISA_MEMBER(#name, struct nibble_cpu, name)

static const struct isa_register registers[] = {
    ISA_COMMON_REGISTERS(0, 0, NIBBLE_FAULT_COUNT),
    {MEMBER(dp), ISA_VISIBLE, NIBBLE_DATA_STACK, NIBBLE_RETURN_STACK, NIBBLE_DATA_STACK,
     .help = "The next free cell of the data stack"},
    {MEMBER(rp), ISA_VISIBLE, NIBBLE_RETURN_STACK, NIBBLE_RETURN_STACK_END, NIBBLE_RETURN_STACK,
     .help = "The next free cell of the return stack"},
    {MEMBER(lp), ISA_VISIBLE, NIBBLE_RETURN_STACK, NIBBLE_RETURN_STACK_END, NIBBLE_RETURN_STACK,
     .help = "The first local of the running function"},
    {MEMBER(load_address), ISA_INTERNAL, 0, UINT16_MAX},
};

static const struct isa_space spaces[] = {
    {"memory", NIBBLE_MEMORY_SIZE,
     "Code and data, then the data stack from C000 and the return stack from D000"},
};

static const struct isa_fault faults[] = {
    [NIBBLE_RESERVED_OPCODE] = {"invalid_opcode", "opcode %02X is reserved"},
    [NIBBLE_STACK_UNDERFLOW] = {"stack_underflow",
                                "the data stack holds fewer cells than this word takes"},
    [NIBBLE_STACK_OVERFLOW] = {"stack_overflow", "the data stack is full at 1024 cells; does a "
                                                 "loop leave a cell behind each time round?"},
    [NIBBLE_RETURN_UNDERFLOW] = {"return_stack_underflow",
                                 "the return stack holds too few cells; 'r' needs a '>r' before "
                                 "it, and 'next' a 'for'"},
    [NIBBLE_RETURN_OVERFLOW] = {"return_stack_overflow",
                                "the return stack is full at 3071 cells; does a recursion never "
                                "end?"},
    [NIBBLE_DIVISION_BY_ZERO] = {"division_by_zero", "division by zero"},
    [NIBBLE_BAD_ADDRESS] = {"bad_address", "the access at address %X goes past the end of the "
                                           "64 KiB memory"},
    [NIBBLE_BAD_LOCAL] = {"bad_local", "this function has no local %u; reserve it with 'dim'"},
    [NIBBLE_BAD_FRAME] = {"bad_frame", "the PC and LP that the call saved at %04X have been "
                                       "overwritten; do '>r' and 'r' balance?"},
    [NIBBLE_BAD_RETURN_POINTER] = {"bad_return_pointer",
                                   "%X is outside the return stack, which is D000 to FFFC"},
    [NIBBLE_UNMATCHED] = {"unmatched_control",
                          "this control word has no partner within 4096 bytes"},
    [NIBBLE_UNKNOWN_SERVICE] = {"unknown_service", "there is no system function %u"},
};

// Operations come first, so that a search for a shared mnemonic finds its plain form.
#define X(name, byte, mnemonic, takes, gives, help) {mnemonic, help},
static const struct isa_mnemonic mnemonics[] = {NIBBLE_OPERATIONS(X) NIBBLE_IMMEDIATES(X)};
#undef X

#define X(name, byte, mnemonic, takes, gives, help) [byte] = mnemonic,
static const char *const opcode_names[256] = {NIBBLE_IMMEDIATES(X) NIBBLE_OPERATIONS(X)};
static const char *const service_names[NIBBLE_FIRST_PORT_SERVICE] = {NIBBLE_SERVICES(X)};
#undef X

struct view_bus {
    struct isa_bus bus;
    const uint8_t *memory;
};

static uint8_t fetch_from_view(struct isa_bus *bus, uint8_t space, uint16_t address) {
    (void)space;
    return ((struct view_bus *)bus)->memory[address];
}

// The operand TOP:n of the instruction at `address`, if the bytes before it spell out TOP.
static bool spelt_operand(const uint8_t *memory, uint16_t address, uint16_t *operand) {
    uint16_t value = memory[address] & NIBBLE_OPERAND_MASK;
    for (int shift = 4; shift < 16 && address > 0; shift += 4) {
        uint8_t byte = memory[--address];
        value |= (byte & NIBBLE_OPERAND_MASK) << shift;
        if (nibble_opcode_of(byte) != NIBBLE_LDE) {
            *operand = value;
            return nibble_opcode_of(byte) == NIBBLE_LDC;
        }
    }
    return false;
}

static enum isa_flow flow_of(uint8_t opcode) {
    switch (opcode) {
    case NIBBLE_JUMP_TO:
    case NIBBLE_JUMP:
    case NIBBLE_ELSE:
    case NIBBLE_AGAIN: return ISA_FLOW_JUMP;
    case NIBBLE_IF:
    case NIBBLE_FOR:
    case NIBBLE_NEXT:
    case NIBBLE_WHILE:
    case NIBBLE_UNTIL: return ISA_FLOW_BRANCH;
    case NIBBLE_CALL_TO:
    case NIBBLE_CALL: return ISA_FLOW_CALL;
    case NIBBLE_RETURN: return ISA_FLOW_RETURN;
    default: return opcode_names[opcode] ? ISA_FLOW_NEXT : ISA_FLOW_INVALID;
    }
}

// Names, in a comment, what a jump, call or system call reaches.
static void describe_operand(const struct isa_view *view, uint8_t opcode, uint16_t operand,
                             struct isa_instruction *instruction) {
    const char *name = NULL;
    if (opcode == NIBBLE_JUMP_TO || opcode == NIBBLE_CALL_TO) {
        instruction->has_target = true;
        instruction->target = ((const struct nibble_cpu *)view->cpu)->load_address + operand;
        name = isa_label(view, instruction->target);
    } else if (opcode == NIBBLE_SYS && operand < COUNT_OF(service_names)) {
        name = service_names[operand];
    }
    if (name)
        isa_printf(&instruction->text, " \\ %s", name);
}

static void decode(const struct isa_view *view, uint16_t address,
                   struct isa_instruction *instruction) {
    const uint8_t *memory = view->spaces[0];
    uint8_t byte = memory[address];
    uint8_t opcode = nibble_opcode_of(byte);
    instruction->size = 1;
    instruction->flow = flow_of(opcode);

    if (instruction->flow == ISA_FLOW_INVALID) {
        isa_printf(&instruction->text, "byte 0x%02X", byte);
    } else if (opcode < NIBBLE_FADD) {
        isa_printf(&instruction->text, "%s #%d", opcode_names[opcode],
                   (byte & NIBBLE_OPERAND_MASK) + nibble_operand_bias(opcode));
        uint16_t operand;
        if (spelt_operand(memory, address, &operand))
            describe_operand(view, opcode, operand, instruction);
    } else {
        isa_printf(&instruction->text, "%s", opcode_names[opcode]);
        bool jumps = instruction->flow == ISA_FLOW_JUMP || instruction->flow == ISA_FLOW_BRANCH;
        if (jumps && opcode != NIBBLE_JUMP && opcode != NIBBLE_NEXT) {
            struct view_bus reader = {{.fetch = fetch_from_view}, memory};
            instruction->has_target = nibble_match(&reader.bus, address, &instruction->target);
        }
    }
}

// The core leaves one instruction to the host: the SYS that prints a float.
static enum isa_stop serve(struct isa_cpu *cpu, struct isa_bus *bus) {
    struct nibble_cpu *nibble = (struct nibble_cpu *)cpu;
    if (nibble->dp < NIBBLE_DATA_STACK + 2 * NIBBLE_CELL)
        return isa_fault(cpu, NIBBLE_STACK_UNDERFLOW, 0);
    nibble->dp -= 2 * NIBBLE_CELL;
    uint32_t bits = 0;
    for (int i = 0; i < NIBBLE_CELL; i++)
        bits |= (uint32_t)bus->read(bus, 0, nibble->dp + i) << 8 * i;

    struct isa_text text = {0};
    nibble_format_float(bits, &text);
    for (size_t i = 0; i < text.length; i++)
        bus->print(bus, text.chars[i]);
    bus->print(bus, ' ');
    cpu->pc++;
    return ISA_GO;
}

static struct isa_cells cells_between(uint16_t start, uint16_t end) {
    uint16_t count = end > start ? (end - start) / NIBBLE_CELL : 0;
    return (struct isa_cells){0, start, count, NIBBLE_CELL, NIBBLE_CELL};
}

static uint16_t saved_register(const struct isa_view *view, uint16_t address) {
    return view->spaces[0][address] | view->spaces[0][address + 1] << 8;
}

static size_t walk_frames(const struct isa_view *view, struct isa_frame *frames, size_t limit) {
    const struct nibble_cpu *cpu = (const struct nibble_cpu *)view->cpu;
    frames[0] = (struct isa_frame){cpu->common.pc, cpu->lp, cells_between(cpu->lp, cpu->rp)};
    size_t count = 1;
    while (count < limit && frames[count - 1].base >= NIBBLE_RETURN_STACK + NIBBLE_LINK_SIZE) {
        uint16_t link = frames[count - 1].base - NIBBLE_LINK_SIZE;
        uint16_t lp = saved_register(view, link + NIBBLE_CELL);
        if (lp < NIBBLE_RETURN_STACK || lp > link)
            break;
        frames[count++] =
            (struct isa_frame){saved_register(view, link), lp, cells_between(lp, link)};
    }
    return count;
}

static struct isa_cells operands(const struct isa_view *view) {
    return cells_between(NIBBLE_DATA_STACK, ((const struct nibble_cpu *)view->cpu)->dp);
}

const struct isa nibble_isa = {
    .name = "nibble",
    .title = "Nibble",
    .credit = "From a specification by an unknown author",
    .registers = registers,
    .register_count = COUNT_OF(registers),
    .spaces = spaces,
    .space_count = COUNT_OF(spaces),
    .faults = faults,
    .fault_count = COUNT_OF(faults),
    .mnemonics = mnemonics,
    .mnemonic_count = COUNT_OF(mnemonics),
    .cpu_size = sizeof(struct nibble_cpu),
    .word_size = NIBBLE_CELL,
    .run = nibble_run,
    .decode = decode,
    .serve = serve,
    .frames = walk_frames,
    .operands = operands,
};
