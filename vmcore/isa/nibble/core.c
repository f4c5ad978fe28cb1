#include "isa/nibble/core.h"

#define MAX_SLEEP_MS ((uint32_t)3600000)

// An instruction in progress. The registers are a copy, kept only if it completes, and no
// instruction writes to memory before its last check.
struct step {
    struct isa_cpu *cpu;
    struct isa_bus *bus;
    struct nibble_cpu next;
};

// What an instruction does to the data stack, packed in a byte. Zero marks a reserved opcode.
#define EFFECT(takes, gives) (0x10 | (takes) << 2 | (gives))
#define TAKES(effect) ((effect) >> 2 & 3)
#define GIVES(effect) ((effect)&3)

#define X(name, number, word, takes, gives, help) [number] = EFFECT(takes, gives),
static const ISA_ROM uint8_t opcode_effects[256] = {NIBBLE_IMMEDIATES(X) NIBBLE_OPERATIONS(X)};
static const ISA_ROM uint8_t service_effects[NIBBLE_FIRST_PORT_SERVICE] = {NIBBLE_SERVICES(X)};
#undef X

static uint32_t load(struct step *step, uint16_t address, uint8_t size) {
    uint32_t value = 0;
    while (size-- > 0)
        value = value << 8 | step->bus->read(step->bus, 0, address + size);
    return value;
}

static void store(struct step *step, uint16_t address, uint8_t size, uint32_t value) {
    for (; size > 0; size--, value >>= 8)
        step->bus->write(step->bus, 0, address++, (uint8_t)value);
}

static uint32_t pop(struct step *step) {
    step->next.dp -= NIBBLE_CELL;
    return load(step, step->next.dp, NIBBLE_CELL);
}

static enum isa_stop push(struct step *step, uint32_t value) {
    store(step, step->next.dp, NIBBLE_CELL, value);
    step->next.dp += NIBBLE_CELL;
    return ISA_GO;
}

static void push_return(struct step *step, uint32_t value) {
    store(step, step->next.rp, NIBBLE_CELL, value);
    step->next.rp += NIBBLE_CELL;
}

// Each check records its fault when it gives false.
static bool check(struct step *step, bool holds, enum nibble_fault fault, uint32_t detail) {
    if (!holds)
        isa_fault(step->cpu, fault, detail);
    return holds;
}

static bool check_effect(struct step *step, uint8_t effect) {
    uint16_t used = step->next.dp - NIBBLE_DATA_STACK;
    uint16_t taken = TAKES(effect) * NIBBLE_CELL;
    uint16_t after = step->next.dp - taken + GIVES(effect) * NIBBLE_CELL;
    return check(step, used >= taken, NIBBLE_STACK_UNDERFLOW, 0) &&
           check(step, after <= NIBBLE_RETURN_STACK, NIBBLE_STACK_OVERFLOW, 0);
}

static bool check_return_room(struct step *step, uint8_t cells) {
    return check(step, step->next.rp <= NIBBLE_RETURN_STACK_END - cells * NIBBLE_CELL,
                 NIBBLE_RETURN_OVERFLOW, 0);
}

static bool check_return_holds(struct step *step, uint8_t cells) {
    return check(step, step->next.rp >= NIBBLE_RETURN_STACK + cells * NIBBLE_CELL,
                 NIBBLE_RETURN_UNDERFLOW, 0);
}

static bool check_address(struct step *step, uint32_t address, uint8_t size) {
    return check(step, address <= NIBBLE_MEMORY_SIZE - size, NIBBLE_BAD_ADDRESS, address);
}

static bool is_loop_end(uint8_t byte) {
    return byte == NIBBLE_WHILE || byte == NIBBLE_UNTIL || byte == NIBBLE_AGAIN;
}

// How `byte` changes the nesting on the way from `start` to its partner.
static int nesting(uint8_t start, uint8_t byte) {
    if (is_loop_end(start))
        return is_loop_end(byte) - (byte == NIBBLE_DO);
    if (start == NIBBLE_FOR)
        return (byte == NIBBLE_FOR) - (byte == NIBBLE_NEXT);
    return (byte == NIBBLE_IF) - (byte == NIBBLE_ENDIF);
}

