// Going back in time. The oracle is the plain core on a rig, run afresh from the start each time.
#include <stdlib.h>
#include <string.h>

#include "engine/profile.h"
#include "support/building.h"
#include "support/check.h"
#include "support/driving.h"
#include "support/rig.h"

// Each loops for ever, reads input and changes its own code, as far as its machine can: Cm and uvm
// have no input, and Cm and ladder cannot write to their code. The trials edit every guest's code.
static const char cflea_guest[] = "\tORG $100\n"
                                  "top\tIN 0\n"
                                  "\tADD patch+1\n"
                                  "\tADD #7\n"
                                  "\tST patch+1\n"
                                  "\tOUT 1\n"
                                  "\tAND #$3FFF\n"
                                  "\tOR #$4000\n"
                                  "\tTAI\n"
                                  "patch\tLD #0\n"
                                  "\tST I\n"
                                  "\tOUT 0\n"
                                  "\tLD #20\n"
                                  "spin\tCALL less\n"
                                  "\tSJNZ spin\n"
                                  "\tSJMP top\n"
                                  "less\tDEC\n"
                                  "\tRET\n";

static const char cm_guest[] = "Top  ldv 0\n"
                               "     call Twice\n"
                               "     inc\n"
                               "     dup\n"
                               "     stv 0\n"
                               "     trap 0x82\n"
                               "     ldc 30\n"
                               "     stv 1\n"
                               "Spin decv 1\n"
                               "     ldv 1\n"
                               "     brf Top\n"
                               "     br Spin\n"
                               "Twice enter 20\n"
                               "     ldv 0\n"
                               "     ldv 0\n"
                               "     add\n"
                               "     exit\n";

static const char uvm_guest[] = "       LDI R1, 1\n"
                                "       LDI R2, :patch\n"
                                "top:   LDA R3, [RX2 + 1]\n"
                                "       ADD R3, R3, R1\n"
                                "       STA [RX2 + 1], R3\n"
                                "patch: LDI R5, 0\n"
                                "       LDI R4, 0x40\n"
                                "       STA [RXA], R3\n"
                                "spin:  SUB R3, R3, R1\n"
                                "       JNZ R3, :spin\n"
                                "       JMP :top\n";

static const char uvm2_guest[] = "       JMP :start\n"
                                 ":origin 0x80\n"
                                 "start: LDI R1, 1\n"
                                 "       LDI R2, :patch\n"
                                 "       LDI R6, 0x10\n"
                                 "       LDI R7, 0x30\n"
                                 "top:   LDA R3, [RX6 + 1]\n"
                                 "       ADD R3, R3, R5\n"
                                 "       ADD R3, R3, R1\n"
                                 "       STA [RX2 + 1], R3\n"
                                 "patch: LDI R5, 0\n"
                                 "       STA [RX6 + 1], R5\n"
                                 "       STA [RX7 + 1], R5\n"
                                 "spin:  SUB R3, R3, R1\n"
                                 "       JNZ R3, :spin\n"
                                 "       JMP :top\n";

static const char nibble_guest[] = "variable sum\n"
                                   ": digit 0 ;\n"
                                   "do key? if key sum +! endif\n"
                                   "   sum @ digit + 1+ dup sum ! 15 and ' digit c!\n"
                                   "   digit . 2 ms 20 for i sum +! next\n"
                                   "again\n";

static const char ladder_guest[] = ".var16 sum, byte\n"
                                   "vmRxUART byte\n"
                                   "vmLoadA sum\n"
                                   "vmLoadB byte\n"
                                   "vmAdd sum\n"
                                   "vmInc byte\n"
                                   "vmTxUART sum\n"
                                   "vmWrEEPROM.l 5\n"
                                   "vmEnd\n";

enum {
    MAX_EDITS = 200,
    ROUNDS = 120,
    MAX_STRIDE = 6000,
    MAX_STEP = 12000,
};

struct edit {
    uint64_t step;
    enum {
        INPUT,
        WRITE,
        REGISTER,
    } kind;
    uint8_t space;
    uint16_t address; // or the register's number
    uint8_t value;
};

// A VM, and the edits that have been made in its present timeline.
struct trial {
    struct vm *vm;
    uint64_t seed;
    struct edit edits[MAX_EDITS];
    size_t edit_count;
};

