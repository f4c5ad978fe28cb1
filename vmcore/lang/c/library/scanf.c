#include <stdio.h>

int __take(void);
int __put_back(int c);

enum { NO_LIMIT = 65535, NOT_A_DIGIT = 99 };

// The next character is only read when it is needed, or a program would wait for one too many.
struct scanner {
    const char *text; // NULL for the console
    unsigned room;    // characters that the current field may still take
};

static int peek(struct scanner *scanner) {
    if (scanner->room == 0)
        return EOF;
    if (scanner->text)
        return *scanner->text ? *scanner->text : EOF;
    return __put_back(__take());
}

static int take(struct scanner *scanner) {
    scanner->room--;
    return scanner->text ? *scanner->text++ : __take();
}

static int is_space(int c) {
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static void skip_space(struct scanner *scanner) {
    scanner->room = NO_LIMIT;
    while (is_space(peek(scanner)))
        take(scanner);
}

static unsigned digit_of(int c) {
    if (c >= '0' && c <= '9')
        return c - '0';
    c |= 'a' - 'A';
    return c >= 'a' && c <= 'f' ? c - 'a' + 10 : NOT_A_DIGIT;
}

static int scan_number(struct scanner *scanner, char letter, int *result) {
    int is_hexadecimal = letter == 'x' || letter == 'X';
    unsigned base = is_hexadecimal ? 16 : letter == 'o' ? 8 : letter == 'b' ? 2 : 10;
    int negative = peek(scanner) == '-';
    if (negative || peek(scanner) == '+')
        take(scanner);
    int found = peek(scanner) == '0';
    if (found && (letter == 'i' || is_hexadecimal)) {
        take(scanner);
        base = letter == 'i' ? 8 : 16;
        if (peek(scanner) == 'x' || peek(scanner) == 'X') {
            take(scanner);
            base = 16;
        }
    }
    unsigned number = 0;
    for (; digit_of(peek(scanner)) < base; found = 1)
        number = number * base + digit_of(take(scanner));
    if (found && result)
        *result = negative ? -number : number;
    return found;
}

// `set` is at the '[' of a conversion.
static const char *end_of_set(const char *set) {
    set += set[1] == '^' ? 2 : 1;
    while (*set && set[1] && *++set != ']')
        continue;
    return *set ? set : set - 1;
}

static int belongs(int c, const char *letter) {
    if (*letter != '[')
        return *letter == 'c' || !is_space(c);
    const char *end = end_of_set(letter);
    int excluded = *++letter == '^';
    for (letter += excluded; letter < end; letter++) {
        int is_range = letter[1] == '-' && letter + 2 < end;
        if (c >= *letter && c <= letter[2 * is_range])
            return !excluded;
        letter += 2 * is_range;
    }
    return excluded;
}

static int scan_text(struct scanner *scanner, const char *letter, char *result) {
    int found = 0;
    for (; peek(scanner) != EOF && belongs(peek(scanner), letter); found = 1) {
        char c = take(scanner);
        if (result)
            *result++ = c;
    }
    if (found && result && *letter != 'c')
        *result = 0;
    return found;
}

// `letter` is the conversion's. False if the input does not match.
static int scan_field(struct scanner *scanner, const char *letter, unsigned width, void *result) {
    if (*letter != 'c' && *letter != '[')
        skip_space(scanner);
    scanner->room = width ? width : *letter == 'c' ? 1 : NO_LIMIT;
    if (*letter == 'c' || *letter == 's' || *letter == '[')
        return scan_text(scanner, letter, result);
    return scan_number(scanner, *letter, result);
}

static int scan(const char *text, const char *format, va_list arguments) {
    struct scanner scanner = {text, 0};
    int count = 0;
    for (; *format; format++) {
        scanner.room = NO_LIMIT;
        if (is_space(*format)) {
            skip_space(&scanner);
        } else if (*format != '%' || *++format == '%') {
            if (peek(&scanner) != *format)
                break;
            take(&scanner);
        } else {
            void *result = *format == '*' ? (format++, NULL) : va_arg(arguments, void *);
            unsigned width = 0;
            while (digit_of(*format) < 10)
                width = width * 10 + digit_of(*format++);
            while (*format == 'h' || *format == 'l' || *format == 'z')
                format++;
            if (!*format || !scan_field(&scanner, format, width, result))
                break;
            count += result != NULL;
            format = *format == '[' ? end_of_set(format) : format;
        }
    }
    scanner.room = NO_LIMIT;
    return count == 0 && *format && peek(&scanner) == EOF ? EOF : count;
}

int scanf(const char *format, ...) {
    return scan(NULL, format, __builtin_varargs());
}

int fscanf(FILE *stream, const char *format, ...) {
    return scan(NULL, format, __builtin_varargs());
}

int sscanf(const char *text, const char *format, ...) {
    return scan(text, format, __builtin_varargs());
}
