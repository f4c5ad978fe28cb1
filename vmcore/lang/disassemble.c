// A whole program as source text, by the descriptor's `decode` and the language's formats.
#include <ctype.h>
#include <string.h>

#include "lang/driver.h"
#include "lang/names.h"

enum {
    TEXT_COLUMN = 8,
    COMMENT_COLUMN = 40,
    MAX_SHOWN_BYTES = 8,

    // Shorter names may be registers, and longer ones may not assemble.
    MIN_LABEL_LENGTH = 3,
    MAX_LABEL_LENGTH = 24,
};

enum mark {
    BOUNDARY = 1, // known to start something, so no instruction runs across it
    STARTS_LINE = 2,
    TARGET = 4,
};

struct disassembly {
    const struct program *program;
    struct buffer *out;
    const struct language *language;
    union isa_any_cpu state;
    struct isa_view view;
    uint8_t *marks;
    const char **labels;
    struct names taken;
    bool complete;
};

static const char *label_at(const struct isa_view *view, uint16_t address) {
    return ((const struct disassembly *)view->context)->labels[address];
}

static void prepare(struct build *build, struct disassembly *dis) {
    const struct program *program = dis->program;
    isa_reset(program->isa, &dis->state.cpu);
    dis->state.cpu.code_space = program->code_space;
    dis->view = (struct isa_view){&dis->state.cpu, .label = label_at, .context = dis};
    for (uint8_t space = 0; space < program->isa->space_count; space++) {
        uint8_t *bytes = build_alloc(build, ADDRESS_COUNT);
        image_copy_flat(program, space, bytes);
        dis->view.spaces[space] = bytes;
    }

    dis->labels = build_alloc(build, ADDRESS_COUNT * sizeof *dis->labels);
    dis->marks = build_alloc(build, ADDRESS_COUNT + 1);
    dis->marks[program->entry] = BOUNDARY;
    for (size_t i = 0; i < program->line_count; i++)
        dis->marks[program->lines[i].address] = BOUNDARY;
    for (size_t i = 0; i < program->labels.count; i++)
        dis->marks[program->labels.symbols[i]->value] = BOUNDARY | TARGET;
}

// What runs past `end` or across a boundary is not an instruction, and becomes a byte of data.
static struct isa_instruction decode(const struct disassembly *dis, uint32_t address,
                                     uint32_t end) {
    struct isa_instruction instruction = {0};
    dis->program->isa->decode(&dis->view, (uint16_t)address, &instruction);
    bool whole = address + instruction.size <= end;
    for (uint32_t i = 1; whole && i < instruction.size; i++)
        whole = !(dis->marks[address + i] & BOUNDARY);
    return whole ? instruction : (struct isa_instruction){.size = 1, .flow = ISA_FLOW_INVALID};
}

static void survey(struct disassembly *dis, uint32_t address, uint32_t end) {
    while (address < end) {
        struct isa_instruction instruction = decode(dis, address, end);
        dis->marks[address] |= STARTS_LINE;
        if (instruction.has_target)
            dis->marks[instruction.target] |= TARGET;
        address += instruction.size;
    }
}

static bool is_made_up_name(const char *name) {
    return tolower((uint8_t)name[0]) == 'l' && strlen(name) == strlen("L0000") &&
           strspn(name + 1, "0123456789ABCDEFabcdef") == strlen(name + 1);
}

// Whether any dialect would take it as a new label.
static bool is_usable(const struct disassembly *dis, const char *name) {
    size_t length = 0;
    while (isalnum((uint8_t)name[length]) || name[length] == '_')
        length++;
    return !name[length] && !isdigit((uint8_t)name[0]) && length >= MIN_LABEL_LENGTH &&
           length <= MAX_LABEL_LENGTH && !is_made_up_name(name) &&
           !names_get(&dis->taken, span_of(name));
}

static void name_targets(struct build *build, struct disassembly *dis) {
    const struct isa *isa = dis->program->isa;
    dis->taken.ignores_case = true;
    for (size_t i = 0; i < isa->mnemonic_count; i++)
        names_put(build, &dis->taken, span_of(isa->mnemonics[i].name), dis);
    for (size_t i = 0; i < dis->language->keyword_count; i++)
        names_put(build, &dis->taken, span_of(dis->language->keywords[i].name), dis);

    for (uint32_t address = 0; address < ADDRESS_COUNT; address++) {
        if (!(dis->marks[address] & STARTS_LINE) || !(dis->marks[address] & TARGET))
            continue;
        const struct program_symbol *symbol = program_label_before(dis->program, (uint16_t)address);
        if (symbol && (uint32_t)symbol->value == address && is_usable(dis, symbol->name)) {
            dis->labels[address] = symbol->name;
            names_put(build, &dis->taken, span_of(symbol->name), dis);
        } else {
            dis->labels[address] = build_format(build, "L%04X", address);
        }
    }
}

