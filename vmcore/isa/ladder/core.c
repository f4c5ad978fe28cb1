#include "isa/ladder/core.h"

#define X(name, number, mnemonic, operand, help) [number] = LADDER_##operand,
static const ISA_ROM uint8_t operand_kinds[256] = {LADDER_OPCODES(X)};
#undef X

static bool operand_is_valid(const struct ladder_instruction *in) {
    switch (in->kind) {
    case LADDER_UNUSED: return in->operand == 0;
    case LADDER_FLAGS: return in->operand <= UINT8_MAX;
    case LADDER_BIT:
        return in->mode != LADDER_SPECIAL || in->operand / 8 < LADDER_SPECIAL_ADDRESS(sp);
    case LADDER_SOURCE:
    case LADDER_DESTINATION: break;
    default: return in->kind != 0;
    }
    switch (in->mode) {
    case LADDER_INTERNAL: return in->operand <= (uint16_t)(LADDER_RAM_SIZE - in->size);
    case LADDER_EXTERNAL: return in->size == 1 || in->operand < UINT16_MAX;
    case LADDER_SPECIAL: return in->operand <= LADDER_SPECIAL_ADDRESS(sp) - in->size;
    default:
        if (in->kind == LADDER_DESTINATION)
            return in->operand == 0;
        return in->size == 2 || in->operand <= UINT8_MAX;
    }
}

bool ladder_split(uint8_t byte, uint16_t operand, struct ladder_instruction *instruction) {
    uint8_t variant = 0;
    if (byte >= LADDER_SET_BIT)
        variant =
            byte & (byte >= LADDER_CLEAR ? LADDER_NARROW | LADDER_MODE_MASK : LADDER_MODE_MASK);
    instruction->opcode = byte - variant;
    instruction->kind = operand_kinds[instruction->opcode];
    instruction->mode = variant & LADDER_MODE_MASK;
    instruction->size = variant & LADDER_NARROW ? 1 : 2;
    instruction->operand = operand;
    return operand_is_valid(instruction);
}

uint16_t ladder_read(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t size) {
    uint16_t value = bus->read(bus, space, address);
    if (size == 2)
        value |= (uint16_t)bus->read(bus, space, address + 1) << 8;
    return value;
}

void ladder_write(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t size,
                  uint16_t value) {
    bus->write(bus, space, address, (uint8_t)value);
    if (size == 2)
        bus->write(bus, space, address + 1, (uint8_t)(value >> 8));
}

static int8_t timer_ticks(struct ladder_cpu *cpu, struct isa_bus *bus) {
    uint16_t ticks;
    if (bus->sense && bus->sense(bus, ISA_TICKS, 0, &ticks))
        cpu->ticks = (int8_t)(ticks < INT8_MAX ? ticks : INT8_MAX);
    return cpu->ticks;
}

static uint8_t *special(struct ladder_cpu *cpu, uint16_t address) {
    return (uint8_t *)cpu + offsetof(struct ladder_cpu, cycle_us) + address;
}

static uint8_t read_byte(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t mode,
                         uint16_t address) {
    if (mode != LADDER_SPECIAL)
        return bus->read(bus, ladder_space_of(mode), address);
    if (address == LADDER_SPECIAL_ADDRESS(ticks))
        return (uint8_t)timer_ticks(cpu, bus);
    return *special(cpu, address);
}

static void write_byte(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t mode, uint16_t address,
                       uint8_t value) {
    if (mode == LADDER_SPECIAL)
        *special(cpu, address) = value;
    else
        bus->write(bus, ladder_space_of(mode), address, value);
}

static void put_bit(struct ladder_cpu *cpu, struct isa_bus *bus,
                    const struct ladder_instruction *in, bool on) {
    uint8_t mask = (uint8_t)(1 << in->operand % 8);
    uint8_t byte = read_byte(cpu, bus, in->mode, in->operand / 8);
    write_byte(cpu, bus, in->mode, in->operand / 8, on ? byte | mask : byte & ~mask);

    uint16_t pin = in->operand - LADDER_OUTPUTS * 8;
    if (in->mode == LADDER_IO && pin < LADDER_PINS && bus->drive)
        bus->drive(bus, ISA_PIN, pin, on);
}

static bool get_bit(struct ladder_cpu *cpu, struct isa_bus *bus,
                    const struct ladder_instruction *in) {
    uint16_t pin = in->operand - LADDER_INPUTS * 8;
    uint16_t level;
    if (in->mode == LADDER_IO && pin < LADDER_PINS && bus->sense &&
        bus->sense(bus, ISA_PIN, pin, &level))
        put_bit(cpu, bus, in, level != 0);
    return read_byte(cpu, bus, in->mode, in->operand / 8) >> in->operand % 8 & 1;
}

static int16_t narrowed(int32_t value, uint8_t size) {
    if (size == 2)
        return (int16_t)value;
    return (int16_t)(((value & UINT8_MAX) ^ 0x80) - 0x80);
}

