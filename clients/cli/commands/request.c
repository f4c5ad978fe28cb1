#include "cli/commands/request.h"

#include <time.h>

#include "cli/remote/names.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"

const struct command_option request_consent_options[] = {
    {"yes", 'y', OPTION_FLAG, NULL, "go ahead, though it cannot be undone"},
    {0},
};

bool request_needs_server(const struct arguments *arguments) {
    return connection_named_server(arguments->options) ||
           fail("'mote %s' needs a server: use --server URL, or set MOTE_SERVER",
                arguments->command->name);
}

static bool is_shared(const struct command_option *options) {
    return options == command_json_options || options == connection_options ||
           options == connection_private_options || options == request_consent_options;
}

// A command's own options are its first group. `--tag` becomes `tags`, and `--expires` becomes
// `expires_seconds`.
static void add_options(json_t *parameters, const struct arguments *arguments) {
    const struct command_option *option = arguments->command->options[0];
    for (bool own = !is_shared(option); own && option->name; option++) {
        json_t *value = json_object_get(arguments->options, option->name);
        char name[64];
        snprintf(name, sizeof name, "%s%s", option->name,
                 option->kind == OPTION_LIST       ? "s"
                 : option->kind == OPTION_DURATION ? "_seconds"
                                                   : "");
        if (value && option->kind == OPTION_DURATION)
            member_set_integer(parameters, name, arguments_seconds(json_integer_value(value)));
        else if (value)
            json_object_set(parameters, name, value);
    }
}

static bool look_up(struct connection *connection, json_t *parameters, const char *kind) {
    if (!field_has(parameters, kind))
        return true;
    json_auto_t *found = names_find(connection, kind, field_text(parameters, kind));
    field_copy(parameters, kind, found, kind);
    return found != NULL;
}

static json_t *call(struct connection *connection, const struct arguments *arguments) {
    const struct request *request = arguments->command->context;
    json_auto_t *parameters = json_object();
    add_options(parameters, arguments);
    for (size_t i = 0; i < REQUEST_MAX_OPERANDS && request->operands[i]; i++) {
        if (arguments_operand(arguments, i))
            json_object_set_new(parameters, request->operands[i],
                                field_from_text(arguments_operand(arguments, i)));
    }
    if (!look_up(connection, parameters, "vm") || !look_up(connection, parameters, "room") ||
        (!request->user_as_typed && !look_up(connection, parameters, "user")) ||
        (request->prepare && !request->prepare(connection, arguments, parameters)))
        return NULL;
    return connection_call(connection, request->method, "O", parameters);
}

static void append_cell(struct buffer *out, const json_t *row, const struct column *column) {
    const json_t *value = json_object_get(row, column->member);
    if (column->inner)
        value = json_object_get(value, column->inner);

    struct tm local;
    char date[32];
    time_t seconds = (time_t)json_integer_value(value);
    if (value && column->is_time && localtime_r(&seconds, &local) &&
        strftime(date, sizeof date, "%Y-%m-%d %H:%M", &local) > 0)
        buffer_append_text(out, date);
    else if (json_is_integer(value))
        buffer_printf(out, "%lld", json_integer_value(value));
    else if (json_is_boolean(value))
        buffer_append_text(out, json_is_true(value) ? "yes" : "no");
    else if (json_is_string(value))
        buffer_append_text(out, json_string_value(value));
    else
        field_append_joined(out, value, ",");
}

static void print_list(json_t *rows, const struct column *columns) {
    struct table table = {0};
    table_row(&table, NULL);
    for (const struct column *column = columns; column->heading; column++)
        table_cell(&table, "%s", column->heading);
    FOR_EACH (row, rows) {
        table_row(&table, NULL);
        for (const struct column *column = columns; column->heading; column++) {
            struct buffer cell = {0};
            append_cell(&cell, row, column);
            table_cell(&table, "%s", cell.size > 0 ? buffer_text(&cell) : "-");
            buffer_free(&cell);
        }
    }
    table_print(&table);
}

static bool present(const struct connection *connection, const struct arguments *arguments,
                    json_t *result) {
    const struct request *request = arguments->command->context;
    if (request->saves) {
        if (!file_write_data(arguments_operand(arguments, arguments->command->most - 1), result))
            return false;
        json_object_del(result, "data");
    }
    if (field_flag(arguments->options, "json"))
        print_json(result);
    else if (request->list)
        print_list(json_object_get(result, request->list), request->columns);
    else if (request->show)
        request->show(connection, result);
    return true;
}

static bool may_run(const struct arguments *arguments) {
    const struct request *request = arguments->command->context;
    if (request->loses && !field_flag(arguments->options, "yes"))
        return fail("this removes %s for good; add --yes to go ahead", request->loses);
    return request->private_too || request_needs_server(arguments);
}

void request_show_vm(const struct connection *connection, const json_t *vm) {
    (void)connection;
    print("%s\n", field_text(vm, "vm"));
}

int request_run(const struct arguments *arguments) {
    struct connection *connection = may_run(arguments) ? connection_open(arguments->options) : NULL;
    json_auto_t *result = connection ? call(connection, arguments) : NULL;
    bool done = result && present(connection, arguments, result);
    connection_close(connection);
    return done ? 0 : failure_report();
}
