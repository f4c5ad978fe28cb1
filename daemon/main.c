// moted: starts the service and the transport, runs the loop, and stops them.
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "folders.h"
#include "log/log.h"
#include "options.h"
#include "systemd.h"
#include "transport/listener.h"
#include "transport/tls.h"

// A private daemon serves one command, which waits for every table and thread that it sets up.
enum {
    PRIVATE_CONNECTIONS = 256
};
#define PRIVATE_POOL_THREADS "2" // one to build, and one to look up a board's host

static const int handled_signals[] = {SIGTERM, SIGINT, SIGHUP};

struct daemon {
    uv_loop_t loop;
    struct options options;
    struct rpc_api api;
    struct config config;
    struct service service;
    struct transport *transport;
    union address address;
    char state_folder[PATH_MAX];
    char web_folder[PATH_MAX];

    uv_signal_t signals[COUNT_OF(handled_signals)];
    uv_timer_t watchdog;
    uv_poll_t parent; // a private daemon's standard input
};

static bool load_config(const struct daemon *daemon, struct config *config) {
    char error[CONFIG_ERROR_SIZE];
    if (!config_load(config, daemon->options.config, &daemon->api, error)) {
        log_error("%s", error);
        return false;
    }
    if (daemon->options.is_private) {
        config->tls_certificate = config->listen = config->public_url = NULL;
        config->ping_seconds = 0;
        if (config->max_connections > PRIVATE_CONNECTIONS)
            config->max_connections = PRIVATE_CONNECTIONS;
    }
    if (!config->tls_certificate || tls_check(config))
        return true;
    config_free(config);
    return false;
}

static bool is_safe(const struct config *config, const union address *address) {
    if (address_is_loopback(address) || config->tls_certificate || config->allow_plain_http)
        return true;
    char text[ADDRESS_TEXT_SIZE];
    address_format(address, text);
    log_error("%s is open to the network, where tokens would travel in the clear; configure 'tls', "
              "or set 'allow_plain_http: true'",
              text);
    return false;
}

static bool choose_address(const struct daemon *daemon, union address *address) {
    const char *text = daemon->options.listen       ? daemon->options.listen
                       : daemon->config.listen      ? daemon->config.listen
                       : daemon->options.is_private ? "127.0.0.1:0"
                                                    : "127.0.0.1:7780";
    if (address_parse(text, address))
        return is_safe(&daemon->config, address);
    log_error("--listen takes ADDRESS:PORT, such as 127.0.0.1:7780, not '%s'", text);
    return false;
}

// Gives the listening socket, or -1, and notes its real address.
static int open_socket(struct daemon *daemon) {
    union address *address = &daemon->address;
    int socket;
    if (!systemd_take_socket(&socket) || (socket < 0 && !choose_address(daemon, address)))
        return -1;
    if (socket < 0 && (socket = listener_bind(address)) < 0) {
        char text[ADDRESS_TEXT_SIZE];
        const char *cause = strerror(errno);
        address_format(address, text);
        log_error("cannot listen on %s: %s; choose another with --listen, or 'listen' in the "
                  "configuration",
                  text, cause);
        return -1;
    }
    getsockname(socket, &address->any, &(socklen_t){sizeof *address});
    return is_safe(&daemon->config, address) ? socket : -1;
}

static bool can_change_to(const struct daemon *daemon, const struct config *fresh) {
    if (!fresh->tls_certificate == !daemon->config.tls_certificate)
        return is_safe(fresh, &daemon->address);
    log_error("turning TLS on or off needs a restart");
    return false;
}

static void warn_of_fixed_settings(const struct config *old, const struct config *fresh) {
    static const char *const keys[] = {"listen", "workers", "ping_seconds", "farm"};
    for (size_t i = 0; i < COUNT_OF(keys); i++) {
        const json_t *before = json_object_get(old->root, keys[i]);
        const json_t *after = json_object_get(fresh->root, keys[i]);
        if (before != after && !json_equal(before, after))
            log_warning("the change to '%s' needs a restart", keys[i]);
    }
    if (fresh->max_connections > old->max_connections)
        log_warning("raising 'limits.connections' may need a restart");
}

static void reload(struct daemon *daemon) {
    struct config fresh = {0};
    if (!load_config(daemon, &fresh) || !can_change_to(daemon, &fresh)) {
        log_warning("the configuration stays as it was");
        config_free(&fresh);
        return;
    }
    warn_of_fixed_settings(&daemon->config, &fresh);
    config_free(&daemon->config);
    daemon->config = fresh;
    service_reload(&daemon->service);
    transport_reload(daemon->transport);
    log_info("reloaded the configuration");
}

