// The `:data` directive.
#include "lang/uvm/dialect.h"

static void add_variable(struct assembler *as, struct span name, uint16_t size) {
    struct build *build = as->build;
    if (!as->final || name.length == 0)
        return;
    uint32_t type = build_scalar_type(build, size == 1 ? "byte" : "word", PROGRAM_UNSIGNED, size);
    build->program.types[type].big_endian = true;
    *BUILD_ADD(build, variable) = (struct program_variable){
        build_copy(build, name), type, PROGRAM_STATIC, .offset = (int32_t)as->address};
}

static void assemble_hex(struct assembler *as) {
    struct span digits = uvm_word(as);
    if (digits.length >= 2 && span_is_any_case((struct span){digits.start, 2}, "0x"))
        digits = (struct span){digits.start + 2, digits.length - 2};
    if (digits.length == 0 || digits.length % 2 != 0)
        assembler_error(as, digits.start, "DX takes pairs of hexadecimal digits");
    for (size_t i = 0; i + 1 < digits.length; i += 2) {
        int64_t byte;
        assembler_digits(as, (struct span){digits.start + i, 2}, 16, &byte);
        assembler_byte(as, (uint8_t)byte);
    }
}

// As in the original, a backslash keeps the next character from ending the string, and both stay.
static struct span string(struct assembler *as) {
    uvm_expect(as, '"');
    const char *start = as->at, *backslash = NULL;
    while (!assembler_at_end(as) && *as->at != '"') {
        if (*as->at++ != '\\' || assembler_at_end(as))
            continue;
        if (!backslash)
            backslash = as->at - 1;
        as->at++;
    }
    struct span text = {start, (size_t)(as->at - start)};
    if (!assembler_accept(as, '"'))
        assembler_error(as, start - 1, "this string has no closing quote");
    if (backslash)
        assembler_warning(as, backslash,
                          "the backslash is stored as it is; put special characters in with DB");
    return text;
}

static void assemble_string(struct assembler *as, bool counted) {
    struct span text = string(as);
    if (counted)
        assembler_be(as, (uint32_t)text.length, UVM_WORD_SIZE);
    for (size_t i = 0; i < text.length; i++)
        assembler_byte(as, (uint8_t)text.start[i]);
    if (!counted)
        assembler_byte(as, 0);
}

void uvm_assemble_data(struct assembler *as) {
    struct span name = {0};
    if (uvm_accept(as, ':') || uvm_accept(as, '#')) {
        name = assembler_name(as);
        if (name.length == 0)
            assembler_expected(as, "a label");
        else
            assembler_label(as, name);
    }

    struct span type = uvm_word(as);
    if (span_is(type, "DB")) {
        add_variable(as, name, 1);
        assembler_byte(as, (uint8_t)uvm_value(as, "a byte", 0, UINT8_MAX));
    } else if (span_is(type, "DW")) {
        add_variable(as, name, UVM_WORD_SIZE);
        assembler_be(as, (uint32_t)uvm_value(as, "a word", 0, UINT16_MAX), UVM_WORD_SIZE);
    } else if (span_is(type, "DX")) {
        assemble_hex(as);
    } else if (span_is(type, "STZ") || span_is(type, "STL")) {
        assemble_string(as, span_is(type, "STL"));
    } else {
        as->at = type.start;
        assembler_expected(as, "DB, DW, DX, STZ or STL");
    }
}
