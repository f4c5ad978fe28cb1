#include <stdio.h>

enum { NO_LIMIT = 65535, LONGEST_NUMBER = 16 };

struct sink {
    char *next; // NULL for the console
    unsigned room;
    unsigned count;
};

struct conversion {
    unsigned width;
    unsigned precision;
    char is_left;
    char is_zero_filled;
    char is_alternative;
    const char *prefix; // a sign, or "0x"
};

static void put(struct sink *sink, char c) {
    if (!sink->next)
        putchar(c);
    else if (sink->count < sink->room)
        *sink->next++ = c;
    sink->count++;
}

static void repeat(struct sink *sink, char c, int count) {
    for (; count > 0; count--)
        put(sink, c);
}

static unsigned length_of(const char *text, unsigned limit) {
    unsigned length = 0;
    while (length != limit && text[length])
        length++;
    return length;
}

static void put_field(struct sink *sink, const struct conversion *how, int zeros, const char *text,
                      unsigned length) {
    int gap = how->width - length_of(how->prefix, NO_LIMIT) - zeros - length;
    if (how->width <= length)
        gap = 0;
    if (!how->is_left && !how->is_zero_filled)
        repeat(sink, ' ', gap);
    for (const char *prefix = how->prefix; *prefix; prefix++)
        put(sink, *prefix);
    repeat(sink, '0', !how->is_left && how->is_zero_filled && gap > 0 ? zeros + gap : zeros);
    for (; length; length--)
        put(sink, *text++);
    if (how->is_left)
        repeat(sink, ' ', gap);
}

static void put_number(struct sink *sink, struct conversion *how, unsigned number, char letter) {
    unsigned base = letter == 'o' ? 8 : letter == 'b' ? 2 : letter == 'u' ? 10 : 16;
    if (letter == 'd' || letter == 'i') {
        base = 10;
        if ((int)number < 0) {
            how->prefix = "-";
            number = -number;
        }
    } else if (letter == 'p' || (how->is_alternative && number && base == 16)) {
        how->prefix = letter == 'X' ? "0X" : "0x";
    } else {
        how->prefix = how->is_alternative && number && base == 8 ? "0" : "";
    }

    char digits[LONGEST_NUMBER];
    char *first = digits + LONGEST_NUMBER;
    for (; number; number /= base) {
        char digit = number % base;
        *--first = digit + (digit < 10 ? '0' : letter == 'X' ? 'A' - 10 : 'a' - 10);
    }
    unsigned length = digits + LONGEST_NUMBER - first;
    if (how->precision == NO_LIMIT)
        how->precision = 1;
    else
        how->is_zero_filled = 0;
    put_field(sink, how, how->precision > length ? how->precision - length : 0, first, length);
}

static unsigned read_count(const char **format, va_list *arguments) {
    unsigned count = 0;
    if (**format == '*') {
        ++*format;
        return va_arg(*arguments, int);
    }
    for (; (unsigned)(**format - '0') < 10; ++*format)
        count = count * 10 + **format - '0';
    return count;
}

// Reads from after the percent sign, and gives the place of the conversion's letter.
static const char *read_conversion(const char *format, struct conversion *how, va_list *arguments) {
    how->is_left = how->is_zero_filled = how->is_alternative = 0;
    how->prefix = "";
    for (;; format++) {
        switch (*format) {
        case '-': how->is_left = 1; continue;
        case '0': how->is_zero_filled = 1; continue;
        case '#': how->is_alternative = 1; continue;
        case '+': how->prefix = "+"; continue;
        case ' ': how->prefix = *how->prefix ? how->prefix : " "; continue;
        }
        break;
    }
    how->width = read_count(&format, arguments);
    if ((int)how->width < 0) {
        how->is_left = 1;
        how->width = -how->width;
    }
    how->precision = NO_LIMIT;
    if (*format == '.') {
        format++;
        int precision = read_count(&format, arguments);
        how->precision = precision < 0 ? NO_LIMIT : precision;
    }
    while (*format == 'h' || *format == 'l' || *format == 'z')
        format++;
    return format;
}

// `room` leaves out the NUL.
static int print(char *text, unsigned room, const char *format, va_list arguments) {
    struct sink sink = {text, room, 0};
    struct conversion how;
    for (; *format; format++) {
        if (*format != '%') {
            put(&sink, *format);
            continue;
        }
        format = read_conversion(format + 1, &how, &arguments);
        switch (*format) {
        case 'd': case 'i': case 'u': case 'x': case 'X': case 'o': case 'b': case 'p':
            put_number(&sink, &how, va_arg(arguments, unsigned), *format);
            break;
        case 'c':
            put_field(&sink, &how, 0, &va_arg(arguments, char), 1);
            break;
        case 's':
            text = va_arg(arguments, char *);
            text = text ? text : "(null)";
            put_field(&sink, &how, 0, text, length_of(text, how.precision));
            break;
        case 0:
            format--;
            break;
        default:
            put(&sink, *format);
        }
    }
    if (sink.next)
        *sink.next = 0;
    return sink.count;
}

static int print_bounded(char *text, size_t size, const char *format, va_list arguments) {
    char nowhere;
    return size ? print(text, size - 1, format, arguments) : print(&nowhere, 0, format, arguments);
}

int printf(const char *format, ...) {
    return print(NULL, 0, format, __builtin_varargs());
}

int fprintf(FILE *stream, const char *format, ...) {
    return print(NULL, 0, format, __builtin_varargs());
}

int sprintf(char *text, const char *format, ...) {
    return print(text, NO_LIMIT, format, __builtin_varargs());
}

int snprintf(char *text, size_t size, const char *format, ...) {
    return print_bounded(text, size, format, __builtin_varargs());
}

int vprintf(const char *format, va_list arguments) {
    return print(NULL, 0, format, arguments);
}

int vfprintf(FILE *stream, const char *format, va_list arguments) {
    return print(NULL, 0, format, arguments);
}

int vsprintf(char *text, const char *format, va_list arguments) {
    return print(text, NO_LIMIT, format, arguments);
}

int vsnprintf(char *text, size_t size, const char *format, va_list arguments) {
    return print_bounded(text, size, format, arguments);
}

// Micro-C's: `arguments` is `nargs() * 2 + &args`, and the format is the first of them.
int _format_(void *arguments, char *text) {
    va_list rest = arguments;
    const char *format = va_arg(rest, char *);
    return print(text, NO_LIMIT, format, rest);
}
