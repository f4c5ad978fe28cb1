// moted's command line.
#ifndef MOTE_DAEMON_OPTIONS_H
#define MOTE_DAEMON_OPTIONS_H

#include <stdbool.h>

enum {
    EXIT_USAGE = 2
};

// Texts are NULL where they were not given.
struct options {
    const char *listen;
    const char *state;
    const char *config;
    const char *web;
    bool check;
    bool is_private;
};

// Exits for --help, --version and a mistake.
struct options options_parse(int argc, char **argv);

#endif
