#include "boards/telnet.h"

// Telnet's commands: SE, SB, the four verbs, and IAC, which comes before each.
enum {
    END_OF_OPTION = 240,
    START_OF_OPTION = 250,
    WILL,
    WONT,
    DO,
    DONT,
    COMMAND,
};

// Options.
enum {
    BINARY = 0,
    NO_GO_AHEAD = 3,
    SERIAL_PORT = 44,
};

// The serial port's settings, and values for them.
enum {
    SET_BAUD = 1,
    SET_DATA_BITS,
    SET_PARITY,
    SET_STOP_BITS,
    SET_CONTROL,

    NO_PARITY = 1,
    NO_FLOW_CONTROL = 1,
    DTR_ON = 8,
    DTR_OFF = 9,
};

// The decoder's states.
enum {
    IN_DATA,
    AFTER_COMMAND,
    AFTER_VERB,
    IN_OPTION,
    IN_OPTION_AFTER_COMMAND,
};

void telnet_quote(struct buffer *out, const uint8_t *data, size_t size) {
    for (size_t i = 0; i < size; i++) {
        if (data[i] == COMMAND)
            buffer_append(out, &data[i], 1);
        buffer_append(out, &data[i], 1);
    }
}

static void negotiate(struct buffer *out, uint8_t verb, uint8_t option) {
    buffer_append(out, (uint8_t[]){COMMAND, verb, option}, 3);
}

static void set(struct buffer *out, uint8_t setting, const uint8_t *value, size_t size) {
    buffer_append(out, (uint8_t[]){COMMAND, START_OF_OPTION, SERIAL_PORT, setting}, 4);
    telnet_quote(out, value, size);
    buffer_append(out, (uint8_t[]){COMMAND, END_OF_OPTION}, 2);
}

static void set_byte(struct buffer *out, uint8_t setting, uint8_t value) {
    set(out, setting, &value, 1);
}

void telnet_open(struct buffer *out, uint32_t baud) {
    negotiate(out, WILL, BINARY);
    negotiate(out, DO, BINARY);
    negotiate(out, WILL, NO_GO_AHEAD);
    negotiate(out, DO, NO_GO_AHEAD);
    negotiate(out, WILL, SERIAL_PORT);
    set(out, SET_BAUD, (uint8_t[]){baud >> 24, baud >> 16, baud >> 8, baud}, sizeof baud);
    set_byte(out, SET_DATA_BITS, 8);
    set_byte(out, SET_PARITY, NO_PARITY);
    set_byte(out, SET_STOP_BITS, 1);
    set_byte(out, SET_CONTROL, NO_FLOW_CONTROL);
}

void telnet_set_dtr(struct buffer *out, bool raised) {
    set_byte(out, SET_CONTROL, raised ? DTR_ON : DTR_OFF);
}

// Our own options were offered on opening, and to answer for them again could start a loop.
static void answer(struct buffer *out, uint8_t verb, uint8_t option) {
    if (option == BINARY || option == NO_GO_AHEAD || option == SERIAL_PORT)
        return;
    if (verb == WILL || verb == DO)
        negotiate(out, verb == WILL ? DONT : WONT, option);
}

// True if the byte is data.
static bool take(struct telnet_decoder *decoder, uint8_t byte, struct buffer *out) {
    switch (decoder->state) {
    case IN_DATA:
        decoder->state = byte == COMMAND ? AFTER_COMMAND : IN_DATA;
        return byte != COMMAND;
    case AFTER_COMMAND:
        decoder->verb = byte;
        if (byte == START_OF_OPTION)
            decoder->state = IN_OPTION;
        else
            decoder->state = byte >= WILL && byte <= DONT ? AFTER_VERB : IN_DATA;
        return byte == COMMAND;
    case AFTER_VERB:
        answer(out, decoder->verb, byte);
        decoder->state = IN_DATA;
        return false;
    case IN_OPTION:
        decoder->state = byte == COMMAND ? IN_OPTION_AFTER_COMMAND : IN_OPTION;
        return false;
    default: decoder->state = byte == END_OF_OPTION ? IN_DATA : IN_OPTION; return false;
    }
}

size_t telnet_decode(struct telnet_decoder *decoder, uint8_t *data, size_t size,
                     struct buffer *out) {
    size_t kept = 0;
    for (size_t i = 0; i < size; i++)
        if (take(decoder, data[i], out))
            data[kept++] = data[i];
    return kept;
}
