// The wrapping of every binary file that Mote stores: an 8-byte name, a 16-bit format version, the
// contents, and a CRC-32 of all that. Numbers are little-endian.
#ifndef MOTE_BYTES_ENVELOPE_H
#define MOTE_BYTES_ENVELOPE_H

#include "bytes/buffer.h"
#include "bytes/reader.h"

enum {
    ENVELOPE_NAME_SIZE = 8
};

enum envelope_status {
    ENVELOPE_OK,
    ENVELOPE_FOREIGN, // another kind of file
    ENVELOPE_DAMAGED,
    ENVELOPE_TOO_NEW,
};

// Starts a file in the empty buffer `out`. Append the contents, then seal it.
void envelope_begin(struct buffer *out, const char *name, uint16_t version);
void envelope_seal(struct buffer *out);

// Checks the file that `reader` holds and narrows it to the contents. `version` brings the newest
// version that the caller knows, and takes back the file's.
enum envelope_status envelope_open(struct reader *reader, const char *name, uint16_t *version);

#endif