static int16_t get_value(struct ladder_cpu *cpu, struct isa_bus *bus,
                         const struct ladder_instruction *in) {
    if (in->mode == LADDER_LITERAL)
        return narrowed(in->kind == LADDER_SOURCE ? (int32_t)in->operand : cpu->r, in->size);
    uint16_t value = read_byte(cpu, bus, in->mode, in->operand);
    if (in->size == 2)
        value |= (uint16_t)read_byte(cpu, bus, in->mode, in->operand + 1) << 8;
    return narrowed(value, in->size);
}

static void put_value(struct ladder_cpu *cpu, struct isa_bus *bus,
                      const struct ladder_instruction *in, int16_t value) {
    if (in->mode == LADDER_NOWHERE)
        return;
    write_byte(cpu, bus, in->mode, in->operand, (uint8_t)value);
    if (in->size == 2)
        write_byte(cpu, bus, in->mode, in->operand + 1, (uint8_t)((uint16_t)value >> 8));
}

// For instructions that change their destination in place: with none, they work on R.
static void update_value(struct ladder_cpu *cpu, struct isa_bus *bus,
                         const struct ladder_instruction *in, int16_t value) {
    if (in->mode == LADDER_NOWHERE)
        cpu->r = value;
    put_value(cpu, bus, in, value);
}

// N is the sign of the exact result, so that after vmSub it means A < B even on overflow.
static void set_result_flags(struct ladder_cpu *cpu, int32_t exact, int16_t kept) {
    ladder_set_flag(cpu, LADDER_FLAG_Z, kept == 0);
    ladder_set_flag(cpu, LADDER_FLAG_N, exact < 0);
    ladder_set_flag(cpu, LADDER_FLAG_V, exact != kept);
}

static enum isa_stop calculate(struct ladder_cpu *cpu, struct isa_bus *bus,
                               const struct ladder_instruction *in) {
    int32_t exact = cpu->a;
    switch (in->opcode) {
    case LADDER_ADD:
        exact += cpu->b;
        ladder_set_flag(cpu, LADDER_FLAG_C, (uint16_t)exact < (uint16_t)cpu->a);
        break;
    case LADDER_SUB:
        exact -= cpu->b;
        ladder_set_flag(cpu, LADDER_FLAG_C, (uint16_t)cpu->a < (uint16_t)cpu->b);
        break;
    case LADDER_MUL: exact *= cpu->b; break;
    default:
        if (cpu->b == 0)
            return isa_fault(&cpu->common, LADDER_DIVISION_BY_ZERO, 0);
        exact /= cpu->b;
    }
    cpu->r = (int16_t)exact;
    set_result_flags(cpu, exact, narrowed(exact, in->size));
    put_value(cpu, bus, in, cpu->r);
    return ISA_GO;
}

static void count(struct ladder_cpu *cpu, struct isa_bus *bus, const struct ladder_instruction *in,
                  int amount) {
    int16_t max = in->size == 1 ? INT8_MAX : INT16_MAX;
    int16_t min = in->opcode == LADDER_DEC_TIMER ? 0 : -max - 1;
    int32_t exact = (int32_t)get_value(cpu, bus, in) + amount;
    int16_t kept = (int16_t)(exact > max ? max : exact < min ? min : exact);
    set_result_flags(cpu, exact, kept);
    update_value(cpu, bus, in, kept);
}

static int16_t table_entry(struct ladder_cpu *cpu, struct isa_bus *bus, int16_t index) {
    uint16_t address = (uint16_t)(cpu->table + 2U * (uint16_t)index);
    return (int16_t)ladder_read(bus, LADDER_CODE_SPACE, address, 2);
}

static enum isa_stop execute_source(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t opcode,
                                    int16_t value) {
    switch (opcode) {
    case LADDER_LOAD_A: cpu->a = value; break;
    case LADDER_LOAD_B: cpu->b = value; break;
    case LADDER_LOAD_R: cpu->r = value; break;
    case LADDER_INDEX_A: cpu->a = table_entry(cpu, bus, value); break;
    case LADDER_INDEX_B: cpu->b = table_entry(cpu, bus, value); break;
    case LADDER_PUSH:
        if (cpu->sp == LADDER_STACK_WORDS)
            return isa_fault(&cpu->common, LADDER_STACK_OVERFLOW, LADDER_STACK_WORDS);
        ladder_write(bus, LADDER_RAM_SPACE, LADDER_STACK + 2 * cpu->sp++, 2, (uint16_t)value);
        break;
    default: return ladder_use_device(cpu, bus, opcode, &value);
    }
    return ISA_GO;
}

