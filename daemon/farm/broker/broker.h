// The NATS JetStream server that the hosts of a farm share. A thread of its own does all the
// waiting, and connects again whenever it must.
//
// The server keeps two work queues. Jobs wait in lanes, one for each user and kind of board, so
// that a host takes only what it can run. Reports on jobs wait for the host that they are addressed
// to. What is taken from either comes with a receipt, and is delivered again unless broker_answer
// is called in time. News goes to the hosts that are connected, and is not kept.
#ifndef MOTE_FARM_BROKER_BROKER_H
#define MOTE_FARM_BROKER_BROKER_H

#include <uv.h>

#include "schema/value.h"

enum {
    BROKER_MAX_MESSAGE = 1000 << 10, // a server takes 1 MiB unless it is told otherwise
    BROKER_MAX_WAITING = 1 << 16,    // requests; see below
    BROKER_MAX_LANE = 1000,          // characters
};

// Texts are copied. `credentials` and `ca_file` are paths, or NULL.
struct broker_settings {
    const char *url;
    const char *credentials;
    const char *ca_file;
    const char *farm; // letters and digits, like `host` and every lane
    const char *host;
    unsigned redeliver_seconds;
};

// Called on the loop, never from within a function of this header. Values last only during the
// call, and come from other hosts unchecked.
struct broker_events {
    void (*connected)(void *context, bool connected);

    // Answers broker_offer, with the number that broker_withdraw takes.
    void (*queued)(void *context, const char *job, uint64_t sequence);

    // The names of the lanes that are not empty, about twice a second while connected.
    void (*surveyed)(void *context, json_t *lanes);

    // Answers broker_take, with NULLs if there was nothing.
    void (*taken)(void *context, const char *lane, json_t *message, const char *receipt);

    // A report for this host, and news from any. The value is NULL if it was not JSON.
    void (*reported)(void *context, json_t *message, const char *receipt);
    void (*heard)(void *context, json_t *news);
};

enum broker_answer {
    BROKER_DONE,     // take it out of its queue
    BROKER_WORKING,  // put off its next delivery
    BROKER_DECLINED, // deliver it again at once
};

struct broker;

// On failure, logs why and gives NULL. Not all is freed then, so the daemon must exit.
struct broker *broker_open(uv_loop_t *loop, const struct broker_settings *settings,
                           const struct broker_events *events, void *context);

// Sends what it still can, which takes a few seconds at most. No event follows. The memory goes
// once the loop has run.
void broker_close(struct broker *broker);

// These requests are carried out in order, and wait while there is no connection. Each takes its
// JSON. One is dropped if too many wait or memory runs out, which the farm survives as it does a
// message that the server loses.

// Adds a job to a lane. Offers with the same `ticket` count as one.
void broker_offer(struct broker *broker, const char *lane, const char *job, const char *ticket,
                  json_t *message);
void broker_withdraw(struct broker *broker, uint64_t sequence);

// Asks for a job. False if the request was dropped, and then no `taken` follows.
bool broker_take(struct broker *broker, const char *lane);

void broker_report(struct broker *broker, const char *host, json_t *message);
void broker_answer(struct broker *broker, const char *receipt, enum broker_answer answer);
void broker_tell(struct broker *broker, json_t *news);

#endif
