// Linked into a copy of moted, for tests/e2e/starved.test.mjs. Each line on standard input turns
// starving on or off, and is answered on standard output.
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "stress/starving.h"

static void *obey(void *unused) {
    bool starving = false;
    for (char byte; read(STDIN_FILENO, &byte, 1) == 1;) {
        if (byte != '\n')
            continue;
        starving = !starving;
        if (starving) {
            starving_begin(STARVE_ALWAYS);
            dprintf(STDOUT_FILENO, "starving\n");
        } else {
            dprintf(STDOUT_FILENO, "fed after %zu failures\n", starving_end());
        }
    }
    return unused;
}

__attribute__((constructor)) static void start(void) {
    pthread_t thread;
    starving_prepare();
    if (pthread_create(&thread, NULL, obey, NULL) != 0)
        abort();
    pthread_detach(thread);
}
