// The administrator's and the teacher's commands: users, tokens, rooms, quotas and backup.
#include "cli/commands/commands.h"
#include "cli/commands/request.h"
#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"

static const struct column user_columns[] = {
    {"USER", "user"}, {"NAME", "name"}, {"ROLE", "role"}, {"ROOM", "room"}, {0},
};

static const struct column token_columns[] = {
    {"ID", "id"},
    {"NAME", "name"},
    {"SCOPES", "scopes"},
    {"CREATED", "created", .is_time = true},
    {"EXPIRES", "expires", .is_time = true},
    {0},
};

static const struct column room_columns[] = {
    {"ROOM", "room"},
    {"NAME", "name"},
    {"TEACHER", "teacher"},
    {"STUDENTS", "students"},
    {"OPEN", "open"},
    {"EXPIRES", "expires", .is_time = true},
    {0},
};

static void show_link(const struct connection *connection, const json_t *issued) {
    print("%s#token=%s\n", connection_address(connection)->url, field_text(issued, "token"));
}

static void show_token(const struct connection *connection, const json_t *issued) {
    (void)connection;
    print("%s\n", field_text(issued, "token"));
}

static void show_invitation(const struct connection *connection, const json_t *invitation) {
    print("%s#join=%s\n", connection_address(connection)->url, field_text(invitation, "code"));
}

static void show_students(const struct connection *connection, const json_t *status) {
    (void)connection;
    struct table table = {0};
    table_row(&table, "NAME\tONLINE\tVMS\tASKS");
    FOR_EACH (student, json_object_get(status, "students")) {
        struct buffer vms = {0};
        FOR_EACH (vm, json_object_get(student, "vms"))
            buffer_printf(&vms, "%s%s %s", vm_index > 0 ? ", " : "", field_text(vm, "vm"),
                          field_text(vm, "status"));
        const json_t *help = json_object_get(student, "help");
        const char *question = field_text(help, "message");
        table_row(&table, NULL);
        table_cell(&table, "%s", field_text(student, "name"));
        table_cell(&table, "%s", field_flag(student, "online") ? "yes" : "no");
        table_cell(&table, "%s", vms.size > 0 ? buffer_text(&vms) : "-");
        table_cell(&table, "%s", !help ? "-" : *question ? question : "for help");
        buffer_free(&vms);
    }
    table_print(&table);
}

static void add_amount(struct table *table, const json_t *quota, const char *name, bool is_limit) {
    if (!field_has(quota, name))
        table_cell(table, "-");
    else if (is_limit && field_number(quota, name) == 0)
        table_cell(table, "none");
    else
        table_cell(table, "%lld", field_number(quota, name));
}

static void show_quotas(const struct connection *connection, const json_t *quotas) {
    (void)connection;
    json_t *room_limits = json_object_get(quotas, "room_limits");
    json_auto_t *names = json_copy(json_object_get(quotas, "limits"));
    json_object_update(names, room_limits);

    struct table table = {0};
    table_row(&table,
              room_limits ? "QUOTA\tUSED\tLIMIT\tROOM_USED\tROOM_LIMIT" : "QUOTA\tUSED\tLIMIT");
    const char *name = NULL;
    json_t *limit = NULL;
    json_object_foreach (names, name, limit) {
        table_row(&table, NULL);
        table_cell(&table, "%s", name);
        add_amount(&table, json_object_get(quotas, "used"), name, false);
        add_amount(&table, json_object_get(quotas, "limits"), name, true);
        if (room_limits) {
            add_amount(&table, json_object_get(quotas, "room_used"), name, false);
            add_amount(&table, room_limits, name, true);
        }
    }
    table_print(&table);
}

static void show_backup(const struct connection *connection, const json_t *backup) {
    (void)connection;
    print("%s\n", field_text(backup, "path"));
}

static bool add_limits(struct connection *connection, const struct arguments *arguments,
                       json_t *parameters) {
    (void)connection;
    if (field_has(parameters, "user") == field_has(parameters, "room"))
        return fail("name either --user or --room");
    return json_object_set_new(parameters, "limits", arguments_settings(arguments->operands)) == 0;
}

static bool add_handout(struct connection *connection, const struct arguments *arguments,
                        json_t *parameters) {
    json_auto_t *paths = json_copy(arguments->operands);
    json_array_remove(paths, 0);
    json_array_remove(paths, 0);
    json_auto_t *program = program_read(paths, arguments->options);
    field_copy(parameters, "files", program, "files");
    return program && json_object_set_new(parameters, "isa",
                                          program_machine(connection, program, parameters)) == 0;
}

static const struct command_option new_user_options[] = {
    {"role", 0, OPTION_TEXT, "ROLE", "student, teacher or admin"},
    {"room", 0, OPTION_TEXT, "ROOM", "a student's room"},
    {0},
};

static const struct command_option user_options[] = {
    {"user", 0, OPTION_TEXT, "USER", "those of a user whom you manage"},
    {0},
};

static const struct command_option new_token_options[] = {
    {"scope", 0, OPTION_LIST, "SCOPE", "allow only read, run, files, boards, jobs or manage"},
    {"expires", 0, OPTION_DURATION, "TIME", "let it expire after this long"},
    {0},
};

static const struct command_option invitation_options[] = {
    {"expires", 0, OPTION_DURATION, "TIME", "let the join link expire after this long"},
    {0},
};

static const struct command_option handout_options[] = {
    {"isa", 0, OPTION_TEXT, "NAME", "the machine, where the files do not tell"},
    {0},
};

static const struct command_option quota_options[] = {
    {"user", 0, OPTION_TEXT, "USER", "set this user's limits"},
    {"room", 0, OPTION_TEXT, "ROOM", "set this room's limits"},
    {0},
};

