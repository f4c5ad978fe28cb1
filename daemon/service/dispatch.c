#include "service/dispatch.h"

#include <stdlib.h>
#include <string.h>

#include "accounts/usage.h"
#include "log/log.h"
#include "rpc/message.h"
#include "service/vms/describe.h"

#define STRETCH_NS NS_PER_MS // a long queue lets the loop do other work this often

enum {
    HUGE_MESSAGE = 256 << 10,
    USUAL_REPLY = 512,
};

// A message, from its arrival to its reply. Unless it is calling, it is in its session's queue.
struct exchange {
    struct call call; // the current one
    LIST_ENTRY(exchange) session_link;
    TAILQ_ENTRY(exchange) queue_link;
    json_t *message;
    size_t size;
    size_t begun; // calls
    const json_t *id;
    struct buffer reply;
    bool calling; // the current call has not been answered
    bool working; // and counts against DISPATCH_MAX_WORKING
    LIST_ENTRY(exchange) working_link;
};

static void serve(struct session *session);

static void send_error(struct session *session, const json_t *id, json_t *error) {
    struct buffer reply = {0};
    rpc_write_error(&reply, id, error);
    connection_send(session->connection, &reply);
    buffer_free(&reply);
    json_decref(error);
}

static void regulate_reading(struct session *session) {
    connection_throttle(session->connection, session->pending.bytes > DISPATCH_MAX_PENDING_BYTES);
}

static bool can_begin_call(const struct session *session) {
    return !TAILQ_EMPTY(&session->pending.queue) &&
           session->pending.working_count < DISPATCH_MAX_WORKING && session->connection &&
           !connection_is_full(session->connection);
}

static void leave_ready(struct session *session) {
    if (session->pending.ready)
        TAILQ_REMOVE(&session->service->ready, session, pending.ready_link);
    session->pending.ready = false;
}

static void on_ready(uv_idle_t *handle) {
    struct service *service = handle->data;
    uint64_t start = uv_hrtime();
    while (!TAILQ_EMPTY(&service->ready) && uv_hrtime() - start < STRETCH_NS)
        serve(TAILQ_FIRST(&service->ready));
    if (TAILQ_EMPTY(&service->ready))
        uv_idle_stop(handle);
}

void dispatch_resume(struct session *session) {
    struct service *service = session->service;
    if (session->pending.ready || session->pending.serving || !can_begin_call(session))
        return;
    session->pending.ready = true;
    TAILQ_INSERT_TAIL(&service->ready, session, pending.ready_link);
    uv_idle_start(&service->ready_handle, on_ready);
}

static void finish(struct exchange *exchange) {
    struct session *session = exchange->call.session;
    LIST_REMOVE(exchange, session_link);
    session->pending.count--;
    session->pending.bytes -= exchange->size;
    session->pending.reply_bytes -= exchange->reply.size;

    if (session->connection) {
        if (json_is_array(exchange->message) && exchange->reply.size > 0)
            buffer_append_text(&exchange->reply, "]");
        connection_send(session->connection, &exchange->reply);
        regulate_reading(session);
    }
    buffer_free(&exchange->reply);
    json_decref(exchange->message);
    free(exchange);
}

static void record_answer(struct exchange *exchange, const json_t *result, const json_t *error) {
    struct session *session = exchange->call.session;
    struct service_counters *counters = &session->service->counters;
    counters->calls++;
    counters->failed_calls += error != NULL;
    counters->limited_calls += member_integer(error, "code", 0) == RPC_LIMIT;
    if (!exchange->id)
        return;

    // Growing it would bypass glibc's cache of freed blocks, and in a large heap find cold ones.
    buffer_reserve(&exchange->reply, USUAL_REPLY);
    size_t earlier = exchange->reply.size;
    if (json_is_array(exchange->message))
        buffer_append_text(&exchange->reply, earlier ? "," : "[");
    if (error)
        rpc_write_error(&exchange->reply, exchange->id, error);
    else
        rpc_write_result(&exchange->reply, exchange->id, result);
    session->pending.reply_bytes += exchange->reply.size - earlier;
    usage_charge_bytes(session->user, exchange->reply.size - earlier);
}

