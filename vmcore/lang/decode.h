// Text files as people save them. Every text file that Mote reads comes through here.
#ifndef MOTE_LANG_DECODE_H
#define MOTE_LANG_DECODE_H

#include "bytes/buffer.h"

struct decoding {
    const char *problem; // NULL, or why this is not text; the output then ends at that place
    bool legacy;         // it was not Unicode, and was taken as Windows-1252
    bool cut;            // there was more than padding after a Ctrl-Z
};

// Fills the empty `out` with the file as UTF-8 without a BOM or a NUL, each line ending in an LF.
// It takes UTF-8, UTF-16 with or without a BOM, UTF-32 with one, and Windows-1252; CRLF, CR and LF;
// and a Ctrl-Z as the end.
struct decoding decode_text(const uint8_t *data, size_t size, struct buffer *out);

#endif
