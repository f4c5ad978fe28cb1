// nibble's core and descriptor, on raw bytes.
#include <string.h>

#include "isa/nibble/nibble.h"
#include "support/machines.h"

// The code is followed by a RETURN, which halts.
static struct rig *load_hex(const char *hex) {
    struct rig *rig = rig_create(&nibble_isa);
    struct buffer code = from_hex(hex);
    memcpy(rig->spaces[0], code.data, code.size);
    rig->spaces[0][code.size] = NIBBLE_RETURN;
    buffer_free(&code);
    return rig;
}

static const char *cells_of(const struct rig *rig, struct isa_cells cells) {
    static struct buffer text;
    buffer_truncate(&text, 0);
    for (int i = 0; i < cells.count; i++) {
        int32_t value;
        memcpy(&value, &rig->spaces[0][cells.address + i * cells.stride], sizeof value);
        buffer_printf(&text, i > 0 ? " %d" : "%d", value);
    }
    return buffer_text(&text);
}

static const char *stack_of(const struct rig *rig) {
    return cells_of(rig, nibble_isa.operands(&rig->view));
}

static const struct {
    const char *code;
    const char *stack;
} programs[] = {
    {"01 04 02 07 D0", "1 4 9"}, // the specification's
    {"00 0F 10 1F", "0 15 -16 -1"},
    {"01 22 23 1E 20", "291 -32"},
    {"01 30 01 3F", "2 65536"},
    {"41 50 51 07 61 51 50", "0 0 7 0"},
    {"01 82", "18"},
    {"00 94 01 02 03", "3"},
    {"00 A4 02 FF 01", "1 2"},
    {"04 FD 01 02 03", "3"},
    {"04 FE 02 FF 01", "1 2"},
    {"03 C5 02 C5 C0 C6  03 C5 05 C5 C1 C6", "5 -2"},
    {"03 C5 05 C5 C2 C6  19 C5 02 C5 C3 C6  09 C5 C4 C6", "15 -3 3"},
    {"01 C5  1F C5 C4  01 C5 00 C3 C6", "1065353216 2143289344 2147483647"},
    {"02 07 D1  1D 07 D2", "-5 -21"},
    {"19 02 D3  19 02 D4  07 1E D4", "2147483644 -3 -3"},
    {"01 1F D5 1F D4", "-2147483648"},
    {"03 02 D5  03 02 21 D5  18 01 D6  18 01 D7", "12 6 2147483644 -4"},
    {"03 01 D8  03 00 D8", "-2147483647 3"},
    {"0C 0A D9  0C 0A DA  0C 0A DB", "8 14 6"},
    {"05 DC  05 DD  05 DE  05 DF", "-6 -5 6 4"},
    {"01 E0 02 E1 03 E2", "1 3 1"},
    {"01 02 E3", "1 2 1"},
    {"01 02 03 E4", "2 3 1"},
    {"01 02 03 E5", "3 1 2"},
    {"01 E7 02 E7 E8 E6 E6 EF", "2 2 1"},
    {"1E 0F 21 EA  0F 21 E9  0F 21 EB  0F 21 ED  0F 22 ED", "-2 65534 254 255"},
    {"1F 0F 20 EC 0F 20 E9  1F 0E 20 EE 0E 20 E9", "65535 255"},
    {"03 F0 E8 F1", "3 2 1"},
    {"00 F0 01 F0 05 F1 F1 07  1F F0 05 F1", "7"},
    {"02 F0 02 F0 E8 F1 F1", "2 1 2 1"},
    {"03 F2 E0 DF E0 F3", "3 2 1 0"},
    {"00 F2 F2 01 F4 DE E0 03 DB F9 F4", "3"},
    {"03 F2 DF E0 F9 FA FF FC F5", "0"},
    {"F6 05 E7 F6 E3 F7 F6", "53248 53252 53248"},
    {"00 F8 05 F8 00 F9 05 F9", "0 -1 -1 0"},
    {"01 FA 02 FB 03 FC  00 FA 04 FB 05 FC  00 FA 06 FC", "2 5"},
    {"00 FA 01 FA 02 FB 03 FC FB 01 FA 04 FB 05 FC FC", "4"},
};

