// Ladder assembly, in the specification's mnemonics.
#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "lang/blank.h"
#include "lang/ladder/expression.h"
#include "lang/ladder/ladder.h"

static const struct mnemonic {
    const char *name;
    uint8_t opcode;
    enum ladder_operand kind;
} mnemonics[] = {
#define X(name, number, mnemonic, operand, help) {mnemonic, number, LADDER_##operand},
    LADDER_OPCODES(X)
#undef X
};

enum {
    UNSTATED = -1
};

// What a mnemonic's suffixes ask for.
struct suffix {
    int mode;
    int size;
};

static const char *suffixes_of(enum ladder_operand kind) {
    switch (kind) {
    case LADDER_BIT: return "takes .r, .io, .x or .s";
    case LADDER_SOURCE: return "takes .l, .r, .a or .s, and a size of 8 or 16";
    case LADDER_DESTINATION: return "takes .no, .r, .a or .s, and a size of 8 or 16";
    default: return "takes no suffix";
    }
}

// A mode and a size may each have a dot, or share one: .r.16 or .r16.
static bool read_suffix(struct assembler *as, const struct mnemonic *mnemonic,
                        struct suffix *suffix) {
    *suffix = (struct suffix){UNSTATED, UNSTATED};
    while (assembler_accept(as, '.')) {
        struct span text = assembler_name(as);
        struct span letters = {text.start, 0};
        while (isalpha((uint8_t)text.start[letters.length]))
            letters.length++;
        struct span digits = {text.start + letters.length, text.length - letters.length};

        int mode = UNSTATED;
        for (int i = 0; i <= LADDER_MODE_MASK && mnemonic->kind >= LADDER_BIT; i++)
            if (span_is_any_case(letters, ladder_mode_name(mnemonic->kind, (uint8_t)i)))
                mode = i;
        int size = span_is(digits, "8") ? 1 : span_is(digits, "16") ? 2 : UNSTATED;
        bool mode_is_right = letters.length == 0 || (mode != UNSTATED && suffix->mode == UNSTATED);
        bool size_is_right = digits.length == 0 || (size != UNSTATED && suffix->size == UNSTATED &&
                                                    mnemonic->kind > LADDER_BIT);
        if (text.length == 0 || !mode_is_right || !size_is_right)
            return assembler_error(as, text.start, "%s %s", mnemonic->name,
                                   suffixes_of(mnemonic->kind));
        suffix->mode = letters.length > 0 ? mode : suffix->mode;
        suffix->size = digits.length > 0 ? size : suffix->size;
    }
    return true;
}

// A variable or register brings its own mode, which a suffix may only repeat.
static bool choose_mode(struct assembler *as, const char *at, enum ladder_operand kind,
                        struct ladder_value value, struct suffix *suffix) {
    if (value.is_place && suffix->mode != UNSTATED && suffix->mode != value.mode)
        return assembler_error(as, at, "this operand's mode is .%s, not .%s",
                               ladder_mode_name(kind, value.mode),
                               ladder_mode_name(kind, (uint8_t)suffix->mode));
    if (value.is_place)
        suffix->mode = value.mode;
    else if (suffix->mode == UNSTATED)
        suffix->mode = kind == LADDER_SOURCE ? LADDER_LITERAL : LADDER_INTERNAL;
    return true;
}

static int64_t bytes_in(int mode, enum ladder_operand kind) {
    if (mode == LADDER_SPECIAL)
        return LADDER_SPECIAL_ADDRESS(sp);
    return mode == LADDER_INTERNAL || kind == LADDER_BIT ? LADDER_RAM_SIZE : UINT16_MAX + 1;
}

static bool read_bit(struct assembler *as, struct suffix suffix, struct ladder_place *place) {
    const char *start = as->at;
    struct ladder_value value;
    if (!ladder_expression(as, &value) || !choose_mode(as, start, LADDER_BIT, value, &suffix))
        return false;
    if (!value.is_place || value.size > 0) {
        int64_t bit;
        if (!assembler_accept(as, ':'))
            return assembler_error(as, start,
                                   "expected a bit: a name from .bit, .input or "
                                   ".output, or byte:#bit");
        if (!ladder_bit_number(as, &bit))
            return false;
        value.number = value.number * 8 + bit;
    }
    *place = (struct ladder_place){(uint16_t)value.number, (uint8_t)suffix.mode};
    return assembler_check_range(as, start, "the address of a bit's byte", value.number >> 3, 0,
                                 bytes_in(suffix.mode, LADDER_BIT) - 1);
}

