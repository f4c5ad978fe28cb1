// Users, rooms and tokens: the store's tables, mirrored in memory so that no call waits to be
// judged.
//
// A change goes to the store first, in statements that end with one of the RETURNING_ clauses. The
// rows that come back are then applied here, as all rows are at the start.
#ifndef MOTE_ACCOUNTS_ACCOUNTS_H
#define MOTE_ACCOUNTS_ACCOUNTS_H

#include "accounts/secret.h"
#include "config/config.h"
#include "index/index.h"
#include "store/store.h"
#include "target/scheduler.h"

#define USER_COLUMNS "'user' AS kind, id, name, role, room, login, limits AS \"limits:json\""
#define ROOM_COLUMNS \
    "'room' AS kind, id, name, teacher, code_hash, expires, limits AS \"limits:json\""
#define TOKEN_COLUMNS \
    "'token' AS kind, hash, id, user, name, scopes AS \"scopes:json\", created, expires"

#define RETURNING_USER " RETURNING " USER_COLUMNS
#define RETURNING_ROOM " RETURNING " ROOM_COLUMNS
#define RETURNING_TOKEN " RETURNING " TOKEN_COLUMNS
#define RETURNING_USER_GONE " RETURNING 'user gone' AS kind, id"
#define RETURNING_ROOM_GONE " RETURNING 'room gone' AS kind, id"
#define RETURNING_TOKEN_GONE " RETURNING 'token gone' AS kind, hash"

enum role {
    ROLE_STUDENT,
    ROLE_TEACHER,
    ROLE_ADMIN,
    ROLE_COUNT,
};

extern const char *const role_names[ROLE_COUNT];

// What users and rooms have in common. `name` points into `row`, the latest from the store.
struct account {
    char id[ID_SIZE];
    const char *name;
    json_t *row;
    struct index_entry entry;
    unsigned references;
    bool gone; // deleted, and kept only for what still refers to it

    struct quota limits;
    struct quota used; // of VMs, memory, connections, boards and users
    struct rate requests;
    struct share share;
};

struct room {
    struct account account;
    TAILQ_ENTRY(room) link;
    struct user *teacher;
    char shown[ID_SIZE]; // the VM that all may watch, or empty
};

// Enough of a login to know a repetition of it.
struct login {
    char by[ID_SIZE];
    unsigned address_slot;
    uint64_t ms;
};

struct user {
    struct account account;
    TAILQ_ENTRY(user) link;
    enum role role;
    struct room *room; // or NULL

    LIST_HEAD(, token) tokens;

    // Kept here for the layers above.
    LIST_HEAD(, session) sessions;
    TAILQ_HEAD(, instance) instances;
    STAILQ_HEAD(, building) buildings; // the first is under way
    json_t *help;                      // while their hand is up
    struct login last_login;
    uint64_t board_turn; // when they last got a board, in grants since the start
};

struct token {
    json_t *row;
    struct index_entry entry;
    LIST_ENTRY(token) link;
    struct user *user;
};

struct accounts {
    const struct config *config;
    struct scheduler *scheduler;

    // Each is called just before the thing goes.
    void (*token_going)(struct accounts *accounts, struct token *token);
    void (*user_going)(struct accounts *accounts, struct user *user);

    // A room, or who is in it, has changed.
    void (*room_changed)(struct accounts *accounts, const struct room *room);

    TAILQ_HEAD(, user) users;
    TAILQ_HEAD(, room) rooms;
    struct index users_by_id;
    struct index rooms_by_id;
    struct index tokens_by_hash;
};

// Set the members before `users` first. On failure, logs why. Free them in every case.
bool accounts_load(struct accounts *accounts, struct store *store);
void accounts_free(struct accounts *accounts);

// Rows of other kinds are passed over. False, and a line in the log, if memory ran out.
bool accounts_apply(struct accounts *accounts, const json_t *rows);

// Its two halves: what is new or changed, and then what is gone.
bool accounts_apply_additions(struct accounts *accounts, const json_t *rows);
void accounts_apply_removals(struct accounts *accounts, const json_t *rows);

// Works out every account's limits again, after a change of configuration.
void accounts_refresh(struct accounts *accounts);

// Each gives NULL if there is none, or it has expired.
struct user *accounts_user(const struct accounts *accounts, const char *id);
struct room *accounts_room(const struct accounts *accounts, const char *id);
struct token *accounts_token(const struct accounts *accounts, const char *secret);
struct room *accounts_room_by_code(const struct accounts *accounts, const char *code);
struct user *accounts_user_by_login(const struct accounts *accounts, const char *login);

// By name in any letter case, among those in `room`, or those in none if that is NULL.
struct user *accounts_user_by_name(const struct accounts *accounts, const struct room *room,
                                   const char *name);

// Starts a transaction that adds a user to `room`, which may be NULL: the name must be free there,
// and the room not full.
void accounts_guard_newcomer(struct transaction *transaction, const struct room *room,
                             const char *name);

// Adds a token for the user to a transaction, and gives its secret. `token_id` is NULL for any,
// `scopes` NULL for all, and `expires` 0 for never.
void accounts_add_token(struct transaction *transaction, const char *user_id, const char *token_id,
                        const char *name, const json_t *scopes, int64_t expires,
                        char secret[SECRET_SIZE]);

bool token_has_expired(const struct token *token);
bool room_is_open(const struct room *room);

struct user *user_retain(struct user *user);
void user_release(struct user *user); // takes NULL

#endif
