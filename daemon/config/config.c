#include "config/config.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "lang/decode.h"
#include "lang/lang.h"
#include "schema/document.h"

extern const char config_schema_text[];

#define MIB (UINT64_C(1) << 20)

static const struct quota default_student_quota = {{
    [QUOTA_VMS] = 16,
    [QUOTA_MEMORY] = 32 * MIB,
    [QUOTA_HISTORY] = VM_DEFAULT_HISTORY,
    [QUOTA_STORED] = 16 * MIB,
    [QUOTA_INSTRUCTIONS] = 200000000,
    [QUOTA_OUTPUT] = 1 * MIB,
    [QUOTA_CONNECTIONS] = 8,
    [QUOTA_REQUESTS] = 500,
    [QUOTA_BOARDS] = 1,
}};

static const struct quota default_user_quota = {{
    [QUOTA_VMS] = 2000,
    [QUOTA_MEMORY] = 2048 * MIB,
    [QUOTA_HISTORY] = VM_DEFAULT_HISTORY,
    [QUOTA_STORED] = 256 * MIB,
    [QUOTA_CONNECTIONS] = 1000,
}};

static const struct quota default_room_quota = {{
    [QUOTA_VMS] = 4000,
    [QUOTA_MEMORY] = 4096 * MIB,
    [QUOTA_STORED] = 2048 * MIB,
    [QUOTA_USERS] = 500,
}};

static struct farm_config read_farm(const json_t *farm) {
    const char *name = member_text(farm, "name");
    return (struct farm_config){
        .nats = member_text(farm, "nats"),
        .credentials = member_text(farm, "credentials"),
        .ca_file = member_text(farm, "ca_file"),
        .name = name ? name : "mote",
        .host = member_text(farm, "host"),
        .redeliver_seconds = member_integer(farm, "redeliver_seconds", 15),
    };
}

static struct config read_settings(json_t *root) {
    const json_t *tls = json_object_get(root, "tls");
    const json_t *proxy = json_object_get(root, "proxy");
    const json_t *limits = json_object_get(root, "limits");
    const json_t *quotas = json_object_get(root, "quotas");
    struct config config = {
        .root = json_incref(root),
        .listen = member_text(root, "listen"),
        .allow_plain_http = member_flag(root, "allow_plain_http", false),
        .public_url = member_text(root, "public_url"),
        .hosts = json_object_get(root, "hosts"),
        .origins = json_object_get(root, "origins"),
        .tls_certificate = member_text(tls, "certificate"),
        .tls_key = member_text(tls, "key"),
        .proxy_addresses = json_object_get(proxy, "addresses"),
        .proxy_user_header = member_text(proxy, "user_header"),
        .workers = member_integer(root, "workers", 0),
        .ping_seconds = member_integer(root, "ping_seconds", 20),
        .idle_seconds = member_integer(root, "idle_seconds", 1800),
        .lease_seconds = member_integer(root, "lease_seconds", 120),
        .lease_grace_seconds = member_integer(root, "lease_grace_seconds", 15),
        .jobs_at_once =
            member_integer(root, "jobs_at_once", 2 * (int64_t)uv_available_parallelism()),
        .job_days = member_integer(root, "job_days", 14),
        .farm = read_farm(json_object_get(root, "farm")),
        .max_vms = member_integer(limits, "vms", 20000),
        .max_connections = member_integer(limits, "connections", 20000),
        .max_connections_before_login = member_integer(limits, "connections_before_login", 2048),
        .max_failed_logins_per_minute = member_integer(limits, "failed_logins_per_minute", 60),
        .max_build_ms = member_integer(limits, "build_ms", LANG_DEFAULT_TIME_MS),
        .max_build_memory = member_integer(limits, "build_memory_bytes", LANG_DEFAULT_MEMORY),
        .student_quota = default_student_quota,
        .user_quota = default_user_quota,
        .room_quota = default_room_quota,
        .boards = json_object_get(root, "boards"),
    };
    quota_read(&config.student_quota, json_object_get(quotas, "student"));
    quota_read(&config.user_quota, json_object_get(quotas, "user"));
    quota_read(&config.room_quota, json_object_get(quotas, "room"));
    return config;
}

struct board_settings config_board_settings(const json_t *board) {
    static const char *const policies[] = {
        [BOARD_DTR_KEEP] = "keep", [BOARD_DTR_RESET] = "reset", [BOARD_DTR_LOW] = "low"};
    return (struct board_settings){
        .device = member_text(board, "device"),
        .driver = member_text(board, "driver"),
        .baud = member_integer(board, "baud", 0),
        .dtr = member_choice(board, "dtr", policies, COUNT_OF(policies), BOARD_DTR_KEEP),
    };
}

