#include "devices.h"

#include <avr/eeprom.h>
#include <avr/io.h>
#include <util/twi.h>

enum {
    // Guests' ports 1 to 3 are B, C and D. Four ports further on are their input masks.
    PORT_COUNT = 3,
    FIRST_PORT = 1,
    FIRST_MASK = 5,

    // Arduino's numbers. Pins 0 and 1 carry the link.
    FIRST_PIN = 2,
    FIRST_PIN_OF_B = 8,
    FIRST_PIN_OF_C = 14,
    PIN_COUNT = 20,

    ADC_COUNT = 8,
    FULL_DUTY = 100,
    USUAL_PWM_HZ = 1000,
    I2C_PATIENCE_US = 10000,
};

#define I2C_HZ 100000UL

// The registers of ports B, C and D follow each other like this.
struct gpio {
    volatile uint8_t in;
    volatile uint8_t direction;
    volatile uint8_t out;
};

enum {
    B,
    C,
    D,
};

#define GPIO ((struct gpio *)&PINB)

static const ISA_ROM uint8_t free_pins[PORT_COUNT] = {0x3F, 0x3F, 0xFC};
static uint8_t input_masks[PORT_COUNT];
static uint8_t unwired_bits[PORT_COUNT]; // a port has six pins, and keeps the rest as a latch does
static uint8_t spi_answer;

static void drive_pins(uint8_t port, uint8_t mask, uint8_t levels) {
    struct gpio *gpio = &GPIO[port];
    gpio->out = (gpio->out & ~mask) | (levels & mask);
    gpio->direction |= mask;
}

static void drive_port(uint16_t number, uint8_t value) {
    if (number >= FIRST_PORT && number < FIRST_PORT + PORT_COUNT) {
        uint8_t port = number - FIRST_PORT;
        drive_pins(port, free_pins[port] & ~input_masks[port], value);
        unwired_bits[port] = value & ~free_pins[port];
    } else if (number >= FIRST_MASK && number < FIRST_MASK + PORT_COUNT) {
        uint8_t port = number - FIRST_MASK;
        input_masks[port] = value & free_pins[port];
        GPIO[port].direction &= ~input_masks[port];
        GPIO[port].out &= ~input_masks[port];
    }
}

// Gives the pin's mask, or 0 if guests have no such pin.
static uint8_t find_pin(uint16_t pin, uint8_t *port) {
    *port = pin < FIRST_PIN_OF_B ? D : pin < FIRST_PIN_OF_C ? B : C;
    if (pin < FIRST_PIN || pin >= PIN_COUNT)
        return 0;
    return 1 << (pin - (*port == D ? 0 : *port == B ? FIRST_PIN_OF_B : FIRST_PIN_OF_C));
}

static void drive_pin(uint16_t pin, bool level) {
    uint8_t port;
    uint8_t mask = find_pin(pin, &port);
    drive_pins(port, mask, level ? mask : 0);
}

static uint16_t convert(uint8_t input) {
    ADMUX = _BV(REFS0) | input;
    ADCSRA = _BV(ADEN) | _BV(ADSC) | _BV(ADPS2) | _BV(ADPS1) | _BV(ADPS0);
    loop_until_bit_is_clear(ADCSRA, ADSC);
    return ADC;
}

// Timer 1 serves pins 9 and 10 at any frequency. Timer 2 serves 11 and 3, and has only prescalers.
enum {
    PWM_1A,
    PWM_1B,
    PWM_2A,
    PWM_2B,
    PWM_COUNT,
};

static const ISA_ROM uint8_t pwm_pins[PWM_COUNT] = {9, 10, 11, 3};
static const ISA_ROM uint8_t timer1_shifts[] = {0, 3, 6, 8, 10};
static const ISA_ROM uint8_t timer2_shifts[] = {0, 3, 5, 6, 7, 8, 10};
static uint8_t duties[PWM_COUNT];
static uint16_t timer_hz[2];

static void tune_timer1(uint16_t hertz) {
    uint32_t cycles = F_CPU / hertz;
    uint8_t choice = 0;
    while (cycles >> timer1_shifts[choice] > UINT16_MAX)
        choice++;
    TCCR1B = 0;
    TCNT1 = 0;
    TCCR1A |= _BV(WGM11);
    ICR1 = (cycles >> timer1_shifts[choice]) - 1;
    TCCR1B = _BV(WGM13) | _BV(WGM12) | (choice + 1);
}

// Takes the fastest rate that is not half as much again as the one wanted.
static void tune_timer2(uint16_t hertz) {
    uint8_t choice = 0;
    while (choice + 1U < sizeof timer2_shifts &&
           (F_CPU / 256) >> timer2_shifts[choice] > (uint32_t)hertz + hertz / 2)
        choice++;
    TCCR2A |= _BV(WGM21) | _BV(WGM20);
    TCCR2B = choice + 1;
}

// A timer cannot make a duty of nothing, so then the pin is simply low.
static void apply_duty(uint8_t pwm) {
    uint8_t duty = duties[pwm];
    uint32_t period = pwm < PWM_2A ? ICR1 + 1UL : 256;
    uint16_t counts = period * duty / FULL_DUTY;
    uint16_t compare = counts > 0 ? counts - 1 : 0;
    switch (pwm) {
    case PWM_1A: OCR1A = compare; break;
    case PWM_1B: OCR1B = compare; break;
    case PWM_2A: OCR2A = compare; break;
    default: OCR2B = compare; break;
    }
    volatile uint8_t *control = pwm < PWM_2A ? &TCCR1A : &TCCR2A;
    uint8_t connect = pwm % 2 ? _BV(COM1B1) : _BV(COM1A1);
    *control = duty > 0 ? *control | connect : *control & ~connect;
}

