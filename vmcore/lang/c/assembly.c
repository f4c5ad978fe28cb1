#include "lang/c/assembly.h"

#include <ctype.h>
#include <string.h>

#include "isa/cflea/cflea.h"
#include "lang/blank.h"

static struct span name_at(const char *at) {
    struct span name = {at, 0};
    while (isalnum((uint8_t)at[name.length]) ||
           (at[name.length] && strchr("_?!.", at[name.length])))
        name.length++;
    return name;
}

static const struct cflea_row *find_instruction(struct span mnemonic) {
    for (size_t i = 0; i < COUNT_OF(cflea_rows); i++) {
        if (cflea_rows[i].mnemonic && span_is_any_case(mnemonic, cflea_rows[i].mnemonic))
            return &cflea_rows[i];
    }
    return NULL;
}

static bool takes_expression(struct span directive) {
    static const char *const directives[] = {"EQU", "ORG", "FCB", "DB",  "FDB",
                                             "DW",  "RDB", "DRW", "RMB", "DS"};
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        if (span_is_any_case(directive, directives[i]))
            return true;
    }
    return false;
}

struct fields c_split_assembly(const char *line) {
    static const char reservation[] = "$DD:";
    if (strncmp(line, reservation, strlen(reservation)) == 0)
        return (struct fields){name_at(line + strlen(reservation)), {line}, {line}};

    struct fields fields = {name_at(line)};
    const char *at = line + fields.label.length;
    fields.mnemonic = name_at(blank_skip(at + (*at == ':')));
    at = fields.operand.start = blank_skip(fields.mnemonic.start + fields.mnemonic.length);

    const struct cflea_row *row = find_instruction(fields.mnemonic);
    fields.is_instruction = row != NULL;
    if (row ? row->form == CFLEA_BARE : !takes_expression(fields.mnemonic))
        return fields;
    for (bool quoted = false; *at && *at != '\n' && (quoted || !blank_size(at)); at++)
        quoted ^= *at == '\'';
    fields.operand.length = at - fields.operand.start;
    return fields;
}

static bool is_register(const struct fields *fields, struct span name) {
    if (!fields->is_instruction || name.length != 1)
        return false;
    return name.start[-1] == ',' || name.start[-1] == '[' || span_is(fields->operand, "I") ||
           span_is_any_case(fields->operand, "S+");
}

struct span c_next_name(const struct fields *fields, const char *from) {
    const char *end = fields->operand.start + fields->operand.length;
    for (bool quoted = false; from < end;) {
        struct span name = name_at(from);
        if (quoted || name.length == 0)
            quoted ^= *from++ == '\'';
        else if (isdigit((uint8_t)*from) || from[-1] == '$' || is_register(fields, name))
            from += name.length;
        else
            return name;
    }
    return (struct span){end, 0};
}

bool c_is_local_label(struct span name) {
    return name.length > 1 && *name.start == '?' &&
           strspn(name.start + 1, "0123456789") == name.length - 1;
}
