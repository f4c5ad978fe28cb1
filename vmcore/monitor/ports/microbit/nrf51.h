// The registers of the nRF51822 that this port uses, from Nordic's reference manual.
#ifndef MOTE_PORT_NRF51_H
#define MOTE_PORT_NRF51_H

#include <stdint.h>

// The linker script gives each block its address.
extern volatile uint32_t nrf_clock[], nrf_uart[], nrf_timer[], nrf_gpio[], arm_nvic[];

#define REGISTER(block, offset) (block)[(offset) / 4]

#define CLOCK_START_CRYSTAL REGISTER(nrf_clock, 0x000)
#define CLOCK_CRYSTAL_STARTED REGISTER(nrf_clock, 0x100)

#define UART_START_RX REGISTER(nrf_uart, 0x000)
#define UART_START_TX REGISTER(nrf_uart, 0x008)
#define UART_RX_READY REGISTER(nrf_uart, 0x108)
#define UART_TX_READY REGISTER(nrf_uart, 0x11C)
#define UART_INTERRUPTS_ON REGISTER(nrf_uart, 0x304)
#define UART_ENABLE REGISTER(nrf_uart, 0x500)
#define UART_TX_PIN REGISTER(nrf_uart, 0x50C)
#define UART_RX_PIN REGISTER(nrf_uart, 0x514)
#define UART_RX_DATA REGISTER(nrf_uart, 0x518)
#define UART_TX_DATA REGISTER(nrf_uart, 0x51C)
#define UART_BAUD REGISTER(nrf_uart, 0x524)

#define TIMER_START REGISTER(nrf_timer, 0x000)
#define TIMER_CAPTURE(n) REGISTER(nrf_timer, 0x040 + 4 * (n))
#define TIMER_MATCHED(n) REGISTER(nrf_timer, 0x140 + 4 * (n))
#define TIMER_INTERRUPTS_ON REGISTER(nrf_timer, 0x304)
#define TIMER_WIDTH REGISTER(nrf_timer, 0x508)
#define TIMER_PRESCALER REGISTER(nrf_timer, 0x510)
#define TIMER_VALUE(n) REGISTER(nrf_timer, 0x540 + 4 * (n))

#define GPIO_SET REGISTER(nrf_gpio, 0x508)
#define GPIO_CLEAR REGISTER(nrf_gpio, 0x50C)
#define GPIO_IN REGISTER(nrf_gpio, 0x510)
#define GPIO_CONFIGURATION(pin) REGISTER(nrf_gpio, 0x700 + 4 * (pin))

#define NVIC_ENABLE REGISTER(arm_nvic, 0x000)
#define NVIC_DISABLE REGISTER(arm_nvic, 0x080)

enum {
    UART_INTERRUPT = 2,
    UART_ENABLED = 4,
    UART_ON_RX_READY = 1 << 2,
    UART_115200_BAUD = 0x01D7E000,

    TIMER_INTERRUPT = 8,
    TIMER_ON_FIRST_MATCH = 1 << 16,
    TIMER_32_BITS = 3,
    TIMER_1_MHZ = 4,

    GPIO_INPUT = 0,
    GPIO_OUTPUT = 1,
};

#endif
