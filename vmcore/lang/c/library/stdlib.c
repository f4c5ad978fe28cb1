#include <stdlib.h>

enum { ABORT_CODE = 134 }; // as a Unix shell reports it

static unsigned random_state = 1;

void exit(int code) {
    asm "        LD     2,S\n"
        "?1      SJMP   ?1";
}

void abort(void) {
    exit(ABORT_CODE);
}

int abs(int number) {
    return number < 0 ? -number : number;
}

int min(int a, int b) {
    return a < b ? a : b;
}

int max(int a, int b) {
    return a > b ? a : b;
}

int atoi(const char *text) {
    while (*text == ' ' || (*text >= '\t' && *text <= '\r'))
        text++;
    int negative = *text == '-';
    text += negative || *text == '+';
    int number = 0;
    for (; *text >= '0' && *text <= '9'; text++)
        number = number * 10 + *text - '0';
    return negative ? -number : number;
}

static char *write_digits(char *text, unsigned number, unsigned base) {
    if (number >= base)
        text = write_digits(text, number / base, base);
    number %= base;
    *text = number + (number < 10 ? '0' : 'a' - 10);
    return text + 1;
}

char *itoa(int number, char *text, int base) {
    int negative = number < 0 && base == 10;
    *text = '-';
    *write_digits(text + negative, negative ? -number : number, base) = 0;
    return text;
}

// A xorshift generator, whose period is 65535.
int rand(void) {
    random_state ^= random_state << 7;
    random_state ^= random_state >> 9;
    random_state ^= random_state << 8;
    return random_state & RAND_MAX;
}

void srand(unsigned seed) {
    random_state = seed ? seed : -1;
}

static void swap(char *a, char *b, size_t size) {
    for (; size; size--) {
        char kept = *a;
        *a++ = *b;
        *b++ = kept;
    }
}

// A Shell sort: it is small, and needs no stack.
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    char *first = items;
    size_t gap = 1;
    while (gap < count / 3)
        gap = 3 * gap + 1;
    for (; gap; gap /= 3) {
        size_t stride = gap * size;
        for (size_t i = gap; i < count; i++) {
            char *item = first + i * size;
            for (; item >= first + stride && compare(item - stride, item) > 0; item -= stride)
                swap(item - stride, item, size);
        }
    }
}

void *bsearch(const void *key, const void *items, size_t count, size_t size,
              int (*compare)(const void *, const void *)) {
    while (count) {
        char *middle = (char *)items + count / 2 * size;
        int order = compare(key, middle);
        if (order == 0)
            return middle;
        if (order > 0)
            items = middle + size;
        count = (count - (order > 0)) / 2;
    }
    return NULL;
}