static void edit_rig(struct rig *rig, const struct edit *edit) {
    if (edit->kind == INPUT)
        buffer_append(&rig->input, &edit->value, 1);
    else if (edit->kind == WRITE)
        rig->spaces[edit->space][edit->address] = edit->value;
    else
        assert_true(isa_set(&rig->state.cpu, &rig->isa->registers[edit->address], edit->value));
}

static void run_rig_to(struct rig *rig, uint64_t step) {
    while (rig->steps < step) {
        enum isa_stop stop = rig_run(rig, step - rig->steps);
        assert_true(stop < ISA_FAULT);
    }
}

static void assert_matches_oracle(const struct trial *trial) {
    const struct vm *vm = trial->vm;
    const struct isa *isa = vm_isa(vm);
    uint64_t step = vm_state(vm).steps;
    struct rig *rig = rig_create(isa);
    rig->after_input = ISA_INPUT_EMPTY;
    rig_load(rig, vm_program(vm));
    for (size_t i = 0; i < trial->edit_count && trial->edits[i].step <= step; i++) {
        run_rig_to(rig, trial->edits[i].step);
        edit_rig(rig, &trial->edits[i]);
    }
    run_rig_to(rig, step);

    assert_memory_equal(vm_view(vm)->cpu, &rig->state.cpu, isa->cpu_size);
    for (size_t i = 0; i < isa->space_count; i++)
        assert_true(memcmp(vm_view(vm)->spaces[i], rig->spaces[i], isa->spaces[i].size) == 0);
    assert_int_equal(vm_unread_input(vm), rig->input.size);
    assert_int_equal(vm_output(vm).end, rig->output.size);
    assert_true(memcmp(output_of(vm), buffer_text(&rig->output), rig->output.size) == 0);
    rig_destroy(rig);
}

// One that leaves the guest running: `operand` is a harmless byte of its code, and `reg` a harmless
// register or NULL.
static void make_edit(struct trial *trial, const char *operand, const char *reg) {
    struct vm *vm = trial->vm;
    const struct isa *isa = vm_isa(vm);
    struct edit edit = {vm_state(vm).steps, random_below(&trial->seed, reg ? 3 : 2),
                        .value = 1 + random_below(&trial->seed, 15)};
    struct vm_error error;
    if (edit.kind == INPUT) {
        assert_true(vm_give_input(vm, &edit.value, 1, false, &error));
    } else if (edit.kind == WRITE) {
        bool in_code = random_below(&trial->seed, 2);
        edit.space = in_code ? vm_view(vm)->cpu->code_space : 0;
        edit.address = in_code ? value_of(vm, operand) : 0x9000 + random_below(&trial->seed, 9000);
        assert_true(vm_write(vm, edit.space, edit.address, &edit.value, 1, &error));
    } else {
        edit.address = isa_find_register(isa, reg) - isa->registers;
        assign(vm, reg, edit.value);
    }

    while (trial->edit_count > 0 && trial->edits[trial->edit_count - 1].step > edit.step)
        trial->edit_count--;
    trial->edits[trial->edit_count++] = edit;
    assert_int_equal(vm_state(vm).last_step, edit.step);
}

static void wander(const char *isa, const char *name, const char *guest, const char *operand,
                   const char *reg) {
    struct trial trial = {load_text(isa, name, guest), .seed = strlen(guest)};
    for (int round = 0; round < ROUNDS; round++) {
        uint64_t from = vm_state(trial.vm).steps;
        uint64_t stride = 1 + random_below(&trial.seed, round % 3 ? MAX_STRIDE : 5);
        bool back = from > MAX_STEP || random_below(&trial.seed, 5) < 2;
        uint64_t to = !back ? from + stride : from > stride ? from - stride : 0;
        struct vm_goal goal = {VM_INSTRUCTION, stride, back, UINT64_MAX};
        if (round % 4 == 0)
            goal = (struct vm_goal){VM_SEEK, to, false, UINT64_MAX};

        struct vm_state state = pursue(trial.vm, goal, 1 + random_below(&trial.seed, 3000));
        assert_int_equal(state.steps, to);
        if (back || round % 4 == 0)
            assert_matches_oracle(&trial);
        if (random_below(&trial.seed, 5) < 2)
            make_edit(&trial, operand, reg);
        if (round % 16 == 0)
            vm_rest(trial.vm);
    }
    vm_destroy(trial.vm);
}

TEST(cflea_goes_back_exactly) {
    wander("cflea", "guest.asm", cflea_guest, "patch + 1", "acc");
}

