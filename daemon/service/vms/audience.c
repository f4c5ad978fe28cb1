#include "service/vms/audience.h"

#include <stdlib.h>
#include <string.h>

#include "engine/breakpoint.h"
#include "service/access.h"
#include "service/changes.h"
#include "service/vms/describe.h"

enum {
    MESSAGE_BYTES = 48 << 10, // of output in one notification

    // For OUTPUT_LATEST, about what a terminal in a browser can draw.
    LATEST_BYTES = 32 << 10,
    LATEST_BYTES_PER_SECOND = 256 << 10,
    LATEST_BURST_MS = 100,
};

// The body may end the subscription.
#define FOR_EACH_SUBSCRIPTION(each, instance)                                       \
    for (struct subscription *each = LIST_FIRST(&(instance)->subscriptions), *next; \
         each && (next = LIST_NEXT(each, instance_link), true); each = next)

struct subscription *audience_find(const struct instance *instance, const struct session *session) {
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        if (subscription->session == session)
            return subscription;
    return NULL;
}

json_t *audience_join(struct instance *instance, struct session *session, enum output_mode mode,
                      uint64_t offset) {
    struct subscription *subscription = audience_find(instance, session);
    if (!subscription) {
        size_t count = 0;
        FOR_EACH_SUBSCRIPTION (other, instance)
            count++;
        if (count >= AUDIENCE_MAX_SUBSCRIPTIONS)
            return rpc_limit_error("subscriptions", count, "too many are watching this VM");
        if (!(subscription = calloc(1, sizeof *subscription)))
            return rpc_no_memory();
        subscription->instance = instance;
        subscription->session = session;
        LIST_INSERT_HEAD(&instance->subscriptions, subscription, instance_link);
        LIST_INSERT_HEAD(&session->subscriptions, subscription, session_link);
    }
    subscription->controls = access_to_vm(session->user, instance) >= ACCESS_CONTROL;
    subscription->mode = mode;
    subscription->offset = offset;
    return NULL;
}

static void unlink_subscription(struct subscription *subscription) {
    LIST_REMOVE(subscription, instance_link);
    LIST_REMOVE(subscription, session_link);
    free(subscription);
}

static void show_out(struct subscription *subscription) {
    json_t *params = json_pack("{ss}", "vm", subscription->instance->id);
    session_notify(subscription->session, "vm.closed", params);
    json_decref(params);
    unlink_subscription(subscription);
}

void audience_leave(struct subscription *subscription) {
    struct instance *instance = subscription->instance;
    bool held_it_back = subscription->behind;
    unlink_subscription(subscription);
    if (held_it_back)
        instance_nudge(instance);
}

void audience_leave_all(struct session *session) {
    for (struct subscription *subscription = LIST_FIRST(&session->subscriptions), *next;
         subscription; subscription = next) {
        next = LIST_NEXT(subscription, session_link);
        struct instance *instance = subscription->instance;
        bool was_controller = subscription->controls;
        audience_leave(subscription);
        if (instance->lease && was_controller && !audience_has_controller(instance))
            lease_start_grace(instance->lease);
    }
}

void audience_catch_up(struct session *session) {
    for (struct subscription *subscription = LIST_FIRST(&session->subscriptions), *next;
         subscription; subscription = next) {
        next = LIST_NEXT(subscription, session_link);
        if (subscription->behind) {
            subscription->behind = false;
            instance_nudge(subscription->instance);
        }
    }
}

void audience_dismiss(struct instance *instance) {
    audience_announce(instance);
    FOR_EACH_SUBSCRIPTION (subscription, instance) {
        // Clients forget a VM that has closed, but this one may be back after a restart.
        if (instance->service->stopping)
            unlink_subscription(subscription);
        else
            show_out(subscription);
    }
}

void audience_review(struct instance *instance) {
    FOR_EACH_SUBSCRIPTION (subscription, instance) {
        enum access access = access_to_vm(subscription->session->user, instance);
        subscription->controls = access >= ACCESS_CONTROL;
        if (access == ACCESS_NONE)
            show_out(subscription);
        else if (!subscription->controls && subscription->mode == OUTPUT_ALL)
            subscription->mode = OUTPUT_LATEST;
    }
    instance_nudge(instance);
}

