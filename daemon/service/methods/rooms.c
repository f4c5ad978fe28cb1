// Rooms: joining them, and what a teacher sees and shows.
#include "service/methods/methods.h"

#include <string.h>
#include <time.h>

#include "log/log.h"
#include "service/changes.h"
#include "service/vms/audience.h"
#include "service/vms/describe.h"

enum {
    MAX_ROOMS = 200 // of one teacher
};

// Takes the transaction, which may have made the room.
static void issue_invitation(struct call *call, struct transaction *transaction, const char *id) {
    char code[SECRET_SIZE];
    char hash[SECRET_HASH_SIZE];
    make_secret(code, "join_");
    hash_secret(code, hash);
    transaction_add(transaction,
                    "UPDATE rooms SET code_hash = ?, expires = ? WHERE id = ?" RETURNING_ROOM,
                    "tnt", hash, param_expiry(call), id);
    log_audit("room_invite", "by", call->user->account.id, "room", id, NULL);
    call_commit(call, transaction, json_pack("{ss ss}", "room", id, "code", code));
}

static void create(struct call *call) {
    const char *teacher = call->user->account.id;
    char id[ID_SIZE];
    struct transaction transaction = {0};
    make_id(id, "room-");
    transaction_forbid(&transaction,
                       rpc_limit_error("rooms", MAX_ROOMS, "you have too many rooms; delete one"),
                       "SELECT 1 WHERE (SELECT count(*) FROM rooms WHERE teacher = ?) >= ?", "ti",
                       teacher, (int64_t)MAX_ROOMS);
    transaction_add(&transaction, "INSERT INTO rooms (id, name, teacher) VALUES (?, ?, ?)", "ttt",
                    id, member_text(call->params, "name"), teacher);
    issue_invitation(call, &transaction, id);
}

static void invite(struct call *call) {
    issue_invitation(call, &(struct transaction){0}, call->subject.room->account.id);
}

// `sql` takes the room's id.
static void change_room(struct call *call, const char *event, const char *sql) {
    const char *id = call->subject.room->account.id;
    struct transaction transaction = {0};
    transaction_add(&transaction, sql, "t", id);
    log_audit(event, "by", call->user->account.id, "room", id, NULL);
    call_commit(call, &transaction, json_object());
}

static void withdraw(struct call *call) {
    change_room(call, "room_withdraw",
                "UPDATE rooms SET code_hash = NULL, expires = NULL WHERE id = ?" RETURNING_ROOM);
}

static void delete_room(struct call *call) {
    change_room(call, "room_delete", "DELETE FROM rooms WHERE id = ?" RETURNING_ROOM_GONE);
}

static json_t *describe_room(const struct call *call, const struct room *room) {
    json_t *entry = json_pack(
        "{ss ss ss sI sb sO* ss*}", "room", room->account.id, "name", room->account.name, "teacher",
        room->teacher->account.name, "students", (json_int_t)room->account.used.of[QUOTA_USERS],
        "open", room_is_open(room), "expires", json_object_get(room->account.row, "expires"),
        "shown", instance_find(call->service, room->shown) ? room->shown : NULL);
    if (call->user->room == room)
        json_object_set_new(entry, "asking", json_boolean(call->user->help));
    return entry;
}

static void list(struct call *call) {
    json_t *rooms = json_array();
    const struct room *room;
    TAILQ_FOREACH (room, &call->service->accounts.rooms, link)
        if (access_is_in(call->user, room))
            json_array_append_new(rooms, describe_room(call, room));
    call_reply(call, json_pack("{so}", "rooms", rooms));
}

static void finish_joining(struct call *call) {
    struct session *session = call->session;
    if (!accounts_apply(&call->service->accounts, call->rows)) {
        json_decref(call->result);
        call_refuse(call, rpc_no_memory());
        return;
    }
    log_audit("room_join", "user", member_text(call->result, "user"), "name",
              member_text(call->result, "name"), "address", session->address, NULL);

    // The student has joined even if this connection cannot log in, and needs the token.
    audience_leave_all(session);
    json_decref(session_login(session, member_text(call->result, "token")));
    call_reply(call, call->result);
}

