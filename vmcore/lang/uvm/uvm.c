// A line of uVM assembly: an alias, a directive or an instruction.
#include "lang/uvm/uvm.h"

#include <string.h>

#include "lang/uvm/dialect.h"

enum {
    MAX_LINE_SIZE = 1024
};

static void add_register_variable(struct assembler *as, struct span alias, int number) {
    struct build *build = as->build;
    uint32_t type = build_scalar_type(build, "byte", PROGRAM_UNSIGNED, 1);
    const char *name = build_copy(build, (struct span){alias.start + 1, alias.length - 1});
    *BUILD_ADD(build, variable) =
        (struct program_variable){name, type, PROGRAM_REGISTER, .offset = number};
}

// An alias for a register is simply its number.
static void assemble_alias(struct assembler *as) {
    struct span name = uvm_alias_name(as);
    uvm_expect(as, '=');
    struct span word = uvm_word(as);
    int narrow = uvm_register_number(word, false);
    int64_t value = narrow >= 0 ? narrow : uvm_register_number(word, true);
    if (value < 0) {
        as->at = word.start;
        if (*as->at == '$' || *as->at == ':' || *as->at == 'R')
            assembler_expected(as, "a number or a register");
        value = uvm_number(as);
        assembler_check_range(as, word.start, "an alias", value, INT16_MIN, UINT16_MAX);
    }

    const struct assembler_symbol *earlier = names_get(&as->symbols, name);
    if (earlier && earlier->pass == as->pass) {
        if (earlier->value != value)
            assembler_warning(as, name.start, "'%.*s' keeps its first value", SPAN(name));
        return;
    }
    assembler_define(as, name, value);
    if (as->final && narrow >= 0)
        add_register_variable(as, name, narrow);
}

static void assemble_origin(struct assembler *as) {
    assembler_skip_blanks(as);
    const char *start = as->at;
    uint32_t origin = (uint32_t)uvm_value(as, "an origin", 0, UINT16_MAX);
    if (origin < as->address)
        assembler_error(as, start, "the origin cannot go back from 0x%04X to 0x%04X", as->address,
                        origin);
    else
        as->address = origin;
}

// Reads `name:` if that is next.
static struct span leading_label(struct assembler *as) {
    struct span name = uvm_word(as);
    if (name.length > 0 && assembler_accept(as, ':'))
        return name;
    as->at = name.start;
    return (struct span){0};
}

static void assemble_statement(struct assembler *as) {
    struct span label = leading_label(as);
    bool alone = assembler_at_comment_or_end(as);
    bool directive = assembler_accept(as, ':');
    struct span word = assembler_name(as);
    bool is_data = span_is(word, "data"), is_origin = span_is(word, "origin");
    if (is_origin)
        assemble_origin(as);
    else if (!is_data)
        as->address += as->address % UVM_WORD_SIZE;
    if (label.length > 0)
        assembler_label(as, label);

    if (alone)
        assembler_error(as, label.start, "a label goes on the same line as its instruction");
    else if (is_data)
        uvm_assemble_data(as);
    else if (directive && !is_origin)
        assembler_error(as, word.start - 1,
                        "the directives are :origin and :data; a label is defined as '%.*s:'",
                        SPAN(word));
    else if (!is_origin)
        uvm_assemble_instruction(as, word);
}

static void assemble_line(struct assembler *as) {
    if (strcspn(as->at, "\n") > MAX_LINE_SIZE)
        assembler_error(as, as->at, "the line is longer than %d bytes", MAX_LINE_SIZE);
    if (assembler_at_comment_or_end(as))
        return;
    if (*as->at == '$')
        assemble_alias(as);
    else
        assemble_statement(as);
    assembler_expect_end(as);
}

static void compile(struct build *build) {
    static const struct dialect dialect = {.name_punctuation = "_", .assemble_line = assemble_line};
    assemble_sources(build, &dialect);
}

static const struct isa_mnemonic keywords[] = {
    {"origin", ":origin address: go on at a later address"},
    {"data", ":data [:label] DB|DW|DX|STZ|STL value: put data here"},
    {"DB", "A byte"},
    {"DW", "A word, high byte first"},
    {"DX", "Bytes, as pairs of hexadecimal digits"},
    {"STZ", "A string, then a zero"},
    {"STL", "A string's length as a word, then the string"},
    {"EQ", "JPC's test: equal; ~ in front of a test negates it"},
    {"LT", "JPC's test: less, unsigned"},
    {"LTE", "JPC's test: less or equal, unsigned"},
    {"GT", "JPC's test: greater, unsigned"},
    {"GTE", "JPC's test: greater or equal, unsigned"},
};

const struct language uvm_language = {
    .name = "uvm",
    .title = "uVM assembly",
    .machines = (const char *const[]){"uvm", "uvm2", NULL},
    .extensions = (const char *const[]){".asm", NULL},
    .line_comment = ";",
    .has_mnemonics = true,
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .recognise = uvm_recognise,
    .compile = compile,
    .origin_format = ":origin 0x%04X\n",
    .label_format = "%s:",
    .data_format = ":data DB 0x%02X",
};
