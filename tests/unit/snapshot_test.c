// Saving and restoring a VM.
#include <string.h>

#include "bytes/envelope.h"
#include "engine/snapshot.h"
#include "support/check.h"
#include "support/driving.h"

static const char echo[] = "variable count\n"
                           ": echo key emit 1 count +! ;\n"
                           "4 for echo next\n"
                           "count @ halt\n";

// Stopped in the third call, with input waiting.
static struct vm *load_busy(void) {
    struct vm *vm = load_text("nibble", "echo.nib", echo);
    give_text(vm, "mote");
    set_break(vm, (struct vm_break_request){.place.symbol = "echo", .condition = "count == 2"});
    go(vm, VM_RUN, 0);
    return vm;
}

static struct buffer saved(const struct vm *vm) {
    struct buffer file = {0};
    vm_save(vm, &file);
    assert_false(file.failed);
    return file;
}

static struct vm *restored(const struct buffer *file) {
    struct vm_error error;
    const struct isa *isa = vm_snapshot_isa(file->data, file->size, &error);
    assert_non_null(isa);
    struct vm *vm = vm_create(isa, &usual_settings);
    assert_true(vm_restore(vm, file->data, file->size, true, &error));
    return vm;
}

static void assert_is_busy(struct vm *vm) {
    assert_int_equal(vm_state(vm).reason, VM_REASON_RESTORE);
    assert_string_equal(output_of(vm), "mo");
    assert_int_equal(value_of(vm, "count"), 2);
    assert_int_equal(line_of(vm), 2);
    assert_string_equal(vm_break_at(vm, 0)->request.condition, "count == 2");
    assert_int_equal(vm_break_at(vm, 0)->hits, 1);

    uint64_t steps = vm_state(vm).steps;
    assert_int_equal(go(vm, VM_RUN, 0).status, VM_HALTED);
    assert_string_equal(output_of(vm), "mote");
    assert_int_equal(vm_view(vm)->cpu->result, 4);
    assert_int_equal(go(vm, VM_SEEK, 0).steps, steps);
}

TEST(a_restored_vm_goes_on_where_the_saved_one_was) {
    struct vm *vm = load_busy();
    struct buffer file = saved(vm);
    struct vm *fork = restored(&file);
    assert_same_state(vm, fork);
    assert_is_busy(fork);
    buffer_free(&file);
    vm_destroy(vm);
    vm_destroy(fork);
}

TEST(a_version_1_file_still_opens) {
    struct buffer file = read_file("tests/unit/data/version-1.snapshot");
    struct vm *vm = restored(&file);
    assert_is_busy(vm);
    buffer_free(&file);
    vm_destroy(vm);
}

TEST(every_machine_is_saved_with_all_of_its_spaces_and_its_status) {
    for (const struct isa *const *isa = isa_registry; *isa; isa++) {
        struct vm *vm = vm_create(*isa, &usual_settings);
        struct vm_error error;
        for (size_t i = 0; i < (*isa)->space_count; i++)
            assert_true(vm_write(vm, i, (*isa)->spaces[i].size - 1, &(uint8_t){7}, 1, &error));
        go(vm, VM_INSTRUCTION, 5000);
        struct buffer file = saved(vm);
        struct vm *fork = restored(&file);
        assert_int_equal(vm_state(fork).status, vm_state(vm).status);
        assert_memory_equal(vm_view(fork)->cpu, vm_view(vm)->cpu, (*isa)->cpu_size);
        for (size_t i = 0; i < (*isa)->space_count; i++)
            assert_memory_equal(vm_view(fork)->spaces[i], vm_view(vm)->spaces[i],
                                (*isa)->spaces[i].size);
        buffer_free(&file);
        vm_destroy(vm);
        vm_destroy(fork);
    }
}

TEST(a_vm_can_keep_its_own_breakpoints) {
    struct vm *busy = load_busy();
    struct vm *vm = load_text("nibble", "other.nib", "1\n2\n3\n4\n");
    struct buffer file = saved(busy);
    struct vm_error error;
    set_break(vm, (struct vm_break_request){.place.line = 4});
    assert_true(vm_restore(vm, file.data, file.size, false, &error));
    assert_int_equal(go(vm, VM_RUN, 0).reason, VM_REASON_BREAKPOINT);
    assert_string_equal(output_of(vm), "mote");
    buffer_free(&file);
    vm_destroy(busy);
    vm_destroy(vm);
}

static void reseal(struct buffer *file) {
    buffer_truncate(file, file->size - 4);
    envelope_seal(file);
}

static const char *refusal(struct vm *vm, const struct buffer *file) {
    static struct vm_error error;
    assert_false(vm_restore(vm, file->data, file->size, true, &error));
    assert_int_equal(error.kind, VM_BAD_SNAPSHOT);
    return error.message;
}

TEST(a_foreign_damaged_or_newer_file_is_refused) {
    struct vm *vm = load_busy();
    struct vm *twin = load_busy();
    struct vm *other = vm_create(isa_find("cm"), &usual_settings);
    struct buffer file = saved(vm);
    assert_string_equal(refusal(other, &file), "the snapshot is of nibble, but this VM is cm");
    assert_contains(refusal(vm, &(struct buffer){(uint8_t *)"hello", 5}), "not a Mote snapshot");
    assert_contains(refusal(vm, &(struct buffer){file.data, file.size - 1}), "cut short");
    file.data[ENVELOPE_NAME_SIZE]++;
    assert_contains(refusal(vm, &file), "damaged");
    reseal(&file);
    assert_contains(refusal(vm, &file), "newer version");
    assert_same_state(vm, twin);
    buffer_free(&file);
    vm_destroy(vm);
    vm_destroy(twin);
    vm_destroy(other);
}

TEST(nonsense_under_a_good_checksum_is_refused_or_harmless) {
    struct vm *original = load_busy();
    uint64_t seed = 1;
    int refused = 0;
    for (int round = 0; round < 400; round++) {
        struct buffer file = saved(original);
        struct vm *vm = restored(&file);
        struct vm_error error;
        if (round % 8 == 0)
            buffer_truncate(&file, 16 + random_below(&seed, file.size - 16));
        file.data[random_below(&seed, file.size)] = random_below(&seed, 256);
        reseal(&file);
        if (vm_restore(vm, file.data, file.size, true, &error)) {
            go(vm, VM_INSTRUCTION, 100);
            go_back(vm, VM_OVER, 2);
        } else {
            assert_same_state(vm, original);
            refused++;
        }
        buffer_free(&file);
        vm_destroy(vm);
    }
    assert_in_range(refused, 100, 390);
    vm_destroy(original);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_restored_vm_goes_on_where_the_saved_one_was),
        cmocka_unit_test(a_version_1_file_still_opens),
        cmocka_unit_test(every_machine_is_saved_with_all_of_its_spaces_and_its_status),
        cmocka_unit_test(a_vm_can_keep_its_own_breakpoints),
        cmocka_unit_test(a_foreign_damaged_or_newer_file_is_refused),
        cmocka_unit_test(nonsense_under_a_good_checksum_is_refused_or_harmless),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
