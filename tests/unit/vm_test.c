// A VM's life, its console, and the slices that it runs in.
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "engine/signals.h"
#include "support/building.h"
#include "support/check.h"
#include "support/driving.h"

static const char poller[] = "wait\tIN 0\n\tINC\n\tSJZ wait\n\tDEC\nend\tSJMP end\n";
static const char printer[] = "top\tINC\n\tOUT 0\n\tSJMP top\n";
static const char counter[] = ".var16 count\n.input button\nvmInc count\nvmEnd\n";

static void begin_run(struct vm *vm) {
    struct vm_error error;
    assert_true(vm_begin(vm, &(struct vm_goal){VM_RUN, .max_steps = UINT64_MAX}, &error));
}

TEST(every_machine_runs_from_blank_memory) {
    for (const struct isa *const *isa = isa_registry; *isa; isa++) {
        struct vm *vm = vm_create(*isa, &usual_settings);
        struct vm_error error;
        assert_int_equal(vm_state(vm).reason, VM_REASON_CREATE);
        assert_int_equal(go(vm, VM_LINE, 1).steps, 1);
        assert_true(vm_reset(vm, &error));
        assert_int_equal(vm_state(vm).steps, 0);
        vm_destroy(vm);
    }
}

TEST(a_halt_is_a_step_except_on_cflea) {
    struct vm *cflea = load_text("cflea", "h.asm", "\tLD #3\nend\tSJMP end\n");
    struct vm *cm = load_text("cm", "h.asm", " ldc 3\n halt\n");
    assert_int_equal(go(cflea, VM_RUN, 0).steps, 1);
    assert_int_equal(vm_state(cflea).status, VM_HALTED);
    assert_int_equal(vm_view(cflea)->cpu->result, 3);
    assert_int_equal(go(cm, VM_RUN, 0).steps, 2);
    assert_int_equal(go(cm, VM_INSTRUCTION, 1).reason, VM_REASON_HALT);
    vm_destroy(cflea);
    vm_destroy(cm);
}

TEST(a_limit_on_steps_is_exact) {
    struct vm *vm = load_text("cflea", "p.asm", printer);
    struct vm_state state = pursue(vm, (struct vm_goal){VM_RUN, .max_steps = 12345}, 1000);
    assert_int_equal(state.reason, VM_REASON_MAX_STEPS);
    assert_int_equal(state.steps, 12345);
    assert_int_equal(pursue(vm, (struct vm_goal){VM_RUN, .max_steps = 0}, 1000).steps, 12345);
    assert_int_equal(go(vm, VM_OVER, 0).steps, 12345);
    vm_destroy(vm);
}

TEST(a_reset_keeps_options_and_drops_the_rest) {
    struct vm *vm = load_text("cm", "p.asm", " ldc 3\n trap 0x82\n halt\n");
    const struct isa_register *option = isa_find_register(vm_isa(vm), "stack_words");
    union isa_any_cpu state;
    struct vm_error error;
    memcpy(&state, vm_view(vm)->cpu, vm_isa(vm)->cpu_size);
    assert_true(isa_set(&state.cpu, option, 64));
    assert_true(vm_set_cpu(vm, &state.cpu, &error));
    go(vm, VM_RUN, 0);
    assign(vm, "memory[0x500]", 1);
    assert_string_equal(output_of(vm), "3");

    assert_true(vm_reset(vm, &error));
    assert_int_equal(isa_get(vm_view(vm)->cpu, option), 64);
    assert_int_equal(value_of(vm, "memory[0x500]"), 0);
    assert_string_equal(output_of(vm), "");
    assert_int_equal(vm_state(vm).status, VM_PAUSED);
    assert_int_equal(vm_state(vm).last_step, 0);
    vm_destroy(vm);
}

