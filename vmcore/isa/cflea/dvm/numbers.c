// Arithmetic, and numbers as text. A long is four bytes in memory, unsigned, low byte first.
#include "isa/cflea/dvm/call.h"

enum {
    MIN_BASE = 2,
    MAX_BASE = DVM_NOT_A_DIGIT,
};

static uint32_t long_at(const struct dvm_call *call, uint16_t address) {
    uint32_t low = cflea_read_word(call->bus, address);
    return low | (uint32_t)cflea_read_word(call->bus, address + 2) << 16;
}

static void set_long(const struct dvm_call *call, uint16_t address, uint32_t value) {
    cflea_write_word(call->bus, address, (uint16_t)value);
    cflea_write_word(call->bus, address + 2, (uint16_t)(value >> 16));
}

static uint32_t long_argument(const struct dvm_call *call, int position) {
    return long_at(call, call->args[position]);
}

// Puts the result in the first argument, and gives `acc`.
static uint16_t give_long(const struct dvm_call *call, uint32_t value, uint16_t acc) {
    set_long(call, call->args[0], value);
    return acc;
}

uint8_t dvm_digits(uint32_t value, uint8_t base, uint8_t digits[DVM_MAX_DIGITS]) {
    uint8_t count = 0;
    do {
        uint8_t digit = value % base;
        digits[count++] = digit + (digit < 10 ? '0' : 'A' - 10);
        value /= base;
    } while (value > 0);
    return count;
}

static uint32_t parse(const struct dvm_call *call, uint16_t string, uint8_t base) {
    bool negative = dvm_read(call, string) == '-';
    uint32_t value = 0;
    for (uint16_t i = negative; i < UINT16_MAX; i++) {
        uint8_t digit = dvm_digit_value(dvm_read(call, string + i));
        if (digit >= base)
            break;
        value = value * base + digit;
    }
    return negative ? 0 - value : value;
}

// As itoa and ltoa take it, a negative base asks for a signed number. Gives the number of digits.
static uint16_t write_number(struct dvm_call *call, uint32_t value, uint16_t string, int base) {
    bool negative = base < 0 && (int32_t)value < 0;
    base = base < 0 ? -base : base;
    if (base < MIN_BASE || base > MAX_BASE)
        return dvm_refuse(call, CFLEA_BAD_BASE);

    uint8_t digits[DVM_MAX_DIGITS];
    uint8_t count = dvm_digits(negative ? 0 - value : value, (uint8_t)base, digits);
    if (negative)
        dvm_write(call, string++, '-');
    for (uint8_t i = count; i-- > 0;)
        dvm_write(call, string++, digits[i]);
    dvm_write(call, string, 0);
    return count;
}

uint16_t dvm_atoi(struct dvm_call *call) {
    return (uint16_t)parse(call, call->args[0], 10);
}

uint16_t dvm_atox(struct dvm_call *call) {
    return (uint16_t)parse(call, call->args[0], 16);
}

uint16_t dvm_atol(struct dvm_call *call) {
    uint16_t base = call->args[2];
    if (base < MIN_BASE || base > MAX_BASE)
        return dvm_refuse(call, CFLEA_BAD_BASE);
    set_long(call, call->args[1], parse(call, call->args[0], (uint8_t)base));
    return 0;
}

uint16_t dvm_itoa(struct dvm_call *call) {
    int base = (int16_t)call->args[2];
    uint32_t value = base < 0 ? (uint32_t)(int16_t)call->args[0] : call->args[0];
    return write_number(call, value, call->args[1], base);
}

uint16_t dvm_ltoa(struct dvm_call *call) {
    return write_number(call, long_argument(call, 0), call->args[1], (int16_t)call->args[2]);
}

uint16_t dvm_min(struct dvm_call *call) {
    return (int16_t)call->args[0] < (int16_t)call->args[1] ? call->args[0] : call->args[1];
}

uint16_t dvm_max(struct dvm_call *call) {
    return (int16_t)call->args[0] > (int16_t)call->args[1] ? call->args[0] : call->args[1];
}

uint16_t dvm_abs(struct dvm_call *call) {
    return (int16_t)call->args[0] < 0 ? -call->args[0] : call->args[0];
}

// To the nearest whole number: the square of root + 1/2 is just over root * (root + 1).
uint16_t dvm_sqrt(struct dvm_call *call) {
    uint32_t root = 0;
    while (root * (root + 1) < call->args[0])
        root++;
    return (uint16_t)root;
}

uint16_t dvm_longset(struct dvm_call *call) {
    return give_long(call, call->args[1], call->args[1]);
}

uint16_t dvm_longcpy(struct dvm_call *call) {
    return give_long(call, long_argument(call, 1), 0);
}

uint16_t dvm_longtst(struct dvm_call *call) {
    return long_argument(call, 0) != 0;
}

uint16_t dvm_longcmp(struct dvm_call *call) {
    uint32_t a = long_argument(call, 0);
    uint32_t b = long_argument(call, 1);
    return a < b ? -1 : a > b;
}

uint16_t dvm_longadd(struct dvm_call *call) {
    uint32_t a = long_argument(call, 0);
    uint32_t sum = a + long_argument(call, 1);
    return give_long(call, sum, sum < a);
}

uint16_t dvm_longsub(struct dvm_call *call) {
    uint32_t a = long_argument(call, 0);
    uint32_t b = long_argument(call, 1);
    return give_long(call, a - b, a < b);
}

uint16_t dvm_longmul(struct dvm_call *call) {
    uint32_t product = long_argument(call, 0) * long_argument(call, 1);
    set_long(call, call->cpu->work_area + DVM_LONG_REGISTER, product);
    return give_long(call, product, 0);
}

uint16_t dvm_longdiv(struct dvm_call *call) {
    uint32_t dividend = long_argument(call, 0);
    uint32_t divisor = long_argument(call, 1);
    if (divisor == 0)
        return dvm_fault(call, CFLEA_DIVISION_BY_ZERO, 0);
    set_long(call, call->args[0], dividend / divisor);
    set_long(call, call->cpu->work_area + DVM_LONG_REGISTER, dividend % divisor);
    return 0;
}

uint16_t dvm_longshl(struct dvm_call *call) {
    uint32_t value = long_argument(call, 0);
    return give_long(call, value << 1, (int32_t)value < 0);
}

uint16_t dvm_longshr(struct dvm_call *call) {
    uint32_t value = long_argument(call, 0);
    return give_long(call, value >> 1, value & 1);
}
