#include "isa/cflea/core.h"

enum {
    CONSOLE_PORT = 0,
};

const ISA_ROM uint8_t cflea_forms[256] = {
#define X(mnemonic, opcode, form, flow, help) [opcode] = CFLEA_##form,
    CFLEA_OPCODES(X)
#undef X
};

uint16_t cflea_fetch_word(struct isa_bus *bus, uint8_t space, uint16_t address) {
    uint16_t low = bus->fetch(bus, space, address);
    return low | (uint16_t)bus->fetch(bus, space, (uint16_t)(address + 1)) << 8;
}

uint16_t cflea_read_word(struct isa_bus *bus, uint16_t address) {
    uint16_t low = bus->read(bus, CFLEA_MEMORY, address);
    return low | (uint16_t)bus->read(bus, CFLEA_MEMORY, (uint16_t)(address + 1)) << 8;
}

void cflea_write_word(struct isa_bus *bus, uint16_t address, uint16_t value) {
    bus->write(bus, CFLEA_MEMORY, address, (uint8_t)value);
    bus->write(bus, CFLEA_MEMORY, (uint16_t)(address + 1), (uint8_t)(value >> 8));
}

static uint16_t locate(const struct cflea_cpu *cpu, struct isa_bus *bus, uint8_t mode,
                       uint16_t operand) {
    switch (mode) {
    case CFLEA_DIRECT: return operand;
    case CFLEA_AT_INDEX:
    case CFLEA_INDEX_OFFSET: return cpu->index + operand;
    case CFLEA_STACK_OFFSET:
    case CFLEA_POP: return cpu->sp + operand;
    default: return cflea_read_word(bus, cpu->sp);
    }
}

static void use_address(struct cflea_cpu *cpu, struct isa_bus *bus, uint8_t operation,
                        uint16_t address) {
    switch (operation) {
    case CFLEA_ST: cflea_write_word(bus, address, cpu->acc); break;
    case CFLEA_STB: bus->write(bus, CFLEA_MEMORY, address, (uint8_t)cpu->acc); break;
    case CFLEA_STI: cflea_write_word(bus, address, cpu->index); break;
    default: cpu->index = address; break; // LEAI
    }
}

static enum isa_stop execute_with_mode(struct cflea_cpu *cpu, struct isa_bus *bus, uint8_t opcode,
                                       uint16_t operand) {
    uint8_t operation = cflea_operation(opcode);
    uint8_t mode = opcode & CFLEA_MODE_MASK;
    enum cflea_form form = cflea_forms[operation];
    if (!cflea_allows(form, mode))
        return isa_fault(&cpu->cpu, CFLEA_BAD_MODE, opcode);

    if (mode != CFLEA_IMMEDIATE) {
        uint16_t address = locate(cpu, bus, mode, operand);
        if (form == CFLEA_READS_WORD)
            operand = cflea_read_word(bus, address);
        else if (form == CFLEA_READS_BYTE)
            operand = bus->read(bus, CFLEA_MEMORY, address);
        else
            use_address(cpu, bus, operation, address);
    }
    if (form != CFLEA_ADDRESSES && !cflea_apply(cpu, operation, operand))
        return isa_fault(&cpu->cpu, CFLEA_DIVISION_BY_ZERO, 0);
    if (mode == CFLEA_POP || mode == CFLEA_THROUGH_POP)
        cpu->sp += 2;
    return ISA_GO;
}

static enum isa_stop allocate(struct cflea_cpu *cpu, uint8_t size) {
    if (!cflea_stack_has_room(cpu->sp, cpu->stack_limit, size))
        return isa_fault(&cpu->cpu, CFLEA_STACK_OVERFLOW, cpu->stack_limit);
    cpu->sp -= size;
    return ISA_GO;
}

static enum isa_stop push(struct cflea_cpu *cpu, struct isa_bus *bus, uint16_t value) {
    enum isa_stop stop = allocate(cpu, 2);
    if (stop == ISA_GO)
        cflea_write_word(bus, cpu->sp, value);
    return stop;
}

