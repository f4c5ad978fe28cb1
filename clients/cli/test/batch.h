// Hands cases to the daemon as jobs, and follows them to their ends. The jobs are cancelled if
// `mote` goes, however that happens.
#ifndef MOTE_CLI_TEST_BATCH_H
#define MOTE_CLI_TEST_BATCH_H

#include "cli/remote/connection.h"

struct batch {
    struct connection *connection; // replaced if the server restarts, and NULL if it stays away
    const json_t *options;
    json_t *cases;
    const char *label;

    void (*ended)(void *context, json_t *test);
    void (*waiting)(void *context); // often, while nothing else happens
    void *context;

    // batch.c's own.
    json_t *by_job;   // the submitted cases, by the ids of their jobs
    json_t *finished; // those whose jobs have ended, in that order
};

// Queues nothing unless every case is acceptable. A failure names the case's place.
bool batch_submit(struct batch *batch);

// Calls `ended` once for each case. After a failure some have not ended.
bool batch_follow(struct batch *batch);

// Closes the connection too.
void batch_close(struct batch *batch);

#endif
