#include "cli/remote/private.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/files.h"
#include "cli/shell/signals.h"

enum {
    START_TIMEOUT_MS = 30000,
    STOP_TIMEOUT_MS = 10000,
};

static void append_program(struct buffer *out) {
    char self[PATH_MAX] = "";
    if (readlink("/proc/self/exe", self, sizeof self - 1) > 0)
        path_append_beside(out, self, "moted");
    if (access(buffer_text(out), X_OK) != 0) {
        buffer_truncate(out, 0);
        buffer_append_text(out, "moted");
    }
}

// A session of its own keeps the terminal's Ctrl-C and Ctrl-Z away from it.
static bool spawn(pid_t *process, const char *config, int input, int output) {
    struct buffer program = {0};
    append_program(&program);
    const char *words[] = {buffer_text(&program), "--private", config ? "--config" : NULL, config,
                           NULL};

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);

    int error = posix_spawnp(process, words[0], &actions, &attributes, (char **)words, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    buffer_free(&program);
    if (error == 0)
        return true;
    *process = 0;
    return fail("cannot start moted: %s; install it, or name a server with --server",
                strerror(error));
}

static bool read_address(int output, struct address *address) {
    static const char announcement[] = "listening on ";
    char line[ADDRESS_MAX_URL] = "";
    size_t size = 0;
    while (!strchr(line, '\n')) {
        int ready = poll(&(struct pollfd){.fd = output, .events = POLLIN}, 1, START_TIMEOUT_MS);
        if (!signals_check())
            return false;
        if (ready < 0 && errno == EINTR)
            continue;
        ssize_t added = ready > 0 ? read(output, line + size, sizeof line - 1 - size) : 0;
        if (added <= 0)
            return fail("moted did not start");
        size += (size_t)added;
    }
    const char *start = strstr(line, announcement);
    return start ? address_parse(address, start + strlen(announcement))
                 : fail("moted did not say where it listens");
}

bool private_daemon_start(struct private_daemon *daemon, const char *config,
                          struct address *address) {
    int input[2] = {-1, -1};
    int output[2] = {-1, -1};
    bool started = pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0
                       ? spawn(&daemon->process, config, input[0], output[1])
                       : fail("cannot start moted: %s", strerror(errno));
    close(input[0]);
    close(output[1]);
    if (!started) {
        close(input[1]);
        close(output[0]);
        return false;
    }
    daemon->lifeline = input[1];
    daemon->output = output[0];
    return read_address(daemon->output, address);
}

void private_daemon_stop(struct private_daemon *daemon) {
    if (daemon->process == 0)
        return;
    close(daemon->lifeline);

    // Its standard output hangs up when it has ended.
    if (poll(&(struct pollfd){.fd = daemon->output}, 1, STOP_TIMEOUT_MS) <= 0)
        kill(daemon->process, SIGKILL);
    close(daemon->output);
    waitpid(daemon->process, NULL, 0);
    daemon->process = 0;
}
