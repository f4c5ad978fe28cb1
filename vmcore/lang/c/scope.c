#include "lang/c/scope.h"

struct binding {
    struct symbol *symbol;
    const struct scope *scope;
    struct binding *hidden; // the same name, further out
    struct binding *next;   // in the same scope
};

static struct names *names_for(struct unit *unit, const struct symbol *symbol) {
    return symbol->kind == SYMBOL_TAG ? &unit->tags : &unit->ordinary;
}

void c_open_scope(struct unit *unit) {
    struct scope *scope = C_NEW(unit->build, struct scope);
    scope->parent = unit->scope;
    if (unit->function) {
        scope->block = C_NEW(unit->build, struct block);
        scope->block->parent = unit->scope->block;
    }
    unit->scope = scope;
}

void c_close_scope(struct unit *unit) {
    for (struct binding *binding = unit->scope->bindings; binding; binding = binding->next)
        names_put(unit->build, names_for(unit, binding->symbol), binding->symbol->name,
                  binding->hidden);
    unit->scope = unit->scope->parent;
}

struct symbol *c_lookup(const struct names *names, struct span name) {
    const struct binding *binding = names_get(names, name);
    return binding ? binding->symbol : NULL;
}

struct symbol *c_lookup_here(const struct unit *unit, const struct names *names, struct span name) {
    const struct binding *binding = names_get(names, name);
    return binding && binding->scope == unit->scope ? binding->symbol : NULL;
}

struct symbol *c_new_symbol(struct unit *unit, struct symbol draft) {
    struct symbol *symbol = C_NEW(unit->build, struct symbol);
    *symbol = draft;
    symbol->block = unit->scope->block;
    struct function *function = unit->function;
    if (symbol->storage != STORAGE_FRAME) {
        *BUILD_PUSH(unit->build, unit->symbols, unit->symbol_count) = symbol;
    } else if (symbol->kind == SYMBOL_VARIABLE && function) {
        symbol->loop_depth = function->loop_depth;
        if (symbol->is_parameter && function->symbol->type->arity != ARITY_ELLIPSIS)
            *BUILD_PUSH(unit->build, function->arguments, function->argument_count) = symbol;
        else
            *BUILD_PUSH(unit->build, function->locals, function->local_count) = symbol;
    }
    return symbol;
}

bool c_in_library(const struct unit *unit, const char *at) {
    uint32_t line;
    const struct source *source = build_locate(unit->build, at, &line);
    return source && source->library;
}

void c_note_type(struct unit *unit, const char *at, const struct type *type) {
    if (!c_in_library(unit, at))
        *BUILD_PUSH(unit->build, unit->types, unit->type_count) = type;
}

// A program may take for itself any name that a built-in header declares.
static bool gives_way(const struct unit *unit, const struct symbol *symbol) {
    return symbol->type->kind == TYPE_ERROR ||
           (!unit->source->library && c_in_library(unit, symbol->at));
}

void c_report_redefinition(struct unit *unit, const char *at, const struct symbol *earlier) {
    c_error(unit, at, "redefinition of '%.*s'", SPAN(earlier->name));
    c_note(unit, earlier->at, "the previous definition is here");
}

void c_bind(struct unit *unit, struct symbol *symbol) {
    struct names *names = names_for(unit, symbol);
    struct symbol *earlier = c_lookup_here(unit, names, symbol->name);
    if (earlier == symbol || (earlier && gives_way(unit, symbol) && !gives_way(unit, earlier)))
        return;
    if (earlier && !gives_way(unit, earlier) &&
        !(earlier->kind == SYMBOL_TYPEDEF && symbol->kind == SYMBOL_TYPEDEF &&
          c_compatible(earlier->type, symbol->type)))
        c_report_redefinition(unit, symbol->at, earlier);

    struct binding *binding = C_NEW(unit->build, struct binding);
    *binding = (struct binding){symbol, unit->scope, names_get(names, symbol->name),
                                unit->scope->bindings};
    unit->scope->bindings = binding;
    names_put(unit->build, names, symbol->name, binding);
}

// Whether the later of two compatible types says more than the earlier.
static bool says_more(const struct type *later, const struct type *earlier) {
    if (later->kind == TYPE_FUNCTION && earlier->kind == TYPE_FUNCTION)
        return earlier->arity == ARITY_UNSTATED;
    return c_size_of(earlier) == 0;
}

static void merge(struct unit *unit, struct symbol *symbol, const struct symbol *draft) {
    // Every result but a struct comes back in ACC, so the guess of `int` did no harm.
    bool guessed_well =
        symbol->implicit && draft->kind == SYMBOL_FUNCTION && !c_is_record(draft->type->target);
    if (guessed_well || gives_way(unit, symbol)) {
        symbol->kind = draft->kind;
        symbol->type = draft->type;
        symbol->at = draft->at;
        symbol->implicit = false;
    } else if (draft->type->kind != TYPE_ERROR && gives_way(unit, draft)) {
        return;
    } else if (symbol->kind != draft->kind || !c_compatible(symbol->type, draft->type)) {
        c_error(unit, draft->at, "conflicting types for '%.*s': '%s' here, but '%s' before",
                SPAN(draft->name), c_type_name(unit->build, draft->type),
                c_type_name(unit->build, symbol->type));
        c_note(unit, symbol->at, "the previous %s is here",
               symbol->implicit ? "use, without a declaration," : "declaration");
        symbol->kind = draft->kind;
        symbol->type = draft->type;
    } else if (says_more(draft->type, symbol->type)) {
        symbol->type = draft->type;
    }
    if (draft->storage == STORAGE_INTERNAL)
        symbol->storage = STORAGE_INTERNAL;
}

struct symbol *c_declare_linked(struct unit *unit, struct symbol draft) {
    struct symbol *symbol = names_get(&unit->linked, draft.name);
    if (!symbol) {
        symbol = c_new_symbol(unit, draft);
        symbol->block = NULL;
        names_put(unit->build, &unit->linked, draft.name, symbol);
    } else if (!draft.implicit) {
        merge(unit, symbol, &draft);
    }
    c_bind(unit, symbol);
    return symbol;
}

void c_suggest_names(const struct unit *unit, struct spelling *spelling, bool types) {
    for (const struct scope *scope = unit->scope; scope; scope = scope->parent) {
        for (const struct binding *binding = scope->bindings; binding; binding = binding->next) {
            const struct symbol *symbol = binding->symbol;
            if (symbol->kind != SYMBOL_TAG && symbol->at &&
                (symbol->kind == SYMBOL_TYPEDEF) == types)
                spelling_consider(spelling, symbol->name);
        }
    }
}