const struct command people_commands[] = {
    {
        .name = "users",
        .operands = "",
        .summary = "List the users whom you manage",
        .run = request_run,
        .context =
            &(const struct request){
                .method = "user.list",
                .list = "users",
                .columns = user_columns,
            },
        .options = {command_json_options, connection_options},
    },
    {
        .name = "users add",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Add a user, and show the link that logs them in",
        .run = request_run,
        .context =
            &(const struct request){
                .method = "user.create",
                .operands = {"name"},
                .show = show_link,
            },
        .options = {new_user_options, command_json_options, connection_options},
    },
    {
        .name = "users reissue",
        .operands = "USER",
        .least = 1,
        .most = 1,
        .summary = "Revoke a user's tokens, and show a new link",
        .run = request_run,
        .context = &(const struct request){.method = "user.reissue",
                                           .operands = {"user"},
                                           .show = show_link},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "users delete",
        .operands = "USER",
        .least = 1,
        .most = 1,
        .summary = "Remove a user",
        .run = request_run,
        .context = &(const struct request){.method = "user.delete",
                                           .operands = {"user"},
                                           .loses = "the user and all that they own"},
        .options = {request_consent_options, command_json_options, connection_options},
    },
    {
        .name = "tokens",
        .operands = "",
        .summary = "List your tokens",
        .run = request_run,
        .context = &(const struct request){.method = "token.list",
                                           .list = "tokens",
                                           .columns = token_columns},
        .options = {user_options, command_json_options, connection_options},
    },
    {
        .name = "tokens create",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Make a token, and show it this once",
        .run = request_run,
        .context = &(const struct request){.method = "token.create",
                                           .operands = {"name"},
                                           .show = show_token},
        .options = {new_token_options, command_json_options, connection_options},
        .details = "  mote tokens create ci --scope run --scope boards --expires 90d\n",
    },
    {
        .name = "tokens revoke",
        .operands = "ID",
        .least = 1,
        .most = 1,
        .summary = "Revoke a token, and close its connections",
        .run = request_run,
        .context = &(const struct request){.method = "token.revoke", .operands = {"id"}},
        .options = {user_options, command_json_options, connection_options},
    },
    {
        .name = "rooms",
        .operands = "",
        .summary = "List your rooms",
        .run = request_run,
        .context =
            &(const struct request){
                .method = "room.list",
                .list = "rooms",
                .columns = room_columns,
            },
        .options = {command_json_options, connection_options},
    },
    {
        .name = "rooms create",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Make a room, and show its join link",
        .run = request_run,
        .context = &(const struct request){.method = "room.create",
                                           .operands = {"name"},
                                           .show = show_invitation},
        .options = {invitation_options, command_json_options, connection_options},
    },
    {
        .name = "rooms invite",
        .operands = "ROOM",
        .least = 1,
        .most = 1,
        .summary = "Replace the join link",
        .run = request_run,
        .context = &(const struct request){.method = "room.invite",
                                           .operands = {"room"},
                                           .show = show_invitation},
        .options = {invitation_options, command_json_options, connection_options},
    },
    {
        .name = "rooms withdraw",
        .operands = "ROOM",
        .least = 1,
        .most = 1,
        .summary = "Withdraw the join link",
        .run = request_run,
        .context = &(const struct request){.method = "room.withdraw", .operands = {"room"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "rooms status",
        .operands = "ROOM",
        .least = 1,
        .most = 1,
        .summary = "Show what each student is doing",
        .run = request_run,
        .context = &(const struct request){.method = "room.status",
                                           .operands = {"room"},
                                           .show = show_students},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "rooms hand-out",
        .operands = "ROOM NAME FILE...",
        .least = 3,
        .most = COMMAND_ANY,
        .summary = "Hand out starter files",
        .run = request_run,
        .context = &(const struct request){.method = "room.hand_out",
                                           .operands = {"room", "name"},
                                           .prepare = add_handout},
        .options = {handout_options, command_json_options, connection_options},
    },
    {
        .name = "rooms take-back",
        .operands = "ROOM NAME",
        .least = 2,
        .most = 2,
        .summary = "Remove a handout",
        .run = request_run,
        .context =
            &(const struct request){.method = "room.take_back", .operands = {"room", "name"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "rooms delete",
        .operands = "ROOM",
        .least = 1,
        .most = 1,
        .summary = "Remove a room",
        .run = request_run,
        .context = &(const struct request){.method = "room.delete",
                                           .operands = {"room"},
                                           .loses = "the room, its students and their work"},
        .options = {request_consent_options, command_json_options, connection_options},
    },
    {
        .name = "quotas",
        .operands = "",
        .summary = "Show your limits, and how much is used",
        .run = request_run,
        .context = &(const struct request){.method = "quota.get", .show = show_quotas},
        .options = {user_options, command_json_options, connection_options},
    },
    {
        .name = "quotas set",
        .operands = "[QUOTA=NUMBER...]",
        .most = COMMAND_ANY,
        .summary = "Give a user or a room limits of its own",
        .run = request_run,
        .context = &(const struct request){.method = "quota.set", .prepare = add_limits},
        .options = {quota_options, command_json_options, connection_options},
        .details = "They replace all that were set before, and 0 means no limit.\n"
                   "\n"
                   "  mote quotas set --room physics vms=200 users=40\n",
    },
    {
        .name = "backup",
        .operands = "",
        .summary = "Copy the state database on the server, and show where",
        .run = request_run,
        .context = &(const struct request){.method = "server.backup", .show = show_backup},
        .options = {command_json_options, connection_options},
    },
    {0},
};
