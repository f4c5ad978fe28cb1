// The broker's thread's connection. Its functions block, for a few seconds at most.
#ifndef MOTE_FARM_BROKER_LINK_H
#define MOTE_FARM_BROKER_LINK_H

#include "farm/broker/broker.h"

enum link_status {
    LINK_DONE,
    LINK_REFUSED, // and would be again
    LINK_BROKEN,  // close it
};

// Gets text from any thread, until link_close returns. Empty news only says that a queue has grown.
typedef void link_listener(void *context, const char *news, size_t size);

struct link;

// The settings must outlive it. NULL if memory ran out.
struct link *link_create(const struct broker_settings *settings, link_listener *listener,
                         void *context);
void link_destroy(struct link *link);

// Connects, and makes the queues if they are not there.
enum link_status link_open(struct link *link);
void link_close(struct link *link);

// Why the last call failed.
const char *link_problem(const struct link *link);

enum link_queue {
    LINK_JOBS,
    LINK_REPORTS,
};

// `key` is a lane or a host, and `ticket` may be NULL.
enum link_status link_push(struct link *link, enum link_queue queue, const char *key,
                           const char *ticket, const struct buffer *text, uint64_t *sequence);

// Appends objects with a `receipt`, and a `message` unless that is not JSON.
enum link_status link_pull(struct link *link, enum link_queue queue, const char *key, int most,
                           json_t *taken);

enum link_status link_delete_job(struct link *link, uint64_t sequence);
enum link_status link_list_lanes(struct link *link, json_t *lanes);
enum link_status link_answer(struct link *link, const char *receipt, enum broker_answer answer);
enum link_status link_tell(struct link *link, const struct buffer *news);

#endif
