// From a connection's messages to calls, and back to replies.
//
// The calls of one message run in order. Those of different messages overlap, but on one VM they
// take their turns in order of arrival. A call is checked against the quotas as it begins, and only
// a few of a connection's are at work at once, so that no client can build up a flood of them
// behind a VM, a build or the disk.
#ifndef MOTE_SERVICE_DISPATCH_H
#define MOTE_SERVICE_DISPATCH_H

#include "service/call.h"

enum {
    // Messages of one connection that have not been answered.
    DISPATCH_MAX_PENDING = 16384,          // more are refused
    DISPATCH_MAX_PENDING_BYTES = 16 << 20, // it is not read until there are fewer

    // Calls of one connection that wait for a turn, a build or the store. The next ones wait too.
    DISPATCH_MAX_WORKING = 16,

    // The reply of one batch, and those of a connection's unfinished batches together. Past either,
    // a batch's later calls are refused.
    DISPATCH_MAX_REPLY = 16 << 20,
    DISPATCH_MAX_PENDING_REPLIES = 64 << 20,
};

// Pairs each method of the API with its handler in `tables`, which end with NULL. False, with a
// line in the log, if they disagree.
bool dispatch_start(struct service *service, const struct method *const *tables);
void dispatch_finish(struct service *service);

void dispatch_message(struct session *session, const char *text, size_t size);

// Goes on soon with the calls that waited for the connection to have room.
void dispatch_resume(struct session *session);

// Refuses the calls that a stopping service has not begun.
void dispatch_stop(struct service *service);

// Drops the calls that a closed session has not begun, and frees it after the rest.
void dispatch_close(struct session *session);

#endif
