// Turns each word of the source into items, and checks that control words pair up.
#include "lang/nibble/compiler.h"

#include "lang/nibble/nibble.h"
#include "lang/nibble/words.h"

struct named_byte {
    const char *name;
    uint8_t byte;
};

#define X(name, number, word, takes, gives, help) {word, number},
static const struct named_byte immediates[] = {NIBBLE_IMMEDIATES(X){NULL}};
static const struct named_byte operations[] = {NIBBLE_OPERATIONS(X){NULL}};
static const struct named_byte services[] = {NIBBLE_SERVICES(X){NULL}};
#undef X

static const struct {
    const char *name;
    const char *expansion;
} macros[] = {
#define X(word, expansion, help) {word, expansion},
    FORTH_MACROS(X)
#undef X
};

static const struct named_byte *find(const struct named_byte *table, struct span name) {
    while (table->name && !span_is_any_case(name, table->name))
        table++;
    return table->name ? table : NULL;
}

static void add_item(struct forth *forth, struct forth_item item) {
    item.token = forth->token;
    *BUILD_PUSH(forth->build, forth->current->items, forth->current->item_count) = item;
}

void forth_instruction(struct forth *forth, uint8_t byte) {
    add_item(forth, (struct forth_item){FORTH_INSTRUCTION, byte});
}

void forth_literal(struct forth *forth, uint32_t value) {
    add_item(forth, (struct forth_item){FORTH_LITERAL, .value = value});
}

void forth_reference(struct forth *forth, uint8_t opcode, struct forth_word *target) {
    add_item(forth, (struct forth_item){FORTH_REFERENCE, opcode, .target = target});
}

struct forth_word *forth_new_word(struct forth *forth, enum forth_word_kind kind,
                                  struct span name) {
    struct forth_word *word = build_alloc(forth->build, sizeof *word);
    *word = (struct forth_word){name, kind, forth->token.start};
    *BUILD_PUSH(forth->build, forth->words, forth->word_count) = word;
    return word;
}

void forth_add_byte(struct forth *forth, struct forth_word *word, uint8_t byte) {
    // One byte too many is enough for the linker to refuse the program.
    if (forth->data_size++ <= FORTH_MAX_SIZE)
        *BUILD_PUSH(forth->build, word->bytes, word->byte_count) = byte;
}

int forth_find_local(const struct forth *forth, struct span name) {
    for (int i = (int)forth->current->local_count - 1; i >= 0; i--)
        if (span_equals_any_case(forth->current->locals[i].name, name))
            return i;
    return -1;
}

// The control word that starts the kind of block that `opcode` is part of, or 0.
static uint8_t opener_of(uint8_t opcode) {
    switch (opcode) {
    case NIBBLE_IF:
    case NIBBLE_ELSE:
    case NIBBLE_ENDIF: return NIBBLE_IF;
    case NIBBLE_FOR:
    case NIBBLE_NEXT: return NIBBLE_FOR;
    case NIBBLE_DO:
    case NIBBLE_WHILE:
    case NIBBLE_UNTIL:
    case NIBBLE_AGAIN: return NIBBLE_DO;
    default: return 0;
    }
}

static void report_open_block(struct forth *forth) {
    const struct forth_item *item = &forth->current->items[forth->open[--forth->open_count]];
    const char *closer = item->byte == NIBBLE_FOR  ? "'next'"
                         : item->byte == NIBBLE_DO ? "'while', 'until' or 'again'"
                                                   : "'endif'";
    build_error(forth->build, item->token.start, "this '%.*s' has no %s", SPAN(item->token),
                closer);
}

void forth_close_blocks(struct forth *forth) {
    while (forth->open_count > 0)
        report_open_block(forth);
}

// Ends the innermost block that `opcode` can end, and gives the number of items in it.
static size_t end_block(struct forth *forth, uint8_t opcode) {
    const struct forth_word *word = forth->current;
    uint8_t opener = opener_of(opcode);
    for (size_t depth = forth->open_count; depth > 0; depth--) {
        build_tick(forth->build);
        uint8_t open = word->items[forth->open[depth - 1]].byte;
        if (open == opener || (open == NIBBLE_ELSE && opcode == NIBBLE_ENDIF)) {
            while (forth->open_count > depth)
                report_open_block(forth);
            return word->item_count - forth->open[--forth->open_count];
        }
    }
    build_error(forth->build, forth->token.start, "this '%.*s' has no '%s' before it",
                SPAN(forth->token),
                opener == NIBBLE_FOR  ? "for"
                : opener == NIBBLE_DO ? "do"
                                      : "if");
    return 0;
}

static void compile_operation(struct forth *forth, uint8_t opcode) {
    uint8_t opener = forth->is_image ? 0 : opener_of(opcode);
    size_t block = opener && opcode != opener ? end_block(forth, opcode) : 0;
    if (opener && (opcode == opener || (opcode == NIBBLE_ELSE && block > 0)))
        *BUILD_PUSH(forth->build, forth->open, forth->open_count) = forth->current->item_count;
    add_item(forth, (struct forth_item){FORTH_INSTRUCTION, opcode, .block = block});
}

