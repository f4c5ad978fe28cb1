// All that the monitor needs from a board. docs/porting.md walks through a new port.
//
// A port is a folder with these functions, a `main` that calls monitor_run, and a "sizes.h".
#ifndef MOTE_MONITOR_PORT_H
#define MOTE_MONITOR_PORT_H

#include "isa/core.h"

#define PORT_FOR_EVER UINT32_MAX

// The next byte from the line, or -1 at once.
int port_receive(void);

// May wait for room. The port may hold bytes back until port_receive or port_wait is called.
void port_send(uint8_t byte);

// A clock that wraps round.
uint32_t port_microseconds(void);

// Sleeps until a byte has come or the time is up. It may return early.
void port_wait(uint32_t microseconds);

// What a board may have besides. All but the name may be zero.
struct port {
    const char *name;

    // A bit for each enum isa_device, and the hooks of struct isa_bus that reach them.
    uint16_t devices;
    bool (*sense)(enum isa_device device, uint16_t channel, uint16_t *value);
    void (*drive)(enum isa_device device, uint16_t channel, uint16_t value);
    void (*release)(void); // leaves the hardware as it was at power-on

    bool (*system)(struct isa_bus *bus, struct isa_cpu *cpu, uint8_t number);

    // The lowest address that the stack may reach, for measuring how near it came.
    uint8_t *stack_floor;
};

_Noreturn void monitor_run(const struct port *board);

#endif
