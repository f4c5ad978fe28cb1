// A VM's code: its program, disassembly, call stack and trace.
#include "service/methods/methods.h"

#include "engine/inspect.h"
#include "engine/profile.h"
#include "service/vms/describe.h"

enum {
    LONGEST_INSTRUCTION = 5, // bytes; only steers the search for earlier instructions
    DEFAULT_INSTRUCTIONS = 16,
    DEFAULT_TRACE = 32,
};

static json_t *describe_sources(const struct program *program) {
    json_t *sources = json_array();
    for (size_t i = 0; i < program->source_count; i++) {
        const struct program_source *source = &program->sources[i];
        json_array_append_new(sources, json_pack("{ss ss sb ss s[]}", "name", source->name,
                                                 "language", source->language, "library",
                                                 source->library, "text", source->text, "lines"));
    }
    for (size_t i = 0; i < program->line_count; i++) {
        const struct program_line *line = &program->lines[i];
        if (line->statement)
            json_array_append_new(json_object_get(json_array_get(sources, line->source), "lines"),
                                  json_integer(line->line));
    }
    return sources;
}

static json_t *describe_segments(const struct program *program) {
    json_t *segments = json_array();
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        json_array_append_new(
            segments, json_pack("{ss si si}", "space", program->isa->spaces[segment->space].name,
                                "address", segment->address, "size", segment->size));
    }
    return segments;
}

static json_t *describe_symbols(const struct program *program) {
    static const char *const kinds[] = {[PROGRAM_LABEL] = "label",
                                        [PROGRAM_FUNCTION] = "function",
                                        [PROGRAM_CONSTANT] = "constant"};
    json_t *symbols = json_array();
    for (size_t i = 0; i < program->symbol_count; i++) {
        const struct program_symbol *symbol = &program->symbols[i];
        json_array_append_new(symbols, json_pack("{ss ss ss si si}", "name", symbol->name, "kind",
                                                 kinds[symbol->kind], "space",
                                                 program->isa->spaces[symbol->space].name, "value",
                                                 symbol->value, "size", symbol->size));
    }
    return symbols;
}

static json_t *describe_elements(const struct program *program) {
    json_t *elements = json_array();
    for (size_t i = 0; i < program->element_count; i++) {
        const struct program_element *element = &program->elements[i];
        json_array_append_new(elements,
                              json_pack("{ss ss ss ss ss si si}", "kind", element->kind, "label",
                                        element->label, "detail", element->detail, "power",
                                        element->power, "variable", element->variable, "depth",
                                        element->depth, "line", element->line));
    }
    return elements;
}

static void show_program(struct call *call) {
    const struct isa *isa = vm_isa(call->vm);
    const struct program none = {isa, "", .code_space = vm_view(call->vm)->cpu->code_space};
    const struct program *program = vm_program(call->vm) ? vm_program(call->vm) : &none;
    call_reply(call, json_pack("{ss si ss so so so so}", "name", program->name, "entry",
                               program->entry, "code_space", isa->spaces[program->code_space].name,
                               "segments", describe_segments(program), "sources",
                               describe_sources(program), "symbols", describe_symbols(program),
                               "elements", describe_elements(program)));
}

static struct isa_instruction decode(const struct vm *vm, const struct isa_view *view,
                                     uint32_t address) {
    struct isa_instruction instruction = {0};
    vm_isa(vm)->decode(view, address, &instruction);
    return instruction;
}

static json_t *describe_instruction(const struct vm *vm, const struct isa_view *view,
                                    uint32_t address, const struct isa_instruction *instruction) {
    static const char *const flows[] = {
        [ISA_FLOW_NEXT] = "next",       [ISA_FLOW_JUMP] = "jump",     [ISA_FLOW_BRANCH] = "branch",
        [ISA_FLOW_CALL] = "call",       [ISA_FLOW_RETURN] = "return", [ISA_FLOW_HALT] = "halt",
        [ISA_FLOW_INVALID] = "invalid",
    };
    uint8_t space = view->cpu->code_space;
    uint8_t bytes[UINT8_MAX];
    for (size_t i = 0; i < instruction->size; i++)
        bytes[i] = view->spaces[space][(address + i) % vm_isa(vm)->spaces[space].size];

    json_t *entry =
        json_pack("{si so ss}", "address", address, "data",
                  value_from_bytes(bytes, instruction->size), "flow", flows[instruction->flow]);
    member_set_text(entry, "text", instruction->text.chars);
    if (instruction->has_target)
        member_set_integer(entry, "target", instruction->target);
    member_set_text(entry, "label", isa_label(view, address));
    describe_line(entry, vm_program(vm), program_line_at(vm_program(vm), address));
    return entry;
}

