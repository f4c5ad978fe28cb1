// The verb `printf`.
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/guest/expression.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

enum {
    MAX_FLAGS = 4 // with the width, as in "-012"
};

// Takes ", EXPR" from the front of `*operands`, and gives a new reference to its Value.
static json_t *take_value(struct debugger *debugger, const char **operands) {
    if (**operands != ',') {
        fail("the format needs more values");
        return NULL;
    }
    const char *start = *operands + 1;
    const char *comma = expression_find(start, ',');
    *operands = comma ? comma : start + strlen(start);
    json_auto_t *text = value_from_text(start, (size_t)(*operands - start));
    return data_evaluate(debugger, json_string_value(text));
}

// `flags` has `length` characters, and the conversion's letter follows them.
static bool append_converted(struct debugger *debugger, struct buffer *out, const char *flags,
                             int length, const json_t *value) {
    char conversion = flags[length];
    char format[MAX_FLAGS + sizeof "%lld"];
    if (conversion == 's') {
        struct buffer string = {0};
        bool read = examine_string(debugger, value, &string);
        snprintf(format, sizeof format, "%%%.*ss", length, flags);
        buffer_printf(out, format, buffer_text(&string));
        buffer_free(&string);
        return read;
    }
    if (!field_has(value, "number"))
        return fail("%s is not a number", field_text(value, "expression"));
    json_int_t number = field_number(value, "number");
    json_int_t size = member_integer(value, "size", sizeof(int32_t));
    if (number < 0 && !strchr("di", conversion) && size > 0 && size < (json_int_t)sizeof number)
        number &= (1LL << 8 * size) - 1;
    snprintf(format, sizeof format, "%%%.*s%s%c", length, flags, conversion == 'c' ? "" : "ll",
             conversion);
    if (conversion == 'c')
        buffer_printf(out, format, (uint8_t)number);
    else
        buffer_printf(out, format, number);
    return true;
}

static bool append_formatted(struct debugger *debugger, struct buffer *out, const char *format,
                             const char *operands) {
    for (; *format; format++) {
        if (*format != '%' || *++format == '%') {
            buffer_append(out, format, 1);
            continue;
        }
        size_t length = strspn(format, "-+#0123456789");
        if (length > MAX_FLAGS || !format[length] || !strchr("diuxXocs", format[length]))
            return fail("the conversions are %%d, %%u, %%x, %%o, %%c and %%s, with a short width");
        json_auto_t *value = take_value(debugger, &operands);
        if (!value || !append_converted(debugger, out, format, (int)length, value))
            return false;
        format += length;
    }
    return !*operands || fail("there are more values than the format takes");
}

bool format_print(struct debugger *debugger, const struct verb *verb, const char *text) {
    size_t length = *text == '"' ? expression_token_length(text) : 0;
    if (length < 2 || text[length - 1] != '"')
        return fail("usage: %s %s", verb->name, verb->operands);
    json_auto_t *quoted = value_from_text(text + 1, length - 2);
    struct buffer format = {0};
    struct buffer result = {0};
    text_append_unescaped(&format, json_string_value(quoted));
    bool done =
        append_formatted(debugger, &result, buffer_text(&format), text_skip_spaces(text + length));
    if (done)
        print_bytes(&result);
    buffer_free(&format);
    buffer_free(&result);
    return done;
}
