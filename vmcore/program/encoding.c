// A program as bytes, and the life of a decoded one. docs/formats.md describes the layout.
#include "program/program.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "bytes/envelope.h"
#include "bytes/utf8.h"
#include "program/validate.h"

static const char envelope_name[] = "MOTEPROG";
static const char damaged[] = "the program is damaged or cut short";

enum {
    VERSION = 1,
    COUNT_SIZE = 4,
    LEAST_ROW_SIZE = 6,
};

// Its strings and segments point into `bytes`.
struct decoded {
    struct program program;
    atomic_size_t references;
    size_t footprint;
    uint8_t bytes[];
};

// One description of the layout serves both directions: it writes to `out`, or else reads `in`.
struct codec {
    struct buffer *out;
    struct reader in;
};

static uint64_t code_number(struct codec *codec, uint64_t value, size_t width) {
    if (!codec->out)
        return reader_le(&codec->in, width);
    buffer_append_le(codec->out, value, width);
    return value;
}

#define NUMBER(codec, field) ((field) = code_number(codec, field, sizeof(field)))

static void code_text(struct codec *codec, const char **text) {
    if (codec->out) {
        buffer_append_blob(codec->out, *text, *text ? strlen(*text) : 0);
        return;
    }
    size_t size;
    *text = (const char *)reader_blob(&codec->in, &size);
    if (strlen(*text) != size || utf8_valid_size(*text, size) != size)
        codec->in.failed = true;
}

static void code_segment(struct codec *codec, struct program_segment *segment) {
    NUMBER(codec, segment->space);
    NUMBER(codec, segment->address);
    NUMBER(codec, segment->size);
    if (codec->out)
        buffer_append(codec->out, segment->data, segment->size);
    else
        segment->data = reader_bytes(&codec->in, segment->size);
}

static void code_preset(struct codec *codec, struct program_preset *preset) {
    code_text(codec, &preset->name);
    NUMBER(codec, preset->value);
}

static void code_source(struct codec *codec, struct program_source *source) {
    code_text(codec, &source->name);
    code_text(codec, &source->text);
    code_text(codec, &source->language);
    NUMBER(codec, source->library);
}

static void code_line(struct codec *codec, struct program_line *line) {
    NUMBER(codec, line->address);
    NUMBER(codec, line->size);
    NUMBER(codec, line->source);
    NUMBER(codec, line->line);
    NUMBER(codec, line->statement);
}

static void code_symbol(struct codec *codec, struct program_symbol *symbol) {
    code_text(codec, &symbol->name);
    NUMBER(codec, symbol->kind);
    NUMBER(codec, symbol->space);
    NUMBER(codec, symbol->value);
    NUMBER(codec, symbol->size);
    NUMBER(codec, symbol->prologue);
}

static void code_type(struct codec *codec, struct program_type *type) {
    code_text(codec, &type->name);
    NUMBER(codec, type->kind);
    NUMBER(codec, type->big_endian);
    NUMBER(codec, type->size);
    NUMBER(codec, type->target);
    NUMBER(codec, type->first_member);
    NUMBER(codec, type->count);
}

static void code_member(struct codec *codec, struct program_member *member) {
    code_text(codec, &member->name);
    NUMBER(codec, member->type);
    NUMBER(codec, member->offset);
}

static void code_variable(struct codec *codec, struct program_variable *variable) {
    code_text(codec, &variable->name);
    NUMBER(codec, variable->type);
    NUMBER(codec, variable->storage);
    NUMBER(codec, variable->role);
    NUMBER(codec, variable->space);
    NUMBER(codec, variable->bit);
    NUMBER(codec, variable->offset);
    NUMBER(codec, variable->scope_address);
    NUMBER(codec, variable->scope_size);
}

static void code_frame_size(struct codec *codec, struct program_frame_size *frame_size) {
    NUMBER(codec, frame_size->address);
    NUMBER(codec, frame_size->size);
}

static void code_element(struct codec *codec, struct program_element *element) {
    code_text(codec, &element->kind);
    code_text(codec, &element->label);
    code_text(codec, &element->detail);
    code_text(codec, &element->power);
    code_text(codec, &element->variable);
    NUMBER(codec, element->depth);
    NUMBER(codec, element->line);
}

static void code_heading(struct codec *codec, const char **machine, struct program *program) {
    code_text(codec, machine);
    code_text(codec, &program->name);
    NUMBER(codec, program->entry);
    NUMBER(codec, program->code_space);
}

