// Registers and values.
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "lang/uvm/dialect.h"

bool uvm_accept(struct assembler *as, char c) {
    assembler_skip_blanks(as);
    return assembler_accept(as, c);
}

void uvm_expect(struct assembler *as, char c) {
    assembler_skip_blanks(as);
    assembler_expect(as, c);
}

struct span uvm_word(struct assembler *as) {
    assembler_skip_blanks(as);
    return assembler_name(as);
}

struct span uvm_alias_name(struct assembler *as) {
    const char *start = as->at++;
    if (assembler_name(as).length == 0)
        assembler_expected(as, "a name after '$'");
    return (struct span){start, (size_t)(as->at - start)};
}

static int64_t alias_value(struct assembler *as) {
    const struct assembler_symbol *alias = assembler_lookup(as, uvm_alias_name(as));
    return alias ? alias->value : 0;
}

int uvm_register_number(struct span word, bool wide) {
    const char *prefix = wide ? "RX" : "R";
    if (word.length != strlen(prefix) + 1 || strncmp(word.start, prefix, strlen(prefix)) != 0)
        return -1;
    char last = word.start[word.length - 1];
    if (last == 'Z')
        return 0;
    return isxdigit((uint8_t)last) && !islower((uint8_t)last) ? digit_value(last) : -1;
}

uint8_t uvm_register(struct assembler *as, bool wide) {
    assembler_skip_blanks(as);
    const char *start = as->at;
    if (*start == '$') {
        int64_t number = alias_value(as);
        return assembler_check_range(as, start, "a register's number", number, 0, 0xF)
                   ? (uint8_t)number
                   : 0;
    }
    int number = uvm_register_number(assembler_name(as), wide);
    if (number >= 0)
        return (uint8_t)number;
    as->at = start;
    assembler_expected(as, wide ? "an address register (RX0 to RXF)" : "a register (R0 to RF)");
    return 0;
}

int64_t uvm_number(struct assembler *as) {
    assembler_skip_blanks(as);
    const char *start = as->at;
    struct span word = assembler_name(as);
    int64_t value;
    if (word.length > 1 && strspn(start, "01") == word.length - 1 && as->at[-1] == 'b') {
        assembler_digits(as, (struct span){start, word.length - 1}, 2, &value);
    } else {
        as->at = start;
        assembler_number(as, &value);
    }
    return value;
}

bool uvm_label(struct assembler *as, int64_t *address) {
    uvm_expect(as, ':');
    struct span name = assembler_name(as);
    if (name.length == 0)
        return assembler_expected(as, "a label after ':'");
    const struct assembler_symbol *label = assembler_lookup(as, name);
    if (label)
        *address = label->value;
    return label;
}

static int64_t select_byte(struct assembler *as, const char *start, int64_t value) {
    assembler_check_range(as, start, "a value with ':h' or ':l'", value, 0, UINT16_MAX);
    if (assembler_accept(as, 'h'))
        return value >> 8;
    if (!assembler_accept(as, 'l'))
        assembler_expected(as, "'h' or 'l'");
    return value & UINT8_MAX;
}

int64_t uvm_value(struct assembler *as, const char *what, int64_t min, int64_t max) {
    assembler_skip_blanks(as);
    const char *start = as->at;
    bool named = *start == '$' || *start == ':';
    int64_t value = 0;
    if (*start == '$')
        value = alias_value(as);
    else if (*start == ':')
        uvm_label(as, &value);
    else if (isalpha((uint8_t)*start))
        assembler_expected(as, "a number, a $name or a :label");
    else
        value = uvm_number(as);

    if (named && assembler_accept(as, ':')) {
        value = select_byte(as, start, value);
    } else if (*start == ':' && max == UINT8_MAX && value > max) {
        assembler_warning(as, start, "only the low byte of 0x%04" PRIX64 " fits; say so with ':l'",
                          (uint64_t)value);
        value &= UINT8_MAX;
    }
    return assembler_check_range(as, start, what, value, min, max) ? value : 0;
}
