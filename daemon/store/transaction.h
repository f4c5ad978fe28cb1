// A list of SQL statements that take effect together or not at all.
//
// `sql` is a constant with one statement. `types` has a letter for each of its parameters:
//   t  const char *      text, or NULL
//   i  int64_t
//   n  int64_t           where 0 stands for NULL
//   j  const json_t *    stored as text, or NULL
//   b  struct buffer *   a blob
// Values are copied. A lack of memory is remembered and reported when the transaction is run.
//
// Rows come back as JSON objects, by column name. A NULL is left out, a blob is base64, and a
// column whose name ends in ":json" is parsed and loses that ending.
#ifndef MOTE_STORE_TRANSACTION_H
#define MOTE_STORE_TRANSACTION_H

#include <sqlite3.h>

#include "rpc/error.h"

// Zeroed, it is empty and ready.
struct transaction {
    struct buffer steps;
};

void transaction_add(struct transaction *transaction, const char *sql, const char *types, ...);

// Adds a query that must find nothing. If it does, the transaction is undone and fails with
// `error`, which this takes.
void transaction_forbid(struct transaction *transaction, json_t *error, const char *sql,
                        const char *types, ...);

// Adds a query that must find something, likewise. Its rows come back too.
void transaction_require(struct transaction *transaction, json_t *error, const char *sql,
                         const char *types, ...);

// Makes it fail for lack of memory if `ran_short`, as when the reply for it could not be made.
void transaction_fail_if(struct transaction *transaction, bool ran_short);

// Makes the empty transaction one that copies the whole database to a new file, folder and all.
void transaction_back_up(struct transaction *transaction, const char *path);

// Gives the rows of all its statements, or NULL and `*error`; the caller owns either. Empties the
// transaction.
json_t *transaction_run(struct transaction *transaction, sqlite3 *database, json_t **error);

// Empties a transaction that will not be run.
void transaction_discard(struct transaction *transaction);

#endif
