#include "lang/outline.h"

struct outline_cell {
    uint8_t content;
    bool entered;
    bool labelled;
    bool starts_function;
};

static const struct {
    const char *name;
    enum program_type_kind kind;
    uint16_t size;
} elements[] = {
    [OUTLINE_TEXT] = {"char", PROGRAM_CHAR, 1},
    [OUTLINE_BYTES] = {"byte", PROGRAM_UNSIGNED, 1},
    [OUTLINE_WORDS] = {"word", PROGRAM_UNSIGNED, 2},
    [OUTLINE_BIG_ENDIAN_WORDS] = {"big-endian word", PROGRAM_UNSIGNED, 2},
};

static struct outline_cell *cells_of(struct build *build, struct outline *outline) {
    if (!outline->cells)
        outline->cells = build_alloc(build, ADDRESS_COUNT * sizeof *outline->cells);
    return outline->cells;
}

void outline_fill(struct assembler *as, struct outline *outline, uint32_t start,
                  enum outline_content content) {
    if (!as->final)
        return;
    struct outline_cell *cells = cells_of(as->build, outline);
    for (uint32_t address = start; address < as->address && address < ADDRESS_COUNT; address++)
        if (cells[address].content != OUTLINE_CODE)
            cells[address].content = content;
    outline->has_code |= content == OUTLINE_CODE;
}

void outline_function(struct assembler *as, struct outline *outline, uint16_t address) {
    if (as->final)
        cells_of(as->build, outline)[address].entered = true;
}

void outline_jump(struct assembler *as, struct outline *outline, uint16_t address) {
    if (!outline->has_code)
        outline_function(as, outline, address);
}

static bool is_generated(const struct program_symbol *symbol) {
    return symbol->name[0] == '?';
}

// Up to the last code before the next function. Tables may lie in between, but no gap.
static uint32_t function_size(const struct outline_cell *cells, uint32_t start) {
    uint32_t last = start;
    for (uint32_t address = start + 1; address < ADDRESS_COUNT; address++) {
        if (cells[address].starts_function || cells[address].content == OUTLINE_NOTHING)
            break;
        if (cells[address].content == OUTLINE_CODE)
            last = address;
    }
    return last + 1 - start;
}

// Up to the next label or other content. A text takes in the bytes that end it.
static uint32_t data_size(const struct outline_cell *cells, uint32_t start) {
    uint8_t content = cells[start].content;
    uint32_t end = start + 1;
    while (end < ADDRESS_COUNT && !cells[end].labelled &&
           (cells[end].content == content ||
            (content == OUTLINE_TEXT && cells[end].content == OUTLINE_BYTES)))
        end++;
    return end - start < UINT16_MAX ? end - start : UINT16_MAX;
}

static uint32_t data_type(struct build *build, uint8_t content, uint32_t size) {
    // A label or an ORG may cut a word in two.
    if (size < elements[content].size)
        content = OUTLINE_BYTES;
    const char *name = elements[content].name;
    uint32_t element =
        build_scalar_type(build, name, elements[content].kind, elements[content].size);
    build->program.types[element].big_endian = content == OUTLINE_BIG_ENDIAN_WORDS;
    uint32_t count = size / elements[content].size;
    if (count == 1)
        return element;

    struct program_type array = {.name = build_format(build, "%s[%u]", name, count),
                                 .kind = PROGRAM_ARRAY,
                                 .size = (uint16_t)(count * elements[content].size),
                                 .target = element,
                                 .count = count};
    *BUILD_ADD(build, type) = array;
    return (uint32_t)build->program.type_count - 1;
}

static bool is_placed(const struct program_symbol *symbol) {
    return symbol->kind != PROGRAM_CONSTANT && symbol->value < ADDRESS_COUNT;
}

void outline_export(struct build *build, struct outline *outline) {
    struct outline_cell *cells = cells_of(build, outline);
    struct program *program = &build->program;
    for (size_t i = 0; i < program->symbol_count; i++) {
        struct program_symbol *symbol = &program->symbols[i];
        if (!is_placed(symbol))
            continue;
        struct outline_cell *cell = &cells[symbol->value];
        cell->labelled = true;
        if (cell->entered && cell->content == OUTLINE_CODE && !cell->starts_function &&
            !is_generated(symbol)) {
            cell->starts_function = true;
            symbol->kind = PROGRAM_FUNCTION;
        }
    }

    for (size_t i = 0; i < program->symbol_count; i++) {
        struct program_symbol *symbol = &program->symbols[i];
        uint32_t address = (uint32_t)symbol->value;
        if (symbol->kind == PROGRAM_FUNCTION) {
            symbol->size = function_size(cells, address);
        } else if (is_placed(symbol) && cells[address].content > OUTLINE_CODE) {
            uint32_t type = data_type(build, cells[address].content, data_size(cells, address));
            *BUILD_ADD(build, variable) = (struct program_variable){
                .name = symbol->name,
                .type = type,
                .storage = PROGRAM_STATIC,
                .role = is_generated(symbol) ? PROGRAM_HIDDEN : PROGRAM_PLAIN,
                .offset = symbol->value};
        }
    }
}
