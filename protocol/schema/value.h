// Between C and JSON values: bytes as base64, text that may not be UTF-8, and optional members.
#ifndef MOTE_SCHEMA_VALUE_H
#define MOTE_SCHEMA_VALUE_H

#include <jansson.h>

#include "bytes/buffer.h"

// Makes jansson count its failed allocations, which it does not always report. Call it once, before
// there are threads.
void value_watch_memory(void);
unsigned value_shortages(void);

// Counts some other allocation that failed where there is no way to say so.
void value_count_shortage(void);

// As json_loadb. Once memory is watched, a lack of it gives NULL and a `problem` with no text.
json_t *value_parse(const char *text, size_t size, size_t flags, json_error_t *problem);

// Each gives a new string, or NULL if memory ran out. Text gets U+FFFD for what is not UTF-8.
json_t *value_from_bytes(const void *data, size_t size);
json_t *value_from_text(const char *text, size_t size);

bool value_is_base64(const json_t *string);

// Appends the bytes that a base64 string stands for. False if it is not one, or memory ran out.
bool value_to_bytes(const json_t *string, struct buffer *out);

// Appends compact JSON.
void value_write(const json_t *value, struct buffer *out);

// Members of an object, which may be NULL. An absent text is NULL.
const char *member_text(const json_t *object, const char *name);
int64_t member_integer(const json_t *object, const char *name, int64_t absent);
bool member_flag(const json_t *object, const char *name, bool absent);

// Whether a member is this text.
bool member_is(const json_t *object, const char *name, const char *text);

// The position of a member's text among `choices`.
int member_choice(const json_t *object, const char *name, const char *const *choices, size_t count,
                  int absent);

// Add a member. A NULL text adds nothing.
void member_set_text(json_t *object, const char *name, const char *text);
void member_set_integer(json_t *object, const char *name, int64_t value);

// Whether an array, which may be NULL, has this text.
bool array_has_text(const json_t *array, const char *text);

#endif
