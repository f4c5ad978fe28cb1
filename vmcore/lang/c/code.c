#include "lang/c/code.h"

#include "isa/cflea/cflea.h"
#include "lang/c/assembly.h"

enum {
    LONGEST_INSTRUCTION = 3,
    SHORT_JUMP_SIZE = 2,
    BEYOND_SHORT_JUMPS = 256,
    SHORTENING_ROUNDS = 3, // each brings other jumps nearer to their targets
};

struct instruction *c_new_code(struct build *build) {
    struct instruction *head = C_NEW(build, struct instruction);
    *head = (struct instruction){PSEUDO_HEAD, .previous = head, .next = head};
    return head;
}

void c_insert_before(struct instruction *place, struct instruction *instruction) {
    instruction->previous = place->previous;
    instruction->next = place;
    place->previous->next = instruction;
    place->previous = instruction;
}

void c_remove(struct instruction *instruction) {
    instruction->previous->next = instruction->next;
    instruction->next->previous = instruction->previous;
}

struct instruction *c_skip_labels(struct instruction *instruction) {
    while (instruction->opcode == PSEUDO_LABEL)
        instruction = instruction->next;
    return instruction;
}

uint8_t c_machine_opcode(const struct instruction *instruction) {
    const struct operand *operand = &instruction->operand;
    bool has_byte_form = instruction->opcode <= CFLEA_CMP || instruction->opcode == CFLEA_ST;
    bool is_byte = operand->is_byte || (c_is_number(operand) && operand->value <= UINT8_MAX);
    return instruction->opcode + (has_byte_form && is_byte ? CFLEA_LDB - CFLEA_LD : 0);
}

static uint32_t greatest_size(const struct instruction *instruction) {
    if (instruction->opcode == PSEUDO_LABEL)
        return 0;
    if (instruction->opcode == PSEUDO_WORD)
        return C_WORD;
    if (instruction->opcode == PSEUDO_ASSEMBLY) {
        struct fields fields = c_split_assembly(instruction->text);
        if (fields.is_instruction)
            return LONGEST_INSTRUCTION;
        return fields.mnemonic.length ? BEYOND_SHORT_JUMPS : 0;
    }
    uint8_t opcode = c_machine_opcode(instruction);
    uint8_t mode = cflea_has_mode(opcode) ? instruction->operand.mode : 0;
    return 1 + cflea_operand_size(cflea_rows[opcode].form, opcode | mode);
}

// Gives each instruction its highest possible address. Returns the size, less any inline assembly.
static uint32_t assign_addresses(struct instruction *code) {
    uint32_t address = 0;
    uint32_t own = 0;
    for (struct instruction *i = code->next; i != code; i = i->next) {
        uint32_t size = greatest_size(i);
        i->address = address;
        address += size;
        own += i->opcode == PSEUDO_ASSEMBLY ? 0 : size;
    }
    return own;
}

// A jump to itself halts the machine, but `for (;;);` must run on.
static void pad_empty_loop(struct build *build, struct instruction *jump) {
    struct instruction *filler = C_NEW(build, struct instruction);
    *filler = *jump;
    filler->opcode = CFLEA_CLR;
    filler->operand = (struct operand){0};
    jump->is_statement = false;
    c_insert_before(jump, filler);
}

uint32_t c_shorten_jumps(struct build *build, struct instruction *code) {
    assign_addresses(code);
    for (struct instruction *i = code->next; i != code; i = i->next) {
        if (i->opcode == CFLEA_JMP && i->operand.label->address == i->address)
            pad_empty_loop(build, i);
    }
    for (int round = 0; round < SHORTENING_ROUNDS; round++) {
        assign_addresses(code);
        for (struct instruction *i = code->next; i != code; i = i->next) {
            if (!c_is_jump(i))
                continue;
            int64_t distance = (int64_t)i->operand.label->address - i->address - SHORT_JUMP_SIZE;
            if (distance >= INT8_MIN && distance <= INT8_MAX)
                i->opcode += CFLEA_SJMP - CFLEA_JMP;
        }
    }
    return assign_addresses(code);
}
