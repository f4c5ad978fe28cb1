#include "service/vms/instance.h"

#include <stdlib.h>
#include <string.h>

#include "accounts/usage.h"
#include "service/vms/audience.h"
#include "service/vms/describe.h"
#include "target/simulated.h"

static const struct {
    enum target_need need;
    enum target_change change;
    const char *news; // for vm.changed
} effects[] = {
    [TURN_LOOK] = {TARGET_NEED_STATE, TARGET_KEPT},
    [TURN_READ] = {TARGET_NEED_MEMORY, TARGET_KEPT},
    [TURN_STEER] = {TARGET_NEED_STATE, TARGET_KEPT},
    [TURN_BREAK] = {TARGET_NEED_MEMORY, TARGET_KEPT, "breakpoints"},
    [TURN_EDIT] = {TARGET_NEED_MEMORY, TARGET_EDITED, "memory"},
    [TURN_REPLACE] = {TARGET_NEED_STATE, TARGET_REPLACED, "program"},
};

static void pump(struct instance *instance);

static bool is_simulated(const struct instance *instance) {
    return instance->target && !instance->lease;
}

static void weigh(struct instance *instance) {
    size_t footprint = instance->vm ? vm_footprint(instance->vm) : 0;
    usage_charge(instance->owner, QUOTA_MEMORY, (int64_t)(footprint - instance->footprint));
    instance->footprint = footprint;
}

static void note_program(struct instance *instance) {
    const struct program *program = vm_program(instance->vm);
    free(instance->program);
    instance->program = program ? strdup(program->name) : NULL;
    if (program && !instance->program)
        value_count_shortage();
    audience_announce(instance);
}

static void finish_turn(struct turn *turn, json_t *error) {
    turn->parked = false;
    turn->finish(turn, error);
}

// Takes `error`.
static void finish_waiters(struct instance *instance, json_t *stop, json_t *error) {
    for (struct turn *turn; (turn = TAILQ_FIRST(&instance->waiters));) {
        TAILQ_REMOVE(&instance->waiters, turn, link);
        turn->stop = json_incref(stop);
        finish_turn(turn, error);
    }
    json_decref(error);
}

static json_t *loss_error(const struct instance *instance) {
    if (instance->doomed)
        return rpc_error(RPC_CANCELLED, instance->service->stopping ? "the server is stopping"
                                                                    : "the VM was destroyed");
    return rpc_error(RPC_BOARD, "the VM has lost its board '%s': %s", instance->board,
                     instance->loss ? instance->loss : "it is gone");
}

static void report_stop(struct instance *instance) {
    instance->stop_due = false;
    json_t *state = describe_state(instance);
    struct turn *turn = instance->turn;
    bool awaited = turn && turn->awaits_stop && !turn->stop;
    if (awaited)
        turn->stop = json_incref(state);

    const struct turn *asker = awaited ? turn : TAILQ_FIRST(&instance->waiters);
    audience_notify(instance, asker && asker->quiet && !instance->lost ? asker->session : NULL,
                    "vm.stopped", state);
    finish_waiters(instance, state,
                   instance->lost ? loss_error(instance)
                   : state        ? NULL
                                  : rpc_no_memory());
    json_decref(state);
}

// Tells everybody what has become of the engine VM, which must be readable.
static void publish(struct instance *instance, const struct session *cause) {
    struct vm_state state = vm_state(instance->vm);
    bool running = state.status == VM_RUNNING && !instance->lost;
    enum vm_status before = instance->status;
    instance->status = state.status;
    instance->steps = state.steps;

    if (!running || !instance->rewinding)
        audience_send_output(instance, !running);
    if (running && before != VM_RUNNING)
        audience_tell_change(instance, cause, "state");
    if (running || (before == VM_WAITING && state.status != VM_WAITING))
        instance->stop_due = true;
    if (!running && instance->stop_due)
        report_stop(instance);

    if (state.status != before) {
        audience_announce(instance);
        if (state.status == VM_HALTED || state.status == VM_FAULTED)
            vm_rest(instance->vm);
    }
    weigh(instance);
    if (is_simulated(instance))
        simulated_set_congested(instance->target, running && audience_is_congested(instance));
}

// Takes `error`. The instance may be gone afterwards.
static void conclude(struct instance *instance, json_t *error) {
    struct turn *turn = instance->turn;
    instance->turn = NULL;
    instance->phase = INSTANCE_FINISHING;
    if (!error && instance->doomed && turn->kind != TURN_NONE)
        error = loss_error(instance);

    if (!error && turn->awaits_stop && !turn->stop && instance->stop_due) {
        turn->parked = true;
        TAILQ_INSERT_TAIL(&instance->waiters, turn, link);
    } else {
        finish_turn(turn, error);
    }
    json_decref(error);
    instance->phase = INSTANCE_BETWEEN_TURNS;
    pump(instance);
}

static void start_turn(struct instance *instance) {
    instance->phase = INSTANCE_IN_TURN;
    if (instance->turn->kind != TURN_NONE)
        publish(instance, NULL);
    instance->turn->start(instance->turn);
}

