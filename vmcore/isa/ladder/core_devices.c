#include "isa/ladder/core.h"

enum {
    FULL_DUTY = 100,
    WORD_BITS = 16,
    MAX_PADDING = 16,
};

// The value of a latch, which the hardware behind it, if any, refreshes first.
static int16_t sample(struct isa_bus *bus, enum isa_device device, uint16_t channel, uint16_t latch,
                      uint8_t size) {
    uint16_t value;
    bool wired = device != ISA_ADC || channel < LADDER_ADC_PINS;
    if (wired && bus->sense && bus->sense(bus, device, channel, &value))
        ladder_write(bus, LADDER_IO_SPACE, latch, size, value);
    return (int16_t)ladder_read(bus, LADDER_IO_SPACE, latch, size);
}

static void send(struct isa_bus *bus, enum isa_device device, uint16_t channel, uint16_t latch,
                 uint8_t size, uint16_t value) {
    ladder_write(bus, LADDER_IO_SPACE, latch, size, value);
    bool wired = (device != ISA_PWM && device != ISA_PWM_FREQUENCY) || channel < LADDER_PINS;
    if (wired && bus->drive)
        bus->drive(bus, device, channel, size == 1 ? value & UINT8_MAX : value);
}

static int16_t clamp(int16_t value, int16_t max) {
    return (int16_t)(value < 0 ? 0 : value > max ? max : value);
}

static enum isa_stop use_channel(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t opcode,
                                 uint16_t channel) {
    if (channel >= LADDER_CHANNELS)
        return isa_fault(&cpu->common, LADDER_BAD_CHANNEL, channel);
    if (opcode == LADDER_ADC) {
        int16_t level = sample(bus, ISA_ADC, channel, LADDER_ADC_VALUES + 2 * channel, 2);
        cpu->r = clamp(level, LADDER_ADC_MAX);
    } else {
        send(bus, ISA_PWM_FREQUENCY, channel, LADDER_PWM_FREQUENCIES + 2 * channel, 2,
             (uint16_t)cpu->a);
        send(bus, ISA_PWM, channel, LADDER_PWM_DUTIES + channel, 1,
             (uint16_t)clamp(cpu->r, FULL_DUTY));
    }
    return ISA_GO;
}

static enum isa_stop transfer(struct ladder_cpu *cpu, struct isa_bus *bus, enum isa_device device,
                              uint16_t address, bool writes) {
    if (device == ISA_EEPROM && address >= LADDER_EEPROM_SIZE)
        return isa_fault(&cpu->common, LADDER_BAD_EEPROM_ADDRESS, address);
    if (address > UINT16_MAX - LADDER_I2C_REGISTERS)
        return isa_fault(&cpu->common, LADDER_BAD_I2C_ADDRESS, address >> 8);
    uint16_t latch = address + (device == ISA_EEPROM ? LADDER_EEPROM : LADDER_I2C_REGISTERS);
    if (writes)
        send(bus, device, address, latch, 1, (uint16_t)cpu->r);
    else
        cpu->r = sample(bus, device, address, latch, 1);
    return ISA_GO;
}

static enum isa_stop receive(struct ladder_cpu *cpu, struct isa_bus *bus, int16_t *value) {
    int byte = bus->peek(bus, 0);
    if (byte == ISA_INPUT_LATER)
        return ISA_INPUT;
    ladder_set_flag(cpu, LADDER_FLAG_BIT, byte >= 0);
    if (byte >= 0) {
        bus->consume(bus, 1);
        *value = (int16_t)byte;
    }
    return ISA_GO;
}

