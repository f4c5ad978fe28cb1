// The connections that are subscribed to a VM, and what they are sent.
#ifndef MOTE_SERVICE_VMS_AUDIENCE_H
#define MOTE_SERVICE_VMS_AUDIENCE_H

#include "service/vms/instance.h"

enum output_mode {
    OUTPUT_ALL,    // the guest waits for a slow reader
    OUTPUT_LATEST, // a slow reader misses some
    OUTPUT_NONE,
};

enum {
    AUDIENCE_MAX_SUBSCRIPTIONS = 2048 // to one VM
};

struct subscription {
    struct instance *instance;
    struct session *session;
    LIST_ENTRY(subscription) instance_link;
    LIST_ENTRY(subscription) session_link;
    bool controls;
    enum output_mode mode;
    uint64_t offset; // of the next byte that it is to hear of
    struct rate pace;
    bool behind; // its connection was congested, so the VM needs a nudge when that ends
};

// Subscribes, or changes the subscription that there is. Gives NULL, or an error.
json_t *audience_join(struct instance *instance, struct session *session, enum output_mode mode,
                      uint64_t offset);

// NULL if it is not subscribed.
struct subscription *audience_find(const struct instance *instance, const struct session *session);

void audience_leave(struct subscription *subscription);

// For a session that is going. A board that it held gets its short grace.
void audience_leave_all(struct session *session);

// For a session whose congestion is over: sends what it has missed, and lets its guests go on.
void audience_catch_up(struct session *session);

// Ends all subscriptions, or those that access no longer allows, with vm.closed unless the daemon
// is stopping.
void audience_dismiss(struct instance *instance);
void audience_review(struct instance *instance);

// Tells those who can list the VM that its entry has changed.
void audience_announce(struct instance *instance);

// `except` may be NULL.
void audience_notify(struct instance *instance, const struct session *except, const char *method,
                     const json_t *params);

// Whether one that wants all output is not taking it.
bool audience_is_congested(struct instance *instance);
bool audience_has_controller(const struct instance *instance);

// The rest need a readable engine VM.

void audience_tell_change(struct instance *instance, const struct session *except,
                          const char *change);

// Sends new output and log messages. With `flush`, none is put off until later.
void audience_send_output(struct instance *instance, bool flush);

// Starts everybody at the end of a console that has been replaced.
void audience_skip_output(struct instance *instance);

#endif
