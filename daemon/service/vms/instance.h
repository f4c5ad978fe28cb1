// A VM in the daemon: an engine VM, its target and its owner.
//
// Whoever wants the engine VM takes a turn. Turns go one at a time and in order, with the target
// held; between them the VM belongs to the target.
#ifndef MOTE_SERVICE_VMS_INSTANCE_H
#define MOTE_SERVICE_VMS_INSTANCE_H

#include "pool/lease.h"
#include "service/session.h"

// In order of their reach.
enum turn_kind {
    TURN_NONE,    // does not touch the engine VM, which may be asleep or with its target
    TURN_LOOK,    // reads its state, console or program; works when its board is lost, too
    TURN_READ,    // reads its memory
    TURN_STEER,   // changes its goal, its input, or what is recorded of it
    TURN_BREAK,   // changes its breakpoints
    TURN_EDIT,    // changes its registers or memory
    TURN_REPLACE, // loads, resets or restores it
};

struct turn {
    enum turn_kind kind;
    void *context;
    const struct session *session; // whose doing it is, or NULL

    // The turn has come. End it with instance_end_turn, now or later.
    void (*start)(struct turn *turn);

    // Comes exactly once, with or without `start`. `error` is NULL if the turn took effect, and
    // lasts only during the call.
    void (*finish)(struct turn *turn, json_t *error);

    // Set these in `start`. A turn that awaits the stop finishes only then, with the state in
    // `stop`, which it must release, and its `finish` must leave the instance alone.
    bool began_goal;
    bool awaits_stop;
    bool quiet; // its own session need not be notified of that stop
    json_t *stop;

    TAILQ_ENTRY(turn) link;
    bool parked; // it is among the waiters
};

enum instance_phase {
    INSTANCE_BETWEEN_TURNS,
    INSTANCE_HOLDING,
    INSTANCE_IN_TURN,
    INSTANCE_RELEASING,
    INSTANCE_FINISHING,
};

struct instance {
    char id[ID_SIZE];
    struct service *service;
    struct user *owner;
    const struct isa *isa;
    char *name;     // or NULL
    json_t *shares; // users' ids and their access, or NULL
    struct index_entry entry;
    TAILQ_ENTRY(instance) link;
    TAILQ_ENTRY(instance) owner_link;
    struct session *transient; // whose closing destroys it, or NULL
    LIST_ENTRY(instance) transient_link;

    struct vm *vm;         // NULL while it is asleep
    struct target *target; // NULL then, and once it is lost
    unsigned capabilities;
    char *board;         // its name, or NULL if simulated
    struct lease *lease; // while it has the board
    bool lost;           // its board has gone
    char *loss;          // why, or NULL

    // As they last were, for those who have no turn.
    enum vm_status status;
    uint64_t steps;
    char *program; // or NULL
    size_t footprint;

    LIST_HEAD(, subscription) subscriptions;
    bool rewinding; // its goal may lie in the past, so its console wanders until it stops
    bool stop_due;  // its subscribers will be told when it is not running

    enum instance_phase phase;
    struct turn *turn;
    json_t *error; // that it ended with, while the target is being released
    struct turn nudge;
    TAILQ_HEAD(, turn) turns;   // that have yet to come
    TAILQ_HEAD(, turn) waiters; // that have ended, and await the stop
    bool pumping;               // turns are being begun, further up the stack
    bool doomed; // it has been destroyed, and is freed as soon as it is between turns
    void (*farewell)(struct instance *instance);

    // For idle.c.
    uint64_t used_ms; // the loop's time
    bool rested;      // it has given back its working memory since
    bool waking;
    bool stored; // it has a row in the store
};

// Makes one that is asleep. `id` is NULL for a new one. NULL if memory ran out.
struct instance *instance_create(struct service *service, struct user *owner, const struct isa *isa,
                                 const char *id, const char *name);

// Each gives an instance that is asleep its engine VM, and takes that even on failure, which means
// that memory ran out. The second also takes a granted lease; follow it with a TURN_REPLACE.
bool instance_simulate(struct instance *instance, struct vm *vm);
bool instance_put_on_board(struct instance *instance, struct vm *vm, struct lease *lease);

// Gives back the working memory of a simulated VM that is between turns and not running.
void instance_rest(struct instance *instance);

// Frees the engine VM of a simulated instance, during a turn.
void instance_drop_vm(struct instance *instance);

// Fails its turns and ends its subscriptions, and frees it as soon as it can. `farewell`, which may
// be NULL, is called just before that, with the engine VM at rest.
void instance_destroy(struct instance *instance, void (*farewell)(struct instance *instance));

// Ties its life to a session's, or with NULL to none.
void instance_tie(struct instance *instance, struct session *session);

// Destroys those that are tied to a session that is closing.
void instance_destroy_tied(struct session *session);

// NULL for an unknown id.
struct instance *instance_find(const struct service *service, const char *id);

// The turn may start, and finish, before this returns.
void instance_take_turn(struct instance *instance, struct turn *turn);

// Takes `error`. With one, the turn must have changed nothing.
void instance_end_turn(struct instance *instance, json_t *error);

// Finishes a turn that is parked, with an error.
void instance_stop_waiting(struct instance *instance, struct turn *turn);

// Takes a turn that does nothing, so that subscribers catch up and a held-back guest goes on.
void instance_nudge(struct instance *instance);

#endif
