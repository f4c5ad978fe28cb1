// mote jobs
#include "cli/commands/commands.h"
#include "cli/commands/request.h"
#include "cli/shell/print.h"
#include "cli/shell/table.h"
#include "cli/test/reports.h"

static const struct column job_columns[] = {
    {"JOB", "job"},
    {"NAME", "name"},
    {"OWNER", "owner_name"},
    {"STATUS", "status"},
    {"BOARD", "board"},
    {"HOST", "host"},
    {"SUBMITTED", "submitted", .is_time = true},
    {0},
};

static void show_job(const struct connection *connection, const json_t *job) {
    struct buffer reasons = {0};
    report_append_reasons(&reasons, job);
    print("%s: %s\n%s", field_text(job, "name"), field_text(job, "status"), buffer_text(&reasons));
    buffer_free(&reasons);
    if (member_is(job, "status", "failed") && field_has(job, "steps")) {
        json_auto_t *link = report_link(connection_address(connection)->url, NULL, job);
        print("debug: %s\n", json_string_value(link));
    }
}

static void show_deleted(const struct connection *connection, const json_t *result) {
    (void)connection;
    print("%lld deleted\n", field_number(result, "deleted"));
}

static void show_hosts(const struct connection *connection, const json_t *result) {
    (void)connection;
    if (!member_is(result, "queue", "connected"))
        print_notice(member_is(result, "queue", "local") ? "this server shares no job queue"
                                                         : "the shared job queue is out of reach");
    struct table table = {0};
    table_row(&table, "HOST\tSTATUS\tBOARDS");
    FOR_EACH (host, json_object_get(result, "hosts")) {
        table_row(&table, NULL);
        table_cell(&table, "%s", field_text(host, "name"));
        table_cell(&table, "%s", field_flag(host, "online") ? "online" : "offline");
        table_cell(&table, "%zu", json_array_size(json_object_get(host, "boards")));
    }
    table_print(&table);
}

static const struct command_option list_options[] = {
    {"all", 'a', OPTION_FLAG, NULL, "also those of the users whom you manage"},
    {"limit", 0, OPTION_NUMBER, "COUNT",
     "show this many that have ended, and as many that have not"},
    {0},
};

static const struct command_option show_options[] = {
    {"wait", 0, OPTION_FLAG, NULL, "wait for it to end"},
    {0},
};

const struct command job_commands[] = {
    {
        .name = "jobs",
        .operands = "",
        .summary = "List test jobs",
        .run = request_run,
        .context =
            &(const struct request){.method = "job.list", .list = "jobs", .columns = job_columns},
        .options = {list_options, command_json_options, connection_options},
    },
    {
        .name = "jobs show",
        .operands = "JOB",
        .least = 1,
        .most = 1,
        .summary = "Show a job's result",
        .run = request_run,
        .context =
            &(const struct request){.method = "job.result", .operands = {"job"}, .show = show_job},
        .options = {show_options, command_json_options, connection_options},
    },
    {
        .name = "jobs debug",
        .operands = "JOB",
        .least = 1,
        .most = 1,
        .summary = "Replay a failed job into a new VM, and print its id",
        .run = request_run,
        .context = &(const struct request){.method = "job.debug",
                                           .operands = {"job"},
                                           .show = request_show_vm},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "jobs cancel",
        .operands = "JOB",
        .least = 1,
        .most = 1,
        .summary = "End a job, and free its board",
        .run = request_run,
        .context =
            &(const struct request){.method = "job.cancel", .operands = {"job"}, .show = show_job},
        .options = {command_json_options, connection_options},
    },
    {
        .name = "jobs clear",
        .operands = "",
        .summary = "Delete your jobs that have ended",
        .run = request_run,
        .context = &(const struct request){.method = "job.clear",
                                           .loses = "their results and programs",
                                           .show = show_deleted},
        .options = {request_consent_options, command_json_options, connection_options},
    },
    {
        .name = "jobs hosts",
        .operands = "",
        .summary = "List the other hosts of the farm",
        .run = request_run,
        .context = &(const struct request){.method = "job.hosts", .show = show_hosts},
        .options = {command_json_options, connection_options},
    },
    {0},
};
