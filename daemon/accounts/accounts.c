#include "accounts/accounts.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "log/log.h"

const char *const role_names[ROLE_COUNT] = {
    [ROLE_STUDENT] = "student", [ROLE_TEACHER] = "teacher", [ROLE_ADMIN] = "admin"};

static void release_room(struct room *room) {
    if (!room || --room->account.references > 0)
        return;
    user_release(room->teacher);
    json_decref(room->account.row);
    free(room);
}

struct user *user_retain(struct user *user) {
    user->account.references++;
    return user;
}

void user_release(struct user *user) {
    if (!user || --user->account.references > 0)
        return;
    release_room(user->room);
    json_decref(user->help);
    json_decref(user->account.row);
    free(user);
}

static void set_limits(struct accounts *accounts, struct account *account, struct quota usual,
                       struct room *room) {
    account->limits = usual;
    quota_read(&account->limits, json_object_get(account->row, "limits"));
    scheduler_limit(accounts->scheduler, &account->share, room ? &room->account.share : NULL,
                    &account->limits);
}

static void refresh_user(struct accounts *accounts, struct user *user) {
    struct quota usual =
        user->room ? accounts->config->student_quota : accounts->config->user_quota;
    if (user->role == ROLE_ADMIN)
        usual = (struct quota){{[QUOTA_HISTORY] = usual.of[QUOTA_HISTORY]}};
    set_limits(accounts, &user->account, usual, user->room);
}

static void refresh_room(struct accounts *accounts, struct room *room) {
    set_limits(accounts, &room->account, accounts->config->room_quota, NULL);
}

void accounts_refresh(struct accounts *accounts) {
    struct room *room;
    TAILQ_FOREACH (room, &accounts->rooms, link)
        refresh_room(accounts, room);
    struct user *user;
    TAILQ_FOREACH (user, &accounts->users, link)
        refresh_user(accounts, user);
}

// Makes a user or a room, which starts with its account. NULL if memory ran out.
static void *add_account(struct index *index, size_t size, const char *id) {
    struct account *account = calloc(1, size);
    if (!account)
        return NULL;
    snprintf(account->id, sizeof account->id, "%s", id);
    account->references = 1;
    if (index_add(index, &account->entry, account->id, account))
        return account;
    free(account);
    return NULL;
}

static void take_row(struct account *account, json_t *row) {
    json_decref(account->row);
    account->row = json_incref(row);
    account->name = member_text(row, "name");
}

static void enter_room(struct accounts *accounts, struct user *user, struct room *room) {
    user->room = room;
    room->account.references++;
    for (int kind = 0; kind < QUOTA_COUNT; kind++)
        room->account.used.of[kind] += user->account.used.of[kind];
    room->account.used.of[QUOTA_USERS]++;
    accounts->room_changed(accounts, room);
}

static bool apply_user(struct accounts *accounts, json_t *row) {
    struct user *user = accounts_user(accounts, member_text(row, "id"));
    if (!user) {
        if (!(user = add_account(&accounts->users_by_id, sizeof *user, member_text(row, "id"))))
            return false;
        TAILQ_INIT(&user->instances);
        STAILQ_INIT(&user->buildings);
        TAILQ_INSERT_TAIL(&accounts->users, user, link);
    }
    take_row(&user->account, row);
    user->role = member_choice(row, "role", role_names, ROLE_COUNT, ROLE_STUDENT);

    // Nobody leaves a room but by being deleted.
    struct room *room = accounts_room(accounts, member_text(row, "room"));
    if (room && !user->room)
        enter_room(accounts, user, room);
    refresh_user(accounts, user);
    return true;
}

static bool apply_room(struct accounts *accounts, json_t *row) {
    struct room *room = accounts_room(accounts, member_text(row, "id"));
    if (!room) {
        struct user *teacher = accounts_user(accounts, member_text(row, "teacher"));
        if (!teacher ||
            !(room = add_account(&accounts->rooms_by_id, sizeof *room, member_text(row, "id"))))
            return false;
        room->teacher = user_retain(teacher);
        TAILQ_INSERT_TAIL(&accounts->rooms, room, link);
    }
    take_row(&room->account, row);
    refresh_room(accounts, room);
    accounts->room_changed(accounts, room);
    return true;
}

