#include "cli/remote/address.h"

#include <arpa/inet.h>
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/text.h"

enum {
    HTTP_PORT = 80,
    HTTPS_PORT = 443,
    MAX_PORT = 65535,
};

// Each reader takes its part from the front of `*text`.
static bool read_scheme(struct address *address, const char **text) {
    static const char *const schemes[][2] = {{"http://", "https://"}, {"ws://", "wss://"}};
    for (size_t i = 0; i < sizeof schemes / sizeof *schemes; i++) {
        for (int secure = 0; secure <= 1; secure++) {
            size_t length = strlen(schemes[i][secure]);
            if (strncasecmp(*text, schemes[i][secure], length) == 0) {
                address->secure = secure;
                *text += length;
                return true;
            }
        }
    }
    return !strstr(*text, "://");
}

static bool read_host(struct address *address, const char **text) {
    bool bracketed = **text == '[';
    const char *at = *text + bracketed;
    size_t length = 0;
    for (; isalnum((unsigned char)*at) || (*at && strchr(bracketed ? ":." : "-._", *at)); at++) {
        if (length + 1 == sizeof address->host)
            return false;
        address->host[length++] = (char)tolower((unsigned char)*at);
    }
    if (length == 0 || (bracketed && *at++ != ']'))
        return false;

    long usual_port = address->secure ? HTTPS_PORT : HTTP_PORT;
    long port = usual_port;
    if (at[0] == ':' && isdigit((unsigned char)at[1])) {
        char *end = NULL;
        port = strtol(at + 1, &end, 10);
        at = end;
    }
    address->port = (int)port;
    *text = at;

    char *authority = address->authority;
    int size = sprintf(authority, bracketed ? "[%s]" : "%s", address->host);
    if (port != usual_port)
        snprintf(authority + size, sizeof address->authority - (size_t)size, ":%d", address->port);
    return port > 0 && port <= MAX_PORT;
}

static bool read_prefix(struct address *address, const char **text) {
    const char *path = *text;
    size_t length = 0;
    while (isgraph((unsigned char)path[length]) && !strchr("?#", path[length]))
        length++;
    *text += length;
    if ((length > 0 && *path != '/') || length >= sizeof address->prefix)
        return false;

    while (length > 0 && path[length - 1] == '/')
        length--;
    size_t endpoint = strlen("/rpc");
    if (length >= endpoint && text_starts_with(path + length - endpoint, "/rpc"))
        length -= endpoint;
    memcpy(address->prefix, path, length);
    return true;
}

static void read_secret(const char *fragment, const char *name, char *secret) {
    for (const char *at = fragment; *at; at += 1 + strcspn(at + 1, "&")) {
        if (text_starts_with(at + 1, name)) {
            const char *value = at + 1 + strlen(name);
            snprintf(secret, ADDRESS_MAX_PART, "%.*s", (int)strcspn(value, "& \r\n"), value);
        }
    }
}

bool address_parse(struct address *address, const char *text) {
    *address = (struct address){0};
    const char *rest = text;
    if (!read_scheme(address, &rest) || !read_host(address, &rest) ||
        !read_prefix(address, &rest) || (*rest && *rest != '#'))
        return fail("'%.*s' is not a server's address, such as http://127.0.0.1:7780",
                    (int)strcspn(text, "#?"), text);
    read_secret(rest, "token=", address->token);
    read_secret(rest, "join=", address->join_code);
    snprintf(address->url, sizeof address->url, "%s://%s%s/", address->secure ? "https" : "http",
             address->authority, address->prefix);
    return true;
}

bool address_is_loopback(const struct address *address) {
    struct in_addr numeric;
    if (inet_pton(AF_INET, address->host, &numeric) == 1)
        return ntohl(numeric.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
    return strcmp(address->host, "localhost") == 0 || strcmp(address->host, "::1") == 0;
}
