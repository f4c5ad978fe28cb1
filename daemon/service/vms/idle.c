#include "service/vms/idle.h"

#include <stdlib.h>
#include <string.h>

#include "engine/snapshot.h"
#include "log/log.h"
#include "service/vms/audience.h"
#include "service/vms/describe.h"

enum {
    REST_MS = 2000,
    RETRY_MS = 100,
    MAX_FALLING_ASLEEP = 32, // at a time, so that the loop and the store keep up with other work
};

static void on_timer(uv_timer_t *timer);

static void add_row(const struct instance *instance, struct transaction *transaction) {
    const struct vm_settings *settings = vm_settings(instance->vm);
    enum vm_status status = vm_state(instance->vm).status;
    json_t *details = json_pack(
        "{ss* ss* ss sI sI sb sb}", "name", instance->name, "program", instance->program, "status",
        status_names[status == VM_HALTED || status == VM_FAULTED ? status : VM_PAUSED], "steps",
        (json_int_t)vm_state(instance->vm).steps, "history_bytes",
        (json_int_t)settings->history_bytes, "patient_input", settings->patient_input, "plain",
        settings->plain);
    struct buffer snapshot = {0};
    vm_save(instance->vm, &snapshot);
    // An owner who is just being deleted must not fail a transaction that has others' VMs too.
    transaction_add(transaction,
                    "REPLACE INTO vms SELECT ?1, id, ?3, ?4, ifnull(?5, '{}'), ?6 FROM users "
                    "WHERE id = ?2",
                    "tttjjb", instance->id, instance->owner->account.id, instance->isa->name,
                    details, instance->shares, &snapshot);
    buffer_free(&snapshot);
    json_decref(details);
}

bool idle_note_shares(const struct instance *instance, struct transaction *transaction) {
    if (instance->stored)
        transaction_add(transaction, "UPDATE vms SET shares = ifnull(?, '{}') WHERE id = ?", "jt",
                        instance->shares, instance->id);
    return instance->stored;
}

void idle_keep(struct instance *instance) {
    if (instance->vm && !instance->board && !instance->transient && instance->service->state_folder)
        add_row(instance, &instance->service->kept);
}

bool idle_forget(const struct instance *instance, struct transaction *transaction) {
    if (instance->stored)
        transaction_add(transaction, "DELETE FROM vms WHERE id = ?", "t", instance->id);
    return instance->stored;
}

// Takes a turn of the instance's own. False if memory ran out.
static bool take_turn(struct instance *instance, enum turn_kind kind, void (*start)(struct turn *),
                      void (*finish)(struct turn *, json_t *)) {
    struct turn *turn = malloc(sizeof *turn);
    if (!turn)
        return false;
    *turn = (struct turn){kind, instance, .start = start, .finish = finish};
    instance_take_turn(instance, turn);
    return true;
}

static void submit(struct instance *instance, struct transaction *transaction,
                   store_done_fn *done) {
    if (!store_submit(instance->service->store, transaction, done, instance))
        instance_end_turn(instance, rpc_no_memory());
}

// Gives NULL, or why it failed.
static const char *revive(struct instance *instance, const json_t *row, struct vm_error *error) {
    const json_t *details = json_object_get(row, "details");
    struct vm_settings settings = {
        .history_bytes = member_integer(details, "history_bytes", 0),
        .output_bytes = VM_DEFAULT_OUTPUT,
        .patient_input = member_flag(details, "patient_input", false),
        .plain = member_flag(details, "plain", false),
    };
    struct buffer snapshot = {0};
    struct vm *vm = vm_create(instance->isa, &settings);
    const char *problem = "out of memory";
    if (!row)
        problem = "the store does not give it back";
    else if (vm && value_to_bytes(json_object_get(row, "snapshot"), &snapshot))
        problem = vm_restore(vm, snapshot.data, snapshot.size, true, error) ? NULL : error->message;
    buffer_free(&snapshot);

    if (!problem)
        return instance_simulate(instance, vm) ? NULL : "out of memory";
    vm_destroy(vm);
    return problem;
}

static void on_fetched(void *context, json_t *rows, json_t *error) {
    struct instance *instance = context;
    struct vm_error failure;
    const char *problem = error              ? rpc_error_text(error)
                          : instance->doomed ? NULL
                                             : revive(instance, json_array_get(rows, 0), &failure);
    if (problem)
        log_error("cannot wake %s: %s", instance->id, problem);
    instance_end_turn(instance, NULL);
}

static void start_waking(struct turn *turn) {
    struct instance *instance = turn->context;
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "SELECT details AS \"details:json\", snapshot FROM vms WHERE id = ?", "t",
                    instance->id);
    submit(instance, &transaction, on_fetched);
}