static bool read_value(struct assembler *as, enum ladder_operand kind, struct suffix suffix,
                       struct ladder_place *place) {
    const char *start = as->at;
    *place = (struct ladder_place){0, LADDER_NOWHERE, suffix.size == 1 ? 1 : 2};
    bool open = suffix.mode == UNSTATED;
    if (kind == LADDER_DESTINATION &&
        (suffix.mode == LADDER_NOWHERE || (open && assembler_at_comment_or_end(as))))
        return true;
    if (kind == LADDER_SOURCE && (open || suffix.mode == LADDER_LITERAL) &&
        assembler_accept(as, '#'))
        suffix.mode = LADDER_LITERAL;

    struct ladder_value value;
    if (!ladder_expression(as, &value))
        return false;
    if (value.is_place && value.size == 0)
        return assembler_error(as, start, "this is a bit; use vmGetBit or vmPutBit");
    if (!choose_mode(as, start, kind, value, &suffix))
        return false;
    if (value.is_place && suffix.size > value.size)
        return assembler_error(as, start, "this operand has only 8 bits");
    if (value.is_place && suffix.size == UNSTATED)
        place->size = value.size;

    place->mode = (uint8_t)suffix.mode;
    place->operand = (uint16_t)value.number;
    if (suffix.mode != LADDER_LITERAL)
        return assembler_check_range(as, start, "the address", value.number, 0,
                                     bytes_in(suffix.mode, kind) - place->size);
    int64_t modulus = (int64_t)1 << 8 * place->size;
    place->operand &= modulus - 1;
    return assembler_check_range(as, start, "the literal", value.number, -modulus / 2, modulus - 1);
}

static bool read_operand(struct assembler *as, const struct mnemonic *mnemonic,
                         struct ladder_place *place) {
    struct suffix suffix;
    if (!read_suffix(as, mnemonic, &suffix))
        return false;
    bool absent = assembler_at_comment_or_end(as);
    int64_t number = 0;
    bool read = true;
    switch (mnemonic->kind) {
    case LADDER_BIT: return read_bit(as, suffix, place);
    case LADDER_SOURCE:
    case LADDER_DESTINATION: return read_value(as, mnemonic->kind, suffix, place);
    case LADDER_FLAGS: read = ladder_flags(as, &number); break;
    case LADDER_UNUSED: break;
    default:
        if (!absent || (mnemonic->opcode != LADDER_END && mnemonic->opcode != LADDER_HALT))
            read = ladder_number(as, "the operand", 0, UINT16_MAX, &number);
    }
    place->operand = (uint16_t)number;
    return read;
}

// The specification writes the devices' instructions without "vm".
static bool is_named(const struct mnemonic *mnemonic, struct span name) {
    return span_is_any_case(name, mnemonic->name) ||
           (mnemonic->opcode >= LADDER_ADC &&
            span_is_any_case(name, mnemonic->name + strlen("vm")));
}

static bool assemble_instruction(struct assembler *as, struct span name) {
    for (size_t i = 0; i < COUNT_OF(mnemonics); i++) {
        if (is_named(&mnemonics[i], name)) {
            struct ladder_place place = {0};
            bool read = read_operand(as, &mnemonics[i], &place);
            assembler_opcode(as, ladder_opcode_for(mnemonics[i].opcode, place));
            assembler_le(as, place.operand, 2);
            return read;
        }
    }
    return assembler_unknown_mnemonic(as, name, &ladder_language);
}

static bool check_new_name(struct assembler *as, struct span name) {
    if (name.length == 0)
        return assembler_expected(as, "a name");
    if (isdigit((uint8_t)*name.start) || *name.start == '$')
        return assembler_error(as, name.start, "a name cannot start with '%c'", *name.start);
    return true;
}

static bool accept_comma(struct assembler *as) {
    assembler_skip_blanks(as);
    return assembler_accept(as, ',');
}

static bool declare(struct assembler *as, uint8_t size, enum program_role role) {
    assembler_skip_blanks(as);
    struct span name = assembler_name(as);
    if (!check_new_name(as, name))
        return false;

    struct ladder_place place;
    bool placed;
    if (role != PROGRAM_PLAIN && accept_comma(as)) {
        int64_t pin;
        placed = ladder_number(as, "a pin", 0, LADDER_PINS - 1, &pin);
        place = ladder_pin(role, (uint8_t)pin);
    } else {
        placed = ladder_allocate(as->state, size, &place) ||
                 assembler_error(as, name.start, "RAM is full at %d bytes", LADDER_STACK);
    }
    ladder_define(as, name, (struct ladder_value){place.operand, true, place.mode, size});
    if (as->final && placed)
        ladder_describe(as->build, build_copy(as->build, name), place, role);
    return placed;
}

static bool declare_pin(struct assembler *as, int role) {
    return declare(as, 0, (enum program_role)role);
}

static bool declare_variables(struct assembler *as, int size) {
    do {
        if (!declare(as, (uint8_t)size, PROGRAM_PLAIN))
            return false;
    } while (accept_comma(as));
    return true;
}

