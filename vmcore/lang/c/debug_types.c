#include "lang/c/debug_types.h"

// Structs refer to each other in circles and in chains of any length, so their members wait.
struct unfinished_type {
    uint32_t index;
    const struct record *record;
};

static enum program_type_kind kind_of(const struct type *type) {
    switch (type->kind) {
    case TYPE_BOOL: return PROGRAM_UNSIGNED;
    case TYPE_CHAR: return PROGRAM_CHAR;
    case TYPE_INT: return type->is_unsigned ? PROGRAM_UNSIGNED : PROGRAM_SIGNED;
    case TYPE_ENUM: return PROGRAM_ENUM;
    case TYPE_POINTER: return PROGRAM_POINTER;
    case TYPE_ARRAY: return PROGRAM_ARRAY;
    case TYPE_FUNCTION: return PROGRAM_CODE;
    case TYPE_STRUCT: return PROGRAM_STRUCT;
    case TYPE_UNION: return PROGRAM_UNION;
    default: return PROGRAM_VOID;
    }
}

uint32_t c_describe_type(struct type_table *table, const struct type *type) {
    struct build *build = table->build;
    struct program_type row = {c_type_name(build, type), kind_of(type),
                               .size = (uint16_t)c_size_of(type)};
    if (type->target)
        row.target = c_describe_type(table, type->target);
    if (type->kind == TYPE_ARRAY && type->count != C_UNKNOWN_COUNT)
        row.count = type->count;

    // Two scopes, or two files, may give one name to different types.
    struct span key = span_of(build_format(build, "%s %u %u %u %p", row.name, row.kind, row.size,
                                           row.target, (void *)type->record));
    uint32_t *index = names_get(&table->known, key);
    if (!index) {
        index = C_NEW(build, uint32_t);
        *index = (uint32_t)build->program.type_count;
        *BUILD_ADD(build, type) = row;
        names_put(build, &table->known, key, index);
        if (type->record)
            *BUILD_PUSH(build, table->unfinished, table->unfinished_count) =
                (struct unfinished_type){*index, type->record};
    }
    return *index;
}

// The members of an unnamed struct or union are listed as the outer one's.
static void add_members(struct type_table *table, const struct record *record, int offset) {
    for (size_t i = 0; i < record->member_count; i++) {
        const struct member *member = &record->members[i];
        if (member->name.length == 0) {
            add_members(table, member->type->record, offset + member->offset);
            continue;
        }
        struct program_member row = {build_copy(table->build, member->name),
                                     c_describe_type(table, member->type), offset + member->offset};
        *BUILD_ADD(table->build, member) = row;
    }
}

void c_finish_types(struct type_table *table) {
    struct program *program = &table->build->program;
    for (size_t i = 0; i < table->unfinished_count; i++) {
        struct unfinished_type type = table->unfinished[i];
        size_t first = program->member_count;
        add_members(table, type.record, 0);
        program->types[type.index].first_member = (uint32_t)first;
        program->types[type.index].count = (uint32_t)(program->member_count - first);
    }
}
