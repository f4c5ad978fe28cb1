// mote machines, mote info and mote call
#include "cli/commands/commands.h"
#include "cli/commands/request.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"

static const struct column machine_columns[] = {
    {"ISA", "name"},
    {"MACHINE", "title"},
    {"CREDIT", "credit"},
    {0},
};

static void show_information(const struct connection *connection, const json_t *information) {
    struct table table = {0};
    table_row(&table, "server");
    table_cell(&table, "%s", connection_address(connection)->url);
    table_row(&table, "version");
    table_cell(&table, "%s", field_text(information, "version"));
    const char *name = NULL;
    json_t *limit = NULL;
    json_object_foreach (json_object_get(information, "limits"), name, limit) {
        table_row(&table, NULL);
        table_cell(&table, "%s", name);
        table_cell(&table, "%lld", json_integer_value(limit));
    }
    table_print(&table);
}

static int call(const struct arguments *arguments) {
    const char *text = arguments_operand(arguments, 1);
    json_error_t error;
    json_auto_t *parameters = json_loads(text ? text : "{}", 0, &error);
    json_auto_t *method = field_from_text(arguments_operand(arguments, 0));
    if (!parameters) {
        fail("the parameters are not JSON: column %d: %s", error.column, error.text);
        return failure_report();
    }
    struct connection *connection = connection_open(arguments->options);
    json_auto_t *result =
        connection ? connection_call(connection, json_string_value(method), "O", parameters) : NULL;
    connection_close(connection);
    if (!result)
        return failure_report();
    print_json(result);
    return 0;
}

const struct command server_commands[] = {
    {
        .name = "machines",
        .operands = "",
        .summary = "List the machines",
        .run = request_run,
        .context = &(const struct request){.method = "server.machines",
                                           .private_too = true,
                                           .list = "machines",
                                           .columns = machine_columns},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "info",
        .operands = "",
        .summary = "Show a server's version and limits",
        .run = request_run,
        .context = &(const struct request){.method = "server.info",
                                           .private_too = true,
                                           .show = show_information},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "call",
        .operands = "METHOD [PARAMETERS]",
        .least = 1,
        .most = 2,
        .summary = "Call any method of the API, and show its result as JSON",
        .run = call,
        .options = {command_json_options, connection_options},
        .details = "  mote call vm.state '{\"vm\": \"'$id'\"}'\n",
    },
    {0},
};
