// The connection to the NATS server, through libnats. Only the broker's thread uses it, as its
// functions block, for a few seconds at most.
#ifndef MOTE_FARM_BROKER_JETSTREAM_H
#define MOTE_FARM_BROKER_JETSTREAM_H

#include "farm/broker/broker.h"

enum {
    JETSTREAM_MAX_PROBLEM = 300
};

enum jetstream_status {
    JETSTREAM_DONE,
    JETSTREAM_REFUSED, // it is no use to ask again
    JETSTREAM_BROKEN,  // close the connection, and ask again on the next
};

// Is called on a thread of libnats', until jetstream_close returns. Empty news only says that a
// queue has grown.
typedef void jetstream_listener(void *context, const char *news, size_t size);

struct jetstream;

// The settings must outlive it. NULL if memory ran out. A process has one, as its end closes
// libnats.
struct jetstream *jetstream_create(const struct broker_settings *settings,
                                   jetstream_listener *listener, void *context);
void jetstream_destroy(struct jetstream *server);

// Connects, and makes the queues if they are not there.
enum jetstream_status jetstream_open(struct jetstream *server);
void jetstream_close(struct jetstream *server);

// Why the last call failed.
const char *jetstream_problem(const struct jetstream *server);

enum jetstream_queue {
    JETSTREAM_JOBS,
    JETSTREAM_REPORTS,
};

// Adds a message to a queue, and gives its number there. `key` is a lane or a host. The server
// drops a message whose `ticket`, which may be NULL, it has had in the last hour.
enum jetstream_status jetstream_push(struct jetstream *server, enum jetstream_queue queue,
                                     const char *key, const char *ticket, const struct buffer *text,
                                     uint64_t *sequence);

// Takes what is there, without waiting. Appends objects with a `receipt`, and a `message` unless
// that is not JSON.
enum jetstream_status jetstream_pull(struct jetstream *server, enum jetstream_queue queue,
                                     const char *key, int most, json_t *taken);

enum jetstream_status jetstream_delete_job(struct jetstream *server, uint64_t sequence);
enum jetstream_status jetstream_list_lanes(struct jetstream *server, json_t *lanes);
enum jetstream_status jetstream_answer(struct jetstream *server, const char *receipt,
                                       enum broker_answer answer);
enum jetstream_status jetstream_tell(struct jetstream *server, const struct buffer *news);

#endif