TEST(every_instruction_does_its_work) {
    bool seen[256] = {[NIBBLE_SYS] = true}; // which has a test of its own
    for (size_t i = 0; i < COUNT_OF(programs); i++) {
        struct rig *rig = load_hex(programs[i].code);
        enum isa_stop stop;
        do {
            seen[nibble_opcode_of(rig->spaces[0][rig->state.cpu.pc])] = true;
            stop = rig_run(rig, 1);
        } while (stop == ISA_GO && rig->steps < 1000);
        if (stop != ISA_HALT || strcmp(stack_of(rig), programs[i].stack) != 0)
            fail_msg("%s stopped with %d and left %s", programs[i].code, stop, stack_of(rig));
        rig_destroy(rig);
    }
#define X(name, byte, mnemonic, takes, gives, help) assert_true(seen[byte]);
    NIBBLE_IMMEDIATES(X)
    NIBBLE_OPERATIONS(X)
#undef X
}

TEST(a_fault_changes_nothing_and_explains_itself) {
    static const struct {
        const char *code;
        const char *kind;
        const char *message;
    } cases[] = {
        {"B3", "invalid_opcode", "B3 is reserved"},
        {"C7", "invalid_opcode", "C7 is reserved"},
        {"01 D0", "stack_underflow", "fewer cells"},
        {"00 73", "stack_underflow", "fewer cells"},
        {"F2 01 F5", "stack_overflow", "1024 cells"},
        {"E6", "return_stack_underflow", "'>r'"},
        {"F1", "return_stack_underflow", "'for'"},
        {"00 A0", "return_stack_overflow", "recursion"},
        {"F2 4F F5", "return_stack_overflow", "3071 cells"},
        {"01 00 D3", "division_by_zero", "zero"},
        {"01 00 D4", "division_by_zero", "zero"},
        {"0F 2F 2F 2D E9", "bad_address", "FFFD"},
        {"01 1F EE", "bad_address", "FFFFFFFF"},
        {"01 3F FE", "bad_address", "10000"},
        {"40 51", "bad_local", "no local 1"},
        {"00 A2 E6 E1 00 E7", "bad_frame", "D000"},
        {"05 F7", "bad_return_pointer", "5 is outside"},
        {"00 FA", "unmatched_control", "partner"},
        {"F5", "unmatched_control", "partner"},
        {"00 7F", "unknown_service", "function 15"},
        {"02 70", "unknown_service", "function 32"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = load_hex(cases[i].code), *before = load_hex(cases[i].code);
        check_fault(rig, cases[i].kind, cases[i].message);

        assert_int_equal(rig_run(before, (uint32_t)rig->steps), ISA_GO);
        isa_fault(&before->state.cpu, rig->state.cpu.fault, rig->state.cpu.result);
        assert_memory_equal(&rig->state, &before->state, sizeof rig->state);
        assert_memory_equal(rig->spaces[0], before->spaces[0], NIBBLE_MEMORY_SIZE);
        rig_destroy(rig);
        rig_destroy(before);
    }
}

TEST(system_functions_print_sleep_and_halt) {
    struct rig *rig =
        load_hex("04 21 00 71  1B 00 73  1B 00 75  1B 00 76  03 C5 00 74  05 00 78  07 00 70");
    assert_int_equal(rig_run(rig, 19), ISA_GO);
    assert_string_equal(buffer_text(&rig->output), "A-5 4294967291 FFFFFFFB 3.0 ");
    assert_int_equal(nibble_run(&rig->state.cpu, &rig->bus, &(uint32_t){9}), ISA_SLEEP);
    assert_int_equal(rig->state.cpu.result, 5000);
    assert_int_equal(rig_run(rig, 100), ISA_HALT);
    assert_int_equal(rig->state.cpu.result, 7);
    assert_string_equal(stack_of(rig), "");
    rig_destroy(rig);
}

TEST(key_waits_for_input) {
    struct rig *rig = load_hex("00 77 00 72 00 77 00 72");
    rig->after_input = ISA_INPUT_EMPTY;
    assert_int_equal(rig_run(rig, 100), ISA_INPUT);
    assert_int_equal(rig->state.cpu.pc, 3);
    buffer_append_text(&rig->input, "\xC8");
    rig->after_input = ISA_INPUT_END;
    assert_int_equal(rig_run(rig, 100), ISA_HALT);
    assert_string_equal(stack_of(rig), "0 200 -1 -1");
    rig_destroy(rig);
}

static bool drop_a_cell(struct isa_bus *bus, struct isa_cpu *cpu, uint8_t number) {
    bus->print(bus, number);
    ((struct nibble_cpu *)cpu)->dp -= NIBBLE_CELL;
    return true;
}

TEST(an_embedder_adds_system_functions) {
    struct rig *rig = load_hex("01 02 04 71");
    rig->bus.system = drop_a_cell;
    assert_int_equal(rig_run(rig, 100), ISA_HALT);
    assert_string_equal(buffer_text(&rig->output), "A");
    assert_string_equal(stack_of(rig), "1");
    rig_destroy(rig);
}

// The specification's picture of a frame.
TEST(a_call_saves_pc_and_lp_and_dim_zeroes_its_locals) {
    struct rig *rig = load_hex("42 09 61 00 A6 FF 41");
    memset(&rig->spaces[0][NIBBLE_RETURN_STACK], 0xEE, 64);
    rig_run(rig, 6);
    assert_string_equal(cells_of(rig, (struct isa_cells){0, NIBBLE_RETURN_STACK, 7, 4, 4}),
                        "0 9 0 5 53248 0 0");
    assert_int_equal(rig_get(rig, "lp"), NIBBLE_RETURN_STACK + 20);
    assert_int_equal(rig_get(rig, "rp"), NIBBLE_RETURN_STACK + 28);
    assert_int_equal(rig_get(rig, "depth"), 1);

    struct isa_frame frames[4];
    assert_int_equal(nibble_isa.frames(&rig->view, frames, 4), 2);
    assert_string_equal(cells_of(rig, frames[0].slots), "0 0");
    assert_int_equal(frames[1].pc, 5);
    assert_string_equal(cells_of(rig, frames[1].slots), "0 9 0");

    rig_run(rig, 1);
    assert_int_equal(rig_get(rig, "rp"), NIBBLE_RETURN_STACK + 12);
    assert_int_equal(rig_get(rig, "depth"), 0);
    rig_destroy(rig);
}

TEST(offsets_count_from_the_load_address) {
    static const uint8_t code[] = {0x00, 0x81, 0xFF, 0x00, 0xA0, 0xFF};
    struct lang_file file = {"a.bin", code, sizeof code, true, 0x1000};
    struct lang_options options = {.has_entry = true, .entry = 0x1003};
    struct lang_result result = lang_build(&nibble_isa, &file, 1, &options);
    struct rig *rig = rig_create(&nibble_isa);
    rig_load(rig, result.program);
    assert_int_equal(rig_run(rig, 100), ISA_HALT);
    assert_string_equal(stack_of(rig), "4097");
    rig_destroy(rig);
    lang_result_free(&result);
}

TEST(random_code_keeps_the_registers_valid) {
    check_random_states("nibble");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_instruction_does_its_work),
        cmocka_unit_test(a_fault_changes_nothing_and_explains_itself),
        cmocka_unit_test(system_functions_print_sleep_and_halt),
        cmocka_unit_test(key_waits_for_input),
        cmocka_unit_test(an_embedder_adds_system_functions),
        cmocka_unit_test(a_call_saves_pc_and_lp_and_dim_zeroes_its_locals),
        cmocka_unit_test(offsets_count_from_the_load_address),
        cmocka_unit_test(random_code_keeps_the_registers_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
