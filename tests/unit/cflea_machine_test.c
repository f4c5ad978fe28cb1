// What the recorded C-FLEA results do not show: faults, devices, the stack limit and call stacks.
#include <string.h>

#include "isa/cflea/cflea.h"
#include "support/machines.h"

#define HALT "\n SJMP *"

static uint32_t exit_code_of(struct rig *rig) {
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    uint32_t code = rig->state.cpu.result;
    rig_destroy(rig);
    return code;
}

static uint32_t result_of(const char *source) {
    return exit_code_of(start_assembly("cflea", source));
}

TEST(the_specifications_examples) {
    // int a = -1 against char b = 255, then against unsigned char c = 255.
    assert_int_equal(result_of(" LD #-1\n CMPB #255\n LT" HALT), 1);
    assert_int_equal(result_of(" LD #-1\n CMPB #255\n ULT" HALT), 0);
    // A negative dividend counts as unsigned.
    assert_int_equal(result_of(" LD #-7\n DIVB #2" HALT), 32764);
    // NOT makes "not equal", LD S+ pops, and 0,S is the top.
    assert_int_equal(result_of(" LDB #1\n CMPB #2\n NOT" HALT), 1);
    assert_int_equal(result_of(" LDB #5\n PUSHA\n CLR\n LD 0,S\n ADD S+" HALT), 10);
    // A word's low byte is at its own address.
    assert_int_equal(result_of(" LDB w" HALT "\nw FDB $1234"), 0x34);
    // Both results of a division can be kept.
    assert_int_equal(result_of(" LDB #47\n DIVB #10\n PUSHA\n ALT\n MUL S+" HALT), 28);
    assert_int_equal(
        result_of(" LDB #9\n LDI #t\n SWITCH\na LDB #1" HALT "\nb LDB #2" HALT "\nt FDB a,8,0,b"),
        2);
}

TEST(each_kind_of_jump_to_itself_halts_uncounted) {
    static const char *const sources[] = {" LDB #2\n SJMP *", " LDB #2\n JMP *", " LDB #2\n IJMP"};
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        struct rig *rig = start_assembly("cflea", sources[i]);
        assert_int_equal(exit_code_of(start_assembly("cflea", sources[i])), 2);
        assert_int_equal(rig_run(rig, 10), ISA_HALT);
        assert_true(rig->steps == 1 && rig->state.cpu.pc == 2);
        rig_destroy(rig);
    }
    struct rig *rig = start_assembly("cflea", " SJZ *");
    assert_int_equal(rig_run(rig, 10), ISA_GO);
    rig_destroy(rig);
}

TEST(shifts_of_32_or_more_give_zero_too) {
    assert_int_equal(result_of(" LD #-1\n SHL #33" HALT), 0);
    assert_int_equal(result_of(" LD #-1\n SHR #255" HALT), 0);
}

