// What the names in an expression stand for.
//
// Each language has its own idea of a name: `T1.done`, `empty?`, `$scratch`. So the text is not cut
// into words first. Every known name is tried against it, and the longest wins.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "engine/expression.h"
#include "engine/state.h"

bool is_word_character(char character) {
    return isalnum((unsigned char)character) || character == '_' || character & 0x80;
}

// The best name so far. Of two as long the earlier stays, so the order of trying is the precedence.
struct match {
    const char *text;
    size_t length;
    bool ignores_case;
    struct operand operand;
};

// A name needs a letter: Forth can call a word `-` or `1`.
static bool has_letter(const char *name) {
    for (; *name; name++)
        if (is_word_character(*name) && !isdigit((unsigned char)*name))
            return true;
    return false;
}

// The length of `name` if the text starts with the whole of it; else 0.
static size_t matched_length(const struct match *match, const char *text, const char *name) {
    if (name[0] != text[0] && !match->ignores_case)
        return 0;
    size_t length = strlen(name);
    if ((match->ignores_case ? strncasecmp : strncmp)(text, name, length) != 0 || !has_letter(name))
        return 0;
    return is_word_character(name[length - 1]) && is_word_character(text[length]) ? 0 : length;
}

// Whether `name` is the best so far, after the text's first `skipped` characters.
static bool improves(struct match *match, size_t skipped, const char *name) {
    size_t length = matched_length(match, match->text + skipped, name);
    if (length == 0 || skipped + length <= match->length)
        return false;
    match->length = skipped + length;
    return true;
}

static bool is_in_scope(const struct evaluation *evaluation,
                        const struct program_variable *variable) {
    return variable->scope_size == 0 ||
           (!evaluation->globals_only &&
            (uint32_t)(evaluation->pc - variable->scope_address) < variable->scope_size);
}

static bool is_narrower(const struct program_variable *a, const struct program_variable *b) {
    return a->scope_size > 0 && (b->scope_size == 0 || a->scope_size < b->scope_size);
}

bool names_is_visible(const struct evaluation *evaluation,
                      const struct program_variable *variable) {
    const struct program *program = evaluation->vm->program;
    if (!is_in_scope(evaluation, variable))
        return false;
    for (size_t i = 0; i < program->variable_count; i++) {
        const struct program_variable *other = &program->variables[i];
        if (is_narrower(other, variable) && is_in_scope(evaluation, other) &&
            strcmp(other->name, variable->name) == 0)
            return false;
    }
    return true;
}

static struct operand register_operand(const struct isa_register *reg) {
    return (struct operand){type_of_integer(reg->size, reg->is_signed), IN_REGISTER, .reg = reg};
}

struct operand names_variable(struct evaluation *evaluation,
                              const struct program_variable *variable) {
    const struct vm *vm = evaluation->vm;
    struct type type = type_of_program(vm, variable->type);
    struct operand operand = operand_in_memory(type, variable->space, variable->offset);
    if (variable->storage == PROGRAM_REGISTER) {
        operand = register_operand(&vm->isa->registers[variable->offset]);
        if (operand_is_scalar(&(struct operand){type}))
            operand.type = type;
    } else if (variable->storage == PROGRAM_FRAME) {
        operand.number = (uint16_t)(evaluation_frame(evaluation).base + (uint32_t)variable->offset);
        operand.is_local = true;
        evaluation->cost += evaluation->frame;
    }
    operand.bit = variable->bit;
    operand.role = variable->role;
    return operand;
}

struct operand names_latch(const struct isa_latch *latch) {
    struct operand operand =
        operand_in_memory(type_of_integer(latch->size, false), latch->space, latch->address);
    if (latch->input || latch->output)
        operand.role = latch->input ? PROGRAM_INPUT : PROGRAM_OUTPUT;
    return operand;
}

struct operand names_cell(const struct isa_cells *cells, uint32_t index) {
    uint16_t address = cells->address + (int32_t)index * cells->stride;
    return operand_in_memory(type_of_integer(cells->size, cells->size > 1), cells->space, address);
}

// A register takes a `$` under the name that the program gives it too.
static size_t variable_length(const struct match *match, const struct program_variable *variable) {
    size_t length = matched_length(match, match->text, variable->name);
    if (length > 0 || variable->storage != PROGRAM_REGISTER || match->text[0] != '$')
        return length;
    length = matched_length(match, match->text + 1, variable->name);
    return length > 0 ? length + 1 : 0;
}

static void try_variables(struct evaluation *evaluation, struct match *match) {
    const struct program *program = evaluation->vm->program;
    const struct program_variable *best = NULL;
    for (size_t i = 0; program && i < program->variable_count; i++) {
        const struct program_variable *variable = &program->variables[i];
        size_t length = variable_length(match, variable);
        if (length == 0 || length < match->length || !is_in_scope(evaluation, variable))
            continue;
        if (match->ignores_case && !program_find_symbol(program, variable->name))
            continue;
        if (!best || length > match->length || is_narrower(variable, best)) {
            best = variable;
            match->length = length;
        }
    }
    if (best)
        match->operand = names_variable(evaluation, best);
}

