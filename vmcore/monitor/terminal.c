#include "monitor/terminal.h"

#include "monitor/port.h"
#include "sizes.h"

enum {
    OUTPUT_DELAY_US = 20000
};

static struct {
    uint8_t size;
    uint32_t since_us;
    uint8_t bytes[PORT_MAX_OUTPUT];
} output;

// Offsets count from the first byte that was unconsumed when the window came.
static struct {
    uint16_t first;
    uint8_t size;
    int8_t beyond;
    uint16_t consumed;
    uint16_t reported;
    bool wanted;
    uint16_t wanted_offset;
    uint8_t bytes[PORT_MAX_INPUT];
} input;

void terminal_clear(void) {
    input.first = input.consumed = 0;
    input.size = 0;
    input.beyond = LINK_INPUT_MORE;
    terminal_settle();
}

bool terminal_print(uint8_t byte) {
    if (output.size == 0)
        output.since_us = port_microseconds();
    output.bytes[output.size++] = byte;
    return output.size == PORT_MAX_OUTPUT;
}

bool terminal_has_output(void) {
    return output.size > 0;
}

bool terminal_is_due(void) {
    return output.size > 0 && port_microseconds() - output.since_us >= OUTPUT_DELAY_US;
}

int terminal_peek(uint16_t offset) {
    uint32_t position = (uint32_t)input.consumed + offset;
    if (position >= input.first) {
        if (position - input.first < input.size)
            return input.bytes[position - input.first];
        if (input.beyond != LINK_INPUT_MORE)
            return input.beyond;
    }
    input.wanted = true;
    input.wanted_offset = offset;
    return TERMINAL_UNKNOWN;
}

void terminal_consume(uint16_t count) {
    input.consumed += count;
}

bool terminal_fill(const struct link_item *item) {
    const struct link_input *window = item->data;
    if (item->size < sizeof *window || item->size > sizeof *window + PORT_MAX_INPUT)
        return false;
    input.first = window->offset;
    input.size = item->size - sizeof *window;
    input.beyond = window->beyond;
    input.consumed = input.reported = 0;
    __builtin_memcpy(input.bytes, window->bytes, input.size);
    return true;
}

void terminal_report(struct link_writer *writer) {
    uint16_t consumed = input.consumed - input.reported;
    if (output.size > 0)
        link_put_item(writer, LINK_OUTPUT, output.bytes, output.size);
    if (consumed > 0)
        link_put_item(writer, LINK_CONSUMED, &consumed, sizeof consumed);
    if (input.wanted)
        link_put_item(writer, LINK_PEEK, &input.wanted_offset, sizeof input.wanted_offset);
}

void terminal_settle(void) {
    output.size = 0;
    input.reported = input.consumed;
    input.wanted = false;
}
