#include "transport/listener.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <unistd.h>

enum {
    ACCEPTS_AT_ONCE = 64,
    RETRY_MS = 100,
};

static void enable(int socket, int level, int option) {
    setsockopt(socket, level, option, &(int){1}, sizeof(int));
}

int listener_bind(const union address *address) {
    int listening = socket(address->any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listening < 0)
        return -1;
    enable(listening, SOL_SOCKET, SO_REUSEADDR);
    if (bind(listening, &address->any, sizeof *address) == 0 && listen(listening, SOMAXCONN) == 0)
        return listening;
    int cause = errno;
    close(listening);
    errno = cause;
    return -1;
}

static void on_readable(uv_poll_t *poll, int status, int events);

static void on_retry(uv_timer_t *timer) {
    struct listener *listener = timer->data;
    uv_poll_start(&listener->poll, UV_READABLE, on_readable);
}

static void on_readable(uv_poll_t *poll, int status, int events) {
    struct listener *listener = poll->data;
    (void)events;
    for (int i = 0; i < ACCEPTS_AT_ONCE && status == 0; i++) {
        union address peer = {0};
        int socket = accept4(listener->socket, &peer.any, &(socklen_t){sizeof peer},
                             SOCK_NONBLOCK | SOCK_CLOEXEC);
        if (socket >= 0) {
            enable(socket, IPPROTO_TCP, TCP_NODELAY);
            listener->accepted(listener->context, socket, &peer);
        } else if (errno == EAGAIN) {
            return;
        } else if (errno != ECONNABORTED && errno != EINTR) {
            status = -errno;
        }
    }

    // Without a descriptor to spare the socket stays readable, and polling it would spin.
    if (status != 0) {
        uv_poll_stop(poll);
        uv_timer_start(&listener->retry, on_retry, RETRY_MS, 0);
    }
}

bool listener_start(struct listener *listener, uv_loop_t *loop, int socket) {
    listener->socket = socket;
    if (uv_poll_init(loop, &listener->poll, socket) != 0) {
        close(socket);
        return false;
    }
    uv_timer_init(loop, &listener->retry);
    listener->poll.data = listener->retry.data = listener;
    uv_poll_start(&listener->poll, UV_READABLE, on_readable);
    return true;
}

void listener_stop(struct listener *listener) {
    uv_close((uv_handle_t *)&listener->poll, NULL);
    uv_close((uv_handle_t *)&listener->retry, NULL);
    close(listener->socket);
}