static void pad_to(struct buffer *out, size_t line_start, size_t column) {
    size_t width = out->size - line_start;
    buffer_printf(out, "%*s", width < column ? (int)(column - width) : 1, "");
}

// Ends the line with a comment that shows an address and its bytes.
static void write_bytes(const struct disassembly *dis, uint8_t space, uint32_t address,
                        uint32_t size) {
    buffer_printf(dis->out, "%s %04X ", dis->language->line_comment, address);
    for (uint32_t i = 0; i < size && i < MAX_SHOWN_BYTES; i++)
        buffer_printf(dis->out, " %02X", dis->view.spaces[space][address + i]);
    buffer_append_text(dis->out, size > MAX_SHOWN_BYTES ? " ...\n" : "\n");
}

static void write_code(struct disassembly *dis, uint32_t address, uint32_t end) {
    const struct language *language = dis->language;
    struct buffer *out = dis->out;
    uint8_t space = dis->program->code_space;
    if (language->origin_format) {
        buffer_printf(out, language->origin_format, address);
        if (!strchr(language->origin_format, '\n'))
            buffer_append_text(out, "\n");
    }
    while (address < end) {
        struct isa_instruction instruction = decode(dis, address, end);
        size_t line_start = out->size;
        if (dis->labels[address])
            buffer_printf(out, language->label_format, dis->labels[address]);
        pad_to(out, line_start, TEXT_COLUMN);
        if (instruction.text.length > 0)
            buffer_append_text(out, instruction.text.chars);
        else
            buffer_printf(out, language->data_format, dis->view.spaces[space][address]);
        pad_to(out, line_start, COMMENT_COLUMN);
        write_bytes(dis, space, address, instruction.size);
        address += instruction.size;
    }
}

// Assembly has no way to fill a second space, so its bytes are only shown.
static void write_other_space(const struct disassembly *dis,
                              const struct program_segment *segment) {
    buffer_printf(dis->out, "%s In the space '%s':\n", dis->language->line_comment,
                  dis->program->isa->spaces[segment->space].name);
    for (uint32_t done = 0; done < segment->size; done += MAX_SHOWN_BYTES) {
        uint32_t left = segment->size - done;
        write_bytes(dis, segment->space, segment->address + done,
                    left < MAX_SHOWN_BYTES ? left : MAX_SHOWN_BYTES);
    }
}

// A language without origins gets the gaps too, as one run from 0.
static void each_run(struct disassembly *dis,
                     void (*visit)(struct disassembly *dis, uint32_t address, uint32_t end)) {
    const struct program *program = dis->program;
    if (!dis->language->origin_format) {
        visit(dis, 0, image_flat_size(program, program->code_space));
        return;
    }
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        if (segment->space == program->code_space)
            visit(dis, segment->address, segment->address + segment->size);
    }
}

static void disassemble(struct build *build, void *context) {
    struct disassembly *dis = context;
    const struct program *program = dis->program;
    prepare(build, dis);
    if (dis->language->label_format) {
        each_run(dis, survey);
        name_targets(build, dis);
    }

    if (program->entry != image_lowest_code(program))
        buffer_printf(dis->out, "%s The entry is at %04X.\n", dis->language->line_comment,
                      program->entry);
    each_run(dis, write_code);
    for (size_t i = 0; i < program->segment_count; i++)
        if (program->segments[i].space != program->code_space)
            write_other_space(dis, &program->segments[i]);
    dis->complete = true;
}

void lang_disassemble(const struct program *program, struct buffer *out) {
    struct disassembly dis = {program, out};
    for (const struct language *const *language = lang_registry; *language; language++)
        if (!dis.language && (*language)->data_format && lang_serves(*language, program->isa))
            dis.language = *language;

    if (dis.language) {
        struct lang_result result = build_run(NULL, NULL, disassemble, &dis);
        lang_result_free(&result);
    }
    out->failed |= !dis.complete;
}
