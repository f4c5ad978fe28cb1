#include "store/database.h"

#include <errno.h>
#include <libgen.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "log/log.h"

extern const char store_migration_1[];

// The schema's version is how many of these have run. A released one never changes.
static const char *const migrations[] = {store_migration_1};

enum {
    NEWEST_VERSION = sizeof migrations / sizeof *migrations,
    APPLICATION_ID = 0x4D6F7465, // "Mote"
    BUSY_TIMEOUT_MS = 5000,
};

static bool run(sqlite3 *database, const char *sql) {
    return sqlite3_exec(database, sql, NULL, NULL, NULL) == SQLITE_OK;
}

static bool ask(sqlite3 *database, const char *sql, int *answer) {
    sqlite3_stmt *statement;
    if (sqlite3_prepare_v2(database, sql, -1, &statement, NULL) != SQLITE_OK)
        return false;
    *answer = sqlite3_step(statement) == SQLITE_ROW ? sqlite3_column_int(statement, 0) : 0;
    return sqlite3_finalize(statement) == SQLITE_OK;
}

static bool migrate(sqlite3 *database, int version) {
    if (version == NEWEST_VERSION)
        return true;
    if (!run(database, "BEGIN"))
        return false;
    for (; version < NEWEST_VERSION; version++)
        if (!run(database, migrations[version]))
            return false;

    char stamp[96];
    snprintf(stamp, sizeof stamp, "PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
             APPLICATION_ID, NEWEST_VERSION);
    return run(database, stamp);
}

// Gives NULL, or what is wrong.
static const char *prepare(sqlite3 *database) {
    int application, version, table_count;
    sqlite3_busy_timeout(database, BUSY_TIMEOUT_MS);
    if (!ask(database, "PRAGMA application_id", &application) ||
        !ask(database, "PRAGMA user_version", &version) ||
        !ask(database, "SELECT count(*) FROM sqlite_schema", &table_count))
        return sqlite3_errmsg(database);
    if (version < 0 || (application != APPLICATION_ID && table_count > 0))
        return "it is another program's database";
    if (version > NEWEST_VERSION)
        return "a later release of Mote wrote it; upgrade, or restore a backup";

    // FULL makes each commit reach the disk before it is acknowledged.
    if (!run(database, "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL") ||
        !migrate(database, version) || !run(database, "PRAGMA foreign_keys = ON"))
        return sqlite3_errmsg(database);
    return NULL;
}

sqlite3 *database_open(const char *path) {
    sqlite3 *database;
    path = path ? path : ":memory:";
    const char *problem =
        sqlite3_open(path, &database) == SQLITE_OK ? prepare(database) : sqlite3_errmsg(database);
    if (!problem)
        return database;
    log_error("cannot open %s: %s", path, problem);
    sqlite3_close(database);
    return NULL;
}

static int copy(sqlite3 *database, const char *path) {
    sqlite3 *target;
    int status = sqlite3_open(path, &target);
    sqlite3_backup *backup =
        status == SQLITE_OK ? sqlite3_backup_init(target, "main", database, "main") : NULL;
    if (backup) {
        status = sqlite3_backup_step(backup, -1);
        sqlite3_backup_finish(backup);
    } else {
        status = sqlite3_errcode(target);
    }
    sqlite3_close(target);
    return status;
}

const char *database_back_up(sqlite3 *database, const char *path) {
    char folder[PATH_MAX];
    char partial[PATH_MAX];
    snprintf(folder, sizeof folder, "%s", path);
    snprintf(partial, sizeof partial, "%s.partial", path);
    if (mkdir(dirname(folder), S_IRWXU) != 0 && errno != EEXIST)
        return strerror(errno);

    int status = copy(database, partial);
    const char *problem = status != SQLITE_DONE        ? sqlite3_errstr(status)
                          : rename(partial, path) != 0 ? strerror(errno)
                                                       : NULL;
    if (problem)
        unlink(partial);
    return problem;
}
