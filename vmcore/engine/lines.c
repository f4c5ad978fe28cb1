#include "engine/lines.h"

#include "engine/state.h"

enum {
    MAX_LOOKAHEAD = 64, // instructions
    DECODE_COST = 16,
    ANY_DEPTH = INT16_MAX / 2, // as a leg's bound: it ends in a called function too
};

static bool is_own(const struct program *program, const struct program_line *row) {
    return row && !program->sources[row->source].library;
}

static bool same_line(const struct program_line *a, const struct program_line *b) {
    return a && b && a->source == b->source && a->line == b->line;
}

bool lines_is_own_code(const struct program *program, uint16_t pc) {
    return is_own(program, program_line_at(program, pc));
}

// How far `pc` is past its function's prologue. Positive outside any function.
static int32_t past_prologue(const struct program *program, uint16_t pc) {
    const struct program_symbol *function = program_function_at(program, pc);
    return function ? pc - (function->value + function->prologue) : 1;
}

// The row for `pc` if stepping may end in it: NULL in a library, a prologue, or code without lines.
static const struct program_line *visible_row(const struct program *program, uint16_t pc) {
    const struct program_line *row = program_line_at(program, pc);
    return is_own(program, row) && past_prologue(program, pc) >= 0 ? row : NULL;
}

struct line_walk lines_start(const struct vm *vm) {
    const struct isa_cpu *cpu = vm->view.cpu;
    return (struct line_walk){visible_row(vm->program, cpu->pc), cpu->depth};
}

static struct isa_instruction decode(struct vm *vm, uint16_t address) {
    struct isa_instruction instruction = {0};
    vm->isa->decode(&vm->view, address, &instruction);
    vm->runner.spent += DECODE_COST;
    return instruction;
}

static bool spins(const struct isa_instruction *instruction, uint16_t address) {
    return (instruction->flow == ISA_FLOW_JUMP || instruction->flow == ISA_FLOW_BRANCH) &&
           instruction->has_target && instruction->target == address;
}

// A row that only jumps to itself begins its line each time, or a step from it would never end.
static bool is_new_line(struct vm *vm, const struct program_line *row,
                        const struct line_walk *walk) {
    if (!same_line(row, walk->row))
        return true;
    if (row != walk->row)
        return false;
    struct isa_instruction instruction = decode(vm, row->address);
    return instruction.size == row->size && spins(&instruction, row->address);
}

bool lines_follow(struct vm *vm, struct line_walk *walk) {
    const struct isa_cpu *cpu = vm->view.cpu;
    int deeper = depth_above(cpu, walk->depth);
    walk->depth = cpu->depth;
    if (deeper > 0)
        walk->row = NULL;
    else if (deeper < 0)
        walk->row = visible_row(vm->program, cpu->pc - 1); // back in the line of the call

    const struct program_line *row = visible_row(vm->program, cpu->pc);
    bool begins = row && row->statement && row->address == cpu->pc && is_new_line(vm, row, walk);
    if (row && !walk->row && past_prologue(vm->program, cpu->pc) == 0)
        begins = true;
    if (begins || !row || row->statement)
        walk->row = row;
    return begins;
}

// The whole gap between the user's own rows that `pc` lies in.
static void bound_foreign_code(struct vm *vm, uint16_t pc, struct vm_leg *leg) {
    const struct program *program = vm->program;
    uint32_t start = 0;
    uint32_t end = TUNED_SPACE_SIZE;
    for (size_t i = 0; i < program->line_count && end == TUNED_SPACE_SIZE; i++) {
        const struct program_line *row = &program->lines[i];
        if (is_own(program, row) && row->address > pc)
            end = row->address;
        else if (is_own(program, row))
            start = row->address + row->size;
    }
    vm->runner.spent += program->line_count;
    leg->depth = ANY_DEPTH;
    leg->range_start = start;
    leg->range_size = lesser(end - start, UINT16_MAX);
}

void lines_bound(struct vm *vm, const struct line_walk *walk, bool into, struct vm_leg *leg) {
    uint16_t pc = vm->view.cpu->pc;
    const struct program_line *row = program_line_at(vm->program, pc);
    leg->bounded = true;
    if (!is_own(vm->program, row)) {
        bound_foreign_code(vm, pc, leg);
        return;
    }

    // The range holds no return, and no call that is followed. Under recursion either could land in
    // it again, in another frame.
    leg->depth = into ? ANY_DEPTH : 0;
    leg->range_start = pc;
    for (int i = 0; i < MAX_LOOKAHEAD && same_line(row, walk->row); i++) {
        uint16_t address = pc + leg->range_size;
        if (!same_line(program_line_at(vm->program, address), row))
            break;
        struct isa_instruction instruction = decode(vm, address);
        if (spins(&instruction, address) || instruction.flow == ISA_FLOW_RETURN ||
            (into && instruction.flow == ISA_FLOW_CALL))
            break;
        leg->range_size += instruction.size;
    }
}
