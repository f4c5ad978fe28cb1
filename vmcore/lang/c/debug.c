#include "lang/c/debug.h"

#include "lang/c/assembly.h"
#include "lang/c/debug_types.h"
#include "lang/c/frame_sizes.h"

struct describer {
    struct build *build;
    const struct output *out;
    struct type_table types;
};

static bool is_code(const struct output *out, size_t line) {
    return out->lines[line].size > 0 && out->starts_instruction[out->lines[line].address];
}

static uint32_t end_of(const struct output *out, size_t line) {
    return out->lines[line].address + out->lines[line].size;
}

// A row takes in the instructions that follow from the same statement.
static void map_lines(const struct output *out) {
    for (size_t i = 0; i < out->line_count;) {
        const struct provenance *first = &out->provenances[i];
        uint32_t start = out->lines[i].address;
        if (!is_code(out, i++))
            continue;
        for (; i < out->line_count && is_code(out, i) && out->provenances[i].at == first->at &&
               !out->provenances[i].is_statement;
             i++)
            continue;
        build_map_line(out->build, first->at, (uint16_t)start,
                       (uint16_t)(end_of(out, i - 1) - start), first->is_statement);
    }
}

// A block's code is all in one piece, with that of the blocks within it.
static void measure_blocks(const struct output *out) {
    for (size_t i = 0; i < out->line_count; i++) {
        if (out->lines[i].size == 0)
            continue;
        for (struct block *block = out->provenances[i].block; block; block = block->parent) {
            block->start = block->end ? block->start : out->lines[i].address;
            block->end = end_of(out, i);
        }
    }
}

static void add_variable(struct describer *d, const struct symbol *symbol, int32_t offset,
                         enum program_role role) {
    const struct block *block = symbol->block;
    if (symbol->name.length == 0 || (block && block->end <= block->start))
        return;
    struct program_variable row = {
        .name = build_copy(d->build, symbol->name),
        .type = c_describe_type(&d->types, symbol->type),
        .storage = symbol->storage == STORAGE_FRAME ? PROGRAM_FRAME : PROGRAM_STATIC,
        .role = symbol->is_parameter ? PROGRAM_ARGUMENT : role,
        .offset = offset,
        .scope_address = block ? (uint16_t)block->start : 0,
        .scope_size = block ? block->end - block->start : 0,
    };
    *BUILD_ADD(d->build, variable) = row;
}

static void add_function(struct describer *d, const struct part *part) {
    const struct output *out = d->out;
    const struct function *function = part->symbol->function;
    uint32_t start = out->lines[part->first_line].address;
    uint32_t body = start;
    for (size_t i = part->first_line; i < part->end_line; i++)
        body = out->provenances[i].is_prologue ? end_of(out, i) : body;
    uint32_t end = end_of(out, part->end_line - 1);
    *BUILD_ADD(d->build, symbol) = (struct program_symbol){
        build_copy(d->build, part->symbol->name), PROGRAM_FUNCTION, .value = (int32_t)start,
        end > start ? end - start : 0, (uint16_t)(body - start)};

    for (size_t i = 0; i < function->argument_count; i++)
        add_variable(d, function->arguments[i], function->arguments[i]->value, PROGRAM_PLAIN);
    for (size_t i = 0; i < function->local_count; i++)
        add_variable(d, function->locals[i], function->locals[i]->value, PROGRAM_PLAIN);
}

// `$result` is in scope only where a call returns to. A struct comes back as its address.
static void add_results(struct describer *d) {
    const struct output *out = d->out;
    const struct isa *isa = d->build->isa;
    for (size_t i = 0; i < out->line_count; i++) {
        const struct type *type = out->provenances[i].result;
        if (!type || type->kind == TYPE_VOID || end_of(out, i) >= ADDRESS_COUNT)
            continue;
        struct program_variable row = {
            .name = "$result",
            .type =
                c_describe_type(&d->types, c_is_record(type) ? c_pointer_to(d->build, type) : type),
            .storage = PROGRAM_REGISTER,
            .role = PROGRAM_HIDDEN,
            .offset = (int32_t)(isa_find_register(isa, "acc") - isa->registers),
            .scope_address = (uint16_t)end_of(out, i),
            .scope_size = 1,
        };
        *BUILD_ADD(d->build, variable) = row;
    }
}

// A label in assembly is what C declares it to be. A function reaches to the next one, or to the
// end of the code that follows it.
static void add_labels(struct describer *d, const struct part *part) {
    const struct output *out = d->out;
    struct program *program = &d->build->program;
    size_t function = SIZE_MAX;
    for (size_t i = part->first_line; i < part->end_line; i++) {
        struct span name = {0};
        if (out->provenances[i].is_assembly)
            name = c_split_assembly(out->lines[i].text).label;
        const struct assembler_symbol *label =
            name.length && *name.start != '?' ? names_get(&out->assembler->symbols, name) : NULL;
        const struct definition *definition =
            label ? names_get(&out->parts->definitions, name) : NULL;
        const struct symbol *declared = definition ? definition->declaration : NULL;
        if (label) {
            bool starts_function = !part->symbol && label->kind == PROGRAM_LABEL &&
                                   (declared ? declared->kind == SYMBOL_FUNCTION
                                             : part->is_library || span_is(name, "main"));
            function = starts_function ? program->symbol_count : function;
            struct program_symbol row = {build_copy(d->build, name),
                                         starts_function ? PROGRAM_FUNCTION : label->kind,
                                         .value = (int32_t)label->value};
            *BUILD_ADD(d->build, symbol) = row;
        }
        if (declared && declared->kind == SYMBOL_VARIABLE &&
            label->value + c_size_of(declared->type) <= ADDRESS_COUNT)
            add_variable(d, declared, (int32_t)label->value, PROGRAM_PLAIN);
        if (function != SIZE_MAX && is_code(out, i) &&
            end_of(out, i) > (uint32_t)program->symbols[function].value)
            program->symbols[function].size = end_of(out, i) - program->symbols[function].value;
    }
}

void c_add_debug_information(const struct output *out) {
    struct describer d = {out->build, out, {out->build}};
    map_lines(out);
    measure_blocks(out);
    for (size_t i = 0; i < out->kept_count; i++) {
        const struct part *part = out->kept[i];
        if (part->symbol && part->symbol->function)
            add_function(&d, part);
        else if (part->symbol)
            add_variable(&d, part->symbol, (int32_t)out->lines[part->first_line].address,
                         part->is_library ? PROGRAM_HIDDEN : PROGRAM_PLAIN);
        add_labels(&d, part);
    }
    add_results(&d);
    for (size_t i = 0; i < out->parts->unit_count; i++) {
        const struct unit *unit = out->parts->units[i];
        for (size_t j = 0; j < unit->type_count; j++)
            c_describe_type(&d.types, unit->types[j]);
    }
    c_finish_types(&d.types);
    c_add_frame_sizes(out);
}
