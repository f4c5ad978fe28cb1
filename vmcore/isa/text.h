// Formatted text without libc, for disassembly and fault messages.
#ifndef MOTE_ISA_TEXT_H
#define MOTE_ISA_TEXT_H

#include <stddef.h>

enum {
    ISA_TEXT_SIZE = 200
};

// Zeroed, it is empty. What does not fit is cut off.
struct isa_text {
    size_t length;
    char chars[ISA_TEXT_SIZE];
};

// Appends as printf does. It knows %d %u %X %c %s %%, and a width that pads numbers with zeros.
void isa_printf(struct isa_text *text, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

#endif
