// Finding the addresses that a breakpoint's place stands for.
#include <string.h>

#include "engine/expression.h"
#include "engine/state.h"

static const char *base_name(const char *path) {
    const char *base = path;
    for (; *path; path++)
        if (*path == '/' || *path == '\\')
            base = path + 1;
    return base;
}

// By its whole name, or else by the part after its folders. Gives -1 for none.
static int find_source(const struct program *program, const char *name) {
    for (size_t i = 0; i < program->source_count; i++)
        if (strcmp(program->sources[i].name, name) == 0)
            return (int)i;
    for (size_t i = 0; i < program->source_count; i++)
        if (strcmp(base_name(program->sources[i].name), base_name(name)) == 0)
            return (int)i;
    return -1;
}

static int main_source(const struct program *program) {
    int named = find_source(program, program->name);
    for (size_t i = 0; named < 0 && i < program->source_count; i++)
        if (!program->sources[i].library)
            named = (int)i;
    return named < 0 ? 0 : named;
}

// The first line from `line` on that has a statement, or 0.
static uint32_t line_with_code(const struct program *program, int source, uint32_t line) {
    uint32_t best = 0;
    for (size_t i = 0; i < program->line_count; i++) {
        const struct program_line *row = &program->lines[i];
        if (row->statement && row->source == source && row->line >= line &&
            (best == 0 || row->line < best))
            best = row->line;
    }
    return best;
}

static uint16_t after_prologue(const struct program *program, uint16_t address) {
    const struct program_symbol *function = program_function_at(program, address);
    if (function && address < function->value + function->prologue)
        return function->value + function->prologue;
    return address;
}

// A line gets one address in each function, so that a `for` stops once. Outside functions it gets
// one for each separate piece of its code, as for a macro that is used twice.
static void gather_line(const struct program *program, int source, uint32_t line,
                        struct location *location) {
    const struct program_symbol *last_function = NULL;
    bool continues = false;
    for (size_t i = 0; i < program->line_count; i++) {
        const struct program_line *row = &program->lines[i];
        if (row->source != source || row->line != line) {
            continues = false;
        } else if (row->statement && location->address_count < BREAK_MAX_ADDRESSES) {
            const struct program_symbol *function = program_function_at(program, row->address);
            if (function != last_function || (!function && !continues))
                location->addresses[location->address_count++] =
                    after_prologue(program, row->address);
            last_function = function;
            continues = true;
        }
    }
}

static bool locate_line(const struct program *program, const struct vm_place *place,
                        struct location *location, struct vm_error *error) {
    if (!program || program->line_count == 0)
        return vm_fail(error, VM_BAD_VALUE, "%s, so there is no line %u",
                       program ? "the program has no line information" : "no program is loaded",
                       place->line);
    int source = place->file ? find_source(program, place->file) : main_source(program);
    if (source < 0)
        return vm_fail(error, VM_BAD_VALUE, "the program has no file '%s'", place->file);
    uint32_t line = line_with_code(program, source, place->line);
    if (line == 0)
        return vm_fail(error, VM_BAD_VALUE, "%s has no code at or after line %u",
                       program->sources[source].name, place->line);
    gather_line(program, source, line, location);
    return true;
}

static bool symbol_address(const struct vm *vm, const char *name, int64_t *address,
                           struct vm_error *error) {
    const struct program_symbol *symbol = program_find_symbol(vm->program, name);
    if (symbol) {
        *address = symbol->value + (symbol->kind == PROGRAM_FUNCTION ? symbol->prologue : 0);
        return symbol->kind == PROGRAM_CONSTANT || symbol->space == vm->view.cpu->code_space ||
               vm_fail(error, VM_BAD_VALUE, "'%s' is not in the code; use a watchpoint", name);
    }

    struct evaluation evaluation;
    evaluation_start(&evaluation, vm, name, 0, error);
    struct operand operand = expression_whole(&evaluation);
    if (!evaluation.failed && operand.home == IN_MEMORY &&
        operand_kind(&operand) != PROGRAM_POINTER)
        return vm_fail(error, VM_BAD_VALUE, "'%s' is data, not code; use a watchpoint", name);
    *address = operand_value(&evaluation, operand).number;
    return !evaluation.failed;
}

static bool locate_code(const struct vm *vm, const struct vm_place *place,
                        struct location *location, struct vm_error *error) {
    if (place->line)
        return locate_line(vm->program, place, location, error);
    int64_t address = place->address;
    if (place->symbol && !symbol_address(vm, place->symbol, &address, error))
        return false;
    location->addresses[location->address_count++] = address;
    return vm_check_range(vm, vm->view.cpu->code_space, address, 1, error);
}

static bool locate_expression(const struct vm *vm, const char *text, struct location *location,
                              struct vm_error *error) {
    struct evaluation evaluation;
    evaluation_start(&evaluation, vm, text, 0, error);
    struct operand operand = expression_whole(&evaluation);
    if (!evaluation.failed && operand.home == IN_REGISTER)
        return vm_fail(error, VM_BAD_VALUE, "'%s' is a register; only memory can be watched", text);

    // A label or a number is the address to watch.
    if (operand.home == IN_NOTHING)
        operand = operand_target(&evaluation, operand);
    if (operand.is_local) {
        location->function = program_function_at(vm->program, evaluation.pc);
        location->frame_base = evaluation_frame(&evaluation).base;
    }
    location->watched = operand;
    return !evaluation.failed;
}

static bool locate_watch(const struct vm *vm, const struct vm_place *place,
                         struct location *location, struct vm_error *error) {
    if (place->line)
        return vm_fail(error, VM_BAD_VALUE, "a watchpoint goes on memory, not on a line");
    location->watched = operand_in_memory(type_of_integer(1, false), place->space, place->address);
    if (place->symbol && !locate_expression(vm, place->symbol, location, error))
        return false;

    struct operand *watched = &location->watched;
    uint32_t size = type_size(vm, watched->type);
    location->length = place->length ? place->length : size + (size == 0);
    if (location->length != size)
        watched->type = type_of_integer(location->length, false);
    return vm_check_range(vm, watched->space, watched->number, location->length, error);
}

bool place_locate(const struct vm *vm, enum vm_break_kind kind, const struct vm_place *place,
                  struct location *location, struct vm_error *error) {
    *location = (struct location){0};
    return kind == VM_BREAK_CODE ? locate_code(vm, place, location, error)
                                 : locate_watch(vm, place, location, error);
}

bool vm_resolve(const struct vm *vm, const struct vm_place *place, uint16_t *address,
                struct vm_error *error) {
    struct location location;
    if (!place_locate(vm, VM_BREAK_CODE, place, &location, error))
        return false;
    *address = location.addresses[0];
    return true;
}