static bool check_boards(struct document *document, const json_t *boards) {
    for (size_t i = 0; i < json_array_size(boards); i++) {
        const json_t *board = json_array_get(boards, i);
        const char *name = member_text(board, "name");
        struct board_settings settings = config_board_settings(board);
        const char *problem = board_check_settings(&settings);
        if (problem)
            return document_refuse(document, board, "board '%s': %s", name, problem);
        for (size_t j = 0; j < i; j++) {
            const json_t *earlier = json_array_get(boards, j);
            if (member_is(earlier, "name", name) || member_is(earlier, "device", settings.device))
                return document_refuse(document, board,
                                       "board '%s' has the name or the device of board '%s'", name,
                                       member_text(earlier, "name"));
        }
    }
    return true;
}

static bool check_url(struct document *document, const json_t *url) {
    size_t length;
    return !url || address_of_url(json_string_value(url), &length) ||
           document_refuse(document, url, "'%s' must be a URL such as https://mote.example.org",
                           json_string_value(url));
}

static bool check_addresses(struct document *document, const struct config *config) {
    union address address;
    if (config->listen && !address_parse(config->listen, &address))
        return document_refuse(document, json_object_get(config->root, "listen"),
                               "'listen' must be ADDRESS:PORT, such as 127.0.0.1:7780");

    for (size_t i = 0; i < json_array_size(config->proxy_addresses); i++) {
        const json_t *proxy = json_array_get(config->proxy_addresses, i);
        if (!address_parse_host(json_string_value(proxy), json_string_length(proxy), &address))
            return document_refuse(document, proxy, "'%s' is not an IP address",
                                   json_string_value(proxy));
    }
    for (size_t i = 0; i < json_array_size(config->origins); i++)
        if (!check_url(document, json_array_get(config->origins, i)))
            return false;
    return check_url(document, json_object_get(config->root, "public_url"));
}

static bool check_farm(struct document *document, const struct farm_config *farm) {
    const json_t *given = json_object_get(document->root, "farm");
    if (farm->nats && strncmp(farm->nats, "nats://", strlen("nats://")) != 0 &&
        strncmp(farm->nats, "tls://", strlen("tls://")) != 0)
        return document_refuse(document, json_object_get(given, "nats"),
                               "'nats' must be a URL such as nats://HOST:4222 or tls://HOST:4222");
    if (farm->name[strspn(farm->name, "abcdefghijklmnopqrstuvwxyz0123456789-")])
        return document_refuse(document, json_object_get(given, "name"),
                               "a farm's name has only small letters, digits and '-'");
    return true;
}

// Gives NULL, or what went wrong.
static const char *read_text(const char *path, struct buffer *text) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return strerror(errno);
    struct buffer bytes = {0};
    uint8_t *start = buffer_extend(&bytes, CONFIG_MAX_FILE_SIZE + 1);
    size_t size = start ? fread(start, 1, bytes.size, file) : 0;

    const char *problem = !start || ferror(file)        ? strerror(errno)
                          : size > CONFIG_MAX_FILE_SIZE ? "it is larger than 1 MiB"
                                                        : decode_text(start, size, text).problem;
    fclose(file);
    buffer_free(&bytes);
    return text->failed ? strerror(ENOMEM) : problem;
}

bool config_load(struct config *config, const char *path, const struct rpc_api *api, char *error) {
    *config = read_settings(NULL);
    if (!path)
        return true;

    struct buffer text = {0};
    json_t *schema = json_loads(config_schema_text, 0, NULL);
    const char *problem = schema ? read_text(path, &text) : strerror(ENOMEM);
    struct document document = {0};
    bool valid =
        !problem && document_read(&document, buffer_text(&text), text.size, api->schemas, schema);
    if (valid) {
        *config = read_settings(document.root);
        valid = check_addresses(&document, config) && check_boards(&document, config->boards) &&
                check_farm(&document, &config->farm);
    }

    if (problem)
        snprintf(error, CONFIG_ERROR_SIZE, "%s: %s", path, problem);
    else if (!valid)
        snprintf(error, CONFIG_ERROR_SIZE, "%s:%u: %s", path, document.error_line, document.error);
    if (!valid)
        config_free(config);
    document_free(&document);
    json_decref(schema);
    buffer_free(&text);
    return valid;
}

void config_free(struct config *config) {
    json_decref(config->root);
    config->root = NULL;
}
