// Whether a guest printed what was expected.
#ifndef MOTE_FARM_OUTPUT_H
#define MOTE_FARM_OUTPUT_H

#include "bytes/buffer.h"

// Where and how the output is wrong. Start with a zeroed one, and free `diff`.
struct mismatch {
    size_t offset; // in the output
    char message[120];
    struct buffer diff;
};

// Unless `exact`, expected text may have been saved in any way that lang/decode.h takes, and
// neither the kind of line ends nor the last of them counts.
bool output_equals(const struct buffer *output, const struct buffer *expected, bool exact,
                   struct mismatch *mismatch);

// Each line of the pattern is a shell's wildcard pattern for one line, but "..." is any lines.
bool output_matches(const struct buffer *output, const char *pattern, struct mismatch *mismatch);

#endif
