#include "service/metrics.h"

#include <inttypes.h>
#include <string.h>

#include "service/jobs/hosts.h"
#include "service/vms/describe.h"

static void heading(struct buffer *page, const char *name, const char *help) {
    buffer_printf(page, "# HELP mote_%s %s\n# TYPE mote_%s %s\n", name, help, name,
                  strstr(name, "_total") ? "counter" : "gauge");
}

static void single(struct buffer *page, const char *name, const char *help, uint64_t value) {
    heading(page, name, help);
    buffer_printf(page, "mote_%s %" PRIu64 "\n", name, value);
}

// `text` has no control characters.
static void labelled(struct buffer *page, const char *name, const char *label, const char *text,
                     uint64_t value) {
    buffer_printf(page, "mote_%s{%s=\"", name, label);
    for (; *text; text++)
        buffer_printf(page, "%s%c", strchr("\"\\", *text) ? "\\" : "", *text);
    buffer_printf(page, "\"} %" PRIu64 "\n", value);
}

static void write_vms(const struct service *service, struct buffer *page) {
    uint64_t counts[STATUS_COUNT] = {0};
    uint64_t lost = 0, asleep = 0, bytes = 0;
    const struct instance *instance;
    TAILQ_FOREACH (instance, &service->instances, link) {
        ++*(instance->lost ? &lost : !instance->vm ? &asleep : &counts[instance->status]);
        bytes += instance->footprint;
    }
    heading(page, "vms", "VMs by status.");
    for (int status = 0; status < STATUS_COUNT; status++)
        labelled(page, "vms", "status", status_names[status], counts[status]);
    labelled(page, "vms", "status", "lost", lost);
    labelled(page, "vms", "status", "asleep", asleep);
    single(page, "vm_memory_bytes", "Memory that VMs hold.", bytes);
}

static void write_boards(const struct pool *pool, struct buffer *page) {
    const struct pool_board *board;
    heading(page, "board_up", "Whether a board is ready for use.");
    TAILQ_FOREACH (board, &pool->boards, link)
        labelled(page, "board_up", "board", board->name, pool_is_working(board));
    heading(page, "board_held", "Whether a board has a holder.");
    TAILQ_FOREACH (board, &pool->boards, link)
        labelled(page, "board_held", "board", board->name, board->lease != NULL);
    heading(page, "board_retries_total", "Requests to a board that had to be sent again.");
    TAILQ_FOREACH (board, &pool->boards, link)
        labelled(page, "board_retries_total", "board", board->name,
                 board_info(board->board)->statistics.retries);
    single(page, "board_queue", "Requests that wait for a board.", pool->queue_length);
}

static void write_jobs(const struct service *service, struct buffer *page) {
    uint64_t running = 0, queued = 0;
    const struct job *job;
    TAILQ_FOREACH (job, &service->jobs->all, link) {
        running += member_is(job->summary, "status", "running");
        queued += member_is(job->summary, "status", "queued");
    }
    heading(page, "jobs", "Jobs submitted here that have not ended.");
    labelled(page, "jobs", "status", "queued", queued);
    labelled(page, "jobs", "status", "running", running);
    single(page, "jobs_ended_total", "Jobs that have ended.", service->counters.jobs);
    single(page, "job_errors_total", "Jobs that the farm could not run.",
           service->counters.broken_jobs);
    if (service->hosts)
        single(page, "nats_up", "Whether the shared job queue is in reach.",
               service->hosts->connected);
}

void metrics_write(const struct service *service, struct buffer *page) {
    const struct service_counters *counters = &service->counters;
    struct work work = scheduler_total(service->scheduler);
    size_t resident = 0;
    uv_resident_set_memory(&resident);

    heading(page, "build_info", "The daemon's version.");
    labelled(page, "build_info", "version", MOTE_VERSION, 1);
    single(page, "resident_memory_bytes", "The daemon's resident set.", resident);
    single(page, "connections", "Open WebSockets and POSTs.", service->session_count);
    single(page, "calls_total", "Calls answered.", counters->calls);
    single(page, "failed_calls_total", "Calls answered with an error.", counters->failed_calls);
    single(page, "limited_calls_total", "Calls refused by a limit.", counters->limited_calls);
    single(page, "failed_logins_total", "Wrong tokens and join codes.", counters->failed_logins);
    single(page, "builds_total", "Runs of a tool chain.", counters->builds);
    single(page, "instructions_total", "Simulated guest instructions.", work.instructions);
    single(page, "output_bytes_total", "Console output of simulated guests.", work.output_bytes);
    single(page, "store_queue", "Transactions that wait for the disk.",
           store_pending(service->store));
    write_vms(service, page);
    write_boards(service->pool, page);
    write_jobs(service, page);
}
