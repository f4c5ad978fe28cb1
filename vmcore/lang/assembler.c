// The shared assembler's passes, symbols and output. scanner.c reads the lines.
#include "lang/assembler.h"

#include <inttypes.h>
#include <string.h>

#include "lang/blank.h"

enum {
    MAX_PASSES = 64,
    LISTED_BYTES = 6, // in a row
};

static const char *place_of(const struct assembler_line *line, const char *at) {
    return line->origin ? line->origin : at;
}

bool assembler_error(struct assembler *as, const char *at, const char *format, ...) {
    if (as->final && !as->line_failed) {
        va_list arguments;
        va_start(arguments, format);
        build_vreport(as->build, LANG_ERROR, place_of(as->line, at), format, arguments);
        va_end(arguments);
    }
    as->line_failed = true;
    return false;
}

void assembler_warning(struct assembler *as, const char *at, const char *format, ...) {
    if (!as->final || as->line_failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    build_vreport(as->build, LANG_WARNING, place_of(as->line, at), format, arguments);
    va_end(arguments);
}

// Looking for a likely spelling is slow, so it is done only for an error that will be seen.
static const char *hint(struct assembler *as, struct span name, const struct language *language) {
    if (!as->final || as->line_failed)
        return "";
    struct spelling spelling = {name};
    const struct isa *isa = as->build->isa;
    if (!language) {
        for (size_t i = 0; i < as->symbol_count; i++) {
            build_tick(as->build);
            spelling_consider(&spelling, as->symbol_list[i]->name);
        }
    } else {
        for (size_t i = 0; i < isa->mnemonic_count; i++)
            spelling_consider(&spelling, span_of(isa->mnemonics[i].name));
        for (size_t i = 0; i < language->keyword_count; i++)
            spelling_consider(&spelling, span_of(language->keywords[i].name));
    }
    return spelling_hint(as->build, &spelling);
}

bool assembler_unknown_mnemonic(struct assembler *as, struct span name,
                                const struct language *language) {
    if (name.length == 0)
        return assembler_expected(as, "an instruction");
    return assembler_error(as, name.start, "unknown instruction '%.*s'%s", SPAN(name),
                           hint(as, name, language));
}

bool assembler_check_range(struct assembler *as, const char *at, const char *what, int64_t value,
                           int64_t min, int64_t max) {
    if (value >= min && value <= max)
        return true;
    return assembler_error(as, at, "%s must be from %" PRId64 " to %" PRId64 ", not %" PRId64, what,
                           min, max, value);
}

static void define(struct assembler *as, struct span name, int64_t value,
                   enum program_symbol_kind kind) {
    struct assembler_symbol *symbol = names_get(&as->symbols, name);
    if (symbol && symbol->pass == as->pass) {
        uint32_t line;
        const struct source *source = build_locate(as->build, symbol->name.start, &line);
        if (source)
            assembler_error(as, name.start, "'%.*s' is already defined, at %s:%u", SPAN(name),
                            source->name, line);
        else
            assembler_error(as, name.start, "'%.*s' is already defined", SPAN(name));
        return;
    }

    bool baseless = kind == PROGRAM_CONSTANT && as->line_baseless;
    if (!as->unsettled && (!symbol || symbol->placed != value || symbol->baseless != baseless))
        as->unsettled = as->line;
    if (!symbol) {
        symbol = build_alloc(as->build, sizeof *symbol);
        names_put(as->build, &as->symbols, name, symbol);
        *BUILD_PUSH(as->build, as->symbol_list, as->symbol_count) = symbol;
    }
    *symbol = (struct assembler_symbol){name, value, kind, as->space, as->pass, value, baseless};
    if (baseless)
        assembler_error(as, name.start, "'%.*s' depends on itself, or on a name without a value",
                        SPAN(name));
}

void assembler_define(struct assembler *as, struct span name, int64_t value) {
    define(as, name, value, PROGRAM_CONSTANT);
}

void assembler_label(struct assembler *as, struct span name) {
    define(as, name, as->address, PROGRAM_LABEL);
}

const struct assembler_symbol *assembler_lookup(struct assembler *as, struct span name) {
    struct assembler_symbol *symbol = names_get(&as->symbols, name);
    as->line_baseless |= !symbol || symbol->baseless;
    if (!symbol) {
        assembler_error(as, name.start, "unknown name '%.*s'%s", SPAN(name), hint(as, name, NULL));
        return NULL;
    }

    // A label further on has moved at least as far as this line. Without that, a short jump forward
    // could look like a long one back, and be widened for good.
    if (symbol->kind == PROGRAM_LABEL && symbol->pass < as->pass && symbol->space == as->space)
        symbol->value = symbol->placed + as->drift;
    return symbol;
}

uint8_t assembler_widen(struct assembler *as, uint8_t needed) {
    if (needed > as->line->form) {
        as->line->form = needed;
        if (!as->unsettled)
            as->unsettled = as->line;
    }
    return as->line->form;
}

void assembler_byte(struct assembler *as, uint8_t byte) {
    struct assembler_line *line = as->line;
    if (line->size == 0)
        line->address = as->address;
    if (as->final)
        *BUILD_PUSH(as->build, as->bytes, line->size) = byte;
    else
        line->size++;
    as->address++;
}

void assembler_opcode(struct assembler *as, uint8_t byte) {
    as->line_is_code = true;
    assembler_byte(as, byte);
}

void assembler_le(struct assembler *as, uint32_t value, int size) {
    for (int i = 0; i < size; i++)
        assembler_byte(as, (uint8_t)(value >> 8 * i));
}

void assembler_be(struct assembler *as, uint32_t value, int size) {
    for (int i = size - 1; i >= 0; i--)
        assembler_byte(as, (uint8_t)(value >> 8 * i));
}

// Writes the row of the line's bytes that starts at `offset`, and returns its width.
static int list_bytes(struct assembler *as, uint32_t offset) {
    const struct assembler_line *line = as->line;
    int width = 0;
    build_list(as->build, "%04X ", line->address + offset);
    for (uint32_t i = offset; i < line->size && i < offset + LISTED_BYTES; i++, width += 3)
        build_list(as->build, " %02X", as->bytes[i]);
    return width;
}

static void list_line(struct assembler *as, uint32_t number) {
    const struct assembler_line *line = as->line;
    struct span text = {line->text, strcspn(line->text, "\n")};
    build_list(as->build, "%5u  ", number);
    int width = list_bytes(as, 0);
    build_list(as->build, "%*s%.*s\n", text.length ? 3 * LISTED_BYTES + 2 - width : 0, "",
               SPAN(text));
    for (uint32_t offset = LISTED_BYTES; offset < line->size; offset += LISTED_BYTES) {
        build_list(as->build, "%5s  ", "");
        list_bytes(as, offset);
        build_list(as->build, "\n");
    }
}

static void list_symbols(struct assembler *as) {
    for (size_t i = 0; i < as->symbol_count; i++) {
        const struct assembler_symbol *symbol = as->symbol_list[i];
        build_list(as->build, "%s%5s  %04X  %.*s\n", i == 0 ? "\nSymbols\n" : "", "",
                   (uint32_t)symbol->value, SPAN(symbol->name));
    }
}

// One source file, or a compiler's whole output. Its lines are numbered from 1 in the listing.
struct unit {
    struct assembler_line *lines;
    size_t count;
    bool mapped; // its lines go into the line map
};

static void assemble_line(struct assembler *as, struct assembler_line *line) {
    int64_t old_end = (int64_t)line->address + line->size;
    build_tick(as->build);
    as->line = line;
    as->at = line->text;
    as->line_failed = as->line_is_code = as->line_baseless = false;
    line->size = 0;
    if (!as->ended)
        as->dialect->assemble_line(as);
    if (line->size == 0)
        line->address = as->address;
    as->drift = as->final ? 0 : (int64_t)line->address + line->size - old_end;
}

static void output_line(struct assembler *as, uint32_t number, bool mapped) {
    const struct assembler_line *line = as->line;
    const char *place = place_of(line, blank_skip(line->text));
    build_emit(as->build, place, as->space, line->address, as->bytes, line->size);
    if (mapped && as->line_is_code)
        build_map_line(as->build, place, (uint16_t)line->address, (uint16_t)line->size, true);
    if (as->build->options->listing)
        (as->dialect->list_line ? as->dialect->list_line : list_line)(as, number);
}

static void run_pass(struct assembler *as, const struct unit *units, size_t unit_count) {
    memset(as->state, 0, as->dialect->state_size);
    as->pass++;
    as->unsettled = NULL;
    as->space = as->build->program.code_space;
    as->address = 0;
    as->drift = 0;
    for (const struct unit *unit = units; unit < units + unit_count; unit++) {
        as->ended = false;
        for (uint32_t i = 0; i < unit->count; i++) {
            assemble_line(as, &unit->lines[i]);
            if (as->final)
                output_line(as, i + 1, unit->mapped);
        }
    }
}

static struct assembler *assemble(struct build *build, const struct dialect *dialect,
                                  const struct unit *units, size_t unit_count) {
    struct assembler *as = build_alloc(build, sizeof *as);
    as->build = build;
    as->dialect = dialect;
    as->state = build_alloc(build, dialect->state_size);
    as->symbols.ignores_case = dialect->ignores_case;
    do
        run_pass(as, units, unit_count);
    while (as->unsettled && as->pass < MAX_PASSES);

    if (dialect->list_heading && build->options->listing)
        dialect->list_heading(as);
    size_t earlier_errors = build->error_count;
    as->final = true;
    run_pass(as, units, unit_count);
    if (as->unsettled && build->error_count == earlier_errors)
        build_error(build, place_of(as->unsettled, as->unsettled->text),
                    "this line's value still changes after %d passes; does it depend on itself?",
                    MAX_PASSES);
    if (!dialect->list_line)
        list_symbols(as);
    return as;
}

static void export_symbols(struct assembler *as) {
    struct build *build = as->build;
    for (size_t i = 0; i < as->symbol_count; i++) {
        const struct assembler_symbol *symbol = as->symbol_list[i];
        bool in_memory = symbol->value <= build->isa->spaces[symbol->space].size;
        const char *name = build_copy(build, symbol->name);
        *BUILD_ADD(build, symbol) =
            (struct program_symbol){name, in_memory ? symbol->kind : PROGRAM_CONSTANT,
                                    symbol->space, (int32_t)symbol->value};
    }
}

struct assembler *assemble_sources(struct build *build, const struct dialect *dialect) {
    struct unit *units = build_alloc(build, build->source_count * sizeof *units);
    for (size_t i = 0; i < build->source_count; i++) {
        const struct source *source = build->sources[i];
        struct assembler_line *lines = build_alloc(build, source->line_count * sizeof *lines);
        for (size_t line = 0; line < source->line_count; line++)
            lines[line].text = source->lines[line];
        units[i] = (struct unit){lines, source->line_count, true};
    }
    struct assembler *as = assemble(build, dialect, units, build->source_count);
    export_symbols(as);
    return as;
}

struct assembler *assemble_lines(struct build *build, const struct dialect *dialect,
                                 struct assembler_line *lines, size_t count) {
    return assemble(build, dialect, &(struct unit){lines, count, false}, 1);
}
