#include "lang/c/check.h"

#include <string.h>

struct format {
    struct unit *unit;
    const struct expression *call;
    const char *at; // of the string
    size_t next;    // argument
    bool scans;
};

// What the conversion needs and the type is not, or NULL.
static const char *unmet_need(const struct format *format, char letter, const struct type *type) {
    const struct type *target = type->kind == TYPE_POINTER ? type->target : NULL;
    if (letter == 's' || (format->scans && (letter == 'c' || letter == '[')))
        return target && c_size_of(target) <= 1 ? NULL : "a 'char *'";
    if (format->scans)
        return target && c_is_integer(target) && c_size_of(target) == C_WORD ? NULL : "an 'int *'";
    if (strchr("pxX", letter))
        return c_is_scalar(type) ? NULL : "a number or a pointer";
    return c_is_integer(type) ? NULL : "an 'int'";
}

// False if there is no argument left.
static bool take_argument(struct format *format, char letter) {
    struct unit *unit = format->unit;
    if (format->next == format->call->argument_count) {
        c_warning(unit, format->at,
                  "the format has more '%%' conversions than there are arguments");
        return false;
    }
    const struct expression *argument = format->call->arguments[format->next++];
    const char *need = unmet_need(format, letter, argument->type);
    if (need && !c_failed(argument) && argument->kind != EXPRESSION_CALL)
        c_warning(unit, argument->at, "'%%%c' needs %s, but this is '%s'%s", letter, need,
                  TYPE_OF(argument),
                  format->scans && c_is_integer(argument->type) ? "; did you forget '&'?" : "");
    return true;
}

// `text` follows a percent sign. Gives the conversion's last character, or NULL after a warning
// that makes the rest uncertain.
static const char *check_conversion(struct format *format, const char *text) {
    bool skipped = false;
    for (; *text && strchr("-+ #0123456789.*hz", *text); text++) {
        skipped |= *text == '*' && format->scans;
        if (*text == '*' && !format->scans && !take_argument(format, '*'))
            return NULL;
    }
    if (*text == '%')
        return text;
    if (!*text || !strchr(format->scans ? "diuxXobcs[" : "diuxXobcsp", *text)) {
        const char *problem = *text && strchr("feEgG", *text) ? "'float' is not supported"
                              : *text == 'l'                  ? "'long' is not supported"
                                                              : "a conversion is not known";
        c_warning(format->unit, format->at, "in this format, %s", problem);
        return NULL;
    }
    if (!skipped && !take_argument(format, *text))
        return NULL;
    return *text == '[' && text[1] ? strchr(text + 2, ']') : text;
}

void c_check_format(struct unit *unit, struct span function, const struct expression *call) {
    static const struct {
        const char *name;
        size_t position;
        bool scans;
    } functions[] = {
        {"printf", 0},      {"fprintf", 1},      {"sprintf", 1},      {"snprintf", 2},
        {"scanf", 0, true}, {"fscanf", 1, true}, {"sscanf", 1, true},
    };
    for (size_t i = 0; i < COUNT_OF(functions); i++) {
        size_t position = functions[i].position;
        if (!span_is(function, functions[i].name) || position >= call->argument_count)
            continue;
        const struct symbol *string = c_string_of(call->arguments[position]);
        if (!string)
            return;
        struct format format = {unit, call, string->at, position + 1, functions[i].scans};
        for (const char *text = (const char *)string->bytes; (text = strchr(text, '%')); text++) {
            text = check_conversion(&format, text + 1);
            if (!text)
                return;
        }
        if (format.next < call->argument_count)
            c_warning(unit, call->arguments[format.next]->at,
                      "the format does not use this argument");
    }
}
