// mote login, mote logout and mote whoami
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/commands/request.h"
#include "cli/remote/logins.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/terminal.h"
#include "cli/shell/text.h"

static bool find_server(const struct arguments *arguments, struct address *address) {
    const char *url = arguments_operand(arguments, 0);
    if (!url)
        url = connection_named_server(arguments->options);
    if (url)
        return address_parse(address, url);
    return fail("usage: mote %s URL", arguments->command->name);
}

static bool ask_for_token(struct address *address) {
    bool asks = isatty(STDIN_FILENO);
    terminal_set_mode(TERMINAL_SECRET);
    if (asks)
        print_error("Token for %s: ", address->url);
    char line[ADDRESS_MAX_PART];
    const char *typed = fgets(line, sizeof line, stdin) ? text_skip_spaces(line) : "";
    terminal_set_mode(TERMINAL_AS_FOUND);
    if (asks)
        print_error("\n");
    snprintf(address->token, sizeof address->token, "%.*s", (int)strcspn(typed, " \t\r\n"), typed);
    return *address->token || fail("no token was given");
}

static bool find_token(struct address *address, const json_t *options) {
    const char *variable = getenv("MOTE_TOKEN");
    if (*address->join_code)
        return field_has(options, "name") || fail("joining a room needs your --name");
    if (!*address->token && variable)
        snprintf(address->token, sizeof address->token, "%s", variable);
    return *address->token || ask_for_token(address);
}

static void show_identity(const struct connection *connection, const json_t *identity) {
    print("%s (%s) at %s\n", field_text(identity, "name"), field_text(identity, "role"),
          connection_address(connection)->url);
}

static bool save(const struct address *address, const char *ca_file) {
    json_t *login = json_pack("{s:s}", "token", address->token);
    char *whole_path = ca_file ? realpath(ca_file, NULL) : NULL;
    member_set_text(login, "ca_file", whole_path);
    free(whole_path);
    return logins_set(address, login);
}

static bool enter(struct connection *connection, struct address *address, const json_t *options) {
    if (*address->join_code) {
        json_auto_t *issued =
            connection_call(connection, "room.join", "{s:s, s:s}", "code", address->join_code,
                            "name", field_text(options, "name"));
        if (!issued)
            return false;
        snprintf(address->token, sizeof address->token, "%s", field_text(issued, "token"));
        print_error("Your private link, for a browser: %s#token=%s\n", address->url,
                    address->token);
    }
    json_auto_t *identity =
        connection_call(connection, "auth.login", "{s:s}", "token", address->token);
    if (!identity || !save(address, member_text(options, "ca-file")))
        return false;
    if (field_flag(options, "json")) {
        print_json(identity);
        return true;
    }
    print("Logged in as ");
    show_identity(connection, identity);
    if (!getenv("MOTE_SERVER"))
        print("To use it: export MOTE_SERVER=%s\n", address->url);
    return true;
}

static int login(const struct arguments *arguments) {
    const json_t *options = arguments->options;
    struct address address = {0};
    if (!find_server(arguments, &address))
        return failure_report();
    if (!address.secure && !address_is_loopback(&address))
        print_notice("warning: %s is not https, so the token travels unencrypted", address.url);
    struct connection *connection =
        find_token(&address, options)
            ? connection_open_at(&address, member_text(options, "ca-file"))
            : NULL;
    bool entered = connection && enter(connection, &address, options);
    connection_close(connection);
    return entered ? 0 : failure_report();
}

static int logout(const struct arguments *arguments) {
    struct address address = {0};
    json_auto_t *logins = find_server(arguments, &address) ? logins_read() : NULL;
    bool forgotten = logins && (field_has(logins, address.url)
                                    ? logins_set(&address, NULL)
                                    : fail("there is no saved login for %s", address.url));
    return forgotten ? 0 : failure_report();
}

static const struct command_option login_options[] = {
    {"name", 0, OPTION_TEXT, "NAME", "your name, for a room's join link"},
    {0},
};

const struct command login_commands[] = {
    {
        .name = "login",
        .operands = "[URL]",
        .most = 1,
        .summary = "Save a login for a server",
        .run = login,
        .options = {login_options, command_json_options, connection_options},
        .details = "The token comes from the link, MOTE_TOKEN or standard input. It is kept in a\n"
                   "file that only you can read, and is sent to no other server.\n"
                   "\n"
                   "  mote login https://lab.example.org < token.txt\n"
                   "  mote login 'https://lab.example.org/#join=CODE' --name Ada\n",
    },
    {
        .name = "logout",
        .operands = "[URL]",
        .most = 1,
        .summary = "Forget a saved login",
        .run = logout,
        .options = {connection_options},
    },
    {
        .name = "whoami",
        .operands = "",
        .summary = "Show who you are on a server",
        .run = request_run,
        .context = &(const struct request){.method = "auth.whoami", .show = show_identity},
        .options = {command_json_options, connection_options},
    },
    {0},
};
