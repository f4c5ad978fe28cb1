// mote-monitor: the monitor as a program, on a serial port or on a pseudo-terminal of its own.
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "monitor/port.h"
#include "tty/tty.h"

enum {
    USUAL_BAUD = 115200,
    BUFFER_SIZE = 1024,
    EXIT_USAGE = 2,
};

static const char usage[] =
    "Usage: mote-monitor [DEVICE [BAUD]]\n"
    "Acts as a board with every machine, on a serial port or else on a new pseudo-terminal.\n";

static int line;

static uint8_t received[BUFFER_SIZE];
static size_t received_size;
static size_t received_next;

static uint8_t unsent[BUFFER_SIZE];
static size_t unsent_size;

static _Noreturn void fail(const char *what, const char *why) {
    fprintf(stderr, "mote-monitor: %s: %s\n", what, why);
    exit(EXIT_FAILURE);
}

static void flush(void) {
    for (size_t sent = 0; sent < unsent_size;) {
        ssize_t size = write(line, unsent + sent, unsent_size - sent);
        if (size >= 0)
            sent += size;
        else if (errno == EAGAIN)
            poll(&(struct pollfd){line, POLLOUT}, 1, -1);
        else if (errno != EINTR)
            fail("cannot write to the line", strerror(errno));
    }
    unsent_size = 0;
}

void port_send(uint8_t byte) {
    if (unsent_size == sizeof unsent)
        flush();
    unsent[unsent_size++] = byte;
}

int port_receive(void) {
    flush();
    if (received_next == received_size) {
        ssize_t size = read(line, received, sizeof received);
        if (size < 0 && (errno == EAGAIN || errno == EINTR))
            return -1;
        if (size <= 0)
            fail("cannot read the line", size ? strerror(errno) : "it was closed");
        received_size = size;
        received_next = 0;
    }
    return received[received_next++];
}

uint32_t port_microseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

void port_wait(uint32_t microseconds) {
    struct timespec limit = {microseconds / 1000000, microseconds % 1000000 * 1000};
    flush();
    if (received_next == received_size)
        ppoll(&(struct pollfd){line, POLLIN}, 1, &limit, NULL);
}

int main(int argc, char **argv) {
    static const struct port posix = {"posix"};
    char *rest = "";
    unsigned long baud = argc > 2 ? strtoul(argv[2], &rest, 10) : USUAL_BAUD;
    if (argc == 2 && (strcmp(argv[1], "--help") == 0 || strcmp(argv[1], "-h") == 0))
        return fputs(usage, stdout) == EOF;
    if (argc > 3 || (argc > 1 && argv[1][0] == '-') || *rest || !tty_has_baud(baud)) {
        fputs(usage, stderr);
        return EXIT_USAGE;
    }

    const char *device = argv[1];
    line = device ? tty_open(device, baud) : tty_make_pseudo(&device);
    if (line < 0)
        fail(device ? device : "cannot make a pseudo-terminal", tty_explain(errno));
    printf("board on %s\n", device);
    fflush(stdout);
    monitor_run(&posix);
}
