// HTTP requests: routes and responses.
#include "transport/internal.h"

#include <openssl/rand.h>
#include <string.h>
#include <strings.h>

#include "quota/rate.h"
#include "rpc/message.h"

enum {
    HTTP_STATUS_TOO_MANY_REQUESTS = 429,
    NONCE_BYTES = 16,
    SENDING_SECONDS = 60,
    KEEP_ALIVE_SECONDS = 120, // after a call; anything else gets libwebsockets' few
};

#define MAX_SPIN_NS (2 * NS_PER_SECOND)
#define TEXT_HEADERS "Content-Type: text/plain; charset=utf-8\r\nCache-Control: no-store\r\n"

static const char *phrase_of(unsigned status) {
    switch (status) {
    case HTTP_STATUS_OK: return "OK";
    case HTTP_STATUS_NO_CONTENT: return "No Content";
    case HTTP_STATUS_NOT_MODIFIED: return "Not Modified";
    case HTTP_STATUS_BAD_REQUEST: return "Bad Request";
    case HTTP_STATUS_UNAUTHORIZED: return "Unauthorized";
    case HTTP_STATUS_FORBIDDEN: return "Forbidden";
    case HTTP_STATUS_NOT_FOUND: return "Not Found";
    case HTTP_STATUS_METHOD_NOT_ALLOWED: return "Method Not Allowed";
    case HTTP_STATUS_LENGTH_REQUIRED: return "Length Required";
    case HTTP_STATUS_REQ_ENTITY_TOO_LARGE: return "Content Too Large";
    case HTTP_STATUS_TOO_MANY_REQUESTS: return "Too Many Requests";
    case HTTP_STATUS_SERVICE_UNAVAILABLE: return "Service Unavailable";
    default: return "Internal Server Error";
    }
}

// Each line of `headers` ends with CRLF.
static void respond(struct connection *connection, unsigned status, const char *headers,
                    const struct buffer *body) {
    struct buffer head = {.failed = body->failed};
    buffer_printf(&head, "HTTP/1.1 %u %s\r\n%sX-Content-Type-Options: nosniff\r\n", status,
                  phrase_of(status), headers);
    if (status == HTTP_STATUS_UNAUTHORIZED)
        buffer_append_text(&head, "WWW-Authenticate: Bearer\r\n");
    if (status != HTTP_STATUS_NO_CONTENT && status != HTTP_STATUS_NOT_MODIFIED)
        buffer_printf(&head, "Content-Length: %zu\r\n", body->size);
    buffer_append_text(&head, "\r\n");
    if (connection->phase == CONNECTION_ANSWERING && !connection->close_reason)
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_HTTP_CONTENT, SENDING_SECONDS);
    connection_queue(connection, &head, buffer_text(body), connection->head_only ? 0 : body->size);
    buffer_free(&head);
}

static void respond_line(struct connection *connection, unsigned status, const char *headers,
                         const char *line) {
    struct buffer body = {0};
    buffer_printf(&body, "%s\n", line);
    respond(connection, status, headers, &body);
    buffer_free(&body);
}

void http_send_json(struct connection *connection, unsigned status, const struct buffer *body) {
    respond(connection, status, "Content-Type: application/json\r\nCache-Control: no-store\r\n",
            body);
}

static bool header_has(struct lws *wsi, enum lws_token_indexes header, const char *part) {
    char text[GUARD_TEXT_SIZE];
    return lws_hdr_copy(wsi, text, sizeof text, header) > 0 && strcasestr(text, part);
}

