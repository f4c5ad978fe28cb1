#include "isa/cm/core.h"

const ISA_ROM struct cm_encoding cm_encodings[256] = {
#define X(opcode, operation, format, mnemonic, help) [opcode] = {CM_##operation, CM_##format},
    CM_OPCODES(X)
#undef X
};

static const ISA_ROM struct {
    uint8_t pops;
    uint8_t pushes;
} effects[] = {
#define X(operation, pops, pushes, flow) {pops, pushes},
    CM_OPERATIONS(X)
#undef X
};

static uint32_t load(struct isa_bus *bus, uint8_t space, uint16_t slot) {
    uint32_t value = 0;
    for (uint8_t i = CM_WORD_SIZE; i-- > 0;)
        value = value << 8 | bus->read(bus, space, cm_slot_address(slot) + i);
    return value;
}

static void store(struct isa_bus *bus, uint8_t space, uint16_t slot, uint32_t value) {
    for (uint8_t i = 0; i < CM_WORD_SIZE; i++, value >>= 8)
        bus->write(bus, space, cm_slot_address(slot) + i, (uint8_t)value);
}

static void push(struct cm_cpu *cpu, struct isa_bus *bus, uint32_t value) {
    store(bus, CM_STACK, ++cpu->sp, value);
}

static uint32_t pop(struct cm_cpu *cpu, struct isa_bus *bus) {
    return load(bus, CM_STACK, cpu->sp--);
}

static enum isa_stop check_stack(struct cm_cpu *cpu, uint8_t pops, uint8_t pushes) {
    uint16_t height = cpu->sp + 1;
    if (height < pops)
        return isa_fault(&cpu->cpu, CM_STACK_UNDERFLOW, pops);
    if ((uint32_t)height - pops + pushes > cpu->stack_words)
        return isa_fault(&cpu->cpu, CM_STACK_OVERFLOW, cpu->stack_words);
    return ISA_GO;
}

static bool follows_call(struct isa_bus *bus, uint32_t address) {
    uint8_t opcode = bus->fetch(bus, CM_MEMORY, (uint16_t)(address - CM_CALL_SIZE));
    return address <= UINT16_MAX && cm_encodings[opcode].operation == CM_CALL;
}

static enum isa_stop return_to_caller(struct cm_cpu *cpu, struct isa_bus *bus) {
    bool pops_the_frame = cpu->sp == cpu->bp;
    uint32_t address = pop(cpu, bus);
    if (pops_the_frame || !follows_call(bus, address))
        return isa_fault(&cpu->cpu, CM_BAD_RETURN, address);
    cpu->cpu.pc = (uint16_t)address;
    cpu->cpu.depth--;
    return ISA_GO;
}

static enum isa_stop enter_frame(struct cm_cpu *cpu, struct isa_bus *bus, uint8_t info) {
    uint8_t parameters = cm_parameters(info);
    if ((uint16_t)(cpu->sp + 1) <= parameters)
        return isa_fault(&cpu->cpu, CM_MISSING_ARGUMENTS, parameters);
    if (check_stack(cpu, parameters + 1, cm_variables(info) + CM_FRAME_WORDS) != ISA_GO)
        return ISA_FAULT;

    uint32_t return_address = pop(cpu, bus);
    for (uint8_t i = parameters; i < cm_variables(info); i++)
        push(cpu, bus, 0);
    push(cpu, bus, info);
    push(cpu, bus, return_address);
    push(cpu, bus, (uint32_t)(int16_t)cpu->bp);
    cpu->bp = cpu->sp;
    cpu->info = info;
    return ISA_GO;
}

static enum isa_stop exit_frame(struct cm_cpu *cpu, struct isa_bus *bus) {
    if (cpu->bp == CM_NOWHERE)
        return isa_fault(&cpu->cpu, CM_NO_FRAME, 0);
    uint8_t results = cm_results(cpu->info);
    if (results && cpu->sp == cpu->bp)
        return isa_fault(&cpu->cpu, CM_MISSING_RESULT, 0);

