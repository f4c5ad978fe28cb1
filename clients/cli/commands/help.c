// --help and shell completion, from the tables of commands.
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"
#include "cli/shell/text.h"
#include "isa/isa.h"

void help_print_overview(void) {
    print("Usage: mote COMMAND [OPTION...] [OPERAND...]\n\n"
          "Runs, builds and debugs programs for small virtual machines, simulated or on boards.\n");
    const char *heading = NULL;
    const struct command *command = NULL;
    for (size_t i = 0; (command = commands_at(i, &heading)); i++) {
        if (heading)
            print("\n%s:\n", heading);
        if (!strchr(command->name, ' '))
            print("  %-11s%s\n", command->name, command->summary);
    }
    print("\nWithout --server or MOTE_SERVER, mote starts a daemon of its own for the command.\n"
          "See 'mote COMMAND --help', 'mote --version' and 'man mote'.\n");
}

static void print_subcommands(const struct command *parent) {
    struct table table = {0};
    const struct command *command = NULL;
    for (size_t i = 0; (command = commands_at(i, NULL)); i++) {
        if (!commands_second_word(command, parent->name))
            continue;
        table_row(&table, NULL);
        table_cell(&table, "  mote %s %s", command->name, command->operands);
        table_cell(&table, "%s", command->summary);
    }
    if (table.rows)
        print("\nCommands:\n");
    table_print(&table);
}

void help_print_command(const struct command *command) {
    print("Usage: mote %s [OPTION...]%s%s\n\n%s.\n", command->name, *command->operands ? " " : "",
          command->operands, command->summary);
    print_subcommands(command);

    struct table table = {0};
    const struct command_option *option = NULL;
    for (size_t i = 0; (option = command_option_at(command, i)); i++) {
        char letter[4] = "";
        if (option->letter)
            snprintf(letter, sizeof letter, "-%c,", option->letter);
        table_row(&table, NULL);
        table_cell(&table, "  %3s --%s %s", letter, option->name,
                   option->value ? option->value : "");
        table_cell(&table, "%s", option->help);
    }
    if (table.rows)
        print("\nOptions:\n");
    table_print(&table);
    if (command->details)
        print("\n%s", command->details);
}

static void offer(const char *typed, const char *dashes, const char *word) {
    struct buffer whole = {0};
    buffer_printf(&whole, "%s%s", dashes, word);
    if (text_starts_with(buffer_text(&whole), typed))
        print("%s\n", buffer_text(&whole));
    buffer_free(&whole);
}

// Those that follow `first`, or the first words if that is NULL.
static void offer_commands(const char *typed, const char *first) {
    const struct command *command = NULL;
    for (size_t i = 0; (command = commands_at(i, NULL)); i++) {
        const char *word = first ? commands_second_word(command, first) : command->name;
        if (word && !strchr(word, ' '))
            offer(typed, "", word);
    }
}

static const char *word_at(const json_t *words, size_t index) {
    const char *word = json_string_value(json_array_get(words, index));
    return word ? word : "";
}

// Prints what could follow `words`, of which the last is unfinished.
static void print_completions(json_t *words) {
    size_t last = json_array_size(words) - 1;
    const char *typed = word_at(words, last);
    const struct command *command = commands_find(word_at(words, 0), word_at(words, 1));
    const struct command_option *option = NULL;
    if (last == 0 || (last == 1 && strcmp(word_at(words, 0), "help") == 0 && *typed != '-')) {
        offer_commands(typed, NULL);
    } else if (strcmp(word_at(words, last - 1), "--isa") == 0) {
        for (const struct isa *const *isa = isa_registry; *isa; isa++)
            offer(typed, "", (*isa)->name);
    } else if (command && *typed == '-') {
        for (size_t i = 0; (option = command_option_at(command, i)); i++)
            offer(typed, "--", option->name);
        offer(typed, "--", "help");
    } else if (last == 1) {
        offer_commands(typed, word_at(words, 0));
    }
}

static int help(const struct arguments *arguments) {
    const char *first = arguments_operand(arguments, 0);
    if (field_flag(arguments->options, "man")) {
        help_print_manual();
    } else if (field_flag(arguments->options, "complete")) {
        print_completions(arguments->operands);
    } else if (!first) {
        help_print_overview();
    } else {
        const struct command *command = commands_find(first, arguments_operand(arguments, 1));
        if (!command) {
            commands_refuse(first);
            return failure_report();
        }
        help_print_command(command);
    }
    return 0;
}

static const struct command_option help_options[] = {
    {"man", 0, OPTION_FLAG, NULL, "write the manual page"},
    {"complete", 0, OPTION_FLAG, NULL, "list the ways to finish the last operand, for a shell"},
    {0},
};

const struct command help_commands[] = {
    {
        .name = "help",
        .operands = "[COMMAND]",
        .most = COMMAND_ANY,
        .summary = "Describe a command",
        .run = help,
        .options = {help_options},
    },
    {0},
};
