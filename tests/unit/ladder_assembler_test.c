// Ladder assembly: encodings, declarations, errors and disassembly.
#include "isa/ladder/ladder.h"
#include "support/machines.h"
#include "support/plc.h"

TEST(operands_encode_as_documented) {
    static const char *const cases[][2] = {
        {"vmEnd", "00 0000"},
        {"here: VMGOTO here + 16'1F", "01 1F00"},
        {"vmCall $Xor", "02 0301"},
        {"vmSkipIfFlagSet LE | $C, #1", "06 C500"},
        {"vmSetBit 3:#5", "10 1D00"},
        {"vmSetBit.io 3:5", "11 1D00"},
        {"vmClearBit.x 0x1FFF:#7", "16 FFFF"},
        {"vmGetBit $Status:#Z", "1B 6600"},
        {"vmLoadA 5", "31 0500"},
        {"vmLoadA.l.8 #-1", "35 FF00"},
        {"vmLoadA.16 'a' - 2'11", "31 5E00"},
        {"vmLoadB.r8 5", "3C 0500"},
        {"vmLoadR.a 0xFFFE", "42 FEFF"},
        {"vmLoadR $RegisterBH", "47 0700"},
        {"vmAdd ; nowhere", "61 0000"},
        {"vmAdd.no8", "65 0000"},
        {"vmAdd 4", "60 0400"},
        {"ADC 2\nTxUART.l8 'A'\nRdEEPROM 1", "B1 0200 C5 4100 F9 0100"},
        {"vmInc late\nvmInc.8 early + 1\n.var16 early\n.var8 late", "84 0200 84 0100"},
        {".bit a, b\n.var8 c\n.bit d\nalias = d\nvmPutBit alias", "1C 0200"},
        {".output y, 13\nvmPutBit y", "1D 2D00"},
        {".word end, -2\n.byte \"a;\", 255\nend:", "0700 FEFF 613BFF"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = start_assembly("ladder", cases[i][0]);
        struct buffer bytes = from_hex(cases[i][1]);
        assert_memory_equal(rig->spaces[LADDER_CODE_SPACE], bytes.data, bytes.size);
        buffer_free(&bytes);
        rig_destroy(rig);
    }
}

TEST(each_mistake_is_named) {
    static const char *const cases[][2] = {
        {"vmLaodA 1", "1:1: error: unknown instruction 'vmLaodA'; did you mean 'vmLoadA'?"},
        {".inptu x", "did you mean '.input'?"},
        {".var16 count\nvmInc cuont", "2:7: error: unknown name 'cuont'; did you mean 'count'?"},
        {"vmLoadA $Registera1", "unknown register or routine"},
        {"vmLoadA.no 1", "vmLoadA takes .l, .r, .a or .s"},
        {"vmAdd.l 1", "vmAdd takes .no"},
        {"vmSetBit.8 1:#1", "vmSetBit takes .r, .io, .x or .s"},
        {"vmGoto.r 1", "takes no suffix"},
        {"vmLoadA.8.16 1", "a size of 8 or 16"},
        {"vmLoadA.8 256", "from -128 to 255, not 256"},
        {"vmLoadA.r16 8191", "from 0 to 8190"},
        {"vmSetBit 8192:#0", "from 0 to 8191"},
        {"vmSetBit 1:#8", "from 0 to 7"},
        {"vmSetBit 1", "expected a bit"},
        {".bit b\nvmInc b", "this is a bit"},
        {".var8 v\nvmInc.16 v", "only 8 bits"},
        {".var8 v\nvmInc.a v", "mode is .r, not .a"},
        {".var8 v\nvmGoto v", "not a variable"},
        {".var8 v\nvmInc v + v", "only a number can be added"},
        {".input x, 24", "from 0 to 23"},
        {".bit a, a", "already defined"},
        {"$x = 1", "cannot start with '$'"},
        {"vmTestR 1", "expected the end of the line"},
        {"vmGoto", "expected a number or a name"},
        {".byte \"open", "expected '\"'"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(errors_of("ladder", "a.asm", cases[i][0]), cases[i][1]);
}

TEST(disassembly_reassembles_to_the_same_bytes) {
    check_reassembly("ladder", true);
}

// Random operands are seldom in range for the special mode, or small.
TEST(every_opcode_reassembles_with_small_operands) {
    static const uint8_t operands[] = {0, 1, 4, 5, 12, 13, 97, 0xE6, 0xFF};
    struct buffer code = {0};
    for (uint32_t opcode = 0; opcode < 256; opcode++)
        for (size_t i = 0; i < COUNT_OF(operands); i++)
            buffer_append_le(&code, opcode | operands[i] << 8, LADDER_INSTRUCTION_SIZE);
    check_round_trip("ladder", code.data, code.size, 0);
    buffer_free(&code);
}

TEST(the_chaser_example_is_recognised_and_runs) {
    struct buffer text = read_file("examples/ladder/chaser.asm");
    const struct isa *machines[2];
    assert_int_equal(lang_guess(&(struct lang_file){"a.asm", text.data, text.size}, 1, machines, 2),
                     1);
    assert_ptr_equal(machines[0], &ladder_isa);
    buffer_free(&text);

    struct plc plc = plc_start(must_build_file("ladder", "examples/ladder/chaser.asm"));
    assert_int_equal(plc_variable(plc, "Xhold")->role, PROGRAM_INPUT);
    static const char *const lamps[] = {"Ymiddle", "Yright", "Ymiddle", "Yleft"};
    for (size_t i = 0; i < COUNT_OF(lamps); i++) {
        plc_scan(plc, 24);
        assert_string_equal(plc_trace(plc, "Xhold", "110", lamps[i]), "001");
    }
    assert_string_equal(buffer_text(&plc.rig->output), "....");
    plc_stop(plc);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operands_encode_as_documented),
        cmocka_unit_test(each_mistake_is_named),
        cmocka_unit_test(disassembly_reassembles_to_the_same_bytes),
        cmocka_unit_test(every_opcode_reassembles_with_small_operands),
        cmocka_unit_test(the_chaser_example_is_recognised_and_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
