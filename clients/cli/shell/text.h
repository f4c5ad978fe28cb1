// Text that comes from elsewhere: making it harmless, measuring it, and reading numbers.
#ifndef MOTE_CLI_SHELL_TEXT_H
#define MOTE_CLI_SHELL_TEXT_H

#include "bytes/buffer.h"

// How many bytes at the end are the start of a UTF-8 character that has yet to finish.
size_t text_unfinished(const void *text, size_t size);

// Appends text that cannot command a terminal: control characters, but for those in `kept`, and
// stray bytes become escapes such as \x1b.
void text_append_safe(struct buffer *out, const char *text, const char *kept);

// The same for bytes, among which there may be NULs.
void text_append_safe_bytes(struct buffer *out, const struct buffer *bytes, const char *kept);

// As text_append_safe with nothing kept, but only the whole characters in the last `most` bytes.
void text_append_safe_end(struct buffer *out, const char *text, size_t most);

// The bytes in the first character; 1 for a stray byte.
size_t text_character_size(const char *text);

// The columns that the text takes on a terminal.
size_t text_width(const char *text, size_t size);

// Appends text with C's escapes (\n, \t, \x41, \101...) turned into bytes.
void text_append_unescaped(struct buffer *out, const char *text);

// Appends a byte as it is written between these quotes in C.
void text_append_escaped(struct buffer *out, uint8_t byte, char quote);

// Whether the first `length` bytes of `text` are all of `word`.
bool text_equals(const char *text, size_t length, const char *word);

bool text_starts_with(const char *text, const char *prefix);
const char *text_skip_spaces(const char *text);

// Reads a whole decimal or 0x number, which may have a minus sign.
bool text_to_number(const char *text, long long *number);

// Whether `typed` is one slip away from `word`: a letter added, lost or changed, or two swapped.
bool text_resembles(const char *typed, const char *word);

#endif
