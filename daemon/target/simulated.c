#include "target/simulated.h"

#include <stdlib.h>

enum {
    SLICE_STEPS = 100000,
    HURRY_STEPS = 2000,
};

#define REPORT_NS (25 * NS_PER_MS)   // output and log messages wait no longer than this
#define MAX_LAG_NS (100 * NS_PER_MS) // a paced VM that falls further behind does not catch up
#define FIRST_NAP_NS (5 * NS_PER_MS)
#define LONGEST_NAP_NS (100 * NS_PER_MS)

enum whereabouts {
    HELD,
    RESTING,   // released, but not with the scheduler
    SCHEDULED, // its VM is not the loop's to touch
};

struct simulated {
    struct target target;
    struct task task;
    struct scheduler *scheduler;
    uv_loop_t *loop;
    uv_timer_t *timer; // made at its first rest
    enum whereabouts whereabouts;
    bool hold_pending;
    bool congested;

    bool paced;
    uint64_t due_ns; // when the clock reaches the virtual time `paced_us`
    uint64_t paced_us;
    uint64_t nap_ns;    // grows while the guest only polls
    uint64_t napped_ns; // when the nap began, so that being held does not begin it again

    enum vm_progress progress; // of the last slice
    uint64_t reported_ns;
    uint64_t unreported_bytes;
};

static struct simulated *of_task(struct task *task) {
    return (struct simulated *)((char *)task - offsetof(struct simulated, task));
}

static void advance(struct simulated *self, uint64_t budget, struct work *work) {
    struct vm *vm = self->target.vm;
    struct vm_slice slice = {.budget = budget, .paced = self->paced};
    uint64_t before = vm_output(vm).end;
    self->progress = vm_advance(vm, &slice);
    uint64_t after = vm_output(vm).end;
    uint64_t printed = after > before ? after - before : 0;

    work->instructions += slice.spent;
    work->output_bytes += printed;
    self->unreported_bytes += printed;
    if (self->progress == VM_SLEEPS && !self->paced)
        self->progress = VM_MORE;
}

static bool run_slice(struct task *task, struct work *work) {
    struct simulated *self = of_task(task);
    advance(self, SLICE_STEPS, work);
    return self->progress == VM_MORE && self->unreported_bytes < VM_SLICE_OUTPUT &&
           uv_hrtime() - self->reported_ns < REPORT_NS;
}

static void schedule(struct simulated *self) {
    self->whereabouts = SCHEDULED;
    self->reported_ns = uv_hrtime();
    self->unreported_bytes = 0;
    scheduler_submit(self->scheduler, &self->task);
}

static void on_rested(uv_timer_t *timer) {
    schedule(timer->data);
}

static bool start_timer(struct simulated *self, uint64_t delay_ns) {
    if (!self->timer) {
        if (!(self->timer = malloc(sizeof *self->timer)))
            return false;
        uv_timer_init(self->loop, self->timer);
        self->timer->data = self;
    }
    return uv_timer_start(self->timer, on_rested, (delay_ns + NS_PER_MS - 1) / NS_PER_MS, 0) == 0;
}

static uint64_t pace_delay_ns(struct simulated *self) {
    uint64_t now = uv_hrtime();
    uint64_t time_us = vm_state(self->target.vm).time_us;
    if (time_us > self->paced_us)
        self->due_ns += (time_us - self->paced_us) * 1000;
    self->paced_us = time_us;
    if (self->due_ns + MAX_LAG_NS < now)
        self->due_ns = now;
    return self->due_ns > now ? self->due_ns - now : 0;
}

static void go_on(struct simulated *self) {
    self->whereabouts = RESTING;
    if (self->congested || vm_state(self->target.vm).status != VM_RUNNING)
        return;
    uint64_t delay_ns = self->paced ? pace_delay_ns(self) : 0;
    uint64_t now = uv_hrtime();
    if (self->napped_ns + self->nap_ns > now + delay_ns)
        delay_ns = self->napped_ns + self->nap_ns - now;
    if (delay_ns == 0 || !start_timer(self, delay_ns))
        schedule(self);
}

static void on_returned(struct task *task) {
    struct simulated *self = of_task(task);
    struct target *target = &self->target;
    if (self->hold_pending) {
        self->hold_pending = false;
        self->whereabouts = HELD;
        target->events->done(target, NULL);
        return;
    }

    if (self->progress != VM_POLLS)
        self->nap_ns = 0;
    else if (self->nap_ns < LONGEST_NAP_NS)
        self->nap_ns = 2 * self->nap_ns + FIRST_NAP_NS;
    self->napped_ns = uv_hrtime();
    self->whereabouts = RESTING;
    target->events->advanced(target);
    go_on(self);
}

static bool hold(struct target *target, enum target_need need) {
    struct simulated *self = (struct simulated *)target;
    (void)need;
    if (self->whereabouts == SCHEDULED && !scheduler_recall(self->scheduler, &self->task)) {
        self->hold_pending = true;
        return false;
    }
    if (self->timer)
        uv_timer_stop(self->timer);
    self->whereabouts = HELD;
    return true;
}

static bool release(struct target *target, enum target_change change) {
    struct simulated *self = (struct simulated *)target;
    if (change != TARGET_KEPT || vm_unread_input(target->vm) > 0)
        self->nap_ns = 0;
    else if (self->nap_ns > FIRST_NAP_NS)
        self->nap_ns = FIRST_NAP_NS;
    go_on(self);
    return true;
}

static void on_timer_closed(uv_handle_t *timer) {
    free(timer);
}

static void destroy(struct target *target) {
    struct simulated *self = (struct simulated *)target;
    if (self->timer)
        uv_close((uv_handle_t *)self->timer, on_timer_closed);
    free(self);
}

struct target *simulated_create(uv_loop_t *loop, struct scheduler *scheduler, struct share *share) {
    static const struct target_type type = {hold, release, destroy};
    struct simulated *self = calloc(1, sizeof *self);
    if (!self)
        return NULL;
    self->target = (struct target){&type, .capabilities = TARGET_CAN_ALL};
    self->task.share = share;
    self->task.run = run_slice;
    self->task.returned = on_returned;
    self->scheduler = scheduler;
    self->loop = loop;
    return &self->target;
}

void simulated_begin(struct target *target, bool paced) {
    struct simulated *self = (struct simulated *)target;
    self->paced = paced;
    self->nap_ns = 0;
    if (paced) {
        self->due_ns = uv_hrtime();
        self->paced_us = vm_state(target->vm).time_us;
    }
}

void simulated_hurry(struct target *target) {
    struct simulated *self = (struct simulated *)target;
    if (vm_state(target->vm).status != VM_RUNNING)
        return;
    // Past its owner's rates a VM can still be single-stepped, but gains nothing by short runs.
    bool spent = scheduler_is_spent(self->scheduler, self->task.share);
    struct work work = {0};
    advance(self, spent ? 1 : HURRY_STEPS, &work);
    scheduler_charge(self->scheduler, self->task.share, work);
}

void simulated_set_congested(struct target *target, bool congested) {
    ((struct simulated *)target)->congested = congested;
}