TEST(faults_leave_the_pc_on_the_instruction) {
    static const char *const cases[][3] = {
        {" PUSHA\n DIV S+", "division_by_zero", "zero"},
        {" CLR\n FCB $ED", "illegal_opcode", "$ED"},
        {" CLR\n FCB $FE", "illegal_opcode", "$FE"},
        {" CLR\n SYS 7", "unknown_service", "SYS 7"},
        {" CLR\n LIB 144", "unknown_function", "144"},
        {" CLR\n LIB $13", "library_not_ready", "printf was called before LIB 0"},
        {" CLR\n LIB $66", "forbidden_function", "system is not available"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = start_assembly("cflea", cases[i][0]);
        check_fault(rig, cases[i][1], cases[i][2]);
        assert_true(rig->steps == 1 && rig->state.cpu.pc == 1);
        rig_destroy(rig);
    }
}

TEST(a_switch_table_may_be_long_but_must_end) {
    struct rig *rig = rig_create(&cflea_isa);
    uint8_t *memory = rig->spaces[CFLEA_MEMORY];
    memset(memory, CFLEA_SWITCH, sizeof rig->spaces[CFLEA_MEMORY]);
    check_fault(rig, "endless_switch", "$0000");
    memcpy(memory + 0xFFFC, (uint8_t[]){0, 0, 0x34, 0x12}, 4);
    assert_int_equal(rig_run(rig, 1), ISA_GO);
    assert_int_equal(rig->state.cpu.pc, 0x1234);
    rig_destroy(rig);
}

TEST(every_way_to_grow_the_stack_stops_at_its_limit) {
    static const char *const loops[] = {"a PUSHA\n SJMP a", "a PUSHI\n SJMP a", "a CALL a",
                                        "a ALLOC 2\n SJMP a"};
    for (size_t i = 0; i < COUNT_OF(loops); i++) {
        struct rig *rig = start_assembly("cflea", loops[i]);
        rig_set(rig, "stack_limit", 0xFF00);
        check_fault(rig, "stack_overflow", "$FF00");
        assert_int_equal(rig_get(rig, "sp"), 0xFF00);
        rig_destroy(rig);
    }

    // One large step must not leap over the limit and wrap.
    struct rig *rig = start_assembly("cflea", " LDB #16\n LIB $F0\n LDB #32\n TAS\n ALLOC 200");
    check_fault(rig, "stack_overflow", "$0010");
    rig_destroy(rig);
    assert_int_equal(result_of(" LDB #9\n LIB $F0\n CLR\n LIB $F1" HALT), 9);
}

TEST(a_program_can_mend_the_call_depth) {
    assert_int_equal(result_of(" LDB #5\n LIB $F3\n CALL f\nf LIB $F4" HALT), 6);
}

TEST(the_console_is_polled_or_waited_for) {
    static const struct {
        const char *source;
        int input;
        enum isa_stop stop;
    } cases[] = {
        {" IN 0", ISA_INPUT_EMPTY, ISA_GO},    {" IN 0", ISA_INPUT_END, ISA_GO},
        {" IN 0", ISA_INPUT_LATER, ISA_INPUT}, {" LIB $F2", ISA_INPUT_EMPTY, ISA_INPUT},
        {" LIB $F2", ISA_INPUT_END, ISA_GO},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct rig *rig = start_assembly("cflea", cases[i].source);
        rig->after_input = cases[i].input;
        assert_int_equal(rig_run(rig, 1), cases[i].stop);
        assert_int_equal(rig_get(rig, "acc"), cases[i].stop == ISA_GO ? 0xFFFF : 0);
        rig_destroy(rig);
    }
}

TEST(switches_change_the_lamps) {
    struct rig *rig = start_program(must_build_file("cflea", "examples/cflea/lamps.asm"));
    rig->spaces[CFLEA_PORTS][1] = 0x0F;
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_int_equal(rig->spaces[CFLEA_PORTS][2], 0x8F);
    rig_destroy(rig);
}

static bool sense(struct isa_bus *bus, enum isa_device device, uint16_t port, uint16_t *value) {
    (void)bus;
    *value = 0x40 + port;
    return device == ISA_PORT && port == 1;
}

static void drive(struct isa_bus *bus, enum isa_device device, uint16_t port, uint16_t value) {
    buffer_printf(&((struct rig *)bus)->output, "%d:%u=%u ", device, port, value);
}

static bool add_to_acc(struct isa_bus *bus, struct isa_cpu *cpu, uint8_t number) {
    (void)bus;
    ((struct cflea_cpu *)cpu)->acc += number;
    return true;
}

TEST(hardware_and_services_are_reached_through_the_bus) {
    struct rig *rig = start_assembly("cflea", " IN 1\n OUT 2\n CLR\n IN 2\n SYS 3" HALT);
    rig->bus.sense = sense;
    rig->bus.drive = drive;
    rig->bus.system = add_to_acc;
    assert_int_equal(rig_run(rig, 2), ISA_GO);
    assert_string_equal(buffer_text(&rig->output), "0:2=65 ");
    assert_int_equal(exit_code_of(rig), 0x44);
}

// The inner function never returns, and its locals hold the return address of an earlier call.
static const char endless[] = " CALL outer\n"
                              "outer CALL first\n CALL inner\n RET\n"
                              "first ALLOC 2\n CALL leaf\n FREE 2\n"
                              "leaf RET\n"
                              "inner ALLOC 5\n SJMP *";

TEST(a_function_without_a_ret_is_found_by_searching_the_stack) {
    struct rig *rig = start_assembly("cflea", endless);
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    struct isa_frame frames[4];
    assert_int_equal(cflea_frames(&rig->view, frames, COUNT_OF(frames)), 3);
    assert_true(frames[0].base == 0xFFFC && frames[1].pc == 9 && frames[2].pc == 3);
    rig_destroy(rig);
}

static int one_byte_frames(const struct isa_view *view, uint16_t pc) {
    (void)view;
    (void)pc;
    return 1;
}

TEST(debug_information_outranks_the_search) {
    struct rig *rig = start_assembly("cflea", endless);
    rig_run(rig, MANY_STEPS);
    rig->view.frame_size = one_byte_frames;
    struct isa_frame frame;
    assert_int_equal(cflea_frames(&rig->view, &frame, 1), 1);
    assert_int_equal(frame.base, rig_get(rig, "sp") + 1);
    rig_destroy(rig);
}

TEST(arguments_that_do_not_fit_are_refused) {
    static char argument[5000];
    memset(argument, 'x', sizeof argument - 1);
    struct rig *rig = rig_create(&cflea_isa);
    rig_set(rig, "dvm", 1);
    assert_false(cflea_isa.start(&rig->state.cpu, &rig->bus, (const char *[]){argument}, 1));
    rig_destroy(rig);
}

TEST(random_states_are_safe) {
    check_random_states("cflea");
}

TEST(examples) {
    check_examples("cflea");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_specifications_examples),
        cmocka_unit_test(each_kind_of_jump_to_itself_halts_uncounted),
        cmocka_unit_test(shifts_of_32_or_more_give_zero_too),
        cmocka_unit_test(faults_leave_the_pc_on_the_instruction),
        cmocka_unit_test(a_switch_table_may_be_long_but_must_end),
        cmocka_unit_test(every_way_to_grow_the_stack_stops_at_its_limit),
        cmocka_unit_test(a_program_can_mend_the_call_depth),
        cmocka_unit_test(the_console_is_polled_or_waited_for),
        cmocka_unit_test(switches_change_the_lamps),
        cmocka_unit_test(hardware_and_services_are_reached_through_the_bus),
        cmocka_unit_test(a_function_without_a_ret_is_found_by_searching_the_stack),
        cmocka_unit_test(debug_information_outranks_the_search),
        cmocka_unit_test(arguments_that_do_not_fit_are_refused),
        cmocka_unit_test(random_states_are_safe),
        cmocka_unit_test(examples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
