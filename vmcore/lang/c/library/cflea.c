#include <stdarg.h>
#include <stddef.h>

int putchar(int c);
int __take(void);
char *__read_line(char *line, unsigned size, int keeps_newline);

// A port's number is part of the instruction, so these two write it there.

int in(int port) {
    asm "        LD     2,S\n"
        "        STB    ?1+1\n"
        "?1      IN     0";
}

void out(int port, int value) {
    asm "        LD     4,S\n"
        "        STB    ?2+1\n"
        "        LD     2,S\n"
        "?2      OUT    0";
}

int inp1(void) {
    asm " IN 1";
}

int inp2(void) {
    asm " IN 2";
}

int inp3(void) {
    asm " IN 3";
}

int inp4(void) {
    asm " IN 4";
}

void outp1(int value) {
    asm " LD 2,S\n OUT 1";
}

void outp2(int value) {
    asm " LD 2,S\n OUT 2";
}

void outp3(int value) {
    asm " LD 2,S\n OUT 3";
}

void outp4(int value) {
    asm " LD 2,S\n OUT 4";
}

// Only DVM's library can make time pass, and it must be opened first.
void delay(unsigned milliseconds) {
    asm "        LIB    $00\n"
        "        LD     2,S\n"
        "        PUSHA\n"
        "        LIB    $50\n"
        "        FREE   2";
}

int putch(int c) {
    return putchar(c);
}

int putchr(int c) {
    return putchar(c);
}

int putstr(const char *text) {
    for (; *text; text++)
        putchar(*text);
    return 0;
}

int getch(void) {
    int c = __take();
    return c == '\r' ? '\n' : c;
}

int getchr(void) {
    return __take();
}

int chkchr(void) {
    asm " IN 0";
}

int chkch(void) {
    int c = chkchr();
    return c < 0 ? 0 : c == '\r' ? '\n' : c;
}

int getstr(char *line, unsigned limit) {
    *line = 0;
    char *end = __read_line(line, limit + 1, 0);
    return end ? end - line : 0;
}

// Not by stpcpy: a program may have a function of its own with that name.
static char *copy_to_end(char *to, const char *from) {
    while ((*to = *from++) != 0)
        to++;
    return to;
}

char *stpcpy(char *to, const char *from) {
    return copy_to_end(to, from);
}

void concat(char *to, ...) {
    va_list parts;
    va_start(parts, to);
    for (int left = nargs() - 1; left > 0; left--)
        to = copy_to_end(to, va_arg(parts, char *));
}

char *strset(char *text, int c) {
    for (char *next = text; *next; next++)
        *next = c;
    return text;
}

unsigned atox(const char *text) {
    for (unsigned value = 0;; text++) {
        unsigned digit = *text - '0', letter = (*text | ('a' - 'A')) - 'a';
        if (digit > 9 && letter > 'f' - 'a')
            return value;
        value = value * 16 + (digit > 9 ? letter + 10 : digit);
    }
}