// A value that is not known yet still takes its room, so that later addresses hold.
static bool put_data(struct assembler *as, int size) {
    int64_t modulus = (int64_t)1 << 8 * size;
    bool read = true;
    do {
        assembler_skip_blanks(as);
        if (assembler_accept(as, '"')) {
            for (; *as->at != '"' && !assembler_at_end(as); as->at++)
                assembler_le(as, (uint8_t)*as->at, size);
            read &= assembler_expect(as, '"');
        } else {
            int64_t value;
            read &= ladder_number(as, "the value", -modulus / 2, modulus - 1, &value);
            assembler_le(as, (uint32_t)value, size);
        }
    } while (accept_comma(as));
    return read;
}

static bool set_origin(struct assembler *as, int last) {
    int64_t address;
    if (!ladder_number(as, "the address", 0, last, &address))
        return false;
    as->address = (uint32_t)address;
    return true;
}

// clang-format off
#define DIRECTIVES(X)                                                                              \
    X(".input", declare_pin, PROGRAM_INPUT, "name [, pin]  Declare an input bit")                  \
    X(".output", declare_pin, PROGRAM_OUTPUT, "name [, pin]  Declare an output bit")               \
    X(".bit", declare_variables, 0, "name, ...  Declare internal bits")                            \
    X(".var8", declare_variables, 1, "name, ...  Declare 8-bit variables")                         \
    X(".var16", declare_variables, 2, "name, ...  Declare 16-bit variables")                       \
    X(".byte", put_data, 1, "value, ...  Put bytes in the code")                                   \
    X(".word", put_data, 2, "value, ...  Put 16-bit words in the code, as for a table")            \
    X(".org", set_origin, UINT16_MAX, "address  Go on at this address")
// clang-format on

static bool assemble_directive(struct assembler *as, struct span name) {
#define X(word, function, argument, help) \
    if (span_is_any_case(name, word))     \
        return function(as, argument);
    DIRECTIVES(X)
#undef X
    return assembler_unknown_mnemonic(as, name, &ladder_language);
}

static bool assemble_definition(struct assembler *as, struct span name) {
    struct ladder_value value;
    if (!check_new_name(as, name))
        return false;
    bool read = ladder_expression(as, &value);
    ladder_define(as, name, value);
    return read;
}

static void assemble_line(struct assembler *as) {
    while (!assembler_at_comment_or_end(as)) {
        bool is_directive = assembler_accept(as, '.');
        struct span name = assembler_name(as);
        if (!is_directive && assembler_accept(as, ':')) {
            if (check_new_name(as, name))
                assembler_label(as, name);
            continue;
        }

        bool read;
        if (is_directive) {
            read = assemble_directive(as, (struct span){name.start - 1, name.length + 1});
        } else if (*blank_skip(as->at) == '=') {
            as->at = strchr(as->at, '=') + 1;
            read = assemble_definition(as, name);
        } else {
            read = assemble_instruction(as, name);
        }
        if (read)
            assembler_expect_end(as);
        return;
    }
}

static void compile(struct build *build) {
    static const struct dialect dialect = {
        .name_punctuation = "_$",
        .ignores_case = true,
        .state_size = sizeof(struct ladder_storage),
        .assemble_line = assemble_line,
    };
    assemble_sources(build, &dialect);
}

// No other machine's mnemonics start with "vm".
static size_t recognise(const struct isa *isa, const struct source *source) {
    (void)isa;
    size_t count = 0;
    for (size_t i = 0; i < source->line_count; i++) {
        const char *at = source->lines[i];
        size_t label = blank_distance(at, ":;");
        at += at[label] == ':' ? label + 1 : 0;
        at = blank_skip(at);
        struct span name = {at, blank_distance(at, ".;")};
        for (size_t m = 0; m < COUNT_OF(mnemonics) && strncasecmp(at, "vm", 2) == 0; m++)
            count += span_is_any_case(name, mnemonics[m].name);
    }
    return count;
}

#define DIRECTIVE(word, function, argument, help) {word, help},
#define REGISTER(name, address, size, help) {name, help},
#define ROUTINE(name, number, word, help) {word, help},
static const struct isa_mnemonic keywords[] = {{"$Bit", "The single-bit register"},
                                               DIRECTIVES(DIRECTIVE) LADDER_SPECIALS(REGISTER)
                                                   LADDER_ROUTINES(ROUTINE)};

const struct language ladder_language = {
    .name = "ladder",
    .title = "Ladder assembly",
    .machines = (const char *const[]){"ladder", NULL},
    .extensions = (const char *const[]){".asm", NULL},
    .line_comment = ";",
    .ignores_case = true,
    .has_mnemonics = true,
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .recognise = recognise,
    .compile = compile,
    .origin_format = "        .org 0x%04X",
    .label_format = "%s:",
    .data_format = ".byte 0x%02X",
};
