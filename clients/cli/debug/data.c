// The verbs that show and change values.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/guest/expression.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/text.h"

enum {
    MAX_FORMATTED = 200, // elements, past which an array is shown as it comes
    USUAL_SIZE = 4,      // of a value that is not in memory
};

static bool is_name_part(char character) {
    return isalnum((unsigned char)character) || character == '_';
}

// Replaces $ and $N with what `print` showed.
static bool append_expanded(const struct debugger *debugger, struct buffer *out, const char *text) {
    while (*text) {
        size_t length = expression_token_length(text);
        // $acc is a register, and $2A a number.
        if (*text != '$' || is_name_part(text[1 + strspn(text + 1, "0123456789")])) {
            buffer_append(out, text, length);
            text += length;
            continue;
        }
        char *end = (char *)text + 1;
        size_t number = isdigit((unsigned char)*end) ? strtoul(end, &end, 10)
                                                     : json_array_size(debugger->values);
        const json_t *value = json_array_get(debugger->values, number - 1);
        if (!value)
            return fail("there is no value $%zu yet", number);
        if (field_has(value, "number") && field_number(value, "children") == 0)
            buffer_printf(out, "(%lld)", field_number(value, "number"));
        else
            buffer_printf(out, "(%s)", field_text(value, "expression"));
        text = end;
    }
    return true;
}

json_t *data_evaluate(struct debugger *debugger, const char *expression) {
    struct buffer text = {0};
    json_t *value = append_expanded(debugger, &text, expression)
                        ? expression_evaluate(&debugger->guest, buffer_text(&text), debugger->frame)
                        : NULL;
    buffer_free(&text);
    return value;
}

bool data_evaluate_number(struct debugger *debugger, const char *expression, json_int_t *number) {
    json_auto_t *value = data_evaluate(debugger, expression);
    if (!field_has(value, "number"))
        return value && fail("%s is not a number", expression);
    *number = field_number(value, "number");
    return true;
}

static void append_character(struct buffer *out, uint8_t byte) {
    buffer_printf(out, "%d '", byte);
    text_append_escaped(out, byte, '\'');
    buffer_append_text(out, "'");
}

void data_append_number(struct buffer *out, json_int_t number, size_t size, char format) {
    unsigned bits = size > 0 && size < sizeof number ? 8 * (unsigned)size : 8 * sizeof number;
    unsigned long long sign = 1ULL << (bits - 1);
    unsigned long long plain = (unsigned long long)number & (2 * sign - 1);
    switch (format) {
    case 'x': buffer_printf(out, "0x%llx", plain); break;
    case 'z': buffer_printf(out, "0x%0*llx", (int)bits / 4, plain); break;
    case 'o': buffer_printf(out, "%#llo", plain); break;
    case 'u': buffer_printf(out, "%llu", plain); break;
    case 'c': append_character(out, (uint8_t)plain); break;
    case 't':
        for (unsigned long long bit = sign; bit > 0; bit >>= 1)
            buffer_append_text(out, plain & bit ? "1" : "0");
        break;
    default: buffer_printf(out, "%lld", (long long)((plain ^ sign) - sign)); break;
    }
}

static bool append_value(struct debugger *debugger, struct buffer *out, const json_t *value,
                         char format);

static bool append_list(struct debugger *debugger, struct buffer *out, json_t *values,
                        char format) {
    buffer_append_text(out, "{");
    FOR_EACH (value, values) {
        const char *name = field_text(value, "name");
        buffer_append_text(out, value_index > 0 ? ", " : "");
        if (isalpha((unsigned char)*name) || *name == '_')
            buffer_printf(out, "%s = ", name);
        if (!append_value(debugger, out, value, format))
            return false;
    }
    buffer_append_text(out, "}");
    return true;
}

static bool append_value(struct debugger *debugger, struct buffer *out, const json_t *value,
                         char format) {
    json_int_t number = field_number(value, "number");
    if (format && field_has(value, "number")) {
        bool wide = number < INT32_MIN || number > INT32_MAX;
        size_t size = (size_t)member_integer(value, "size", wide ? sizeof number : USUAL_SIZE);
        size_t start = out->size;
        data_append_number(out, number, size, format);
        while (format == 't' && out->size > start + 1 && out->data[start] == '0') {
            memmove(out->data + start, out->data + start + 1, out->size - start - 1);
            buffer_truncate(out, out->size - 1);
        }
        return true;
    }
    json_int_t count = field_number(value, "children");
    if (!format || count == 0 || count > MAX_FORMATTED) {
        buffer_append_text(out, field_text(value, "text"));
        return true;
    }
    json_auto_t *children =
        guest_call(&debugger->guest, "vars.children", "{s:s, s:I}", "expression",
                   field_text(value, "expression"), "frame", debugger->frame);
    return children && append_list(debugger, out, json_object_get(children, "variables"), format);
}

static bool take_format(const char **text, char *format) {
    *format = '\0';
    if (**text != '/')
        return true;
    *format = (*text)[1];
    if (!*format || !strchr("xzduotc", *format) || isalnum((unsigned char)(*text)[2]))
        return fail("the formats are /x, /z, /d, /u, /o, /t and /c");
    *text = text_skip_spaces(*text + 2);
    return true;
}

