// The call stack. C-FLEA has no frame pointer, so each return address has to be found: by the debug
// information, or else by following the code to its RET, or else by searching the stack.
#include "isa/cflea/cflea.h"

enum {
    MAX_PATHS = 64,
    MAX_PATH_LENGTH = 256,
    MAX_SEARCH = 4096, // bytes of stack
    UNKNOWN = -1,
};

// The places that control can reach in one function, each with the bytes popped on the way.
struct walk {
    const uint8_t *code;
    size_t path_count;
    struct {
        uint16_t address;
        int popped;
    } paths[MAX_PATHS];
};

static void add_path(struct walk *walk, uint16_t address, int popped) {
    for (size_t i = 0; i < walk->path_count; i++)
        if (walk->paths[i].address == address)
            return;
    if (walk->path_count < MAX_PATHS) {
        walk->paths[walk->path_count].address = address;
        walk->paths[walk->path_count++].popped = popped;
    }
}

static int bytes_popped(const struct cflea_instruction *instruction) {
    if (cflea_has_mode(instruction->operation))
        return instruction->mode == CFLEA_POP || instruction->mode == CFLEA_THROUGH_POP ? 2 : 0;
    switch (instruction->operation) {
    case CFLEA_PUSHA:
    case CFLEA_PUSHI: return -2;
    case CFLEA_ALLOC: return -instruction->operand;
    case CFLEA_FREE: return instruction->operand;
    default: return 0;
    }
}

// Gives the bytes popped before a RET, or UNKNOWN if this path ends in another way.
static int follow_path(struct walk *walk, uint16_t address, int popped) {
    int table = UNKNOWN;
    for (int length = 0; length < MAX_PATH_LENGTH; length++) {
        struct cflea_instruction instruction = cflea_parse(walk->code, address);
        if (!instruction.row || instruction.operation == CFLEA_TAS)
            break;
        if (instruction.operation == CFLEA_RET)
            return popped;

        if (instruction.operation == CFLEA_LDI && instruction.mode == CFLEA_IMMEDIATE)
            table = instruction.operand;
        else if (instruction.operation == CFLEA_SWITCH && table != UNKNOWN)
            add_path(walk, cflea_word_at(walk->code, (uint16_t)table), popped);
        else if (instruction.row->flow != ISA_FLOW_CALL && instruction.row->form >= CFLEA_RELATIVE)
            add_path(walk, instruction.operand, popped);
        if (instruction.row->flow == ISA_FLOW_JUMP)
            break;
        popped += bytes_popped(&instruction);
        address += instruction.size;
    }
    return UNKNOWN;
}

// Whether the word at `slot` is the address after a CALL.
static bool holds_return_address(const struct isa_view *view, uint32_t slot) {
    if (slot >= UINT16_MAX)
        return false;
    uint16_t address = cflea_word_at(view->spaces[CFLEA_MEMORY], (uint16_t)slot);
    return view->spaces[view->cpu->code_space][(uint16_t)(address - CFLEA_CALL_SIZE)] == CFLEA_CALL;
}

static int size_from_code(const struct isa_view *view, uint16_t pc, uint32_t sp) {
    struct walk walk = {.code = view->spaces[view->cpu->code_space]};
    add_path(&walk, pc, 0);
    for (size_t i = 0; i < walk.path_count; i++) {
        int size = follow_path(&walk, walk.paths[i].address, walk.paths[i].popped);
        if (size >= 0 && holds_return_address(view, sp + size))
            return size;
    }
    return UNKNOWN;
}

// Locals that were never set hold the return addresses of earlier calls. So of all the candidates,
// this takes the one that called the nearest code before the PC, or failing that the first.
static int size_from_stack(const struct isa_view *view, uint16_t pc, uint32_t sp) {
    const uint8_t *code = view->spaces[view->cpu->code_space];
    int best = UNKNOWN;
    uint32_t best_distance = UINT32_MAX;
    for (int size = 0; size < MAX_SEARCH; size++) {
        if (!holds_return_address(view, sp + size))
            continue;
        uint16_t back = cflea_word_at(view->spaces[CFLEA_MEMORY], (uint16_t)(sp + size));
        uint16_t callee = cflea_word_at(code, (uint16_t)(back - 2));
        uint32_t distance = callee <= pc ? (uint32_t)(pc - callee) : UINT16_MAX + 1;
        if (distance < best_distance) {
            best = size;
            best_distance = distance;
        }
    }
    return best;
}

size_t cflea_frames(const struct isa_view *view, struct isa_frame *frames, size_t limit) {
    uint16_t pc = view->cpu->pc;
    uint32_t sp = ((const struct cflea_cpu *)view->cpu)->sp;
    for (size_t count = 1;; count++) {
        bool was_called = count <= view->cpu->depth;
        int size = view->frame_size ? view->frame_size(view, pc) : UNKNOWN;
        if (size < 0 && was_called)
            size = size_from_code(view, pc, sp);
        if (size < 0 && was_called)
            size = size_from_stack(view, pc, sp);

        uint32_t base = size < 0 ? sp : sp + size;
        frames[count - 1] = (struct isa_frame){.pc = pc, .base = (uint16_t)base};
        if (count == limit || !was_called || size < 0 || !holds_return_address(view, base))
            return count;
        pc = cflea_word_at(view->spaces[CFLEA_MEMORY], (uint16_t)base);
        sp = base + 2;
    }
}
