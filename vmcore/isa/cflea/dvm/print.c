// The printf family: %d %u %x %o %b %c %s, with a '-' or '0' and a width, which also truncates.
#include "isa/cflea/dvm/stream.h"

enum {
    MAX_OUTPUT = UINT16_MAX - 1
};

// With neither a stream nor a buffer, it only measures.
struct printer {
    struct dvm_call *call;
    struct stream *stream;
    bool has_buffer;
    uint16_t buffer;
    uint32_t length;
};

struct conversion {
    bool left;
    uint8_t padding;
    uint32_t width;
    uint8_t letter;
};

static bool is_full(const struct printer *printer) {
    return printer->length > MAX_OUTPUT;
}

static void put(struct printer *printer, uint8_t c) {
    if (printer->stream)
        stream_put(printer->stream, c);
    else if (printer->has_buffer)
        dvm_write(printer->call, printer->buffer + printer->length, c);
    printer->length++;
}

static void pad(struct printer *printer, const struct conversion *conversion, bool after,
                uint32_t length) {
    for (; conversion->left == after && length < conversion->width && !is_full(printer); length++)
        put(printer, conversion->padding);
}

static uint16_t limit_of(const struct conversion *conversion) {
    return conversion->width > 0 ? conversion->width : UINT16_MAX;
}

static void put_reversed(struct printer *printer, const struct conversion *conversion,
                         const uint8_t *text, uint8_t length) {
    pad(printer, conversion, false, length);
    for (uint8_t i = 0; i < length && i < limit_of(conversion); i++)
        put(printer, text[length - 1 - i]);
    pad(printer, conversion, true, length);
}

static void put_number(struct printer *printer, struct conversion conversion, uint8_t base) {
    uint16_t value = dvm_next(printer->call);
    if (conversion.letter == 'd' && (int16_t)value < 0) {
        put(printer, '-');
        value = -value;
        conversion.width -= conversion.width > 0;
    }
    uint8_t digits[DVM_MAX_DIGITS];
    put_reversed(printer, &conversion, digits, dvm_digits(value, base, digits));
}

static void put_string(struct printer *printer, const struct conversion *conversion) {
    uint16_t string = dvm_next(printer->call);
    uint16_t length = dvm_length_within(printer->call, string, limit_of(conversion));
    pad(printer, conversion, false, length);
    for (uint16_t i = 0; i < length; i++)
        put(printer, dvm_read(printer->call, string + i));
    pad(printer, conversion, true, length);
}

static void convert(struct printer *printer, const struct conversion *conversion) {
    uint8_t c = conversion->letter;
    switch (c) {
    case 'd':
    case 'u': put_number(printer, *conversion, 10); return;
    case 'x': put_number(printer, *conversion, 16); return;
    case 'o': put_number(printer, *conversion, 8); return;
    case 'b': put_number(printer, *conversion, 2); return;
    case 's': put_string(printer, conversion); return;
    case 'c': c = (uint8_t)dvm_next(printer->call); break;
    default: break;
    }
    put_reversed(printer, conversion, &c, c != 0);
}

// Reads what follows a '%'. The letter is 0 if the format ends first.
static struct conversion read_conversion(const struct dvm_call *call, uint32_t *at, uint32_t end) {
    struct conversion conversion = {.padding = ' '};
    for (uint32_t first = *at; *at < end && !conversion.letter; ++*at) {
        uint8_t c = dvm_read(call, *at);
        if (c == '-' && *at == first)
            conversion.left = true;
        else if (c == '0' && conversion.width == 0)
            conversion.padding = '0';
        else if (dvm_digit_value(c) < 10)
            conversion.width = conversion.width * 10 + dvm_digit_value(c);
        else
            conversion.letter = c;
        if (conversion.width > UINT16_MAX)
            conversion.width = UINT16_MAX;
    }
    return conversion;
}

static void format(struct printer *printer) {
    struct dvm_call *call = printer->call;
    uint32_t at = dvm_next(call);
    uint32_t end = at + dvm_length(call, at);
    while (at < end && !is_full(printer) && call->stop == ISA_GO) {
        uint8_t c = dvm_read(call, at++);
        if (c == '%') {
            struct conversion conversion = read_conversion(call, &at, end);
            convert(printer, &conversion);
        } else {
            put(printer, c);
        }
    }
}

// A rehearsal finds any fault before there is output.
static uint16_t print(struct printer printer) {
    struct dvm_call *call = printer.call;
    struct dvm_call rehearsal = *call;
    struct printer measure = {&rehearsal};
    format(&measure);
    call->stop = rehearsal.stop;
    if (call->stop == ISA_FAULT || is_full(&measure))
        return dvm_refuse(call, CFLEA_CALL_TOO_LARGE);

    // Output that lands on its own format may ask for more arguments, but it is too late to fault.
    call->remaining = UINT16_MAX;
    format(&printer);
    if (printer.has_buffer)
        dvm_write(call, printer.buffer + printer.length, 0);
    return (uint16_t)printer.length;
}

static uint16_t print_to_stream(struct dvm_call *call, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    return print((struct printer){call, &stream});
}

static uint16_t print_to_buffer(struct dvm_call *call, uint16_t buffer) {
    return print((struct printer){call, .has_buffer = true, .buffer = buffer});
}

uint16_t dvm_printf(struct dvm_call *call) {
    return print_to_stream(call, STREAM_OUTPUT);
}

uint16_t dvm_fprintf(struct dvm_call *call) {
    return print_to_stream(call, dvm_next(call));
}

uint16_t dvm_sprintf(struct dvm_call *call) {
    return print_to_buffer(call, dvm_next(call));
}

// For a guest's own variadic function, which passes the address just above its format argument.
uint16_t dvm_format_list(struct dvm_call *call) {
    call->next_address = call->args[0] - 2;
    call->remaining = UINT16_MAX;
    return print_to_buffer(call, call->args[1]);
}
