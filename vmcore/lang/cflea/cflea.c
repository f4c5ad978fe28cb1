#include "lang/cflea/cflea.h"

#include <ctype.h>
#include <string.h>

#include "isa/cflea/cflea.h"
#include "lang/blank.h"
#include "lang/cflea/expression.h"
#include "lang/columns.h"
#include "lang/outline.h"

enum {
    LAST_CHARACTER_MARK = 0x80,
};

struct state {
    struct outline outline;
    struct names operations;
    struct names directives;
    uint32_t start; // of this line
};

static uint16_t read_value(struct assembler *as) {
    const struct state *state = as->state;
    return cflea_expression(as, (uint16_t)state->start);
}

static void fill(struct assembler *as, enum outline_content content) {
    struct state *state = as->state;
    outline_fill(as, &state->outline, state->start, content);
}

// Expressions are unsigned, but a reader who wrote -1 should not be told of 65535.
static uint8_t check_byte(struct assembler *as, const char *at, const char *what, uint16_t value,
                          int min) {
    assembler_check_range(as, at, what, *at == '-' || min < 0 ? (int16_t)value : value, min,
                          UINT8_MAX);
    return (uint8_t)value;
}

// Whatever follows a blank is a comment.
static void finish_operand(struct assembler *as) {
    const char *end = as->at;
    assembler_skip_blanks(as);
    if (assembler_at_end(as))
        return;
    if (as->at == end && *end == ';')
        assembler_error(as, end, "put a blank before the comment");
    else if (as->at == end)
        assembler_expected(as, "the end of the operand");
    else if (strchr("+,&|", *as->at) && as->final && !as->line->origin)
        build_warning(as->build, as->at, "an operand ends at a blank, so this is a comment");
}

// Accepts `text` if it is all that is left of the operand.
static bool accept_rest(struct assembler *as, const char *text, bool any_case) {
    struct span rest = {as->at, blank_distance(as->at, ";")};
    if (!(any_case ? span_is_any_case(rest, text) : span_is(rest, text)))
        return false;
    as->at += rest.length;
    return true;
}

struct operand {
    enum cflea_mode mode;
    uint16_t value;
    const char *at;
    uint8_t forced_size; // by a leading < or >, or 0
};

static void read_sized_value(struct assembler *as, struct operand *operand) {
    operand->forced_size = assembler_accept(as, '<') ? 1 : assembler_accept(as, '>') ? 2 : 0;
    operand->at = as->at;
    operand->value = read_value(as);
}

static enum cflea_mode read_mode(struct assembler *as, struct operand *operand) {
    // A lower-case i is a likely name for a variable.
    if (accept_rest(as, "I", false))
        return CFLEA_AT_INDEX;
    if (accept_rest(as, "S+", true))
        return CFLEA_POP;
    if (accept_rest(as, "[S+]", true))
        return CFLEA_THROUGH_POP;
    if (accept_rest(as, "[S]", true))
        return CFLEA_THROUGH_TOP;

    bool immediate = assembler_accept(as, '#');
    if (immediate || *as->at != ',')
        read_sized_value(as, operand);
    if (immediate)
        return CFLEA_IMMEDIATE;
    if (!assembler_accept(as, ','))
        return CFLEA_DIRECT;
    if (accept_rest(as, "S", true))
        return CFLEA_STACK_OFFSET;
    if (!accept_rest(as, "I", true))
        assembler_expected(as, "I or S");
    return CFLEA_INDEX_OFFSET;
}

static uint8_t short_offset(struct assembler *as, const struct operand *operand) {
    int16_t distance = (int16_t)(operand->value - (as->address + 1));
    if (distance < INT8_MIN || distance > INT8_MAX)
        assembler_error(as, operand->at,
                        "a short jump reaches from -128 to 127 bytes, not %d; use JMP, JZ or JNZ",
                        distance);
    return (uint8_t)distance;
}

static void emit_operand(struct assembler *as, const struct cflea_row *row, uint8_t opcode,
                         const struct operand *operand) {
    uint8_t size = cflea_operand_size(row->form, opcode);
    if (operand->forced_size && operand->forced_size != size)
        assembler_error(as, operand->at - 1, "this operand has %d bits, so '%c' does not apply",
                        8 * size, operand->at[-1]);
    if (size != 1)
        assembler_le(as, operand->value, size);
    else if (row->form == CFLEA_RELATIVE)
        assembler_byte(as, short_offset(as, operand));
    else if (row->form == CFLEA_NUMBER)
        assembler_byte(as, check_byte(as, operand->at, "the operand", operand->value, 0));
    else if (operand->mode == CFLEA_IMMEDIATE)
        assembler_byte(as, check_byte(as, operand->at, "a byte", operand->value, INT8_MIN));
    else
        assembler_byte(as, check_byte(as, operand->at, "an offset", operand->value, 0));
}

