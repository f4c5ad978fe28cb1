#include "config/address.h"

#include <arpa/inet.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

bool address_parse_host(const char *text, size_t length, union address *address) {
    if (length >= 2 && text[0] == '[' && text[length - 1] == ']') {
        text++;
        length -= 2;
    }
    char host[INET6_ADDRSTRLEN];
    if (length >= sizeof host)
        return false;
    snprintf(host, sizeof host, "%.*s", (int)length, text);

    *address = (union address){.v6.sin6_family = AF_INET6};
    if (inet_pton(AF_INET6, host, &address->v6.sin6_addr) == 1)
        return true;
    address->v4.sin_family = AF_INET;
    const char *numeric = strcasecmp(host, "localhost") == 0 ? "127.0.0.1" : host;
    return inet_pton(AF_INET, numeric, &address->v4.sin_addr) == 1;
}

bool address_parse(const char *text, union address *address) {
    const char *colon = strrchr(text, ':');
    if (!colon || !address_parse_host(text, colon - text, address))
        return false;
    size_t digits = strspn(colon + 1, "0123456789");
    unsigned long port = strtoul(colon + 1, NULL, 10);
    if (digits == 0 || colon[1 + digits] || port > UINT16_MAX)
        return false;
    address->v4.sin_port = htons(port); // both families keep it in the same place
    return true;
}

// NULL for a true IPv6 address.
static const uint8_t *v4_bytes(const union address *address) {
    if (address->any.sa_family != AF_INET6)
        return (const uint8_t *)&address->v4.sin_addr;
    return IN6_IS_ADDR_V4MAPPED(&address->v6.sin6_addr) ? &address->v6.sin6_addr.s6_addr[12] : NULL;
}

void address_format_host(const union address *address, char *text) {
    if (v4_bytes(address))
        inet_ntop(AF_INET, v4_bytes(address), text, INET6_ADDRSTRLEN);
    else
        inet_ntop(AF_INET6, &address->v6.sin6_addr, text, INET6_ADDRSTRLEN);
}

void address_format(const union address *address, char *text) {
    char host[INET6_ADDRSTRLEN];
    address_format_host(address, host);
    snprintf(text, ADDRESS_TEXT_SIZE, v4_bytes(address) ? "%s:%u" : "[%s]:%u", host,
             ntohs(address->v4.sin_port));
}

bool address_is_loopback(const union address *address) {
    const uint8_t *v4 = v4_bytes(address);
    return v4 ? v4[0] == IN_LOOPBACKNET : IN6_IS_ADDR_LOOPBACK(&address->v6.sin6_addr);
}

const char *address_of_url(const char *url, size_t *length) {
    if (strncasecmp(url, "http://", 7) != 0 && strncasecmp(url, "https://", 8) != 0)
        return NULL;
    const char *start = strchr(url, '/') + 2;
    *length = strcspn(start, "/");
    return *length ? start : NULL;
}