static void compile_immediate(struct forth *forth, const struct named_byte *opcode,
                              struct span operand) {
    int min = nibble_operand_bias(opcode->byte);
    uint32_t value = 0;
    bool is_number =
        operand.length > 0 &&
        forth_number(forth, (struct span){operand.start + 1, operand.length - 1}, &value);

    // LDN's operand may be the number that it pushes, or the four bits themselves.
    uint32_t bits =
        opcode->byte == NIBBLE_LDN && value <= NIBBLE_OPERAND_MASK ? value : value - min;
    if (!is_number || bits > NIBBLE_OPERAND_MASK) {
        build_error(forth->build, operand.length > 0 ? operand.start : forth->token.start,
                    "'%s' takes an operand from #%d to #%d", opcode->name, min,
                    min + NIBBLE_OPERAND_MASK);
        return;
    }
    forth_instruction(forth, opcode->byte | (uint8_t)bits);

    // Named locals that come later go after these.
    if (opcode->byte == NIBBLE_DIM) {
        size_t count = forth->current->local_count + value;
        forth->current->local_count = count < FORTH_MAX_LOCALS ? count : FORTH_MAX_LOCALS;
    }
}

static bool compile_built_in(struct forth *forth, struct span name) {
    const struct named_byte *immediate = find(immediates, name);
    const struct named_byte *operation = find(operations, name);
    struct span operand = immediate ? forth_token_starting(forth, '#') : (struct span){0};
    if (immediate && (operand.length > 0 || !operation)) {
        compile_immediate(forth, immediate, operand);
        return true;
    }
    if (operation) {
        compile_operation(forth, operation->byte);
        return true;
    }
    const struct named_byte *service = find(services, name);
    if (service) {
        forth_instruction(forth, NIBBLE_LDC);
        forth_instruction(forth, NIBBLE_SYS | service->byte);
        return true;
    }
    for (size_t i = 0; i < COUNT_OF(macros); i++) {
        if (span_is_any_case(name, macros[i].name)) {
            forth_expand(forth, macros[i].expansion);
            return true;
        }
    }
    return forth_run_directive(forth, name);
}

static bool compile_defined(struct forth *forth, struct span name) {
    int local = forth_find_local(forth, name);
    struct forth_word *word = names_get(&forth->dictionary, name);
    if (local >= 0)
        forth_instruction(forth, NIBBLE_LDL | (uint8_t)local);
    else if (word && word->kind == FORTH_CONSTANT)
        forth_literal(forth, word->value);
    else if (word)
        forth_reference(forth, word->kind == FORTH_DATA ? NIBBLE_LEA : NIBBLE_CALL_TO, word);
    return local >= 0 || word;
}

static const char *hint_for(struct forth *forth, struct span name) {
    if (span_is_any_case(name, "loop") || span_is_any_case(name, "repeat"))
        return "; loops are 'n for ... next', and 'do ...' with 'while', 'until' or 'again' last";
    if (span_starts_with(name, "//"))
        return "; a comment starts with '\\'";
    if (span_starts_with(name, ":"))
        return "; put a blank after the ':'";
    if (span_starts_with(name, ".\"") || span_starts_with(name, "s\""))
        return "; put a blank after the opening '\"'";
    if (name.start[name.length - 1] == ';')
        return "; put a blank before the ';'";
    struct spelling spelling = {name};
    for (size_t i = 0; i < forth->current->local_count; i++)
        if (forth->current->locals[i].name.length > 0)
            spelling_consider(&spelling, forth->current->locals[i].name);
    spelling_consider_all(&spelling, &forth->dictionary);
    for (size_t i = 0; i < nibble_isa.mnemonic_count; i++)
        spelling_consider(&spelling, span_of(nibble_isa.mnemonics[i].name));
    for (size_t i = 0; i < nibble_language.keyword_count; i++)
        spelling_consider(&spelling, span_of(nibble_language.keywords[i].name));
    return spelling_hint(forth->build, &spelling);
}

// A definition's own name means what it meant before, as in Forth. With no such meaning it
// recurses.
static void compile_word(struct forth *forth, struct span name) {
    if ((!forth->expanding && compile_defined(forth, name)) || compile_built_in(forth, name))
        return;

    uint32_t value;
    if (forth_number(forth, name, &value))
        forth_literal(forth, value);
    else if (span_equals_any_case(forth->current->name, name))
        forth_reference(forth, NIBBLE_CALL_TO, forth->current);
    else
        build_error(forth->build, name.start, "unknown word '%.*s'%s", SPAN(name),
                    hint_for(forth, name));
}

static void compile_text(struct forth *forth, const char *text) {
    forth->at = text;
    for (struct span name; (name = forth_token(forth)).length > 0;) {
        build_tick(forth->build);
        if (!forth->expanding)
            forth->token = name;
        compile_word(forth, name);
    }
}

void forth_expand(struct forth *forth, const char *text) {
    const char *at = forth->at;
    bool expanding = forth->expanding;
    forth->expanding = true;
    compile_text(forth, text);
    forth->expanding = expanding;
    forth->at = at;
}

void forth_compile(struct build *build) {
    struct forth forth = {build, .dictionary.ignores_case = true};
    struct forth_word *top_level = forth_new_word(&forth, FORTH_FUNCTION, span_of("(program)"));
    forth.current = top_level;
    for (size_t i = 0; i < build->source_count; i++) {
        compile_text(&forth, build->sources[i]->text);
        forth_close_blocks(&forth);
        if (forth.current != top_level && !forth.is_image) {
            build_error(build, forth.current->at, "the definition of '%.*s' has no ';'",
                        SPAN(forth.current->name));
            forth.current = top_level;
        }
    }
    if (!forth.is_image)
        forth_instruction(&forth, NIBBLE_RETURN);
    if (build->error_count == 0)
        forth_link(&forth);
}