static void take_effect(struct instance *instance, struct turn *turn) {
    if (turn->kind == TURN_REPLACE) {
        note_program(instance);
        audience_skip_output(instance);
    }
    if (effects[turn->kind].news)
        audience_tell_change(instance, turn->session, effects[turn->kind].news);
    instance->stop_due |= turn->began_goal;
    if (turn->awaits_stop && is_simulated(instance))
        simulated_hurry(instance->target);
    publish(instance, turn->session);
}

void instance_end_turn(struct instance *instance, json_t *error) {
    struct turn *turn = instance->turn;
    if (!error && instance->lost && turn->kind > TURN_LOOK)
        error = loss_error(instance);
    if (turn->kind == TURN_NONE || !instance->target || instance->doomed) {
        conclude(instance, error);
        return;
    }

    enum target_change change = error ? TARGET_KEPT : effects[turn->kind].change;
    if (!error && turn->kind > TURN_READ)
        take_effect(instance, turn);
    instance->phase = INSTANCE_RELEASING;
    instance->error = error;
    if (instance->target->type->release(instance->target, change))
        instance->target->events->done(instance->target, NULL);
}

static void begin_turn(struct instance *instance, struct turn *turn) {
    struct target *target = instance->target;
    instance->turn = turn;
    instance->phase = INSTANCE_HOLDING;
    if (turn->kind == TURN_NONE || (instance->lost && turn->kind == TURN_LOOK))
        start_turn(instance);
    else if (instance->lost)
        conclude(instance, loss_error(instance));
    else if (!target)
        conclude(instance, rpc_error(RPC_STORAGE, "the VM could not be woken from the disk"));
    else if (target->type->hold(target, effects[turn->kind].need))
        start_turn(instance);
}

static void drop_target(struct instance *instance) {
    if (instance->target)
        instance->target->type->destroy(instance->target);
    instance->target = NULL;
    lease_destroy(instance->lease);
    instance->lease = NULL;
}

void instance_drop_vm(struct instance *instance) {
    drop_target(instance);
    vm_destroy(instance->vm);
    instance->vm = NULL;
    weigh(instance);
}

void instance_rest(struct instance *instance) {
    vm_rest(instance->vm);
    weigh(instance);
}

static void dismantle(struct instance *instance) {
    instance->phase = INSTANCE_HOLDING;
    if (instance->target && !instance->target->type->hold(instance->target, TARGET_NEED_STATE))
        return;
    if (instance->farewell)
        instance->farewell(instance);
    instance_drop_vm(instance);
    instance->service->instance_count--;
    user_release(instance->owner);
    json_decref(instance->shares);
    free(instance->name);
    free(instance->board);
    free(instance->loss);
    free(instance->program);
    free(instance);
}

// The only place where an instance is freed: its callers must not touch it afterwards.
static void pump(struct instance *instance) {
    if (instance->pumping)
        return;
    instance->pumping = true;
    for (struct turn *turn;
         instance->phase == INSTANCE_BETWEEN_TURNS && (turn = TAILQ_FIRST(&instance->turns));) {
        TAILQ_REMOVE(&instance->turns, turn, link);
        begin_turn(instance, turn);
    }
    instance->pumping = false;
    if (instance->doomed && instance->phase == INSTANCE_BETWEEN_TURNS)
        dismantle(instance);
}

static void on_done(struct target *target, const char *problem) {
    struct instance *instance = target->owner;
    json_t *error = instance->error;
    instance->error = NULL;
    if (problem && !error)
        error = rpc_error(RPC_BOARD, "board '%s': %s", instance->board, problem);
    // A board that refuses a goal has paused the VM.
    if (problem)
        publish(instance, NULL);

    if (!instance->turn)
        dismantle(instance);
    else if (instance->phase == INSTANCE_HOLDING && !error && !instance->doomed)
        start_turn(instance);
    else
        conclude(instance, error);
}

static void on_advanced(struct target *target) {
    struct instance *instance = target->owner;
    publish(instance, NULL);
    instance->used_ms = uv_now(instance->service->loop);
}

static void on_progress(struct target *target, size_t done, size_t total) {
    struct instance *instance = target->owner;
    json_t *params = json_pack("{ss sI sI}", "vm", instance->id, "done", (json_int_t)done, "total",
                               (json_int_t)total);
    audience_notify(instance, NULL, "vm.progress", params);
    json_decref(params);
}

// The instance may be gone afterwards.
static void lose_board(struct instance *instance, const char *reason) {
    instance->lost = true;
    instance->loss = strdup(reason);
    drop_target(instance);
    instance->stop_due = true;
    publish(instance, NULL);
    audience_announce(instance);

    if (instance->phase == INSTANCE_HOLDING && instance->turn->kind == TURN_LOOK) {
        start_turn(instance);
    } else if (instance->phase == INSTANCE_HOLDING || instance->phase == INSTANCE_RELEASING) {
        json_decref(instance->error);
        instance->error = NULL;
        conclude(instance, instance->turn->kind == TURN_LOOK ? NULL : loss_error(instance));
    } else {
        pump(instance);
    }
}

static void on_lost(struct target *target, const char *problem) {
    lose_board(target->owner, problem);
}

