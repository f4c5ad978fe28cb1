// Saved programs with their earlier versions, and a room's handouts.
#include "service/methods/methods.h"

#include <string.h>

#include "accounts/usage.h"
#include "service/changes.h"

enum {
    KEPT_VERSIONS = 20
};

#define SUMMARY "name, isa, version, saved, size"
#define CONTENTS "name, isa, version, files AS \"files:json\""

static const char *name_of(const struct call *call) {
    return member_text(call->params, "name");
}

static int64_t size_of(const json_t *files) {
    size_t size = 0;
    for (size_t i = 0; i < json_array_size(files); i++) {
        const json_t *file = json_array_get(files, i);
        size += strlen(member_text(file, "name")) + strcspn(member_text(file, "data"), "=") * 3 / 4;
    }
    return (int64_t)size;
}

static void reply_with_programs(struct call *call) {
    reply_rows(call, "programs");
}

static void save(struct call *call) {
    const struct isa *isa = param_isa(call);
    if (!isa)
        return;
    const char *user = call->user->account.id;
    const json_t *files = json_object_get(call->params, "files");
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "INSERT INTO programs (user, name, version, isa, size, files) "
                    "SELECT ?1, ?2, ifnull(max(version), 0) + 1, ?3, ?4, ?5 FROM programs "
                    "WHERE user = ?1 AND name = ?2 RETURNING " SUMMARY,
                    "tttij", user, name_of(call), isa->name, size_of(files), files);
    transaction_add(&transaction,
                    "DELETE FROM programs WHERE user = ?1 AND name = ?2 AND version + ?3 <= "
                    "(SELECT max(version) FROM programs WHERE user = ?1 AND name = ?2)",
                    "tti", user, name_of(call), (int64_t)KEPT_VERSIONS);
    usage_guard_storage(call->user, &transaction);
    call_store(call, &transaction, reply_row);
}

static void list(struct call *call) {
    struct transaction transaction = {0};
    const char *user = call->subject.user->account.id;
    if (name_of(call))
        transaction_add(&transaction,
                        "SELECT " SUMMARY " FROM programs WHERE user = ? AND name = ? "
                        "ORDER BY version DESC",
                        "tt", user, name_of(call));
    else
        transaction_add(&transaction,
                        "SELECT name, isa, max(version) AS version, saved, size FROM programs "
                        "WHERE user = ? GROUP BY name ORDER BY name",
                        "t", user);
    call_store(call, &transaction, reply_with_programs);
}

static json_t *no_such_program(const struct call *call) {
    return rpc_error(RPC_NOT_FOUND, "there is no saved program '%s'%s; program.list shows them",
                     name_of(call),
                     json_object_get(call->params, "version") ? " of that version" : "");
}

static void open_program(struct call *call) {
    struct transaction transaction = {0};
    transaction_require(&transaction, no_such_program(call),
                        "SELECT " CONTENTS " FROM programs WHERE user = ? AND name = ? AND "
                        "version = ifnull(?, version) ORDER BY version DESC LIMIT 1",
                        "ttn", call->subject.user->account.id, name_of(call),
                        member_integer(call->params, "version", 0));
    call_store(call, &transaction, reply_row);
}

static void delete_program(struct call *call) {
    struct transaction transaction = {0};
    transaction_require(&transaction, no_such_program(call),
                        "DELETE FROM programs WHERE user = ? AND name = ? RETURNING 1", "tt",
                        call->user->account.id, name_of(call));
    call_store(call, &transaction, call_done);
}

static void announce_handouts(struct call *call) {
    const struct room *room =
        accounts_room(&call->service->accounts, member_text(call->params, "room"));
    if (room)
        changes_announce_to_class(call->service, room);
}

static void reply_with_handout(struct call *call) {
    announce_handouts(call);
    reply_row(call);
}

static void hand_out(struct call *call) {
    const struct isa *isa = param_isa(call);
    if (!isa)
        return;
    const json_t *files = json_object_get(call->params, "files");
    struct transaction transaction = {0};
    transaction_add(&transaction,
                    "REPLACE INTO handouts (room, name, version, user, isa, size, files) "
                    "SELECT ?1, ?2, ifnull(max(version), 0) + 1, ?3, ?4, ?5, ?6 FROM handouts "
                    "WHERE room = ?1 AND name = ?2 RETURNING " SUMMARY,
                    "ttttij", call->subject.room->account.id, name_of(call), call->user->account.id,
                    isa->name, size_of(files), files);
    usage_guard_storage(call->user, &transaction);
    call_store(call, &transaction, reply_with_handout);
}

// `sql` takes the room and the name, and gives a row if there is such a handout.
static void with_handout(struct call *call, const char *sql, call_handler *next) {
    struct transaction transaction = {0};
    transaction_require(&transaction,
                        rpc_error(RPC_NOT_FOUND, "the room has no handout '%s'", name_of(call)),
                        sql, "tt", call->subject.room->account.id, name_of(call));
    call_store(call, &transaction, next);
}

static void confirm_taking_back(struct call *call) {
    announce_handouts(call);
    call_done(call);
}

static void take_back(struct call *call) {
    with_handout(call, "DELETE FROM handouts WHERE room = ? AND name = ? RETURNING 1",
                 confirm_taking_back);
}

static void open_handout(struct call *call) {
    with_handout(call, "SELECT " CONTENTS " FROM handouts WHERE room = ? AND name = ?", reply_row);
}

static void list_handouts(struct call *call) {
    struct transaction transaction = {0};
    transaction_add(&transaction, "SELECT " SUMMARY " FROM handouts WHERE room = ? ORDER BY name",
                    "t", call->subject.room->account.id);
    call_store(call, &transaction, reply_with_programs);
}

const struct method saved_methods[] = {
    {"program.save", save},
    {"program.list", list},
    {"program.open", open_program},
    {"program.delete", delete_program},
    {"room.hand_out", hand_out},
    {"room.take_back", take_back},
    {"room.handouts", list_handouts},
    {"room.handout", open_handout},
    {0},
};
