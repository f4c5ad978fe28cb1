// Coverage and profiles, from the counts.
#include "engine/profile.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "engine/state.h"

static bool check_counts(const struct vm *vm, struct vm_error *error) {
    if (!vm->counts)
        return vm_fail(error, VM_BAD_STATE, "nothing has been counted; start a profile first");
    if (vm->counts->incomplete)
        return vm_fail(error, VM_LIMIT,
                       "the profile ran out of memory, or passed %d different calls",
                       COUNTS_MAX_ARCS);
    return true;
}

// Names end up in formats that are read by line.
static void append_name(struct buffer *out, const char *name) {
    for (; *name; name++)
        buffer_append(out, (unsigned char)*name < ' ' ? "_" : name, 1);
    buffer_append_text(out, "\n");
}

// Lines

static int compare_rows(const void *left, const void *right) {
    const struct program_line *a = left;
    const struct program_line *b = right;
    if (a->source != b->source)
        return a->source - b->source;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    return a->address - b->address;
}

// How often a conditional instruction jumped, and how often it went on.
struct branch {
    uint64_t ways[2];
};

// A walk over the rows in order of source and line.
struct line_reader {
    const struct vm *vm;
    struct buffer rows;
    size_t next;
    struct vm_line_profile line;
    struct buffer branches; // of that line
};

static void read_row(struct line_reader *reader, const struct program_line *row) {
    const struct vm *vm = reader->vm;
    struct vm_line_profile *line = &reader->line;
    struct site start = counts_site(vm->counts, row->address);
    uint64_t runs = start.runs + start.ended;
    if (runs > line->runs)
        line->runs = runs;

    uint32_t next_instruction = row->address;
    for (uint32_t address = row->address; address < (uint32_t)row->address + row->size; address++) {
        struct site site = counts_site(vm->counts, address);
        line->steps += site.runs;
        if (address != next_instruction)
            continue;
        struct isa_instruction instruction = {0};
        vm->isa->decode(&vm->view, address, &instruction);
        next_instruction += instruction.size;
        if (instruction.flow != ISA_FLOW_BRANCH)
            continue;

        struct branch branch;
        bool first_went_on = site.first_next == (uint16_t)next_instruction;
        branch.ways[first_went_on] = site.runs_to_first;
        branch.ways[!first_went_on] = site.runs - site.runs_to_first;
        buffer_append(&reader->branches, &branch, sizeof branch);
        line->branches += 2;
        line->branches_taken += (branch.ways[0] > 0) + (branch.ways[1] > 0);
    }
}

static struct line_reader open_lines(const struct vm *vm) {
    struct line_reader reader = {vm};
    const struct program *program = vm->program;
    if (program && program->line_count > 0)
        buffer_append(&reader.rows, program->lines, program->line_count * sizeof *program->lines);
    if (reader.rows.size > 0)
        qsort(reader.rows.data, program->line_count, sizeof *program->lines, compare_rows);
    return reader;
}

// A line with no statement that never ran is data, and is left out.
static bool read_line(struct line_reader *reader) {
    const struct program_line *rows = (const struct program_line *)reader->rows.data;
    size_t count = reader->rows.size / sizeof *rows;
    while (reader->next < count) {
        const struct program_line *first = &rows[reader->next];
        bool has_statement = false;
        reader->line = (struct vm_line_profile){first->source, first->line};
        buffer_truncate(&reader->branches, 0);
        for (; reader->next < count; reader->next++) {
            const struct program_line *row = &rows[reader->next];
            if (row->source != first->source || row->line != first->line)
                break;
            has_statement |= row->statement;
            read_row(reader, row);
        }
        if (has_statement || reader->line.steps > 0)
            return true;
    }
    return false;
}

static bool close_lines(struct line_reader *reader, struct vm_error *error) {
    bool failed = reader->rows.failed || reader->branches.failed;
    buffer_free(&reader->rows);
    buffer_free(&reader->branches);
    return !failed || vm_out_of_memory(error);
}