bool nibble_match(struct isa_bus *bus, uint16_t address, uint16_t *target) {
    uint8_t start = bus->fetch(bus, 0, address);
    bool backwards = is_loop_end(start);
    uint16_t edge = backwards ? 0 : UINT16_MAX;
    int depth = 1;
    for (uint16_t distance = 0; distance < NIBBLE_MAX_BLOCK && address != edge; distance++) {
        address += backwards ? -1 : 1;
        uint8_t byte = bus->fetch(bus, 0, address);
        depth += nesting(start, byte);
        if (depth == 0 || (depth == 1 && start == NIBBLE_IF && byte == NIBBLE_ELSE)) {
            *target = address + 1;
            return true;
        }
    }
    return false;
}

static enum isa_stop go_to_partner(struct step *step) {
    if (nibble_match(step->bus, step->cpu->pc, &step->next.common.pc))
        return ISA_GO;
    return isa_fault(step->cpu, NIBBLE_UNMATCHED, 0);
}

static enum isa_stop jump(struct step *step, uint32_t address) {
    if (!check_address(step, address, 1))
        return ISA_FAULT;
    step->next.common.pc = (uint16_t)address;
    return ISA_GO;
}

static enum isa_stop call(struct step *step, uint32_t address) {
    if (!check_address(step, address, 1) || !check_return_room(step, 2))
        return ISA_FAULT;
    push_return(step, step->next.common.pc);
    push_return(step, step->next.lp);
    step->next.lp = step->next.rp;
    step->next.common.pc = (uint16_t)address;
    step->next.common.depth++;
    return ISA_GO;
}

static enum isa_stop halt(struct step *step, uint32_t code) {
    step->next.common.pc = step->cpu->pc;
    step->next.common.result = code;
    return ISA_HALT;
}

static enum isa_stop leave(struct step *step) {
    if (step->next.lp < NIBBLE_RETURN_STACK + NIBBLE_LINK_SIZE)
        return halt(step, 0);
    uint16_t link = step->next.lp - NIBBLE_LINK_SIZE;
    uint32_t pc = load(step, link, NIBBLE_CELL);
    uint32_t lp = load(step, link + NIBBLE_CELL, NIBBLE_CELL);
    if (pc > UINT16_MAX || lp < NIBBLE_RETURN_STACK || lp > link)
        return isa_fault(step->cpu, NIBBLE_BAD_FRAME, link);
    step->next.rp = link;
    step->next.lp = (uint16_t)lp;
    step->next.common.pc = (uint16_t)pc;
    step->next.common.depth--;
    return ISA_GO;
}

static enum isa_stop start_count(struct step *step, uint32_t count) {
    if (count == 0 || count & NIBBLE_SIGN)
        return go_to_partner(step);
    if (!check_return_room(step, 2))
        return ISA_FAULT;
    push_return(step, step->next.common.pc);
    push_return(step, count);
    return ISA_GO;
}

static enum isa_stop count_down(struct step *step) {
    if (!check_return_holds(step, 2))
        return ISA_FAULT;
    uint16_t counter = step->next.rp - NIBBLE_CELL;
    uint32_t count = load(step, counter, NIBBLE_CELL);
    if (count <= 1) {
        step->next.rp -= 2 * NIBBLE_CELL;
        return ISA_GO;
    }
    enum isa_stop stop = jump(step, load(step, counter - NIBBLE_CELL, NIBBLE_CELL));
    if (stop == ISA_GO)
        store(step, counter, NIBBLE_CELL, count - 1);
    return stop;
}

static enum isa_stop print_number(struct isa_bus *bus, uint32_t value, uint8_t base) {
    uint32_t weight = 1;
    while (value / weight >= base)
        weight *= base;
    for (; weight > 0; weight /= base) {
        uint8_t digit = (uint8_t)(value / weight % base);
        bus->print(bus, digit < 10 ? '0' + digit : 'A' + digit - 10);
    }
    bus->print(bus, ' ');
    return ISA_GO;
}

static enum isa_stop read_key(struct step *step, bool only_ask) {
    int byte = step->bus->peek(step->bus, 0);
    if (byte == ISA_INPUT_LATER || (byte == ISA_INPUT_EMPTY && !only_ask))
        return ISA_INPUT;
    if (only_ask)
        return push(step, byte == ISA_INPUT_EMPTY ? 0 : UINT32_MAX);
    if (byte == ISA_INPUT_END)
        return push(step, UINT32_MAX);
    step->bus->consume(step->bus, 1);
    return push(step, (uint32_t)byte);
}