static enum isa_stop execute_destination(struct ladder_cpu *cpu, struct isa_bus *bus,
                                         const struct ladder_instruction *in) {
    int16_t value = 0;
    switch (in->opcode) {
    case LADDER_CLEAR: update_value(cpu, bus, in, 0); break;
    case LADDER_STORE_R:
        ladder_set_flag(cpu, LADDER_FLAG_V, narrowed(cpu->r, in->size) != cpu->r);
        put_value(cpu, bus, in, cpu->r);
        break;
    case LADDER_INC: count(cpu, bus, in, 1); break;
    case LADDER_DEC: count(cpu, bus, in, -1); break;
    case LADDER_INC_TIMER: count(cpu, bus, in, timer_ticks(cpu, bus)); break;
    case LADDER_DEC_TIMER: count(cpu, bus, in, -timer_ticks(cpu, bus)); break;
    case LADDER_POP:
        if (cpu->sp == 0)
            return isa_fault(&cpu->common, LADDER_STACK_UNDERFLOW, 0);
        value = (int16_t)ladder_read(bus, LADDER_RAM_SPACE, LADDER_STACK + 2 * --cpu->sp, 2);
        put_value(cpu, bus, in, value);
        break;
    case LADDER_RX_UART:
    case LADDER_READ_SPI:
        if (ladder_use_device(cpu, bus, in->opcode, &value) == ISA_INPUT)
            return ISA_INPUT;
        if (in->opcode == LADDER_READ_SPI || cpu->status & LADDER_FLAG_BIT)
            put_value(cpu, bus, in, value);
        break;
    default: return calculate(cpu, bus, in);
    }
    return ISA_GO;
}

// The PC has already moved to the next instruction.
static enum isa_stop execute(struct ladder_cpu *cpu, struct isa_bus *bus,
                             const struct ladder_instruction *in) {
    if (in->kind == LADDER_SOURCE)
        return execute_source(cpu, bus, in->opcode, get_value(cpu, bus, in));
    if (in->kind == LADDER_DESTINATION)
        return execute_destination(cpu, bus, in);

    bool skip = false;
    switch (in->opcode) {
    case LADDER_END:
    case LADDER_GOTO:
        cpu->common.pc = in->operand;
        if (in->opcode == LADDER_GOTO && in->operand != 0)
            break;
        cpu->common.result = cpu->cycle_us;
        return ISA_SCAN;
    case LADDER_CALL: return ladder_call(cpu, bus, in->operand);
    case LADDER_HALT: cpu->common.result = in->operand; return ISA_HALT;
    case LADDER_SELECT_TABLE: cpu->table = in->operand; break;
    case LADDER_TEST_R:
        ladder_set_flag(cpu, LADDER_FLAG_Z, cpu->r == 0);
        ladder_set_flag(cpu, LADDER_FLAG_N, cpu->r < 0);
        break;
    case LADDER_SKIP_IF_FLAG_SET: skip = (cpu->status & in->operand) != 0; break;
    case LADDER_SKIP_IF_FLAG_CLEAR: skip = (cpu->status & in->operand) != in->operand; break;
    case LADDER_SET_FLAGS: ladder_set_flag(cpu, (uint8_t)in->operand, true); break;
    case LADDER_CLEAR_FLAGS: ladder_set_flag(cpu, (uint8_t)in->operand, false); break;
    case LADDER_SET_BIT: put_bit(cpu, bus, in, true); break;
    case LADDER_CLEAR_BIT: put_bit(cpu, bus, in, false); break;
    case LADDER_GET_BIT: ladder_set_flag(cpu, LADDER_FLAG_BIT, get_bit(cpu, bus, in)); break;
    case LADDER_PUT_BIT: put_bit(cpu, bus, in, cpu->status & LADDER_FLAG_BIT); break;
    default: skip = get_bit(cpu, bus, in) == (in->opcode == LADDER_SKIP_IF_BIT_SET);
    }
    if (skip)
        cpu->common.pc += LADDER_INSTRUCTION_SIZE;
    return ISA_GO;
}

static enum isa_stop run_one(struct isa_cpu *cpu, struct isa_bus *bus) {
    uint16_t pc = cpu->pc;
    uint8_t byte = bus->fetch(bus, LADDER_CODE_SPACE, pc);
    uint16_t operand = bus->fetch(bus, LADDER_CODE_SPACE, pc + 1);
    operand |= (uint16_t)bus->fetch(bus, LADDER_CODE_SPACE, pc + 2) << 8;

    struct ladder_instruction instruction;
    if (!ladder_split(byte, operand, &instruction))
        return instruction.kind ? isa_fault(cpu, LADDER_INVALID_OPERAND, operand)
                                : isa_fault(cpu, LADDER_INVALID_OPCODE, byte);
    cpu->pc += LADDER_INSTRUCTION_SIZE;
    enum isa_stop stop = execute((struct ladder_cpu *)cpu, bus, &instruction);
    if (stop >= ISA_FAULT || stop == ISA_HALT)
        cpu->pc = pc;
    return stop;
}

enum isa_stop ladder_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(run_one, cpu, bus, budget);
}
