// The server as a whole: what it offers, and its backup.
#include "service/methods/methods.h"

#include <limits.h>
#include <sys/stat.h>
#include <time.h>

#include "engine/breakpoint.h"
#include "lang/lang.h"
#include "log/log.h"
#include "rpc/message.h"
#include "service/changes.h"
#include "service/dispatch.h"

static void discover(struct call *call) {
    call_reply(call, json_incref(call->service->api->document));
}

static void info(struct call *call) {
    const struct config *config = call->service->config;
    const struct {
        const char *name;
        uint64_t value;
    } fixed[] = {
        {"message_bytes", TRANSPORT_MAX_MESSAGE},
        {"batch_calls", RPC_MAX_BATCH},
        {"reply_bytes", DISPATCH_MAX_REPLY},
        {"pending_messages", DISPATCH_MAX_PENDING},
        {"files", LANG_MAX_FILES},
        {"file_bytes", LANG_MAX_FILE_SIZE},
        {"build_ms", config->max_build_ms},
        {"build_memory_bytes", config->max_build_memory},
        {"console_input_bytes", VM_MAX_INPUT},
        {"console_output_bytes", VM_DEFAULT_OUTPUT},
        {"breakpoints", VM_MAX_BREAKPOINTS},
        {"server_vms", config->max_vms},
        {"server_connections", config->max_connections},
        {"lease_seconds", config->lease_seconds},
    };
    json_t *limits = quota_to_json(&call->user->account.limits);
    for (size_t i = 0; i < COUNT_OF(fixed); i++)
        member_set_integer(limits, fixed[i].name, (int64_t)fixed[i].value);

    json_t *machines = json_array();
    for (const struct isa *const *isa = isa_registry; *isa; isa++)
        json_array_append_new(machines, json_string((*isa)->name));
    call_reply(call, json_pack("{ss so so ss*}", "version", MOTE_VERSION, "machines", machines,
                               "limits", limits, "public_url", config->public_url));
}

static void watch(struct call *call) {
    if (call_refused(call, session_require_streaming(call->session)))
        return;
    changes_watch(call->session, json_object_get(call->params, "topics"));
    call_done(call);
}

static void reply_with_backup(struct call *call) {
    const char *path = member_text(call->result, "path");
    struct stat status;
    member_set_integer(call->result, "size", stat(path, &status) == 0 ? status.st_size : 0);
    log_audit("backup", "by", call->user->account.id, "path", path, NULL);
    call_reply(call, call->result);
}

static void backup(struct call *call) {
    if (!call->service->state_folder) {
        call_fail(call, RPC_UNSUPPORTED, "a private daemon keeps nothing; name a server");
        return;
    }
    char path[PATH_MAX];
    char stamp[32];
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%Y%m%dT%H%M%SZ", gmtime_r(&now, &(struct tm){0}));
    snprintf(path, sizeof path, "%s/backups/mote-%s.db", call->service->state_folder, stamp);

    struct transaction transaction = {0};
    transaction_back_up(&transaction, path);
    call_store_for(call, &transaction, json_pack("{ss}", "path", path), reply_with_backup);
}

const struct method server_methods[] = {
    {"rpc.discover", discover}, {"server.info", info},     {"server.ping", call_done},
    {"server.watch", watch},    {"server.backup", backup}, {0},
};
