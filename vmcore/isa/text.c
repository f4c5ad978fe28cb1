#include "isa/text.h"

#include <stdarg.h>

static void put_char(struct isa_text *text, char c) {
    if (text->length + 1 < ISA_TEXT_SIZE) {
        text->chars[text->length++] = c;
        text->chars[text->length] = 0;
    }
}

static void put_string(struct isa_text *text, const char *string) {
    while (*string)
        put_char(text, *string++);
}

static void put_unsigned(struct isa_text *text, unsigned value, unsigned base, int width) {
    if (value >= base || width > 1)
        put_unsigned(text, value / base, base, width - 1);
    put_char(text, "0123456789ABCDEF"[value % base]);
}

static void put_signed(struct isa_text *text, int value, int width) {
    if (value < 0)
        put_char(text, '-');
    put_unsigned(text, value < 0 ? 0 - (unsigned)value : (unsigned)value, 10, width);
}

void isa_printf(struct isa_text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    for (const char *at = format; *at; at++) {
        if (*at != '%') {
            put_char(text, *at);
            continue;
        }
        int width = 0;
        for (at++; *at >= '0' && *at <= '9'; at++)
            width = 10 * width + (*at - '0');
        switch (*at) {
        case 'd': put_signed(text, va_arg(arguments, int), width); break;
        case 'u': put_unsigned(text, va_arg(arguments, unsigned), 10, width); break;
        case 'X': put_unsigned(text, va_arg(arguments, unsigned), 16, width); break;
        case 'c': put_char(text, (char)va_arg(arguments, int)); break;
        case 's': put_string(text, va_arg(arguments, const char *)); break;
        default: put_char(text, *at); break;
        }
    }
    va_end(arguments);
}
