// mote boards
#include "cli/commands/commands.h"
#include "cli/commands/request.h"

static const struct column board_columns[] = {
    {"NAME", "name"},
    {"STATUS", "status"},
    {"MODEL", "model"},
    {"MACHINES", "machines"},
    {"TAGS", "tags"},
    {"HOLDER", "holder", "name"},
    {"SINCE", "holder", "since", .is_time = true},
    {"QUEUE", "waiting"},
    {"REQUESTS", "statistics", "requests"},
    {"RETRIES", "statistics", "retries"},
    {"BAD", "statistics", "bad_frames"},
    {"RECONNECTS", "statistics", "reconnects"},
    {"RTT_US", "statistics", "round_trip_us"},
    {"NOTE", "message"},
    {0},
};

static const struct command_option attach_options[] = {
    {"baud", 0, OPTION_NUMBER, "RATE", "the line's speed"},
    {"driver", 0, OPTION_TEXT, "NAME", "monitor, or a profile of the Cm course's loader"},
    {"dtr", 0, OPTION_TEXT, "POLICY", "what to do with DTR on opening: keep, reset or low"},
    {"tag", 0, OPTION_LIST, "TAG", "give the board a tag"},
    {0},
};

const struct command board_commands[] = {
    {
        .name = "boards",
        .operands = "",
        .summary = "List the boards, with their link statistics",
        .run = request_run,
        .context = &(const struct request){.method = "board.list",
                                           .private_too = true,
                                           .list = "boards",
                                           .columns = board_columns},
        .options = {command_json_options, connection_options, connection_private_options},
    },
    {
        .name = "boards attach",
        .operands = "NAME DEVICE",
        .least = 2,
        .most = 2,
        .summary = "Add a board until the daemon stops",
        .run = request_run,
        .context =
            &(const struct request){.method = "board.attach", .operands = {"name", "device"}},
        .options = {attach_options, command_json_options, connection_options},
        .details = "DEVICE is a tty on the server, tcp://HOST:PORT or rfc2217://HOST:PORT.\n",
    },
    {
        .name = "boards detach",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Remove a board",
        .run = request_run,
        .context = &(const struct request){.method = "board.detach", .operands = {"name"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "boards check",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Test a board, and take it back into service",
        .run = request_run,
        .context = &(const struct request){.method = "board.check", .operands = {"name"}},
        .options = {command_json_options, connection_options},
    },
    {0},
};
