// Under ThreadSanitizer: what users do to simulated VMs, at random, while workers run their slices.
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include "engine/snapshot.h"
#include "isa/cflea/opcodes.h"
#include "target/simulated.h"

// It needs the headers above.
#include <cmocka.h>

enum {
    WORKERS = 3,
    GUESTS = 4,
    RACES_OF_EACH_KIND = 20,
    SHORT_RUN = 12000,
    SHORT_RUNS_IN_ONE_ENDLESS = 8,
    ORIGIN = 0x1000,
    HISTORY_BYTES = 256 << 10,
};

enum action {
    LOOK,
    PAUSE,
    LOAD,
    DESTROY,
    DISCONNECT, // the user's last VM goes, and their share with it
    CHANGE_LIMITS,
    ACTION_COUNT,
};

struct guest {
    struct share *share;
    struct target *target;
    enum action action;
    bool waiting; // for its hold
    uint64_t steps;
};

static uv_loop_t loop;
static struct scheduler *scheduler;
static struct share room;
static const struct program *program;
static unsigned seed = 1;

// Holds that found the VM with a worker.
static unsigned races[ACTION_COUNT];

static void act(struct guest *guest);

static void on_done(struct target *target, const char *problem) {
    struct guest *guest = target->owner;
    assert_null(problem);
    assert_true(guest->waiting);
    guest->waiting = false;
    races[guest->action]++;
    act(guest);
}

// The guest counts in `acc` and prints, in a loop of three instructions.
static void check_state(struct target *target) {
    struct guest *guest = target->owner;
    uint64_t steps = vm_state(target->vm).steps;
    const struct isa_register *acc = isa_find_register(program->isa, "acc");
    assert_true(steps >= guest->steps);
    assert_int_equal(isa_get(vm_view(target->vm)->cpu, acc), (uint16_t)((steps + 2) / 3));
    assert_int_equal(vm_output(target->vm).end, (steps + 1) / 3);
    guest->steps = steps;
}

static void load(struct guest *guest) {
    assert_true(vm_load(guest->target->vm, program, NULL, 0, &(struct vm_error){0}));
    guest->steps = 0;
}

static void arrive(struct guest *guest) {
    static const struct target_events events = {on_done, check_state};
    if (!guest->share) {
        guest->share = calloc(1, sizeof *guest->share);
        scheduler_limit(scheduler, guest->share, &room, &(struct quota){0});
    }
    guest->target = simulated_create(&loop, scheduler, guest->share);
    guest->target->vm = vm_create(program->isa, &(struct vm_settings){HISTORY_BYTES, 1 << 10});
    guest->target->events = &events;
    guest->target->owner = guest;
    load(guest);
}

static void depart(struct guest *guest) {
    struct vm *vm = guest->target->vm;
    guest->target->type->destroy(guest->target);
    guest->target = NULL;
    vm_destroy(vm);
    if (guest->action == DISCONNECT) {
        free(guest->share);
        guest->share = NULL;
    }
}

static void act(struct guest *guest) {
    struct target *target = guest->target;
    check_state(target);
    if (guest->action == DESTROY || guest->action == DISCONNECT) {
        depart(guest);
        return;
    }
    if (guest->action == LOAD) {
        load(guest);
    } else if (guest->action == PAUSE) {
        vm_pause(target->vm);
    } else {
        struct buffer snapshot = {0};
        vm_save(target->vm, &snapshot);
        buffer_free(&snapshot);
    }

    if (guest->action != PAUSE) {
        // A whole slice takes long under this sanitizer.
        bool endless = rand_r(&seed) % SHORT_RUNS_IN_ONE_ENDLESS == 0;
        struct vm_goal goal = {VM_RUN, .max_steps = endless ? UINT64_MAX : SHORT_RUN};
        assert_true(vm_begin(target->vm, &goal, &(struct vm_error){0}));
        simulated_begin(target, false);
        simulated_hurry(target);
    }
    assert_true(target->type->release(target, TARGET_KEPT));
}

static void begin(struct guest *guest, enum action action) {
    if (action == CHANGE_LIMITS) {
        scheduler_limit(scheduler, &room, NULL, &(struct quota){{[QUOTA_OUTPUT] = 1 << 30}});
        scheduler_throttle(scheduler, &room);
    }
    guest->action = action;
    guest->waiting = !guest->target->type->hold(guest->target, TARGET_NEED_MEMORY);
    if (!guest->waiting)
        act(guest);
}

static bool has_raced_enough(void) {
    for (size_t action = 0; action < ACTION_COUNT; action++)
        if (races[action] < RACES_OF_EACH_KIND)
            return false;
    return true;
}

static const struct program *make_program(void) {
    static const uint8_t code[] = {CFLEA_INC, CFLEA_OUT, 0, CFLEA_SJMP, (uint8_t)-5};
    struct program draft = {isa_find("cflea"), .entry = ORIGIN, .segment_count = 1,
                            .segments = &(struct program_segment){0, ORIGIN, sizeof code, code}};
    struct buffer encoded = {0};
    program_encode(&draft, &encoded);
    const struct program *made = program_decode(encoded.data, encoded.size, &(const char *){NULL});
    buffer_free(&encoded);
    return made;
}

static void users_race_the_workers(void **unused) {
    static struct guest guests[GUESTS];
    (void)unused;
    assert_int_equal(uv_loop_init(&loop), 0);
    scheduler = scheduler_create(&loop, WORKERS);
    program = make_program();

    while (!has_raced_enough()) {
        struct guest *guest = &guests[rand_r(&seed) % GUESTS];
        if (!guest->target)
            arrive(guest);
        if (!guest->waiting)
            begin(guest, rand_r(&seed) % ACTION_COUNT);
        uv_sleep(1); // lets a worker in, even on one core
        uv_run(&loop, UV_RUN_NOWAIT);
    }

    for (struct guest *guest = guests; guest < guests + GUESTS; guest++) {
        while (guest->target) {
            if (guest->waiting)
                uv_run(&loop, UV_RUN_ONCE);
            else
                begin(guest, DISCONNECT);
        }
        free(guest->share);
    }
    scheduler_destroy(scheduler);
    uv_run(&loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&loop), 0);
    program_release(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(users_race_the_workers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
