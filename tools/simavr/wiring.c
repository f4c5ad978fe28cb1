#include "wiring.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <avr_adc.h>
#include <avr_ioport.h>
#include <avr_spi.h>
#include <avr_twi.h>

enum {
    FIRST_PIN = 2,
    PIN_COUNT = 20,
    ADC_COUNT = 8,
    SUPPLY_MILLIVOLTS = 5000,
    I2C_ADDRESS = 0x50,

    // A pin that changes faster than this is printed as its duty and frequency.
    FAST_CYCLES = 16000000 / 200,
    TOLERANCE_PERCENT = 1,
};

struct pin {
    avr_irq_t *irq;
    bool level;
    avr_cycle_count_t rose;
    avr_cycle_count_t fell;
    bool printed_level;
    int printed_duty; // -1 while it is not pulsing
    int printed_hertz;
};

static avr_t *chip;
static struct pin pins[PIN_COUNT];

static struct {
    bool selected;
    bool has_register;
    uint8_t next;
    uint8_t registers[256];
} memory;

static avr_irq_t *irq_of(uint32_t module, int index) {
    return avr_io_getirq(chip, module, index);
}

static void print_level(struct pin *pin) {
    if (pin->level != pin->printed_level || pin->printed_duty >= 0)
        printf("pin %d %d\n", (int)(pin - pins), pin->level);
    pin->printed_level = pin->level;
    pin->printed_duty = -1;
}

static avr_cycle_count_t on_pin_steady(avr_t *avr, avr_cycle_count_t when, void *pin) {
    (void)avr, (void)when;
    print_level(pin);
    return 0;
}

// Edges fall between instructions, so even a steady signal varies a little.
static void print_duty(struct pin *pin, avr_cycle_count_t period) {
    int duty = ((pin->fell - pin->rose) * 100 + period / 2) / period;
    int hertz = (chip->frequency + period / 2) / period;
    if (pin->printed_duty >= 0 && abs(duty - pin->printed_duty) <= TOLERANCE_PERCENT &&
        abs(hertz - pin->printed_hertz) * 100 <= TOLERANCE_PERCENT * hertz)
        return;
    pin->printed_duty = duty;
    pin->printed_hertz = hertz;
    printf("pwm %d %d %d\n", (int)(pin - pins), duty, hertz);
}

static void on_pin(avr_irq_t *irq, uint32_t value, void *context) {
    (void)irq;
    struct pin *pin = context;
    bool level = value & 1;
    if (level == pin->level)
        return;
    pin->level = level;
    avr_cycle_count_t since_rise = chip->cycle - pin->rose;
    // Commands that are read together take effect in one cycle, which makes no period.
    if (level && pin->rose > 0 && since_rise > 0 && since_rise < FAST_CYCLES)
        print_duty(pin, since_rise);
    else if (pin->printed_duty < 0)
        print_level(pin);
    *(level ? &pin->rose : &pin->fell) = chip->cycle;
    avr_cycle_timer_register(chip, FAST_CYCLES, on_pin_steady, pin);
}

// An SPI device that answers each byte with its complement.
static void on_spi(avr_irq_t *irq, uint32_t byte, void *unused) {
    (void)irq, (void)unused;
    printf("spi %u\n", byte);
    avr_raise_irq(irq_of(AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_INPUT), ~byte & UINT8_MAX);
}

// An I2C memory of 256 registers.
static void on_i2c(avr_irq_t *irq, uint32_t value, void *unused) {
    (void)irq, (void)unused;
    avr_twi_msg_t message = (avr_twi_msg_irq_t){.u.v = value}.u.twi;
    avr_irq_t *answer = irq_of(AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_INPUT);
    if (message.msg & TWI_COND_STOP)
        memory.selected = false;
    if (message.msg & TWI_COND_START) {
        memory.selected = message.addr >> 1 == I2C_ADDRESS;
        memory.has_register = false;
    }
    if (!memory.selected)
        return;
    if (message.msg & TWI_COND_READ) {
        uint8_t byte = memory.registers[memory.next++];
        avr_raise_irq(answer, avr_twi_irq_msg(TWI_COND_READ, message.addr, byte));
        return;
    }
    if ((message.msg & TWI_COND_WRITE) && memory.has_register) {
        printf("i2c %u %u\n", memory.next, message.data);
        memory.registers[memory.next++] = message.data;
    } else if (message.msg & TWI_COND_WRITE) {
        memory.next = message.data;
        memory.has_register = true;
    }
    avr_raise_irq(answer, avr_twi_irq_msg(TWI_COND_ACK, message.addr, 1));
}

void wiring_connect(avr_t *avr) {
    // The port of each Arduino pin. Its bit is its place among the pins of that port.
    static const char ports[PIN_COUNT] = "DDDDDDDDBBBBBBCCCCCC";
    chip = avr;
    avr->vcc = avr->avcc = avr->aref = SUPPLY_MILLIVOLTS;
    for (int number = FIRST_PIN; number < PIN_COUNT; number++) {
        struct pin *pin = &pins[number];
        int bit = number - ((const char *)memchr(ports, ports[number], PIN_COUNT) - ports);
        pin->irq = irq_of(AVR_IOCTL_IOPORT_GETIRQ(ports[number]), bit);
        pin->printed_duty = -1;
        avr_irq_register_notify(pin->irq, on_pin, pin);
    }
    avr_irq_register_notify(irq_of(AVR_IOCTL_SPI_GETIRQ(0), SPI_IRQ_OUTPUT), on_spi, NULL);
    avr_irq_register_notify(irq_of(AVR_IOCTL_TWI_GETIRQ(0), TWI_IRQ_OUTPUT), on_i2c, NULL);
}

// True if the command is the word and two numbers.
static bool matches(const char *command, const char *word, unsigned long numbers[2]) {
    if (strncmp(command, word, strlen(word)) != 0)
        return false;
    const char *next = command + strlen(word);
    for (int i = 0; i < 2; i++) {
        char *end;
        numbers[i] = strtoul(next, &end, 0);
        if (end == next)
            return false;
        next = end;
    }
    return *next == '\0';
}

bool wiring_obey(const char *command) {
    unsigned long numbers[2];
    if (matches(command, "pin ", numbers) && numbers[0] >= FIRST_PIN && numbers[0] < PIN_COUNT)
        avr_raise_irq(pins[numbers[0]].irq, numbers[1] != 0);
    else if (matches(command, "adc ", numbers) && numbers[0] < ADC_COUNT)
        avr_raise_irq(irq_of(AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_ADC0 + numbers[0]), numbers[1]);
    else if (matches(command, "i2c ", numbers) && numbers[0] < sizeof memory.registers)
        memory.registers[numbers[0]] = numbers[1];
    else
        return false;
    return true;
}
