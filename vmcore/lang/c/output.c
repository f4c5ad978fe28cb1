#include "lang/c/output.h"

#include <stdio.h>
#include <string.h>

#include "isa/cflea/cflea.h"
#include "lang/blank.h"
#include "lang/c/assembly.h"
#include "lang/c/code.h"
#include "lang/cflea/cflea.h"

enum {
    BYTES_PER_LINE = 16,
    FEWEST_RESERVED = 32, // zeros at the end of a variable that are left out of the image
};

enum section {
    SECTION_CODE,
    SECTION_DATA,
    SECTION_ZEROS,
    SECTION_COUNT,
};

static void add_line(struct output *out, const char *text, struct provenance provenance) {
    size_t count = out->line_count;
    *BUILD_PUSH(out->build, out->provenances, count) = provenance;
    // A line that is still in its source gets errors with exact columns.
    *BUILD_PUSH(out->build, out->lines, out->line_count) =
        (struct assembler_line){text, text == provenance.at ? NULL : provenance.at};
}

#define ADD_LINE(out, at, ...) \
    add_line(out, build_format((out)->build, __VA_ARGS__), (struct provenance){at})

static unsigned number_of(struct output *out, struct instruction *label) {
    if (label->number == 0)
        label->number = ++out->label_count;
    return label->number;
}

static const char *address_text(struct output *out, const struct symbol *symbol, uint16_t offset) {
    struct span name =
        symbol->storage == STORAGE_EXTERNAL ? symbol->name : span_of(symbol->part->label);
    // A bare I would be the register.
    if (offset == 0 && !span_is(name, "I"))
        return build_copy(out->build, name);
    return build_format(out->build, "%.*s+%u", SPAN(name), offset);
}

static const char *value_text(struct output *out, const struct operand *operand) {
    if (operand->label)
        return build_format(out->build, "?%u", number_of(out, operand->label));
    if (operand->symbol)
        return address_text(out, operand->symbol, operand->value);
    return build_format(out->build, "%u", operand->value);
}

static const char *instruction_text(struct output *out, struct instruction *instruction) {
    static const char *const modes[] = {
        [CFLEA_IMMEDIATE] = "        %-6s #%s",     [CFLEA_DIRECT] = "        %-6s %s",
        [CFLEA_AT_INDEX] = "        %-6s I",        [CFLEA_INDEX_OFFSET] = "        %-6s %s,I",
        [CFLEA_STACK_OFFSET] = "        %-6s %s,S", [CFLEA_POP] = "        %-6s S+",
        [CFLEA_THROUGH_POP] = "        %-6s [S+]",  [CFLEA_THROUGH_TOP] = "        %-6s [S]",
    };
    const struct operand *operand = &instruction->operand;
    if (instruction->opcode == PSEUDO_LABEL)
        return build_format(out->build, "?%-6u EQU    *", number_of(out, instruction));
    if (instruction->opcode == PSEUDO_WORD)
        return build_format(out->build, modes[CFLEA_DIRECT], "FDB", value_text(out, operand));

    uint8_t opcode = c_machine_opcode(instruction);
    const struct cflea_row *row = &cflea_rows[opcode];
    if (row->form == CFLEA_BARE)
        return build_format(out->build, "        %s", row->mnemonic);
    return build_format(out->build, modes[cflea_has_mode(opcode) ? operand->mode : CFLEA_DIRECT],
                        row->mnemonic, value_text(out, operand));
}

// The listing shows each line of C above its code.
static void quote_source(struct output *out, const char *at) {
    uint32_t number;
    const struct source *source = build_locate(out->build, at, &number);
    if (!source || source->lines[number - 1] == out->quoted_line)
        return;
    const char *text = out->quoted_line = source->lines[number - 1];
    text = blank_skip(text);
    ADD_LINE(out, NULL, "* %s:%u: %.*s", source->name, number, (int)strcspn(text, "\n"), text);
}

static void write_function(struct output *out, const struct part *part) {
    for (struct instruction *i = part->code->next; i != part->code; i = i->next) {
        bool is_assembly = i->opcode == PSEUDO_ASSEMBLY;
        if (out->build->options->listing && i->is_statement && !is_assembly)
            quote_source(out, i->at);
        add_line(out, is_assembly ? i->text : instruction_text(out, i),
                 (struct provenance){i->at, i->block, i->is_statement, i->is_prologue, is_assembly,
                                     i->result});
    }
}