// The editor and the terminal make style elements, so each page gets a nonce for them.
static void serve_page(struct connection *connection, const struct asset *page) {
    static const char placeholder[] = "{{nonce}}";
    uint8_t random[NONCE_BYTES];
    char nonce[2 * NONCE_BYTES + 1];
    struct buffer body = {.failed = RAND_bytes(random, sizeof random) != 1};
    for (size_t i = 0; i < sizeof random; i++)
        snprintf(nonce + 2 * i, 3, "%02x", random[i]);

    const char *rest = buffer_text(&page->plain);
    for (const char *at; (at = strstr(rest, placeholder)); rest = at + strlen(placeholder))
        buffer_printf(&body, "%.*s%s", (int)(at - rest), rest, nonce);
    buffer_append_text(&body, rest);

    char headers[512];
    snprintf(headers, sizeof headers,
             "Content-Type: %s\r\nCache-Control: no-store\r\nReferrer-Policy: no-referrer\r\n"
             "Content-Security-Policy: default-src 'none'; script-src 'self'; "
             "style-src 'self' 'nonce-%s'; img-src 'self' data:; connect-src 'self'; "
             "base-uri 'none'; form-action 'none'; frame-ancestors 'none'\r\n",
             page->type, nonce);
    respond(connection, HTTP_STATUS_OK, headers, &body);
    buffer_free(&body);
}

static void serve_asset(struct connection *connection, const struct asset *asset) {
    bool gzipped = asset->gzipped.size > 0 &&
                   header_has(connection->wsi, WSI_TOKEN_HTTP_ACCEPT_ENCODING, "gzip");
    char headers[256];
    snprintf(headers, sizeof headers,
             "Content-Type: %s\r\nCache-Control: no-cache\r\nETag: %s\r\n"
             "Vary: Accept-Encoding\r\n%s",
             asset->type, asset->tag, gzipped ? "Content-Encoding: gzip\r\n" : "");
    if (header_has(connection->wsi, WSI_TOKEN_HTTP_IF_NONE_MATCH, asset->tag))
        respond(connection, HTTP_STATUS_NOT_MODIFIED, headers, &(struct buffer){0});
    else
        respond(connection, HTTP_STATUS_OK, headers, gzipped ? &asset->gzipped : &asset->plain);
}

static void serve_metrics(struct connection *connection, const struct greeting *greeting) {
    const struct transport_settings *settings = &connection->transport->settings;
    struct buffer page = {0};
    if (settings->handlers->metrics(settings->context, greeting, &page))
        respond(connection, HTTP_STATUS_OK,
                "Content-Type: text/plain; version=0.0.4; charset=utf-8\r\n", &page);
    else
        respond_line(connection, HTTP_STATUS_UNAUTHORIZED, TEXT_HEADERS,
                     "from another host, /metrics needs an administrator's token");
    buffer_free(&page);
}

static void serve_web_client(struct connection *connection, const char *path) {
    struct assets *assets = &connection->transport->assets;
    if (!assets_load(assets)) {
        respond_line(connection, HTTP_STATUS_SERVICE_UNAVAILABLE, TEXT_HEADERS "Retry-After: 5\r\n",
                     "the server is out of memory or open files; try again later");
        return;
    }
    bool is_front = strcmp(path, "/") == 0 || strcmp(path, "/index.html") == 0;
    const struct asset *asset =
        assets_find(assets, is_front ? "index.html" : path + (*path == '/'));
    if (!asset)
        respond_line(connection, HTTP_STATUS_NOT_FOUND, TEXT_HEADERS,
                     is_front ? "this server has no web client" : "there is no such page");
    else if (is_front)
        serve_page(connection, asset);
    else
        serve_asset(connection, asset);
}

static void serve(struct connection *connection, const char *path,
                  const struct greeting *greeting) {
    if (strcmp(path, "/healthz") == 0)
        respond_line(connection, HTTP_STATUS_OK, TEXT_HEADERS, "ok");
    else if (strcmp(path, "/metrics") == 0)
        serve_metrics(connection, greeting);
    else
        serve_web_client(connection, path);
}