enum isa_stop ladder_use_device(struct ladder_cpu *cpu, struct isa_bus *bus, uint8_t opcode,
                                int16_t *value) {
    uint16_t source = (uint16_t)*value;
    switch (opcode) {
    case LADDER_TX_UART: bus->print(bus, (uint8_t)source); return ISA_GO;
    case LADDER_RX_UART: return receive(cpu, bus, value);
    case LADDER_WRITE_SPI: send(bus, ISA_SPI, 0, LADDER_SPI_OUT, 1, source); return ISA_GO;
    case LADDER_READ_SPI: *value = sample(bus, ISA_SPI, 0, LADDER_SPI_IN, 1); return ISA_GO;
    case LADDER_WRITE_I2C: return transfer(cpu, bus, ISA_I2C, source, true);
    case LADDER_READ_I2C: return transfer(cpu, bus, ISA_I2C, source, false);
    case LADDER_WRITE_EEPROM: return transfer(cpu, bus, ISA_EEPROM, source, true);
    case LADDER_READ_EEPROM: return transfer(cpu, bus, ISA_EEPROM, source, false);
    default: return use_channel(cpu, bus, opcode, source);
    }
}

static uint16_t magnitude(int16_t value) {
    return (uint16_t)(value < 0 ? 0U - (uint16_t)value : (uint16_t)value);
}

// A negative width keeps a column for the sign, as `\-3` does in LDmicro's formatted strings.
static void send_number(struct isa_bus *bus, int16_t number, int16_t width) {
    if (number < 0 || width < 0)
        bus->print(bus, number < 0 ? '-' : ' ');
    uint16_t value = magnitude(number);
    uint16_t weight = 1;
    uint16_t digits = 1;
    for (; value / weight >= 10; digits++)
        weight *= 10;
    for (; digits < magnitude(width) && digits < MAX_PADDING; digits++)
        bus->print(bus, ' ');
    for (; weight > 0; weight /= 10)
        bus->print(bus, (uint8_t)('0' + value / weight % 10));
}

static uint16_t shift_zeros(uint16_t value, uint16_t count) {
    return count < WORD_BITS ? value >> count : 0;
}

static uint16_t rotate_left(uint16_t value, uint16_t count) {
    count %= WORD_BITS;
    return (uint16_t)(value << count) | shift_zeros(value, WORD_BITS - count);
}

enum isa_stop ladder_call(struct ladder_cpu *cpu, struct isa_bus *bus, uint16_t routine) {
    uint16_t a = (uint16_t)cpu->a;
    uint16_t b = (uint16_t)cpu->b;
    uint16_t sign = cpu->a < 0 ? UINT16_MAX : 0;
    switch (routine) {
    case LADDER_CALL_MOD:
        if (b == 0)
            return isa_fault(&cpu->common, LADDER_DIVISION_BY_ZERO, 0);
        cpu->r = (int16_t)((int32_t)cpu->a % cpu->b);
        break;
    case LADDER_CALL_AND: cpu->r = (int16_t)(a & b); break;
    case LADDER_CALL_OR: cpu->r = (int16_t)(a | b); break;
    case LADDER_CALL_XOR: cpu->r = (int16_t)(a ^ b); break;
    case LADDER_CALL_SHIFT_LEFT: cpu->r = (int16_t)(b < WORD_BITS ? a << b : 0); break;
    case LADDER_CALL_SHIFT_RIGHT: cpu->r = (int16_t)(shift_zeros(a ^ sign, b) ^ sign); break;
    case LADDER_CALL_SHIFT_ZEROS: cpu->r = (int16_t)shift_zeros(a, b); break;
    case LADDER_CALL_ROTATE_LEFT: cpu->r = (int16_t)rotate_left(a, b); break;
    case LADDER_CALL_ROTATE_RIGHT: cpu->r = (int16_t)rotate_left(a, (uint16_t)(0U - b)); break;
    case LADDER_CALL_SEND_NUMBER: send_number(bus, cpu->a, cpu->b); break;
    default:
        if (routine > UINT8_MAX || !bus->system ||
            !bus->system(bus, &cpu->common, (uint8_t)routine))
            return isa_fault(&cpu->common, LADDER_UNKNOWN_ROUTINE, routine);
    }
    return ISA_GO;
}