TEST(cm_goes_back_exactly) {
    wander("cm", "guest.asm", cm_guest, "Spin - 2", NULL);
}

TEST(uvm_goes_back_exactly) {
    wander("uvm", "guest.asm", uvm_guest, "patch + 1", "r3");
    wander("uvm2", "guest.asm", uvm2_guest, "patch + 1", "r3");
}

TEST(nibble_goes_back_exactly) {
    wander("nibble", "guest.nib", nibble_guest, "digit", NULL);
}

TEST(ladder_goes_back_exactly) {
    wander("ladder", "guest.asm", ladder_guest, "19", "b");
}

TEST(virtual_time_goes_back) {
    struct vm *vm = load_text("nibble", "nap.nib", "3 for 5 ms next");
    assert_int_equal(go(vm, VM_RUN, 0).time_us, 15000);
    assert_int_equal(go_back(vm, VM_RUN, 0).time_us, 0);
    vm_destroy(vm);
}

TEST(the_start_of_history_is_reported) {
    struct vm *vm = load_text("cflea", "guest.asm", cflea_guest);
    assert_int_equal(go_back(vm, VM_INSTRUCTION, 1).reason, VM_REASON_HISTORY_START);
    go(vm, VM_INSTRUCTION, 10);
    assert_int_equal(go_back(vm, VM_INSTRUCTION, 10).reason, VM_REASON_STEP);
    go(vm, VM_INSTRUCTION, 10);
    struct vm_state state = go_back(vm, VM_INSTRUCTION, 11);
    assert_int_equal(state.reason, VM_REASON_HISTORY_START);
    assert_int_equal(state.steps, 0);
    assert_int_equal(state.last_step, 10);

    go(vm, VM_SEEK, 10);
    state = pursue(vm, (struct vm_goal){VM_RUN, 0, true, 4}, 100);
    assert_int_equal(state.reason, VM_REASON_MAX_STEPS);
    assert_int_equal(state.steps, 6);
    vm_destroy(vm);
}

TEST(without_history_there_is_no_way_back) {
    struct vm *vm = load_text_with(&(struct vm_settings){0, 100}, "cflea", "g.asm", cflea_guest);
    struct vm_error error;
    assert_int_equal(go(vm, VM_SEEK, 50).first_step, 50);
    assert_false(vm_begin(vm, &(struct vm_goal){VM_SEEK, 49}, &error));
    assert_contains(error.message, "keeps no history");
    assert_false(vm_trace(vm, 1, NULL, NULL, &error));
    vm_destroy(vm);
}

TEST(checkpoints_are_thinned_to_the_budget_and_still_reach_the_start) {
    struct vm_settings settings = {80 << 10, 64};
    struct vm *vm = load_text_with(&settings, "cflea", "guest.asm", cflea_guest);
    struct vm *fresh = load_text_with(&settings, "cflea", "guest.asm", cflea_guest);
    go(fresh, VM_INSTRUCTION, 1200000);
    vm_rest(fresh);
    size_t with_two_checkpoints = vm_footprint(fresh);

    assert_int_equal(go(vm, VM_INSTRUCTION, 8000000).first_step, 0);
    vm_rest(vm);
    assert_true(vm_footprint(vm) < with_two_checkpoints + settings.history_bytes);
    go(vm, VM_SEEK, 1200000);
    assert_same_state(vm, fresh);
    assert_int_equal(go(vm, VM_SEEK, 8000000).last_step, 8000000);
    vm_destroy(vm);
    vm_destroy(fresh);
}

TEST(edits_past_the_budget_move_the_start_up) {
    struct vm_settings settings = {64 << 10, 64};
    struct vm *vm = load_text_with(&settings, "cflea", "guest.asm", cflea_guest);
    uint8_t bytes[1000];
    struct vm_error error;
    for (int i = 1; i <= 1000; i++) {
        go(vm, VM_INSTRUCTION, 1);
        memset(bytes, i, sizeof bytes);
        assert_true(vm_write(vm, 0, 0x9000, bytes, sizeof bytes, &error));
        assert_true(vm_footprint(vm) < 3 * settings.history_bytes);
    }

    struct vm_state state = go(vm, VM_SEEK, 0);
    assert_int_equal(state.reason, VM_REASON_HISTORY_START);
    assert_in_range(state.steps, 900, 990);
    assert_int_equal(value_of(vm, "[0x9000]"), state.steps % 256);
    vm_destroy(vm);
}

