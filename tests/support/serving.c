#include "support/serving.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "log/log.h"
#include "schema/schema.h"
#include "service/call.h"
#include "support/check.h"

enum {
    CLIENT_COUNT = 4,
    FIRST_STRANGER = 2,
    WITHOUT_NOTIFICATIONS = 1,
    TICK_MS = 1,
    SHUTDOWN_PATIENCE_MS = 60000,
    MAX_KEPT_TEXT = 64 << 10,
};

struct connection {
    struct serving *serving;
    void *session; // NULL while it is not connected
    bool closing;
};

struct serving {
    uv_loop_t loop;
    uv_timer_t timer;
    uint64_t deadline_ms;
    struct config config;
    struct service service;
    char secret[SECRET_SIZE];
    struct connection clients[CLIENT_COUNT];

    json_t *names;
    json_t *calls; // for each id, its method until it is answered
    struct connection *awaited;
    json_t *reply;
    bool dropped; // a connection, since the last reply was taken
};

void (*serving_on_turn)(bool in_service);

static struct rpc_api api;
static json_t *used_methods;

// Gives whose turn it was.
static bool set_turn(bool in_service) {
    static bool current;
    bool before = current;
    current = in_service;
    if (serving_on_turn)
        serving_on_turn(in_service);
    return before;
}

static void remember_texts(struct serving *serving, json_t *result) {
    const char *name;
    json_t *value;
    json_object_foreach(result, name, value) {
        if (json_is_string(value) && json_string_length(value) < MAX_KEPT_TEXT)
            json_object_set(serving->names, name, value);
    }
    value = json_object_get(json_array_get(json_object_get(result, "jobs"), 0), "job");
    if (value)
        json_object_set(serving->names, "job", value);
}

static void check_result(const char *name, const json_t *result) {
    const json_t *described = json_object_get(rpc_api_find(&api, name)->description, "result");
    struct schema_problem problem;
    if (!schema_check(api.schemas, json_object_get(described, "schema"), result, &problem))
        fail_msg("the result of %s is not as described: %s", name, problem.message);
}

// Gives whether it answers the last line.
static bool take_reply(struct serving *serving, json_t *reply) {
    json_t *result = json_object_get(reply, "result");
    assert_true(member_is(reply, "jsonrpc", "2.0") && json_object_get(reply, "id"));
    assert_true(!result != !member_text(json_object_get(reply, "error"), "message"));
    remember_texts(serving, result);

    // The script's own calls have negative ids, and a fuzzed message is unlikely to find one.
    size_t index = (size_t)member_integer(reply, "id", 0) - (size_t)INT32_MIN;
    const json_t *method = json_array_get(serving->calls, index);
    if (!method)
        return true;
    if (result && json_is_string(method) && rpc_api_find(&api, json_string_value(method)))
        check_result(json_string_value(method), result);
    json_array_set_new(serving->calls, index, json_null());
    return index + 1 == json_array_size(serving->calls);
}

// As in the transport, a message that could not be put together costs the connection.
void connection_send(struct connection *connection, const struct buffer *message) {
    struct serving *serving = connection->serving;
    assert_non_null(connection->session);
    connection->closing |= message->failed;
    serving->dropped |= message->failed;
    if (message->failed)
        return;

    bool turn = set_turn(false);
    json_t *parsed = json_loadb(buffer_text(message), message->size, JSON_ALLOW_NUL, NULL);
    if (!parsed && message->size > 0)
        fail_msg("this is not JSON: %s", buffer_text(message));
    bool answers = !json_object_get(parsed, "method");
    if (answers && json_is_object(parsed))
        answers = take_reply(serving, parsed);
    for (size_t i = 0; i < json_array_size(parsed); i++)
        take_reply(serving, json_array_get(parsed, i));
    if (answers && connection == serving->awaited) {
        serving->reply = json_incref(parsed);
        serving->awaited = NULL;
    }
    json_decref(parsed);
    set_turn(turn);
}

bool connection_is_congested(const struct connection *connection) {
    (void)connection;
    return false;
}

bool connection_is_full(const struct connection *connection) {
    (void)connection;
    return false;
}

void connection_admit(struct connection *connection) {
    (void)connection;
}

void connection_throttle(struct connection *connection, bool throttled) {
    (void)connection, (void)throttled;
}

void connection_close(struct connection *connection, enum transport_close code,
                      const char *reason) {
    (void)code, (void)reason;
    connection->closing = true;
}

static void hang_up(struct connection *client) {
    if (client->session)
        service_handlers.close(client->session);
    if (client->serving->awaited == client)
        client->serving->awaited = NULL;
    *client = (struct connection){client->serving};
}

static void refuse(struct call *call) {
    call_fail(call, RPC_UNSUPPORTED, "this method reaches outside the process");
}

static void wall_in(struct service *service) {
    static const struct method walled[] = {{"board.attach", refuse}, {"server.backup", refuse}};
    for (size_t i = 0; i < COUNT_OF(walled); i++)
        service->routes[rpc_api_find(&api, walled[i].name) - api.methods].method = &walled[i];
}

struct serving *serving_start(void) {
    if (!used_methods) {
        log_set_level(LOG_LEVEL_ERROR);
        value_watch_memory();
        assert_true(rpc_api_load(&api));
        used_methods = json_object();
    }
    struct serving *serving = calloc(1, sizeof *serving);
    if (!serving || uv_loop_init(&serving->loop) != 0)
        abort();
    uv_timer_init(&serving->loop, &serving->timer);
    serving->names = json_object();
    serving->calls = json_array();
    for (size_t i = 0; i < CLIENT_COUNT; i++)
        serving->clients[i].serving = serving;

