#include "link/frame.h"

enum {
    FLAG = 0x7E,
    ESCAPE = 0x7D,
    ESCAPED_BIT = 0x20,
    HEAD_SIZE = 2,
};

#define CRC_OF_A_WHOLE_FRAME 0x2144DF1CUL

// A row of the usual table is the sum of the rows of its bits. An ATmega has no RAM for the table,
// and is four times slower at shifting.
// clang-format off
#define CRC_ROWS(X)                                                     \
    X(0, 0x77073096) X(1, 0xEE0E612C) X(2, 0x076DC419) X(3, 0x0EDB8832) \
    X(4, 0x1DB71064) X(5, 0x3B6E20C8) X(6, 0x76DC4190) X(7, 0xEDB88320)
// clang-format on

uint32_t link_crc(uint32_t crc, const uint8_t *data, size_t size) {
    crc = ~crc;
    while (size-- > 0) {
        uint8_t index = crc ^ *data++;
        crc >>= 8;
#define X(bit, row)       \
    if (index & 1 << bit) \
        crc ^= row;
        CRC_ROWS(X)
#undef X
    }
    return ~crc;
}

void link_begin(struct link_writer *writer, uint8_t kind, uint8_t sequence) {
    const uint8_t head[HEAD_SIZE] = {kind, sequence};
    writer->crc = 0;
    writer->send(writer, FLAG);
    link_put(writer, head, sizeof head);
}

void link_put(struct link_writer *writer, const void *data, uint8_t size) {
    for (const uint8_t *next = data; size > 0; next++, size--) {
        bool special = *next == FLAG || *next == ESCAPE;
        if (special)
            writer->send(writer, ESCAPE);
        writer->send(writer, special ? *next ^ ESCAPED_BIT : *next);
        writer->crc = link_crc(writer->crc, next, 1);
    }
}

void link_end(struct link_writer *writer) {
    uint32_t crc = writer->crc;
    const uint8_t tail[] = {crc, crc >> 8, crc >> 16, crc >> 24};
    link_put(writer, tail, sizeof tail);
    writer->send(writer, FLAG);
}

void link_open_item(struct link_writer *writer, uint8_t tag, uint8_t size) {
    const uint8_t head[LINK_ITEM_OVERHEAD] = {tag, size};
    link_put(writer, head, sizeof head);
}

void link_put_item(struct link_writer *writer, uint8_t tag, const void *data, uint8_t size) {
    link_open_item(writer, tag, size);
    link_put(writer, data, size);
}

bool link_take_item(struct link_frame *frame, struct link_item *item) {
    if (frame->size < LINK_ITEM_OVERHEAD || frame->body[1] > frame->size - LINK_ITEM_OVERHEAD)
        return false;
    item->tag = frame->body[0];
    item->size = frame->body[1];
    item->data = frame->body + LINK_ITEM_OVERHEAD;
    frame->body += LINK_ITEM_OVERHEAD + item->size;
    frame->size -= LINK_ITEM_OVERHEAD + item->size;
    return true;
}

static bool holds_whole_items(struct link_frame frame) {
    struct link_item item;
    while (link_take_item(&frame, &item))
        continue;
    return frame.size == 0;
}

static enum link_decoded finish(const struct link_decoder *decoder, struct link_frame *frame) {
    if (decoder->size == 0)
        return LINK_NOTHING;
    if (decoder->overflowed || decoder->escaped || decoder->size < LINK_FRAME_OVERHEAD ||
        decoder->crc != CRC_OF_A_WHOLE_FRAME)
        return LINK_DAMAGE;
    frame->kind = decoder->buffer[0];
    frame->sequence = decoder->buffer[1];
    frame->size = decoder->size - LINK_FRAME_OVERHEAD;
    frame->body = decoder->buffer + HEAD_SIZE;
    return holds_whole_items(*frame) ? LINK_FRAME : LINK_DAMAGE;
}

enum link_decoded link_decode(struct link_decoder *decoder, uint8_t byte,
                              struct link_frame *frame) {
    if (byte == FLAG) {
        enum link_decoded decoded = finish(decoder, frame);
        decoder->size = 0;
        decoder->crc = 0;
        decoder->escaped = decoder->overflowed = false;
        return decoded;
    }
    if (byte == ESCAPE) {
        decoder->escaped = true;
        return LINK_NOTHING;
    }
    if (decoder->escaped)
        byte ^= ESCAPED_BIT;
    decoder->escaped = false;
    if (decoder->size == decoder->capacity) {
        decoder->overflowed = true;
    } else {
        decoder->buffer[decoder->size++] = byte;
        decoder->crc = link_crc(decoder->crc, &byte, 1);
    }
    return LINK_NOTHING;
}
