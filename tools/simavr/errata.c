#include "errata.h"

#include <stddef.h>

#include <avr_timer.h>

enum {
    TCCR1B = 0x81,
    TWCR = 0xBC,
    TWINT = 0x80,
    UCSR0B = 0xC1,
    BITS_PER_BYTE = 10,
};

// simavr counts a parity bit that 8N1 does not have.
static void on_usart_enabled(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context) {
    (void)address, (void)value;
    avr_uart_t *uart = context;
    unsigned divisor = avr_regbit_get(avr, uart->ubrrh) << 8 | avr_regbit_get(avr, uart->ubrrl);
    unsigned cycles_per_bit = (divisor + 1) * (avr_regbit_get(avr, uart->u2x) ? 8 : 16);
    uart->cycles_per_byte = cycles_per_bit * BITS_PER_BYTE;
}

// It leaves TWINT set while a transfer is under way, so polling firmware reads an old status.
static void on_i2c_control(avr_t *avr, avr_io_addr_t address, uint8_t value, void *unused) {
    (void)unused;
    if (value & TWINT)
        avr->data[address] &= ~TWINT;
}

// With ICR1 as the top, timer 1 takes up a new duty only when its clock is started.
static void on_timer1_duty(avr_irq_t *irq, uint32_t duty, void *context) {
    avr_t *avr = context;
    uint8_t control = avr->data[TCCR1B];
    avr_io_write_t write = avr->io[AVR_DATA_TO_IO(TCCR1B)].w.c;
    void *timer = avr->io[AVR_DATA_TO_IO(TCCR1B)].w.param;
    if (duty != irq->value) {
        write(avr, TCCR1B, 0, timer);
        write(avr, TCCR1B, control, timer);
    }
}

void errata_mend(avr_t *avr, avr_uart_t *uart) {
    avr_register_io_write(avr, UCSR0B, on_usart_enabled, uart);
    avr_register_io_write(avr, TWCR, on_i2c_control, NULL);
    for (int index = TIMER_IRQ_OUT_PWM0; index <= TIMER_IRQ_OUT_PWM1; index++)
        avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_TIMER_GETIRQ('1'), index),
                                on_timer1_duty, avr);
}
