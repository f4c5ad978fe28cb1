#include "lang/cm/cm.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "isa/cm/opcodes.h"
#include "lang/cm/listing.h"
#include "lang/columns.h"
#include "lang/outline.h"

struct state {
    struct outline outline;
    struct cm_fields fields; // of this line
};

struct encoding {
    const char *mnemonic;
    uint8_t opcode;
    uint8_t operation;
    uint8_t format;
};

#define X(opcode, operation, format, mnemonic, help) \
    {mnemonic, opcode, CM_##operation, CM_##format},
static const struct encoding specified[] = {CM_SPECIFIED_OPCODES(X)};
static const struct encoding unlisted[] = {CM_UNLISTED_OPCODES(X)};
#undef X

enum {
    MAX_SIZES = 4 // of one operation
};

// The encodings that a mnemonic stands for, from the shortest up.
struct choice {
    const struct encoding *encodings[MAX_SIZES];
    uint8_t count;
};

// Without a size, a mnemonic stands for every size that the specification has.
static struct choice choose(struct span name) {
    if (span_is_any_case(name, "calls") || span_is_any_case(name, "calls.i16"))
        name = span_of("call");
    struct choice choice = {0};
    for (size_t i = 0; i < COUNT_OF(specified) && name.length > 0; i++) {
        const char *mnemonic = specified[i].mnemonic;
        if (strncasecmp(mnemonic, name.start, name.length) == 0 &&
            (mnemonic[name.length] == 0 || mnemonic[name.length] == '.'))
            choice.encodings[choice.count++] = &specified[i];
    }
    for (size_t i = 0; i < COUNT_OF(unlisted) && choice.count == 0; i++)
        if (span_is_any_case(name, unlisted[i].mnemonic))
            choice.encodings[choice.count++] = &unlisted[i];
    return choice;
}

static int64_t lowest(uint8_t format) {
    return format & CM_SIGNED ? -(INT64_C(1) << (cm_bits(format) - 1)) : 0;
}

static int64_t highest(uint8_t format) {
    // A word may be written as unsigned.
    return format == CM_I32 ? UINT32_MAX : lowest(format) + (INT64_C(1) << cm_bits(format)) - 1;
}

static bool fits(uint8_t format, int64_t value) {
    return value >= lowest(format) && value <= highest(format);
}

static uint8_t read_digits(struct assembler *as, const char *escape, int base, size_t limit) {
    struct span digits = {as->at, 0};
    while (digits.length < limit && digit_value(as->at[digits.length]) < base)
        digits.length++;
    as->at += digits.length;
    int64_t value;
    if (assembler_digits(as, digits, base, &value))
        assembler_check_range(as, escape, "a character", value, 0, UINT8_MAX);
    return (uint8_t)value;
}

// Reads one byte of quoted text, with C's escapes. The line must not be at its end.
static uint8_t read_character(struct assembler *as) {
    const char *escape = as->at++;
    if (*escape != '\\' || assembler_at_end(as))
        return (uint8_t)*escape;
    if (assembler_accept(as, 'x'))
        return read_digits(as, escape, 16, 2);
    if (digit_value(*as->at) < 8)
        return read_digits(as, escape, 8, 3);
    if (!escape_value(*as->at))
        return assembler_expected(as, "an escape such as n, t or \\");
    return (uint8_t)escape_value(*as->at++);
}

static int64_t read_number(struct assembler *as) {
    int64_t value = 0;
    if (!assembler_accept(as, '\'')) {
        assembler_number(as, &value);
        return value;
    }
    if (!assembler_at_end(as))
        value = read_character(as);
    assembler_expect(as, '\'');
    return value;
}

// A label, or the "@address" that disassembly writes where there is none. Gives the line's own
// address for anything else.
static uint16_t read_target(struct assembler *as, struct span mnemonic) {
    const char *at = as->at;
    int64_t address = as->address;
    if (assembler_accept(as, '@')) {
        if (assembler_number(as, &address))
            assembler_check_range(as, at, "an address", address, 0, UINT16_MAX);
        return (uint16_t)address;
    }
    struct span name = assembler_name(as);
    if (isdigit((uint8_t)*at) || *at == '-') {
        assembler_error(as, at, "%.*s takes a label, not a number", SPAN(mnemonic));
    } else if (name.length == 0) {
        assembler_expected(as, "a label");
    } else {
        const struct assembler_symbol *symbol = assembler_lookup(as, name);
        address = symbol ? symbol->value : address;
    }
    return (uint16_t)address;
}

static int64_t read_offset(struct assembler *as, uint8_t operation) {
    struct state *state = as->state;
    uint16_t target = read_target(as, state->fields.mnemonic);
    if (operation == CM_CALL)
        outline_function(as, &state->outline, target);
    else if (operation == CM_BR)
        outline_jump(as, &state->outline, target);
    return (int16_t)(target - as->address);
}

// The Cm compiler's listings write traps in hexadecimal without saying so.
static void check_trap(struct assembler *as, const char *at, int64_t number) {
    int64_t meant = number / 10 * 16 + number % 10;
    if (as->final && *at == '8' && meant >= CM_PUT_BOOLEAN && meant <= CM_PUT_NEWLINE)
        build_warning(as->build, at, "trap %d does nothing; did you mean 0x%d?", (int)number,
                      (int)number);
}

static const struct encoding *shortest(struct assembler *as, const struct choice *choice,
                                       int64_t value) {
    uint8_t needed = 0;
    while (needed + 1 < choice->count && !fits(choice->encodings[needed]->format, value))
        needed++;
    return choice->encodings[assembler_widen(as, needed)];
}

static void assemble_instruction(struct assembler *as, const struct choice *choice) {
    struct state *state = as->state;
    const struct encoding *encoding = choice->encodings[0];
    const char *at = as->at;
    int64_t value = 0;
    if (cm_is_relative(encoding->operation))
        value = read_offset(as, encoding->operation);
    else if (encoding->format != CM_NONE)
        value = read_number(as);
    else if (!assembler_at_comment_or_end(as))
        assembler_error(as, at, "%s takes no operand", encoding->mnemonic);

    if (encoding->operation == CM_TRAP)
        check_trap(as, at, value);
    if (encoding->operation == CM_ENTER)
        outline_function(as, &state->outline, (uint16_t)as->address);
    if (encoding->operation == CM_LDC && choice->count > 1 && fits(CM_I32, value))
        value = (int32_t)value;

    encoding = shortest(as, choice, value);
    uint8_t format = encoding->format;
    if (as->final && !fits(format, value)) {
        const char *what = cm_is_relative(encoding->operation) ? "the offset" : "the operand";
        assembler_check_range(as, at, build_format(as->build, "%s of %s", what, encoding->mnemonic),
                              value, lowest(format), highest(format));
    }
    uint8_t packed = cm_size(format) == 1 ? value & ((1 << cm_bits(format)) - 1) : 0;
    assembler_opcode(as, encoding->opcode + packed);
    assembler_be(as, (uint32_t)value, cm_size(format) - 1);
}

static void assemble_string(struct assembler *as) {
    const char *opening = as->at;
    if (!assembler_expect(as, '"'))
        return;
    while (*as->at != '"' && !assembler_at_end(as))
        assembler_byte(as, read_character(as));
    if (!assembler_accept(as, '"'))
        assembler_error(as, opening, "this string has no closing quote");
    assembler_byte(as, 0);
}

static void assemble_bytes(struct assembler *as) {
    for (;;) {
        const char *at = as->at;
        int64_t value = read_number(as);
        assembler_check_range(as, at, "a byte", value, INT8_MIN, UINT8_MAX);
        assembler_byte(as, (uint8_t)value);
        if (!assembler_accept(as, ','))
            return;
        assembler_skip_blanks(as);
    }
}

static enum outline_content assemble_statement(struct assembler *as, struct span mnemonic) {
    if (span_is_any_case(mnemonic, ".cstring")) {
        assemble_string(as);
        return OUTLINE_TEXT;
    }
    if (span_is_any_case(mnemonic, ".byte")) {
        assemble_bytes(as);
        return OUTLINE_BYTES;
    }
    struct choice choice = choose(mnemonic);
    if (choice.count > 0)
        assemble_instruction(as, &choice);
    else
        columns_unknown_word(as, &cm_language, mnemonic);
    return OUTLINE_CODE;
}

static void assemble_line(struct assembler *as) {
    struct state *state = as->state;
    struct cm_fields *fields = &state->fields;
    *fields = (struct cm_fields){0};
    if (!columns_label(as, &cm_language, &fields->label))
        return;
    if (fields->label.length > 0)
        assembler_label(as, fields->label);

    if (!assembler_at_comment_or_end(as)) {
        uint32_t start = as->address;
        fields->mnemonic = assembler_name(as);
        assembler_skip_blanks(as);
        const char *operand = as->at;
        enum outline_content content = assemble_statement(as, fields->mnemonic);
        fields->operand = (struct span){operand, (size_t)(as->at - operand)};
        outline_fill(as, &state->outline, start, content);
    }
    assembler_expect_end(as);
    fields->comment = (struct span){as->at, strcspn(as->at, "\n")};
}

static void list_line(struct assembler *as, uint32_t number) {
    const struct state *state = as->state;
    cm_list_line(as, number, &state->fields);
}

static const struct dialect dialect = {
    .name_punctuation = "_.$",
    .state_size = sizeof(struct state),
    .assemble_line = assemble_line,
    .list_heading = cm_list_heading,
    .list_line = list_line,
};

static void compile(struct build *build) {
    struct assembler *as = assemble_sources(build, &dialect);
    struct state *state = as->state;
    cm_list_labels(as);
    outline_export(build, &state->outline);
}

static size_t recognise(const struct isa *isa, const struct source *source) {
    (void)isa;
    return columns_recognise(&cm_language, source);
}

static const struct isa_mnemonic keywords[] = {
    {".cstring", "A string with C's escapes, and a zero byte"},
    {".byte", "Bytes, with commas between them"},
    {"addv", "Pop, and add to a variable"},
    {"br", "Branch to a label, in the shortest form"},
    {"brf", "Pop; if zero, branch to a label, in the shortest form"},
    {"call", "Push the return address, and branch to a label"},
    {"calls", "The same as call"},
    {"calls.i16", "The same as call.i16"},
    {"decv", "Subtract one from a variable"},
    {"enter", "Make a frame: enter.u5 up to 31, else enter.u8"},
    {"incv", "Add one to a variable"},
    {"lda", "Push the address of a label"},
    {"ldc", "Push a constant, in the shortest form"},
    {"ldv", "Push a variable"},
    {"stv", "Pop into a variable"},
};

const struct language cm_language = {
    .name = "cm",
    .title = "Cm assembly",
    .machines = (const char *const[]){"cm", NULL},
    .extensions = (const char *const[]){".asm", NULL},
    .line_comment = ";",
    .ignores_case = true,
    .has_mnemonics = true,
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .recognise = recognise,
    .compile = compile,
    .label_format = "%s",
    .data_format = ".byte 0x%02X",
};
