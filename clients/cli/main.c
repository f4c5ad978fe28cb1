// mote: the command line of Mote.
#include <errno.h>
#include <fcntl.h>
#include <locale.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"

// A command has nothing better to do without memory than to end, so JSON values are never NULL.
static void *allocate(size_t size) {
    void *memory = malloc(size);
    if (!memory) {
        fputs("mote: out of memory\n", stderr);
        exit(STATUS_FAILURE);
    }
    return memory;
}

// Otherwise the first socket would become a standard stream that the caller has closed. Reading
// gives the end at once, and writing fails.
static void fill_closed_streams(void) {
    for (int descriptor = STDIN_FILENO; descriptor <= STDERR_FILENO; descriptor++) {
        if (fcntl(descriptor, F_GETFD) < 0 && open("/dev/null", O_RDONLY) < 0)
            exit(STATUS_FAILURE);
    }
}

static int run(const struct command *command, char **words) {
    struct arguments arguments;
    bool parsed = arguments_parse(&arguments, command, words);
    if (field_flag(arguments.options, "json"))
        failure_use_json();

    int status = 0;
    if (!parsed)
        status = failure_report();
    else if (field_flag(arguments.options, "help"))
        help_print_command(command);
    else
        status = command->run(&arguments);
    arguments_free(&arguments);
    return status;
}

static int dispatch(char **words) {
    // Through a link, `mote` stands in for an original tool.
    const char *name = path_name(*words++);
    if (strcasecmp(name, "cma") == 0)
        return run(cma_commands, words);
    if (strcasecmp(name, "uvm") == 0)
        return run(uvm_commands, words);

    if (!*words || strcmp(*words, "--help") == 0 || strcmp(*words, "-h") == 0) {
        help_print_overview();
        return *words ? 0 : STATUS_FAILURE;
    }
    if (strcmp(*words, "--version") == 0) {
        print("mote %s\n", MOTE_VERSION);
        return 0;
    }
    const struct command *command = commands_find(words[0], words[1]);
    if (command)
        return run(command, words + (strchr(command->name, ' ') ? 2 : 1));
    if (**words == '-')
        fail("the command comes first, then options such as %s; see 'mote --help'", *words);
    else
        commands_refuse(*words);
    return failure_report();
}

int main(int count, char **words) {
    if (count < 1)
        return STATUS_FAILURE;
    fill_closed_streams();
    signal(SIGPIPE, SIG_IGN);
    setlocale(LC_CTYPE, "");
    json_set_alloc_funcs(allocate, free);

    int status = dispatch(words);
    errno = 0;
    if (fflush(stdout) == 0 && !ferror(stdout))
        return status;
    if (errno == EPIPE)
        return STATUS_BROKEN_PIPE;
    print_notice("cannot write standard output: %s", strerror(errno ? errno : EIO));
    return STATUS_FAILURE;
}
