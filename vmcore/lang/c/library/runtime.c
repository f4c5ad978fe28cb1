// What compiled code calls where the machine has no instruction.

void *__copy(char *to, const char *from, unsigned size) {
    for (unsigned i = 0; i != size; i++)
        to[i] = from[i];
    return to;
}

void __clear(char *start, unsigned size) {
    for (char *end = start + size; start != end; start++)
        *start = 0;
}

static unsigned magnitude(int number) {
    return number < 0 ? -number : number;
}

// The next three are ISO C's signed operations. Their right operand is pushed first.

int __divide(int divisor, int dividend) {
    unsigned quotient = magnitude(dividend) / magnitude(divisor);
    return (dividend ^ divisor) < 0 ? -quotient : quotient;
}

int __remainder(int divisor, int dividend) {
    unsigned remainder = magnitude(dividend) % magnitude(divisor);
    return dividend < 0 ? -remainder : remainder;
}

int __shift_right(int count, int number) {
    return number < 0 ? ~(~number >> count) : number >> count;
}
