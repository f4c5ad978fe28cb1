#include "cli/remote/websocket.h"

#include <errno.h>
#include <libwebsockets.h>
#include <openssl/x509.h>
#include <poll.h>

#include "cli/shell/failure.h"
#include "cli/shell/signals.h"
#include "schema/value.h"

enum {
    PIECE_SIZE = 64 << 10,
    CONNECT_SECONDS = 15,
    PING_SECONDS = 20,
    HANG_UP_SECONDS = 50,
    LONGEST_POLL_MS = 250, // libwebsockets' timers run only between polls
    DESCRIPTORS = 16,      // without a limit, libwebsockets sizes its tables by RLIMIT_NOFILE
    CLOSE_CODE_SIZE = 2,
};

struct websocket {
    struct lws_context *context;
    struct lws *socket; // NULL before and after the connection
    char ending[200];
    struct buffer arriving;
    json_t *received;
    json_t *unsent;
    struct buffer sending; // the message that is going out, after LWS_PRE bytes
    size_t sent;
};

// The first reason is the cause, and later ones follow from it.
static int end(struct websocket *websocket, const char *reason, size_t length) {
    if (!*websocket->ending)
        snprintf(websocket->ending, sizeof websocket->ending, "%.*s", (int)length, reason);
    return -1;
}

static int end_because(struct websocket *websocket, const char *reason) {
    return end(websocket, reason, strlen(reason));
}

static int receive_piece(struct websocket *websocket, const void *data, size_t size) {
    struct buffer *arriving = &websocket->arriving;
    lws_validity_confirmed(websocket->socket);
    buffer_append(arriving, data, size);
    if (arriving->failed || arriving->size > WEBSOCKET_MAX_MESSAGE)
        return end_because(websocket, "it sent too large a message");
    if (!lws_is_final_fragment(websocket->socket))
        return 0;

    json_t *message = json_loadb(buffer_text(arriving), arriving->size, JSON_ALLOW_NUL, NULL);
    buffer_truncate(arriving, 0);
    if (json_array_append_new(websocket->received, message) != 0)
        return end_because(websocket, "it sent something that is not JSON");
    return 0;
}

static bool has_unsent(const struct websocket *websocket) {
    return websocket->sending.size > 0 || json_array_size(websocket->unsent) > 0;
}

static int send_piece(struct websocket *websocket) {
    struct buffer *sending = &websocket->sending;
    if (!has_unsent(websocket))
        return 0;
    if (sending->size == 0) {
        buffer_extend(sending, LWS_PRE);
        value_write(json_array_get(websocket->unsent, 0), sending);
        json_array_remove(websocket->unsent, 0);
        websocket->sent = LWS_PRE;
        if (sending->failed)
            return end_because(websocket, "out of memory");
    }

    // Each piece's header overwrites the end of the piece before, which has gone.
    size_t left = sending->size - websocket->sent;
    size_t size = left < PIECE_SIZE ? left : PIECE_SIZE;
    int flags = lws_write_ws_flags(LWS_WRITE_TEXT, websocket->sent == LWS_PRE, size == left);
    if (lws_write(websocket->socket, sending->data + websocket->sent, size,
                  (enum lws_write_protocol)flags) < 0)
        return -1;
    websocket->sent += size;
    if (size == left)
        buffer_truncate(sending, 0);
    if (has_unsent(websocket))
        lws_callback_on_writable(websocket->socket);
    return 0;
}

static void note_refusal(struct websocket *websocket, struct lws *socket, const char *reason) {
    unsigned status = lws_http_client_http_response(socket);
    if (status >= HTTP_STATUS_OK && !*websocket->ending)
        snprintf(websocket->ending, sizeof websocket->ending, "it answered with HTTP status %u",
                 status);
    if (!reason || !*reason || strcmp(reason, "Unable to connect") == 0)
        reason = "no server is listening there";
    end_because(websocket, strstr(reason, "getaddrinfo") ? "there is no such host" : reason);
}

// OpenSSL has judged the certificate. This only keeps its reason, which libwebsockets would lose.
static int note_verdict(struct websocket *websocket, X509_STORE_CTX *chain, bool trusted) {
    if (!trusted && !*websocket->ending)
        snprintf(websocket->ending, sizeof websocket->ending,
                 "its certificate is not trusted (%s); see --ca-file",
                 X509_verify_cert_error_string(X509_STORE_CTX_get_error(chain)));
    return !trusted;
}

static int on_event(struct lws *socket, enum lws_callback_reasons event, void *user, void *data,
                    size_t size) {
    struct websocket *websocket = socket ? lws_context_user(lws_get_context(socket)) : NULL;
    if (!websocket)
        return 0;
    switch (event) {
    case LWS_CALLBACK_OPENSSL_PERFORM_SERVER_CERT_VERIFICATION:
        return note_verdict(websocket, user, size != 0);
    case LWS_CALLBACK_CLIENT_ESTABLISHED: websocket->socket = socket; return 0;
    case LWS_CALLBACK_CLIENT_RECEIVE: return receive_piece(websocket, data, size);
    case LWS_CALLBACK_CLIENT_WRITEABLE: return send_piece(websocket);
    case LWS_CALLBACK_CLIENT_CONNECTION_ERROR: note_refusal(websocket, socket, data); return 0;
    case LWS_CALLBACK_WS_PEER_INITIATED_CLOSE:
        if (size > CLOSE_CODE_SIZE)
            end(websocket, (const char *)data + CLOSE_CODE_SIZE, size - CLOSE_CODE_SIZE);
        return 0;
    case LWS_CALLBACK_CLIENT_CLOSED:
        websocket->socket = NULL;
        end_because(websocket, "it closed the connection or stopped answering");
        return 0;
    default: return 0;
    }
}