TEST(a_refused_change_leaves_the_vm_as_it_was) {
    struct vm *vm = load_text("cflea", "p.asm", printer);
    struct vm *twin = load_text("cflea", "p.asm", printer);
    const struct program *foreign = must_build("cm", "h.asm", " halt\n");
    const char *arguments[VM_MAX_ARGUMENTS + 1] = {0};
    uint8_t *flood = calloc(VM_MAX_INPUT + 1, 1);
    struct vm_error error;
    go(vm, VM_INSTRUCTION, 9);
    go(twin, VM_INSTRUCTION, 9);

    assert_false(vm_load(vm, foreign, NULL, 0, &error));
    assert_string_equal(error.message, "the program is for cm, but this VM is cflea");
    assert_false(vm_load(vm, vm_program(twin), arguments, COUNT_OF(arguments), &error));
    assert_false(vm_write(vm, 0, 0xFFFF, flood, 2, &error));
    assert_contains(error.message, "0x10000 is outside the memory space");
    assert_false(vm_write(vm, ISA_MAX_SPACES, 0, flood, 1, &error));
    assert_false(vm_give_input(vm, flood, VM_MAX_INPUT + 1, false, &error));
    assert_int_equal(error.kind, VM_LIMIT);
    assert_false(vm_begin(vm, &(struct vm_goal){VM_SCAN, 1}, &error));
    assert_false(vm_begin(vm, &(struct vm_goal){VM_OUT, 1}, &error));
    assert_false(vm_begin(vm, &(struct vm_goal){VM_UNTIL, 0x10000}, &error));
    assert_same_state(vm, twin);
    free(flood);
    program_release(foreign);
    vm_destroy(vm);
    vm_destroy(twin);
}

TEST(a_waiting_vm_goes_on_with_its_goal_when_input_comes) {
    struct vm *vm = load_text("nibble", "k.nib", "key emit key . key .");
    struct vm_error error;
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_WAITING);
    give_text(vm, "ab");
    assert_int_equal(vm_advance(vm, &(struct vm_slice){1000}), VM_STOPPED);
    assert_int_equal(vm_state(vm).reason, VM_REASON_INPUT);
    assert_true(vm_give_input(vm, NULL, 0, true, &error));
    vm_advance(vm, &(struct vm_slice){1000});
    assert_string_equal(output_of(vm), "a98 -1 ");
    assert_false(vm_give_input(vm, (const uint8_t *)"c", 1, false, &error));
    assert_contains(error.message, "input has ended");
    vm_destroy(vm);
}

TEST(a_guest_that_only_polls_gives_up_its_slice) {
    struct vm *vm = load_text("cflea", "p.asm", poller);
    struct vm_slice slice = {1000000};
    begin_run(vm);
    for (int i = 0; i < 3; i++) {
        assert_int_equal(vm_advance(vm, &slice), VM_POLLS);
        assert_true(slice.spent < 5000);
    }
    give_text(vm, "A");
    assert_int_equal(vm_advance(vm, &slice), VM_STOPPED);
    assert_int_equal(vm_view(vm)->cpu->result, 'A');
    vm_destroy(vm);
}

TEST(a_guest_that_works_between_polls_is_not_slowed) {
    struct vm *vm = load_text("nibble", "w.nib", "do key? drop 100 for next again");
    begin_run(vm);
    assert_int_equal(vm_advance(vm, &(struct vm_slice){200000}), VM_MORE);
    vm_destroy(vm);
}

TEST(patience_makes_a_poll_wait_but_not_in_the_past) {
    struct vm *vm = load_text("cflea", "p.asm", poller);
    vm_set_patient(vm, true);
    assert_int_equal(go(vm, VM_INSTRUCTION, 30).status, VM_WAITING);
    vm_set_patient(vm, false);
    vm_advance(vm, &(struct vm_slice){1000});
    assert_int_equal(vm_state(vm).steps, 30);

    vm_set_patient(vm, true);
    assert_int_equal(go_back(vm, VM_INSTRUCTION, 10).steps, 20);
    assert_int_equal(go(vm, VM_RUN, 0).steps, 30);
    assert_int_equal(vm_state(vm).status, VM_WAITING);
    vm_destroy(vm);
}

