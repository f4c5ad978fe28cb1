#include "isa/nibble/nibble.h"

enum {
    MAX_DIGITS = 9,       // enough to tell any two floats apart
    MIN_PLAIN_POWER = -5, // numbers outside these are written with an exponent
    MAX_PLAIN_POWER = 15,
};

// digits * 10^power
struct decimal {
    uint32_t digits;
    int power;
};

static double scale(double value, int power) {
    double factor = 1;
    for (int i = power < 0 ? -power : power; i > 0; i--)
        factor *= 10;
    return power < 0 ? value / factor : value * factor;
}

// A double has 29 bits more than a float, which leaves room for the errors of scaling.
static struct decimal shortest_decimal(float value) {
    int power = 0;
    while (scale(value, -power) >= 10)
        power++;
    while (scale(value, -power) < 1)
        power--;

    struct decimal decimal = {0};
    for (int count = 0; count < MAX_DIGITS; count++) {
        decimal.power = power - count;
        double scaled = scale(value, -decimal.power);
        decimal.digits = (uint32_t)scaled;
        decimal.digits += scaled - decimal.digits >= 0.5;
        if ((float)scale(decimal.digits, decimal.power) == value)
            break;
    }
    for (; decimal.digits % 10 == 0; decimal.power++)
        decimal.digits /= 10;
    return decimal;
}

// Writes the digits with `whole` of them before the point, and zeros where they run out.
static void put_digits(struct isa_text *text, const struct isa_text *digits, int whole) {
    int count = (int)digits->length;
    for (int i = whole > 0 ? 0 : whole - 1; i < count || i <= whole; i++)
        isa_printf(text, i == whole ? ".%c" : "%c", i >= 0 && i < count ? digits->chars[i] : '0');
}

void nibble_format_float(uint32_t bits, struct isa_text *text) {
    union {
        uint32_t bits;
        float value;
    } magnitude = {bits & ~NIBBLE_SIGN};
    if (magnitude.bits > NIBBLE_INFINITY) {
        isa_printf(text, "nan");
        return;
    }
    if (bits & NIBBLE_SIGN)
        isa_printf(text, "-");
    if (magnitude.bits == 0 || magnitude.bits == NIBBLE_INFINITY) {
        isa_printf(text, magnitude.bits ? "inf" : "0.0");
        return;
    }

    struct decimal decimal = shortest_decimal(magnitude.value);
    struct isa_text digits = {0};
    isa_printf(&digits, "%u", decimal.digits);
    int power = decimal.power + (int)digits.length - 1;
    if (power >= MIN_PLAIN_POWER && power <= MAX_PLAIN_POWER) {
        put_digits(text, &digits, power + 1);
    } else {
        put_digits(text, &digits, 1);
        isa_printf(text, "e%d", power);
    }
}
