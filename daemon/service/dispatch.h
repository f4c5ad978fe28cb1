// From a connection's messages to calls, and back to replies.
//
// The calls of one message run in order. Those of different messages overlap, but on one VM they
// take their turns in order of arrival.
#ifndef MOTE_SERVICE_DISPATCH_H
#define MOTE_SERVICE_DISPATCH_H

#include "service/session.h"

enum {
    // Messages of one connection that have not been answered.
    DISPATCH_MAX_PENDING = 16384,          // more are refused
    DISPATCH_MAX_PENDING_BYTES = 16 << 20, // it is not read until there are fewer

    DISPATCH_MAX_REPLY = 16 << 20, // a batch's later calls are refused
};

// Pairs each method of the API with its handler. False, with a line in the log, if they disagree.
bool dispatch_start(struct service *service);
void dispatch_finish(struct service *service);

void dispatch_message(struct session *session, const char *text, size_t size);

// Drops the calls that a closed session has not begun, and frees it after the rest.
void dispatch_close(struct session *session);

#endif