TEST(a_fault_can_be_left_by_going_back_or_by_an_edit) {
    struct vm *vm = load_text("cflea", "f.asm", "\tLD #8\n\tDIV by\nend\tSJMP end\nby\tDW 0\n");
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_FAULTED);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_FAULTED);
    assert_int_equal(go_back(vm, VM_INSTRUCTION, 1).status, VM_PAUSED);
    assert_int_equal(go(vm, VM_RUN, 0).steps, 1);

    assign(vm, "by", 2);
    assert_int_equal(vm_state(vm).reason, VM_REASON_EDIT);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    go_back(vm, VM_RUN, 0);
    assert_int_equal(value_of(vm, "by"), 0);
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    assert_int_equal(vm_view(vm)->cpu->result, 4);
    vm_destroy(vm);
}

TEST(a_replay_passes_a_halt_that_was_undone) {
    struct vm *vm = load_text("uvm", "h.asm", "HLT 1\nLDI R1, 5\nHLT 2\n");
    go(vm, VM_RUN, 0);
    assign(vm, "r2", 1);
    assert_int_equal(vm_state(vm).status, VM_HALTED);
    assign(vm, "pc", value_of(vm, "pc") == 2 ? 4 : 2);
    uint64_t steps = go(vm, VM_RUN, 0).steps;
    go_back(vm, VM_RUN, 0);
    assert_int_equal(go(vm, VM_RUN, 0).steps, steps);
    assert_int_equal(vm_view(vm)->cpu->result, 2);
    vm_destroy(vm);
}

TEST(an_edit_ends_a_search_of_the_past) {
    struct vm *vm = load_text("cflea", "guest.asm", cflea_guest);
    struct vm_error error;
    go(vm, VM_INSTRUCTION, 3000);
    assert_true(vm_begin(vm, &(struct vm_goal){VM_INSTRUCTION, 1, true, UINT64_MAX}, &error));
    assert_int_equal(vm_advance(vm, &(struct vm_slice){500}), VM_MORE);
    give_text(vm, "x");
    assert_int_equal(vm_state(vm).status, VM_PAUSED);
    assert_int_equal(vm_state(vm).last_step, vm_state(vm).steps);
    vm_destroy(vm);
}

static void note_pc(void *context, uint64_t step, const struct isa_view *view) {
    buffer_printf(context, "%u:%X ", (unsigned)step, view->cpu->pc);
}

TEST(a_trace_leaves_the_vm_as_it_was) {
    static const char text[] = "\tCLR\n\tOUT 0\n\tINC\n\tDIVB #0\n";
    struct vm *vm = load_text("cflea", "t.asm", text);
    struct vm *twin = load_text("cflea", "t.asm", text);
    struct buffer trace = {0};
    struct vm_error error;
    go(vm, VM_RUN, 0);
    go(twin, VM_RUN, 0);
    assert_true(vm_trace(vm, 2, note_pc, &trace, &error));
    assert_true(vm_trace(vm, 100, note_pc, &trace, &error));
    assert_string_equal(buffer_text(&trace), "1:1 2:3 0:0 1:1 2:3 ");
    assert_same_state(vm, twin);
    assert_false(vm_trace(vm, VM_MAX_TRACE + 1, note_pc, &trace, &error));
    buffer_free(&trace);
    vm_destroy(vm);
    vm_destroy(twin);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(cflea_goes_back_exactly),
        cmocka_unit_test(cm_goes_back_exactly),
        cmocka_unit_test(uvm_goes_back_exactly),
        cmocka_unit_test(nibble_goes_back_exactly),
        cmocka_unit_test(ladder_goes_back_exactly),
        cmocka_unit_test(virtual_time_goes_back),
        cmocka_unit_test(the_start_of_history_is_reported),
        cmocka_unit_test(without_history_there_is_no_way_back),
        cmocka_unit_test(checkpoints_are_thinned_to_the_budget_and_still_reach_the_start),
        cmocka_unit_test(edits_past_the_budget_move_the_start_up),
        cmocka_unit_test(a_fault_can_be_left_by_going_back_or_by_an_edit),
        cmocka_unit_test(a_replay_passes_a_halt_that_was_undone),
        cmocka_unit_test(an_edit_ends_a_search_of_the_past),
        cmocka_unit_test(a_trace_leaves_the_vm_as_it_was),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
