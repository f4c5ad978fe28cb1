// Snapshots, as files and stored under a user's names.
#include "service/methods/methods.h"

#include "accounts/usage.h"
#include "engine/snapshot.h"

static json_t *no_such_snapshot(const struct call *call) {
    return rpc_error(RPC_NOT_FOUND, "you have no snapshot '%s'; snapshot.list shows yours",
                     member_text(call->params, "name"));
}

// Gives an object with the file as `data`, or NULL if memory ran out.
static json_t *take_snapshot(struct vm *vm) {
    struct buffer snapshot = {0};
    vm_save(vm, &snapshot);
    json_t *data = snapshot.failed ? NULL : value_from_bytes(snapshot.data, snapshot.size);
    buffer_free(&snapshot);
    return json_pack("{so}", "data", data);
}

static void export_vm(struct call *call) {
    call_reply(call, take_snapshot(call->vm));
}

// `holder` has the file as `data`.
static void restore_from(struct call *call, const json_t *holder) {
    if (call_refused(call, usage_refusal(call->subject.instance->owner, QUOTA_MEMORY, 0)))
        return;
    struct buffer snapshot = {0};
    struct vm_error error = {VM_NO_MEMORY, .message = "out of memory"};
    bool restored = value_to_bytes(json_object_get(holder, "data"), &snapshot) &&
                    vm_restore(call->vm, snapshot.data, snapshot.size, false, &error);
    buffer_free(&snapshot);
    reply_state(call, restored, &error);
}

static void import_vm(struct call *call) {
    restore_from(call, call->params);
}

// Takes the snapshot and the result.
static void store_snapshot(struct call *call, const struct isa *isa, struct buffer *snapshot,
                           json_t *result) {
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "REPLACE INTO snapshots (user, name, isa, data) VALUES (?, ?, ?, ?)", "tttb",
                    call->user->account.id, member_text(call->params, "name"), isa->name, snapshot);
    usage_guard_storage(call->user, &transaction);
    buffer_free(snapshot);
    call_commit(call, &transaction, result);
}

static void store_taken(struct call *call) {
    json_auto_t *taken = call->result;
    struct buffer snapshot = {0};
    snapshot.failed = !value_to_bytes(json_object_get(taken, "data"), &snapshot);
    store_snapshot(call, call->subject.instance->isa, &snapshot,
                   json_pack("{sI}", "size", (json_int_t)snapshot.size));
}

// A mere watcher may save, so the VM must not stand still until the disk has it.
static void save(struct call *call) {
    call->result = take_snapshot(call->vm);
    call_leave_turn(call, store_taken);
}

static void import_snapshot(struct call *call) {
    struct buffer snapshot = {0};
    struct vm_error error = {VM_NO_MEMORY, .message = "out of memory"};
    const struct isa *isa = value_to_bytes(json_object_get(call->params, "data"), &snapshot)
                                ? vm_snapshot_isa(snapshot.data, snapshot.size, &error)
                                : NULL;
    if (isa) {
        store_snapshot(call, isa, &snapshot, json_pack("{ss}", "isa", isa->name));
    } else {
        buffer_free(&snapshot);
        call_refuse(call, error_of_vm(&error));
    }
}

// `sql` takes the user and the name, and gives a row if there is such a snapshot.
static void with_snapshot(struct call *call, const char *sql, call_handler *next) {
    struct transaction transaction = {0};
    transaction_require(&transaction, no_such_snapshot(call), sql, "tt", call->user->account.id,
                        member_text(call->params, "name"));
    call_store(call, &transaction, next);
}

static void restore_fetched(struct call *call) {
    restore_from(call, json_array_get(call->rows, 0));
}

static void restore(struct call *call) {
    with_snapshot(call, "SELECT data FROM snapshots WHERE user = ? AND name = ?", restore_fetched);
}

static void export_snapshot(struct call *call) {
    with_snapshot(call, "SELECT isa, data FROM snapshots WHERE user = ? AND name = ?", reply_row);
}

static void delete_snapshot(struct call *call) {
    with_snapshot(call, "DELETE FROM snapshots WHERE user = ? AND name = ? RETURNING 1", call_done);
}

static void reply_with_snapshots(struct call *call) {
    reply_rows(call, "snapshots");
}

static void list(struct call *call) {
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "SELECT name, isa, saved, length(data) AS size FROM snapshots WHERE user = ? "
                    "ORDER BY name",
                    "t", call->user->account.id);
    call_store(call, &transaction, reply_with_snapshots);
}

const struct method snapshot_methods[] = {
    {"vm.export", export_vm, TURN_READ},
    {"vm.import", import_vm, TURN_REPLACE},
    {"snapshot.save", save, TURN_READ},
    {"snapshot.restore", restore, TURN_REPLACE},
    {"snapshot.list", list},
    {"snapshot.export", export_snapshot},
    {"snapshot.import", import_snapshot},
    {"snapshot.delete", delete_snapshot},
    {0},
};