// Responds if it is refused.
static bool open_conversation(struct connection *connection, const struct greeting *greeting) {
    const struct transport_settings *settings = &connection->transport->settings;
    json_t *error = NULL;
    connection->conversation =
        settings->handlers->open(settings->context, connection, greeting, &error);
    if (connection->conversation)
        return true;

    int64_t code = member_integer(error, "code", RPC_INTERNAL);
    struct buffer reply = {0};
    rpc_write_error(&reply, json_null(), error);
    http_send_json(connection,
                   code == RPC_UNAUTHENTICATED ? HTTP_STATUS_UNAUTHORIZED
                   : code == RPC_LIMIT         ? HTTP_STATUS_TOO_MANY_REQUESTS
                                               : HTTP_STATUS_INTERNAL_SERVER_ERROR,
                   &reply);
    buffer_free(&reply);
    json_decref(error);
    return false;
}

static void route(struct connection *connection, const char *path, bool is_post) {
    struct visitor visitor;
    const char *refusal = guard_check(connection, &visitor);
    bool is_rpc = strcmp(path, "/rpc") == 0;
    bool is_get = connection->head_only || lws_hdr_total_length(connection->wsi, WSI_TOKEN_GET_URI);
    if (refusal)
        respond_line(connection, HTTP_STATUS_FORBIDDEN, TEXT_HEADERS, refusal);
    else if (is_rpc && is_post)
        open_conversation(connection, &visitor.greeting);
    else if (is_rpc)
        respond_line(connection, HTTP_STATUS_METHOD_NOT_ALLOWED, TEXT_HEADERS "Allow: POST\r\n",
                     "/rpc takes JSON-RPC by POST or over WebSocket");
    else if (is_get)
        serve(connection, path, &visitor.greeting);
    else
        respond_line(connection, HTTP_STATUS_METHOD_NOT_ALLOWED,
                     TEXT_HEADERS "Allow: GET, HEAD\r\n", "calls go to /rpc");
}

static bool respond_now(struct connection *connection) {
    return !STAILQ_EMPTY(&connection->outgoing) &&
           connection_write_first(connection, LWS_WRITE_HTTP_FINAL);
}

// libwebsockets never answers `Expect`, and curl would wait a second for that.
static bool invite_body(struct connection *connection) {
    static const char line[] = "HTTP/1.1 100 Continue\r\n\r\n";
    uint8_t padded[LWS_PRE + sizeof line];
    memcpy(padded + LWS_PRE, line, sizeof line);
    return !header_has(connection->wsi, WSI_TOKEN_HTTP_EXPECT, "100-continue") ||
           lws_write(connection->wsi, padded + LWS_PRE, strlen(line), LWS_WRITE_HTTP_HEADERS) >= 0;
}

static bool is_ready(const struct connection *connection) {
    return connection->phase == CONNECTION_BETWEEN_REQUESTS && !connection->close_reason &&
           !connection->pipelined;
}

int http_on_request(struct connection *connection, const char *path) {
    struct lws *wsi = connection->wsi;
    if (!is_ready(connection))
        return -1;
    char length[32] = "";
    lws_hdr_copy(wsi, length, sizeof length, WSI_TOKEN_HTTP_CONTENT_LENGTH);
    bool is_post = lws_hdr_total_length(wsi, WSI_TOKEN_POST_URI) > 0;
    connection->head_only = lws_hdr_total_length(wsi, WSI_TOKEN_HEAD_URI) > 0;

    // libwebsockets cannot find the end of any other body.
    if (lws_hdr_total_length(wsi, WSI_TOKEN_HTTP_TRANSFER_ENCODING) || (is_post && !*length)) {
        respond_line(connection, HTTP_STATUS_LENGTH_REQUIRED, TEXT_HEADERS "Connection: close\r\n",
                     "a request's body needs a Content-Length");
        respond_now(connection);
        return -1;
    }

    // A response waits until the body has been read, so that the client is there to hear it.
    connection->phase = CONNECTION_READING_BODY;
    route(connection, path, is_post);
    if (strtoull(length, NULL, 10) > 0)
        return invite_body(connection) ? 0 : -1;
    return http_on_body_end(connection);
}

