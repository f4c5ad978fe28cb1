#include "start.h"

#include <stddef.h>

#include "nrf51.h"

enum {
    RESET = 0,
    FIRST_INTERRUPT = 15,
};

extern uint8_t data_image[], data_start[], data_end[], stack_top[];

// The compiler calls these two for copies of its own.
void *memcpy(void *to, const void *from, size_t size);
void *memset(void *to, int value, size_t size);
void start(void);

void *memcpy(void *to, const void *from, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)to)[i] = ((const uint8_t *)from)[i];
    return to;
}

void *memset(void *to, int value, size_t size) {
    for (size_t i = 0; i < size; i++)
        ((uint8_t *)to)[i] = value;
    return to;
}

void start(void) {
    memcpy(data_start, data_image, data_end - data_start);
    memset(data_end, 0, end_of_data - data_end);
    board_main();
}

// A fault has no handler. That locks the processor up, which resets this chip.
__attribute__((section(".vectors"), used)) static const struct {
    uint8_t *stack;
    void (*handlers[FIRST_INTERRUPT + TIMER_INTERRUPT + 1])(void);
} vectors = {
    stack_top,
    {
        [RESET] = start,
        [FIRST_INTERRUPT + UART_INTERRUPT] = on_uart,
        [FIRST_INTERRUPT + TIMER_INTERRUPT] = on_timer,
    },
};
