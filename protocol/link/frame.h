// Frames on a serial line, as docs/link.md describes them. Freestanding: boards carry this file.
//
// Neither direction allocates, and writing needs no buffer.
#ifndef MOTE_LINK_FRAME_H
#define MOTE_LINK_FRAME_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    LINK_MAX_BODY = 240,
    LINK_FRAME_OVERHEAD = 6, // kind, sequence number and CRC
    LINK_ITEM_OVERHEAD = 2,  // tag and size
};

// Adds bytes to a CRC-32, which starts as 0.
uint32_t link_crc(uint32_t crc, const uint8_t *data, size_t size);

struct link_writer {
    void (*send)(struct link_writer *writer, uint8_t byte);
    uint32_t crc;
};

// A frame is a begin, its body, and an end.
void link_begin(struct link_writer *writer, uint8_t kind, uint8_t sequence);
void link_put(struct link_writer *writer, const void *data, uint8_t size);
void link_end(struct link_writer *writer);

// Puts a whole item, or the head of one whose `size` bytes the caller puts next.
void link_put_item(struct link_writer *writer, uint8_t tag, const void *data, uint8_t size);
void link_open_item(struct link_writer *writer, uint8_t tag, uint8_t size);

// Zero but for its buffer, which must hold the longest body and LINK_FRAME_OVERHEAD.
struct link_decoder {
    uint8_t *buffer;
    uint8_t capacity;
    uint8_t size;
    bool escaped;
    bool overflowed;
    uint32_t crc;
};

// The body lies in the decoder's buffer, until it is given another byte.
struct link_frame {
    uint8_t kind;
    uint8_t sequence;
    uint8_t size;
    const uint8_t *body;
};

enum link_decoded {
    LINK_NOTHING,
    LINK_FRAME, // `frame` is filled in, and its body is made of whole items
    LINK_DAMAGE,
};

enum link_decoded link_decode(struct link_decoder *decoder, uint8_t byte, struct link_frame *frame);

struct link_item {
    uint8_t tag;
    uint8_t size;
    const void *data;
};

// Takes the first item off the frame's body. False: none is left.
bool link_take_item(struct link_frame *frame, struct link_item *item);

#endif
