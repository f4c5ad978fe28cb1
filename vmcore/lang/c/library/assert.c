#include <stdio.h>
#include <stdlib.h>

void __assertion_failed(const char *condition, const char *file, unsigned line) {
    printf("%s:%u: assertion failed: %s\n", file, line, condition);
    abort();
}