    assert_true(config_load(&serving->config, NULL, &api, NULL));
    serving->config.workers = 2;
    serving->service.loop = &serving->loop;
    serving->service.config = &serving->config;
    serving->service.api = &api;
    assert_true(service_start(&serving->service));
    assert_true(service_issue_admin_token(&serving->service, serving->secret));
    wall_in(&serving->service);
    return serving;
}

static void on_tick(uv_timer_t *timer) {
    (void)timer;
}

// The ticks end a wait that the loop begins after the awaited thing has happened.
static void start_waiting(struct serving *serving, uint64_t patience_ms) {
    uv_update_time(&serving->loop);
    serving->deadline_ms = uv_now(&serving->loop) + patience_ms;
    uv_timer_start(&serving->timer, on_tick, TICK_MS, TICK_MS);
}

// False once the time is up.
static bool run_loop(struct serving *serving) {
    set_turn(true);
    uv_run(&serving->loop, UV_RUN_ONCE);
    for (size_t i = 0; i < CLIENT_COUNT; i++)
        if (serving->clients[i].closing)
            hang_up(&serving->clients[i]);
    set_turn(false);
    return uv_now(&serving->loop) < serving->deadline_ms;
}

void serving_stop(struct serving *serving) {
    service_stop(&serving->service);
    for (size_t i = 0; i < CLIENT_COUNT; i++)
        hang_up(&serving->clients[i]);
    start_waiting(serving, SHUTDOWN_PATIENCE_MS);
    while (!service_is_quiet(&serving->service))
        assert_true(run_loop(serving));
    service_finish(&serving->service);
    uv_close((uv_handle_t *)&serving->timer, NULL);
    uv_run(&serving->loop, UV_RUN_DEFAULT);
    assert_int_equal(uv_loop_close(&serving->loop), 0);
    json_decref(serving->names);
    json_decref(serving->calls);
    json_decref(serving->reply);
    free(serving);
}

// Each takes the text after its mark, and gives the rest.
static const char *expand_name(const struct serving *serving, const char *text,
                               struct buffer *out) {
    size_t size = strspn(text, "abcdefghijklmnopqrstuvwxyz_");
    const char *value = json_string_value(json_object_getn(serving->names, text, size));
    buffer_append_text(out, value ? value : "$");
    return value ? text + size : text;
}

static const char *expand_bytes(const char *text, struct buffer *out) {
    struct buffer bytes = {0};
    for (; *text && *text != '`'; text++)
        buffer_append(&bytes, *text == '|' ? "\n" : text, 1);
    json_auto_t *encoded = value_from_bytes(bytes.data, bytes.size);
    buffer_append_text(out, json_string_value(encoded));
    buffer_free(&bytes);
    return *text ? text + 1 : text;
}

static void expand(const struct serving *serving, const char *text, struct buffer *out) {
    while (*text) {
        char next = *text++;
        if (next == '$')
            text = expand_name(serving, text, out);
        else if (next == '`')
            text = expand_bytes(text, out);
        else
            buffer_append(out, &next, 1);
    }
}

static void write_call(struct serving *serving, const char *text, struct buffer *out) {
    size_t size = strcspn(text, " ");
    buffer_printf(out, "{\"jsonrpc\":\"2.0\",\"id\":%ld,\"method\":\"%.*s\",\"params\":",
                  INT32_MIN + (long)json_array_size(serving->calls), (int)size, text);
    expand(serving, text[size] ? text + size : "{}", out);
    buffer_append_text(out, "}");
    json_array_append_new(serving->calls, value_from_text(text, size));
    json_object_setn_nocheck(used_methods, text, size, json_true());
}

static void deliver(struct serving *serving, size_t number, const struct buffer *message) {
    struct connection *client = &serving->clients[number];
    if (message->size == 0 || client->closing)
        hang_up(client);
    if (message->size == 0)
        return;

    if (!client->session) {
        struct greeting greeting = {"127.0.0.1", .streaming = number != WITHOUT_NOTIFICATIONS,
                                    .token = number < FIRST_STRANGER ? serving->secret : NULL};
        json_auto_t *error = NULL;
        client->session = service_handlers.open(&serving->service, client, &greeting, &error);
    }
    if (client->session) {
        serving->awaited = client;
        service_handlers.message(client->session, buffer_text(message), message->size);
    }
}

void serving_say(struct serving *serving, const char *line, size_t size) {
    struct buffer copy = {0};
    struct buffer message = {0};
    buffer_append(&copy, line, size);
    const char *text = buffer_text(&copy);
    bool waits = *text != '&';
    text += !waits;
    size_t number = *text ? (uint8_t)*text++ % CLIENT_COUNT : 0;
    text += *text == ' ';
    if (islower((uint8_t)*text))
        write_call(serving, text, &message);
    else
        expand(serving, text, &message);

    json_decref(serving->reply);
    serving->reply = NULL;
    serving->awaited = NULL;
    set_turn(true);
    deliver(serving, number, &message);
    set_turn(false);
    if (!waits)
        serving->awaited = NULL;
    buffer_free(&copy);
    buffer_free(&message);
}

json_t *serving_await(struct serving *serving, uint64_t patience_ms) {
    if (serving->awaited && serving->awaited->closing)
        hang_up(serving->awaited);
    start_waiting(serving, patience_ms);
    while (serving->awaited && run_loop(serving))
        continue;
    if (serving->dropped) {
        serving->dropped = false;
        return NULL;
    }
    return serving->awaited ? json_null() : json_incref(serving->reply);
}

json_t *serving_unused_methods(void) {
    json_t *unused = json_array();
    for (size_t i = 0; i < api.method_count; i++)
        if (!json_object_get(used_methods, api.methods[i].name))
            json_array_append_new(unused, json_string(api.methods[i].name));
    return unused;
}
