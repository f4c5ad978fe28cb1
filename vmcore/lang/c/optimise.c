#include "lang/c/optimise.h"

enum {
    MAX_ROUNDS = 8,
    MAX_HOPS = 8,  // from jump to jump
    MAX_REACH = 8, // of a pattern, in instructions
};

// Each rule looks at one instruction and those after it, and says whether it changed any.
typedef bool rule_fn(struct instruction *instruction);

// Removes an instruction that does nothing, unless a line would lose its place to stop.
static bool drop(struct instruction *instruction) {
    struct instruction *next = instruction->next;
    if (instruction->is_statement) {
        if (next->opcode >= PSEUDO_HEAD || next->at != instruction->at)
            return false;
        next->is_statement = true;
    }
    c_remove(instruction);
    return true;
}

static bool become(struct instruction *instruction, int opcode, struct operand operand) {
    instruction->opcode = opcode;
    instruction->operand = operand;
    return true;
}

static bool become_bare(struct instruction *instruction, int opcode) {
    return become(instruction, opcode, (struct operand){0});
}

static bool ends_flow(const struct instruction *instruction) {
    int opcode = instruction->opcode;
    return opcode == CFLEA_JMP || opcode == CFLEA_RET || opcode == CFLEA_SWITCH;
}

// Assembly may have labels of its own, so it always stays.
static bool remove_unreachable(struct instruction *instruction) {
    struct instruction *first = instruction->next;
    while (ends_flow(instruction) &&
           (instruction->next->opcode < PSEUDO_HEAD || instruction->next->opcode == PSEUDO_WORD))
        c_remove(instruction->next);
    return instruction->next != first;
}

static bool is_label_next(const struct instruction *instruction, const struct instruction *label) {
    for (int i = 0; i < MAX_REACH && instruction->next->opcode == PSEUDO_LABEL; i++) {
        instruction = instruction->next;
        if (instruction == label)
            return true;
    }
    return false;
}

static bool remove_needless_jump(struct instruction *jump) {
    if (!c_is_jump(jump))
        return false;
    if (is_label_next(jump, jump->operand.label))
        return drop(jump);
    struct instruction *next = jump->next;
    if (jump->opcode == CFLEA_JMP || next->opcode != CFLEA_JMP || next->is_statement ||
        !is_label_next(next, jump->operand.label))
        return false;
    c_remove(next);
    return become(jump, jump->opcode == CFLEA_JZ ? CFLEA_JNZ : CFLEA_JZ, next->operand);
}

static bool thread_jump(struct instruction *jump) {
    if (!c_is_jump(jump))
        return false;
    struct instruction *first = jump->operand.label;
    for (int hop = 0; hop < MAX_HOPS; hop++) {
        const struct instruction *target = c_skip_labels(jump->operand.label);
        if (target->is_statement)
            break;
        if (target->opcode == CFLEA_RET && jump->opcode == CFLEA_JMP)
            return become_bare(jump, CFLEA_RET);
        if (target->opcode != CFLEA_JMP && target->opcode != jump->opcode)
            break;
        jump->operand.label = target->operand.label;
    }
    return jump->operand.label != first;
}

static bool simplify_addition(struct instruction *instruction, uint16_t addend) {
    if (addend == 0)
        return drop(instruction);
    if (addend == 1 || addend == UINT16_MAX)
        return become_bare(instruction, addend == 1 ? CFLEA_INC : CFLEA_DEC);
    int opcode = (uint16_t)-addend <= UINT8_MAX ? CFLEA_SUB : CFLEA_ADD;
    return opcode != instruction->opcode &&
           become(instruction, opcode, c_immediate(opcode == CFLEA_SUB ? -addend : addend));
}

static bool simplify_constant(struct instruction *instruction) {
    uint16_t value = instruction->operand.value;
    if (!c_is_number(&instruction->operand))
        return false;
    switch (instruction->opcode) {
    case CFLEA_LD: return value == 0 && become_bare(instruction, CFLEA_CLR);
    case CFLEA_ADD: return simplify_addition(instruction, value);
    case CFLEA_SUB: return simplify_addition(instruction, (uint16_t)-value);
    case CFLEA_MUL: return value == UINT16_MAX && become_bare(instruction, CFLEA_NEG);
    case CFLEA_AND: return value == UINT16_MAX && drop(instruction);
    case CFLEA_XOR: return value == UINT16_MAX && become_bare(instruction, CFLEA_COM);
    case CFLEA_OR:
    case CFLEA_SHL:
    case CFLEA_SHR: return value == 0 && drop(instruction);
    default: return false;
    }
}

static bool merge_frees(struct instruction *first) {
    struct instruction *second = first->next;
    if (first->opcode != CFLEA_FREE || second->opcode != CFLEA_FREE || first->is_statement ||
        first->operand.value + second->operand.value > UINT8_MAX)
        return false;
    second->operand.value += first->operand.value;
    c_remove(first);
    return true;
}

static bool pops(const struct instruction *instruction) {
    return instruction->operand.mode == CFLEA_POP || instruction->operand.mode == CFLEA_THROUGH_POP;
}

// Whether the instruction would do the same with one more word on the stack, its offset corrected.
static bool tolerates_extra_word(const struct instruction *instruction) {
    const struct operand *operand = &instruction->operand;
    if (instruction->opcode >= CFLEA_JMP)
        return instruction->opcode >= CFLEA_CLR && instruction->opcode <= CFLEA_ALT;
    if (operand->mode == CFLEA_STACK_OFFSET)
        return operand->value + C_WORD <= UINT8_MAX;
    return operand->mode < CFLEA_POP;
}

