// Opening the state database, and bringing an earlier release's up to date.
#ifndef MOTE_STORE_DATABASE_H
#define MOTE_STORE_DATABASE_H

#include <sqlite3.h>

// A NULL path means one that lives in memory. On failure, logs why and gives NULL.
sqlite3 *database_open(const char *path);

// Writes a copy that appears whole or not at all, and makes its folder. Gives NULL, or why it
// failed.
const char *database_back_up(sqlite3 *database, const char *path);

#endif
