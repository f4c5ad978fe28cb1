// The verb `x`.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

enum {
    MAX_COUNT = 4096,
    MAX_STRING = 200,
    ROW_BYTES = 16, // or half as many, one by one
};

static bool take_layout(struct examination *examined, const char **text) {
    static const char units[] = "bhw";
    const char *at = *text + 1;
    char *end = (char *)at;
    examined->count = isdigit((unsigned char)*at) ? strtoll(at, &end, 10) : 1;
    for (at = end; isalpha((unsigned char)*at); at++) {
        if (strchr(units, *at))
            examined->unit = (size_t)1 << (strchr(units, *at) - units);
        else if (strchr("xzduotcsi", *at))
            examined->format = *at;
        else
            return fail("'%c' is neither a format (x, d, u, o, t, c, s, i) nor a unit (b, h, w)",
                        *at);
    }
    *text = text_skip_spaces(at);
    if (examined->count < 1 || examined->count > MAX_COUNT)
        return fail("the count goes from 1 to %d", MAX_COUNT);
    return true;
}

// A number is an address; an array or a struct stands for its own.
static bool aim_at_value(const json_t *machine, struct examination *examined, const json_t *value) {
    bool is_number = field_has(value, "number");
    if (!is_number && !field_has(value, "address"))
        return fail("%s is not an address", field_text(value, "expression"));
    examined->address = field_number(value, is_number ? "number" : "address");
    snprintf(examined->space, sizeof examined->space, "%s",
             is_number ? field_text(machine, "data_space") : field_text(value, "space"));
    return true;
}

static bool aim(struct debugger *debugger, const json_t *machine, struct examination *examined,
                const char *text) {
    size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyz_");
    bool named = length > 0 && text[length] == ':';
    json_auto_t *value = data_evaluate(debugger, named ? text + length + 1 : text);
    if (!value || !aim_at_value(machine, examined, value))
        return false;
    if (named)
        snprintf(examined->space, sizeof examined->space, "%.*s", (int)length, text);
    return true;
}

// Reads up to `size` bytes: fewer at the end of the space.
static bool read_memory(struct debugger *debugger, const json_t *machine,
                        const struct examination *examined, json_int_t size, struct buffer *out) {
    const json_t *space = field_find(json_object_get(machine, "spaces"), "name", examined->space);
    json_int_t left = space ? field_number(space, "size") - examined->address : size;
    if (left <= 0 || examined->address < 0)
        return fail("cannot access memory at address 0x%llx", examined->address);
    json_auto_t *result =
        guest_call(&debugger->guest, "mem.read", "{s:s, s:I, s:I}", "space", examined->space,
                   "address", examined->address, "length", size < left ? size : left);
    return result && value_to_bytes(json_object_get(result, "data"), out);
}

bool examine_string(struct debugger *debugger, const json_t *value, struct buffer *out) {
    struct examination place = {0};
    json_auto_t *machine = guest_machine(&debugger->guest);
    return machine && aim_at_value(machine, &place, value) &&
           read_memory(debugger, machine, &place, MAX_STRING, out);
}

static bool print_string(struct debugger *debugger, const json_t *machine) {
    struct buffer bytes = {0};
    struct buffer text = {0};
    bool read = read_memory(debugger, machine, &debugger->examined, MAX_STRING, &bytes);
    size_t length = strlen(buffer_text(&bytes));
    for (size_t i = 0; i < length; i++)
        text_append_escaped(&text, (uint8_t)buffer_text(&bytes)[i], '"');
    if (read)
        print("0x%04llx:\t\"%s\"%s\n", debugger->examined.address, buffer_text(&text),
              length == bytes.size ? "..." : "");
    debugger->examined.address += (json_int_t)length + (length < bytes.size);
    buffer_free(&bytes);
    buffer_free(&text);
    return read;
}

static bool print_numbers(struct debugger *debugger, const json_t *machine) {
    struct examination *examined = &debugger->examined;
    size_t unit = examined->format == 'c' ? 1 : examined->unit;
    size_t row = unit == 1 ? ROW_BYTES / 2 : ROW_BYTES;
    struct buffer bytes = {0};
    struct buffer text = {0};
    bool read =
        read_memory(debugger, machine, examined, examined->count * (json_int_t)unit, &bytes);
    for (size_t at = 0; at + unit <= bytes.size; at += unit) {
        if (at % row == 0)
            buffer_printf(&text, "%s0x%04llx:", at > 0 ? "\n" : "", examined->address);
        json_int_t number = 0;
        for (size_t i = 0; i < unit; i++)
            number = number << 8 | bytes.data[at + unit - 1 - i];
        buffer_append_text(&text, "\t");
        data_append_number(&text, number, unit, examined->format == 'x' ? 'z' : examined->format);
        examined->address += (json_int_t)unit;
    }
    if (read)
        print("%s\n", buffer_text(&text));
    buffer_free(&bytes);
    buffer_free(&text);
    return read;
}

bool examine(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *machine = guest_machine(&debugger->guest);
    if (!machine)
        return false;
    struct examination next = debugger->examined;
    if (!next.format)
        next = (struct examination){.format = 'x', .unit = 1};
    if (!verb || !debugger->repeating) {
        next.count = *text ? 1 : next.count;
        if ((*text == '/' && !take_layout(&next, &text)) ||
            (*text && !aim(debugger, machine, &next, text)))
            return false;
    }
    if (!*next.space)
        return fail("name the address to start at");
    debugger->examined = next;

    if (next.format == 'i')
        return source_print_instructions(debugger, &debugger->examined.address, next.count,
                                         INT32_MAX);
    if (next.format != 's')
        return print_numbers(debugger, machine);
    while (next.count-- > 0) {
        if (!print_string(debugger, machine))
            return false;
    }
    return true;
}
