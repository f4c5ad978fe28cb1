// The uVM specification's tables and sample, bounds, uvm2's devices, and the examples.
#include <stdio.h>

#include "isa/uvm/uvm.h"
#include "support/machines.h"

TEST(the_specifications_sample_run) {
    struct rig *rig =
        start_assembly("uvm", "JMP :go\n:origin 0x100\n"
                              "go: LDI R1, 1\nLDI R2, 0\nLDI R3, 50\nLDI R4, 2\n"
                              "sum: ADD R2, R2, R4\nSUB R3, R3, R1\nJNZ R3, :sum\nHLT 0");
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_int_equal(rig->state.cpu.result, 0);
    assert_int_equal(rig_get(rig, "pc"), 0x110);
    assert_int_equal(rig_get(rig, "carry"), 0);
    assert_memory_equal(((struct uvm_cpu *)&rig->state)->r, ((uint8_t[16]){0, 1, 100, 0, 2}), 16);
    rig_destroy(rig);
}

TEST(the_specifications_tests_and_register_pairs) {
    static const struct {
        const char *name;
        uint8_t number;
        const char *skips; // for less, equal and greater
    } tests[] = {
        {"EQ", 1, "010"},  {"~EQ", 9, "101"},   {"LT", 2, "100"}, {"~LT", 10, "011"},
        {"LTE", 3, "110"}, {"~LTE", 11, "001"}, {"GT", 4, "001"}, {"~GT", 12, "110"},
        {"GTE", 5, "011"}, {"~GTE", 13, "100"},
    };
    char text[100];
    for (size_t i = 0; i < COUNT_OF(tests); i++) {
        for (int left = 0; left < 3; left++) {
            snprintf(text, sizeof text, "LDI R1, %d\nLDI R2, 100\nJPC R1, %s, R2\nHLT 0\nHLT 1",
                     100 * left, tests[i].name);
            struct rig *rig = start_assembly("uvm", text);
            assert_int_equal(rig->spaces[UVM_MEMORY][5], 0x20 | tests[i].number);
            assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
            assert_int_equal(rig->state.cpu.result, tests[i].skips[left] - '0');
            rig_destroy(rig);
        }
    }

    for (const char *pair = "A45B67C89DABECDFEF"; *pair; pair += 3) {
        snprintf(text, sizeof text, "LDI R%c, 0x12\nLDI R%c, 0x34\nJPF [RX%c]", pair[1], pair[2],
                 pair[0]);
        struct rig *rig = start_assembly("uvm", text);
        assert_int_equal(rig_run(rig, 3), ISA_GO);
        assert_int_equal(rig_get(rig, "pc"), 0x1234);
        rig_destroy(rig);
    }
}

