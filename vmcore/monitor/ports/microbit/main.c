// The BBC micro:bit v1: an nRF51822, with the link on the UART that leads to its USB socket.
#include "monitor/port.h"
#include "monitor/ring.h"
#include "nrf51.h"
#include "start.h"

enum {
    TX_PIN = 24,
    RX_PIN = 25,

    // The timer's two registers.
    ALARM = 0,
    NOW = 1,
    LONGEST_SLEEP_US = 250000,

    // Guests' ports 1 and 2 are pins 0 to 7 and 8 to 15. Four ports further on are their input
    // masks.
    PORT_COUNT = 2,
    PORT_WIDTH = 8,
    FIRST_PORT = 1,
    FIRST_MASK = 5,
};

// The chip's number for each of the edge connector's pins 0 to 16.
static const uint8_t edge_pins[] = {3, 2, 1, 4, 5, 17, 12, 11, 18, 10, 6, 26, 20, 23, 22, 21, 16};

static struct ring received;
static uint8_t input_masks[PORT_COUNT];

// While the ring is full, bytes wait in the UART's own queue.
void on_uart(void) {
    while (UART_RX_READY && !ring_is_full(&received)) {
        UART_RX_READY = 0;
        ring_add(&received, UART_RX_DATA);
    }
    if (ring_is_full(&received))
        NVIC_DISABLE = 1 << UART_INTERRUPT;
}

void on_timer(void) {
    TIMER_MATCHED(ALARM) = 0;
}

int port_receive(void) {
    int byte = ring_take(&received);
    if (byte >= 0)
        NVIC_ENABLE = 1 << UART_INTERRUPT;
    return byte;
}

void port_send(uint8_t byte) {
    UART_TX_READY = 0;
    UART_TX_DATA = byte;
    while (!UART_TX_READY)
        continue;
}

uint32_t port_microseconds(void) {
    TIMER_CAPTURE(NOW) = 1;
    return TIMER_VALUE(NOW);
}

// An interrupt wakes the processor even while it is masked, so none is missed after the test.
void port_wait(uint32_t microseconds) {
    uint32_t span_us = microseconds < LONGEST_SLEEP_US ? microseconds : LONGEST_SLEEP_US;
    uint32_t start_us = port_microseconds();
    __asm__ volatile("cpsid i" ::: "memory");
    TIMER_VALUE(ALARM) = start_us + span_us;
    if (ring_is_empty(&received) && port_microseconds() - start_us < span_us)
        __asm__ volatile("wfi");
    __asm__ volatile("cpsie i" ::: "memory");
}

static bool sense_pin(uint16_t pin) {
    return GPIO_IN >> edge_pins[pin] & 1;
}

static void drive_pin(uint16_t pin, bool level) {
    if (level)
        GPIO_SET = 1U << edge_pins[pin];
    else
        GPIO_CLEAR = 1U << edge_pins[pin];
    GPIO_CONFIGURATION(edge_pins[pin]) = GPIO_OUTPUT;
}

static bool is_port(uint16_t number, uint16_t first) {
    return number >= first && number < first + PORT_COUNT;
}

static bool sense(enum isa_device device, uint16_t channel, uint16_t *value) {
    if (device == ISA_PIN && channel < sizeof edge_pins) {
        *value = sense_pin(channel);
        return true;
    }
    if (device != ISA_PORT || !is_port(channel, FIRST_PORT))
        return false;
    *value = 0;
    for (int bit = 0; bit < PORT_WIDTH; bit++)
        *value |= sense_pin((channel - FIRST_PORT) * PORT_WIDTH + bit) << bit;
    return true;
}

static void drive_port(int port, uint8_t levels) {
    for (int bit = 0; bit < PORT_WIDTH; bit++)
        if (!(input_masks[port] >> bit & 1))
            drive_pin(port * PORT_WIDTH + bit, levels >> bit & 1);
}

static void mask_port(int port, uint8_t inputs) {
    input_masks[port] = inputs;
    for (int bit = 0; bit < PORT_WIDTH; bit++)
        if (inputs >> bit & 1)
            GPIO_CONFIGURATION(edge_pins[port * PORT_WIDTH + bit]) = GPIO_INPUT;
}

static void drive(enum isa_device device, uint16_t channel, uint16_t value) {
    if (device == ISA_PIN && channel < sizeof edge_pins)
        drive_pin(channel, value != 0);
    else if (device == ISA_PORT && is_port(channel, FIRST_PORT))
        drive_port(channel - FIRST_PORT, value);
    else if (device == ISA_PORT && is_port(channel, FIRST_MASK))
        mask_port(channel - FIRST_MASK, value);
}

static void release(void) {
    for (size_t pin = 0; pin < sizeof edge_pins; pin++)
        GPIO_CONFIGURATION(edge_pins[pin]) = GPIO_INPUT;
    for (int port = 0; port < PORT_COUNT; port++)
        input_masks[port] = 0;
}

// The internal oscillator is too inexact for a UART.
static void start_clocks(void) {
    CLOCK_START_CRYSTAL = 1;
    while (!CLOCK_CRYSTAL_STARTED)
        continue;
    TIMER_WIDTH = TIMER_32_BITS;
    TIMER_PRESCALER = TIMER_1_MHZ;
    TIMER_INTERRUPTS_ON = TIMER_ON_FIRST_MATCH;
    TIMER_START = 1;
}

static void start_uart(void) {
    GPIO_SET = 1U << TX_PIN;
    GPIO_CONFIGURATION(TX_PIN) = GPIO_OUTPUT;
    GPIO_CONFIGURATION(RX_PIN) = GPIO_INPUT;
    UART_TX_PIN = TX_PIN;
    UART_RX_PIN = RX_PIN;
    UART_BAUD = UART_115200_BAUD;
    UART_ENABLE = UART_ENABLED;
    UART_INTERRUPTS_ON = UART_ON_RX_READY;
    UART_START_RX = 1;
    UART_START_TX = 1;
}

void board_main(void) {
    static const struct port microbit = {
        .name = "microbit",
        .devices = 1 << ISA_PORT | 1 << ISA_PIN,
        .sense = sense,
        .drive = drive,
        .release = release,
        .stack_floor = end_of_data,
    };
    start_clocks();
    start_uart();
    NVIC_ENABLE = 1 << UART_INTERRUPT | 1 << TIMER_INTERRUPT;
    monitor_run(&microbit);
}
