// Collects the instructions and tables that the generators make, and emits them.
#include <string.h>

#include "lang/ladder/ldmicro/compiler.h"

const struct ladder_place ld_nowhere = {0, LADDER_NOWHERE, 2};

void ld_mark(struct ld *ld, const char *at, bool statement) {
    ld->at = at;
    ld->statement = statement;
}

void ld_emit(struct ld *ld, uint8_t opcode, struct ladder_place operand) {
    *BUILD_PUSH(ld->build, ld->code, ld->code_count) = (struct ld_instruction){
        ladder_opcode_for(opcode, operand), operand.operand, ld->at, ld->statement};
    ld->statement = false;
}

void ld_control(struct ld *ld, uint8_t opcode, uint16_t operand) {
    ld_emit(ld, opcode, (struct ladder_place){operand});
}

uint16_t ld_address(const struct ld *ld) {
    return (uint16_t)(ld->code_count * LADDER_INSTRUCTION_SIZE);
}

struct ladder_place ld_literal(int value) {
    return (struct ladder_place){(uint16_t)value, LADDER_LITERAL, 2};
}

struct ladder_place ld_result(uint8_t size) {
    return (struct ladder_place){LADDER_SPECIAL_ADDRESS(r), LADDER_SPECIAL, size};
}

void ld_assign(struct ld *ld, struct ladder_place target, struct ladder_place value) {
    ld_emit(ld, LADDER_LOAD_R, value);
    ld_emit(ld, LADDER_STORE_R, target);
}

void ld_calculate(struct ld *ld, int operation, struct ladder_place target, struct ladder_place a,
                  struct ladder_place b) {
    ld_emit(ld, LADDER_LOAD_A, a);
    ld_emit(ld, LADDER_LOAD_B, b);
    if (operation <= UINT8_MAX) {
        ld_emit(ld, (uint8_t)operation, target);
        return;
    }
    ld_control(ld, LADDER_CALL, (uint16_t)operation);
    if (target.mode != LADDER_NOWHERE)
        ld_emit(ld, LADDER_STORE_R, target);
}

void ld_compare(struct ld *ld, struct ladder_place a, struct ladder_place b) {
    ld_calculate(ld, LADDER_SUB, ld_nowhere, a, b);
}

void ld_set_power(struct ld *ld, bool on) {
    ld_control(ld, on ? LADDER_SET_FLAGS : LADDER_CLEAR_FLAGS, LADDER_FLAG_BIT);
}

size_t ld_jump(struct ld *ld) {
    ld_control(ld, LADDER_GOTO, 0);
    return ld->code_count - 1;
}

void ld_end(struct ld *ld, size_t jump) {
    ld->code[jump].operand = ld_address(ld);
}

size_t ld_if_set(struct ld *ld, uint8_t flags) {
    ld_control(ld, LADDER_SKIP_IF_FLAG_SET, flags);
    return ld_jump(ld);
}

size_t ld_if_clear(struct ld *ld, uint8_t flags) {
    ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, flags);
    return ld_jump(ld);
}

size_t ld_else(struct ld *ld, size_t jump) {
    size_t past = ld_jump(ld);
    ld_end(ld, jump);
    return past;
}

struct ld_table *ld_add_table(struct ld *ld, const int16_t *values, size_t count) {
    struct ld_table *table = build_alloc(ld->build, sizeof *table);
    *table = (struct ld_table){values, count};
    *BUILD_PUSH(ld->build, ld->tables, ld->table_count) = table;
    return table;
}

void ld_select_table(struct ld *ld, const struct ld_table *table) {
    ld_control(ld, LADDER_SELECT_TABLE, 0);
    ld->code[ld->code_count - 1].table = table;
}

static void put_word(uint8_t *bytes, uint16_t word) {
    bytes[0] = (uint8_t)word;
    bytes[1] = (uint8_t)(word >> 8);
}

static void list_code(const struct ld *ld, const uint8_t *image) {
    struct isa_view view = {.spaces = {[LADDER_CODE_SPACE] = image}};
    for (size_t i = 0; i < ld->code_count; i++) {
        const char *at = ld->code[i].at;
        uint32_t line = 0;
        if ((i == 0 || at != ld->code[i - 1].at) && build_locate(ld->build, at, &line))
            build_list(ld->build, "%5u  ; %.*s\n", line, (int)strcspn(at, "\n"), at);

        uint16_t address = (uint16_t)(i * LADDER_INSTRUCTION_SIZE);
        struct isa_instruction instruction = {0};
        ladder_decode(&view, address, &instruction);
        build_list(ld->build, "%5s  %04X  %02X %02X %02X  %s\n", "", address, image[address],
                   image[address + 1], image[address + 2], instruction.text.chars);
    }
}

static void map_lines(const struct ld *ld) {
    for (size_t start = 0, end = 0; start < ld->code_count; start = end) {
        const struct ld_instruction *first = &ld->code[start];
        do
            end++;
        while (end < ld->code_count && ld->code[end].at == first->at && !ld->code[end].statement);
        build_map_line(ld->build, first->at, (uint16_t)(start * LADDER_INSTRUCTION_SIZE),
                       (uint16_t)((end - start) * LADDER_INSTRUCTION_SIZE), first->statement);
    }
}

void ld_link(struct ld *ld) {
    size_t size = ld->code_count * LADDER_INSTRUCTION_SIZE;
    for (size_t i = 0; i < ld->table_count; i++) {
        ld->tables[i]->address = (uint32_t)size;
        size += 2 * ld->tables[i]->count;
    }

    uint8_t *image = build_alloc(ld->build, size);
    for (size_t i = 0; i < ld->code_count; i++) {
        const struct ld_instruction *instruction = &ld->code[i];
        uint8_t *bytes = image + i * LADDER_INSTRUCTION_SIZE;
        bytes[0] = instruction->byte;
        put_word(bytes + 1,
                 instruction->table ? (uint16_t)instruction->table->address : instruction->operand);
    }
    for (size_t i = 0; i < ld->table_count; i++)
        for (size_t entry = 0; entry < ld->tables[i]->count; entry++)
            put_word(image + ld->tables[i]->address + 2 * entry,
                     (uint16_t)ld->tables[i]->values[entry]);

    build_emit(ld->build, ld->program_line, LADDER_CODE_SPACE, 0, image, size);
    if (ld->build->error_count > 0)
        return;
    map_lines(ld);
    if (ld->build->options->listing)
        list_code(ld, image);
}
