// libwebsockets on the daemon's loop.
#include "transport/internal.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

#include "log/log.h"
#include "transport/tls.h"

enum {
    MAX_HEADER_BYTES = 16 << 10,
    WRITE_BYTES = 64 << 10,
    REQUEST_SECONDS = 20,
    MAX_DESCRIPTORS = 1 << 20,
    SPARE_DESCRIPTORS = 64, // for the database, boards and libuv
};

static int on_message_piece(struct connection *connection, const void *piece, size_t size) {
    connection->silent_checks = 0;
    connection_receive(connection, piece, size);
    return lws_is_final_fragment(connection->wsi) ? connection_answer(connection) : 0;
}

static int on_established(struct connection *connection) {
    connection->phase = CONNECTION_STREAMING;
    pulse_watch(connection);
    return 0;
}

static int on_event(struct lws *wsi, enum lws_callback_reasons reason, void *user, void *in,
                    size_t size) {
    if (reason == LWS_CALLBACK_OPENSSL_LOAD_EXTRA_SERVER_VERIFY_CERTS) {
        ((struct transport *)lws_context_user(lws_get_context(wsi)))->tls = user;
        return 0;
    }
    // Events that concern no connection may come with only part of a `struct lws`.
    if (reason == LWS_CALLBACK_PROTOCOL_INIT || reason == LWS_CALLBACK_PROTOCOL_DESTROY ||
        reason == LWS_CALLBACK_EVENT_WAIT_CANCELLED || !wsi)
        return 0;
    struct connection *connection = lws_get_opaque_user_data(wsi);
    if (!connection)
        return 0;

    switch (reason) {
    case LWS_CALLBACK_HTTP: return http_on_request(connection, in);
    case LWS_CALLBACK_HTTP_BODY: connection_receive(connection, in, size); return 0;
    case LWS_CALLBACK_HTTP_BODY_COMPLETION: return http_on_body_end(connection);
    case LWS_CALLBACK_HTTP_CONFIRM_UPGRADE: return http_on_upgrade(connection, in);
    case LWS_CALLBACK_ESTABLISHED: return on_established(connection);
    case LWS_CALLBACK_RECEIVE: return on_message_piece(connection, in, size);
    case LWS_CALLBACK_RECEIVE_PONG: connection->silent_checks = 0; return 0;
    case LWS_CALLBACK_HTTP_WRITEABLE: return http_on_writable(connection);
    case LWS_CALLBACK_SERVER_WRITEABLE: return connection_write(connection);
    case LWS_CALLBACK_TIMER: return connection_on_timer(connection);
    case LWS_CALLBACK_CLOSED:
    case LWS_CALLBACK_CLOSED_HTTP:
    case LWS_CALLBACK_WSI_DESTROY:
        lws_set_opaque_user_data(wsi, NULL);
        connection_free(connection);
        return 0;
    default: return 0;
    }
}

static void on_accepted(void *transport, int socket, const union address *peer) {
    connection_accept(transport, socket, peer);
}

// libwebsockets sizes its tables by this limit, so it is raised first and only as far as needed.
static size_t make_room_for_descriptors(size_t wanted) {
    struct rlimit limit;
    getrlimit(RLIMIT_NOFILE, &limit);
    wanted = 2 * wanted < MAX_DESCRIPTORS ? 2 * wanted + 8 * SPARE_DESCRIPTORS : MAX_DESCRIPTORS;
    limit.rlim_cur = wanted < limit.rlim_max ? wanted : limit.rlim_max;
    setrlimit(RLIMIT_NOFILE, &limit);
    return limit.rlim_cur > 2 * SPARE_DESCRIPTORS ? limit.rlim_cur - SPARE_DESCRIPTORS
                                                  : limit.rlim_cur / 2;
}

static bool create_context(struct transport *transport) {
    static const lws_retry_bo_t no_pings; // see pulse.c
    static const struct lws_protocols protocols[] = {
        {"mote", on_event, .rx_buffer_size = 4096, .tx_packet_size = WRITE_BYTES},
        {0},
    };
    const struct config *config = transport->settings.config;
    void *loops[] = {transport->loop};
    struct lws_context_creation_info info = {
        .options = LWS_SERVER_OPTION_LIBUV | LWS_SERVER_OPTION_EXPLICIT_VHOSTS |
                   LWS_SERVER_OPTION_UV_NO_SIGSEGV_SIGFPE_SPIN |
                   (config->tls_certificate ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0),
        .foreign_loops = loops,
        .pcontext = &transport->context,
        .user = transport,
        .port = CONTEXT_PORT_NO_LISTEN_SERVER,
        .protocols = protocols,
        .gid = -1,
        .uid = -1,
        .timeout_secs = REQUEST_SECONDS,
        .max_http_header_data = MAX_HEADER_BYTES,
        .pt_serv_buf_size = WRITE_BYTES,
        .retry_and_idle_policy = &no_pings,
        .ssl_cert_filepath = config->tls_certificate,
        .ssl_private_key_filepath = config->tls_key,
        .alpn = "http/1.1",
    };
    lws_set_log_level(0, NULL);
    transport->context = lws_create_context(&info);
    if (transport->context)
        transport->vhost = lws_create_vhost(transport->context, &info);
    if (!transport->vhost)
        log_error("cannot start libwebsockets; is its libuv plugin installed?");
    return transport->vhost != NULL;
}

struct transport *transport_start(uv_loop_t *loop, const struct transport_settings *settings) {
    const struct config *config = settings->config;
    struct transport *transport = calloc(1, sizeof *transport);
    if (!transport) {
        log_error("out of memory");
        return NULL;
    }
    transport->loop = loop;
    transport->settings = *settings;
    transport->listener = (struct listener){on_accepted, transport};
    TAILQ_INIT(&transport->streams);
    uv_timer_init(loop, &transport->pulse_timer);
    transport->pulse_timer.data = transport;
    transport->descriptor_room = make_room_for_descriptors(config->max_connections);
    transport->assets.folder = settings->web_folder;

    if (!create_context(transport))
        return NULL;
    if (!listener_start(&transport->listener, loop, settings->socket)) {
        log_error("cannot watch the listening socket");
        return NULL;
    }
    return transport;
}

void transport_reload(struct transport *transport) {
    if (transport->tls)
        tls_use(transport->tls, transport->settings.config);
}

void transport_stop(struct transport *transport) {
    listener_stop(&transport->listener);
    struct connection *connection;
    LIST_FOREACH (connection, &transport->connections, link)
        connection_close(connection, TRANSPORT_GOING_AWAY, "the server is stopping");
}

size_t transport_connection_count(const struct transport *transport) {
    return transport->connection_count;
}

void transport_destroy(struct transport *transport) {
    uv_close((uv_handle_t *)&transport->pulse_timer, NULL);
    // The first call only starts closing the context's handles.
    lws_context_destroy(transport->context);
    uv_run(transport->loop, UV_RUN_DEFAULT);
    if (transport->context)
        lws_context_destroy(transport->context);
    assets_free(&transport->assets);
    free(transport);
}
