// The ladder machine's core: every instruction, size and addressing mode, and its devices.
#include <stdio.h>
#include <string.h>

#include "isa/ladder/ladder.h"
#include "support/machines.h"

// Instructions are separated by '/'.
static struct rig *load(const char *code) {
    char source[1000];
    snprintf(source, sizeof source, "%s", code);
    for (char *at = source; (at = strchr(at, '/'));)
        *at = '\n';
    return start_assembly("ladder", source);
}

// Runs a scan, and checks R and the flags C, Z, V, N and B(it).
static void check_result(const char *code, int r, const char *flags) {
    struct rig *rig = load(code);
    assert_int_equal(rig_run(rig, 1000), ISA_SCAN);
    char set[8] = "";
    for (int bit = 7, count = 0; bit >= 0; bit--)
        if (rig_get(rig, "status") >> bit & 1)
            set[count++] = "?BN??VZC"[bit];
    if (rig_get(rig, "r") != r || strcmp(set, flags) != 0)
        fail_msg("%s gave %d and flags '%s'", code, (int)rig_get(rig, "r"), set);
    rig_destroy(rig);
}

TEST(arithmetic_wraps_and_sets_the_flags) {
    static const struct {
        const char *instruction;
        int a, b, r;
        const char *flags;
    } cases[] = {
        {"vmAdd", 2, 3, 5, ""},
        {"vmAdd", -1, 1, 0, "CZ"},
        {"vmAdd", 32767, 1, -32768, "V"},
        {"vmAdd.8", 127, 1, 128, "V"},
        {"vmSub", 3, 3, 0, "Z"},
        {"vmSub", 2, 3, -1, "CN"},
        {"vmSub", -32768, 1, 32767, "VN"},
        {"vmMul", -3, 4, -12, "N"},
        {"vmMul", 256, 256, 0, "ZV"},
        {"vmDiv", -7, 2, -3, "N"},
        {"vmDiv", -32768, -1, -32768, "V"},
        {"vmCall $Mod", -7, 2, -1, ""},
        {"vmCall $Mod", -32768, -1, 0, ""},
        {"vmCall $And", 12, 10, 8, ""},
        {"vmCall $Or", 12, 10, 14, ""},
        {"vmCall $Xor", 12, 10, 6, ""},
        {"vmCall $ShiftLeft", -3, 15, -32768, ""},
        {"vmCall $ShiftLeft", 1, 16, 0, ""},
        {"vmCall $ShiftRight", -8, 1, -4, ""},
        {"vmCall $ShiftRight", -8, 99, -1, ""},
        {"vmCall $ShiftZeros", -8, 1, 32764, ""},
        {"vmCall $RotateLeft", -32767, 17, 3, ""},
        {"vmCall $RotateRight", 3, 1, -32767, ""},
        {"vmCall $RotateRight", 3, 0, 3, ""},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char code[100];
        snprintf(code, sizeof code, "vmLoadA %d/vmLoadB %d/%s", cases[i].a, cases[i].b,
                 cases[i].instruction);
        check_result(code, cases[i].r, cases[i].flags);
    }
}

TEST(counting_saturates) {
    check_result("vmLoadR 32766/vmInc", 32767, "");
    check_result("vmLoadR 32767/vmInc", 32767, "V");
    check_result("vmLoadR 127/vmInc.8", 127, "V");
    check_result("vmLoadR 1/vmDec", 0, "Z");
    check_result("vmLoadR -32768/vmDec", -32768, "VN");
    check_result("vmLoadR -128/vmDec.8", -128, "VN");
    check_result("vmLoadR 5/vmStoreR $TimerTicks/vmIncTmr", 10, "");
    check_result("vmLoadR 100/vmStoreR $TimerTicks/vmIncTmr.8", 127, "V");
    check_result("vmLoadR 5/vmStoreR $TimerTicks/vmLoadR 3/vmDecTmr", 0, "ZVN");
    check_result("vmLoadR 128/vmStoreR.8 0/vmLoadR.r8 0", -128, "V");
}