static void set_frequency(uint8_t pwm, uint16_t hertz) {
    if (hertz == 0 || hertz == timer_hz[pwm / 2])
        return;
    timer_hz[pwm / 2] = hertz;
    if (pwm < PWM_2A)
        tune_timer1(hertz);
    else
        tune_timer2(hertz);
    apply_duty(pwm);
    apply_duty(pwm ^ 1);
}

static void drive_pwm(enum isa_device device, uint16_t pin, uint16_t value) {
    uint8_t pwm = 0;
    while (pwm_pins[pwm] != pin)
        if (++pwm == PWM_COUNT)
            return;
    if (device == ISA_PWM_FREQUENCY) {
        set_frequency(pwm, value);
        return;
    }
    if (timer_hz[pwm / 2] == 0)
        set_frequency(pwm, USUAL_PWM_HZ);
    duties[pwm] = value < FULL_DUTY ? value : FULL_DUTY;
    apply_duty(pwm);
    uint8_t port;
    uint8_t mask = find_pin(pin, &port);
    GPIO[port].direction |= mask;
}

// Gives the bus's status, which is TW_NO_INFO if a device holds the clock for too long.
static uint8_t i2c_act(uint8_t action) {
    uint32_t start_us = port_microseconds();
    TWCR = _BV(TWINT) | _BV(TWEN) | action;
    while (bit_is_clear(TWCR, TWINT))
        if (port_microseconds() - start_us > I2C_PATIENCE_US)
            return TW_NO_INFO;
    return TW_STATUS;
}

static bool i2c_send(uint8_t byte) {
    TWDR = byte;
    uint8_t status = i2c_act(0);
    return status == TW_MT_SLA_ACK || status == TW_MT_DATA_ACK || status == TW_MR_SLA_ACK;
}

static bool i2c_start(uint16_t channel, uint8_t direction) {
    uint8_t status = i2c_act(_BV(TWSTA));
    return (status == TW_START || status == TW_REP_START) &&
           i2c_send((channel >> 8) << 1 | direction);
}

static bool i2c_select_register(uint16_t channel) {
    TWBR = (F_CPU / I2C_HZ - 16) / 2;
    return i2c_start(channel, TW_WRITE) && i2c_send(channel);
}

static void i2c_stop(void) {
    uint32_t start_us = port_microseconds();
    TWCR = _BV(TWINT) | _BV(TWEN) | _BV(TWSTO);
    while (bit_is_set(TWCR, TWSTO) && port_microseconds() - start_us <= I2C_PATIENCE_US)
        continue;
    TWCR = 0;
}

static bool i2c_read(uint16_t channel, uint16_t *value) {
    bool answered = i2c_select_register(channel) && i2c_start(channel, TW_READ) &&
                    i2c_act(0) == TW_MR_DATA_NACK;
    if (answered)
        *value = TWDR;
    i2c_stop();
    return answered;
}

static void i2c_write(uint16_t channel, uint8_t value) {
    if (i2c_select_register(channel))
        i2c_send(value);
    i2c_stop();
}

// Mode 0 at 1 MHz. Pin 10 must be an output, or the hardware would give up being the controller.
static void spi_exchange(uint8_t byte) {
    DDRB |= _BV(PB2) | _BV(PB3) | _BV(PB5);
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(SPR0);
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
    spi_answer = SPDR;
}

static uint8_t *eeprom_cell(uint16_t address) {
    return (uint8_t *)address; // NOLINT(performance-no-int-to-ptr): avr-libc's way to name one
}

bool devices_sense(enum isa_device device, uint16_t channel, uint16_t *value) {
    uint8_t port;
    uint8_t mask;
    switch (device) {
    case ISA_PORT:
        if (channel < FIRST_PORT || channel >= FIRST_PORT + PORT_COUNT)
            return false;
        port = channel - FIRST_PORT;
        *value = (GPIO[port].in & free_pins[port]) | unwired_bits[port];
        return true;
    case ISA_PIN:
        mask = find_pin(channel, &port);
        if (mask)
            *value = (GPIO[port].in & mask) != 0;
        return mask != 0;
    case ISA_ADC:
        if (channel < ADC_COUNT)
            *value = convert(channel);
        return channel < ADC_COUNT;
    case ISA_EEPROM:
        if (channel <= E2END)
            *value = eeprom_read_byte(eeprom_cell(channel));
        return channel <= E2END;
    case ISA_I2C: return i2c_read(channel, value);
    case ISA_SPI: *value = spi_answer; return true;
    default: return false;
    }
}

void devices_drive(enum isa_device device, uint16_t channel, uint16_t value) {
    switch (device) {
    case ISA_PORT: drive_port(channel, value); break;
    case ISA_PIN: drive_pin(channel, value != 0); break;
    case ISA_PWM:
    case ISA_PWM_FREQUENCY: drive_pwm(device, channel, value); break;
    case ISA_I2C: i2c_write(channel, value); break;
    case ISA_SPI: spi_exchange(value); break;
    case ISA_EEPROM:
        if (channel <= E2END)
            eeprom_update_byte(eeprom_cell(channel), value);
        break;
    default: break;
    }
}

void devices_release(void) {
    TCCR1B = TCCR2B = 0;
    TCCR1A = TCCR2A = 0;
    SPCR = ADCSRA = 0;
    spi_answer = 0;
    timer_hz[0] = timer_hz[1] = 0;
    for (uint8_t pwm = 0; pwm < PWM_COUNT; pwm++)
        duties[pwm] = 0;
    for (uint8_t port = 0; port < PORT_COUNT; port++) {
        GPIO[port].out = 0;
        GPIO[port].direction = 0;
        input_masks[port] = unwired_bits[port] = 0;
    }
}
