// Checks a value against the part of JSON Schema that Mote's own schemas use: $ref, type, enum,
// minimum, maximum, minLength, maxLength, contentEncoding, items, minItems, maxItems, properties,
// required, additionalProperties, and the format "name", which is text without control characters.
//
// Schemas are trusted and values are not.
#ifndef MOTE_SCHEMA_SCHEMA_H
#define MOTE_SCHEMA_SCHEMA_H

#include "schema/value.h"

struct schema_problem {
    const json_t *culprit; // within the value that was checked
    char path[128];        // "files[2].name", or "" for the whole value
    char message[512];     // starts with the path
};

// A $ref's last part names a member of `definitions`.
const json_t *schema_resolve(const json_t *definitions, const json_t *schema);

// The schema for a member of an object, or NULL.
const json_t *schema_of_member(const json_t *schema, const char *name);

bool schema_check(const json_t *definitions, const json_t *schema, const json_t *value,
                  struct schema_problem *problem);

#endif