// Appends what `[/FORMAT] EXPR` comes to. `kept` may be NULL, and else gets its Value.
static bool append_result(struct debugger *debugger, struct buffer *out, const char *text,
                          json_t **kept) {
    char format = '\0';
    if (!take_format(&text, &format))
        return false;
    json_auto_t *value = data_evaluate(debugger, *text ? text : "$");
    if (kept)
        *kept = json_incref(value);
    return value && append_value(debugger, out, value, format);
}

static bool print_value(struct debugger *debugger, const struct verb *verb, const char *text) {
    struct buffer result = {0};
    json_auto_t *value = NULL;
    bool done = append_result(debugger, &result, text, &value);
    if (done && value && !verb->variant) {
        json_array_append(debugger->values, value);
        print("$%zu = ", json_array_size(debugger->values));
    }
    if (done)
        print("%s\n", buffer_text(&result));
    buffer_free(&result);
    return done;
}

// Without types, a stack machine's result cannot be told from what its caller had pushed.
void data_print_result(struct debugger *debugger) {
    const char *title = "Value returned";
    json_auto_t *value = data_evaluate(debugger, "$result");
    if (!value) {
        title = "Top of the stack";
        value = data_evaluate(debugger, "$stack0");
    }
    if (!value)
        return;
    json_array_append(debugger->values, value);
    print("%s is $%zu = %s\n", title, json_array_size(debugger->values), field_text(value, "text"));
}

static bool set(struct debugger *debugger, const struct verb *verb, const char *text) {
    size_t length = strcspn(text, " \t");
    if (text_equals(text, length, "var") || text_equals(text, length, "variable"))
        text += length;
    // Scripts for GDB turn these off, and here there is neither.
    if (strcmp(text, "pagination off") == 0 || strcmp(text, "confirm off") == 0)
        return true;
    if (!expression_find(text, '='))
        return fail("usage: %s %s", verb->name, verb->operands);
    json_auto_t *value = data_evaluate(debugger, text);
    return value != NULL;
}

static bool print_type(struct debugger *debugger, const struct verb *verb, const char *text) {
    json_auto_t *value = data_evaluate(debugger, text);
    if (!value)
        return false;
    print("type = %s", field_text(value, "type"));
    bool has_members = verb->variant && !field_has(value, "number") &&
                       field_number(value, "children") > 0 &&
                       !strchr(field_text(value, "type"), '[');
    json_auto_t *members =
        has_members ? guest_call(&debugger->guest, "vars.children", "{s:s, s:I}", "expression",
                                 field_text(value, "expression"), "frame", debugger->frame)
                    : NULL;
    print("%s\n", members ? " {" : "");
    FOR_EACH (member, json_object_get(members, "variables"))
        print("    %s: %s\n", field_text(member, "name"), field_text(member, "type"));
    print("%s", members ? "}\n" : "");
    return true;
}

static bool print_display(struct debugger *debugger, size_t number, const char *text) {
    size_t format_length = *text == '/' ? strcspn(text, " \t") : 0;
    if (format_length > 0 && strchr("is", text[format_length - 1])) {
        print("%zu: x%s\n", number, text);
        return examine(debugger, NULL, text);
    }
    struct buffer result = {0};
    bool done = append_result(debugger, &result, text, NULL);
    if (done)
        print("%zu: %s = %s\n", number, text, buffer_text(&result));
    buffer_free(&result);
    return done;
}

// A variable that is out of scope is passed over.
void data_print_displays(struct debugger *debugger) {
    FOR_EACH (display, debugger->displays) {
        if (json_is_string(display))
            print_display(debugger, display_index + 1, json_string_value(display));
    }
}

static bool display(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    if (!*text) {
        data_print_displays(debugger);
        return true;
    }
    if (!print_display(debugger, json_array_size(debugger->displays) + 1, text))
        return false;
    json_array_append_new(debugger->displays, field_from_text(text));
    return true;
}

static bool undisplay(struct debugger *debugger, const struct verb *verb, const char *text) {
    (void)verb;
    if (!*text)
        return json_array_clear(debugger->displays) == 0;
    json_int_t number = 0;
    if (!debugger_read_number(text, 1, 0, &number))
        return false;
    if (!json_is_string(json_array_get(debugger->displays, (size_t)number - 1)))
        return fail("there is no display %lld", number);
    return json_array_set_new(debugger->displays, (size_t)number - 1, json_null()) == 0;
}

const struct verb data_verbs[] = {
    {"print", "p inspect", "[/F] EXPR", "show a value; F is x, z, d, u, o, t or c", print_value},
    {"output", "", "[/F] EXPR", "show a value, and do not keep it as $N", print_value, "bare"},
    {"printf", "", "\"FORMAT\", EXPR...", "show values as C's printf does", format_print},
    {"x", "", "[/NFU] [SPACE:]ADDRESS", "show memory; F is also s or i, U is b, h or w", examine,
     .repeats = true},
    {"set", "", "[var] TARGET = EXPR", "change a variable, a register or memory", set},
    {"whatis", "", "EXPR", "show a value's type", print_type},
    {"ptype", "pt", "EXPR", "show a value's type, with its members", print_type, "members"},
    {"display", "disp", "[/F] [EXPR]", "show a value at each stop", display},
    {"undisplay", "", "[NUMBER]", "stop showing it", undisplay},
    {0},
};