static enum isa_stop call(struct cflea_cpu *cpu, struct isa_bus *bus, uint16_t target) {
    enum isa_stop stop = push(cpu, bus, cpu->cpu.pc);
    if (stop == ISA_GO) {
        cpu->cpu.pc = target;
        cpu->cpu.depth++;
    }
    return stop;
}

static enum isa_stop jump(struct cflea_cpu *cpu, uint16_t from, uint16_t target) {
    cpu->cpu.pc = target;
    if (target != from)
        return ISA_GO;
    cpu->cpu.result = cpu->acc;
    return ISA_HALT;
}

enum isa_stop cflea_switch(struct cflea_cpu *cpu, struct isa_bus *bus, uint16_t limit) {
    for (uint16_t entry = cpu->index; limit > 0; limit--, entry += 4) {
        uint16_t target = cflea_fetch_word(bus, cpu->cpu.code_space, entry);
        uint16_t value = cflea_fetch_word(bus, cpu->cpu.code_space, (uint16_t)(entry + 2));
        if (target == 0 || value == cpu->acc) {
            cpu->cpu.pc = target ? target : value;
            return ISA_GO;
        }
    }
    return ISA_HOST;
}

static enum isa_stop read_console(struct cflea_cpu *cpu, struct isa_bus *bus, bool waits) {
    int byte = bus->peek(bus, 0);
    if (byte == ISA_INPUT_LATER || (byte == ISA_INPUT_EMPTY && waits))
        return ISA_INPUT;
    if (byte >= 0)
        bus->consume(bus, 1);
    cpu->acc = (uint16_t)(byte >= 0 ? byte : CFLEA_NO_INPUT);
    return ISA_GO;
}

static enum isa_stop read_port(struct cflea_cpu *cpu, struct isa_bus *bus, uint8_t port) {
    if (port == CONSOLE_PORT)
        return read_console(cpu, bus, false);
    uint16_t pins;
    if (bus->sense && bus->sense(bus, ISA_PORT, port, &pins))
        bus->write(bus, CFLEA_PORTS, port, (uint8_t)pins);
    cpu->acc = bus->read(bus, CFLEA_PORTS, port);
    return ISA_GO;
}

static void write_port(struct isa_bus *bus, uint8_t port, uint8_t value) {
    if (port == CONSOLE_PORT) {
        bus->print(bus, value);
        return;
    }
    bus->write(bus, CFLEA_PORTS, port, value);
    if (bus->drive)
        bus->drive(bus, ISA_PORT, port, value);
}

static enum isa_stop call_library(struct cflea_cpu *cpu, struct isa_bus *bus, uint8_t function) {
    switch (function) {
    case CFLEA_SET_STACK_LIMIT: cpu->stack_limit = cpu->acc; return ISA_GO;
    case CFLEA_GET_STACK_LIMIT: cpu->acc = cpu->stack_limit; return ISA_GO;
    case CFLEA_WAIT_FOR_INPUT: return read_console(cpu, bus, true);
    case CFLEA_SET_DEPTH: cpu->cpu.depth = cpu->acc; return ISA_GO;
    case CFLEA_GET_DEPTH: cpu->acc = cpu->cpu.depth; return ISA_GO;
    default: return ISA_HOST;
    }
}

