#include "lang/ladder/expression.h"

#include <ctype.h>

// A symbol keeps a place's mode and size above the 32 bits of its number, so a variable may be used
// before it is declared.
enum {
    PLACE_SHIFT = 32,
    MODE_SHIFT = 33,
    SIZE_SHIFT = 35,
};

#define STATUS LADDER_SPECIAL_ADDRESS(status)

static const struct {
    const char *name;
    struct ladder_value value;
} built_ins[] = {
#define REGISTER(name, address, size, help) {name, {address, true, LADDER_SPECIAL, size}},
#define ROUTINE(name, number, word, help) {word, {number}},
#define FLAG(name, bit, word) {"$" word, {STATUS * 8 + (bit), true, LADDER_SPECIAL}},
    LADDER_SPECIALS(REGISTER) LADDER_ROUTINES(ROUTINE) LADDER_STATUS_BITS(FLAG)
    // The specification spells it both ways.
    {"vmStatus", {STATUS, true, LADDER_SPECIAL, 1}},
};

static const struct {
    const char *name;
    uint8_t mask;
} flag_names[] = {
#define X(name, bit, word) {word, LADDER_FLAG_##name},
    LADDER_STATUS_BITS(X)
#undef X
    // What a vmSub leaves when A is equal to, less than, or at most B.
    {"EQ", LADDER_FLAG_Z},
    {"LT", LADDER_FLAG_N},
    {"LE", LADDER_FLAG_N | LADDER_FLAG_Z},
};

void ladder_define(struct assembler *as, struct span name, struct ladder_value value) {
    int64_t min = value.is_place ? 0 : INT32_MIN;
    if (!assembler_check_range(as, name.start, "a name's value", value.number, min, INT32_MAX))
        value.number = 0;
    if (value.is_place)
        value.number |= (int64_t)1 << PLACE_SHIFT | (int64_t)value.mode << MODE_SHIFT |
                        (int64_t)value.size << SIZE_SHIFT;
    assembler_define(as, name, value.number);
}

static bool read_name(struct assembler *as, struct ladder_value *value) {
    struct span name = assembler_name(as);
    if (name.length == 0)
        return assembler_expected(as, "a number or a name");
    for (size_t i = 0; i < COUNT_OF(built_ins); i++) {
        if (span_is_any_case(name, built_ins[i].name)) {
            *value = built_ins[i].value;
            return true;
        }
    }
    if (*name.start == '$' && as->final) {
        struct spelling spelling = {name};
        for (size_t i = 0; i < COUNT_OF(built_ins); i++)
            spelling_consider(&spelling, span_of(built_ins[i].name));
        return assembler_error(as, name.start, "unknown register or routine '%.*s'%s", SPAN(name),
                               spelling_hint(as->build, &spelling));
    }

    const struct assembler_symbol *symbol = assembler_lookup(as, name);
    if (!symbol)
        return false;
    int64_t packed = symbol->value;
    *value = (struct ladder_value){packed};
    if (packed > UINT32_MAX)
        *value = (struct ladder_value){packed & UINT32_MAX, true,
                                       packed >> MODE_SHIFT & LADDER_MODE_MASK,
                                       (uint8_t)(packed >> SIZE_SHIFT)};
    return true;
}

static bool read_term(struct assembler *as, struct ladder_value *value) {
    *value = (struct ladder_value){0};
    assembler_skip_blanks(as);
    if (assembler_accept(as, '\'')) {
        if (assembler_at_end(as))
            return assembler_expected(as, "a character");
        value->number = (uint8_t)*as->at++;
        return assembler_expect(as, '\'');
    }
    if (!isdigit((uint8_t)*as->at))
        return read_name(as, value);

    // CALM writes the base first: 16'FF.
    const char *start = as->at;
    if (!assembler_number(as, &value->number))
        return false;
    if (!assembler_accept(as, '\''))
        return true;
    return assembler_check_range(as, start, "a base", value->number, 2, 16) &&
           assembler_digits(as, assembler_name(as), (int)value->number, &value->number);
}

bool ladder_expression(struct assembler *as, struct ladder_value *value) {
    *value = (struct ladder_value){0};
    assembler_skip_blanks(as);
    do {
        const char *start = as->at;
        bool subtracts = assembler_accept(as, '-');
        if (!subtracts)
            assembler_accept(as, '+');
        struct ladder_value term;
        if (!read_term(as, &term))
            return false;
        if (term.is_place && (subtracts || value->is_place))
            return assembler_error(as, start,
                                   "only a number can be added to or taken from a "
                                   "variable's address");
        int64_t sum = value->number + (subtracts ? -term.number : term.number);
        if (term.is_place)
            *value = term;
        value->number = sum;
        assembler_skip_blanks(as);
    } while (*as->at == '+' || *as->at == '-');
    return true;
}

bool ladder_number(struct assembler *as, const char *what, int64_t min, int64_t max,
                   int64_t *number) {
    assembler_skip_blanks(as);
    assembler_accept(as, '#');
    const char *start = as->at;
    struct ladder_value value;
    *number = 0;
    if (!ladder_expression(as, &value))
        return false;
    if (value.is_place)
        return assembler_error(as, start, "%s must be a number, not a variable", what);
    if (!assembler_check_range(as, start, what, value.number, min, max))
        return false;
    *number = value.number;
    return true;
}

// Reads a flag's name and gives its mask, or reads nothing and gives 0.
static uint8_t accept_flag(struct assembler *as) {
    assembler_skip_blanks(as);
    const char *start = as->at;
    assembler_accept(as, '#');
    assembler_accept(as, '$');
    struct span name = assembler_name(as);
    for (size_t i = 0; i < COUNT_OF(flag_names); i++)
        if (span_is_any_case(name, flag_names[i].name))
            return flag_names[i].mask;
    as->at = start;
    return 0;
}

bool ladder_flags(struct assembler *as, int64_t *flags) {
    *flags = 0;
    do {
        int64_t mask = accept_flag(as);
        if (mask == 0 && !ladder_number(as, "a mask of flags", 0, UINT8_MAX, &mask))
            return false;
        *flags |= mask;
        assembler_skip_blanks(as);
    } while (assembler_accept(as, '|') || assembler_accept(as, ','));
    return true;
}

bool ladder_bit_number(struct assembler *as, int64_t *bit) {
    const char *start = as->at;
    uint8_t mask = accept_flag(as);
    for (*bit = 0; *bit < 8; ++*bit)
        if (mask == 1 << *bit)
            return true;
    as->at = start;
    return ladder_number(as, "a bit's number", 0, 7, bit);
}