TEST(a_slice_ends_when_it_has_printed_enough) {
    struct vm *vm = load_text("cflea", "p.asm", printer);
    begin_run(vm);
    assert_int_equal(vm_advance(vm, &(struct vm_slice){10000000}), VM_MORE);
    assert_int_equal(vm_output(vm).end, VM_SLICE_OUTPUT + 1);
    vm_pause(vm);
    assert_int_equal(vm_state(vm).reason, VM_REASON_PAUSE);
    vm_destroy(vm);
}

TEST(a_host_service_is_charged_for_its_work) {
    struct vm *vm = load_text("cflea", "fill.asm",
                              "\tLDI #$1000\n\tLIB 0\n"
                              "\tLD #$4000\n\tPUSHA\n\tPUSHA\n\tPUSHA\n"
                              "fill\tLIB $30\n\tSJMP fill\n");
    begin_run(vm);
    assert_int_equal(vm_advance(vm, &(struct vm_slice){100000}), VM_MORE);
    assert_in_range(vm_state(vm).steps, 10, 20);

    // So is history, or a step back would replay them all.
    struct vm_slice slice = {1000000};
    struct vm_error error;
    go(vm, VM_INSTRUCTION, 320);
    assert_true(vm_begin(vm, &(struct vm_goal){VM_INSTRUCTION, 1, true, UINT64_MAX}, &error));
    assert_int_equal(vm_advance(vm, &slice), VM_STOPPED);
    vm_destroy(vm);
}

// Each of these guests spends thousands of accesses on one instruction, again and again.
static struct vm *load_heavy_guest(const char *isa) {
    enum {
        LINES = 40,
        LINE_BYTES = 100,
    };
    bool is_cm = strcmp(isa, "cm") == 0;
    struct buffer text = {0};
    buffer_append_text(&text, is_cm ? "Top lda Text\n trap 0x85\n br Top\nText" : "do 0 if");
    for (int line = 0; line < LINES; line++) {
        buffer_append_text(&text, is_cm ? " .byte 1" : " nop");
        for (int i = 1; i < LINE_BYTES; i++)
            buffer_append_text(&text, is_cm ? ", 1" : " nop");
        buffer_append_text(&text, "\n");
    }
    buffer_append_text(&text, is_cm ? "" : "endif again");
    struct vm_settings settings = {VM_DEFAULT_HISTORY, VM_DEFAULT_OUTPUT, .plain = true};
    struct vm *vm = load_text_with(&settings, isa, is_cm ? "h.asm" : "h.nib", buffer_text(&text));
    buffer_free(&text);
    return vm;
}

TEST(a_long_instruction_is_charged_for_its_work) {
    static const char *const machines[] = {"cm", "nibble"};
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        struct vm *vm = load_heavy_guest(machines[i]);
        struct vm_error error;
        go(vm, VM_INSTRUCTION, 900);
        assert_true(vm_begin(vm, &(struct vm_goal){VM_INSTRUCTION, 1, true, UINT64_MAX}, &error));
        assert_int_equal(vm_advance(vm, &(struct vm_slice){2000}), VM_MORE);

        // The replay has started from a checkpoint that the work brought on, far from step 0.
        assert_in_range(vm_state(vm).steps, 300, 898);
        vm_destroy(vm);
    }
}

TEST(the_console_keeps_the_latest_output) {
    struct vm_settings settings = {VM_DEFAULT_HISTORY, 5};
    struct vm *vm = load_text_with(&settings, "cflea", "p.asm", printer);
    go(vm, VM_INSTRUCTION, 3 * 'z');
    assert_int_equal(vm_output(vm).first, 'z' - 5);
    assert_string_equal(output_of(vm), "vwxyz");
    go(vm, VM_SEEK, 3 * 'e');
    assert_string_equal(output_of(vm), "abcde");
    vm_destroy(vm);
}

static size_t resident_pages(const struct vm *vm) {
    unsigned char pages[ISA_MAX_SPACES * 0x10000 / 4096] = {0};
    size_t count = 0;
    assert_int_equal(mincore((void *)vm_view(vm)->spaces[0], ISA_MAX_SPACES * 0x10000, pages), 0);
    for (size_t i = 0; i < COUNT_OF(pages); i++)
        count += pages[i] & 1;
    return count;
}

