// What a C library would do: it starts the program, and names its interrupt handlers.
#ifndef MOTE_PORT_START_H
#define MOTE_PORT_START_H

#include <stdint.h>

extern uint8_t end_of_data[];

_Noreturn void board_main(void);
void on_uart(void);
void on_timer(void);

#endif