static void start_working(struct exchange *exchange) {
    struct pending *pending = &exchange->call.session->pending;
    LIST_INSERT_HEAD(&pending->working, exchange, working_link);
    pending->working_count++;
    exchange->working = true;
}

static void stop_working(struct exchange *exchange) {
    if (!exchange->working)
        return;
    LIST_REMOVE(exchange, working_link);
    exchange->call.session->pending.working_count--;
    exchange->working = false;
}

// Takes the result or the error. The exchange may be gone afterwards.
static void end_call(struct exchange *exchange, json_t *result, json_t *error) {
    struct session *session = exchange->call.session;
    record_answer(exchange, result, error);
    json_decref(result);
    json_decref(error);

    stop_working(exchange);
    exchange->calling = false;
    if (session->connection && exchange->begun < json_array_size(exchange->message))
        TAILQ_INSERT_HEAD(&session->pending.queue, exchange, queue_link);
    else
        finish(exchange);
}

// Whoever answered may be in the middle of something, so no other call begins from here.
static void deliver(struct call *call, json_t *result, json_t *error) {
    struct session *session = call->session;
    end_call((struct exchange *)call, result, error);
    if (session->pending.closed && session->pending.count == 0)
        session_free(session);
    else
        dispatch_resume(session);
}

static json_t *refusal_of_more_reply(const struct exchange *exchange) {
    if (exchange->reply.size > DISPATCH_MAX_REPLY)
        return rpc_limit_error("reply_bytes", DISPATCH_MAX_REPLY,
                               "the batch's reply is too large, so this call was not made");
    if (exchange->reply.size > 0 &&
        exchange->call.session->pending.reply_bytes > DISPATCH_MAX_PENDING_REPLIES)
        return rpc_limit_error("pending_reply_bytes", DISPATCH_MAX_PENDING_REPLIES,
                               "unfinished batches hold too much, so this call was not made");
    return NULL;
}

// Gives NULL, or an error.
static json_t *prepare_call(struct exchange *exchange, json_t *message) {
    struct call *call = &exchange->call;
    struct session *session = call->session;
    const struct rpc_api *api = call->service->api;
    struct rpc_request request;
    json_t *error = rpc_read_request(message, &request);
    exchange->id = request.id;
    if (error || (error = usage_request_refusal(session->user)))
        return error;
    usage_charge_requests(session->user, 1);
    if (call->service->stopping)
        return rpc_error(RPC_CANCELLED, "the server is stopping");
    if ((error = refusal_of_more_reply(exchange)))
        return error;

    const struct rpc_method *method = rpc_api_find(api, request.method);
    if (!method)
        return rpc_error(RPC_UNKNOWN_METHOD, "there is no method '%.100s'; rpc.discover lists them",
                         request.method);
    call->route = &call->service->routes[method - api->methods];
    call->params = request.params;
    // A call that steers may wait for its guest without end, and must not hold up others.
    if (call->route->method->turn != TURN_STEER)
        start_working(exchange);

    // A stranger is told to log in, whatever the parameters are.
    bool is_stranger = !session->user && !access_is_open(call->route->rule);
    return is_stranger ? NULL : rpc_api_check(api, method, request.params);
}

static void begin_call(struct exchange *exchange) {
    struct call *call = &exchange->call;
    json_t *message = json_is_array(exchange->message)
                          ? json_array_get(exchange->message, exchange->begun)
                          : exchange->message;
    *call = (struct call){call->service, call->session, .deliver = deliver};
    exchange->begun++;
    exchange->calling = true;

    json_t *error = prepare_call(exchange, message);
    if (error) {
        end_call(exchange, NULL, error);
        return;
    }

    struct pending *pending = &call->session->pending;
    call_begin(call);

    // One that waits for a board or a job, perhaps without end, must not hold up others either.
    struct exchange *newest = LIST_FIRST(&pending->working);
    if (newest && newest->call.abandon)
        stop_working(newest);
}

