// A farm of several daemons: sending jobs to the queue that they share, and hearing how those went.
// A daemon on its own has a NULL `hosts`. Only the three functions for a shared job do not take
// that.
//
// Messages are JSON objects with the `version` of their format:
//   a job     job, spec, host (to report to), host_name, user, user_name, limits
//   a report  job, host_name, and either `board`?, for a start, or `outcome` and `lost`
//   news      host, name and boards, once a second; or `withdrawn`, a job
#ifndef MOTE_SERVICE_JOBS_HOSTS_H
#define MOTE_SERVICE_JOBS_HOSTS_H

#include "farm/broker/broker.h"
#include "service/jobs/jobs.h"

enum {
    HOSTS_VERSION = 1,
    HOSTS_MAX = 256,        // more are not heard
    HOSTS_SLACK_MS = 60000, // for a host to load a job's program, and to report on it
};

struct hosts {
    struct service *service;
    struct broker *broker;
    struct errands *errands;
    char id[ID_SIZE];
    json_t *name;
    bool connected;
    json_t *others; // by id, their last news with `heard_ms`
    json_t *told;   // our own last news
    uv_timer_t timer;
    uint64_t next_beat_ms;
    uint64_t lost_after_ms; // a job that has not been seen for so long is offered again
};

// Sets `service->hosts`, if the configuration has a farm. On failure, logs why.
bool hosts_start(struct service *service);

// Hands back the jobs that it has taken. Destroy it once the service is quiet.
void hosts_stop(struct hosts *hosts);
void hosts_destroy(struct hosts *hosts);

// The boards or the runs have changed.
void hosts_reconsider(struct hosts *hosts);

// NULL if this host or another might run the job; else a new error.
json_t *hosts_refusal(const struct service *service, const json_t *spec);

// Whether a new job should go to the shared queue. While that is out of reach, one that can run
// here does.
bool hosts_would_share(const struct hosts *hosts, const json_t *spec);

// Unless it is offered `again`, a job that is in the queue already is not added.
void hosts_offer(struct hosts *hosts, struct job *job, bool again);

// Takes a job out of the queue, and off any host that runs it. `sequence` may be 0.
void hosts_withdraw(struct hosts *hosts, const char *job, uint64_t sequence);

// A report has been stored.
void hosts_settle(struct hosts *hosts, const char *receipt);

// The result of job.hosts.
json_t *hosts_describe(const struct hosts *hosts);

#endif
