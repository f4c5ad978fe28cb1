// The call stack. Frames are chained through BP, but a function that has no frame, or has yet to
// make it, shows only as a return address among the operands.
#include "isa/cm/cm.h"

static int32_t word_at(const uint8_t *space, int slot) {
    const uint8_t *bytes = &space[cm_slot_address((uint16_t)slot)];
    return (int32_t)(bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24);
}

static struct isa_cells words(uint8_t space, int first, int count) {
    return (struct isa_cells){space, cm_slot_address((uint16_t)first),
                              (uint16_t)(count > 0 ? count : 0), CM_WORD_SIZE, CM_WORD_SIZE};
}

// -1 for a slot that is not in the stack's space.
static int checked_slot(int32_t slot) {
    return slot >= 0 && slot < CM_MAX_STACK_WORDS ? slot : -1;
}

// The BP of the frame that encloses the one at `bp`, or -1.
static int enclosing(const uint8_t *stack, int bp) {
    int link = checked_slot(word_at(stack, bp - CM_LINK_SLOT));
    return link < bp ? link : -1;
}

// Whether `word` can be what the function at `pc` returns to, given that it has no frame.
static bool is_return_address(const uint8_t *code, int32_t word, uint16_t pc) {
    if (word != (uint16_t)word)
        return false;
    struct cm_instruction call = cm_parse(code, (uint16_t)(word - CM_CALL_SIZE));
    if (call.operation != CM_CALL)
        return false;
    uint16_t callee = (uint16_t)call.operand;
    return cm_parse(code, callee).operation == CM_ENTER ? pc == callee : pc >= callee;
}

static struct isa_frame framed(uint16_t pc, int bp, uint8_t info) {
    struct isa_cells slots = words(CM_STACK, cm_frame_start(bp, info), cm_variables(info));
    return (struct isa_frame){pc, slots.address, slots, cm_parameters(info)};
}

// Shows the variables up to the last that is not zero.
static struct isa_frame outermost(const struct isa_view *view, uint16_t pc) {
    int count = CM_OUTER_VARIABLES;
    while (count > 0 && word_at(view->spaces[CM_VARIABLES], count - 1) == 0)
        count--;
    return (struct isa_frame){.pc = pc, .slots = words(CM_VARIABLES, 0, count)};
}

size_t cm_frames(const struct isa_view *view, struct isa_frame *frames, size_t limit) {
    const struct cm_cpu *cpu = (const struct cm_cpu *)view->cpu;
    const uint8_t *stack = view->spaces[CM_STACK];
    int bp = checked_slot(cpu->bp);
    int frameless = cpu->cpu.depth;
    for (int link = bp; link >= 0; link = enclosing(stack, link))
        frameless--;

    uint16_t pc = cpu->cpu.pc;
    size_t count = 0;
    for (int slot = checked_slot(cpu->sp); count < limit;) {
        if (slot > bp) {
            int32_t word = word_at(stack, slot--);
            if (frameless > 0 && is_return_address(view->spaces[CM_MEMORY], word, pc)) {
                frames[count++] = (struct isa_frame){.pc = pc};
                pc = (uint16_t)word;
                frameless--;
            }
        } else if (bp >= 0) {
            uint8_t info = (uint8_t)word_at(stack, bp - CM_INFO_SLOT);
            frames[count++] = framed(pc, bp, info);
            pc = (uint16_t)word_at(stack, bp - CM_RETURN_SLOT);
            slot = (int16_t)cm_frame_start(bp, info) - 1;
            bp = enclosing(stack, bp);
        } else {
            frames[count++] = outermost(view, pc);
            break;
        }
    }
    return count;
}

struct isa_cells cm_operands(const struct isa_view *view) {
    const struct cm_cpu *cpu = (const struct cm_cpu *)view->cpu;
    int bp = checked_slot(cpu->bp);
    return words(CM_STACK, bp + 1, checked_slot(cpu->sp) - bp);
}
