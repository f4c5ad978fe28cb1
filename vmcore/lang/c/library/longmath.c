#include <longmath.h>

#define LOW(number) ((unsigned *)(number))[0]
#define HIGH(number) ((unsigned *)(number))[1]

enum { LONG_BITS = 32, TOP_BIT = 15 };

char Longreg[LSIZE];

void longset(void *number, unsigned value) {
    LOW(number) = value;
    HIGH(number) = 0;
}

void longcpy(void *to, const void *from) {
    LOW(to) = LOW(from);
    HIGH(to) = HIGH(from);
}

int longtst(const void *number) {
    return (LOW(number) | HIGH(number)) != 0;
}

int longcmp(const void *a, const void *b) {
    if (HIGH(a) != HIGH(b))
        return HIGH(a) > HIGH(b) ? 1 : -1;
    return (LOW(a) > LOW(b)) - (LOW(a) < LOW(b));
}

// The machine has no carry flag, but a sum that has wrapped is below its addend.
int longadd(void *a, const void *b) {
    unsigned low = LOW(b), high = HIGH(b);
    int carry = (LOW(a) += low) < low;
    int overflow = (HIGH(a) += high) < high;
    return (carry && ++HIGH(a) == 0) || overflow;
}

int longsub(void *a, const void *b) {
    int borrow = longcmp(a, b) < 0;
    HIGH(a) -= HIGH(b) + (LOW(a) < LOW(b));
    LOW(a) -= LOW(b);
    return borrow;
}

int longshl(void *number) {
    int carry = HIGH(number) >> TOP_BIT;
    HIGH(number) = HIGH(number) << 1 | LOW(number) >> TOP_BIT;
    LOW(number) <<= 1;
    return carry;
}

int longshr(void *number) {
    int carry = LOW(number) & 1;
    LOW(number) = LOW(number) >> 1 | HIGH(number) << TOP_BIT;
    HIGH(number) >>= 1;
    return carry;
}

void longmul(void *a, const void *b) {
    char addend[LSIZE], bits[LSIZE];
    longcpy(addend, a);
    longcpy(bits, b);
    for (longset(a, 0); longtst(bits); longshl(addend)) {
        if (longshr(bits))
            longadd(a, addend);
    }
}

void longdiv(void *a, const void *b) {
    char divisor[LSIZE];
    longcpy(divisor, b);
    longset(Longreg, 0);
    for (int i = 0; i < LONG_BITS; i++) {
        int overflow = longshl(Longreg);
        LOW(Longreg) |= longshl(a);
        if (overflow || longcmp(Longreg, divisor) >= 0) {
            longsub(Longreg, divisor);
            LOW(a) |= 1;
        }
    }
}

char *ltoa(const void *number, char *text, unsigned base) {
    char rest[LSIZE], divisor[LSIZE], digits[LONG_BITS];
    int count = 0;
    longcpy(rest, number);
    longset(divisor, base);
    do {
        longdiv(rest, divisor);
        digits[count++] = *Longreg + (*Longreg < 10 ? '0' : 'A' - 10);
    } while (longtst(rest) && count < LONG_BITS);

    char *next = text;
    while (count)
        *next++ = digits[--count];
    *next = 0;
    return text;
}

int atol(const char *text, void *number, unsigned base) {
    char operand[LSIZE];
    for (longset(number, 0);; text++) {
        char letter = *text | ('a' - 'A');
        unsigned digit = *text <= '9' ? *text - '0' : letter >= 'a' ? letter - 'a' + 10 : base;
        if (digit >= base)
            return *text;
        longset(operand, base);
        longmul(number, operand);
        longset(operand, digit);
        longadd(number, operand);
    }
}
