// Blanks in source text. What is pasted from a web page or a PDF file has Unicode's as well, which
// look like plain ones or like nothing at all.
#ifndef MOTE_LANG_BLANK_H
#define MOTE_LANG_BLANK_H

#include <stddef.h>

// The bytes of the blank at `at`, or 0. A line end is not a blank.
size_t blank_size(const char *at);

const char *blank_skip(const char *at);

// The bytes up to a blank, the line's end, or one of `stops`.
size_t blank_distance(const char *at, const char *stops);

#endif
