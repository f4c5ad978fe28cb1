#include "lang/c/parts.h"

#include <string.h>

#include "lang/c/assembly.h"
#include "lang/c/files.h"
#include "lang/c/parse.h"

static struct part *add_part(struct parts *parts, struct part draft) {
    struct part *part = C_NEW(parts->build, struct part);
    *part = draft;
    *BUILD_PUSH(parts->build, parts->list, parts->count) = part;
    return part;
}

// `int count;` in a header that several files include names one variable.
static bool are_common(const struct symbol *a, const struct symbol *b) {
    return a->kind == SYMBOL_VARIABLE && b->kind == SYMBOL_VARIABLE && !(a->bytes && b->bytes) &&
           c_size_of(a->type) == c_size_of(b->type);
}

static void define(struct parts *parts, struct definition draft) {
    struct definition *earlier = names_get(&parts->definitions, draft.name);
    if (!earlier) {
        struct definition *definition = C_NEW(parts->build, struct definition);
        *definition = draft;
        names_put(parts->build, &parts->definitions, draft.name, definition);
    } else if (draft.part->is_library) {
        return;
    } else if (!earlier->symbol || !draft.symbol || !are_common(earlier->symbol, draft.symbol)) {
        build_error(parts->build, draft.at, "'%.*s' is defined twice", SPAN(draft.name));
        build_report(parts->build, LANG_NOTE, earlier->at, "the other definition is here");
    } else if (draft.symbol->bytes) {
        *earlier = draft;
    }
}

struct part *c_own_part(struct parts *parts, struct symbol *symbol) {
    if (!symbol->part) {
        struct span name = symbol->name.length ? symbol->name : span_of("?data");
        const char *label = build_format(parts->build, "%.*s.%zu", SPAN(name), parts->count);
        symbol->part = add_part(parts, (struct part){symbol, label});
    }
    return symbol->part;
}

// What a name in this file's assembly is called in the whole program, or NULL if it is the same.
static const char *private_name(struct parts *parts, const struct unit *unit, struct span name) {
    if (c_is_local_label(name))
        return build_format(parts->build, "%.*s.%u", SPAN(name), parts->file_count);
    const struct symbol *symbol = unit ? names_get(&unit->linked, name) : NULL;
    return symbol && symbol->storage == STORAGE_INTERNAL && symbol->part ? symbol->part->label
                                                                         : NULL;
}

static const char *make_private(struct parts *parts, const struct unit *unit, const char *line) {
    struct fields fields = c_split_assembly(line);
    const char *done = "";
    const char *rest = line;
    struct span name =
        fields.label.length ? fields.label : c_next_name(&fields, fields.operand.start);
    while (name.length > 0) {
        const char *end = name.start + name.length;
        const char *renamed = private_name(parts, unit, name);
        if (renamed) {
            done = build_format(parts->build, "%s%.*s%s", done, (int)(name.start - rest), rest,
                                renamed);
            rest = end;
        }
        name = c_next_name(&fields, end > fields.operand.start ? end : fields.operand.start);
    }
    if (rest == line)
        return line;
    return build_format(parts->build, "%s%.*s", done, (int)strcspn(rest, "\n"), rest);
}

static void add_labels(struct parts *parts, const struct unit *unit, struct part *part,
                       struct statement *lines) {
    for (struct statement *line = lines; line; line = line->next) {
        line->text = make_private(parts, unit, line->text);
        struct fields fields = c_split_assembly(line->text);
        if (fields.label.length > 0)
            define(parts, (struct definition){fields.label, line->at, part});
        part->has_origin |= span_is_any_case(fields.mnemonic, "ORG") && !part->symbol;
        // END ends its own file, not the program.
        if (span_is_any_case(fields.mnemonic, "END")) {
            line->text = build_copy(parts->build, fields.label);
            line->next = NULL;
        }
    }
}

static void add_symbol(struct parts *parts, struct symbol *symbol, bool is_library) {
    if (symbol->storage == STORAGE_EXTERNAL)
        symbol->part =
            add_part(parts, (struct part){symbol, build_copy(parts->build, symbol->name)});
    struct part *part = c_own_part(parts, symbol);
    part->is_library = is_library;
    define(parts, (struct definition){span_of(part->label), symbol->at, part, symbol});
}

void c_add_unit(struct parts *parts, struct unit *unit) {
    bool is_library = unit->source->library;
    *BUILD_PUSH(parts->build, parts->units, parts->unit_count) = unit;
    parts->file_count++;
    for (size_t i = 0; i < unit->symbol_count; i++) {
        if (unit->symbols[i]->defined)
            add_symbol(parts, unit->symbols[i], is_library);
    }
    for (size_t i = 0; i < unit->symbol_count; i++) {
        const struct function *function = unit->symbols[i]->function;
        for (size_t j = 0; function && j < function->assembly_count; j++)
            add_labels(parts, unit, unit->symbols[i]->part, function->assembly[j]->body);
    }
    for (size_t i = 0; i < unit->assembly_count; i++) {
        struct statement *lines = unit->assembly[i]->body;
        add_labels(parts, unit,
                   add_part(parts, (struct part){.assembly = lines, .is_library = is_library}),
                   lines);
    }
}

void c_add_assembly_file(struct parts *parts, const struct source *source) {
    size_t count = source->line_count;
    if (count == 0)
        return;
    struct statement *lines = build_alloc(parts->build, count * sizeof *lines);
    for (size_t i = 0; i < count; i++)
        lines[i] =
            (struct statement){STATEMENT_ASSEMBLY, source->lines[i],
                               i + 1 < count ? &lines[i + 1] : NULL, .text = source->lines[i]};
    parts->file_count++;
    add_labels(parts, NULL,
               add_part(parts, (struct part){.assembly = lines, .is_library = source->library}),
               lines);
}

struct definition *c_find_definition(struct parts *parts, struct span name) {
    struct definition *definition = names_get(&parts->definitions, name);
    if (definition)
        return definition;
    build_tick(parts->build);
    const struct library_file *file = c_library_find(name, ".c");
    file = file ? file : c_library_find(name, ".asm");
    if (!file || names_get(&parts->library_files, span_of(file->name)))
        return NULL;

    struct source *source = c_library_source(parts->build, file);
    names_put(parts->build, &parts->library_files, span_of(file->name), source);
    if (c_has_extension(file->name, ".c"))
        c_add_unit(parts, c_parse(parts->build, source));
    else
        c_add_assembly_file(parts, source);
    return names_get(&parts->definitions, name);
}

struct symbol *c_defining_symbol(struct parts *parts, struct symbol *symbol) {
    if (symbol->storage != STORAGE_EXTERNAL)
        return symbol;
    const struct definition *definition = c_find_definition(parts, symbol->name);
    return definition ? definition->symbol : NULL;
}
