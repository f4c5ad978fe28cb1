// The jobs that this host takes from the queue of all hosts. It runs them and reports, and stores
// nothing.
//
// Another host's user is a visitor here: a user with the same limits and no token, who exists only
// while one of their jobs does.
#ifndef MOTE_SERVICE_JOBS_ERRANDS_H
#define MOTE_SERVICE_JOBS_ERRANDS_H

#include "service/jobs/hosts.h"

enum {
    ERRANDS_MAX_WISH = 400 // bytes of JSON, so that a lane's name fits
};

// NULL if memory ran out.
struct errands *errands_create(struct hosts *hosts);
void errands_destroy(struct errands *errands);

// Appends the name of a job's lane, which tells every host whose it is and what it wishes for.
void errands_name_lane(struct buffer *out, const char *host, const struct user *user,
                       const json_t *spec);

// Notes the names of the lanes that have jobs.
void errands_survey(struct errands *errands, const json_t *lanes);
bool errands_lane_has_jobs(const struct errands *errands, const char *lane);

// Asks for a job from each lane that this host has room for.
void errands_seek(struct errands *errands);

// The answer to that, as in farm/broker/broker.h.
void errands_take(struct errands *errands, const char *lane, json_t *message, const char *receipt);

// Tells the queue that they are still being worked on.
void errands_renew(struct errands *errands);

// Each stops jobs: one that nobody wants any more, or all, for other hosts to take.
void errands_drop(struct errands *errands, const char *job);
void errands_hand_back(struct errands *errands);

#endif
