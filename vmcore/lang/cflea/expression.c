#include "lang/cflea/expression.h"

#include <ctype.h>
#include <string.h>

enum {
    MAX_NESTING = 64
};

static uint16_t read_expression(struct assembler *as, uint16_t here, int depth);

static uint16_t convert(struct assembler *as, struct span digits, int base) {
    int64_t value;
    if (assembler_digits(as, digits, base, &value))
        assembler_check_range(as, digits.start, "a number", value, 0, UINT16_MAX);
    return (uint16_t)value;
}

static int base_of_suffix(char suffix) {
    switch (toupper((uint8_t)suffix)) {
    case 'B': return 2;
    case 'O':
    case 'Q': return 8;
    case 'D':
    case 'T': return 10;
    case 'H': return 16;
    default: return 0;
    }
}

static uint16_t read_suffixed_number(struct assembler *as) {
    struct span digits = assembler_name(as);
    if (digits.start[0] == '0' && tolower((uint8_t)digits.start[1]) == 'x')
        return assembler_error(as, digits.start, "write a hexadecimal number as $%.*s",
                               (int)digits.length - 2, digits.start + 2);
    int base = base_of_suffix(digits.start[digits.length - 1]);
    if (base)
        digits.length--;
    return convert(as, digits, base ? base : 10);
}

static uint16_t read_characters(struct assembler *as) {
    const char *quote = as->at - 1;
    size_t length = strcspn(as->at, "'\n");
    uint16_t value = 0;
    for (size_t i = 0; i < length; i++)
        value = (uint16_t)(value << 8 | (uint8_t)*as->at++);
    if (!assembler_accept(as, '\''))
        assembler_error(as, quote, "this character has no closing quote");
    else if (length == 0 || length > 2)
        assembler_error(as, quote, "quotes hold one or two characters here; FCC takes a text");
    return value;
}

static uint16_t read_symbol(struct assembler *as) {
    struct span name = assembler_name(as);
    if (name.length == 0)
        return assembler_expected(as, "a value");
    if (span_is(name, "i") && !names_get(&as->symbols, name))
        assembler_error(as, name.start, "unknown name 'i'; the register is 'I'");
    const struct assembler_symbol *symbol = assembler_lookup(as, name);
    return symbol ? (uint16_t)symbol->value : 0;
}

static uint16_t read_term(struct assembler *as, uint16_t here, int depth) {
    if (depth > MAX_NESTING)
        return assembler_error(as, as->at, "this expression is nested more than %d deep",
                               MAX_NESTING);
    if (isdigit((uint8_t)*as->at))
        return read_suffixed_number(as);
    if (assembler_accept(as, '$'))
        return isalnum((uint8_t)*as->at) ? convert(as, assembler_name(as), 16) : here;
    if (assembler_accept(as, '@'))
        return convert(as, assembler_name(as), 8);
    if (assembler_accept(as, '%'))
        return convert(as, assembler_name(as), 2);
    if (assembler_accept(as, '*'))
        return here;
    if (assembler_accept(as, '\''))
        return read_characters(as);
    if (assembler_accept(as, '-'))
        return (uint16_t)-read_term(as, here, depth + 1);
    if (assembler_accept(as, '~'))
        return (uint16_t)~read_term(as, here, depth + 1);
    if (assembler_accept(as, '=')) {
        uint16_t value = read_term(as, here, depth + 1);
        return (uint16_t)(value << 8 | value >> 8);
    }
    if (assembler_accept(as, '(')) {
        uint16_t value = read_expression(as, here, depth + 1);
        assembler_expect(as, ')');
        return value;
    }
    return read_symbol(as);
}

static uint32_t combine(struct assembler *as, const char *sign, uint32_t left, uint32_t right) {
    if (right == 0 && (*sign == '/' || *sign == '\\'))
        return assembler_error(as, sign, "division by zero");
    switch (*sign) {
    case '+': return left + right;
    case '-': return left - right;
    case '*': return left * right;
    case '/': return left / right;
    case '\\': return left % right;
    case '&': return left & right;
    case '|': return left | right;
    case '^': return left ^ right;
    case '<': return right < 16 ? left << right : 0;
    default: return right < 16 ? left >> right : 0;
    }
}

static uint16_t read_expression(struct assembler *as, uint16_t here, int depth) {
    uint16_t value = read_term(as, here, depth);
    while (!assembler_at_end(as) && strchr("+-*/\\&|^<>", *as->at)) {
        const char *sign = as->at++;
        value = (uint16_t)combine(as, sign, value, read_term(as, here, depth));
    }
    return value;
}

uint16_t cflea_expression(struct assembler *as, uint16_t here) {
    return read_expression(as, here, 0);
}