static enum isa_stop call_system(struct step *step, uint32_t number) {
    struct isa_bus *bus = step->bus;
    if (number >= NIBBLE_FIRST_PORT_SERVICE && number <= UINT8_MAX && bus->system &&
        bus->system(bus, &step->next.common, (uint8_t)number))
        return ISA_GO;
    uint8_t effect = number < NIBBLE_FIRST_PORT_SERVICE ? service_effects[number] : 0;
    if (!check(step, effect, NIBBLE_UNKNOWN_SERVICE, number) || !check_effect(step, effect))
        return ISA_FAULT;

    uint32_t value = TAKES(effect) ? pop(step) : 0;
    switch ((uint8_t)number) {
    case NIBBLE_SYS_HALT: return halt(step, value);
    case NIBBLE_SYS_EMIT: bus->print(bus, (uint8_t)value); return ISA_GO;
    case NIBBLE_SYS_KEY: return read_key(step, false);
    case NIBBLE_SYS_KEY_READY: return read_key(step, true);
    case NIBBLE_SYS_PRINT:
        if (value & NIBBLE_SIGN) {
            bus->print(bus, '-');
            value = 0 - value;
        }
        return print_number(bus, value, 10);
    case NIBBLE_SYS_PRINT_UNSIGNED: return print_number(bus, value, 10);
    case NIBBLE_SYS_PRINT_HEX: return print_number(bus, value, 16);
    case NIBBLE_SYS_SLEEP:
        if (value & NIBBLE_SIGN)
            value = 0;
        step->next.common.result = (value < MAX_SLEEP_MS ? value : MAX_SLEEP_MS) * 1000;
        return ISA_SLEEP;
    default: return ISA_HOST; // printing a float takes more flash than it is worth
    }
}

static enum isa_stop reserve_locals(struct step *step, uint8_t count) {
    if (!check_return_room(step, count))
        return ISA_FAULT;
    while (count-- > 0)
        push_return(step, 0);
    return ISA_GO;
}

static enum isa_stop access_local(struct step *step, uint8_t opcode, uint8_t index, uint32_t a) {
    uint32_t address = (uint32_t)step->next.lp + index * NIBBLE_CELL;
    if (address + NIBBLE_CELL > step->next.rp)
        return isa_fault(step->cpu, NIBBLE_BAD_LOCAL, index);
    if (opcode == NIBBLE_LDL)
        return push(step, load(step, (uint16_t)address, NIBBLE_CELL));
    store(step, (uint16_t)address, NIBBLE_CELL, a);
    return ISA_GO;
}

static enum isa_stop execute_immediate(struct step *step, uint8_t opcode, uint8_t n, uint32_t a) {
    uint32_t extended = a << 4 | n;
    uint32_t address = step->next.load_address + extended;
    switch (opcode) {
    case NIBBLE_LDC: return push(step, n);
    case NIBBLE_LDN: return push(step, (uint32_t)n - 16);
    case NIBBLE_LDE: return push(step, extended);
    case NIBBLE_LSL_BY: return push(step, a << (n + 1));
    case NIBBLE_DIM: return reserve_locals(step, n + 1);
    case NIBBLE_SYS: return call_system(step, extended);
    case NIBBLE_LEA: return push(step, address);
    case NIBBLE_JUMP_TO: return jump(step, address);
    case NIBBLE_CALL_TO: return call(step, address);
    default: return access_local(step, opcode, n, a);
    }
}

static enum isa_stop load_memory(struct step *step, uint32_t address, uint8_t size) {
    if (!check_address(step, address, size))
        return ISA_FAULT;
    return push(step, load(step, (uint16_t)address, size));
}

static enum isa_stop store_memory(struct step *step, uint32_t address, uint8_t size, uint32_t a) {
    if (!check_address(step, address, size))
        return ISA_FAULT;
    store(step, (uint16_t)address, size, a);
    return ISA_GO;
}

static enum isa_stop push_two(struct step *step, uint32_t lower, uint32_t upper) {
    push(step, lower);
    return push(step, upper);
}

