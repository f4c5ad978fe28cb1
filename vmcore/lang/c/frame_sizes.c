#include "lang/c/frame_sizes.h"

#include "isa/cflea/cflea.h"

enum {
    UNKNOWN = -1,
    TABLE_ROW_SIZE = 2 * C_WORD
};

struct walk {
    const struct output *out;
    int32_t *sizes; // by address, plus one so that zero is UNKNOWN
    uint16_t *pending;
    size_t pending_count;
};

// The first way found to an instruction decides.
static void reach(struct walk *walk, uint16_t address, int32_t size) {
    if (size < 0 || !walk->out->starts_instruction[address] || walk->sizes[address])
        return;
    walk->sizes[address] = size + 1;
    *BUILD_PUSH(walk->out->build, walk->pending, walk->pending_count) = address;
}

static void reach_cases(struct walk *walk, uint32_t row, int32_t size) {
    const uint8_t *memory = walk->out->memory;
    for (; row < ADDRESS_COUNT && cflea_word_at(memory, row) != 0; row += TABLE_ROW_SIZE) {
        build_tick(walk->out->build);
        reach(walk, cflea_word_at(memory, row), size);
    }
    reach(walk, cflea_word_at(memory, row + C_WORD), size);
}

static int32_t size_after(const struct cflea_instruction *instruction, int32_t size) {
    if (cflea_has_mode(instruction->operation)) {
        bool pops = instruction->mode == CFLEA_POP || instruction->mode == CFLEA_THROUGH_POP;
        return pops ? size - C_WORD : size;
    }
    switch (instruction->operation) {
    case CFLEA_PUSHA:
    case CFLEA_PUSHI: return size + C_WORD;
    case CFLEA_ALLOC: return size + instruction->operand;
    case CFLEA_FREE: return size - instruction->operand;
    case CFLEA_TAS: return UNKNOWN;
    default: return size;
    }
}

static void visit(struct walk *walk, uint16_t address) {
    const uint8_t *memory = walk->out->memory;
    struct cflea_instruction instruction = cflea_parse(memory, address);
    const struct cflea_row *row = instruction.row;
    if (!row)
        return;
    uint16_t next = address + instruction.size;
    int32_t size = size_after(&instruction, walk->sizes[address] - 1);

    if (row->form == CFLEA_ABSOLUTE || row->form == CFLEA_RELATIVE)
        reach(walk, instruction.operand, row->flow == ISA_FLOW_CALL ? 0 : size);
    else if (memory[address] == (CFLEA_LDI | CFLEA_IMMEDIATE) && memory[next] == CFLEA_SWITCH)
        reach_cases(walk, instruction.operand, size);
    if (row->flow != ISA_FLOW_JUMP && row->flow != ISA_FLOW_RETURN)
        reach(walk, next, size);
}

void c_add_frame_sizes(const struct output *out) {
    struct build *build = out->build;
    struct walk walk = {out, build_alloc(build, ADDRESS_COUNT * sizeof *walk.sizes)};
    for (size_t i = 0; i < build->program.symbol_count; i++) {
        if (build->program.symbols[i].kind == PROGRAM_FUNCTION)
            reach(&walk, (uint16_t)build->program.symbols[i].value, 0);
    }
    while (walk.pending_count > 0)
        visit(&walk, walk.pending[--walk.pending_count]);

    int32_t last = UNKNOWN;
    for (uint32_t address = 0; address < ADDRESS_COUNT; address++) {
        if (out->starts_instruction[address] && walk.sizes[address] - 1 != last) {
            last = walk.sizes[address] - 1;
            *BUILD_ADD(build, frame_size) = (struct program_frame_size){(uint16_t)address, last};
        }
    }
}