// Data before code may decode into an instruction that runs over a place where one is known to
// start.
static uint32_t address_after(const struct vm *vm, uint32_t address, uint32_t size) {
    const struct isa_view *view = vm_view(vm);
    for (uint32_t at = address + 1; at < address + size; at++) {
        const struct program_line *line = program_line_at(vm_program(vm), at);
        if (at == view->cpu->pc || isa_label(view, at) || (line && line->address == at))
            return at;
    }
    return address + size;
}

static uint32_t skip_instruction(const struct vm *vm, uint32_t address) {
    return address_after(vm, address, decode(vm, vm_view(vm), address).size);
}

// Instructions differ in length, so this looks for the farthest start that decodes into `address`.
// Decoding soon falls into step with the real code.
static uint32_t start_before(const struct vm *vm, uint32_t address, uint32_t count) {
    uint32_t reach = count * LONGEST_INSTRUCTION;
    uint32_t farthest = address > reach ? address - reach : 0;
    const struct program_symbol *label = program_label_before(vm_program(vm), farthest);
    if (label && farthest - label->value <= reach)
        farthest = label->value;

    for (uint32_t start = farthest; start < address && start < farthest + 4 * LONGEST_INSTRUCTION;
         start++) {
        uint32_t found = 0;
        uint32_t at = start;
        for (; at < address; found++)
            at = skip_instruction(vm, at);
        if (at != address)
            continue;
        for (; found > count; found--)
            start = skip_instruction(vm, start);
        return start;
    }
    return address;
}

static void disassemble(struct call *call) {
    const struct isa_view *view = vm_view(call->vm);
    uint32_t end = vm_isa(call->vm)->spaces[view->cpu->code_space].size;
    uint32_t address = member_integer(call->params, "address", view->cpu->pc);
    int64_t left = member_integer(call->params, "count", DEFAULT_INSTRUCTIONS);
    uint32_t at = address < end
                      ? start_before(call->vm, address, member_integer(call->params, "before", 0))
                      : end;

    json_t *instructions = json_array();
    while (at < end && (at < address || left-- > 0)) {
        struct isa_instruction instruction = decode(call->vm, view, at);
        json_array_append_new(instructions, describe_instruction(call->vm, view, at, &instruction));
        at = address_after(call->vm, at, instruction.size);
    }
    call_reply(call, json_pack("{so}", "instructions", instructions));
}

static void show_stack(struct call *call) {
    const struct program *program = vm_program(call->vm);
    struct vm_frame frames[VM_MAX_FRAMES];
    size_t count = vm_frames(call->vm, frames);
    json_t *list = json_array();
    for (const struct vm_frame *frame = frames; frame < frames + count; frame++) {
        json_t *entry = json_pack("{si}", "pc", frame->pc);
        if (frame->function) {
            member_set_text(entry, "function", frame->function->name);
            member_set_integer(entry, "offset", frame->pc - frame->function->value);
        }
        describe_line(entry, program, frame->line);
        if (frame->line && program->sources[frame->line->source].library)
            json_object_set_new(entry, "library", json_true());
        json_array_append_new(list, entry);
    }
    call_reply(call, json_pack("{so}", "frames", list));
}

struct tracing {
    const struct vm *vm;
    json_t *entries;
};

static void add_to_trace(void *context, uint64_t step, const struct isa_view *view) {
    const struct tracing *tracing = context;
    struct isa_instruction instruction = decode(tracing->vm, view, view->cpu->pc);
    json_array_append_new(
        tracing->entries,
        json_pack("{sI so so}", "step", (json_int_t)step, "instruction",
                  describe_instruction(tracing->vm, view, view->cpu->pc, &instruction), "registers",
                  describe_registers(vm_isa(tracing->vm), view->cpu)));
}

static void trace(struct call *call) {
    struct tracing tracing = {call->vm, json_array()};
    struct vm_error error;
    bool traced = vm_trace(call->vm, member_integer(call->params, "count", DEFAULT_TRACE),
                           add_to_trace, &tracing, &error);
    reply_member(call, "trace", tracing.entries, traced, &error);
}

const struct method code_methods[] = {
    {"vm.program", show_program, TURN_LOOK},
    {"vm.disassemble", disassemble, TURN_READ},
    {"vm.stack", show_stack, TURN_READ},
    {"vm.trace", trace, TURN_READ},
    {0},
};