static void on_revoked(struct lease *lease, const char *reason) {
    lose_board(lease->holder, reason);
}

static enum lease_use use_of_board(const struct lease *lease) {
    const struct instance *instance = lease->holder;
    if (instance->turn || !TAILQ_EMPTY(&instance->waiters))
        return LEASE_BUSY;
    if (!audience_has_controller(instance))
        return LEASE_ABANDONED;
    return instance->status == VM_RUNNING ? LEASE_BUSY : LEASE_ATTENDED;
}

static bool attach(struct instance *instance, struct vm *vm, struct target *target) {
    static const struct target_events events = {on_done, on_advanced, on_progress, on_lost};
    instance->vm = vm;
    instance->target = target;
    if (!target) {
        instance_drop_vm(instance);
        return false;
    }
    target->vm = vm;
    target->events = &events;
    target->owner = instance;
    instance->capabilities = target->capabilities;
    instance->status = vm_state(vm).status;
    instance->steps = vm_state(vm).steps;
    note_program(instance);
    weigh(instance);
    return true;
}

bool instance_simulate(struct instance *instance, struct vm *vm) {
    struct service *service = instance->service;
    return attach(
        instance, vm,
        simulated_create(service->loop, service->scheduler, &instance->owner->account.share));
}

bool instance_put_on_board(struct instance *instance, struct vm *vm, struct lease *lease) {
    lease->holder = instance;
    lease->vm = instance->id;
    lease->revoked = on_revoked;
    lease->use = use_of_board;
    instance->lease = lease;
    instance->board = strdup(lease->held->name);
    return attach(instance, vm, instance->board ? board_target(lease->held->board) : NULL);
}

struct instance *instance_create(struct service *service, struct user *owner, const struct isa *isa,
                                 const char *id, const char *name) {
    struct instance *instance = calloc(1, sizeof *instance);
    if (!instance)
        return NULL;
    if (id)
        snprintf(instance->id, sizeof instance->id, "%s", id);
    else
        make_id(instance->id, "vm-");
    if ((name && !(instance->name = strdup(name))) ||
        !index_add(&service->instances_by_id, &instance->entry, instance->id, instance)) {
        free(instance->name);
        free(instance);
        return NULL;
    }

    instance->service = service;
    instance->owner = user_retain(owner);
    instance->isa = isa;
    instance->capabilities = TARGET_CAN_ALL;
    instance->used_ms = uv_now(service->loop);
    TAILQ_INIT(&instance->turns);
    TAILQ_INIT(&instance->waiters);
    TAILQ_INSERT_TAIL(&service->instances, instance, link);
    TAILQ_INSERT_TAIL(&owner->instances, instance, owner_link);
    service->instance_count++;
    usage_charge(owner, QUOTA_VMS, 1);
    return instance;
}

void instance_destroy(struct instance *instance, void (*farewell)(struct instance *instance)) {
    if (instance->doomed)
        return;
    instance->doomed = true;
    instance->farewell = farewell;
    index_remove(&instance->service->instances_by_id, &instance->entry);
    TAILQ_REMOVE(&instance->service->instances, instance, link);
    TAILQ_REMOVE(&instance->owner->instances, instance, owner_link);
    if (instance->transient)
        LIST_REMOVE(instance, transient_link);
    usage_charge(instance->owner, QUOTA_VMS, -1);
    audience_dismiss(instance);

    TAILQ_CONCAT(&instance->waiters, &instance->turns, link);
    finish_waiters(instance, NULL, loss_error(instance));
    if (instance->lease)
        lose_board(instance, "it was destroyed");
    else
        pump(instance);
}

void instance_tie(struct instance *instance, struct session *session) {
    if (instance->transient)
        LIST_REMOVE(instance, transient_link);
    instance->transient = session;
    if (session)
        LIST_INSERT_HEAD(&session->transients, instance, transient_link);
}

void instance_destroy_tied(struct session *session) {
    while (!LIST_EMPTY(&session->transients))
        instance_destroy(LIST_FIRST(&session->transients), NULL);
}

struct instance *instance_find(const struct service *service, const char *id) {
    return index_find(&service->instances_by_id, id);
}

void instance_take_turn(struct instance *instance, struct turn *turn) {
    TAILQ_INSERT_TAIL(&instance->turns, turn, link);
    pump(instance);
}

void instance_stop_waiting(struct instance *instance, struct turn *turn) {
    json_t *error = session_closed_error();
    TAILQ_REMOVE(&instance->waiters, turn, link);
    finish_turn(turn, error);
    json_decref(error);
}

static void start_nudge(struct turn *turn) {
    instance_end_turn(turn->context, NULL);
}

static void finish_nudge(struct turn *turn, json_t *error) {
    (void)error;
    ((struct instance *)turn->context)->nudge.context = NULL;
}

void instance_nudge(struct instance *instance) {
    if (instance->nudge.context || !instance->target)
        return;
    instance->nudge =
        (struct turn){TURN_LOOK, instance, .start = start_nudge, .finish = finish_nudge};
    instance_take_turn(instance, &instance->nudge);
}
