// The manual page, from the tables of commands. clients/cli/mote.1 is a copy of it.
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/remote/connection.h"
#include "cli/shell/print.h"

static const char opening[] =
    ".\\\" Made by 'mote help --man' from the tables of commands.\n"
    ".TH MOTE 1 \"\" Mote \"User Commands\"\n"
    ".SH NAME\n"
    "mote \\- run, build and debug programs for small virtual machines\n"
    ".SH SYNOPSIS\n"
    "\\fBmote\\fR \\fICOMMAND\\fR [\\fIOPTION\\fR...] [\\fIOPERAND\\fR...]\n"
    ".br\n"
    "\\fBmote\\fR \\fB\\-\\-help\\fR | \\fB\\-\\-version\\fR\n"
    ".SH DESCRIPTION\n"
    "\\fBmote\\fR is the command line of \\fBmoted\\fR, which holds virtual machines, simulated\n"
    "or on boards. With no server named, it starts a private daemon for the length of the\n"
    "command. Options and operands may come in any order. A number is decimal, or hexadecimal\n"
    "with 0x. A \\fITIME\\fR is in seconds, or ends in ms, s, m, h or d.\n"
    ".SH COMMON OPTIONS\n"
    "Each command that talks to a daemon takes these. Most of them also take \\fB\\-\\-json\\fR.\n";

static const char closing[] =
    ".SH EXIT STATUS\n"
    ".TP\n0 to 255\nFrom \\fBmote run\\fR, the guest's exit code modulo 256.\n"
    ".TP\n124\nA limit was reached.\n"
    ".TP\n125\nMote, the command line or the build failed.\n"
    ".TP\n126\nThe guest faulted.\n"
    ".TP\n130\nInterrupted.\n"
    ".TP\n141\nThe reader of standard output went away.\n"
    ".SH ENVIRONMENT\n"
    ".TP\n.B MOTE_SERVER\nThe server's URL.\n"
    ".TP\n.B MOTE_TOKEN\nThe token for a named server, in place of a saved login.\n"
    ".TP\n.B NO_COLOR\nTurns colour off.\n"
    ".SH FILES\n"
    ".TP\n.I $XDG_CONFIG_HOME/mote/logins.json\nSaved logins, by default under ~/.config.\n"
    ".TP\n.I $XDG_STATE_HOME/mote/history\nThe debugger's history, by default under "
    "~/.local/state.\n"
    ".SH SEE ALSO\n"
    ".BR moted (8)\n";

static void print_escaped(const char *text, size_t length) {
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '-')
            print("\\-");
        else if (text[i] == '\\')
            print("\\e");
        else if (text[i] == '\'')
            print("\\(aq");
        else
            print("%s%c", i == 0 && text[i] == '.' ? "\\&" : "", text[i]);
    }
}

static void print_between(const char *before, const char *text, const char *after) {
    print("%s", before);
    print_escaped(text, strlen(text));
    print("%s", after);
}

static void print_options(const struct command_option *options) {
    for (const struct command_option *option = options; option->name; option++) {
        print(".TP\n");
        if (option->letter)
            print("\\fB\\-%c\\fR, ", option->letter);
        print_between("\\fB\\-\\-", option->name, "\\fR");
        if (option->value)
            print_between(" \\fI", option->value, "\\fR");
        print_between("\n", option->help, "\n");
    }
}

static void print_details(const char *details) {
    bool in_example = false;
    print(".PP\n");
    for (const char *line = details; *line; line += *line == '\n') {
        size_t length = strcspn(line, "\n");
        if (in_example != (*line == ' '))
            print(in_example ? ".EE\n" : ".EX\n");
        in_example = *line == ' ';
        print_escaped(line, length);
        print(length > 0 ? "\n" : ".PP\n");
        line += length;
    }
    if (in_example)
        print(".EE\n");
}

void help_print_manual(void) {
    print("%s", opening);
    print_options(connection_options);
    print_options(command_json_options);
    print(".SH COMMANDS\n");
    const struct command *command = NULL;
    for (size_t i = 0; (command = commands_at(i, NULL)); i++) {
        print_between(".SS mote ", command->name, "");
        print_between(*command->operands ? " " : "", command->operands, "\n");
        print_between("", command->summary, ".\n");
        for (size_t group = 0; group < COMMAND_MAX_GROUPS && command->options[group]; group++) {
            const struct command_option *options = command->options[group];
            if (options != connection_options && options != command_json_options)
                print_options(options);
        }
        if (command->details)
            print_details(command->details);
    }
    print("%s", closing);
}