static void note_target(struct assembler *as, const struct cflea_row *row, uint8_t opcode,
                        const struct operand *operand) {
    struct state *state = as->state;
    bool takes_pointer = opcode == (CFLEA_LD | CFLEA_IMMEDIATE) && isalpha((uint8_t)*operand->at);
    if (row->flow == ISA_FLOW_CALL || takes_pointer)
        outline_function(as, &state->outline, operand->value);
    else if (row->flow == ISA_FLOW_JUMP)
        outline_jump(as, &state->outline, operand->value);
}

static void assemble_instruction(struct assembler *as, const struct cflea_row *row) {
    uint8_t opcode = (uint8_t)(row - cflea_rows);
    const char *at = as->at;
    struct operand operand = {.at = at};
    if (cflea_has_mode(opcode)) {
        operand.mode = read_mode(as, &operand);
        opcode |= operand.mode;
        if (!cflea_allows(row->form, operand.mode))
            assembler_error(as, at, "%s needs an address, which #n and S+ do not have",
                            row->mnemonic);
    } else if (row->form != CFLEA_BARE) {
        read_sized_value(as, &operand);
    }

    assembler_opcode(as, opcode);
    if (row->form != CFLEA_BARE) {
        finish_operand(as);
        emit_operand(as, row, opcode, &operand);
        note_target(as, row, opcode, &operand);
    }
    fill(as, OUTLINE_CODE);
}

static void assemble_native(struct assembler *as, int unused) {
    (void)unused;
    assembler_opcode(as, CFLEA_SYS);
    fill(as, OUTLINE_CODE);
}

static void assemble_values(struct assembler *as, int content) {
    do {
        const char *at = as->at;
        uint16_t value = read_value(as);
        if (content == OUTLINE_BYTES)
            assembler_byte(as, check_byte(as, at, "a byte", value, INT8_MIN));
        else if (content == OUTLINE_WORDS)
            assembler_le(as, value, 2);
        else
            assembler_be(as, value, 2);
    } while (assembler_accept(as, ','));
    finish_operand(as);
    fill(as, content);
}

enum text_end {
    END_PLAIN,
    END_ZERO,
    END_MARKED,
};

static void assemble_text(struct assembler *as, int end) {
    const char *opening = as->at;
    if (assembler_at_end(as) || !isascii((uint8_t)*opening)) {
        assembler_expected(as, "a text in plain quotes");
        return;
    }
    for (as->at++; *as->at != *opening && !assembler_at_end(as); as->at++) {
        bool marked = end == END_MARKED && as->at[1] == *opening;
        assembler_byte(as, (uint8_t)*as->at | (marked ? LAST_CHARACTER_MARK : 0));
    }
    if (!assembler_accept(as, *opening))
        assembler_error(as, opening, "this text has no closing %c", *opening);
    if (end == END_ZERO)
        assembler_byte(as, 0);
    finish_operand(as);
    fill(as, OUTLINE_TEXT);
}

static void reserve(struct assembler *as, int unused) {
    (void)unused;
    const char *at = as->at;
    uint16_t size = read_value(as);
    finish_operand(as);
    if (as->address + size > ADDRESS_COUNT) {
        assembler_error(as, at, "%u bytes from $%04X run past the end of memory", size,
                        as->address);
        return;
    }
    as->address += size;
    fill(as, size == 2 ? OUTLINE_WORDS : OUTLINE_BYTES);
}

static void set_origin(struct assembler *as, int unused) {
    (void)unused;
    as->address = read_value(as);
    finish_operand(as);
}

// To ASMCF the rest of the line is a comment, so only a known label counts as the entry.
static void end_source(struct assembler *as, int unused) {
    (void)unused;
    const struct assembler_symbol *entry = names_get(&as->symbols, assembler_name(as));
    if (entry && entry->kind == PROGRAM_LABEL) {
        as->build->program.entry = (uint16_t)entry->value;
        as->build->has_entry = true;
    }
    as->ended = true;
}

// X(name, function or NULL, its argument, help)
#define DIRECTIVES(X)                                                                           \
    X(ORG, set_origin, 0, "Go on at this address")                                              \
    X(END, end_source, 0, "End the file; a label after it is the program's entry")              \
    X(FCB, assemble_values, OUTLINE_BYTES, "Bytes, with commas and no blanks between them")     \
    X(DB, assemble_values, OUTLINE_BYTES, "The same as FCB")                                    \
    X(FDB, assemble_values, OUTLINE_WORDS, "Words, low byte first")                             \
    X(DW, assemble_values, OUTLINE_WORDS, "The same as FDB")                                    \
    X(RDB, assemble_values, OUTLINE_BIG_ENDIAN_WORDS, "Words, high byte first")                 \
    X(DRW, assemble_values, OUTLINE_BIG_ENDIAN_WORDS, "The same as RDB")                        \
    X(RMB, reserve, 0, "Reserve bytes, which the image does not hold")                          \
    X(DS, reserve, 0, "The same as RMB")                                                        \
    X(FCC, assemble_text, END_PLAIN, "A text, between two of any character; it has no escapes") \
    X(STR, assemble_text, END_PLAIN, "The same as FCC")                                         \
    X(FCCZ, assemble_text, END_ZERO, "A text and a zero byte")                                  \
    X(STRZ, assemble_text, END_ZERO, "The same as FCCZ")                                        \
    X(FCCH, assemble_text, END_MARKED, "A text with bit 7 set in its last byte")                \
    X(STRH, assemble_text, END_MARKED, "The same as FCCH")                                      \
    X(NATIVE, assemble_native, 0, "The opcode of SYS alone")                                    \
    X(EQU, NULL, 0, "Give the label a value")                                                   \
    X(PAGE, NULL, 0, "For ASMCF's listing; ignored")                                            \
    X(TITLE, NULL, 0, "For ASMCF's listing; ignored")                                           \
    X(SPACE, NULL, 0, "For ASMCF's listing; ignored")                                           \
    X(LIST, NULL, 0, "For ASMCF's listing; ignored")                                            \
    X(NOLIST, NULL, 0, "For ASMCF's listing; ignored")                                          \
    X(LINE, NULL, 0, "For ASMCF's listing; ignored")

