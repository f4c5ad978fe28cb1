// Each stands alone, so that a program may replace one without changing the others.
#include <ctype.h>

#define WITHIN(c, first, last) ((unsigned)((c) - (first)) <= (last) - (first))
#define CASE_BIT ('a' - 'A')
#define IS_ALPHANUMERIC(c) (WITHIN(c, '0', '9') || WITHIN((c) | CASE_BIT, 'a', 'z'))

int isalnum(int c) {
    return IS_ALPHANUMERIC(c);
}

int isalpha(int c) {
    return WITHIN(c | CASE_BIT, 'a', 'z');
}

int isascii(int c) {
    return WITHIN(c, 0, 127);
}

int isblank(int c) {
    return c == ' ' || c == '\t';
}

int iscntrl(int c) {
    return WITHIN(c, 0, ' ' - 1) || c == 127;
}

int isdigit(int c) {
    return WITHIN(c, '0', '9');
}

int isgraph(int c) {
    return WITHIN(c, '!', '~');
}

int islower(int c) {
    return WITHIN(c, 'a', 'z');
}

int isprint(int c) {
    return WITHIN(c, ' ', '~');
}

int ispunct(int c) {
    return WITHIN(c, '!', '~') && !IS_ALPHANUMERIC(c);
}

int isspace(int c) {
    return c == ' ' || WITHIN(c, '\t', '\r');
}

int isupper(int c) {
    return WITHIN(c, 'A', 'Z');
}

int isxdigit(int c) {
    return WITHIN(c, '0', '9') || WITHIN(c | CASE_BIT, 'a', 'f');
}

int tolower(int c) {
    return WITHIN(c, 'A', 'Z') ? c + CASE_BIT : c;
}

int toupper(int c) {
    return WITHIN(c, 'a', 'z') ? c - CASE_BIT : c;
}