static bool can_list(const struct user *user, const void *instance) {
    return access_to_vm(user, instance) != ACCESS_NONE;
}

void audience_announce(struct instance *instance) {
    changes_announce(instance->service, TOPIC_VMS, can_list, instance);
    if (instance->owner->room)
        changes_announce_room(instance->service, instance->owner->room, NULL);
}

void audience_notify(struct instance *instance, const struct session *except, const char *method,
                     const json_t *params) {
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        if (subscription->session != except)
            session_notify(subscription->session, method, params);
}

void audience_tell_change(struct instance *instance, const struct session *except,
                          const char *change) {
    const struct subscription *first = LIST_FIRST(&instance->subscriptions);
    if (!first || (first->session == except && !LIST_NEXT(first, instance_link)))
        return;
    json_t *params = json_pack("{ss ss so}", "vm", instance->id, "change", change, "state",
                               describe_state(instance));
    audience_notify(instance, except, "vm.changed", params);
    json_decref(params);
}

bool audience_is_congested(struct instance *instance) {
    bool congested = false;
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        if (subscription->mode == OUTPUT_ALL && session_is_congested(subscription->session))
            congested = subscription->behind = true;
    return congested;
}

bool audience_has_controller(const struct instance *instance) {
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        if (subscription->controls)
            return true;
    return false;
}

// Sends the bytes from `start` up to `end`, and counts those before them as dropped.
static void send_range(struct subscription *subscription, uint64_t start, uint64_t end) {
    const struct instance *instance = subscription->instance;
    do {
        uint64_t stop = end - start > MESSAGE_BYTES ? start + MESSAGE_BYTES : end;
        uint64_t dropped = start > subscription->offset ? start - subscription->offset : 0;
        json_t *params = describe_output(instance->vm, start, stop, dropped);
        member_set_text(params, "vm", instance->id);
        session_notify(subscription->session, "console.output", params);
        json_decref(params);
        subscription->offset = start = stop;
    } while (start < end);
}

static void send_console(struct subscription *subscription, struct vm_output held, bool flush) {
    uint64_t start = subscription->offset < held.first ? held.first : subscription->offset;
    if (start > held.end)
        start = held.end;
    if (subscription->mode == OUTPUT_LATEST) {
        uint64_t now = uv_hrtime();
        subscription->behind = session_is_congested(subscription->session);
        if (subscription->behind ||
            (!flush && rate_delay_ns(&subscription->pace, LATEST_BURST_MS * NS_PER_MS, now)))
            return;
        if (held.end - start > LATEST_BYTES)
            start = held.end - LATEST_BYTES;
        rate_charge(&subscription->pace, held.end - start, LATEST_BYTES_PER_SECOND, now);
    }
    send_range(subscription, start, held.end);
}

static void send_log(struct instance *instance) {
    struct buffer log = {0};
    uint64_t dropped = vm_take_log(instance->vm, &log);
    if (log.size > 0 || dropped > 0) {
        json_t *messages = json_array();
        for (const char *line = buffer_text(&log), *end; (end = strchr(line, '\n')); line = end + 1)
            json_array_append_new(messages, value_from_text(line, end - line));
        json_t *params = json_pack("{ss so sI}", "vm", instance->id, "messages", messages,
                                   "dropped", (json_int_t)dropped);
        FOR_EACH_SUBSCRIPTION (subscription, instance)
            if (subscription->mode == OUTPUT_ALL || !session_is_congested(subscription->session))
                session_notify(subscription->session, "vm.log", params);
        json_decref(params);
    }
    buffer_free(&log);
}

void audience_send_output(struct instance *instance, bool flush) {
    struct vm_output held = vm_output(instance->vm);
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        if (subscription->mode != OUTPUT_NONE && subscription->offset != held.end)
            send_console(subscription, held, flush);
    send_log(instance);
}

void audience_skip_output(struct instance *instance) {
    FOR_EACH_SUBSCRIPTION (subscription, instance)
        subscription->offset = vm_output(instance->vm).end;
}