// The cells that the operation takes are `a`, `b` and `c`, from the lowest.
static enum isa_stop execute(struct step *step, uint8_t opcode, uint32_t a, uint32_t b,
                             uint32_t c) {
    switch (opcode) {
#define X(name, result) \
    case NIBBLE_##name: return push(step, result);
        NIBBLE_UNARY(X)
        NIBBLE_FLOAT_BINARY(X)
        NIBBLE_BINARY(X)
#undef X
    case NIBBLE_DIV:
    case NIBBLE_SDIV:
        if (b == 0)
            return isa_fault(step->cpu, NIBBLE_DIVISION_BY_ZERO, 0);
        return push(step, opcode == NIBBLE_DIV ? a / b : nibble_divide_signed(a, b));

    case NIBBLE_DUP: return push_two(step, a, a);
    case NIBBLE_SWAP: return push_two(step, b, a);
    case NIBBLE_OVER: push(step, a); return push_two(step, b, a);
    case NIBBLE_ROT: push(step, b); return push_two(step, c, a);
    case NIBBLE_UNROT: push(step, c); return push_two(step, a, b);

    case NIBBLE_TO_R:
        if (!check_return_room(step, 1))
            return ISA_FAULT;
        push_return(step, a);
        return ISA_GO;
    case NIBBLE_FROM_R:
    case NIBBLE_COPY_R:
        if (!check_return_holds(step, 1))
            return ISA_FAULT;
        push(step, load(step, step->next.rp - NIBBLE_CELL, NIBBLE_CELL));
        if (opcode == NIBBLE_FROM_R)
            step->next.rp -= NIBBLE_CELL;
        return ISA_GO;
    case NIBBLE_RP: return push(step, step->next.rp);
    case NIBBLE_TO_RP:
        if (a < NIBBLE_RETURN_STACK || a > NIBBLE_RETURN_STACK_END)
            return isa_fault(step->cpu, NIBBLE_BAD_RETURN_POINTER, a);
        step->next.rp = (uint16_t)a;
        return ISA_GO;

    case NIBBLE_LD32: return load_memory(step, a, 4);
    case NIBBLE_LD16: return load_memory(step, a, 2);
    case NIBBLE_LD8: return load_memory(step, a, 1);
    case NIBBLE_ST32: return store_memory(step, b, 4, a);
    case NIBBLE_ST16: return store_memory(step, b, 2, a);
    case NIBBLE_ST8: return store_memory(step, b, 1, a);

    case NIBBLE_FOR: return start_count(step, a);
    case NIBBLE_NEXT: return count_down(step);
    case NIBBLE_WHILE: return a ? go_to_partner(step) : ISA_GO;
    case NIBBLE_UNTIL:
    case NIBBLE_IF: return a ? ISA_GO : go_to_partner(step);
    case NIBBLE_AGAIN:
    case NIBBLE_ELSE: return go_to_partner(step);
    case NIBBLE_JUMP: return jump(step, a);
    case NIBBLE_CALL: return call(step, a);
    case NIBBLE_RETURN: return leave(step);
    default: return ISA_GO; // DROP, NOP, DO and ENDIF have no more to do
    }
}

static enum isa_stop run_one(struct isa_cpu *cpu, struct isa_bus *bus) {
    struct step step;
    step.cpu = cpu;
    step.bus = bus;
    step.next = *(struct nibble_cpu *)cpu;

    uint8_t byte = bus->fetch(bus, 0, step.next.common.pc++);
    uint8_t opcode = nibble_opcode_of(byte);
    uint8_t effect = opcode_effects[opcode];
    if (!check(&step, effect, NIBBLE_RESERVED_OPCODE, byte) || !check_effect(&step, effect))
        return ISA_FAULT;

    uint32_t c = TAKES(effect) > 2 ? pop(&step) : 0;
    uint32_t b = TAKES(effect) > 1 ? pop(&step) : 0;
    uint32_t a = TAKES(effect) > 0 ? pop(&step) : 0;
    enum isa_stop stop = opcode < NIBBLE_FADD
                             ? execute_immediate(&step, opcode, byte & NIBBLE_OPERAND_MASK, a)
                             : execute(&step, opcode, a, b, c);
    if (stop < ISA_FAULT)
        *(struct nibble_cpu *)cpu = step.next;
    return stop;
}

enum isa_stop nibble_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(run_one, cpu, bus, budget);
}