static void finish_waking(struct turn *turn, json_t *error) {
    (void)error;
    ((struct instance *)turn->context)->waking = false;
    free(turn);
}

static void note_use(struct instance *instance) {
    instance->used_ms = uv_now(instance->service->loop);
    instance->rested = false;
    idle_watch(instance->service);
}

void idle_wake(struct instance *instance) {
    note_use(instance);
    if (instance->vm || instance->waking)
        return;
    instance->waking = true;
    if (!take_turn(instance, TURN_NONE, start_waking, finish_waking))
        instance->waking = false;
}

static void on_saved(void *context, json_t *rows, json_t *error) {
    struct instance *instance = context;
    (void)rows;
    if (error || !TAILQ_EMPTY(&instance->turns)) {
        note_use(instance);
    } else {
        instance_drop_vm(instance);
        audience_announce(instance);
    }
    instance_end_turn(instance, NULL);
}

static void start_falling_asleep(struct turn *turn) {
    struct instance *instance = turn->context;
    struct transaction transaction = {0};
    instance->stored = true;
    add_row(instance, &transaction);
    submit(instance, &transaction, on_saved);
}

static void finish_falling_asleep(struct turn *turn, json_t *error) {
    (void)error;
    ((struct instance *)turn->context)->service->falling_asleep--;
    free(turn);
}

// Gives the milliseconds until the instance needs another look.
static uint64_t tend(struct instance *instance, uint64_t idle_ms) {
    struct service *service = instance->service;
    uint64_t sleep_ms = 1000 * (uint64_t)service->config->idle_seconds;
    if (!instance->vm || instance->board)
        return UINT64_MAX;
    if (instance->turn || instance->status == VM_RUNNING ||
        (!instance->rested && idle_ms < REST_MS))
        return REST_MS;
    if (!instance->rested)
        instance_rest(instance);
    instance->rested = true;

    if (!sleep_ms || !service->state_folder || instance->transient)
        return UINT64_MAX;
    if (idle_ms < sleep_ms)
        return sleep_ms - idle_ms;
    if (!LIST_EMPTY(&instance->subscriptions) || instance->status == VM_WAITING)
        return sleep_ms;
    if (service->falling_asleep < MAX_FALLING_ASLEEP) {
        service->falling_asleep++;
        if (!take_turn(instance, TURN_LOOK, start_falling_asleep, finish_falling_asleep))
            service->falling_asleep--;
    }
    return RETRY_MS;
}

static void on_timer(uv_timer_t *timer) {
    struct service *service = timer->data;
    uint64_t next_ms = UINT64_MAX;
    struct instance *instance;
    TAILQ_FOREACH (instance, &service->instances, link) {
        uint64_t due_ms = tend(instance, uv_now(service->loop) - instance->used_ms);
        if (due_ms < next_ms)
            next_ms = due_ms;
    }
    if (next_ms != UINT64_MAX)
        uv_timer_start(timer, on_timer, next_ms < RETRY_MS ? RETRY_MS : next_ms, 0);
}

void idle_watch(struct service *service) {
    uv_timer_t *timer = &service->idle_timer;
    if (!uv_is_active((uv_handle_t *)timer) || uv_timer_get_due_in(timer) > REST_MS)
        uv_timer_start(timer, on_timer, REST_MS, 0);
}

static bool load_row(struct service *service, const json_t *row) {
    const json_t *details = json_object_get(row, "details");
    struct user *owner = accounts_user(&service->accounts, member_text(row, "user"));
    const struct isa *isa = isa_find(member_text(row, "isa"));
    struct instance *instance = owner && isa
                                    ? instance_create(service, owner, isa, member_text(row, "id"),
                                                      member_text(details, "name"))
                                    : NULL;
    if (!instance)
        return false;
    const char *program = member_text(details, "program");
    instance->stored = true;
    instance->program = program ? strdup(program) : NULL;
    instance->shares = json_incref(json_object_get(row, "shares"));
    instance->status = member_choice(details, "status", status_names, STATUS_COUNT, VM_PAUSED);
    instance->steps = member_integer(details, "steps", 0);
    return true;
}

bool idle_load(struct service *service) {
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "SELECT id, user, isa, details AS \"details:json\", shares AS \"shares:json\" "
                    "FROM vms ORDER BY rowid",
                    "");
    json_t *error;
    json_t *rows = store_run(service->store, &transaction, &error);
    bool whole = rows != NULL;
    for (size_t i = 0; whole && i < json_array_size(rows); i++)
        whole = load_row(service, json_array_get(rows, i));
    if (!whole)
        log_error("cannot read the VMs from the state database");
    json_decref(rows);
    json_decref(error);
    return whole;
}
