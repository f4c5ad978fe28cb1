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

    void (*ended)(struct batch *batch, json_t *test);
    void (*waiting)(struct batch *batch); // often, while nothing else happens

    // batch.c's own.
    json_t *by_job;
    json_t *finished; // the cases whose results have yet to be fetched
};

// Queues nothing unless every case is acceptable. A failure names the case's place.
bool batch_submit(struct batch *batch);

// Calls `ended` once for each case. After a failure some have not ended.
bool batch_follow(struct batch *batch);

// Closes the connection too.
void batch_close(struct batch *batch);

#endif
