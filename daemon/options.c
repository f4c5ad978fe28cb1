#include "options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

static const char help[] =
    "Usage: moted [OPTION...]\n"
    "\n"
    "Holds small virtual machines, simulated or on boards, and serves their debugger.\n"
    "\n"
    "  --listen HOST:PORT  where to listen (127.0.0.1:7780); port 0 picks a free one\n"
    "  --state DIR         where to keep users and their work (~/.local/state/mote);\n"
    "                      the administrator's token is in DIR/admin.token\n"
    "  --config FILE       settings in YAML, read again on SIGHUP\n"
    "  --check             check that file and exit\n"
    "  --web DIR           serve the web client from this folder\n"
    "  --private           keep nothing, print a link that logs in, and stop when\n"
    "                      standard input, a pipe or a terminal, closes\n"
    "  --help              show this text\n"
    "  --version           show the version\n";

static _Noreturn void refuse(void) {
    fputs("Try 'moted --help'.\n", stderr);
    exit(EXIT_USAGE);
}

struct options options_parse(int argc, char **argv) {
    static const struct option known[] = {
        {"listen", required_argument, NULL, 'l'},
        {"state", required_argument, NULL, 's'},
        {"config", required_argument, NULL, 'c'},
        {"web", required_argument, NULL, 'w'},
        {"check", no_argument, NULL, 'k'},
        {"private", no_argument, NULL, 'p'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    struct options options = {0};
    for (int option; (option = getopt_long(argc, argv, "h", known, NULL)) != -1;) {
        switch (option) {
        case 'l': options.listen = optarg; break;
        case 's': options.state = optarg; break;
        case 'c': options.config = optarg; break;
        case 'w': options.web = optarg; break;
        case 'k': options.check = true; break;
        case 'p': options.is_private = true; break;
        case 'h': fputs(help, stdout); exit(EXIT_SUCCESS);
        case 'V': puts("moted " MOTE_VERSION); exit(EXIT_SUCCESS);
        default: refuse();
        }
    }
    if (optind < argc) {
        fprintf(stderr, "moted: unexpected argument '%s'\n", argv[optind]);
        refuse();
    }
    if (options.check && !options.config) {
        fputs("moted: --check needs --config FILE\n", stderr);
        refuse();
    }
    return options;
}
