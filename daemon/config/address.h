// Network addresses as people write them.
#ifndef MOTE_CONFIG_ADDRESS_H
#define MOTE_CONFIG_ADDRESS_H

#include <netinet/in.h>
#include <stdbool.h>

enum {
    ADDRESS_TEXT_SIZE = INET6_ADDRSTRLEN + 8
};

union address {
    struct sockaddr any;
    struct sockaddr_in v4;
    struct sockaddr_in6 v6;
};

// Takes an IPv4 or IPv6 address, the latter with or without brackets, or "localhost".
bool address_parse_host(const char *text, size_t length, union address *address);

// Takes HOST:PORT.
bool address_parse(const char *text, union address *address);

// Each writes up to ADDRESS_TEXT_SIZE bytes. An IPv4 address within IPv6 comes out as IPv4.
void address_format_host(const union address *address, char *text);
void address_format(const union address *address, char *text);

bool address_is_loopback(const union address *address);

// The HOST:PORT or HOST part of an http or https URL, with its length. NULL for any other text.
const char *address_of_url(const char *url, size_t *length);

#endif