static void join(struct call *call) {
    struct session *session = call->session;
    const struct room *room =
        accounts_room_by_code(&call->service->accounts, member_text(call->params, "code"));
    if (!room) {
        call_refuse(call,
                    session_refuse_secret(session, "this join link has expired or was "
                                                   "withdrawn; ask your teacher for a new one"));
        return;
    }

    // Somebody whom a proxy vouches for stays the user that they are.
    const struct user *known = session->token ? NULL : session->user;
    if (known && (known->room || known->role != ROLE_STUDENT)) {
        call_fail(call, RPC_CONFLICT, "you are signed on as a teacher, or are in a room already");
        return;
    }
    const char *name = member_text(call->params, "name");
    char id[ID_SIZE];
    char secret[SECRET_SIZE];
    struct transaction transaction = {0};
    if (known)
        memcpy(id, known->account.id, sizeof id);
    else
        make_id(id, "user-");
    accounts_guard_newcomer(&transaction, room, name);
    transaction_add(
        &transaction,
        "INSERT INTO users (id, name, role, room) VALUES (?1, ?2, 'student', ?3) "
        "ON CONFLICT (id) DO UPDATE SET name = ?2, room = ifnull(room, ?3)" RETURNING_USER,
        "ttt", id, name, room->account.id);
    accounts_add_token(&transaction, id, NULL, "private link", NULL, 0, secret);
    call_store_for(call, &transaction,
                   json_pack("{ss ss ss}", "token", secret, "user", id, "name", name),
                   finish_joining);
}

static json_t *describe_student(const struct call *call, const struct user *student) {
    json_t *vms = json_array();
    const struct instance *instance;
    TAILQ_FOREACH (instance, &student->instances, owner_link)
        json_array_append_new(vms, describe_vm(instance, call->user));
    return json_pack("{ss ss sb sO* so}", "user", student->account.id, "name",
                     student->account.name, "online", !LIST_EMPTY(&student->sessions), "help",
                     student->help, "vms", vms);
}

static void status(struct call *call) {
    json_t *students = json_array();
    const struct user *user;
    TAILQ_FOREACH (user, &call->service->accounts.users, link)
        if (user->room == call->subject.room)
            json_array_append_new(students, describe_student(call, user));
    call_reply(call, json_pack("{so}", "students", students));
}

static void ask(struct call *call) {
    struct user *student = call->subject.user;
    const char *message = member_text(call->params, "message");
    if (!student->room) {
        call_fail(call, RPC_BAD_STATE, "only a student in a room can ask for help");
        return;
    }
    json_decref(student->help);
    student->help = member_flag(call->params, "asking", false)
                        ? json_pack("{sI ss}", "since", (json_int_t)time(NULL), "message",
                                    message ? message : "")
                        : NULL;
    changes_announce_room(call->service, student->room, student);
    call_done(call);
}

static void show(struct call *call) {
    struct room *room = call->subject.room;
    const char *id = member_text(call->params, "vm");
    struct instance *shown = instance_find(call->service, id);
    struct instance *earlier = instance_find(call->service, room->shown);
    if (id && (!shown || access_to_vm(call->user, shown) != ACCESS_OWNER ||
               !access_is_in(shown->owner, room))) {
        call_fail(call, RPC_NOT_FOUND, "there is no VM '%s' of yours or this room's", id);
        return;
    }

    if (earlier)
        audience_announce(earlier);
    snprintf(room->shown, sizeof room->shown, "%s", id ? id : "");
    if (earlier)
        audience_review(earlier);
    if (shown)
        audience_announce(shown);
    log_audit("room_show", "by", call->user->account.id, "room", room->account.id, "vm", id, NULL);
    changes_announce_to_class(call->service, room);
    call_done(call);
}

const struct method room_methods[] = {
    {"room.create", create},     {"room.invite", invite},
    {"room.withdraw", withdraw}, {"room.delete", delete_room},
    {"room.list", list},         {"room.join", join},
    {"room.status", status},     {"room.ask", ask},
    {"room.show", show},         {0},
};