// One call's argument is overwritten by the next one's, in place of a drop and a push.
static bool reuse_stack_word(struct instruction *release) {
    if (release->opcode != CFLEA_FREE || release->operand.value != C_WORD || release->is_statement)
        return false;
    struct instruction *push = release->next;
    for (int i = 0; i < MAX_REACH && tolerates_extra_word(push); i++)
        push = push->next;
    if (push->opcode != CFLEA_PUSHA)
        return false;
    for (struct instruction *between = release->next; between != push; between = between->next)
        between->operand.value += between->operand.mode == CFLEA_STACK_OFFSET ? C_WORD : 0;
    c_remove(release);
    return become(push, CFLEA_ST, (struct operand){CFLEA_STACK_OFFSET});
}

static bool same_operand(const struct operand *a, const struct operand *b) {
    return a->mode == b->mode && a->is_byte == b->is_byte && a->value == b->value &&
           a->symbol == b->symbol && a->label == b->label;
}

// Whether the operand, read a second time, gives the same while nothing is stored or pushed.
static bool is_steady(const struct operand *operand) {
    return !operand->is_volatile &&
           (operand->mode == CFLEA_IMMEDIATE || operand->mode == CFLEA_STACK_OFFSET ||
            (operand->mode == CFLEA_DIRECT && operand->symbol));
}

// After ACC is loaded from a place or stored there, it need not be read again.
static bool reuse_accumulator(struct instruction *first) {
    const struct operand *known = &first->operand;
    bool stores_word = first->opcode == CFLEA_ST && !known->is_byte;
    if ((first->opcode != CFLEA_LD && !stores_word) || !is_steady(known))
        return false;
    struct instruction *next = first->next;
    for (int i = 0; i < MAX_REACH && !next->is_statement && !pops(next); i++, next = next->next) {
        bool same = same_operand(known, &next->operand) && !next->operand.is_volatile;
        if (same && next->opcode == CFLEA_LD)
            return drop(next);
        if (same && next->opcode == CFLEA_LDI)
            return become_bare(next, CFLEA_TAI);
        bool keeps_all = next->opcode == CFLEA_JZ || next->opcode == CFLEA_JNZ ||
                         next->opcode == CFLEA_LDI || next->opcode == CFLEA_TAI;
        bool keeps_immediate = next->opcode == CFLEA_ST || next->opcode == CFLEA_PUSHA;
        if (!keeps_all && !(keeps_immediate && known->mode == CFLEA_IMMEDIATE))
            break;
    }
    return false;
}

// Whether the instruction changes nothing but ACC and the flow.
static bool only_computes(const struct instruction *instruction) {
    int opcode = instruction->opcode;
    return !pops(instruction) &&
           (opcode <= CFLEA_CMP || (opcode >= CFLEA_SHR && opcode <= CFLEA_UGE) ||
            opcode == CFLEA_JZ || opcode == CFLEA_JNZ || opcode == CFLEA_ALT ||
            (opcode >= CFLEA_CLR && opcode <= CFLEA_DEC));
}

static bool reuse_index(struct instruction *first) {
    if (first->opcode != CFLEA_LDI || !is_steady(&first->operand))
        return false;
    struct instruction *next = first->next;
    for (int i = 0; i < MAX_REACH && !next->is_statement && only_computes(next); i++)
        next = next->next;
    return next->opcode == CFLEA_LDI && !next->is_statement && !next->operand.is_volatile &&
           same_operand(&first->operand, &next->operand) && drop(next);
}

static bool remove_unused_labels(struct instruction *code) {
    for (struct instruction *i = code->next; i != code; i = i->next)
        i->uses = 0;
    for (struct instruction *i = code->next; i != code; i = i->next) {
        if (i->operand.label)
            i->operand.label->uses++;
    }
    bool changed = false;
    for (struct instruction *i = code->next; i != code; i = i->next) {
        if (i->opcode == PSEUDO_LABEL && i->uses == 0) {
            c_remove(i);
            changed = true;
        }
    }
    return changed;
}

static bool apply_rules(struct build *build, struct instruction *code) {
    static rule_fn *const rules[] = {
        remove_unreachable, remove_needless_jump, thread_jump,       simplify_constant,
        merge_frees,        reuse_stack_word,     reuse_accumulator, reuse_index,
    };
    bool changed = false;
    // A removed instruction still leads to the one that followed it.
    for (struct instruction *i = code->next; i != code; i = i->next) {
        build_tick(build);
        size_t rule = 0;
        while (rule < COUNT_OF(rules) && !rules[rule](i))
            rule++;
        changed |= rule < COUNT_OF(rules);
    }
    return changed;
}

// Popping into INDEX is a byte shorter than FREE, and INDEX holds nothing around a call.
static void shorten_frees(struct instruction *code) {
    for (struct instruction *i = code->next; i != code; i = i->next) {
        if (i->opcode == CFLEA_FREE && i->operand.value == C_WORD &&
            i->previous->opcode == CFLEA_CALL)
            become(i, CFLEA_LDI, (struct operand){CFLEA_POP});
    }
}

void c_optimise(struct build *build, struct instruction *code) {
    bool changed = true;
    for (int round = 0; changed && round < MAX_ROUNDS; round++) {
        changed = remove_unused_labels(code);
        changed |= apply_rules(build, code);
    }
    shorten_frees(code);
}
