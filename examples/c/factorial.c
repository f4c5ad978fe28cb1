/* Micro-C's style: K&R functions, assembly, and 32-bit LONGMATH. */
#include <cflea.h>

/* The last argument is at 2,S, above the return address. */
emit(c)
    char c;
{
    asm {
        LDB    2,S
        OUT    0
    }
}

main()
{
    unsigned n;
    char product[LSIZE], factor[LSIZE], digits[11];

    longset(product, 1);
    for (n = 1; n <= 12; ++n) {
        longset(factor, n);
        longmul(product, factor);
        printf("%2u! = %9s", n, ltoa(product, digits, 10));
        emit('\n');
    }
}
