// Characters and lines. All output goes through putchar and all input through getchar, so a program
// redirects the whole library by defining those two.
#include <stdio.h>

static int put_back;
static char has_put_back;
static char at_end;

int putchar(int c) {
    asm "        LDB    2,S\n"
        "        OUT    0";
}

static int wait_for_character(void) {
    asm "        LIB    $F2";
}

int getchar(void) {
    int c = has_put_back ? put_back : wait_for_character();
    has_put_back = 0;
    at_end = c == EOF;
    return c;
}

int putc(int c, FILE *stream) {
    return putchar(c);
}

int fputc(int c, FILE *stream) {
    return putchar(c);
}

static int put_text(const char *text) {
    for (; *text; text++)
        putchar(*text);
    return 0;
}

int puts(const char *text) {
    put_text(text);
    return putchar('\n');
}

int fputs(const char *text, FILE *stream) {
    return put_text(text);
}

int fflush(FILE *stream) {
    return 0;
}

// These two are what the library reads with, whoever defines getchar.

int __take(void) {
    int c = has_put_back ? put_back : getchar();
    has_put_back = 0;
    at_end = c == EOF;
    return c;
}

int __put_back(int c) {
    has_put_back = c != EOF;
    return put_back = c;
}

int getc(FILE *stream) {
    return __take();
}

int fgetc(FILE *stream) {
    return __take();
}

int ungetc(int c, FILE *stream) {
    return __put_back(c);
}

int feof(FILE *stream) {
    return at_end;
}

// Gives where the NUL went, or NULL at the end of the input.
char *__read_line(char *line, unsigned size, int keeps_newline) {
    char *end = line;
    int c = 0;
    for (; size > 1 && c != '\n' && (c = __take()) != EOF; size--) {
        if (c != '\n' || keeps_newline)
            *end++ = c;
    }
    if (c == EOF && end == line)
        return NULL;
    *end = 0;
    return end;
}

char *gets(char *line) {
    return __read_line(line, -1, 0) ? line : NULL;
}

char *fgets(char *line, int size, FILE *stream) {
    return size > 0 && __read_line(line, size, 1) ? line : NULL;
}
