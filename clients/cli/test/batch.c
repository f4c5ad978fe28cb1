#include "cli/test/batch.h"

#include <poll.h>
#include <string.h>

#include "cli/shell/failure.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/test/cases.h"

enum {
    JOBS_IN_MESSAGE = 500,
    BYTES_IN_MESSAGE = 2 << 20,
    WAKE_MS = 200,
    RECONNECT_MS = 60000,
    RECONNECT_PAUSE_MS = 500,
};

// `job` is a Job without its result.
static void note(struct batch *batch, json_t *job) {
    json_t *test = json_object_get(batch->by_job, field_text(job, "job"));
    if (!test || field_has(json_object_get(test, "job"), "finished"))
        return;
    json_object_set(test, "job", job);
    if (field_has(job, "finished"))
        json_array_append(batch->finished, test);
}

static void on_notification(void *batch, const char *method, json_t *parameters) {
    if (strcmp(method, "job.changed") == 0)
        note(batch, parameters);
}

// A new array of the cases from `*next` on that have no job, as many as fit in a message.
static json_t *take_part(json_t *cases, size_t *next) {
    json_t *part = json_array();
    for (size_t bytes = 0; *next < json_array_size(cases); ++*next) {
        json_t *test = json_array_get(cases, *next);
        if (field_has(test, "job"))
            continue;
        bytes += json_dumpb(json_object_get(test, "spec"), NULL, 0, JSON_COMPACT);
        if (json_array_size(part) == JOBS_IN_MESSAGE ||
            (json_array_size(part) > 0 && bytes > BYTES_IN_MESSAGE))
            break;
        json_array_append(part, test);
    }
    return part;
}

static json_t *send_part(const struct batch *batch, json_t *part, bool check_only) {
    json_t *specs = json_array();
    FOR_EACH (test, part) {
        field_copy(json_object_get(test, "spec"), "name", test, "name");
        json_array_append(specs, json_object_get(test, "spec"));
    }
    return connection_call(batch->connection, "job.submit", "{s:o, s:s, s:b, s:b}", "jobs", specs,
                           "suite", batch->label, "transient", true, "check_only", check_only);
}

// Puts the place of the case, or of this member of its spec, in front of the last failure.
static bool blame(const json_t *test, const char *member) {
    const json_t *lines = json_object_get(test, "lines");
    json_int_t line = member_integer(lines, member, field_number(lines, ""));
    if (line)
        return fail("%s:%lld: %s", field_text(test, "source"), line, failure_message());
    return fail("%s: %s", field_text(test, "source"), failure_message());
}

// A refusal stops the run, unless a student's choice of machine is to blame. That fails only the
// one case, so that it does not hold up the class.
static bool check_part(struct batch *batch, json_t *part) {
    while (json_array_size(part) > 0) {
        json_auto_t *accepted = send_part(batch, part, true);
        const json_t *data = json_object_get(failure_error(), "data");
        if (accepted || !field_has(data, "index"))
            return accepted != NULL;
        size_t index = field_number(data, "index");
        json_t *test = json_array_get(part, index);
        const char *member = member_text(data, "member");
        bool has_board = field_has(json_object_get(test, "spec"), "board");
        if (!field_flag(test, "machine_is_theirs") || !(member || failure_is("unsupported")))
            return blame(test, member ? member : has_board ? "board" : "tags");
        case_settle(test, "failed");
        json_array_remove(part, index);
    }
    return true;
}

static bool queue_part(struct batch *batch, json_t *part) {
    if (json_array_size(part) == 0)
        return true;
    json_auto_t *queued = send_part(batch, part, false);
    json_t *jobs = json_object_get(queued, "jobs");
    if (queued && json_array_size(jobs) != json_array_size(part))
        return fail("the server did not queue every job");
    FOR_EACH (job, jobs) {
        json_object_set(batch->by_job, field_text(job, "job"), json_array_get(part, job_index));
        note(batch, job);
    }
    return queued != NULL;
}

static bool for_each_part(struct batch *batch, bool (*act)(struct batch *batch, json_t *part)) {
    for (size_t next = 0; next < json_array_size(batch->cases);) {
        json_auto_t *part = take_part(batch->cases, &next);
        if (!act(batch, part))
            return false;
    }
    return true;
}

bool batch_submit(struct batch *batch) {
    batch->by_job = json_object();
    batch->finished = json_array();
    connection_listen(batch->connection, on_notification, batch);
    return for_each_part(batch, check_part) && for_each_part(batch, queue_part);
}

static bool watch_again(struct batch *batch) {
    connection_listen(batch->connection, on_notification, batch);
    FOR_EACH (test, batch->cases) {
        if (case_has_ended(test))
            continue;
        json_auto_t *job =
            connection_call(batch->connection, "job.watch", "{s:s, s:b}", "job",
                            field_text(json_object_get(test, "job"), "job"), "transient", true);
        if (!job)
            return false;
        note(batch, job);
    }
    return true;
}

// Jobs outlive a restart of their server.
static bool reconnect(struct batch *batch) {
    if (!failure_is("disconnected") || connection_is_private(batch->connection))
        return false;
    print_notice("%s; trying again for %d s", failure_message(), RECONNECT_MS / 1000);
    for (int64_t end_ms = signals_now_ms() + RECONNECT_MS; signals_now_ms() < end_ms;) {
        connection_close(batch->connection);
        poll(NULL, 0, RECONNECT_PAUSE_MS);
        batch->connection = signals_check() ? connection_open(batch->options) : NULL;
        if (batch->connection && watch_again(batch))
            return true;
        if (failure_is("interrupted") || failure_is("unauthenticated") || failure_is("not_found"))
            break;
    }
    return false;
}

static bool fetch_result(struct batch *batch, json_t *test) {
    json_t *job = connection_call(batch->connection, "job.result", "{s:s}", "job",
                                  field_text(json_object_get(test, "job"), "job"));
    if (!job)
        return false;
    json_object_set_new(test, "job", job);
    if (!case_has_ended(test))
        return fail("the server has no result for a job that has ended");
    batch->ended(batch->context, test);
    return true;
}

bool batch_follow(struct batch *batch) {
    FOR_EACH (test, batch->cases) {
        if (case_has_ended(test))
            batch->ended(batch->context, test);
    }
    for (size_t fetched = 0; fetched < json_object_size(batch->by_job);) {
        json_t *test = json_array_get(batch->finished, fetched);
        bool fine = test ? fetch_result(batch, test)
                         : connection_wait(batch->connection, -1, WAKE_MS) != CONNECTION_FAILED;
        if (!fine && !reconnect(batch))
            return false;
        fetched += test && fine;
        batch->waiting(batch->context);
    }
    return true;
}

void batch_close(struct batch *batch) {
    connection_close(batch->connection);
    json_decref(batch->by_job);
    json_decref(batch->finished);
}