static void on_signal(uv_signal_t *handle, int number) {
    struct daemon *daemon = handle->data;
    if (daemon->service.stopping)
        return;
    if (number == SIGHUP)
        reload(daemon);
    else
        uv_stop(&daemon->loop);
}

static void on_parent_readable(uv_poll_t *poll, int status, int events) {
    char ignored[64];
    (void)events;
    if (status != 0 || read(STDIN_FILENO, ignored, sizeof ignored) == 0) {
        uv_poll_stop(poll);
        uv_stop(poll->loop);
    }
}

static bool watch_surroundings(struct daemon *daemon) {
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++) {
        uv_signal_init(&daemon->loop, &daemon->signals[i]);
        daemon->signals[i].data = daemon;
        uv_signal_start(&daemon->signals[i], on_signal, handled_signals[i]);
    }
    uv_timer_init(&daemon->loop, &daemon->watchdog);
    systemd_feed_watchdog(&daemon->watchdog);
    if (!daemon->options.is_private)
        return true;
    if (uv_poll_init(&daemon->loop, &daemon->parent, STDIN_FILENO) != 0) {
        log_error(
            "--private stops when standard input closes, so that must be a pipe or a terminal");
        return false;
    }
    uv_poll_start(&daemon->parent, UV_READABLE, on_parent_readable);
    return true;
}

static bool start(struct daemon *daemon) {
    const struct options *options = &daemon->options;
    struct service *service = &daemon->service;
    if (options->web && !folders_check_web(options->web))
        return false;
    int socket = open_socket(daemon);
    if (socket < 0 || uv_loop_init(&daemon->loop) != 0 ||
        (!options->is_private && !folders_claim_state(options->state, daemon->state_folder)))
        return false;

    service->loop = &daemon->loop;
    service->config = &daemon->config;
    service->api = &daemon->api;
    service->state_folder = options->is_private ? NULL : daemon->state_folder;
    char secret[SECRET_SIZE] = "";
    if (!service_start(service) ||
        !(options->is_private ? service_issue_admin_token(service, secret)
                              : folders_provide_admin_token(service)))
        return false;

    char *found = daemon->web_folder;
    const char *web = options->web ? options->web : folders_find_web(found) ? found : NULL;
    struct transport_settings settings = {&daemon->config, socket, web, &service_handlers, service};
    if (!(daemon->transport = transport_start(&daemon->loop, &settings)) ||
        !watch_surroundings(daemon))
        return false;

    char text[ADDRESS_TEXT_SIZE];
    address_format(&daemon->address, text);
    printf("listening on %s://%s/%s%s\n", daemon->config.tls_certificate ? "https" : "http", text,
           *secret ? "#token=" : "", secret);
    fflush(stdout);
    systemd_notify("READY=1");
    return true;
}

static bool stop(struct daemon *daemon) {
    systemd_notify("STOPPING=1");
    if (daemon->options.is_private)
        uv_close((uv_handle_t *)&daemon->parent, NULL);
    service_stop(&daemon->service);
    transport_stop(daemon->transport);
    while (!service_is_quiet(&daemon->service) || transport_connection_count(daemon->transport) > 0)
        uv_run(&daemon->loop, UV_RUN_ONCE);

    bool clean = service_finish(&daemon->service);
    for (size_t i = 0; i < COUNT_OF(handled_signals); i++)
        uv_close((uv_handle_t *)&daemon->signals[i], NULL);
    uv_close((uv_handle_t *)&daemon->watchdog, NULL);
    transport_destroy(daemon->transport);
    if (uv_loop_close(&daemon->loop) == 0)
        return clean;
    log_error("a handle was left open");
    return false;
}

static bool serve(struct daemon *daemon) {
    if (daemon->options.check) {
        bool valid = choose_address(daemon, &(union address){0});
        if (valid)
            puts("the configuration is valid");
        return valid;
    }
    if (!start(daemon))
        _exit(EXIT_FAILURE);
    uv_run(&daemon->loop, UV_RUN_DEFAULT);
    return stop(daemon);
}

int main(int argc, char **argv) {
    static struct daemon daemon;
    daemon.options = options_parse(argc, argv);
    if (daemon.options.is_private) {
        log_set_level(LOG_LEVEL_ERROR);
        systemd_ignore();
        setenv("UV_THREADPOOL_SIZE", PRIVATE_POOL_THREADS, false);
    }
    umask(S_IRWXG | S_IRWXO);
    signal(SIGHUP, SIG_IGN); // until the loop can take it
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    value_watch_memory();

    bool succeeded =
        rpc_api_load(&daemon.api) && load_config(&daemon, &daemon.config) && serve(&daemon);
    config_free(&daemon.config);
    rpc_api_free(&daemon.api);
    return succeeded ? EXIT_SUCCESS : EXIT_FAILURE;
}
