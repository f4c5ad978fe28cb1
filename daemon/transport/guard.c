// Host and Origin checks keep other sites' pages away, also through a name that they point at us.
#include "transport/internal.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

// A header that is too long comes out as one that matches nothing. False if it is absent.
static bool copy_header(struct lws *wsi, enum lws_token_indexes header, char *text) {
    text[0] = 0;
    if (lws_hdr_copy(wsi, text, GUARD_TEXT_SIZE, header) < 0)
        snprintf(text, GUARD_TEXT_SIZE, "?");
    return text[0] != 0;
}

static bool is_same(const char *a, size_t a_length, const char *b, size_t b_length) {
    return a_length == b_length && strncasecmp(a, b, a_length) == 0;
}

static size_t length_without_port(const char *host, size_t length) {
    const char *colon = memrchr(host, ':', length);
    return colon && host[length - 1] != ']' ? (size_t)(colon - host) : length;
}

static bool is_host_of(const char *host, const char *known, size_t known_length) {
    return is_same(host, length_without_port(host, strlen(host)), known,
                   length_without_port(known, known_length));
}

static bool is_our_host(const struct config *config, const char *host) {
    // Nobody else can make a numeric address mean this server.
    if (address_parse_host(host, length_without_port(host, strlen(host)), &(union address){0}))
        return true;
    for (size_t i = 0; i < json_array_size(config->hosts); i++) {
        const json_t *known = json_array_get(config->hosts, i);
        if (is_host_of(host, json_string_value(known), json_string_length(known)))
            return true;
    }
    size_t length;
    const char *known = config->public_url ? address_of_url(config->public_url, &length) : NULL;
    return known && is_host_of(host, known, length);
}

static bool is_origin_of(const char *origin, const char *url) {
    size_t length;
    const char *end = address_of_url(url, &length);
    return is_same(origin, strlen(origin), url, end + length - url);
}

static bool is_our_origin(const struct config *config, const char *origin, const char *host) {
    size_t length;
    const char *authority = address_of_url(origin, &length);
    if (authority && is_same(authority, strlen(authority), host, strlen(host)))
        return true;
    for (size_t i = 0; i < json_array_size(config->origins); i++)
        if (is_origin_of(origin, json_string_value(json_array_get(config->origins, i))))
            return true;
    return config->public_url && is_origin_of(origin, config->public_url);
}

static bool is_proxy(const struct config *config, const char *peer) {
    for (size_t i = 0; i < json_array_size(config->proxy_addresses); i++) {
        const json_t *known = json_array_get(config->proxy_addresses, i);
        union address address;
        char text[ADDRESS_TEXT_SIZE];
        address_parse_host(json_string_value(known), json_string_length(known), &address);
        address_format_host(&address, text);
        if (strcmp(text, peer) == 0)
            return true;
    }
    return false;
}

// False if the header is absent or too long.
static bool copy_named_header(struct lws *wsi, const char *name, char *text) {
    char key[GUARD_TEXT_SIZE];
    int length = snprintf(key, sizeof key, "%s:", name);
    for (char *c = key; *c; c++)
        *c = (char)tolower((unsigned char)*c);
    return lws_hdr_custom_copy(wsi, text, GUARD_TEXT_SIZE, key, length) > 0;
}

// FNV-1a.
unsigned guard_address_slot(const union address *address) {
    char text[ADDRESS_TEXT_SIZE];
    address_format_host(address, text);
    uint32_t hash = 2166136261;
    for (const char *c = text; *c; c++)
        hash = (hash ^ (uint8_t)*c) * 16777619;
    return hash % TRANSPORT_ADDRESS_SLOTS;
}

static void identify(const struct connection *connection, struct visitor *visitor) {
    const struct config *config = connection->transport->settings.config;
    struct greeting *greeting = &visitor->greeting;
    union address client = connection->peer;
    char route[GUARD_TEXT_SIZE];
    bool forwarded = copy_header(connection->wsi, WSI_TOKEN_X_FORWARDED_FOR, route);
    address_format_host(&client, visitor->address);
    *greeting = (struct greeting){visitor->address};
    greeting->local = address_is_loopback(&client) && !forwarded;

    if (is_proxy(config, visitor->address)) {
        // Only the last entry is the proxy's own word.
        const char *last = strrchr(route, ',') ? strrchr(route, ',') + 1 : route;
        last += strspn(last, " ");
        if (!address_parse_host(last, strlen(last), &client))
            client = connection->peer;
        address_format_host(&client, visitor->address);
        if (config->proxy_user_header &&
            copy_named_header(connection->wsi, config->proxy_user_header, visitor->login))
            greeting->login = visitor->login + strspn(visitor->login, " ");
    }
    greeting->address_slot = guard_address_slot(&client);

    // Other schemes are meant for a proxy in front of us.
    static const char scheme[] = "Bearer ";
    char *header = visitor->authorization;
    if (copy_header(connection->wsi, WSI_TOKEN_HTTP_AUTHORIZATION, header) &&
        strncasecmp(header, scheme, strlen(scheme)) == 0)
        greeting->token = header + strlen(scheme) + strspn(header + strlen(scheme), " ");
}

const char *guard_check(const struct connection *connection, struct visitor *visitor) {
    const struct config *config = connection->transport->settings.config;
    char host[GUARD_TEXT_SIZE];
    char origin[GUARD_TEXT_SIZE];
    if (!copy_header(connection->wsi, WSI_TOKEN_HOST, host) || !is_our_host(config, host))
        return "the Host header does not name this server; add the name to 'hosts' in its "
               "configuration";
    if (copy_header(connection->wsi, WSI_TOKEN_ORIGIN, origin) &&
        !is_our_origin(config, origin, host))
        return "the Origin header names another site; add it to 'origins' in the server's "
               "configuration";
    identify(connection, visitor);
    return NULL;
}
