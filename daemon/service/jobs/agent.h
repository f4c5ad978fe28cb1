// A client inside the daemon: a session that calls the methods for a job, as the job's owner.
#ifndef MOTE_SERVICE_JOBS_AGENT_H
#define MOTE_SERVICE_JOBS_AGENT_H

#include "farm/trial.h"
#include "service/session.h"

struct agent;

// NULL if memory ran out.
struct agent *agent_create(struct service *service, struct user *user, const char *job);

struct trial_client *agent_client(struct agent *agent);

// Does what a closed connection does: its VMs end, and it gives no more answers. The memory goes
// after its last call. Takes NULL.
void agent_close(struct agent *agent);

#endif
