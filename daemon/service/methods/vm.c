// Finding, sharing and ending VMs.
#include "service/methods/methods.h"

#include "log/log.h"
#include "service/vms/audience.h"
#include "service/vms/describe.h"
#include "service/vms/idle.h"

enum {
    MAX_SHARES = 512
};

static void list(struct call *call) {
    bool all = member_flag(call->params, "all", false);
    json_t *vms = json_array();
    const struct instance *instance;
    TAILQ_FOREACH (instance, &call->service->instances, link)
        if ((all ? access_to_vm : access_granted)(call->user, instance) != ACCESS_NONE)
            json_array_append_new(vms, describe_vm(instance, call->user));
    call_reply(call, json_pack("{so}", "vms", vms));
}

static void info(struct call *call) {
    call_reply(call, describe_vm(call->subject.instance, call->user));
}

static void destroy(struct call *call) {
    struct transaction transaction = {0};
    bool stored = idle_forget(call->subject.instance, &transaction);
    instance_destroy(call->subject.instance, NULL);
    if (stored)
        call_store(call, &transaction, call_done);
    else
        call_done(call);
}

static const struct user *find_acquaintance(const struct call *call, const char *id_or_name) {
    const struct accounts *accounts = &call->service->accounts;
    const struct user *owner = call->subject.instance->owner;
    const struct user *user = accounts_user(accounts, id_or_name);
    if (!user)
        user = accounts_user_by_name(accounts, owner->room, id_or_name);
    return user && access_knows(call->user, user) ? user : NULL;
}

static void share(struct call *call) {
    struct instance *instance = call->subject.instance;
    const char *wanted = member_text(call->params, "user");
    const struct user *user = find_acquaintance(call, wanted);
    json_t *access = json_object_get(call->params, "access");
    if (!user) {
        call_fail(call, RPC_NOT_FOUND, "there is nobody called '%s' to share with", wanted);
        return;
    }

    audience_announce(instance);
    if (member_is(call->params, "access", access_names[ACCESS_NONE])) {
        json_object_del(instance->shares, user->account.id);
    } else if (json_object_size(instance->shares) >= MAX_SHARES) {
        call_refuse(call, rpc_limit_error("shares", MAX_SHARES, "the VM is shared with too many"));
        return;
    } else {
        instance->shares = instance->shares ? instance->shares : json_object();
        json_object_set(instance->shares, user->account.id, access);
    }
    log_audit("share", "by", call->user->account.id, "vm", instance->id, "with", user->account.id,
              "access", json_string_value(access), NULL);
    audience_announce(instance);
    audience_review(instance);

    struct transaction transaction = {0};
    if (idle_note_shares(instance, &transaction))
        call_commit(call, &transaction, describe_vm(instance, call->user));
    else
        info(call);
}

static void subscribe(struct call *call) {
    static const char *const modes[] = {
        [OUTPUT_ALL] = "all", [OUTPUT_LATEST] = "latest", [OUTPUT_NONE] = "none"};
    struct instance *instance = call->subject.instance;
    enum output_mode mode =
        member_choice(call->params, "output", modes, COUNT_OF(modes), OUTPUT_LATEST);
    uint64_t offset = member_integer(call->params, "offset", (int64_t)vm_output(call->vm).end);
    if (mode == OUTPUT_ALL && access_to_vm(call->user, instance) < ACCESS_CONTROL) {
        call_fail(call, RPC_FORBIDDEN, "a watcher may not hold the guest back; ask for 'latest'");
    } else if (!call_refused(call, session_require_streaming(call->session)) &&
               !call_refused(call, audience_join(instance, call->session, mode, offset))) {
        // An earlier subscription may have been holding the guest back.
        instance_nudge(instance);
        audience_send_output(instance, true);
        call_reply(call, describe_state(instance));
    }
}

static void unsubscribe(struct call *call) {
    struct subscription *subscription = audience_find(call->subject.instance, call->session);
    if (subscription)
        audience_leave(subscription);
    call_done(call);
}

const struct method vm_methods[] = {
    {"vm.list", list},
    {"vm.info", info},
    {"vm.destroy", destroy},
    {"vm.share", share},
    {"vm.subscribe", subscribe, TURN_LOOK},
    {"vm.unsubscribe", unsubscribe},
    {0},
};