static bool apply_token(struct accounts *accounts, json_t *row) {
    struct user *user = accounts_user(accounts, member_text(row, "user"));
    struct token *token = user ? calloc(1, sizeof *token) : NULL;
    if (!token ||
        !index_add(&accounts->tokens_by_hash, &token->entry, member_text(row, "hash"), token)) {
        free(token);
        return false;
    }
    token->row = json_incref(row);
    token->user = user;
    LIST_INSERT_HEAD(&user->tokens, token, link);
    return true;
}

static void remove_token(struct accounts *accounts, struct token *token) {
    accounts->token_going(accounts, token);
    index_remove(&accounts->tokens_by_hash, &token->entry);
    LIST_REMOVE(token, link);
    json_decref(token->row);
    free(token);
}

static void remove_user(struct accounts *accounts, struct user *user) {
    user->account.gone = true;
    accounts->user_going(accounts, user);
    for (struct token *token = LIST_FIRST(&user->tokens), *next; token; token = next) {
        next = LIST_NEXT(token, link);
        remove_token(accounts, token);
    }
    if (user->room) {
        user->room->account.used.of[QUOTA_USERS]--;
        accounts->room_changed(accounts, user->room);
    }
    index_remove(&accounts->users_by_id, &user->account.entry);
    TAILQ_REMOVE(&accounts->users, user, link);
    user_release(user);
}

// With a NULL room, removes those who are in none.
static void remove_users(struct accounts *accounts, const struct room *room) {
    for (struct user *user = TAILQ_FIRST(&accounts->users), *next; user; user = next) {
        next = TAILQ_NEXT(user, link);
        if (user->room == room)
            remove_user(accounts, user);
    }
}

static void remove_room(struct accounts *accounts, struct room *room) {
    room->account.gone = true;
    remove_users(accounts, room);
    accounts->room_changed(accounts, room);
    index_remove(&accounts->rooms_by_id, &room->account.entry);
    TAILQ_REMOVE(&accounts->rooms, room, link);
    release_room(room);
}

static bool apply_addition(struct accounts *accounts, json_t *row) {
    if (member_is(row, "kind", "user"))
        return apply_user(accounts, row);
    if (member_is(row, "kind", "room"))
        return apply_room(accounts, row);
    return !member_is(row, "kind", "token") || apply_token(accounts, row);
}

static void apply_removal(struct accounts *accounts, const json_t *row) {
    struct user *user = accounts_user(accounts, member_text(row, "id"));
    struct room *room = accounts_room(accounts, member_text(row, "id"));
    struct token *token = index_find(&accounts->tokens_by_hash, member_text(row, "hash"));
    if (user && member_is(row, "kind", "user gone"))
        remove_user(accounts, user);
    else if (room && member_is(row, "kind", "room gone"))
        remove_room(accounts, room);
    else if (token && member_is(row, "kind", "token gone"))
        remove_token(accounts, token);
}

void accounts_apply_removals(struct accounts *accounts, const json_t *rows) {
    for (size_t i = 0; i < json_array_size(rows); i++)
        apply_removal(accounts, json_array_get(rows, i));
}

bool accounts_apply_additions(struct accounts *accounts, const json_t *rows) {
    bool whole = true;
    for (size_t i = 0; i < json_array_size(rows); i++)
        whole &= apply_addition(accounts, json_array_get(rows, i));
    if (!whole)
        log_error("out of memory: a stored account will be missing until the next start");
    return whole;
}

bool accounts_apply(struct accounts *accounts, const json_t *rows) {
    bool whole = accounts_apply_additions(accounts, rows);
    accounts_apply_removals(accounts, rows);
    return whole;
}

