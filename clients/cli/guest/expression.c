#include "cli/guest/expression.h"

#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/text.h"

size_t expression_token_length(const char *text) {
    if (strchr("=!<>", *text) && text[1] == '=')
        return 2;
    if (*text != '\'' && *text != '"')
        return 1;
    size_t length = 1;
    while (text[length] && text[length] != *text)
        length += text[length] == '\\' && text[length + 1] ? 2 : 1;
    return length + (text[length] != '\0');
}

const char *expression_find(const char *text, char sign) {
    for (size_t length = 0; *text; text += length) {
        length = expression_token_length(text);
        if (length == 1 && *text == sign)
            return text;
    }
    return NULL;
}

static json_t *evaluate(struct guest *guest, const char *text, json_int_t frame) {
    return guest_call(guest, "vm.evaluate", "{s:s, s:I}", "expression", text, "frame", frame);
}

json_t *expression_assign(struct guest *guest, const char *target, const char *text,
                          json_int_t frame) {
    json_auto_t *value = evaluate(guest, text, frame);
    if (value && !field_has(value, "number"))
        fail("%s is not a number", text);
    if (!field_has(value, "number") ||
        !guest_do(guest, "vars.set", "{s:{s:I}, s:I}", "values", target,
                  field_number(value, "number"), "frame", frame) ||
        !guest_do(guest, "vm.state", "{}"))
        return NULL;
    return evaluate(guest, target, frame);
}

json_t *expression_evaluate(struct guest *guest, const char *text, json_int_t frame) {
    const char *equals = expression_find(text, '=');
    if (!equals)
        return evaluate(guest, text, frame);

    // `x += 1` is `x = x + (1)`.
    bool compound = equals > text && strchr("+-*/%&|^", equals[-1]);
    struct buffer target = {0};
    struct buffer source = {0};
    buffer_append(&target, text, (size_t)(equals - text) - compound);
    if (compound)
        buffer_printf(&source, "(%s) %c (%s)", buffer_text(&target), equals[-1], equals + 1);
    else
        buffer_append_text(&source, text_skip_spaces(equals + 1));
    json_t *value = expression_assign(guest, text_skip_spaces(buffer_text(&target)),
                                      buffer_text(&source), frame);
    buffer_free(&target);
    buffer_free(&source);
    return value;
}
