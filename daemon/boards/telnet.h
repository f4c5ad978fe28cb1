// The part of Telnet that reaches a serial port through RFC 2217.
//
// Nothing waits for the server's answers: ser2net gives none where a port has no modem lines.
#ifndef MOTE_BOARDS_TELNET_H
#define MOTE_BOARDS_TELNET_H

#include "bytes/buffer.h"

// Each appends what is to be sent.
void telnet_open(struct buffer *out, uint32_t baud);
void telnet_set_dtr(struct buffer *out, bool raised);
void telnet_quote(struct buffer *out, const uint8_t *data, size_t size);

// Starts as zero.
struct telnet_decoder {
    uint8_t state;
    uint8_t verb;
};

// Takes the commands out of `data`, appends any answers to `out`, and gives the size that is left.
size_t telnet_decode(struct telnet_decoder *decoder, uint8_t *data, size_t size,
                     struct buffer *out);

#endif
