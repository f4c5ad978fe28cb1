// Lays a program out as its top level, its functions and then its data, and emits it.
#include "lang/nibble/compiler.h"
#include "lang/nibble/literal.h"

// An item's bytes. The size is at least the one that the item has reached so far.
struct code {
    uint8_t bytes[NIBBLE_MAX_LITERAL + 1];
    size_t size;
};

static struct code encode(const struct forth_item *item) {
    struct code code = {{item->byte}, 1};
    if (item->kind == FORTH_LITERAL) {
        code.size = nibble_encode_literal(item->value, code.bytes);
    } else if (item->kind == FORTH_REFERENCE) {
        // A higher offset sometimes has shorter code. That is padded, since the layout settles only
        // if no item ever shrinks.
        uint32_t offset = item->target->value;
        code.size = nibble_encode_literal(offset >> 4, code.bytes);
        while (code.size + 1 < item->size)
            code.bytes[code.size++] = NIBBLE_NOP;
        code.bytes[code.size++] = item->byte | (offset & NIBBLE_OPERAND_MASK);
    }
    return code;
}

// Gives the word the address, and returns the one after it.
static uint32_t place(struct forth *forth, struct forth_word *word, uint32_t address, bool *moved) {
    *moved |= word->value != address;
    word->value = address;
    for (size_t i = 0; i < word->item_count; i++) {
        struct forth_item *item = &word->items[i];
        build_tick(forth->build);
        if (item->size == 0 || item->kind == FORTH_REFERENCE)
            item->size = (uint32_t)encode(item).size;
        item->address = address;
        address += item->size;
    }
    return address + (uint32_t)word->byte_count;
}

// False if the program reaches the stacks.
static bool lay_out(struct forth *forth) {
    static const enum forth_word_kind order[] = {FORTH_FUNCTION, FORTH_DATA};
    for (bool moved = true; moved;) {
        moved = false;
        uint32_t address = 0;
        for (size_t k = 0; k < COUNT_OF(order); k++) {
            for (size_t i = 0; i < forth->word_count; i++) {
                struct forth_word *word = forth->words[i];
                if (word->kind == order[k])
                    address = place(forth, word, address, &moved);
                if (address > FORTH_MAX_SIZE) {
                    build_error(forth->build, word->at,
                                "the program does not fit: code and data have %d bytes in all",
                                FORTH_MAX_SIZE);
                    return false;
                }
            }
        }
    }
    return true;
}

static void check_block(struct build *build, const struct forth_item *end) {
    const struct forth_item *start = end - end->block;
    if (end->address - start->address > NIBBLE_MAX_BLOCK)
        build_error(build, start->token.start,
                    "this block has %u bytes, and the machine allows %d; move some into a function",
                    end->address - start->address, NIBBLE_MAX_BLOCK);
}

static void list_item(struct build *build, const struct forth_item *item, const struct code *code,
                      uint32_t line, bool starts_token) {
    build_list(build, "%5u  %04X ", line, item->address);
    for (size_t i = 0; i < code->size; i++)
        build_list(build, " %02X", code->bytes[i]);
    if (starts_token && item->token.length > 0)
        build_list(build, "%*s%.*s", 3 * (int)(sizeof code->bytes - code->size), "",
                   SPAN(item->token));
    build_list(build, "\n");
}

static void emit_items(struct build *build, const struct forth_word *word) {
    const struct forth_item *run = word->items; // the first item from this line
    for (size_t i = 0; i < word->item_count; i++) {
        const struct forth_item *item = &word->items[i];
        struct code code = encode(item);
        build_emit(build, item->token.start, 0, item->address, code.bytes, code.size);
        check_block(build, item);

        uint32_t line = 0, next_line = 0;
        const struct source *source = build_locate(build, item->token.start, &line);
        list_item(build, item, &code, line, i == 0 || item[-1].token.start != item->token.start);
        if (i + 1 == word->item_count ||
            build_locate(build, item[1].token.start, &next_line) != source || next_line != line) {
            build_map_line(build, run->token.start, (uint16_t)run->address,
                           (uint16_t)(item->address + item->size - run->address), true);
            run = item + 1;
        }
    }
}

