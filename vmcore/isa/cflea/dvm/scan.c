// The scanf family: %d %u %x %o %b %c %s, with a width. A stream is read a whole line at a time.
#include "isa/cflea/dvm/stream.h"

enum {
    MAX_LINE = 255
};

struct scanner {
    struct dvm_call *call;
    const uint8_t *line; // NULL: the text is in the guest's memory, at `string`
    uint16_t string;
    uint16_t length;
    uint16_t position;
};

// 0 at the end.
static uint8_t current(const struct scanner *scanner) {
    if (scanner->position >= scanner->length)
        return 0;
    if (scanner->line)
        return scanner->line[scanner->position];
    return dvm_read(scanner->call, scanner->string + scanner->position);
}

static bool accept(struct scanner *scanner, uint8_t c) {
    bool found = c != 0 && current(scanner) == c;
    scanner->position += found;
    return found;
}

static void skip_spaces(struct scanner *scanner) {
    while (dvm_is_space(current(scanner)))
        scanner->position++;
}

// Gives the number of characters stored.
static uint16_t scan_text(struct scanner *scanner, uint16_t to, uint16_t limit, bool one_word) {
    uint16_t length = 0;
    for (uint8_t c; length < limit && (c = current(scanner)) != 0; scanner->position++) {
        if (one_word && dvm_is_space(c))
            break;
        dvm_write(scanner->call, to + length++, c);
    }
    return length;
}

static bool scan_number(struct scanner *scanner, uint16_t to, uint16_t limit, uint8_t base,
                        bool negative) {
    uint16_t value = 0;
    uint16_t count = 0;
    for (; count < limit && dvm_digit_value(current(scanner)) < base; count++) {
        value = value * base + dvm_digit_value(current(scanner));
        scanner->position++;
    }
    cflea_write_word(scanner->call->bus, to, negative ? -value : value);
    return count > 0;
}

// Gives 1 for a value, 0 for none, and -1 for a letter that is no conversion.
static int convert(struct scanner *scanner, uint8_t letter, uint16_t width, uint16_t to) {
    uint16_t limit = width ? width : UINT16_MAX;
    if (letter == 'c' && width == 0)
        return scan_text(scanner, to, 1, false);
    if (letter != 'c')
        skip_spaces(scanner);
    switch (letter) {
    case 'd': return scan_number(scanner, to, limit, 10, accept(scanner, '-'));
    case 'u': return scan_number(scanner, to, limit, 10, false);
    case 'x': return scan_number(scanner, to, limit, 16, false);
    case 'o': return scan_number(scanner, to, limit, 8, false);
    case 'b': return scan_number(scanner, to, limit, 2, false);
    case 'c':
    case 's': {
        uint16_t length = scan_text(scanner, to, limit, letter == 's');
        dvm_write(scanner->call, to + length, 0);
        return length > 0;
    }
    default: return -1;
    }
}

// Gives the number of values found. It stops early if the call has no place for another.
static uint16_t scan(struct scanner *scanner, uint16_t format) {
    struct dvm_call *call = scanner->call;
    struct scanner pattern = {call, NULL, format, dvm_length(call, format)};
    uint16_t count = 0;
    for (skip_spaces(&pattern); current(&pattern); skip_spaces(&pattern)) {
        uint8_t c = current(&pattern);
        pattern.position++;
        if (c != '%' || accept(&pattern, '%')) {
            skip_spaces(scanner);
            accept(scanner, c);
            continue;
        }
        uint16_t width = 0;
        for (; dvm_digit_value(current(&pattern)) < 10; pattern.position++)
            width = width * 10 + dvm_digit_value(current(&pattern));
        int found =
            call->remaining ? convert(scanner, current(&pattern), width, dvm_next(call)) : -1;
        if (found < 0)
            break;
        count += found;
        pattern.position++;
    }
    return count;
}

static void keep_in_line(void *context, uint16_t offset, uint8_t c) {
    ((uint8_t *)context)[offset] = c;
}

static uint16_t scan_stream(struct dvm_call *call, uint16_t handle) {
    uint16_t format = dvm_next(call);
    if (call->stop == ISA_FAULT)
        return 0;
    uint8_t line[MAX_LINE];
    struct stream stream = stream_of(call, handle);
    int length = stream_get_line(&stream, MAX_LINE, keep_in_line, line);
    if (length < 0)
        return DVM_FAILED;
    return scan(&(struct scanner){call, line, 0, (uint16_t)length}, format);
}

uint16_t dvm_scanf(struct dvm_call *call) {
    return scan_stream(call, STREAM_INPUT);
}

uint16_t dvm_fscanf(struct dvm_call *call) {
    return scan_stream(call, dvm_next(call));
}

uint16_t dvm_sscanf(struct dvm_call *call) {
    uint16_t string = dvm_next(call);
    uint16_t format = dvm_next(call);
    if (call->stop == ISA_FAULT)
        return 0;
    return scan(&(struct scanner){call, NULL, string, dvm_length(call, string)}, format);
}
