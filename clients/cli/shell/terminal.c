#include "cli/shell/terminal.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

static struct termios found;
static volatile sig_atomic_t has_found;
static volatile sig_atomic_t wanted;
static volatile sig_atomic_t resumed;

bool terminal_in_background(void) {
    pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground > 0 && foreground != getpgrp();
}

// Signal handlers call this too.
static void apply(enum terminal_mode mode) {
    if (terminal_in_background() || (!has_found && tcgetattr(STDIN_FILENO, &found) != 0))
        return;
    has_found = true;
    struct termios settings = found;
    if (mode != TERMINAL_AS_FOUND)
        settings.c_lflag &= ~(tcflag_t)ECHO;
    if (mode == TERMINAL_RAW) {
        settings.c_lflag &= ~(tcflag_t)(ICANON | IEXTEN);
        settings.c_cc[VMIN] = 1;
        settings.c_cc[VTIME] = 0;
    }
    tcsetattr(STDIN_FILENO, TCSANOW, &settings);
}

static void restore(void) {
    if (wanted != TERMINAL_AS_FOUND)
        apply(TERMINAL_AS_FOUND);
}

static void on_continue(int number) {
    (void)number;
    int saved = errno;
    resumed = true;
    if (wanted != TERMINAL_AS_FOUND)
        apply((enum terminal_mode)wanted);
    errno = saved;
}

// SA_NODEFER would do this, but ThreadSanitizer ignores it.
static void unblock(int number) {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, number);
    sigprocmask(SIG_UNBLOCK, &signals, NULL);
}

// Lets the signal do what it would have done. Only Ctrl-Z ever comes back from that.
static void on_leaving(int number) {
    int saved = errno;
    struct sigaction ours;
    restore();
    sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, &ours);
    unblock(number);
    raise(number);
    sigaction(number, &ours, NULL);
    on_continue(SIGCONT);
    errno = saved;
}

static void guard(void) {
    static const int leaving[] = {SIGHUP,  SIGINT, SIGQUIT, SIGTERM,
                                  SIGABRT, SIGBUS, SIGSEGV, SIGTSTP};
    for (size_t i = 0; i < sizeof leaving / sizeof *leaving; i++) {
        struct sigaction action;
        if (sigaction(leaving[i], NULL, &action) != 0 || action.sa_handler != SIG_DFL)
            continue;
        action = (struct sigaction){.sa_handler = on_leaving, .sa_flags = SA_RESTART};
        sigaction(leaving[i], &action, NULL);
    }
    sigaction(SIGCONT, &(struct sigaction){.sa_handler = on_continue, .sa_flags = SA_RESTART},
              NULL);
    atexit(restore);
}

void terminal_set_mode(enum terminal_mode mode) {
    static bool guarded;
    if ((int)mode == wanted || !isatty(STDIN_FILENO))
        return;
    if (!guarded)
        guard();
    guarded = true;
    resumed = false;
    wanted = mode;
    apply(mode);
}

bool terminal_was_resumed(void) {
    bool was = resumed;
    resumed = false;
    return was;
}

bool terminal_is_end_key(unsigned char key) {
    return wanted == TERMINAL_RAW && has_found && key == found.c_cc[VEOF];
}
