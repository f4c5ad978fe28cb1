// What uvm2 changes: HLT, BIT, and the console, timer and disk.
#include "isa/uvm/core.h"

enum console_status {
    INPUT_WAITING = 0x01,
    INPUT_EMPTY = 0x02,
    CAN_SEND = 0x04,
};

enum timer_control {
    SLEEP_NOW = 0x01,
    ZERO_AFTERWARDS = 0x02,
    MILLISECONDS = 0x04,
};

enum disk_status {
    ONLINE = 0x01,
    OUT_OF_RANGE = 0x04,
    RESET = 0x10,
};

static void seek(struct uvm2_cpu *cpu, uint8_t block, uint16_t position) {
    if (block >= UVM2_BLOCK_COUNT || position >= UVM2_BLOCK_SIZE)
        cpu->disk_failed = true;
    if (cpu->disk_failed)
        return;
    cpu->disk_block = block;
    cpu->disk_position = position;
    cpu->disk_seek_high = (uint8_t)(position >> 8);
}

// Gives the address of the disk's current byte, and moves on to the next.
static uint16_t advance(struct uvm2_cpu *cpu) {
    uint16_t address = (uint16_t)((unsigned)cpu->disk_block * UVM2_BLOCK_SIZE + cpu->disk_position);
    if (cpu->disk_position + 1 < UVM2_BLOCK_SIZE)
        seek(cpu, cpu->disk_block, cpu->disk_position + 1);
    else
        seek(cpu, cpu->disk_block + 1, 0);
    return address;
}

// A byte, or ISA_INPUT_LATER.
static int read_console(struct isa_bus *bus, uint16_t port) {
    int next = bus->peek(bus, 0);
    if (next == ISA_INPUT_LATER)
        return next;
    if (port == UVM2_CONSOLE_STATUS)
        return CAN_SEND | (next >= 0 ? INPUT_WAITING : INPUT_EMPTY);
    if (next < 0)
        return 0;
    bus->consume(bus, 1);
    return next;
}

static int read_port(struct uvm2_cpu *cpu, struct isa_bus *bus, uint16_t port) {
    switch (port) {
    case UVM2_TIMER_CONTROL: return cpu->timer_control & ~SLEEP_NOW;
    case UVM2_TIMER_HIGH: return cpu->timer_high;
    case UVM2_TIMER_LOW: return cpu->timer_low;
    case UVM2_DISK_STATUS: return cpu->disk_failed ? OUT_OF_RANGE : ONLINE;
    case UVM2_DISK_DATA: return cpu->disk_failed ? 0 : bus->read(bus, UVM2_DISK, advance(cpu));
    case UVM2_DISK_BLOCK: return cpu->disk_block;
    case UVM2_DISK_BLOCK_COUNT: return UVM2_BLOCK_COUNT;
    case UVM2_DISK_SIZE_HIGH: return UVM2_BLOCK_SIZE >> 8;
    case UVM2_DISK_SIZE_LOW: return UVM2_BLOCK_SIZE & 0xFF;
    case UVM2_DISK_POSITION_HIGH: return cpu->disk_seek_high;
    case UVM2_DISK_POSITION_LOW: return cpu->disk_position & 0xFF;
    default: return read_console(bus, port);
    }
}

static enum isa_stop control_timer(struct uvm2_cpu *cpu, uint8_t control) {
    cpu->timer_control = control & (ZERO_AFTERWARDS | MILLISECONDS);
    if (!(control & SLEEP_NOW))
        return ISA_GO;
    uint32_t duration = (uint32_t)cpu->timer_high << 8 | cpu->timer_low;
    cpu->base.common.result = control & MILLISECONDS ? 1000 * duration : duration;
    if (control & ZERO_AFTERWARDS)
        cpu->timer_high = cpu->timer_low = 0;
    return ISA_SLEEP;
}

static enum isa_stop write_port(struct uvm2_cpu *cpu, struct isa_bus *bus, uint16_t port,
                                uint8_t value) {
    switch (port) {
    case UVM2_CONSOLE_DATA: bus->print(bus, value); break;
    case UVM2_TIMER_CONTROL: return control_timer(cpu, value);
    case UVM2_TIMER_HIGH: cpu->timer_high = value; break;
    case UVM2_TIMER_LOW: cpu->timer_low = value; break;
    case UVM2_DISK_STATUS:
        if (value & RESET) {
            cpu->disk_failed = false;
            seek(cpu, 0, 0);
        }
        break;
    case UVM2_DISK_DATA:
        if (!cpu->disk_failed)
            bus->write(bus, UVM2_DISK, advance(cpu), value);
        break;
    case UVM2_DISK_BLOCK: seek(cpu, value, cpu->disk_position); break;
    case UVM2_DISK_POSITION_HIGH: cpu->disk_seek_high = value; break;
    case UVM2_DISK_POSITION_LOW:
        seek(cpu, cpu->disk_block, (uint16_t)((unsigned)cpu->disk_seek_high << 8 | value));
        break;
    default: break; // the rest are read-only
    }
    return ISA_GO;
}

static enum isa_stop use_port(struct uvm2_cpu *cpu, struct isa_bus *bus, uint16_t word) {
    uint16_t port = (uint16_t)uvm_data_address(&cpu->base, word);
    if (uvm_opcode_of(word) == UVM_STA)
        return write_port(cpu, bus, port, cpu->base.r[uvm_x(word)]);
    int value = read_port(cpu, bus, port);
    if (value == ISA_INPUT_LATER)
        return ISA_INPUT;
    uvm_put(&cpu->base, uvm_d(word), (uint8_t)value);
    return ISA_GO;
}

static enum isa_stop combine(struct uvm_cpu *cpu, uint16_t word) {
    uint8_t result;
    if (!uvm_combine(uvm_y(word), cpu->r[uvm_d(word)], cpu->r[uvm_x(word)], &result))
        return isa_fault(&cpu->common, UVM2_BAD_BIT_OPERATION, uvm_y(word));
    uvm_put(cpu, uvm_d(word), result);
    return ISA_GO;
}

static enum isa_stop step(struct isa_cpu *common, struct isa_bus *bus) {
    struct uvm_cpu *cpu = (struct uvm_cpu *)common;
    uint16_t word;
    if (uvm_fetch(cpu, bus, &word) != ISA_GO)
        return ISA_FAULT;

    enum isa_stop stop = ISA_HALT;
    switch (uvm_opcode_of(word)) {
    case UVM2_HLT: common->result = (uint32_t)cpu->r[uvm_d(word)] + (uint8_t)word; break;
    case UVM2_BIT: stop = combine(cpu, word); break;
    case UVM_LDA:
    case UVM_STA:
        if (!uvm2_is_port((uint16_t)uvm_data_address(cpu, word)))
            return uvm_execute(cpu, bus, word);
        stop = use_port((struct uvm2_cpu *)cpu, bus, word);
        break;
    default: return uvm_execute(cpu, bus, word);
    }
    if (stop < ISA_FAULT)
        common->pc += UVM_WORD_SIZE;
    return stop;
}

enum isa_stop uvm2_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(step, cpu, bus, budget);
}