bool vm_profile_lines(const struct vm *vm, void (*visit)(void *, const struct vm_line_profile *),
                      void *context, struct vm_error *error) {
    if (!check_counts(vm, error))
        return false;
    struct line_reader reader = open_lines(vm);
    while (read_line(&reader))
        visit(context, &reader.line);
    return close_lines(&reader, error);
}

// Functions

// Outside the functions that the program names, one starts at the entry and wherever a call went.
static bool starts_function(const struct vm *vm, uint16_t address) {
    const struct program_symbol *function = program_function_at(vm->program, address);
    if (function)
        return function->value == address;
    return address == 0 || counts_site(vm->counts, address).calls > 0 ||
           (vm->program && vm->program->entry == address) ||
           program_function_at(vm->program, address - 1);
}

struct function {
    struct vm_function_profile profile;
    uint32_t end;
    char unnamed[sizeof "0x0000"];
};

static void name_function(const struct vm *vm, uint16_t address, struct function *function) {
    const struct program_symbol *symbol = program_function_at(vm->program, address);
    const char *name = symbol ? symbol->name : isa_label(&vm->view, address);
    snprintf(function->unnamed, sizeof function->unnamed, "0x%04X", address);
    function->profile = (struct vm_function_profile){name ? name : function->unnamed, address};
}

// Moves on to the next function that ran or has a name. `end` starts at 0.
static bool read_function(const struct vm *vm, struct function *function) {
    struct vm_function_profile *profile = &function->profile;
    while (function->end < TUNED_SPACE_SIZE) {
        uint64_t callee_steps = 0;
        name_function(vm, function->end, function);
        do {
            struct site site = counts_site(vm->counts, function->end);
            profile->own_steps += site.runs;
            profile->calls += site.calls;
            profile->total_steps += site.total_steps;
            for (uint16_t number = site.last_arc; number;) {
                struct arc arc = counts_arc(vm->counts, number);
                callee_steps += arc.steps;
                number = arc.earlier;
            }
        } while (++function->end < TUNED_SPACE_SIZE && !starts_function(vm, function->end));

        if (profile->calls == 0)
            profile->total_steps = profile->own_steps + callee_steps;
        else if (profile->total_steps < profile->own_steps)
            profile->total_steps = profile->own_steps;
        if (profile->own_steps > 0 || program_function_at(vm->program, profile->address))
            return true;
    }
    return false;
}

bool vm_profile_functions(const struct vm *vm,
                          void (*visit)(void *, const struct vm_function_profile *), void *context,
                          struct vm_error *error) {
    if (!check_counts(vm, error))
        return false;
    struct function function = {0};
    while (read_function(vm, &function))
        visit(context, &function.profile);
    return true;
}

// lcov

struct lcov_totals {
    unsigned lines;
    unsigned lines_hit;
    unsigned branches;
    unsigned branches_hit;
};

static void write_lcov_functions(const struct vm *vm, uint16_t source, struct buffer *out) {
    unsigned found = 0;
    unsigned hit = 0;
    for (size_t i = 0; i < vm->program->symbol_count; i++) {
        const struct program_symbol *symbol = &vm->program->symbols[i];
        const struct program_line *row = program_line_at(vm->program, symbol->value);
        if (symbol->kind != PROGRAM_FUNCTION || !row || row->source != source)
            continue;
        struct site site = counts_site(vm->counts, symbol->value);
        uint64_t calls = site.calls > 0 ? site.calls : site.runs;
        buffer_printf(out, "FN:%u,", row->line);
        append_name(out, symbol->name);
        buffer_printf(out, "FNDA:%" PRIu64 ",", calls);
        append_name(out, symbol->name);
        found++;
        hit += calls > 0;
    }
    buffer_printf(out, "FNF:%u\nFNH:%u\n", found, hit);
}