static struct lws_context *create_context(struct websocket *websocket, bool secure,
                                          const char *ca_file) {
    static const struct lws_protocols protocols[] = {
        {.name = "rpc", .callback = on_event, .rx_buffer_size = PIECE_SIZE + LWS_PRE},
        {0},
    };
    lws_set_log_level(0, NULL);
    return lws_create_context(&(struct lws_context_creation_info){
        .port = CONTEXT_PORT_NO_LISTEN,
        .protocols = protocols,
        .user = websocket,
        .gid = -1,
        .uid = -1,
        // Loading the certificate authorities takes longer than all the rest of a short run.
        .options = secure ? LWS_SERVER_OPTION_DO_SSL_GLOBAL_INIT : 0,
        .client_ssl_ca_filepath = secure ? ca_file : NULL,
        .http_proxy_address = "", // or $http_proxy would be sent the token
        .fd_limit_per_thread = DESCRIPTORS,
        .pt_serv_buf_size = PIECE_SIZE,
        .timeout_secs = CONNECT_SECONDS,
    });
}

static bool shake_hands(struct websocket *websocket, const struct address *address) {
    static const lws_retry_bo_t keep_alive = {.secs_since_valid_ping = PING_SECONDS,
                                              .secs_since_valid_hangup = HANG_UP_SECONDS};
    char path[ADDRESS_MAX_URL];
    snprintf(path, sizeof path, "%s/rpc", address->prefix);
    struct lws_client_connect_info request = {
        .context = websocket->context,
        .address = address->host,
        .port = address->port,
        .host = address->authority,
        .path = path,
        .ssl_connection = LCCSCF_HTTP_NO_FOLLOW_REDIRECT | (address->secure ? LCCSCF_USE_SSL : 0),
        .alpn = "http/1.1",
        .local_protocol_name = "rpc",
        .retry_and_idle_policy = &keep_alive,
    };
    if (!lws_client_connect_via_info(&request))
        end_because(websocket, "there is no such host, or no route to it");
    while (!websocket->socket && !*websocket->ending) {
        if (!signals_check())
            return false;
        lws_service(websocket->context, 0);
    }
    return websocket->socket ||
           fail_as("disconnected", "cannot connect to %s: %s", address->url, websocket->ending);
}

struct websocket *websocket_open(const struct address *address, const char *ca_file) {
    if (ca_file && access(ca_file, R_OK) != 0) {
        fail("cannot read %s: %s", ca_file, strerror(errno));
        return NULL;
    }
    struct websocket *websocket = calloc(1, sizeof *websocket);
    if (!websocket) {
        fail("out of memory");
        return NULL;
    }
    websocket->received = json_array();
    websocket->unsent = json_array();
    websocket->context = create_context(websocket, address->secure, ca_file);
    if (!websocket->context)
        fail("cannot set up libwebsockets");
    else if (shake_hands(websocket, address))
        return websocket;
    websocket_close(websocket);
    return NULL;
}

void websocket_close(struct websocket *websocket) {
    if (!websocket)
        return;
    if (websocket->context)
        lws_context_destroy(websocket->context);
    json_decref(websocket->received);
    json_decref(websocket->unsent);
    buffer_free(&websocket->arriving);
    buffer_free(&websocket->sending);
    free(websocket);
}

void websocket_send(struct websocket *websocket, json_t *message) {
    json_array_append_new(websocket->unsent, message);
    if (websocket->socket)
        lws_callback_on_writable(websocket->socket);
}

json_t *websocket_receive(struct websocket *websocket) {
    json_t *message = json_incref(json_array_get(websocket->received, 0));
    json_array_remove(websocket->received, 0);
    return message;
}

// libwebsockets would close a descriptor of ours and make it non-blocking, which a shared terminal
// cannot bear. So the waiting is done here, and it is only asked to act on what is ready.
bool websocket_wait(struct websocket *websocket, int descriptor, int timeout_ms) {
    struct lws *socket = websocket->socket;
    bool writing = socket && (has_unsent(websocket) || lws_partial_buffered(socket));
    struct pollfd watched[] = {
        {.fd = descriptor, .events = POLLIN},
        {.fd = socket ? lws_get_socket_fd(socket) : -1, .events = POLLIN | (writing ? POLLOUT : 0)},
    };
    if (timeout_ms < 0 || timeout_ms > LONGEST_POLL_MS)
        timeout_ms = LONGEST_POLL_MS;
    if (lws_service_adjust_timeout(websocket->context, 1, 0) == 0)
        timeout_ms = 0;
    poll(watched, sizeof watched / sizeof *watched, timeout_ms);
    lws_service(websocket->context, -1);
    return watched[0].revents != 0;
}

const char *websocket_ending(const struct websocket *websocket) {
    return *websocket->ending ? websocket->ending : NULL;
}
