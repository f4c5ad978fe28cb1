#include "isa/nibble/core.h"

#define BIT(n) ((uint32_t)1 << (n))

enum {
    FRACTION_BITS = 23,
    SPARE_BITS = 7,      // kept below the fraction until a result is rounded
    MIN_EXPONENT = -149, // of the lowest bit of a subnormal
    MAX_EXPONENT = 104,  // of the lowest bit of the largest float
};

// A finite magnitude above zero: digits * 2^exponent, with the leading digit in bit 23.
struct magnitude {
    uint32_t digits;
    int exponent;
};

static uint32_t absolute(uint32_t a) {
    return a & ~NIBBLE_SIGN;
}

static bool is_nan(uint32_t a) {
    return absolute(a) > NIBBLE_INFINITY;
}

static bool is_infinite(uint32_t a) {
    return absolute(a) == NIBBLE_INFINITY;
}

static bool is_zero(uint32_t a) {
    return absolute(a) == 0;
}

static struct magnitude unpack(uint32_t a) {
    int field = (int)(absolute(a) >> FRACTION_BITS);
    struct magnitude m = {a % BIT(FRACTION_BITS), MIN_EXPONENT};
    if (field > 0) {
        m.digits |= BIT(FRACTION_BITS);
        m.exponent += field - 1;
    }
    for (; m.digits < BIT(FRACTION_BITS); m.exponent--)
        m.digits <<= 1;
    return m;
}

// Any bit that falls off leaves a one in the lowest place, which is all that rounding needs.
static uint32_t shift_sticky(uint32_t digits, int count) {
    if (count >= 32)
        return digits != 0;
    return digits >> count | ((digits & (BIT(count) - 1)) != 0);
}

// The float nearest to digits * 2^exponent.
static uint32_t pack(uint32_t sign, uint32_t digits, int exponent) {
    if (digits == 0)
        return sign;
    for (; digits >= BIT(FRACTION_BITS + SPARE_BITS + 1); exponent++)
        digits = shift_sticky(digits, 1);
    for (; digits < BIT(FRACTION_BITS + SPARE_BITS); exponent--)
        digits <<= 1;
    exponent += SPARE_BITS;
    if (exponent > MAX_EXPONENT)
        return sign | NIBBLE_INFINITY;
    if (exponent < MIN_EXPONENT) {
        digits = shift_sticky(digits, MIN_EXPONENT - exponent);
        exponent = MIN_EXPONENT;
    }
    uint32_t odd = digits >> SPARE_BITS & 1;
    digits = (digits + BIT(SPARE_BITS - 1) - 1 + odd) >> SPARE_BITS;

    // The leading digit, and any carry out of the rounding, add to the exponent's field.
    return sign | (((uint32_t)(exponent - MIN_EXPONENT) << FRACTION_BITS) + digits);
}

uint32_t nibble_float_add(uint32_t a, uint32_t b) {
    uint32_t large = absolute(a) < absolute(b) ? b : a;
    uint32_t small = absolute(a) < absolute(b) ? a : b;
    if (is_nan(large))
        return NIBBLE_NAN;
    if ((a ^ b) == NIBBLE_SIGN)
        return is_infinite(a) ? NIBBLE_NAN : 0;
    if (is_infinite(large) || is_zero(small))
        return large;

    struct magnitude x = unpack(large);
    struct magnitude y = unpack(small);
    uint32_t digits = x.digits << SPARE_BITS;
    uint32_t aligned = shift_sticky(y.digits << SPARE_BITS, x.exponent - y.exponent);
    digits = (a ^ b) & NIBBLE_SIGN ? digits - aligned : digits + aligned;
    return pack(large & NIBBLE_SIGN, digits, x.exponent - SPARE_BITS);
}

uint32_t nibble_float_multiply(uint32_t a, uint32_t b) {
    uint32_t sign = (a ^ b) & NIBBLE_SIGN;
    bool zero = is_zero(a) || is_zero(b);
    bool infinite = is_infinite(a) || is_infinite(b);
    if (is_nan(a) || is_nan(b) || (zero && infinite))
        return NIBBLE_NAN;
    if (zero || infinite)
        return zero ? sign : sign | NIBBLE_INFINITY;

    struct magnitude x = unpack(a);
    struct magnitude y = unpack(b);
    uint32_t product = 0;
    for (; y.digits > 0; y.digits >>= 1)
        product = shift_sticky(product, 1) + (y.digits & 1 ? x.digits << SPARE_BITS : 0);
    return pack(sign, product, x.exponent + y.exponent + FRACTION_BITS - SPARE_BITS);
}

uint32_t nibble_float_divide(uint32_t a, uint32_t b) {
    uint32_t sign = (a ^ b) & NIBBLE_SIGN;
    bool zero = is_zero(a) || is_infinite(b);
    bool infinite = is_infinite(a) || is_zero(b);
    if (is_nan(a) || is_nan(b) || (zero && infinite))
        return NIBBLE_NAN;
    if (zero || infinite)
        return zero ? sign : sign | NIBBLE_INFINITY;

    struct magnitude x = unpack(a);
    struct magnitude y = unpack(b);
    uint32_t quotient = 0;
    for (int i = 0; i <= FRACTION_BITS + SPARE_BITS; i++, x.digits <<= 1) {
        quotient <<= 1;
        if (x.digits >= y.digits) {
            x.digits -= y.digits;
            quotient |= 1;
        }
    }
    return pack(sign, quotient | (x.digits != 0),
                x.exponent - y.exponent - FRACTION_BITS - SPARE_BITS);
}

uint32_t nibble_float_root(uint32_t a) {
    if (is_zero(a) || a == NIBBLE_INFINITY)
        return a;
    if (is_nan(a) || a & NIBBLE_SIGN)
        return NIBBLE_NAN;

    // The long-hand method: each pair of digits, from the top of 32 bits, gives one of the root.
    enum {
        WORD_PAIRS = 16,
        ROOT_DIGITS = 27
    };
    struct magnitude x = unpack(a);
    int shift = x.exponent % 2 == 0 ? 8 : 7;
    uint32_t pairs = x.digits << shift;
    uint32_t root = 0;
    uint32_t rest = 0;
    for (int i = 0; i < ROOT_DIGITS; i++, pairs <<= 2) {
        uint32_t trial = root << 2 | 1;
        rest = rest << 2 | pairs >> 30;
        root <<= 1;
        if (rest >= trial) {
            rest -= trial;
            root |= 1;
        }
    }
    return pack(0, root | (rest != 0), (x.exponent - shift) / 2 - (ROOT_DIGITS - WORD_PAIRS));
}

uint32_t nibble_float_from_integer(uint32_t a) {
    return pack(a & NIBBLE_SIGN, a & NIBBLE_SIGN ? 0 - a : a, 0);
}

uint32_t nibble_float_to_integer(uint32_t a) {
    if (is_nan(a) || is_zero(a))
        return 0;
    struct magnitude x = unpack(a);
    if (x.exponent + FRACTION_BITS < 0)
        return 0;
    if (x.exponent + FRACTION_BITS >= 31)
        return a & NIBBLE_SIGN ? NIBBLE_SIGN : NIBBLE_SIGN - 1;
    uint32_t whole = x.exponent < 0 ? x.digits >> -x.exponent : x.digits << x.exponent;
    return a & NIBBLE_SIGN ? 0 - whole : whole;
}
