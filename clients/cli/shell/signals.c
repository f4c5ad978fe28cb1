#include "cli/shell/signals.h"

#include <signal.h>
#include <sys/time.h>
#include <time.h>

#include "cli/shell/failure.h"

enum {
    // The alarm repeats, in case the first comes just before a call that blocks.
    ALARM_REPEAT_US = 100000
};

static volatile sig_atomic_t pending;

static void note(int number) {
    if (!pending)
        pending = number;
}

static void catch_signal(int number) {
    sigaction(number, &(struct sigaction){.sa_handler = note}, NULL);
}

void signals_catch_interrupt(void) {
    catch_signal(SIGINT);
}

void signals_set_time_limit(int64_t milliseconds) {
    struct itimerval timer = {
        .it_value = {.tv_sec = milliseconds / 1000, .tv_usec = milliseconds % 1000 * 1000},
        .it_interval = {.tv_usec = ALARM_REPEAT_US},
    };
    catch_signal(SIGALRM);
    setitimer(ITIMER_REAL, &timer, NULL);
}

bool signals_check(void) {
    if (pending == SIGINT)
        return fail_as("interrupted", "interrupted");
    return !pending || fail_as("timeout", "the time limit was reached");
}

void signals_clear(void) {
    signals_set_time_limit(0);
    pending = 0;
}

int64_t signals_now_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}
