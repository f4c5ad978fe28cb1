// The daemon's settings, from its YAML file. docs/operation.md says what each means.
#ifndef MOTE_CONFIG_CONFIG_H
#define MOTE_CONFIG_CONFIG_H

#include "boards/board.h"
#include "config/address.h"
#include "quota/quota.h"
#include "rpc/api.h"

enum {
    CONFIG_MAX_FILE_SIZE = 1 << 20,
    CONFIG_ERROR_SIZE = 1024,
};

struct farm_config {
    const char *nats; // NULL for a daemon on its own
    const char *credentials;
    const char *ca_file;
    const char *name;
    const char *host;
    unsigned redeliver_seconds;
};

// Texts and lists point into `root`, and are NULL where the file has none.
struct config {
    json_t *root;

    const char *listen;
    bool allow_plain_http;
    const char *public_url;
    const json_t *hosts;
    const json_t *origins;
    const char *tls_certificate;
    const char *tls_key;
    const json_t *proxy_addresses;
    const char *proxy_user_header;

    unsigned workers; // 0: one for each core
    unsigned ping_seconds;
    unsigned idle_seconds;
    unsigned lease_seconds;
    unsigned lease_grace_seconds;
    unsigned jobs_at_once; // of one user, on the simulator
    unsigned job_days;
    struct farm_config farm; // read only at the start

    unsigned max_vms;
    unsigned max_connections;
    unsigned max_connections_before_login; // from one address, as is the next
    unsigned max_failed_logins_per_minute;
    unsigned max_build_ms;
    size_t max_build_memory;

    struct quota student_quota; // for those in a room
    struct quota user_quota;    // for all others but administrators
    struct quota room_quota;

    const json_t *boards;
};

// A NULL path gives the defaults. On failure there is nothing to free, and `error`, of
// CONFIG_ERROR_SIZE bytes, says "FILE:LINE: what is wrong".
bool config_load(struct config *config, const char *path, const struct rpc_api *api, char *error);
void config_free(struct config *config);

// Reads an item of `boards`, or the parameters of board.attach. Texts point into it.
struct board_settings config_board_settings(const json_t *board);

#endif
