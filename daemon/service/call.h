// One call of a method, which has passed its parameter and access checks.
//
// A handler answers exactly once, now or later, and must not touch the call afterwards.
#ifndef MOTE_SERVICE_CALL_H
#define MOTE_SERVICE_CALL_H

#include "service/access.h"

struct call;

typedef void call_handler(struct call *call);

struct method {
    const char *name;
    call_handler *handle;
    enum turn_kind turn; // that the handler runs in, on the VM that the call names
};

// A method, with what openrpc.json says of it.
struct route {
    const struct method *method;
    const struct access_rule *rule;
    const char *scope;
    int capability; // an enum target_capability that the VM's target must have, or -1
};

struct call {
    struct service *service;
    struct session *session;
    struct user *user; // lasts as long as the call; NULL in a method that is open to all
    const struct route *route;
    json_t *params;         // may be NULL
    struct subject subject; // lasts until the handler returns; a VM, until the end of its turn
    struct vm *vm;          // during a turn

    // A call that waits for something with no end in sight sets this, to be answered at once when
    // its connection closes.
    call_handler *abandon;
    void *context; // the handler's own

    json_t *result; // that it will reply with, while it waits for the store or the end of its turn
    json_t *rows;   // of the transaction that has just been stored

    // Set by whoever makes the call. Takes the result or the error.
    void (*deliver)(struct call *call, json_t *result, json_t *error);

    struct turn turn;
    bool in_turn;

    // call.c's own.
    call_handler *after_turn;
    call_handler *after_store;
    unsigned shortages; // of memory, before it began
};

// Checks access, and runs the handler, in its turn if it needs one.
void call_begin(struct call *call);

// The call's connection has closed.
void call_abandon(struct call *call);

// Each takes its value. A NULL result means that memory ran out. A result is never sent if jansson
// ran out of memory during the call, as it might have a hole.
void call_reply(struct call *call, json_t *result);
void call_refuse(struct call *call, json_t *error);

void call_done(struct call *call); // replies with an empty object
void call_fail(struct call *call, enum rpc_code code, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Refuses with `error` unless it is NULL, and says whether it did.
bool call_refused(struct call *call, json_t *error);

// Ends the call's turn, and replies with the state when the VM stops.
void call_await_stop(struct call *call);

// Ends the call's turn, so that nobody waits for the rest of the call, and then runs `next`. If the
// turn fails, `call->result` is released and the call refused.
void call_leave_turn(struct call *call, call_handler *next);

// Runs a transaction, and then `next` with the rows in `call->rows`, or refuses with its error.
void call_store(struct call *call, struct transaction *transaction, call_handler *next);

// The same, with `result`, which this takes, in `call->result`. Nothing is stored if that is NULL.
void call_store_for(struct call *call, struct transaction *transaction, json_t *result,
                    call_handler *next);

// Runs a transaction, replies with `result`, which this takes, and applies any rows of accounts.
void call_commit(struct call *call, struct transaction *transaction, json_t *result);

#endif
