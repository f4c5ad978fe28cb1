// Shorthand for schema/value.h. A member that is missing, or of another type, reads as empty, zero
// or false, so no answer from a server can make `mote` follow a null pointer.
#ifndef MOTE_CLI_SHELL_FIELDS_H
#define MOTE_CLI_SHELL_FIELDS_H

#include "schema/value.h"

bool field_has(const json_t *object, const char *key);
const char *field_text(const json_t *object, const char *key);
const char *field_text_or(const json_t *object, const char *key, const char *fallback);
json_int_t field_number(const json_t *object, const char *key);
bool field_flag(const json_t *object, const char *key);

// Copies a member, if there is one, under the name `key`.
void field_copy(json_t *object, const char *key, const json_t *source, const char *source_key);

// The first object of the array whose member `key` is this string, or NULL.
json_t *field_find(const json_t *array, const char *key, const char *text);

// Appends an array's strings, with `separator` between them.
void field_append_joined(struct buffer *out, const json_t *array, const char *separator);

// A new string, with U+FFFD for what is not UTF-8.
json_t *field_from_text(const char *text);

// Visits the elements of an array, or none of anything else. `element##_index` counts them.
#define FOR_EACH(element, array)                                                         \
    for (json_t *element##_all = (array), *element; element##_all; element##_all = NULL) \
        for (size_t element##_index = 0;                                                 \
             (element = json_array_get(element##_all, element##_index)); element##_index++)

#endif