TEST(faults_keep_their_numbers_and_stay_on_the_instruction) {
    static const struct {
        const char *isa;
        const char *text;
        int code;
        int pc;
        const char *message;
    } cases[] = {
        {"uvm", "LDI R1, 5\nJPF [RX1]", 1, 5, "odd address 0x0005"},
        {"uvm", "NOT R4\nNOT R5\nSTA [RXA + 2], R4", 3, 4, "address 0x10001 is outside"},
        {"uvm2", "NOT R4\nNOT R5\nLDA R1, [RXA + 1]", 3, 4, "address 0x10000 is outside"},
        {"uvm", "JMP -8", 3, 0, "address -0x0006 is outside"},
        {"uvm", ":origin 0xFFFE\nLDI R1, 1", 3, 0xFFFE, "address 0x10000 is outside"},
        {"uvm", "NOT R0\nhere: JMP :here", 4, 2, "the jump at 0x0002 goes to itself"},
        {"uvm2", ":data DW 0x9123", 5, 0, "BIT has no operation 3"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = start_assembly(cases[i].isa, cases[i].text);
        rig_set(rig, "check_bounds", 1);
        assert_int_equal(rig_run(rig, MANY_STEPS), ISA_FAULT);
        assert_int_equal(rig->isa->faults[rig->state.cpu.fault].code, cases[i].code);
        assert_int_equal(rig_get(rig, "pc"), cases[i].pc);
        assert_true(isa_cpu_is_valid(rig->isa, &rig->state.cpu));
        struct isa_text message = {0};
        isa_explain(rig->isa, &rig->state.cpu, &message);
        assert_contains(message.chars, cases[i].message);
        rig_destroy(rig);
    }
}

TEST(uvm2_combines_bits_and_halts_with_a_sum) {
    static const struct {
        const char *operation;
        int right;
        int result;
    } cases[] = {{"AND", 0x0F, 0x0A},
                 {"OR", 0x0F, 0xCF},
                 {"XOR", 0x0F, 0xC5},
                 {"MOD", 15, 7},
                 {"MOD", 0, 0}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char text[100];
        snprintf(text, sizeof text, "LDI R1, 0xCA\nLDI R2, %d\nBIT R1, %s, R2\nHLT R1, 255",
                 cases[i].right, cases[i].operation);
        struct rig *rig = start_assembly("uvm2", text);
        rig_set(rig, "carry", 1);
        assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
        assert_int_equal(rig->state.cpu.result, cases[i].result + 255);
        assert_int_equal(rig_get(rig, "carry"), 1);
        rig_destroy(rig);
    }
}

// Executes one LDA R1, [RX2] or STA [RX2], R1.
static enum isa_stop access_port(struct rig *rig, uint8_t port, uint8_t high, uint8_t low) {
    uint32_t budget = 1;
    rig->spaces[UVM_MEMORY][0] = high;
    rig->spaces[UVM_MEMORY][1] = low;
    rig_set(rig, "pc", 0);
    rig_set(rig, "r2", port);
    return rig->isa->run(&rig->state.cpu, &rig->bus, &budget);
}

static int64_t get(struct rig *rig, uint8_t port) {
    return access_port(rig, port, 0x11, 0x20) == ISA_GO ? rig_get(rig, "r1") : -1;
}

static enum isa_stop put(struct rig *rig, uint8_t port, uint8_t value) {
    rig_set(rig, "r1", value);
    return access_port(rig, port, 0x22, 0x10);
}

TEST(the_console_never_blocks) {
    struct rig *rig = rig_create(&uvm2_isa);
    buffer_append_text(&rig->input, "a");
    assert_int_equal(get(rig, UVM2_CONSOLE_STATUS), 0x05);
    assert_int_equal(get(rig, UVM2_CONSOLE_DATA), 'a');
    assert_int_equal(get(rig, UVM2_CONSOLE_STATUS), 0x06);
    assert_int_equal(get(rig, UVM2_CONSOLE_DATA), 0);
    put(rig, UVM2_CONSOLE_STATUS, 'x');
    put(rig, UVM2_CONSOLE_DATA, 'y');
    put(rig, UVM2_CONSOLE_DATA + 1, 'z');
    assert_string_equal(buffer_text(&rig->output), "y");
    assert_memory_equal(&rig->spaces[UVM_MEMORY][UVM2_CONSOLE_STATUS], "\0\0z", 3);

    rig->after_input = ISA_INPUT_LATER;
    assert_int_equal(get(rig, UVM2_CONSOLE_STATUS), -1);
    assert_int_equal(rig_get(rig, "pc"), 0);
    rig_destroy(rig);
}

TEST(the_timer_sleeps) {
    struct rig *rig = rig_create(&uvm2_isa);
    put(rig, UVM2_TIMER_HIGH, 0xFF);
    put(rig, UVM2_TIMER_LOW, 0xFE);
    assert_int_equal(put(rig, UVM2_TIMER_CONTROL, 0x04), ISA_GO);
    assert_int_equal(put(rig, UVM2_TIMER_CONTROL, 0x01), ISA_SLEEP);
    assert_int_equal(rig->state.cpu.result, 65534);
    assert_int_equal(put(rig, UVM2_TIMER_CONTROL, 0xFF), ISA_SLEEP);
    assert_int_equal(rig->state.cpu.result, 65534000);
    assert_int_equal(rig_get(rig, "pc"), 2);
    assert_int_equal(get(rig, UVM2_TIMER_CONTROL), 0x06);
    assert_int_equal(get(rig, UVM2_TIMER_HIGH) + get(rig, UVM2_TIMER_LOW), 0);
    rig_destroy(rig);
}

static void seek(struct rig *rig, uint8_t block, uint16_t position) {
    put(rig, UVM2_DISK_BLOCK, block);
    put(rig, UVM2_DISK_POSITION_HIGH, (uint8_t)(position >> 8));
    put(rig, UVM2_DISK_POSITION_LOW, (uint8_t)position);
}

TEST(the_disk_advances_and_goes_offline_past_its_end) {
    struct rig *rig = rig_create(&uvm2_isa);
    assert_int_equal(get(rig, UVM2_DISK_BLOCK_COUNT), 128);
    assert_int_equal(get(rig, UVM2_DISK_SIZE_HIGH) * 256 + get(rig, UVM2_DISK_SIZE_LOW), 512);
    seek(rig, 2, 511);
    put(rig, UVM2_DISK_DATA, 'a');
    put(rig, UVM2_DISK_DATA, 'b');
    assert_memory_equal(&rig->spaces[UVM2_DISK][3 * 512 - 1], "ab", 2);
    assert_int_equal(get(rig, UVM2_DISK_BLOCK), 3);
    assert_int_equal(get(rig, UVM2_DISK_POSITION_HIGH), 0);
    assert_int_equal(get(rig, UVM2_DISK_POSITION_LOW), 1);

    static const uint16_t places[][2] = {{128, 0}, {0, 512}, {127, 511}};
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        seek(rig, (uint8_t)places[i][0], places[i][1]);
        put(rig, UVM2_DISK_DATA, 'c');
        assert_int_equal(get(rig, UVM2_DISK_STATUS), 0x04);
        assert_int_equal(get(rig, UVM2_DISK_DATA), 0);
        assert_true(isa_cpu_is_valid(rig->isa, &rig->state.cpu));
        put(rig, UVM2_DISK_STATUS, 0x10);
        assert_int_equal(get(rig, UVM2_DISK_STATUS), 0x01);
        assert_int_equal(get(rig, UVM2_DISK_BLOCK) + get(rig, UVM2_DISK_POSITION_LOW), 0);
    }
    assert_int_equal(rig->spaces[UVM2_DISK][0], 0);
    assert_int_equal(rig->spaces[UVM2_DISK][0xFFFF], 'c');
    rig_destroy(rig);
}

