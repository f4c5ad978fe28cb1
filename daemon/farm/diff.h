// How two texts differ, for people: a few dozen lines from the first difference on.
//
// Any bytes go in. What comes out is UTF-8 with no control character but LF: the others, and spaces
// at the end of a line, are written as in C.
#ifndef MOTE_FARM_DIFF_H
#define MOTE_FARM_DIFF_H

#include "bytes/buffer.h"

// How many bytes at the start of the two are the same.
size_t diff_common_size(const struct buffer *a, const struct buffer *b);

// Lines of `expected` alone start with '-', and those of `actual` alone with '+'.
void diff_append(struct buffer *out, const struct buffer *expected, const struct buffer *actual);

// One line in that form.
void diff_append_line(struct buffer *out, char mark, const char *text, size_t size);

#endif