TEST(control_instructions_skip_and_jump) {
    check_result("vmTestR", 0, "Z");
    check_result("vmLoadR -1/vmTestR", -1, "N");
    check_result("vmSetFlags C|Z|Bit/vmClearFlags Z|V", 0, "CB");
    check_result("vmSetFlags C/vmSkipIfFlagSet C|V/vmLoadR 1", 0, "C");
    check_result("vmSetFlags C/vmSkipIfFlagSet Z|V/vmLoadR 1", 1, "C");
    check_result("vmSetFlags C/vmSkipIfFlagClear C|V/vmLoadR 1", 0, "C");
    check_result("vmSetFlags C|V/vmSkipIfFlagClear C|V/vmLoadR 1", 1, "CV");
    check_result("vmGoto past/vmLoadR 1/past: vmSetBit vmStatus:#Bit", 0, "B");
    check_result("vmLoadA 0x1234/vmLoadR $RegisterAH", 0x12, "");
}

static const char *const places[] = {"r8 0x1EFF",  "r16 0x1EFE",    "a8 0xFFFF",
                                     "a16 0xFFFE", "s8 $CycleHigh", "s16 $CycleHigh"};

// Runs `code` with `operand` for each '@', and 77 in R. A place first gets the value `before`.
static void check_with(const char *operand, int before, const char *code, int r) {
    struct buffer text = {0};
    if (before != 0)
        buffer_printf(&text, "vmLoadR %d/vmStoreR.%s/", before, operand);
    buffer_append_text(&text, "vmLoadR 77/");
    for (; *code; code++)
        buffer_append_text(&text, *code == '@' ? operand : (const char[]){*code, 0});
    buffer_append_text(&text, "/vmClearFlags 255/vmEnd/table: .word 10, 20, 30, 40");
    check_result(buffer_text(&text), r, "");
    buffer_free(&text);
}

TEST(every_source_takes_every_mode) {
    static const struct {
        const char *code;
        int r;
    } cases[] = {
        {"vmLoadA.@/vmLoadR $RegisterA", 3},
        {"vmLoadB.@/vmLoadR $RegisterB", 3},
        {"vmLoadR.@", 3},
        {"vmSelectTable table/vmIndexA.@/vmLoadR $RegisterA", 40},
        {"vmSelectTable table/vmIndexB.@/vmLoadR $RegisterB", 40},
        {"vmPush.@/vmPop $RegisterR", 3},
        {"vmSetBit.io 0x16:#2/vmADC.@", 4},
        {"vmPWM.@/vmClear/vmGetBit.io 0x63:#6/vmPutBit $RegisterR:#0", 1},
        {"vmWrSPI.@/vmClear/vmGetBit.io 8:#1/vmPutBit $RegisterR:#0", 1},
        {"vmWrI2C.@/vmClear/vmRdI2C 3/vmWrI2C 3/vmClear/vmRdI2C.@", 77},
        {"vmWrEEPROM.@/vmClear/vmRdEEPROM 3/vmWrEEPROM 3/vmClear/vmRdEEPROM.@", 77},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        for (size_t place = 0; place < COUNT_OF(places); place++)
            check_with(places[place], 3, cases[i].code, cases[i].r);
        check_with("l8 3", 0, cases[i].code, cases[i].r);
        check_with("l16 3", 0, cases[i].code, cases[i].r);
    }
}

TEST(every_destination_takes_every_mode) {
    static const struct {
        const char *code;
        int narrow, wide;
    } cases[] = {
        {"vmClear.@", 0, 0},
        {"vmLoadR -300/vmStoreR.@", -44, -300},
        {"vmLoadA 200/vmLoadB 100/vmAdd.@", 44, 300},
        {"vmLoadA 100/vmLoadB 400/vmSub.@", -44, -300},
        {"vmLoadA 100/vmLoadB 3/vmMul.@", 44, 300},
        {"vmLoadA 900/vmLoadB 3/vmDiv.@", 44, 300},
        {"vmInc.@", 127, 128},
        {"vmDec.@", 126, 126},
        {"vmIncTmr.@", 127, 128},
        {"vmDecTmr.@", 126, 126},
        {"vmPush 300/vmPop.@", 44, 300},
        {"vmSetBit.io 9:#7/vmRdSPI.@", -128, 128},
        {"vmRxUART.@", 127, 127},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char code[100];
        snprintf(code, sizeof code, "%s/vmLoadR.@", cases[i].code);
        for (size_t place = 0; place < COUNT_OF(places); place++)
            check_with(places[place], 127, code, place % 2 ? cases[i].wide : cases[i].narrow);
    }
}