static void write_lcov_line(const struct line_reader *reader, struct lcov_totals *totals,
                            struct buffer *out) {
    const struct vm_line_profile *line = &reader->line;
    const struct branch *branches = (const struct branch *)reader->branches.data;
    for (size_t i = 0; i < reader->branches.size / sizeof *branches; i++) {
        for (int way = 0; way < 2; way++) {
            buffer_printf(out, "BRDA:%u,%zu,%d,", line->line, i, way);
            if (branches[i].ways[0] + branches[i].ways[1] > 0)
                buffer_printf(out, "%" PRIu64 "\n", branches[i].ways[way]);
            else
                buffer_append_text(out, "-\n");
        }
    }
    buffer_printf(out, "DA:%u,%" PRIu64 "\n", line->line, line->runs);
    totals->lines++;
    totals->lines_hit += line->runs > 0;
    totals->branches += line->branches;
    totals->branches_hit += line->branches_taken;
}

bool vm_write_lcov(const struct vm *vm, struct buffer *out, struct vm_error *error) {
    if (!check_counts(vm, error))
        return false;
    const struct program *program = vm->program;
    if (!program)
        return true;

    struct line_reader reader = open_lines(vm);
    for (bool more = read_line(&reader); more;) {
        uint16_t source = reader.line.source;
        if (program->sources[source].library) {
            more = read_line(&reader);
            continue;
        }
        struct lcov_totals totals = {0};
        buffer_append_text(out, "TN:\nSF:");
        append_name(out, program->sources[source].name);
        write_lcov_functions(vm, source, out);
        for (; more && reader.line.source == source; more = read_line(&reader))
            write_lcov_line(&reader, &totals, out);
        buffer_printf(out, "BRF:%u\nBRH:%u\nLF:%u\nLH:%u\nend_of_record\n", totals.branches,
                      totals.branches_hit, totals.lines, totals.lines_hit);
    }
    return close_lines(&reader, error) && (!out->failed || vm_out_of_memory(error));
}

// callgrind

static uint32_t line_number(const struct vm *vm, uint16_t address) {
    const struct program_line *row = program_line_at(vm->program, address);
    return row ? row->line : 0;
}

static void write_file(const struct vm *vm, const char *key, uint16_t address, struct buffer *out) {
    const struct program_line *row = vm->program ? program_line_at(vm->program, address) : NULL;
    buffer_append_text(out, key);
    append_name(out, row ? vm->program->sources[row->source].name : "???");
}

static void write_site(const struct vm *vm, uint16_t address, struct buffer *out) {
    struct site site = counts_site(vm->counts, address);
    if (site.runs == 0)
        return;
    uint32_t line = line_number(vm, address);
    buffer_printf(out, "0x%X %u %" PRIu64 "\n", address, line, site.runs);
    for (uint16_t number = site.last_arc; number;) {
        struct arc arc = counts_arc(vm->counts, number);
        struct function callee;
        name_function(vm, arc.callee, &callee);
        write_file(vm, "cfi=", arc.callee, out);
        buffer_append_text(out, "cfn=");
        append_name(out, callee.profile.name);
        buffer_printf(out, "calls=%" PRIu64 " 0x%X %u\n0x%X %u %" PRIu64 "\n", arc.calls,
                      arc.callee, line_number(vm, arc.callee), address, line, arc.steps);
        number = arc.earlier;
    }
}

bool vm_write_callgrind(const struct vm *vm, struct buffer *out, struct vm_error *error) {
    if (!check_counts(vm, error))
        return false;
    buffer_append_text(out, "# callgrind format\nversion: 1\ncreator: mote\ncmd: ");
    append_name(out, vm->program ? vm->program->name : vm->isa->name);
    buffer_printf(out, "positions: instr line\nevents: Steps\nsummary: %" PRIu64 "\n",
                  vm->counts->steps);

    struct function function = {0};
    while (read_function(vm, &function)) {
        if (function.profile.own_steps == 0)
            continue;
        write_file(vm, "\nfl=", function.profile.address, out);
        buffer_append_text(out, "fn=");
        append_name(out, function.profile.name);
        for (uint32_t address = function.profile.address; address < function.end; address++)
            write_site(vm, address, out);
    }
    return !out->failed || vm_out_of_memory(error);
}
