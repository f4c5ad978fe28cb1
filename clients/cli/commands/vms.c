// mote vms and mote snapshots
#include "cli/commands/commands.h"
#include "cli/commands/request.h"
#include "cli/guest/launch.h"
#include "cli/guest/program.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"

static const struct column vm_columns[] = {
    {"VM", "vm"},         {"NAME", "name"},        {"MACHINE", "isa"},
    {"STATUS", "status"}, {"STEPS", "steps"},      {"PROGRAM", "program"},
    {"BOARD", "board"},   {"OWNER", "owner_name"}, {0},
};

static const struct column snapshot_columns[] = {
    {"NAME", "name"},
    {"MACHINE", "isa"},
    {"SAVED", "saved", .is_time = true},
    {"BYTES", "size"},
    {0},
};

static bool ignore_output(void *context, const uint8_t *data, size_t size) {
    (void)context;
    (void)data;
    (void)size;
    return true;
}

static int start(const struct arguments *arguments) {
    struct guest guest = {.on_output = ignore_output};
    struct launch_settings settings = {.history = true, .lasting = true};
    bool started = request_needs_server(arguments) && launch_guest(&guest, arguments, settings);
    diagnostics_print(guest.warnings);
    if (started && !field_flag(arguments->options, "paused"))
        started = guest_do(&guest, "vm.run", "{}");

    int status = started ? 0 : failure_report();
    if (!started && guest.vm)
        guest_do(&guest, "vm.destroy", "{}");
    else if (started && field_flag(arguments->options, "json"))
        print_json(guest.vm);
    else if (started)
        print("%s\n", field_text(guest.vm, "vm"));
    guest_close(&guest);
    return status;
}

static void show_output(const struct connection *connection, const json_t *output) {
    (void)connection;
    struct buffer bytes = {0};
    value_to_bytes(json_object_get(output, "data"), &bytes);
    fwrite(buffer_text(&bytes), 1, bytes.size, stdout);
    buffer_free(&bytes);
}

static bool add_snapshot(struct connection *connection, const struct arguments *arguments,
                         json_t *parameters) {
    (void)connection;
    return file_read_data(arguments_operand(arguments, 1), parameters);
}

static const struct command_option list_options[] = {
    {"all", 'a', OPTION_FLAG, NULL, "also those of the users whom you manage"},
    {0},
};

static const struct command_option start_options[] = {
    {"name", 0, OPTION_TEXT, "NAME", "name the VM"},
    {"paused", 0, OPTION_FLAG, NULL, "load the program, but do not run it"},
    {0},
};

const struct command vm_commands[] = {
    {
        .name = "vms",
        .operands = "",
        .summary = "List a server's VMs",
        .run = request_run,
        .context =
            &(const struct request){.method = "vm.list", .list = "vms", .columns = vm_columns},
        .options = {list_options, command_json_options, connection_options},
        .details = "A VM is given by its id or its name. 'mote debug --attach VM' debugs one.\n",
    },
    {
        .name = "vms start",
        .operands = "FILE... [-- ARGUMENT...]",
        .most = COMMAND_ANY,
        .summary = "Start a VM that stays, and show its id",
        .run = start,
        .options = {start_options, program_options, launch_options, command_json_options,
                    connection_options},
        .passes_on = true,
    },
    {
        .name = "vms output",
        .operands = "VM",
        .least = 1,
        .most = 1,
        .summary = "Show what a VM has printed",
        .run = request_run,
        .context = &(const struct request){.method = "console.read",
                                           .operands = {"vm"},
                                           .show = show_output},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "vms pause",
        .operands = "VM",
        .least = 1,
        .most = 1,
        .summary = "Pause a VM",
        .run = request_run,
        .context = &(const struct request){.method = "vm.pause", .operands = {"vm"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "vms resume",
        .operands = "VM",
        .least = 1,
        .most = 1,
        .summary = "Let a VM run on",
        .run = request_run,
        .context = &(const struct request){.method = "vm.run", .operands = {"vm"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "vms fork",
        .operands = "VM [NAME]",
        .least = 1,
        .most = 2,
        .summary = "Make a paused copy, and show its id",
        .run = request_run,
        .context =
            &(const struct request){
                .method = "vm.fork",
                .operands = {"vm", "name"},
                .show = request_show_vm,
            },
        .options = {command_json_options, connection_options},
    },
    {
        .name = "vms share",
        .operands = "VM USER watch|control|none",
        .least = 3,
        .most = 3,
        .summary = "Share a VM, or stop sharing it",
        .run = request_run,
        .context = &(const struct request){.method = "vm.share",
                                           .operands = {"vm", "user", "access"},
                                           .user_as_typed = true},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "vms destroy",
        .operands = "VM",
        .least = 1,
        .most = 1,
        .summary = "End a VM",
        .run = request_run,
        .context = &(const struct request){.method = "vm.destroy", .operands = {"vm"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots",
        .operands = "",
        .summary = "List your snapshots on a server",
        .run = request_run,
        .context = &(const struct request){.method = "snapshot.list",
                                           .list = "snapshots",
                                           .columns = snapshot_columns},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots save",
        .operands = "VM NAME",
        .least = 2,
        .most = 2,
        .summary = "Store a snapshot of a VM",
        .run = request_run,
        .context = &(const struct request){.method = "snapshot.save", .operands = {"vm", "name"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots restore",
        .operands = "VM NAME",
        .least = 2,
        .most = 2,
        .summary = "Restore a snapshot into a VM",
        .run = request_run,
        .context =
            &(const struct request){.method = "snapshot.restore", .operands = {"vm", "name"}},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots export",
        .operands = "NAME FILE",
        .least = 2,
        .most = 2,
        .summary = "Write a snapshot to a file",
        .run = request_run,
        .context =
            &(const struct request){
                .method = "snapshot.export",
                .operands = {"name"},
                .saves = true,
            },
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots import",
        .operands = "NAME FILE",
        .least = 2,
        .most = 2,
        .summary = "Store a snapshot file",
        .run = request_run,
        .context = &(const struct request){.method = "snapshot.import",
                                           .operands = {"name"},
                                           .prepare = add_snapshot},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "snapshots delete",
        .operands = "NAME",
        .least = 1,
        .most = 1,
        .summary = "Remove a snapshot",
        .run = request_run,
        .context = &(const struct request){.method = "snapshot.delete", .operands = {"name"}},
        .options = {command_json_options, connection_options},
    },
    {0},
};