void program_encode(const struct program *program, struct buffer *out) {
    // The codec stores into what it is given, and other threads may be reading: it gets copies.
    struct codec codec = {out};
    struct program heading = *program;
    const char *machine = program->isa->name;
    envelope_begin(out, envelope_name, VERSION);
    code_heading(&codec, &machine, &heading);
#define X(row, table)                                        \
    buffer_append_le(out, program->row##_count, COUNT_SIZE); \
    for (size_t i = 0; i < program->row##_count; i++) {      \
        struct program_##row copy = program->table[i];       \
        code_##row(&codec, &copy);                           \
    }
    PROGRAM_TABLES(X)
#undef X
    envelope_seal(out);
}

// Zeroed. Sets `*exhausted` on failure.
static void *allocate(struct decoded *decoded, size_t count, size_t size, bool *exhausted) {
    if (count == 0)
        return NULL;
    void *rows = calloc(count, size);
    *exhausted |= !rows;
    decoded->footprint += count * size;
    return rows;
}

// A count that the rest of the file cannot hold is refused before it costs memory.
static size_t read_count(struct reader *in) {
    size_t count = reader_le(in, COUNT_SIZE);
    if (count > in->left / LEAST_ROW_SIZE)
        in->failed = true;
    return in->failed ? 0 : count;
}

static void read_tables(struct codec *codec, struct decoded *decoded, bool *exhausted) {
    struct program *program = &decoded->program;
#define X(row, table)                                                                            \
    program->row##_count = *exhausted ? 0 : read_count(&codec->in);                              \
    program->table = allocate(decoded, program->row##_count, sizeof *program->table, exhausted); \
    for (size_t i = 0; program->table && i < program->row##_count; i++)                          \
        code_##row(codec, &program->table[i]);
    PROGRAM_TABLES(X)
#undef X
}

// Of the names for one address the best comes last, where a search ends: a function, or else the
// first to be defined.
static int compare_symbols(const void *left, const void *right) {
    const struct program_symbol *a = *(const struct program_symbol *const *)left;
    const struct program_symbol *b = *(const struct program_symbol *const *)right;
    if (a->value != b->value)
        return a->value - b->value;
    if (a->kind != b->kind)
        return a->kind == PROGRAM_FUNCTION ? 1 : -1;
    return (a < b) - (a > b);
}

static struct program_index make_index(struct decoded *decoded, bool with_labels, bool *exhausted) {
    const struct program *program = &decoded->program;
    struct program_index index = {0};
    index.symbols = allocate(decoded, program->symbol_count, sizeof *index.symbols, exhausted);
    if (!index.symbols)
        return index;
    for (size_t i = 0; i < program->symbol_count; i++) {
        const struct program_symbol *symbol = &program->symbols[i];
        if (symbol->space == program->code_space &&
            (symbol->kind == PROGRAM_FUNCTION || (with_labels && symbol->kind == PROGRAM_LABEL)))
            index.symbols[index.count++] = symbol;
    }
    qsort(index.symbols, index.count, sizeof *index.symbols, compare_symbols);
    return index;
}

static const char *open_envelope(struct reader *in) {
    uint16_t version = VERSION;
    switch (envelope_open(in, envelope_name, &version)) {
    case ENVELOPE_OK: return NULL;
    case ENVELOPE_FOREIGN: return "this is not a program or debug information that Mote wrote";
    case ENVELOPE_TOO_NEW: return "a newer version of Mote wrote this program";
    default: return damaged;
    }
}

static const char *read_program(struct decoded *decoded, size_t size, bool *exhausted) {
    struct program *program = &decoded->program;
    struct codec codec = {.in = {decoded->bytes, size}};
    const char *problem = open_envelope(&codec.in);
    if (problem)
        return problem;

    const char *machine = NULL;
    code_heading(&codec, &machine, program);
    read_tables(&codec, decoded, exhausted);
    if (*exhausted)
        return NULL;
    if (codec.in.failed || codec.in.left > 0)
        return damaged;
    program->isa = isa_find(machine);
    if (!program->isa)
        return "the program is for a machine that this version of Mote does not have";

    problem = program_validate(program);
    if (problem)
        return problem;
    program->labels = make_index(decoded, true, exhausted);
    program->functions = make_index(decoded, false, exhausted);
    return NULL;
}

const struct program *program_decode(const uint8_t *data, size_t size, const char **problem) {
    *problem = NULL;
    struct decoded *decoded = calloc(1, sizeof *decoded + size);
    if (!decoded)
        return NULL;
    atomic_init(&decoded->references, 1);
    decoded->footprint = sizeof *decoded + size;
    if (size > 0)
        memcpy(decoded->bytes, data, size);

    bool exhausted = false;
    *problem = read_program(decoded, size, &exhausted);
    if (!*problem && !exhausted)
        return &decoded->program;
    program_release(&decoded->program);
    return NULL;
}

const struct program *program_retain(const struct program *program) {
    if (program)
        atomic_fetch_add(&((struct decoded *)program)->references, 1);
    return program;
}

void program_release(const struct program *program) {
    struct decoded *decoded = (struct decoded *)program;
    if (!decoded || atomic_fetch_sub(&decoded->references, 1) > 1)
        return;
#define X(row, table) free(program->table);
    PROGRAM_TABLES(X)
#undef X
    free(program->labels.symbols);
    free(program->functions.symbols);
    free(decoded);
}

size_t program_footprint(const struct program *program) {
    return program ? ((const struct decoded *)program)->footprint : 0;
}
