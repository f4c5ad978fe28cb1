// Mends the places where simavr 1.6 differs from an ATmega328P in ways that the firmware would see.
#ifndef MOTE_SIMAVR_ERRATA_H
#define MOTE_SIMAVR_ERRATA_H

#include <avr_uart.h>

void errata_mend(avr_t *avr, avr_uart_t *uart);

#endif