// The PC is past the instruction, which began at `start`. A jump's `operand` is its target.
static enum isa_stop execute(struct cflea_cpu *cpu, struct isa_bus *bus, uint16_t start,
                             uint8_t opcode, uint16_t operand) {
    switch (opcode) {
    case CFLEA_LT:
    case CFLEA_LE:
    case CFLEA_GT:
    case CFLEA_GE:
    case CFLEA_ULT:
    case CFLEA_ULE:
    case CFLEA_UGT:
    case CFLEA_UGE: cpu->acc = (cpu->flags & cflea_condition(opcode)) != 0; break;
    case CFLEA_JMP:
    case CFLEA_SJMP: return jump(cpu, start, operand);
    case CFLEA_JZ:
    case CFLEA_SJZ: cpu->cpu.pc = cpu->acc ? cpu->cpu.pc : operand; break;
    case CFLEA_JNZ:
    case CFLEA_SJNZ: cpu->cpu.pc = cpu->acc ? operand : cpu->cpu.pc; break;
    case CFLEA_IJMP: return jump(cpu, start, cpu->acc);
    case CFLEA_SWITCH: return cflea_switch(cpu, bus, CFLEA_QUICK_SWITCH_ENTRIES);
    case CFLEA_CALL: return call(cpu, bus, operand);
    case CFLEA_RET:
        cpu->cpu.pc = cflea_read_word(bus, cpu->sp);
        cpu->cpu.depth--;
        cpu->sp += 2;
        break;
    case CFLEA_ALLOC: return allocate(cpu, (uint8_t)operand);
    case CFLEA_FREE: cpu->sp += operand; break;
    case CFLEA_PUSHA: return push(cpu, bus, cpu->acc);
    case CFLEA_PUSHI: return push(cpu, bus, cpu->index);
    case CFLEA_TAS: cpu->sp = cpu->acc; break;
    case CFLEA_TSA: cpu->acc = cpu->sp; break;
    case CFLEA_CLR: cpu->acc = 0; break;
    case CFLEA_COM: cpu->acc = (uint16_t)~cpu->acc; break;
    case CFLEA_NEG: cpu->acc = (uint16_t)-cpu->acc; break;
    case CFLEA_NOT: cpu->acc = !cpu->acc; break;
    case CFLEA_INC: cpu->acc++; break;
    case CFLEA_DEC: cpu->acc--; break;
    case CFLEA_TAI: cpu->index = cpu->acc; break;
    case CFLEA_TIA: cpu->acc = cpu->index; break;
    case CFLEA_ADAI: cpu->index += cpu->acc; break;
    case CFLEA_ALT: cpu->acc = cpu->alt; break;
    case CFLEA_OUT: write_port(bus, (uint8_t)operand, (uint8_t)cpu->acc); break;
    case CFLEA_IN: return read_port(cpu, bus, (uint8_t)operand);
    case CFLEA_SYS:
        if (!bus->system || !bus->system(bus, &cpu->cpu, (uint8_t)operand))
            return isa_fault(&cpu->cpu, CFLEA_UNKNOWN_SERVICE, operand);
        break;
    case CFLEA_LIB: return call_library(cpu, bus, (uint8_t)operand);
    default: return isa_fault(&cpu->cpu, CFLEA_BAD_OPCODE, opcode);
    }
    return ISA_GO;
}

static enum isa_stop step(struct isa_cpu *common, struct isa_bus *bus) {
    struct cflea_cpu *cpu = (struct cflea_cpu *)common;
    uint16_t start = common->pc;
    uint8_t opcode = bus->fetch(bus, common->code_space, start);
    enum cflea_form form = cflea_forms[cflea_operation(opcode)];
    uint8_t size = cflea_operand_size(form, opcode);

    uint16_t operand = 0;
    if (size == 1)
        operand = bus->fetch(bus, common->code_space, (uint16_t)(start + 1));
    else if (size == 2)
        operand = cflea_fetch_word(bus, common->code_space, (uint16_t)(start + 1));
    common->pc += 1 + size;
    if (form == CFLEA_RELATIVE)
        operand = (uint16_t)(common->pc + (int8_t)operand);

    enum isa_stop stop = cflea_has_mode(opcode) ? execute_with_mode(cpu, bus, opcode, operand)
                                                : execute(cpu, bus, start, opcode, operand);
    if (stop >= ISA_FAULT)
        common->pc = start;
    return stop;
}

enum isa_stop cflea_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    enum isa_stop stop = isa_run_steps(step, cpu, bus, budget);
    if (stop == ISA_HALT)
        ++*budget;
    return stop;
}
