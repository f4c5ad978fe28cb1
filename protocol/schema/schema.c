#include "schema/schema.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

// The way from the whole value down to a part, kept on the C stack and only spelt out on failure.
struct place {
    const struct place *parent;
    const char *name; // NULL in an array
    size_t index;
    const json_t *value;
};

struct checker {
    const json_t *definitions;
    struct schema_problem *problem;
};

static bool check(const struct checker *checker, const json_t *schema, const struct place *place);

static void spell_path(const struct place *place, struct buffer *path) {
    if (!place->parent)
        return;
    spell_path(place->parent, path);
    if (place->name)
        buffer_printf(path, "%s%.60s", path->size ? "." : "", place->name);
    else
        buffer_printf(path, "[%zu]", place->index);
}

__attribute__((format(printf, 3, 4))) static bool
refuse(const struct checker *checker, const struct place *place, const char *format, ...) {
    struct schema_problem *problem = checker->problem;
    struct buffer text = {0};
    spell_path(place, &text);
    snprintf(problem->path, sizeof problem->path, "%s", buffer_text(&text));

    buffer_truncate(&text, 0);
    buffer_printf(&text, place->parent ? "'%s' " : "it ", problem->path);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&text, format, arguments);
    va_end(arguments);
    snprintf(problem->message, sizeof problem->message, "%s", buffer_text(&text));
    buffer_free(&text);
    problem->culprit = place->value;
    return false;
}

// `choices` is an array of texts, or an object whose names are the choices.
static bool refuse_with_choices(const struct checker *checker, const struct place *place,
                                const char *lead, json_t *choices) {
    struct buffer list = {0};
    for (size_t i = 0; i < json_array_size(choices); i++)
        buffer_printf(&list, "%s%s", i ? ", " : "", json_string_value(json_array_get(choices, i)));
    for (void *at = json_object_iter(choices); at; at = json_object_iter_next(choices, at))
        buffer_printf(&list, "%s%s", list.size ? ", " : "", json_object_iter_key(at));
    refuse(checker, place, "%s %s", lead, list.size ? buffer_text(&list) : "none");
    buffer_free(&list);
    return false;
}

static bool check_integer(const struct checker *checker, const json_t *schema,
                          const struct place *place) {
    if (!json_is_integer(place->value))
        return refuse(checker, place, "must be an integer");
    int64_t value = json_integer_value(place->value);
    int64_t min = member_integer(schema, "minimum", INT64_MIN);
    int64_t max = member_integer(schema, "maximum", INT64_MAX);
    if (value < min)
        return refuse(checker, place, "must be at least %" PRId64 ", not %" PRId64, min, value);
    if (value > max)
        return refuse(checker, place, "must be at most %" PRId64 ", not %" PRId64, max, value);
    return true;
}

static bool check_count(const struct checker *checker, const struct place *place, int64_t count,
                        int64_t min, int64_t max, const char *unit) {
    if (count < min)
        return min == 1 ? refuse(checker, place, "must not be empty")
                        : refuse(checker, place, "must have at least %" PRId64 " %s", min, unit);
    if (count > max)
        return refuse(checker, place, "may have at most %" PRId64 " %s, not %" PRId64, max, unit,
                      count);
    return true;
}

static bool is_control(const uint8_t *text) {
    return text[0] < ' ' || text[0] == 0x7F || (text[0] == 0xC2 && text[1] < 0xA0);
}

static bool check_string(const struct checker *checker, const json_t *schema,
                         const struct place *place) {
    const char *text = json_string_value(place->value);
    if (!text)
        return refuse(checker, place, "must be a string");
    if (member_is(schema, "contentEncoding", "base64"))
        return value_is_base64(place->value) || refuse(checker, place, "must be base64");

    json_t *choices = json_object_get(schema, "enum");
    if (choices && !array_has_text(choices, text))
        return refuse_with_choices(checker, place, "must be one of", choices);

    bool is_name = member_is(schema, "format", "name");
    int64_t length = 0;
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (is_name && is_control(at))
            return refuse(checker, place, "must not hold control characters");
        length += (*at & 0xC0) != 0x80;
    }
    return check_count(checker, place, length, member_integer(schema, "minLength", 0),
                       member_integer(schema, "maxLength", INT64_MAX), "characters");
}

static bool check_array(const struct checker *checker, const json_t *schema,
                        const struct place *place) {
    if (!json_is_array(place->value))
        return refuse(checker, place, "must be a list");
    size_t count = json_array_size(place->value);
    if (!check_count(checker, place, (int64_t)count, member_integer(schema, "minItems", 0),
                     member_integer(schema, "maxItems", INT64_MAX), "items"))
        return false;

    for (size_t i = 0; i < count; i++) {
        struct place item = {place, NULL, i, json_array_get(place->value, i)};
        if (!check(checker, json_object_get(schema, "items"), &item))
            return false;
    }
    return true;
}

static bool check_object(const struct checker *checker, const json_t *schema,
                         const struct place *place) {
    if (!json_is_object(place->value))
        return refuse(checker, place, "must be an object of names and values");

    const char *name;
    json_t *value;
    json_object_foreach((json_t *)place->value, name, value) {
        struct place member = {place, name, 0, value};
        const json_t *member_schema = schema_of_member(schema, name);
        if (json_is_false(member_schema))
            return refuse_with_choices(checker, &member, "is unknown; the known names are",
                                       json_object_get(schema, "properties"));
        if (!check(checker, member_schema, &member))
            return false;
    }

    const json_t *required = json_object_get(schema, "required");
    for (size_t i = 0; i < json_array_size(required); i++) {
        name = json_string_value(json_array_get(required, i));
        if (!json_object_get(place->value, name))
            return refuse(checker, &(struct place){place, name, 0, place->value}, "is missing");
    }
    return true;
}

static bool check(const struct checker *checker, const json_t *schema, const struct place *place) {
    schema = schema_resolve(checker->definitions, schema);
    const char *type = member_text(schema, "type");
    if (!type)
        return true;
    if (strcmp(type, "object") == 0)
        return check_object(checker, schema, place);
    if (strcmp(type, "string") == 0)
        return check_string(checker, schema, place);
    if (strcmp(type, "integer") == 0)
        return check_integer(checker, schema, place);
    if (strcmp(type, "array") == 0)
        return check_array(checker, schema, place);
    return json_is_boolean(place->value) || refuse(checker, place, "must be true or false");
}

const json_t *schema_resolve(const json_t *definitions, const json_t *schema) {
    const char *reference = member_text(schema, "$ref");
    return reference ? json_object_get(definitions, strrchr(reference, '/') + 1) : schema;
}

const json_t *schema_of_member(const json_t *schema, const char *name) {
    const json_t *member = json_object_get(json_object_get(schema, "properties"), name);
    return member ? member : json_object_get(schema, "additionalProperties");
}

bool schema_check(const json_t *definitions, const json_t *schema, const json_t *value,
                  struct schema_problem *problem) {
    return check(&(struct checker){definitions, problem}, schema, &(struct place){.value = value});
}