    uint16_t start = cm_frame_start(cpu->bp, cpu->info);
    uint32_t address = load(bus, CM_STACK, cpu->bp - CM_RETURN_SLOT);
    int32_t link = (int32_t)load(bus, CM_STACK, cpu->bp - CM_LINK_SLOT);
    if ((int16_t)cpu->sp < (int16_t)cpu->bp || link < -1 || link >= (int16_t)start ||
        !follows_call(bus, address))
        return isa_fault(&cpu->cpu, CM_DAMAGED_FRAME, 0);

    if (results)
        store(bus, CM_STACK, start, pop(cpu, bus));
    cpu->sp = start - 1 + results;
    cpu->bp = (uint16_t)link;
    cpu->info = link < 0 ? 0 : bus->fetch(bus, CM_STACK, cm_slot_address(cpu->bp - CM_INFO_SLOT));
    cpu->cpu.pc = (uint16_t)address;
    cpu->cpu.depth--;
    return ISA_GO;
}

static enum isa_stop use_variable(struct cm_cpu *cpu, struct isa_bus *bus, uint8_t operation,
                                  uint8_t number) {
    uint8_t space = CM_VARIABLES;
    uint16_t slot = number;
    if (cpu->bp != CM_NOWHERE) {
        if (number >= cm_variables(cpu->info))
            return isa_fault(&cpu->cpu, CM_BAD_VARIABLE, number);
        space = CM_STACK;
        slot += cm_frame_start(cpu->bp, cpu->info);
    }

    uint32_t value = operation == CM_STV ? 0 : load(bus, space, slot);
    switch (operation) {
    case CM_LDV: push(cpu, bus, value); return ISA_GO;
    case CM_INCV: value++; break;
    case CM_DECV: value--; break;
    default: value += pop(cpu, bus); break;
    }
    store(bus, space, slot, value);
    return ISA_GO;
}

static void print_number(struct isa_bus *bus, uint32_t value, uint8_t base, uint8_t min_digits) {
    uint8_t digits[10];
    uint8_t count = 0;
    for (; value > 0 || count < min_digits; value /= base)
        digits[count++] = (uint8_t)(value % base);
    while (count-- > 0)
        bus->print(bus, digits[count] + (digits[count] < 10 ? '0' : 'A' - 10));
}

static void print_boolean(struct isa_bus *bus, bool value) {
    static const ISA_ROM char words[][sizeof "false"] = {"false", "true"};
    for (uint8_t i = 0; words[value][i]; i++)
        bus->print(bus, words[value][i]);
}

static enum isa_stop print_string(struct cm_cpu *cpu, struct isa_bus *bus, uint32_t address) {
    if (address > UINT16_MAX)
        return isa_fault(&cpu->cpu, CM_BAD_STRING, address);
    for (; address <= UINT16_MAX; address++) {
        uint8_t byte = bus->read(bus, CM_MEMORY, (uint16_t)address);
        if (!byte)
            break;
        bus->print(bus, byte);
    }
    return ISA_GO;
}

static enum isa_stop print_value(struct cm_cpu *cpu, struct isa_bus *bus, uint8_t service) {
    if (check_stack(cpu, 1, 0) != ISA_GO)
        return ISA_FAULT;
    uint32_t value = pop(cpu, bus);
    if (service == CM_PUT_SIGNED && (int32_t)value < 0) {
        bus->print(bus, '-');
        value = 0 - value;
    }
    switch (service) {
    case CM_PUT_BOOLEAN: print_boolean(bus, value != 0); break;
    case CM_PUT_CHARACTER: bus->print(bus, (uint8_t)value); break;
    case CM_PUT_STRING: return print_string(cpu, bus, value);
    case CM_PUT_HEX: print_number(bus, value, 16, 2 * CM_WORD_SIZE); break;
    default: print_number(bus, value, 10, 1); break;
    }
    return ISA_GO;
}

