// The Arduino Uno and Nano: an ATmega328P at 16 MHz, with the link on its USART.
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>

#include "devices.h"
#include "monitor/ring.h"

#define BAUD 115200UL

// Timer 0 counts every 64 cycles, and has eight bits.
enum {
    COUNT_US = 4,
    OVERFLOW_US = 256 * COUNT_US,
};

extern uint8_t end_of_data __asm__("__heap_start");

static struct ring received;
static volatile uint32_t overflowed_us;

ISR(USART_RX_vect) {
    ring_add(&received, UDR0);
}

ISR(TIMER0_OVF_vect) {
    overflowed_us += OVERFLOW_US;
}

int port_receive(void) {
    return ring_take(&received);
}

void port_send(uint8_t byte) {
    loop_until_bit_is_set(UCSR0A, UDRE0);
    UDR0 = byte;
}

uint32_t port_microseconds(void) {
    cli();
    uint32_t now = overflowed_us;
    uint8_t count = TCNT0;
    if (bit_is_set(TIFR0, TOV0) && count < UINT8_MAX)
        now += OVERFLOW_US; // the interrupt is still to come
    sei();
    return now + count * COUNT_US;
}

// The next overflow ends the sleep, so a shorter wait stays awake.
void port_wait(uint32_t microseconds) {
    cli();
    bool sleeps = ring_is_empty(&received) && microseconds >= (256U - TCNT0) * COUNT_US;
    if (sleeps)
        __asm__ volatile("sei\n\tsleep"); // no interrupt can come between these two
    sei();
}

int main(void) {
    static const struct port nano = {
        .name = "nano",
        .devices = DEVICES,
        .sense = devices_sense,
        .drive = devices_drive,
        .release = devices_release,
        .stack_floor = &end_of_data,
    };

    UCSR0A = _BV(U2X0);
    UBRR0 = (F_CPU + 4 * BAUD) / (8 * BAUD) - 1;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);

    TCCR0B = _BV(CS01) | _BV(CS00);
    TIMSK0 = _BV(TOIE0);

    set_sleep_mode(SLEEP_MODE_IDLE);
    sleep_enable();
    sei();
    monitor_run(&nano);
}
