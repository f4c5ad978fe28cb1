#include "schema/value.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "bytes/utf8.h"

static const char base64_digits[] =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

static atomic_uint shortages;
static _Thread_local bool parsing;
static _Thread_local bool parse_ran_short;

// jansson's lexer drops a character that it has no room for and goes on, to a wrong value or past
// the end of a string. Failing all that it asks for afterwards stops it.
static void *allocate(size_t size) {
    void *memory = parse_ran_short ? NULL : malloc(size);
    if (!memory) {
        shortages++;
        parse_ran_short = parsing;
    }
    return memory;
}

void value_watch_memory(void) {
    json_set_alloc_funcs(allocate, free);
}

unsigned value_shortages(void) {
    return shortages;
}

void value_count_shortage(void) {
    shortages++;
}

json_t *value_parse(const char *text, size_t size, size_t flags, json_error_t *problem) {
    parsing = true;
    json_t *value = json_loadb(text, size, flags, problem);
    if (parse_ran_short) {
        json_decref(value);
        value = NULL;
        if (problem)
            *problem = (json_error_t){0};
    }
    parsing = parse_ran_short = false;
    return value;
}

static json_t *take_string(struct buffer *text) {
    if (text->failed)
        value_count_shortage();
    json_t *string = text->failed ? NULL : json_stringn_nocheck(buffer_text(text), text->size);
    buffer_free(text);
    return string;
}

json_t *value_from_bytes(const void *data, size_t size) {
    const uint8_t *bytes = data;
    struct buffer text = {0};
    uint8_t *out = buffer_extend(&text, (size + 2) / 3 * 4);
    for (size_t at = 0; out && at < size; at += 3) {
        size_t count = size - at < 3 ? size - at : 3;
        uint32_t group = 0;
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i < 4; i++)
            *out++ = i <= count ? base64_digits[group >> (18 - 6 * i) & 63] : '=';
    }
    return take_string(&text);
}

json_t *value_from_text(const char *text, size_t size) {
    if (utf8_valid_size(text, size) == size)
        return json_stringn_nocheck(text, size);
    struct buffer repaired = {0};
    utf8_append_repaired(&repaired, text, size);
    return take_string(&repaired);
}

// Padding is optional.
bool value_is_base64(const json_t *string) {
    if (!json_is_string(string))
        return false;
    const char *text = json_string_value(string);
    size_t digits = strspn(text, base64_digits);
    size_t padding = strspn(text + digits, "=");
    return digits + padding == json_string_length(string) && digits % 4 != 1 &&
           (padding == 0 || (padding <= 2 && (digits + padding) % 4 == 0));
}

static uint32_t digit_value(char digit) {
    if (digit >= 'a')
        return digit - 'a' + 26;
    if (digit >= 'A')
        return digit - 'A';
    return digit >= '0' ? digit - '0' + 52 : digit == '+' ? 62 : 63;
}

bool value_to_bytes(const json_t *string, struct buffer *out) {
    if (!value_is_base64(string))
        return false;
    const char *text = json_string_value(string);
    size_t digits = strcspn(text, "=");
    uint8_t *next = buffer_extend(out, digits * 3 / 4);
    if (!next) {
        value_count_shortage();
        return false;
    }

    uint32_t bits = 0;
    int bit_count = 0;
    for (size_t i = 0; i < digits; i++) {
        bits = bits << 6 | digit_value(text[i]);
        bit_count += 6;
        if (bit_count >= 8) {
            bit_count -= 8;
            *next++ = (uint8_t)(bits >> bit_count);
        }
    }
    return true;
}

static int append_piece(const char *piece, size_t size, void *out) {
    buffer_append(out, piece, size);
    return 0;
}

void value_write(const json_t *value, struct buffer *out) {
    if (json_dump_callback(value, append_piece, out, JSON_COMPACT | JSON_ENCODE_ANY) != 0)
        out->failed = true;
}

const char *member_text(const json_t *object, const char *name) {
    return json_string_value(json_object_get(object, name));
}

int64_t member_integer(const json_t *object, const char *name, int64_t absent) {
    const json_t *member = json_object_get(object, name);
    return json_is_integer(member) ? json_integer_value(member) : absent;
}

bool member_flag(const json_t *object, const char *name, bool absent) {
    const json_t *member = json_object_get(object, name);
    return json_is_boolean(member) ? json_is_true(member) : absent;
}

bool member_is(const json_t *object, const char *name, const char *text) {
    const char *member = member_text(object, name);
    return member && strcmp(member, text) == 0;
}

int member_choice(const json_t *object, const char *name, const char *const *choices, size_t count,
                  int absent) {
    const char *member = member_text(object, name);
    for (size_t i = 0; member && i < count; i++)
        if (choices[i] && strcmp(member, choices[i]) == 0)
            return (int)i;
    return absent;
}

void member_set_text(json_t *object, const char *name, const char *text) {
    if (text)
        json_object_set_new_nocheck(object, name, value_from_text(text, strlen(text)));
}

void member_set_integer(json_t *object, const char *name, int64_t value) {
    json_object_set_new_nocheck(object, name, json_integer(value));
}

bool array_has_text(const json_t *array, const char *text) {
    for (size_t i = 0; i < json_array_size(array); i++) {
        const char *item = json_string_value(json_array_get(array, i));
        if (item && strcmp(item, text) == 0)
            return true;
    }
    return false;
}