static void try_machine(const struct evaluation *evaluation, struct match *match) {
    const struct vm *vm = evaluation->vm;
    bool has_dollar = match->text[0] == '$';
    for (size_t i = 0; i < vm->isa->register_count; i++) {
        const struct isa_register *reg = &vm->isa->registers[i];
        if (reg->kind != ISA_VISIBLE || !improves(match, has_dollar, reg->name))
            continue;
        match->operand = register_operand(reg);
        if (reg->offset == offsetof(struct isa_cpu, pc) && evaluation->frame > 0)
            match->operand = operand_integer(evaluation_frame(evaluation).pc);
    }
    for (size_t i = 0; i < vm->isa->pair_count; i++)
        if (improves(match, has_dollar, vm->isa->pairs[i].name))
            match->operand = register_operand(&vm->isa->pairs[i]);
    for (size_t i = 0; i < vm->isa->latch_count; i++)
        if (improves(match, has_dollar, vm->isa->latches[i].name))
            match->operand = names_latch(&vm->isa->latches[i]);
    if (has_dollar && improves(match, 1, "steps"))
        match->operand = operand_integer((int64_t)vm->now.steps);
    if (has_dollar && improves(match, 1, "scans"))
        match->operand = operand_integer((int64_t)vm->now.scans);
    if (has_dollar && improves(match, 1, "time_us"))
        match->operand = operand_integer((int64_t)vm->now.time_us);
}

static void try_symbols(const struct program *program, struct match *match) {
    for (size_t i = 0; program && i < program->symbol_count; i++) {
        const struct program_symbol *symbol = &program->symbols[i];
        if (!improves(match, 0, symbol->name))
            continue;
        match->operand = operand_integer(symbol->value);
        if (symbol->kind == PROGRAM_CONSTANT)
            continue;
        bool is_function = symbol->kind == PROGRAM_FUNCTION;
        match->operand.type = is_function ? type_of_function() : type_of_integer(1, false);
        match->operand.type.pointers = 1;
        match->operand.space = symbol->space;
    }
}

static void try_enumerators(const struct program *program, struct match *match) {
    for (size_t i = 0; program && i < program->type_count; i++) {
        const struct program_type *type = &program->types[i];
        for (uint32_t j = 0; type->kind == PROGRAM_ENUM && j < type->count; j++) {
            const struct program_member *member = &program->members[type->first_member + j];
            if (improves(match, 0, member->name))
                match->operand = (struct operand){{type}, .number = member->offset};
        }
    }
}

// Whether the text is `prefix` and a number.
static bool is_numbered(struct match *match, const char *prefix, unsigned long *number) {
    size_t length = strlen(prefix);
    if (strncmp(match->text, prefix, length) != 0 || !isdigit((unsigned char)match->text[length]))
        return false;
    char *end;
    *number = lesser(strtoul(match->text + length, &end, 10), UINT16_MAX);
    if (is_word_character(*end))
        return false;
    match->length = (size_t)(end - match->text);
    return true;
}

// The slots that the machine itself knows: $arg0, $local0 and $stack0.
static void try_cells(struct evaluation *evaluation, struct match *match) {
    const struct vm *vm = evaluation->vm;
    unsigned long index;
    struct isa_cells cells = {0};
    bool is_argument = is_numbered(match, "$arg", &index);
    if (is_argument || is_numbered(match, "$local", &index)) {
        struct isa_frame frame = evaluation_frame(evaluation);
        cells = frame.slots;
        if (is_argument)
            cells.count = frame.argument_count;
        else
            index += frame.argument_count;
    } else if (vm->isa->operands && is_numbered(match, "$stack", &index)) {
        cells = vm->isa->operands(&vm->view);
        index = cells.count - 1 - index;
    } else {
        return;
    }

    if (index < cells.count)
        match->operand = names_cell(&cells, index);
    else if (evaluation->dry)
        match->operand = operand_in_memory(type_of_integer(vm->isa->word_size, true), 0, 0);
    else
        match->operand =
            evaluation_fail(evaluation, "there is no %.*s here", (int)match->length, match->text);
}

bool names_take(struct evaluation *evaluation, struct operand *operand) {
    const struct program *program = evaluation->vm->program;
    struct match match = {evaluation->next};
    try_variables(evaluation, &match);
    try_machine(evaluation, &match);
    try_enumerators(program, &match);
    try_symbols(program, &match);
    if (match.length == 0 && match.text[0] == '$')
        try_cells(evaluation, &match);

    // Assemblers take registers and labels in either case, and a label may name a variable.
    if (match.length == 0 && (isalpha((unsigned char)match.text[0]) || match.text[0] == '$')) {
        match.ignores_case = true;
        try_variables(evaluation, &match);
        try_machine(evaluation, &match);
        try_symbols(program, &match);
    }

    evaluation->cost += evaluation->vm->isa->register_count + evaluation->vm->isa->latch_count;
    if (program)
        evaluation->cost += program->variable_count + program->symbol_count + program->type_count;
    evaluation->next += match.length;
    *operand = match.operand;
    return match.length > 0;
}
