// The state database, worked by a thread of its own so that the loop never waits for the disk.
//
// Transactions run and complete in the order of their submission. One that has completed without an
// error is on the disk.
#ifndef MOTE_STORE_STORE_H
#define MOTE_STORE_STORE_H

#include <uv.h>

#include "store/transaction.h"

struct store;

// Gets `rows` or `error`, and the other is NULL. Both last only during the call.
typedef void store_done_fn(void *context, json_t *rows, json_t *error);

// A NULL path keeps it in memory. On failure, logs why and gives NULL.
struct store *store_open(uv_loop_t *loop, const char *path);

// Nothing may be pending. The memory goes once the loop has run.
void store_close(struct store *store);

// Takes the transaction's contents and calls `done`, which may be NULL, later on the loop. False,
// with no such call, if memory ran out.
bool store_submit(struct store *store, struct transaction *transaction, store_done_fn *done,
                  void *context);

// Runs a transaction at once, as transaction_run does: for starting up and shutting down.
json_t *store_run(struct store *store, struct transaction *transaction, json_t **error);

// Transactions that have not completed.
size_t store_pending(const struct store *store);

#endif
