#include "program/validate.h"

enum {
    MAX_SCALAR_SIZE = 4
};

static bool fits(const struct program *program, uint8_t space, int64_t address, int64_t size) {
    return space < program->isa->space_count && address >= 0 &&
           address + size <= program->isa->spaces[space].size;
}

static bool register_takes(const struct isa *isa, const char *name, uint32_t value) {
    const struct isa_register *reg = isa_find_register(isa, name);
    return reg && value >= reg->min && value <= reg->max;
}

static const char *check_segment(const struct program *program, size_t index) {
    const struct program_segment *segment = &program->segments[index];
    if (!fits(program, segment->space, segment->address, segment->size))
        return "the program has bytes outside the machine's memory";
    if (index == 0)
        return NULL;
    const struct program_segment *before = segment - 1;
    bool follows = before->space == segment->space
                       ? before->address + before->size <= segment->address
                       : before->space < segment->space;
    return follows ? NULL : "the program's segments overlap or are out of order";
}

static const char *check_preset(const struct program *program, size_t index) {
    const struct program_preset *preset = &program->presets[index];
    if (!register_takes(program->isa, preset->name, preset->value))
        return "the program starts a register with a value that the machine does not allow";
    return NULL;
}

static const char *check_source(const struct program *program, size_t index) {
    return program->sources[index].name[0] ? NULL : "the program has a source without a name";
}

static const char *check_line(const struct program *program, size_t index) {
    const struct program_line *line = &program->lines[index];
    if (line->source >= program->source_count || line->line == 0 ||
        !fits(program, program->code_space, line->address, line->size))
        return "the program's line map names a place that does not exist";
    if (index > 0 && line[-1].address + line[-1].size > line->address)
        return "the program's lines overlap or are out of order";
    return NULL;
}

static const char *check_symbol(const struct program *program, size_t index) {
    const struct program_symbol *symbol = &program->symbols[index];
    bool valid = symbol->kind == PROGRAM_CONSTANT
                     ? fits(program, symbol->space, 0, 0)
                     : symbol->kind < PROGRAM_CONSTANT &&
                           fits(program, symbol->space, symbol->value, symbol->size);
    return valid ? NULL : "the program has a symbol outside the machine's memory";
}

static bool type_is_valid(const struct program *program, const struct program_type *type) {
    bool is_scalar = type->size >= 1 && type->size <= MAX_SCALAR_SIZE;
    bool has_members = (uint64_t)type->first_member + type->count <= program->member_count;
    if (type->target >= program->type_count)
        return false;
    switch (type->kind) {
    case PROGRAM_VOID:
    case PROGRAM_ARRAY:
    case PROGRAM_CODE: return true;
    case PROGRAM_SIGNED:
    case PROGRAM_UNSIGNED:
    case PROGRAM_POINTER: return is_scalar;
    case PROGRAM_CHAR:
    case PROGRAM_BIT: return type->size == 1;
    case PROGRAM_FLOAT: return type->size == sizeof(float);
    case PROGRAM_STRUCT:
    case PROGRAM_UNION: return has_members;
    case PROGRAM_ENUM: return is_scalar && has_members;
    default: return false;
    }
}

static const char *check_type(const struct program *program, size_t index) {
    return type_is_valid(program, &program->types[index]) ? NULL
                                                          : "the program has an impossible type";
}

static const char *check_member(const struct program *program, size_t index) {
    if (program->members[index].type >= program->type_count)
        return "the program has a member of an unknown type";
    return NULL;
}

static bool has_home(const struct program *program, const struct program_variable *variable) {
    uint16_t size = program->types[variable->type].size;
    switch (variable->storage) {
    case PROGRAM_STATIC: return fits(program, variable->space, variable->offset, size);
    case PROGRAM_FRAME: return fits(program, variable->space, 0, 0);
    case PROGRAM_REGISTER:
        return fits(program, variable->space, 0, 0) &&
               (uint32_t)variable->offset < program->isa->register_count;
    default: return false;
    }
}

static const char *check_variable(const struct program *program, size_t index) {
    const struct program_variable *variable = &program->variables[index];
    if (variable->type >= program->type_count || variable->role > PROGRAM_HIDDEN)
        return "the program has a variable of an unknown type or role";
    if (variable->bit >= 8 || !has_home(program, variable) ||
        !fits(program, program->code_space, variable->scope_address, variable->scope_size))
        return "the program has a variable outside the machine's memory";
    return NULL;
}

static const char *check_frame_size(const struct program *program, size_t index) {
    const struct program_frame_size *row = &program->frame_sizes[index];
    if (row->size < -1 || row->size > UINT16_MAX || (index > 0 && row[-1].address > row->address))
        return "the program's frame sizes are impossible or out of order";
    return NULL;
}

static const char *check_element(const struct program *program, size_t index) {
    const struct program_element *element = &program->elements[index];
    int deepest = index == 0 ? 0 : element[-1].depth + 1;
    return element->depth <= deepest ? NULL : "the program's diagram has a box outside any group";
}

const char *program_validate(const struct program *program) {
    if (!register_takes(program->isa, "code_space", program->code_space) ||
        !fits(program, program->code_space, program->entry, 1))
        return "the program's entry is outside the machine's code";

    const char *problem = NULL;
#define X(row, table)                                             \
    for (size_t i = 0; !problem && i < program->row##_count; i++) \
        problem = check_##row(program, i);
    PROGRAM_TABLES(X)
#undef X
    return problem;
}