bool accounts_load(struct accounts *accounts, struct store *store) {
    TAILQ_INIT(&accounts->users);
    TAILQ_INIT(&accounts->rooms);

    // Each kind of row refers only to earlier ones.
    struct transaction transaction = {0};
    transaction_add(&transaction, "SELECT " USER_COLUMNS " FROM users WHERE room IS NULL", "");
    transaction_add(&transaction, "SELECT " ROOM_COLUMNS " FROM rooms", "");
    transaction_add(&transaction, "SELECT " USER_COLUMNS " FROM users WHERE room IS NOT NULL", "");
    transaction_add(&transaction, "SELECT " TOKEN_COLUMNS " FROM tokens", "");
    json_t *error;
    json_t *rows = store_run(store, &transaction, &error);
    bool loaded = rows && accounts_apply(accounts, rows);
    if (!rows)
        log_error("cannot read the accounts from the state database");
    json_decref(rows);
    json_decref(error);
    return loaded;
}

void accounts_free(struct accounts *accounts) {
    for (struct room *room = TAILQ_FIRST(&accounts->rooms), *next; room; room = next) {
        next = TAILQ_NEXT(room, link);
        remove_room(accounts, room);
    }
    remove_users(accounts, NULL);
}

struct user *accounts_user(const struct accounts *accounts, const char *id) {
    return index_find(&accounts->users_by_id, id);
}

struct room *accounts_room(const struct accounts *accounts, const char *id) {
    return index_find(&accounts->rooms_by_id, id);
}

static bool has_expired(const json_t *row) {
    return member_integer(row, "expires", INT64_MAX) <= time(NULL);
}

bool token_has_expired(const struct token *token) {
    return has_expired(token->row);
}

bool room_is_open(const struct room *room) {
    return member_text(room->account.row, "code_hash") && !has_expired(room->account.row);
}

struct token *accounts_token(const struct accounts *accounts, const char *secret) {
    char hash[SECRET_HASH_SIZE];
    hash_secret(secret, hash);
    struct token *token = index_find(&accounts->tokens_by_hash, hash);
    return token && !token_has_expired(token) ? token : NULL;
}

struct room *accounts_room_by_code(const struct accounts *accounts, const char *code) {
    char hash[SECRET_HASH_SIZE];
    hash_secret(code, hash);
    struct room *room;
    TAILQ_FOREACH (room, &accounts->rooms, link)
        if (member_is(room->account.row, "code_hash", hash) && room_is_open(room))
            break;
    return room;
}

struct user *accounts_user_by_login(const struct accounts *accounts, const char *login) {
    struct user *user;
    TAILQ_FOREACH (user, &accounts->users, link)
        if (member_is(user->account.row, "login", login))
            break;
    return user;
}

struct user *accounts_user_by_name(const struct accounts *accounts, const struct room *room,
                                   const char *name) {
    struct user *user;
    TAILQ_FOREACH (user, &accounts->users, link)
        if (user->room == room && strcasecmp(user->account.name, name) == 0)
            break;
    return user;
}

void accounts_guard_newcomer(struct transaction *transaction, const struct room *room,
                             const char *name) {
    const char *id = room ? room->account.id : "";
    int64_t limit = room ? (int64_t)room->account.limits.of[QUOTA_USERS] : 0;
    transaction_forbid(
        transaction,
        rpc_error(RPC_CONFLICT, "the name '%s' is taken; %s", name,
                  room ? "choose another or, if that is you, open your private link or "
                         "ask your teacher for a new one"
                       : "choose another"),
        "SELECT 1 FROM users WHERE ifnull(room, '') = ? AND name = ? COLLATE NOCASE", "tt", id,
        name);
    if (limit)
        transaction_forbid(
            transaction, rpc_limit_error(quota_name(QUOTA_USERS), limit, "the room is full"),
            "SELECT 1 WHERE (SELECT count(*) FROM users WHERE room = ?) >= ?", "ti", id, limit);
}

void accounts_add_token(struct transaction *transaction, const char *user_id, const char *token_id,
                        const char *name, const json_t *scopes, int64_t expires,
                        char secret[SECRET_SIZE]) {
    char hash[SECRET_HASH_SIZE];
    char own_id[ID_SIZE];
    make_secret(secret, "mote_");
    hash_secret(secret, hash);
    make_id(own_id, "tok-");
    transaction_add(transaction,
                    "INSERT INTO tokens (hash, id, user, name, scopes, expires) "
                    "VALUES (?, ?, ?, ?, ?, ?)" RETURNING_TOKEN,
                    "ttttjn", hash, token_id ? token_id : own_id, user_id, name, scopes, expires);
}
