// Questions about a program's debug information.
#include "program/program.h"

#include <string.h>
#include <strings.h>

typedef int32_t address_fn(const void *row);

// The last of the sorted rows whose address is at most `address`, or NULL.
static const void *last_up_to(const void *rows, size_t count, size_t row_size,
                              address_fn *address_of, uint16_t address) {
    const void *found = NULL;
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        const void *row = (const char *)rows + middle * row_size;
        if (address_of(row) <= address) {
            found = row;
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return found;
}

static int32_t line_address(const void *row) {
    return ((const struct program_line *)row)->address;
}

static int32_t symbol_address(const void *row) {
    return (*(const struct program_symbol *const *)row)->value;
}

static int32_t frame_size_address(const void *row) {
    return ((const struct program_frame_size *)row)->address;
}

static const struct program_symbol *search(const struct program_index *index, uint16_t address) {
    const struct program_symbol *const *found =
        last_up_to(index->symbols, index->count, sizeof *found, symbol_address, address);
    return found ? *found : NULL;
}

const struct program_line *program_line_at(const struct program *program, uint16_t address) {
    if (!program)
        return NULL;
    const struct program_line *line =
        last_up_to(program->lines, program->line_count, sizeof *line, line_address, address);
    return line && address - line->address < line->size ? line : NULL;
}

const struct program_symbol *program_function_at(const struct program *program, uint16_t address) {
    const struct program_symbol *function = program ? search(&program->functions, address) : NULL;
    return function && (uint32_t)(address - function->value) < function->size ? function : NULL;
}

const struct program_symbol *program_label_before(const struct program *program, uint16_t address) {
    return program ? search(&program->labels, address) : NULL;
}

const struct program_symbol *program_find_symbol(const struct program *program, const char *name) {
    const struct program_symbol *near = NULL;
    for (size_t i = 0; program && i < program->symbol_count; i++) {
        const struct program_symbol *symbol = &program->symbols[i];
        if (strcmp(symbol->name, name) == 0)
            return symbol;
        if (!near && strcasecmp(symbol->name, name) == 0)
            near = symbol;
    }
    return near;
}

static const char *label_at(const struct isa_view *view, uint16_t address) {
    const struct program_symbol *label = program_label_before(view->context, address);
    return label && label->value == address ? label->name : NULL;
}

static int frame_size_at(const struct isa_view *view, uint16_t pc) {
    const struct program *program = view->context;
    const struct program_frame_size *row = last_up_to(
        program->frame_sizes, program->frame_size_count, sizeof *row, frame_size_address, pc);
    return row ? row->size : -1;
}

void program_inform_view(const struct program *program, struct isa_view *view) {
    view->context = program;
    view->label = program ? label_at : NULL;
    view->frame_size = program && program->frame_size_count > 0 ? frame_size_at : NULL;
}