// After a part that moves with ORG, the next goes on from where that one left off.
static void write_assembly(struct output *out, const struct part *part) {
    unsigned resume = 0;
    for (const struct statement *line = part->assembly; line; line = line->next) {
        if (part->has_origin && !part->is_library && resume == 0 &&
            span_is_any_case(c_split_assembly(line->text).mnemonic, "ORG")) {
            resume = ++out->label_count;
            ADD_LINE(out, line->at, "?%-6u EQU    *", resume);
        }
        add_line(out, line->text,
                 (struct provenance){line->at, .is_statement = true, .is_assembly = true});
    }
    if (resume)
        ADD_LINE(out, part->assembly->at, "        ORG    ?%u", resume);
}

static const struct symbol *address_at(const struct symbol *variable, int offset) {
    return variable->addresses ? variable->addresses[offset] : NULL;
}

// How many of the variable's bytes the image must hold.
static int stored_size(const struct symbol *variable) {
    int size = c_size_of(variable->type);
    int end = variable->bytes ? size : 0;
    while (end > 0 && variable->bytes[end - 1] == 0 && !address_at(variable, end - 1) &&
           !(end > 1 && address_at(variable, end - 2)))
        end--;
    return end == 0 || size - end >= FEWEST_RESERVED ? end : size;
}

static void write_variable(struct output *out, const struct symbol *variable) {
    const uint8_t *bytes = variable->bytes;
    int stored = stored_size(variable);
    for (int offset = 0; offset < stored;) {
        const struct symbol *target = address_at(variable, offset);
        if (target) {
            ADD_LINE(out, variable->at, "        FDB    %s",
                     address_text(out, target, (uint16_t)(bytes[offset] | bytes[offset + 1] << 8)));
            offset += C_WORD;
            continue;
        }
        char list[BYTES_PER_LINE * sizeof ",255"];
        int length = 0;
        for (int i = 0; i < BYTES_PER_LINE && offset < stored && !address_at(variable, offset); i++)
            length += snprintf(list + length, sizeof list - length, ",%u", bytes[offset++]);
        ADD_LINE(out, variable->at, "        FCB    %s", list + 1);
    }
    if (stored < c_size_of(variable->type))
        ADD_LINE(out, variable->at, "        RMB    %d", c_size_of(variable->type) - stored);
}

static enum section section_of(const struct part *part) {
    if (!part->symbol || part->symbol->function)
        return SECTION_CODE;
    return stored_size(part->symbol) > 0 ? SECTION_DATA : SECTION_ZEROS;
}

static void write_part(struct output *out, struct part *part) {
    *BUILD_PUSH(out->build, out->kept, out->kept_count) = part;
    part->first_line = out->line_count;
    if (part->symbol)
        ADD_LINE(out, part->symbol->at, "%-7s EQU    *", part->label);
    if (!part->symbol)
        write_assembly(out, part);
    else if (part->symbol->function)
        write_function(out, part);
    else
        write_variable(out, part->symbol);
    part->end_line = out->line_count;
}

// ASMCF, with a copy kept of what it emits.
struct recording_dialect {
    struct dialect dialect;
    struct output *out;
};

static void assemble_and_record(struct assembler *as) {
    struct output *out = ((const struct recording_dialect *)as->dialect)->out;
    const struct assembler_line *line = as->line;
    cflea_dialect.assemble_line(as);
    if (as->final && line->size > 0 && line->address + line->size <= ADDRESS_COUNT) {
        memcpy(out->memory + line->address, as->bytes, line->size);
        out->starts_instruction[line->address] = as->line_is_code;
    }
}

struct output *c_write_output(struct parts *parts, struct part *start) {
    struct output *out = C_NEW(parts->build, struct output);
    out->build = parts->build;
    out->parts = parts;
    write_part(out, start);
    for (enum section section = 0; section < SECTION_COUNT; section++) {
        for (size_t i = 0; i < parts->count; i++) {
            struct part *part = parts->list[i];
            if (part->is_kept && part != start && section_of(part) == section)
                write_part(out, part);
        }
    }
    if (!names_get(&parts->definitions, span_of("?heap")))
        ADD_LINE(out, out->build->sources[0]->text, "?heap   EQU    *");

    struct recording_dialect *recording = C_NEW(out->build, struct recording_dialect);
    *recording = (struct recording_dialect){cflea_dialect, out};
    recording->dialect.assemble_line = assemble_and_record;
    out->assembler = assemble_lines(out->build, &recording->dialect, out->lines, out->line_count);
    return out;
}