static void serve(struct session *session) {
    struct pending *pending = &session->pending;
    uint64_t start = uv_hrtime();
    leave_ready(session);
    pending->serving = true;
    while (can_begin_call(session)) {
        struct exchange *exchange = TAILQ_FIRST(&pending->queue);
        TAILQ_REMOVE(&pending->queue, exchange, queue_link);
        begin_call(exchange);
        if (uv_hrtime() - start > STRETCH_NS)
            break;
    }
    pending->serving = false;
    dispatch_resume(session);
}

// A huge message is costly even to refuse by its id, so its sender must be within their rate first.
static json_t *parse(struct session *session, const char *text, size_t size, json_t **error) {
    if (size < USAGE_BYTES_PER_REQUEST)
        return rpc_parse(text, size, error);
    if (size > HUGE_MESSAGE && (*error = usage_request_refusal(session->user)))
        return NULL;
    struct effort effort = usage_begin_effort(session->user);
    json_t *message = rpc_parse(text, size, error);
    usage_end_effort(effort);
    return message;
}

void dispatch_message(struct session *session, const char *text, size_t size) {
    json_t *error = NULL;
    json_t *message = parse(session, text, size, &error);
    if (message && session->pending.count >= DISPATCH_MAX_PENDING)
        error = rpc_limit_error("pending_messages", DISPATCH_MAX_PENDING,
                                "too many calls are waiting for their replies");
    // Not calloc, which bypasses glibc's cache of freed blocks.
    struct exchange *exchange = error ? NULL : malloc(sizeof *exchange);
    if (!exchange) {
        const json_t *id = json_object_get(message, "id");
        send_error(session, id ? id : json_null(), error ? error : rpc_no_memory());
        json_decref(message);
        return;
    }

    *exchange = (struct exchange){{session->service, session}, .message = message, .size = size};
    LIST_INSERT_HEAD(&session->pending.exchanges, exchange, session_link);
    TAILQ_INSERT_TAIL(&session->pending.queue, exchange, queue_link);
    session->pending.count++;
    session->pending.bytes += size;
    regulate_reading(session);
    if (!session->pending.ready)
        serve(session);
}

void dispatch_close(struct session *session) {
    leave_ready(session);
    for (struct exchange *exchange = LIST_FIRST(&session->pending.exchanges), *next; exchange;
         exchange = next) {
        next = LIST_NEXT(exchange, session_link);
        if (exchange->calling)
            call_abandon(&exchange->call);
        else
            finish(exchange);
    }
    session->pending.closed = true;
    if (session->pending.count == 0)
        session_free(session);
}

void dispatch_stop(struct service *service) {
    while (!TAILQ_EMPTY(&service->ready))
        serve(TAILQ_FIRST(&service->ready));
}

static bool add_route(struct service *service, const struct method *method) {
    const struct rpc_method *described = rpc_api_find(service->api, method->name);
    if (!described)
        return false;
    const json_t *entry = described->description;
    service->routes[described - service->api->methods] = (struct route){
        method, access_find_rule(member_text(entry, "x-access")), member_text(entry, "x-scope"),
        member_choice(entry, "x-capability", capability_names, TARGET_CAPABILITY_COUNT, -1)};
    return true;
}

bool dispatch_start(struct service *service, const struct method *const *tables) {
    TAILQ_INIT(&service->ready);
    uv_idle_init(service->loop, &service->ready_handle);
    service->ready_handle.data = service;
    if (!(service->routes = calloc(service->api->method_count, sizeof *service->routes)))
        return false;

    const char *stray = NULL;
    for (const struct method *const *table = tables; *table; table++)
        for (const struct method *method = *table; method->name; method++)
            if (!add_route(service, method))
                stray = method->name;
    for (size_t i = 0; i < service->api->method_count; i++)
        if (!service->routes[i].rule)
            stray = service->api->methods[i].name;
    if (stray)
        log_error("openrpc.json and the handlers disagree about %s", stray);
    return !stray;
}

void dispatch_finish(struct service *service) {
    uv_close((uv_handle_t *)&service->ready_handle, NULL);
    free(service->routes);
}