static enum isa_stop trap(struct cm_cpu *cpu, struct isa_bus *bus, uint8_t service) {
    switch (service) {
    case CM_PUT_BOOLEAN:
    case CM_PUT_CHARACTER:
    case CM_PUT_SIGNED:
    case CM_PUT_UNSIGNED:
    case CM_PUT_STRING:
    case CM_PUT_HEX: return print_value(cpu, bus, service);
    case CM_PUT_NEWLINE: bus->print(bus, '\n'); break;
    default:
        // As in the original, a trap that nobody serves does nothing.
        if (bus->system)
            bus->system(bus, &cpu->cpu, service);
        break;
    }
    return ISA_GO;
}

static enum isa_stop calculate(struct cm_cpu *cpu, struct isa_bus *bus, uint8_t operation) {
    uint32_t right = pop(cpu, bus);
    if (effects[operation].pops == 1)
        push(cpu, bus, cm_unary(operation, right));
    else if (right == 0 && (operation == CM_DIV || operation == CM_REM))
        return isa_fault(&cpu->cpu, CM_DIVISION_BY_ZERO, 0);
    else
        push(cpu, bus, cm_binary(operation, pop(cpu, bus), right));
    return ISA_GO;
}

// The PC is past the instruction, and the stack suits it. An offset has become an address.
static enum isa_stop execute(struct cm_cpu *cpu, struct isa_bus *bus, struct cm_encoding encoding,
                             uint32_t operand) {
    switch (encoding.operation) {
    case CM_HALT:
        cpu->cpu.pc--;
        cpu->cpu.result = 0;
        return ISA_HALT;
    case CM_POP: cpu->sp--; break;
    case CM_DUP: push(cpu, bus, load(bus, CM_STACK, cpu->sp)); break;
    case CM_LDA:
    case CM_LDC: push(cpu, bus, operand); break;
    case CM_BR: cpu->cpu.pc = (uint16_t)operand; break;
    case CM_BRF:
        if (pop(cpu, bus) == 0)
            cpu->cpu.pc = (uint16_t)operand;
        break;
    case CM_CALL:
        push(cpu, bus, cpu->cpu.pc);
        cpu->cpu.pc = (uint16_t)operand;
        cpu->cpu.depth++;
        break;
    case CM_RET: return return_to_caller(cpu, bus);
    case CM_ENTER: return enter_frame(cpu, bus, cm_info_of(encoding.format, (uint8_t)operand));
    case CM_EXIT: return exit_frame(cpu, bus);
    case CM_ADDV:
    case CM_LDV:
    case CM_STV:
    case CM_INCV:
    case CM_DECV: return use_variable(cpu, bus, encoding.operation, (uint8_t)operand);
    case CM_TRAP: return trap(cpu, bus, (uint8_t)operand);
    default: return calculate(cpu, bus, encoding.operation);
    }
    return ISA_GO;
}

static enum isa_stop step(struct isa_cpu *common, struct isa_bus *bus) {
    struct cm_cpu *cpu = (struct cm_cpu *)common;
    uint16_t pc = common->pc;
    uint16_t sp = cpu->sp;
    uint8_t opcode = bus->fetch(bus, CM_MEMORY, pc);
    uint8_t base = cm_base_opcode(opcode);
    struct cm_encoding encoding = cm_encodings[base];
    if (encoding.operation == CM_RESERVED)
        return isa_fault(common, CM_RESERVED_OPCODE, opcode);
    if (check_stack(cpu, effects[encoding.operation].pops, effects[encoding.operation].pushes) !=
        ISA_GO)
        return ISA_FAULT;

    uint32_t operand = opcode - base;
    common->pc++;
    for (uint8_t i = 1; i < cm_size(encoding.format); i++)
        operand = operand << 8 | bus->fetch(bus, CM_MEMORY, common->pc++);
    operand = cm_extend(encoding.format, operand);
    if (cm_is_relative(encoding.operation))
        operand = (uint16_t)(pc + operand);

    enum isa_stop stop = execute(cpu, bus, encoding, operand);
    if (stop == ISA_FAULT) {
        common->pc = pc;
        cpu->sp = sp;
    }
    return stop;
}

enum isa_stop cm_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(step, cpu, bus, budget);
}