// libwebsockets never returns from parsing a POST out of bytes that came before the last response,
// so that response ends the connection. Until then it may spin, and reports the end of the body
// again at each round. Its flow control is no way out, as that stops the writing too.
static int tolerate_pipeline(struct connection *connection) {
    uint64_t now = uv_hrtime();
    connection->pipelined = true;
    if (!connection->spinning_since_ns)
        connection->spinning_since_ns = now;
    return now - connection->spinning_since_ns > MAX_SPIN_NS ? -1 : 0;
}

int http_on_body_end(struct connection *connection) {
    if (connection->phase != CONNECTION_READING_BODY)
        return tolerate_pipeline(connection);
    connection->phase = CONNECTION_ANSWERING;
    // A call may take as long as its guest does.
    if (connection->conversation && !connection->close_reason)
        lws_set_timeout(connection->wsi, NO_PENDING_TIMEOUT, 0);
    connection_end_message(connection);
    lws_callback_on_writable(connection->wsi);
    return 0;
}

// Adds a header to the queued response, after its status line.
static void announce_closing(struct connection *connection) {
    const struct outgoing *response = STAILQ_FIRST(&connection->outgoing);
    const uint8_t *start = response->bytes + LWS_PRE;
    size_t line_size = (const uint8_t *)memchr(start, '\n', response->size) + 1 - start;
    struct buffer amended = {0};
    buffer_append(&amended, start, line_size);
    buffer_append_text(&amended, "Connection: close\r\n");
    buffer_append(&amended, start + line_size, response->size - line_size);
    connection_drop_first(connection);
    connection_queue(connection, &amended, "", 0);
    buffer_free(&amended);
}

// libwebsockets does not say whose input it holds, but to close a connection too many does no harm.
static bool may_hold_input(const struct connection *connection) {
    return lws_service_adjust_timeout(connection->transport->context, 1, 0) == 0;
}

int http_on_writable(struct connection *connection) {
    if (connection->phase != CONNECTION_ANSWERING || STAILQ_EMPTY(&connection->outgoing)) {
        bool is_done = connection->pipelined && connection->phase == CONNECTION_BETWEEN_REQUESTS;
        return connection->close_reason || is_done ? -1 : 0;
    }
    connection->pipelined |= may_hold_input(connection);
    if (connection->pipelined && !connection->close_reason)
        announce_closing(connection);
    if (!respond_now(connection))
        return -1;

    bool was_admitted = connection->admitted;
    connection_end_conversation(connection);
    connection->phase = CONNECTION_BETWEEN_REQUESTS;
    connection->congested = false;
    // Closing only once all has been written gives a slow reader its time.
    if (connection->pipelined) {
        lws_callback_on_writable(connection->wsi);
        return 0;
    }
    if (connection->close_reason || lws_http_transaction_completed(connection->wsi))
        return -1;
    if (was_admitted)
        lws_set_timeout(connection->wsi, PENDING_TIMEOUT_HTTP_KEEPALIVE_IDLE, KEEP_ALIVE_SECONDS);
    return 0;
}

int http_on_upgrade(struct connection *connection, const char *protocol) {
    if (!is_ready(connection))
        return -1;
    struct visitor visitor;
    const char *refusal = guard_check(connection, &visitor);
    visitor.greeting.streaming = true;
    char path[GUARD_TEXT_SIZE] = "";
    lws_hdr_copy(connection->wsi, path, sizeof path, WSI_TOKEN_GET_URI);
    connection->head_only = false;

    if (refusal)
        respond_line(connection, HTTP_STATUS_FORBIDDEN, TEXT_HEADERS, refusal);
    else if (strcasecmp(protocol, "websocket") != 0)
        respond_line(connection, HTTP_STATUS_BAD_REQUEST, TEXT_HEADERS,
                     "this server speaks HTTP/1.1; turn off the upgrade to HTTP/2");
    else if (strcmp(path, "/rpc") != 0)
        respond_line(connection, HTTP_STATUS_NOT_FOUND, TEXT_HEADERS, "the WebSocket is at /rpc");
    else if (open_conversation(connection, &visitor.greeting))
        return 0;
    respond_now(connection);
    return -1;
}