TEST(every_bit_instruction_takes_every_mode) {
    static const char *const bits[] = {"r 0x1FFF:#7", "io 4:#3", "x 0x1FFF:#7", "s $Table:#0"};
    static const struct {
        const char *code;
        int r;
    } cases[] = {
        {"vmSkipIfBitSet.@/vmInc", 78},
        {"vmSkipIfBitClear.@/vmInc", 77},
        {"vmSetBit.@/vmSkipIfBitSet.@/vmInc", 77},
        {"vmSetBit.@/vmSkipIfBitClear.@/vmInc", 78},
        {"vmSetBit.@/vmClearBit.@/vmGetBit.@/vmPutBit $RegisterR:#0", 76},
        {"vmSetBit $Bit/vmPutBit.@/vmClearBit $Bit/vmGetBit.@/vmPutBit $RegisterR:#1", 79},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        for (size_t bit = 0; bit < COUNT_OF(bits); bit++)
            check_with(bits[bit], 0, cases[i].code, cases[i].r);
}

TEST(the_modes_reach_separate_memories) {
    struct rig *rig = load("vmSetBit.r 5:#0/vmSetBit.io 5:#1/vmSetBit.x 5:#2/vmInc.a16 4");
    rig_run(rig, 100);
    assert_int_equal(rig->spaces[LADDER_RAM_SPACE][5], 1);
    assert_int_equal(rig->spaces[LADDER_IO_SPACE][5], 2);
    assert_memory_equal(&rig->spaces[LADDER_EXTERNAL_SPACE][4], "\x01\x04", 2);
    rig_destroy(rig);
}

TEST(scans_end_and_say_when_the_next_starts) {
    static const struct {
        const char *code;
        enum isa_stop stop;
        int pc;
        uint32_t result;
    } cases[] = {
        {"vmTestR", ISA_SCAN, 0, 10000},
        {"top: vmTestR/vmGoto top", ISA_SCAN, 0, 10000},
        {"vmInc $CycleHigh/again: vmEnd again", ISA_SCAN, 3, 75536},
        {"vmTestR/vmHalt 3", ISA_HALT, 3, 3},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = load(cases[i].code);
        assert_int_equal(rig_run(rig, 100), cases[i].stop);
        assert_int_equal(rig->steps, 2);
        assert_int_equal(rig->state.cpu.pc, cases[i].pc);
        assert_int_equal(rig->state.cpu.result, cases[i].result);
        rig_destroy(rig);
    }
}

TEST(the_uart_is_the_console) {
    struct rig *rig = load("vmRxUART $RegisterA/vmSkipIfFlagSet Bit/vmEnd/vmTxUART $RegisterA/"
                           "vmLoadB -4/vmCall $SendNumber");
    buffer_append_text(&rig->input, "A");
    rig->after_input = ISA_INPUT_EMPTY;
    for (int scan = 0; scan < 3; scan++)
        assert_int_equal(rig_run(rig, 100), ISA_SCAN);
    assert_string_equal(buffer_text(&rig->output), "A   65");
    rig_destroy(rig);
}

// Stands in for a board: it logs to the console, and every reading is 3.
static bool log_sense(struct isa_bus *bus, enum isa_device device, uint16_t channel,
                      uint16_t *value) {
    buffer_printf(&((struct rig *)bus)->output, "%d:%u? ", device, channel);
    *value = 3;
    return true;
}

static void log_drive(struct isa_bus *bus, enum isa_device device, uint16_t channel,
                      uint16_t value) {
    buffer_printf(&((struct rig *)bus)->output, "%d:%u=%u ", device, channel, value);
}

TEST(devices_reach_the_hardware) {
    static const struct {
        const char *code;
        const char *log;
        int r;
    } cases[] = {
        {".input x, 9/.output y, 13/vmGetBit x/vmPutBit y/vmGetBit y", "1:9? 1:13=1 ", 0},
        {"vmADC 7", "2:7? ", 3},
        {"vmADC 8/vmPWM 24/vmSetBit.io 8:#0", "", 0},
        {"vmLoadA 40000/vmLoadR 150/vmPWM 9", "4:9=40000 3:9=100 ", 150},
        {"vmLoadR 0x1FF/vmWrI2C 0x6802/vmRdI2C 0x6803", "5:26626=255 5:26627? ", 3},
        {"vmWrSPI -1/vmRdSPI $RegisterR", "6:0=255 6:0? ", 3},
        {"vmWrEEPROM 1023/vmRdEEPROM 2", "7:1023=0 7:2? ", 3},
        {"vmIncTmr", "8:0? ", 3},
        {"vmLoadR $TimerTicks", "8:0? ", 3},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = load(cases[i].code);
        rig->bus.sense = log_sense;
        rig->bus.drive = log_drive;
        assert_int_equal(rig_run(rig, 100), ISA_SCAN);
        assert_string_equal(buffer_text(&rig->output), cases[i].log);
        assert_int_equal(rig_get(rig, "r"), cases[i].r);
        rig_destroy(rig);
    }
}

TEST(a_fault_stays_on_its_instruction_and_explains_itself) {
    static const char *const cases[][3] = {
        {".byte 0x0A", "invalid_opcode", "0A is not"},
        {".byte 0x30, 0xFF, 0x1F", "invalid_operand", "1FFF"},
        {".byte 0x33, 13, 0", "invalid_operand", "000D"},
        {"vmDiv", "division_by_zero", "B is 0"},
        {"vmCall $Mod", "division_by_zero", "B is 0"},
        {"more: vmPush 1/vmGoto more", "stack_overflow", "128 words"},
        {"vmPop", "stack_underflow", "empty"},
        {"vmCall 7", "unknown_service", "routine 7"},
        {"vmADC 32", "bad_channel", "channel 32"},
        {"vmWrEEPROM 1024", "bad_eeprom_address", "1024"},
        {"vmRdI2C 0x8000", "bad_i2c_address", "device 128"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char code[100];
        snprintf(code, sizeof code, "vmLoadR 9/%s", cases[i][0]);
        struct rig *rig = load(code);
        check_fault(rig, cases[i][1], cases[i][2]);
        assert_int_equal(rig->state.cpu.pc, 3);
        assert_int_equal(rig_get(rig, "r"), 9);
        rig_destroy(rig);
    }
}

// The rig fails the test at any access outside a space.
TEST(no_instruction_leaves_its_spaces_or_spoils_the_registers) {
    static const uint16_t operands[] = {0,   1,   12,     13,     14,     111,    112,
                                        255, 265, 0x1FFE, 0x1FFF, 0x2000, 0x7FFF, 0xFFFF};
    struct rig *rig = rig_create(&ladder_isa);
    for (size_t i = 0; i < 256 * COUNT_OF(operands); i++) {
        uint16_t operand = operands[i % COUNT_OF(operands)];
        uint8_t code[] = {(uint8_t)(i / COUNT_OF(operands)), (uint8_t)operand, operand >> 8};
        memcpy(rig->spaces[LADDER_CODE_SPACE], code, sizeof code);
        rig_set(rig, "pc", 0);
        rig_set(rig, "r", -1);
        rig_run(rig, 1);
        assert_true(isa_cpu_is_valid(&ladder_isa, &rig->state.cpu));
    }
    rig_destroy(rig);
}

TEST(random_code_keeps_the_registers_valid) {
    check_random_states("ladder");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arithmetic_wraps_and_sets_the_flags),
        cmocka_unit_test(counting_saturates),
        cmocka_unit_test(control_instructions_skip_and_jump),
        cmocka_unit_test(every_source_takes_every_mode),
        cmocka_unit_test(every_destination_takes_every_mode),
        cmocka_unit_test(every_bit_instruction_takes_every_mode),
        cmocka_unit_test(the_modes_reach_separate_memories),
        cmocka_unit_test(scans_end_and_say_when_the_next_starts),
        cmocka_unit_test(the_uart_is_the_console),
        cmocka_unit_test(devices_reach_the_hardware),
        cmocka_unit_test(a_fault_stays_on_its_instruction_and_explains_itself),
        cmocka_unit_test(no_instruction_leaves_its_spaces_or_spoils_the_registers),
        cmocka_unit_test(random_code_keeps_the_registers_valid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