TEST(a_resting_vm_holds_only_the_pages_that_were_written) {
    if (getpagesize() != 4096)
        skip();
    struct vm *vm = load_text("cflea", "late.asm",
                              "\tLD #9000\nspin\tLDI $7000\n\tDEC\n\tSJNZ spin\n"
                              "\tINC\n\tST $5000\nidle\tINC\n\tSJMP idle\n");
    go(vm, VM_INSTRUCTION, 30000);
    go_back(vm, VM_INSTRUCTION, 1);
    vm_rest(vm);
    assert_int_equal(resident_pages(vm), 2);
    assert_int_equal(value_of(vm, "[0x5000]"), 1);
    vm_destroy(vm);
}

TEST(a_paced_slice_ends_with_each_scan) {
    struct vm *vm = load_text("ladder", "c.asm", counter);
    begin_run(vm);
    assert_int_equal(vm_advance(vm, &(struct vm_slice){1000, true}), VM_SLEEPS);
    assert_int_equal(vm_state(vm).scans, 1);
    assert_int_equal(vm_state(vm).time_us, value_of(vm, "cycle_us"));
    vm_destroy(vm);
}

TEST(signals_hold_the_latest_scans_and_follow_time) {
    struct vm *vm = load_text("ladder", "c.asm", counter);
    struct vm_error error;
    assert_false(vm_record_signals(vm, (const char *[]){"count", "pc"}, 2, &error));
    assert_true(vm_record_signals(vm, (const char *[]){"count", "button"}, 2, &error));
    go(vm, VM_SCAN, 999);
    assign(vm, "button", 1);
    go(vm, VM_SCAN, 1);
    struct vm_signals signals = vm_signals(vm);
    assert_int_equal(signals.first_scan + signals.scan_count, 1001);
    assert_int_equal(signals.scan_count, VM_MAX_SIGNAL_SCANS);
    assert_string_equal(vm_signal_name(vm, 1), "button");
    assert_int_equal(vm_signal_value(vm, 1, 999), 0);
    assert_int_equal(vm_signal_value(vm, 1, 1000), 1);

    assert_int_equal(go_back(vm, VM_SCAN, 10).scans, 990);
    assign(vm, "count", 0);
    go(vm, VM_SCAN, 1);
    signals = vm_signals(vm);
    assert_int_equal(signals.first_scan + signals.scan_count, 992);
    assert_int_equal(vm_signal_value(vm, 0, 990), 990);
    assert_int_equal(vm_signal_value(vm, 0, 991), 1);

    assert_true(vm_reset(vm, &error));
    assert_int_equal(vm_signals(vm).scan_count, 0);
    vm_destroy(vm);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_machine_runs_from_blank_memory),
        cmocka_unit_test(a_halt_is_a_step_except_on_cflea),
        cmocka_unit_test(a_limit_on_steps_is_exact),
        cmocka_unit_test(a_reset_keeps_options_and_drops_the_rest),
        cmocka_unit_test(a_refused_change_leaves_the_vm_as_it_was),
        cmocka_unit_test(a_waiting_vm_goes_on_with_its_goal_when_input_comes),
        cmocka_unit_test(a_guest_that_only_polls_gives_up_its_slice),
        cmocka_unit_test(a_guest_that_works_between_polls_is_not_slowed),
        cmocka_unit_test(patience_makes_a_poll_wait_but_not_in_the_past),
        cmocka_unit_test(a_slice_ends_when_it_has_printed_enough),
        cmocka_unit_test(a_host_service_is_charged_for_its_work),
        cmocka_unit_test(a_long_instruction_is_charged_for_its_work),
        cmocka_unit_test(the_console_keeps_the_latest_output),
        cmocka_unit_test(a_resting_vm_holds_only_the_pages_that_were_written),
        cmocka_unit_test(a_paced_slice_ends_with_each_scan),
        cmocka_unit_test(signals_hold_the_latest_scans_and_follow_time),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