static uint32_t cell_type(struct build *build) {
    return build_scalar_type(build, "cell", PROGRAM_SIGNED, NIBBLE_CELL);
}

static void describe_function(struct build *build, const struct forth_word *word) {
    const struct forth_item *last = &word->items[word->item_count - 1];
    uint32_t end = last->address + last->size;
    const char *name = build_copy(build, word->name);
    *BUILD_ADD(build, symbol) = (struct program_symbol){
        name, PROGRAM_FUNCTION, .value = (int32_t)word->value, .size = end - word->value,
        .prologue = (uint16_t)(word->items[word->prologue_items].address - word->value)};

    for (size_t i = 0; i < word->local_count; i++) {
        const struct forth_local *local = &word->locals[i];
        if (local->name.length == 0)
            continue;
        uint32_t start = word->items[local->first_item].address;
        struct program_variable variable = {
            build_copy(build, local->name),
            cell_type(build),
            PROGRAM_FRAME,
            local->is_argument ? PROGRAM_ARGUMENT : PROGRAM_PLAIN,
            .offset = (int32_t)i * NIBBLE_CELL,
            .scope_address = (uint16_t)start,
            .scope_size = end - start,
        };
        *BUILD_ADD(build, variable) = variable;
    }
}

static uint32_t type_of_data(struct build *build, const struct forth_word *word) {
    bool bytes = word->holds_bytes || word->byte_count % NIBBLE_CELL != 0;
    if (!bytes && word->byte_count == NIBBLE_CELL)
        return cell_type(build);
    uint32_t element = bytes ? build_scalar_type(build, "byte", PROGRAM_CHAR, 1) : cell_type(build);
    uint32_t count = (uint32_t)word->byte_count / (bytes ? 1 : NIBBLE_CELL);
    const char *name = build_format(build, "%s[%u]", bytes ? "byte" : "cell", count);
    *BUILD_ADD(build, type) = (struct program_type){
        name, PROGRAM_ARRAY, .size = (uint16_t)word->byte_count, .target = element, .count = count};
    return (uint32_t)build->program.type_count - 1;
}

static void emit_data(struct build *build, const struct forth_word *word) {
    build_emit(build, word->at, 0, word->value, word->bytes, word->byte_count);
    build_list(build, "%5s  %04X  %zu bytes of data\n", "", word->value, word->byte_count);
    if (word->name.length == 0 || word->byte_count == 0)
        return;
    struct program_variable variable = {build_copy(build, word->name), type_of_data(build, word),
                                        PROGRAM_STATIC, .offset = (int32_t)word->value};
    *BUILD_ADD(build, variable) = variable;
}

static void emit_word(struct forth *forth, struct forth_word *word) {
    struct build *build = forth->build;
    if (word->kind != FORTH_CONSTANT && word->name.length > 0)
        build_list(build, "%.*s\n", SPAN(word->name));
    switch (word->kind) {
    case FORTH_FUNCTION:
        emit_items(build, word);
        describe_function(build, word);
        break;
    case FORTH_DATA: emit_data(build, word); break;
    case FORTH_CONSTANT: {
        const char *name = build_copy(build, word->name);
        *BUILD_ADD(build, symbol) =
            (struct program_symbol){name, PROGRAM_CONSTANT, .value = (int32_t)word->value};
        break;
    }
    case FORTH_IMAGE: place(forth, word, word->value, &(bool){false}); emit_items(build, word);
    }
}

void forth_link(struct forth *forth) {
    if (!lay_out(forth))
        return;
    for (size_t i = forth->is_image ? 1 : 0; i < forth->word_count; i++)
        emit_word(forth, forth->words[i]);
}
