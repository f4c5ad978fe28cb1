#include "cli/commands/commands.h"

#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/text.h"

static const struct {
    const struct command *commands;
    const char *heading; // where a section starts
} registry[] = {
    {run_commands, "Programs"},
    {debug_commands},
    {test_commands},
    {dap_commands},
    {build_commands},
    {cma_commands},
    {uvm_commands},
    {login_commands, "Servers"},
    {board_commands},
    {job_commands},
    {vm_commands},
    {server_commands},
    {people_commands, "Administration"},
    {help_commands, "Help"},
};

const struct command *commands_at(size_t index, const char **heading) {
    for (size_t i = 0; i < sizeof registry / sizeof *registry; i++) {
        for (const struct command *command = registry[i].commands; command->name; command++) {
            if (index-- > 0)
                continue;
            if (heading)
                *heading = command == registry[i].commands ? registry[i].heading : NULL;
            return command;
        }
    }
    return NULL;
}

const char *commands_second_word(const struct command *command, const char *first) {
    bool follows = text_starts_with(command->name, first) && command->name[strlen(first)] == ' ';
    return follows ? command->name + strlen(first) + 1 : NULL;
}

const struct command *commands_find(const char *first, const char *second) {
    const struct command *found = NULL;
    const struct command *command = NULL;
    for (size_t i = 0; !strchr(first, ' ') && (command = commands_at(i, NULL)); i++) {
        const char *word = commands_second_word(command, first);
        if (word && second && strcmp(word, second) == 0)
            return command;
        if (strcmp(command->name, first) == 0)
            found = command;
    }
    return found;
}

bool commands_refuse(const char *word) {
    const struct command *command = NULL;
    for (size_t i = 0; (command = commands_at(i, NULL)); i++) {
        if (text_resembles(word, command->name))
            return fail("unknown command '%s'; did you mean '%s'?", word, command->name);
    }
    return fail("unknown command '%s'; see 'mote --help'", word);
}
