// A guest's devices on the ATmega328P's own peripherals. docs/boards.md says which pins they use.
#ifndef MOTE_PORT_DEVICES_H
#define MOTE_PORT_DEVICES_H

#include "monitor/port.h"

enum {
    DEVICES = 1 << ISA_PORT | 1 << ISA_PIN | 1 << ISA_ADC | 1 << ISA_PWM | 1 << ISA_PWM_FREQUENCY |
              1 << ISA_I2C | 1 << ISA_SPI | 1 << ISA_EEPROM
};

bool devices_sense(enum isa_device device, uint16_t channel, uint16_t *value);
void devices_drive(enum isa_device device, uint16_t channel, uint16_t value);
void devices_release(void);

#endif
