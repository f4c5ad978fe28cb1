// One call of the library, as its functions see it.
//
// A function gives the new ACC. One that faults or waits for input does so before it writes
// anything; the registers are put back for it.
#ifndef MOTE_ISA_CFLEA_DVM_CALL_H
#define MOTE_ISA_CFLEA_DVM_CALL_H

#include "isa/cflea/core.h"
#include "isa/cflea/dvm/functions.h"

enum {
    DVM_MAX_ARGUMENTS = 4,
    DVM_VARIADIC = UINT8_MAX, // ACC has the number of arguments
    DVM_FAILED = UINT16_MAX,  // -1, which is EOF too
    DVM_ABORTED = 255,        // an exit code
    DVM_MAX_DIGITS = 32,
    DVM_NOT_A_DIGIT = 36,

    // Offsets in the work area that `init` is given.
    DVM_LONG_REGISTER = 2,
    DVM_HEAP = 6,
};

struct dvm_call {
    struct cflea_cpu *cpu; // the PC is past the instruction
    struct isa_bus *bus;
    uint8_t number;
    enum isa_stop stop;
    uint16_t args[DVM_MAX_ARGUMENTS]; // from the left

    // For a variadic function.
    uint16_t next_address;
    uint16_t remaining;
};

#define X(number, name, function, arguments) uint16_t dvm_##function(struct dvm_call *call);
DVM_OFFERED(X)
#undef X

// Each of these three ends the call and gives a value for the function to return.
uint16_t dvm_fault(struct dvm_call *call, enum cflea_fault fault, uint16_t detail);
uint16_t dvm_refuse(struct dvm_call *call, enum cflea_fault fault); // names the function
uint16_t dvm_stop(struct dvm_call *call, uint16_t exit_code);

// A variadic function's next argument. If there is none, the call faults.
uint16_t dvm_next(struct dvm_call *call);

// Addresses wrap.
static inline uint8_t dvm_read(const struct dvm_call *call, uint16_t address) {
    return call->bus->read(call->bus, CFLEA_MEMORY, address);
}

static inline void dvm_write(const struct dvm_call *call, uint16_t address, uint8_t value) {
    call->bus->write(call->bus, CFLEA_MEMORY, address, value);
}

// Of a string, but no more than `limit`.
uint16_t dvm_length_within(const struct dvm_call *call, uint16_t string, uint16_t limit);
uint16_t dvm_length(const struct dvm_call *call, uint16_t string);

// The two runs may overlap.
void dvm_move(const struct dvm_call *call, uint16_t to, uint16_t from, uint16_t size);
void dvm_fill(const struct dvm_call *call, uint16_t to, uint8_t value, uint16_t size);

bool dvm_is_space(uint16_t c);
uint16_t dvm_upper(uint16_t c);
uint16_t dvm_lower(uint16_t c);

// Letters count from 10. Anything else is DVM_NOT_A_DIGIT.
uint8_t dvm_digit_value(uint16_t c);

// Writes a number's digits, the last one first, and returns how many there are.
uint8_t dvm_digits(uint32_t value, uint8_t base, uint8_t digits[DVM_MAX_DIGITS]);

#endif
