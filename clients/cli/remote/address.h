// A server's address, from a URL or a link as people paste it.
#ifndef MOTE_CLI_REMOTE_ADDRESS_H
#define MOTE_CLI_REMOTE_ADDRESS_H

#include <stdbool.h>

enum {
    ADDRESS_MAX_PART = 256,
    ADDRESS_MAX_URL = 3 * ADDRESS_MAX_PART,
};

struct address {
    bool secure;
    char host[ADDRESS_MAX_PART]; // in lower case, without brackets
    int port;
    char authority[ADDRESS_MAX_PART + 8]; // as the Host header has it
    char prefix[ADDRESS_MAX_PART];        // "" or "/path", which "/rpc" follows
    char url[ADDRESS_MAX_URL];            // the same for every way of writing it, with no secret
    char token[ADDRESS_MAX_PART];         // from "#token=", or ""
    char join_code[ADDRESS_MAX_PART];     // from "#join=", or ""
};

// Takes http, https, ws and wss, or no scheme for http. A failure never repeats the secret.
bool address_parse(struct address *address, const char *text);

bool address_is_loopback(const struct address *address);

#endif
