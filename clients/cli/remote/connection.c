#include "cli/remote/connection.h"

#include <limits.h>
#include <poll.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/remote/logins.h"
#include "cli/remote/private.h"
#include "cli/remote/websocket.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/signals.h"

enum {
    HEARTBEAT_MS = 15000
};

struct connection {
    struct address address;
    struct private_daemon daemon;
    struct websocket *websocket;
    int64_t heartbeat_ms; // when the next is due
    json_int_t last_id;
    json_t *answer; // to the call with that id, once it has come
    connection_listener *listener;
    void *context;
};

const struct command_option connection_options[] = {
    {"server", 's', OPTION_TEXT, "URL", "the server; the default is $MOTE_SERVER"},
    {"ca-file", 0, OPTION_PATH, "FILE", "trust these certificates for an https server"},
    {0},
};

const struct command_option connection_private_options[] = {
    {"config", 0, OPTION_PATH, "FILE", "configure the private daemon that runs without a server"},
    {0},
};

static const char *variable(const char *name) {
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

const char *connection_named_server(const json_t *options) {
    const char *url = field_text_or(options, "server", variable("MOTE_SERVER"));
    return url && *url ? url : NULL;
}

static struct connection *create(void) {
    struct connection *connection = calloc(1, sizeof *connection);
    if (!connection) {
        fail("out of memory");
        return NULL;
    }
    connection->heartbeat_ms = signals_now_ms() + HEARTBEAT_MS;
    return connection;
}

static bool enter(struct connection *connection, const char *ca_file, const char *token) {
    connection->websocket = websocket_open(&connection->address, ca_file);
    if (!connection->websocket)
        return false;

    // Without a token, a proxy in front of the server may still vouch for the user.
    json_auto_t *identity = token
                                ? connection_call(connection, "auth.login", "{s:s}", "token", token)
                                : connection_call(connection, "auth.whoami", "{}");
    if (identity || !failure_is("unauthenticated"))
        return identity != NULL;
    const char *url = connection->address.url;
    return fail_as("unauthenticated", "%s %s; set MOTE_TOKEN, or use 'mote login %s'", url,
                   token ? "refused the token" : "needs a token", url);
}

static bool enter_named(struct connection *connection, const json_t *options) {
    struct address *address = &connection->address;
    if (field_has(options, "config"))
        return fail("--config is for a private daemon, but a server is named");
    if (!address_parse(address, connection_named_server(options)))
        return false;

    const char *token = *address->token ? address->token : variable("MOTE_TOKEN");
    json_auto_t *logins = logins_read();
    if (!logins && !token)
        return false;
    const json_t *login = json_object_get(logins, address->url);
    return enter(connection,
                 field_text_or(options, "ca-file", field_text_or(login, "ca_file", NULL)),
                 token ? token : field_text_or(login, "token", NULL));
}

static bool enter_private(struct connection *connection, const json_t *options) {
    return private_daemon_start(&connection->daemon, field_text_or(options, "config", NULL),
                                &connection->address) &&
           enter(connection, NULL, connection->address.token);
}

struct connection *connection_open(const json_t *options) {
    struct connection *connection = create();
    if (connection && (connection_named_server(options) ? enter_named(connection, options)
                                                        : enter_private(connection, options)))
        return connection;
    connection_close(connection);
    return NULL;
}

struct connection *connection_open_at(const struct address *address, const char *ca_file) {
    struct connection *connection = create();
    if (!connection)
        return NULL;
    connection->address = *address;
    connection->websocket = websocket_open(address, ca_file);
    if (connection->websocket)
        return connection;
    connection_close(connection);
    return NULL;
}

void connection_close(struct connection *connection) {
    if (!connection)
        return;
    websocket_close(connection->websocket);
    private_daemon_stop(&connection->daemon);
    json_decref(connection->answer);
    free(connection);
}

const struct address *connection_address(const struct connection *connection) {
    return &connection->address;
}

bool connection_is_private(const struct connection *connection) {
    return connection->daemon.process != 0;
}

void connection_listen(struct connection *connection, connection_listener *listener,
                       void *context) {
    connection->listener = listener;
    connection->context = context;
}

static void handle(struct connection *connection, json_t *message) {
    if (field_has(message, "method")) {
        if (connection->listener)
            connection->listener(connection->context, field_text(message, "method"),
                                 json_object_get(message, "params"));
        return;
    }
    // A call that was interrupted may still be answered, and nobody waits for that. A request that
    // the daemon could not even read is answered without its id.
    const json_t *id = json_object_get(message, "id");
    if (!json_is_integer(id) || json_integer_value(id) == connection->last_id) {
        json_decref(connection->answer);
        connection->answer = json_incref(message);
    }
}

// The daemon drops a silent connection, and its pings may be stuck behind output that we are slow
// to take.
static void beat(struct connection *connection) {
    if (signals_now_ms() < connection->heartbeat_ms)
        return;
    connection->heartbeat_ms = signals_now_ms() + HEARTBEAT_MS;
    websocket_send(connection->websocket,
                   json_pack("{s:s, s:s}", "jsonrpc", "2.0", "method", "server.ping"));
    websocket_wait(connection->websocket, -1, 0);
}

bool connection_print(struct connection *connection, const void *data, size_t size) {
    fflush(stdout);
    for (const char *at = data; size > 0;) {
        beat(connection);
        if (poll(&(struct pollfd){.fd = STDOUT_FILENO, .events = POLLOUT}, 1, HEARTBEAT_MS) <= 0) {
            if (!signals_check())
                return false;
            continue;
        }
        size_t part = size < PIPE_BUF ? size : PIPE_BUF; // which cannot block
        if (!file_send(STDOUT_FILENO, "standard output", at, part))
            return false;
        at += part;
        size -= part;
    }
    return true;
}

enum connection_event connection_wait(struct connection *connection, int descriptor,
                                      int timeout_ms) {
    if (!signals_check())
        return CONNECTION_FAILED;
    beat(connection);

    // One at a time, so that a caller sees its answer before any later notification.
    json_auto_t *message = websocket_receive(connection->websocket);
    if (message) {
        handle(connection, message);
        return CONNECTION_WOKEN;
    }
    const char *ending = websocket_ending(connection->websocket);
    if (ending) {
        fail_as("disconnected", "lost %s: %s",
                connection_is_private(connection) ? "the daemon" : connection->address.url, ending);
        return CONNECTION_FAILED;
    }
    return websocket_wait(connection->websocket, descriptor, timeout_ms) ? CONNECTION_READABLE
                                                                         : CONNECTION_WOKEN;
}

static json_t *await_answer(struct connection *connection) {
    while (!connection->answer) {
        if (connection_wait(connection, -1, -1) == CONNECTION_FAILED)
            return NULL;
    }
    json_t *result = json_object_get(connection->answer, "result");
    json_t *error = json_object_get(connection->answer, "error");
    if (error)
        fail_with(json_incref(error));
    else if (!result)
        fail("the server answered with neither a result nor an error");
    return error ? NULL : json_incref(result);
}

json_t *connection_call(struct connection *connection, const char *method, const char *format,
                        ...) {
    va_list arguments;
    va_start(arguments, format);
    json_t *parameters = json_vpack_ex(NULL, 0, format, arguments);
    va_end(arguments);
    if (!parameters) {
        fail("a name or an expression is not valid UTF-8");
        return NULL;
    }
    json_decref(connection->answer);
    connection->answer = NULL;
    websocket_send(connection->websocket,
                   json_pack("{s:s, s:I, s:s, s:o}", "jsonrpc", "2.0", "id", ++connection->last_id,
                             "method", method, "params", parameters));
    return await_answer(connection);
}