// uvm has no console, so its examples leave their results in memory.
static void check_result(const char *path, const char *label, const char *hex) {
    const struct program *program = must_build_file("uvm", path);
    int32_t address = program_find_symbol(program, label)->value;
    struct rig *rig = start_program(program);
    struct buffer expected = from_hex(hex);
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_memory_equal(&rig->spaces[UVM_MEMORY][address], expected.data, expected.size);
    buffer_free(&expected);
    rig_destroy(rig);
}

TEST(the_examples_do_what_they_say) {
    check_examples("uvm");
    check_examples("uvm2");
    check_result("examples/uvm/fibonacci.asm", "last", "b520");
    check_result("examples/uvm/gcd.asm", "result", "07");
    check_result("examples/uvm/sort.asm", "values", "030710112a5ac8ff");
}

TEST(random_code_is_safe_in_any_state) {
    check_random_states("uvm");
    check_random_states("uvm2");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_specifications_sample_run),
        cmocka_unit_test(the_specifications_tests_and_register_pairs),
        cmocka_unit_test(faults_keep_their_numbers_and_stay_on_the_instruction),
        cmocka_unit_test(uvm2_combines_bits_and_halts_with_a_sum),
        cmocka_unit_test(the_console_never_blocks),
        cmocka_unit_test(the_timer_sleeps),
        cmocka_unit_test(the_disk_advances_and_goes_offline_past_its_end),
        cmocka_unit_test(the_examples_do_what_they_say),
        cmocka_unit_test(random_code_is_safe_in_any_state),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
