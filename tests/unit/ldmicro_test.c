// The .ld compiler, where LDmicro's recorded traces do not reach: format 0.2, devices, the diagram
// and errors.
#include <string.h>

#include "isa/ladder/ladder.h"
#include "support/building.h"
#include "support/check.h"
#include "support/plc.h"

// A file with one rung. Lines are separated by '|'.
static const char *file_of(const char *header, const char *rung) {
    static struct buffer text;
    buffer_truncate(&text, 0);
    buffer_printf(&text, "LDmicro%s|PROGRAM|RUNG|%s|END|", header, rung);
    for (size_t i = 0; i < text.size; i++)
        text.data[i] = text.data[i] == '|' ? '\n' : text.data[i];
    return buffer_text(&text);
}

static struct plc start(const char *header, const char *rung) {
    return plc_start(must_build("ladder", "a.ld", file_of(header, rung)));
}

static struct plc start_between_contact_and_coil(const char *header, const char *element) {
    struct buffer rung = {0};
    buffer_printf(&rung, "CONTACTS X 0|%s|COIL Y 0 0 0", element);
    struct plc plc = start(header, buffer_text(&rung));
    buffer_free(&rung);
    return plc;
}

TEST(timers_and_counters_of_format_0_2) {
    static const char *const cases[][4] = {
        // The element, X, the variable to watch, and its values.
        {"TON T 30000", "111110", "Y", "000110"},
        {"TON T 30000 -1", "111110", "Y", "001110"},
        {"MOVE n 2|TON T n 0", "111110", "Y", "001110"},
        {"TOF T 20000 0", "0100000", "Y", "0111000"},
        {"MOVE n 2|TOF T n 0", "0100000", "Y", "0111000"},
        {"RTO T 20000 0", "10010", "Y", "00001"},
        {"TCY T 20000 -1", "1111111101", "Y", "0110011000"},
        {"CTU C 3 1 /", "1010101", "C", "2233333"},
        {"CTU C 3 1 /", "1010101", "Y", "0011111"},
        {"CTU C 9 0 \\", "0110100", "C", "0001122"},
        {"CTU C 9 0 -", "0110100", "C", "0122333"},
        {"CTU C 9 0 o", "0110100", "C", "1112234"},
        {"CTD C 1 3 /", "0101010", "C", "3221111"},
        {"CTD C 1 3 /", "0101010", "Y", "1110000"},
        {"CTC C 3 2 /", "1010110", "C", "3322333"},
        {"CTC C 3 2 /", "1011010", "Y", "0010000"},
        {"PARALLEL|CTU C 9 4 o|RES C|END", "00100", "C", "56456"},
        {"PARALLEL|CTU Parts 9 4 o|RES Parts|END", "00100", "Parts", "56456"},
        {"PARALLEL|RES Pause|RTO Pause 90000|END", "111", "Pause", "111"},
        {"COIL R 0 0 0 1", "0110101", "R", "0111001"},
        {"COIL R 0 0 0 1", "0110101", "Y", "0110101"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct plc plc = start_between_contact_and_coil("0.2", cases[i][0]);
        const char *trace = plc_trace(plc, "X", cases[i][1], cases[i][2]);
        if (strcmp(trace, cases[i][3]) != 0)
            fail_msg("%s gave %s, not %s", cases[i][0], trace, cases[i][3]);
        plc_stop(plc);
    }
}

TEST(operations_on_words_and_bytes) {
    static const struct {
        const char *rung;
        int value;
    } cases[] = {
        {"MOD v -7 3", -1},
        {"MOVE v 5|MOD v v 0|MOD v v zero", 5},
        {"AND v 0x0F0F 0b111100", 12},
        {"OR v 0o17 ' '", 47},
        {"XOR v 0xFFFF 1", -2},
        {"NOT v 5", -6},
        {"NEG v 5", -5},
        {"SHL v 3 4", 48},
        {"SHR v -16 2", -4},
        {"SR0 v -16 12", 15},
        {"ROL v 0x8001 1", 3},
        {"ROR v 3 1", -32767},
        {"MOVE n 3|SET_BIT v 15|SET_BIT v n", -32760},
        {"MOVE v -1|MOVE n 3|CLEAR_BIT v 0|CLEAR_BIT v n", -10},
        {"IF_BIT_CLEAR v 2|MOVE v 4|IF_BIT_SET v 2|MOVE v 5|IF_BIT_SET v 1|MOVE v 6", 5},
        {"MOVE v 1|IF_BIT_CLEAR v 0|MOVE v 6", 1},
        {"ADD byte 127 1|MOVE v byte", -128},
        {"MOVE byte 0x81|ROL byte byte 1|MOVE v byte", 3},
        {"MOVE byte 3|ROR byte byte 1|MOVE v byte", -127},
        {"MOVE byte 0x80|SR0 v byte 1", 64},
        {"7SEGMENTS v 2 C", 0x5B},
        {"7SEGMENTS v 0x1F C", 0xF1},
        {"7SEGMENTS v 'H' A", ~0x74},
        {"MOVE v 1|7SEGMENTS v -1 C", 0},
        {"MOVE v 1|LOOK_UP_TABLE v v 3 0 7 2 0x10 name", 2},
        {"MOVE v 5|PIECEWISE_LINEAR v v 3 0 0 10 30 20 0", 15},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct plc plc =
            start("|VAR LIST|1 bytes byte|END|PULL-UP LIST|PB: 0xFF|END", cases[i].rung);
        plc_scan(plc, 1);
        if (plc_get(plc, "v") != cases[i].value)
            fail_msg("%s gave %d", cases[i].rung, plc_get(plc, "v"));
        plc_stop(plc);
    }
}

TEST(the_uart_elements_use_the_console) {
    struct plc plc = start("0.1", "UART_RECV c|ADD c c 1|UART_SEND c|COIL Ybusy 0 0 0");
    buffer_append_text(&plc.rig->input, "HAL");
    plc_scan(plc, 5);
    assert_string_equal(buffer_text(&plc.rig->output), "IBM");
    plc_stop(plc);

    static const char *const strings[][2] = {
        {"FORMATTED_STRING (none) 5 72 -23 92 110 33", "H\xE9\n!"},
        {"MOVE v 35|FORMATTED_STRING v [\\3] [\\-3] [\\1]\\x21\\\\", "[ 35] [  35] [35]!\\"},
        {"MOVE v -32768|FORMATTED_STRING v \\-6", "- 32768"},
    };
    for (size_t i = 0; i < COUNT_OF(strings); i++) {
        plc = start_between_contact_and_coil("0.1", strings[i][0]);
        assert_string_equal(plc_trace(plc, "X", "01110", "Y"), "01000");
        assert_string_equal(buffer_text(&plc.rig->output), strings[i][1]);
        plc_stop(plc);
    }
}

TEST(an_analogue_input_is_sampled_only_with_power) {
    struct plc plc = start("0.1", "PARALLEL|SERIES|CONTACTS X 0|READ_ADC Ain|END|MOVE v Ain|END");
    plc_set(plc, "Ain", 7);
    assert_string_equal(plc_trace(plc, "X", "01", "v"), "07");
    plc_set(plc, "Ain", 3);
    assert_string_equal(plc_trace(plc, "X", "01", "v"), "73");
    plc_stop(plc);
}

TEST(pwm_has_a_duty_and_a_frequency) {
    struct plc plc = start("0.1", "SET_PWM 40 1200.5|CONTACTS X 0|RES Ppwm");
    assert_string_equal(plc_trace(plc, "X", "10", "Ppwm"), "040");
    const uint8_t *io = plc.rig->spaces[LADDER_IO_SPACE];
    assert_int_equal(io[LADDER_PWM_DUTIES + 11], 40);
    assert_memory_equal(&io[LADDER_PWM_FREQUENCIES + 2 * 11], "\xB0\x04", 2);
    plc_stop(plc);
}

static void count_write(struct isa_bus *bus, enum isa_device device, uint16_t channel,
                        uint16_t value) {
    (void)channel;
    (void)value;
    if (device == ISA_EEPROM)
        bus->print(bus, 'w');
}

TEST(a_persistent_variable_survives_a_restart_and_spares_the_eeprom) {
    struct plc first = start("0.1", "PERSIST v"), second = start("0.1", "PERSIST v");
    uint8_t *eeprom = &first.rig->spaces[LADDER_IO_SPACE][LADDER_EEPROM];
    memset(eeprom, 0xFF, LADDER_EEPROM_SIZE);
    plc_scan(first, 1);
    assert_int_equal(plc_get(first, "v"), 0);

    first.rig->bus.drive = count_write;
    plc_set(first, "v", -300);
    plc_scan(first, 10);
    assert_string_equal(buffer_text(&first.rig->output), "ww");

    memcpy(&second.rig->spaces[LADDER_IO_SPACE][LADDER_EEPROM], eeprom, LADDER_EEPROM_SIZE);
    plc_scan(second, 1);
    assert_int_equal(plc_get(second, "v"), -300);
    plc_stop(first);
    plc_stop(second);
}

// The Arduino pin that Y drives, or -1.
static int pin_of(const char *header) {
    struct plc plc = start(header, "COIL Y 0 0 0");
    const struct program_variable *y = plc_variable(plc, "Y");
    assert_int_equal(y->role, PROGRAM_OUTPUT);
    int pin = y->space == LADDER_IO_SPACE ? (y->offset - LADDER_OUTPUTS) * 8 + y->bit : -1;
    plc_stop(plc);
    return pin;
}

TEST(the_io_list_reaches_arduino_pins) {
    assert_int_equal(pin_of("0.1|IO LIST|Y at 13|END"), 13);
    assert_int_equal(pin_of("0.1|IO LIST|Y at 0|END"), -1);
    assert_int_equal(pin_of("0.1|IO LIST|X at 13|Y at 13|END"), -1);
    assert_int_equal(pin_of("0.1|MICRO=Atmel AVR ATmega328 28-PDIP|IO LIST|Y at 19|END"), 13);
    assert_int_equal(pin_of("0.2|MICRO=Atmel AVR ATmega328 32-Pin packages|IO LIST|Y at 1 0 0|END"),
                     3);
    assert_int_equal(pin_of("0.1|MICRO=Atmel AVR ATmega128 64-TQFP|IO LIST|Y at 13|END"), -1);
}

TEST(what_cannot_work_as_written_gets_a_warning) {
    static const char *const cases[][2] = {
        {"0.1|MICRO=Microchip PIC16F877 40-PDIP|IO LIST|Y at 19|END", "not an Arduino's"},
        {"0.1|IO LIST|Ain at 3|END", "3:1: warning: pin 3 is not an analogue input"},
        {"0.1|IO LIST|X at 3|Y at 3|END", "already taken"},
        {"0.2|VAR LIST|3 bytes v|END", "'v' has 16 bits here"},
        {"0.2", "'#PORTB' is only a variable"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct lang_result result =
            build_text("ladder", "a.ld", file_of(cases[i][0], "MOVE #PORTB v"));
        assert_non_null(result.program);
        assert_contains(diagnostics_of(&result), cases[i][1]);
        lang_result_free(&result);
    }
}

TEST(the_diagram_shows_where_power_flows) {
    struct plc plc =
        start("0.1", "COMMENT a\\r\\nb|END|RUNG|PARALLEL|CONTACTS Xa 0|SERIES|"
                     "CONTACTS Xb 1|ADD v v 1|TON T 40000|END|END|GEQ v 5|COIL Y 0 1 0");
    plc_set(plc, "Xa", 1);
    plc_scan(plc, 1);
    struct buffer text = {0};
    for (size_t i = 0; i < plc.program->element_count; i++) {
        const struct program_element *box = &plc.program->elements[i];
        buffer_printf(&text, "%u %*s%s [%s] [%s] [%s] %d\n", box->line, box->depth, "", box->kind,
                      box->label, box->detail, box->variable,
                      *box->power ? plc_get(plc, box->power) : -1);
    }
    assert_string_equal(buffer_text(&text), "3 RUNG [1] [] [] -1\n"
                                            "4  COMMENT [a\nb] [] [] -1\n"
                                            "6 RUNG [2] [] [] 1\n"
                                            "7  PARALLEL [] [] [] 1\n"
                                            "8   CONTACTS [Xa] [] [Xa] 1\n"
                                            "9   SERIES [] [] [] 0\n"
                                            "10    CONTACTS [Xb] [/] [Xb] 1\n"
                                            "11    ADD [v] [v := v + 1] [v] 1\n"
                                            "12    TON [T] [40 ms] [T] 0\n"
                                            "15  GEQ [v] [>= 5] [v] 0\n"
                                            "16  COIL [Y] [S] [Y] 0\n");
    const struct program_symbol *rung = program_find_symbol(plc.program, "rung2");
    assert_int_equal(program_line_at(plc.program, (uint16_t)rung->value)->line, 6);
    buffer_free(&text);
    plc_stop(plc);
}

TEST(all_errors_come_at_once_with_their_places) {
    const char *rungs = "CONTACT X 0|END|RUNG 2|STEPPER s 1|COIL Y|TON T 10000|MOVE 5 70000";
    assert_string_equal(
        errors_of("ladder", "a.ld", file_of("0.1", rungs)),
        "4:1: error: rung 1: the element 'CONTACT' is not supported; did you mean 'CONTACTS'?\n"
        "7:1: error: rung 2: the element 'STEPPER' is not supported\n"
        "8:1: error: expected 'COIL name negated set reset'\n"
        "9:7: error: with a cycle of 10 ms, a delay must be from 20 ms to 327.68 s\n"
        "10:6: error: expected the name of a variable, not '5'\n"
        "10:8: error: a value must be a number from -32768 to 32767, not '70000'\n");
}

TEST(each_mistake_is_named) {
    static const char *const cases[][3] = {
        {"0.1|CYCLE=fast", "SHORT", "cycle time"},
        {"0.1|IO LIST|X on 3|END", "SHORT", "'NAME at PIN'"},
        {"0.1|IO LIST", "SHORT", "IO LIST has no END"},
        {"0.1|RUNG", "SHORT", "'PROGRAM' must come before"},
        {"0.1", "PARALLEL|SHORT", "3:1: error: this RUNG has no END"},
        {"0.1", "END|SHORT", "expected RUNG, not 'SHORT'"},
        {"0.1", "PLACEHOLDER", "rung is empty"},
        {"0.1", "CONTACTS X yes", "a flag must be"},
        {"0.1", "CONTACTS v 0|MOVE v 1", "'v' is a bit elsewhere"},
        {"0.2", "CTU C 1 0 x", "input is /"},
        {"0.2", "SET_BIT v 16", "from 0 to 15"},
        {"0.2", "7SEGMENTS v 1 B", "common anode"},
        {"0.2", "UART_SEND v 2 0", "only 1 byte"},
        {"0.1", "LOOK_UP_TABLE v i 3 0 1 2", "expected 3 values"},
        {"0.1", "PIECEWISE_LINEAR v x 2 5 0 5 1", "must be greater"},
        {"0.1", "PIECEWISE_LINEAR v x 2 0 0 1000 1000", "another point"},
        {"0.1", "FORMATTED_STRING v 3 65", "3 character codes"},
        {"0.1", "FORMATTED_STRING (none) \\3", "names none"},
        {"0.1", "FORMATTED_STRING v a\\", "unknown escape"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_contains(errors_of("ladder", "a.ld", file_of(cases[i][0], cases[i][1])),
                        cases[i][2]);
    assert_contains(errors_of("ladder", "a.ld", ""), "not an LDmicro file");
    assert_contains(errors_of("ladder", "a.ld", "SECTIONS {}"), "not an LDmicro file");
}

TEST(each_limit_is_refused_by_name) {
    static const struct {
        const char *line;
        int count;
        const char *message;
    } cases[] = {
        {"SERIES|", 5000, "nested 32 deep"},
        {"SHIFT_REGISTER s%d_ 200|", 21, "7936 bytes of RAM"},
        {"CONTACTS X 0|", 8000, "the program does not fit"},
        {"PERSIST v%d|", 342, "EEPROM is full"},
        {"READ_ADC A%d|", 25, "only 24 of these"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct buffer rung = {0};
        for (int n = 0; n < cases[i].count; n++)
            buffer_printf(&rung, cases[i].line, n);
        assert_contains(errors_of("ladder", "a.ld", file_of("0.1", buffer_text(&rung))),
                        cases[i].message);
        buffer_free(&rung);
    }
}

static struct plc start_example(const char *path) {
    return plc_start(must_build_file("ladder", path));
}

TEST(the_motor_example_seals_in_and_counts_starts) {
    struct plc plc = start_example("examples/ladder/motor.ld");
    for (int starts = 1; starts <= 3; starts++) {
        assert_string_equal(plc_trace(plc, "Xstart", "010", "Ymotor"), "011");
        plc_scan(plc, 196);
        assert_string_equal(plc_trace(plc, "Xstop", "0010", "Yready"), "0100");
        assert_int_equal(plc_get(plc, "Yservice"), starts == 3);
    }
    assert_string_equal(plc_trace(plc, "Xclear", "10", "Yservice"), "10");
    plc_stop(plc);
}

TEST(the_crossing_example_goes_through_its_phases) {
    struct plc plc = start_example("examples/ladder/crossing.ld");
    plc_scan(plc, 400);
    assert_string_equal(plc_trace(plc, "Xbutton", "010", "Yamber"), "011");
    plc_scan(plc, 100);
    assert_true(plc_get(plc, "Yred") && plc_get(plc, "Ywalk"));
    plc_scan(plc, 1000);
    assert_true(plc_get(plc, "Ygreen") && !plc_get(plc, "Ywalk"));
    plc_stop(plc);
}

TEST(the_thermostat_example_heats_cools_and_reports) {
    struct plc plc = start_example("examples/ladder/thermostat.ld");
    plc_scan(plc, 100);
    assert_int_equal(plc_get(plc, "Yheater"), 1);
    plc_set(plc, "Asensor", 600);
    plc_scan(plc, 100);
    assert_int_equal(plc_get(plc, "Yheater"), 0);
    assert_string_equal(plc_trace(plc, "Xup", "01", "Pfan"), "7060");
    assert_string_equal(buffer_text(&plc.rig->output), "- 10 C\r\n  25 C\r\n");
    plc_stop(plc);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(timers_and_counters_of_format_0_2),
        cmocka_unit_test(operations_on_words_and_bytes),
        cmocka_unit_test(the_uart_elements_use_the_console),
        cmocka_unit_test(an_analogue_input_is_sampled_only_with_power),
        cmocka_unit_test(pwm_has_a_duty_and_a_frequency),
        cmocka_unit_test(a_persistent_variable_survives_a_restart_and_spares_the_eeprom),
        cmocka_unit_test(the_io_list_reaches_arduino_pins),
        cmocka_unit_test(what_cannot_work_as_written_gets_a_warning),
        cmocka_unit_test(the_diagram_shows_where_power_flows),
        cmocka_unit_test(all_errors_come_at_once_with_their_places),
        cmocka_unit_test(each_mistake_is_named),
        cmocka_unit_test(each_limit_is_refused_by_name),
        cmocka_unit_test(the_motor_example_seals_in_and_counts_starts),
        cmocka_unit_test(the_crossing_example_goes_through_its_phases),
        cmocka_unit_test(the_thermostat_example_heats_cools_and_reports),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
