#include "lang/c/link.h"

#include "lang/c/assembly.h"
#include "lang/c/files.h"
#include "lang/c/generate.h"
#include "lang/c/optimise.h"

// Memory, less the start-up code and a little stack.
enum {
    LARGEST_PROGRAM = 0xFF00
};

struct linker {
    struct build *build;
    struct parts *parts;
    struct part **kept; // in the order found
    size_t kept_count;
    struct names reported;
    size_t size;
};

static void keep(struct linker *linker, struct part *part) {
    if (!part->is_kept)
        *BUILD_PUSH(linker->build, linker->kept, linker->kept_count) = part;
    part->is_kept = true;
}

// The nearest spelling among the program's own functions and variables.
static struct spelling nearest_own_name(const struct parts *parts, struct span name) {
    struct spelling spelling = {name};
    for (size_t i = 0; i < parts->count; i++) {
        const struct symbol *symbol = parts->list[i]->symbol;
        if (symbol && symbol->storage == STORAGE_EXTERNAL && !parts->list[i]->is_library)
            spelling_consider(&spelling, symbol->name);
    }
    return spelling;
}

static const char *hint_for(struct linker *linker, struct span name) {
    struct spelling spelling = nearest_own_name(linker->parts, name);
    c_library_suggest(&spelling);
    return spelling_hint(linker->build, &spelling);
}

static bool is_first_report(struct linker *linker, struct symbol *symbol) {
    bool is_first = !names_get(&linker->reported, symbol->name);
    names_put(linker->build, &linker->reported, symbol->name, symbol);
    return is_first;
}

static void keep_symbol(struct linker *linker, struct symbol *symbol, const char *at) {
    if (symbol->storage != STORAGE_EXTERNAL) {
        keep(linker, c_own_part(linker->parts, symbol));
        return;
    }
    struct definition *definition = c_find_definition(linker->parts, symbol->name);
    if (!definition) {
        if (is_first_report(linker, symbol))
            build_error(linker->build, symbol->implicit ? symbol->at : at,
                        "undefined reference to '%.*s'%s", SPAN(symbol->name),
                        hint_for(linker, symbol->name));
        return;
    }
    const struct symbol *defining = definition->symbol;
    if (defining && defining->kind != symbol->kind && is_first_report(linker, symbol)) {
        bool is_function = symbol->kind == SYMBOL_FUNCTION;
        build_error(linker->build, at, "'%.*s' is used as a %s, but defined as a %s",
                    SPAN(symbol->name), is_function ? "function" : "variable",
                    is_function ? "variable" : "function");
        build_report(linker->build, LANG_NOTE, defining->at, "the definition is here");
    }
    definition->declaration = symbol;
    keep(linker, definition->part);
}

// The assembler reports a name that is not found.
static void keep_names(struct linker *linker, const char *line) {
    struct fields fields = c_split_assembly(line);
    for (struct span name = c_next_name(&fields, fields.operand.start); name.length > 0;
         name = c_next_name(&fields, name.start + name.length)) {
        const struct definition *definition = c_find_definition(linker->parts, name);
        if (definition)
            keep(linker, definition->part);
    }
}

static void follow_function(struct linker *linker, struct part *part) {
    struct instruction *code = part->code = c_generate(linker->parts, part->symbol->function);
    if (!linker->build->options->unoptimised)
        c_optimise(linker->build, code);
    linker->size += c_shorten_jumps(linker->build, code);
    for (const struct instruction *i = code->next; i != code; i = i->next) {
        if (i->operand.symbol)
            keep_symbol(linker, i->operand.symbol, i->at);
        if (i->opcode == PSEUDO_ASSEMBLY)
            keep_names(linker, i->text);
    }
}

static void follow(struct linker *linker, struct part *part) {
    const struct symbol *symbol = part->symbol;
    if (!symbol) {
        for (const struct statement *line = part->assembly; line; line = line->next)
            keep_names(linker, line->text);
    } else if (symbol->function) {
        follow_function(linker, part);
    } else {
        int size = c_size_of(symbol->type);
        linker->size += size;
        for (int i = 0; symbol->addresses && i < size; i++) {
            if (symbol->addresses[i])
                keep_symbol(linker, symbol->addresses[i], symbol->at);
        }
    }
}

struct part *c_link(struct parts *parts) {
    struct linker linker = {parts->build, parts};
    const struct definition *entry = c_find_definition(parts, span_of("main"));
    if (!entry || (entry->symbol && !entry->symbol->function)) {
        build_error(parts->build, parts->build->sources[0]->text,
                    "the program has no function 'main' to start with");
        struct span near = nearest_own_name(parts, span_of("main")).best;
        if (near.length > 0)
            build_report(parts->build, LANG_NOTE, near.start, "should '%.*s' be 'main'?",
                         SPAN(near));
        return NULL;
    }
    bool takes_arguments = entry->symbol && entry->symbol->function->argument_count > 0;
    const char *start_name = takes_arguments ? "__start_with_arguments" : "__start";
    struct part *start = c_find_definition(parts, span_of(start_name))->part;
    keep(&linker, start);
    for (size_t i = 0; i < parts->count; i++) {
        if (parts->list[i]->has_origin && !parts->list[i]->is_library)
            keep(&linker, parts->list[i]);
    }
    for (size_t i = 0; i < linker.kept_count; i++) {
        struct part *part = linker.kept[i];
        follow(&linker, part);
        if (linker.size > LARGEST_PROGRAM) {
            build_error(parts->build, part->symbol->at,
                        "with this, the program's code and variables pass the limit of %d bytes",
                        LARGEST_PROGRAM);
            break;
        }
    }
    return start;
}