static const struct directive {
    const char *name;
    void (*assemble)(struct assembler *as, int argument);
    int argument;
} directives[] = {
#define X(name, function, argument, help) {#name, function, argument},
    DIRECTIVES(X)
#undef X
};

static const struct isa_mnemonic keywords[] = {
#define X(name, function, argument, help) {#name, help},
    DIRECTIVES(X)
#undef X
};

static void index_words(struct build *build, struct state *state) {
    state->operations.ignores_case = state->directives.ignores_case = true;
    for (size_t i = 0; i < COUNT_OF(cflea_rows); i++)
        if (cflea_rows[i].mnemonic)
            names_put(build, &state->operations, span_of(cflea_rows[i].mnemonic),
                      (void *)&cflea_rows[i]);
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        names_put(build, &state->directives, span_of(directives[i].name), (void *)&directives[i]);
}

// Micro-C writes every code label as "name EQU *".
static void equate(struct assembler *as, struct span keyword, struct span label) {
    if (label.length == 0)
        assembler_error(as, keyword.start, "EQU needs a name in column 1");
    else if (accept_rest(as, "*", false))
        assembler_label(as, label);
    else
        assembler_define(as, label, read_value(as));
    finish_operand(as);
}

// Micro-C leaves two kinds of line for a linker: "$EX:name" for what it does not define, which
// needs nothing here, and "$DD:name size" for a variable without a value.
static bool assemble_linker_line(struct assembler *as) {
    static const char variable[] = "$DD:";
    if (strncmp(as->at, variable, strlen(variable)) != 0)
        return strncmp(as->at, "$EX:", strlen("$EX:")) == 0;
    as->at += strlen(variable);
    struct span name = assembler_name(as);
    if (name.length == 0)
        assembler_expected(as, "a name");
    else
        assembler_label(as, name);
    assembler_skip_blanks(as);
    reserve(as, 0);
    return true;
}

static void assemble_statement(struct assembler *as, struct span label) {
    struct state *state = as->state;
    struct span name = assembler_name(as);
    const char *name_end = as->at;
    assembler_skip_blanks(as);
    if (span_is_any_case(name, "EQU")) {
        equate(as, name, label);
        return;
    }
    if (label.length > 0)
        assembler_label(as, label);

    const struct cflea_row *row = names_get(&state->operations, name);
    const struct directive *directive = names_get(&state->directives, name);
    bool ends_here = assembler_at_comment_or_end(as);
    if (name.length == 0 && (ends_here || (label.length == 0 && *as->at == '*')))
        return;
    if (!row && !directive)
        columns_unknown_word(as, &cflea_language, name);
    else if (as->at == name_end && !ends_here)
        assembler_expected(as, "a blank");
    else if (row)
        assemble_instruction(as, row);
    else if (directive->assemble)
        directive->assemble(as, directive->argument);
}

static void assemble_line(struct assembler *as) {
    struct state *state = as->state;
    if (state->operations.count == 0)
        index_words(as->build, state);
    state->start = as->address;
    struct span label;
    if (!assemble_linker_line(as) && columns_label(as, &cflea_language, &label))
        assemble_statement(as, label);
}

const struct dialect cflea_dialect = {
    .name_punctuation = "_?!.",
    .state_size = sizeof(struct state),
    .assemble_line = assemble_line,
};

static void compile(struct build *build) {
    struct state *state = assemble_sources(build, &cflea_dialect)->state;
    outline_export(build, &state->outline);
}

static size_t recognise(const struct isa *isa, const struct source *source) {
    (void)isa;
    return columns_recognise(&cflea_language, source);
}

const struct language cflea_language = {
    .name = "cflea",
    .title = "C-FLEA assembly",
    .machines = (const char *const[]){"cflea", NULL},
    .extensions = (const char *const[]){".asm", NULL},
    .line_comment = ";",
    .ignores_case = true,
    .has_mnemonics = true,
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .recognise = recognise,
    .compile = compile,
    .origin_format = "        ORG $%04X",
    .label_format = "%s:",
    .data_format = "FCB $%02X",
};
