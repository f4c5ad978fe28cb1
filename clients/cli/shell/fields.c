#include "cli/shell/fields.h"

#include <string.h>

bool field_has(const json_t *object, const char *key) {
    return json_object_get(object, key) != NULL;
}

const char *field_text(const json_t *object, const char *key) {
    return field_text_or(object, key, "");
}

const char *field_text_or(const json_t *object, const char *key, const char *fallback) {
    const char *text = member_text(object, key);
    return text ? text : fallback;
}

json_int_t field_number(const json_t *object, const char *key) {
    return member_integer(object, key, 0);
}

bool field_flag(const json_t *object, const char *key) {
    return member_flag(object, key, false);
}

void field_copy(json_t *object, const char *key, const json_t *source, const char *source_key) {
    if (field_has(source, source_key))
        json_object_set(object, key, json_object_get(source, source_key));
}

json_t *field_find(const json_t *array, const char *key, const char *text) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        if (member_is(json_array_get(array, i), key, text))
            return json_array_get(array, i);
    }
    return NULL;
}

void field_append_joined(struct buffer *out, const json_t *array, const char *separator) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *text = json_string_value(json_array_get(array, i));
        buffer_printf(out, "%s%s", i > 0 ? separator : "", text ? text : "");
    }
}

json_t *field_from_text(const char *text) {
    return value_from_text(text, strlen(text));
}
