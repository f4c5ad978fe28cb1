#include "store/transaction.h"

#include <string.h>

#include "bytes/reader.h"
#include "log/log.h"
#include "store/database.h"

enum expectation {
    ANYTHING,
    NO_ROWS,
    SOME_ROWS,
};

struct step {
    const char *sql; // NULL for a backup, whose one value is its path
    const char *types;
    struct buffer values; // each a byte for whether it is there, then a number or a blob
    enum expectation expectation;
    json_t *refusal;
};

static void append_value(struct buffer *values, char type, va_list *arguments) {
    if (type == 'i' || type == 'n') {
        int64_t number = va_arg(*arguments, int64_t);
        buffer_append_le(values, type == 'i' || number != 0, 1);
        buffer_append_le(values, number, sizeof number);
    } else if (type == 't') {
        const char *text = va_arg(*arguments, const char *);
        buffer_append_le(values, text != NULL, 1);
        buffer_append_blob(values, text, text ? strlen(text) : 0);
    } else if (type == 'b') {
        const struct buffer *blob = va_arg(*arguments, const struct buffer *);
        buffer_append_le(values, true, 1);
        buffer_append_blob(values, blob->data, blob->size);
        values->failed |= blob->failed;
    } else {
        const json_t *value = va_arg(*arguments, const json_t *);
        struct buffer text = {0};
        if (value)
            value_write(value, &text);
        buffer_append_le(values, value != NULL, 1);
        buffer_append_blob(values, text.data, text.size);
        values->failed |= text.failed;
        buffer_free(&text);
    }
}

static void free_step(struct step *step) {
    buffer_free(&step->values);
    json_decref(step->refusal);
}

static void add_step(struct transaction *transaction, struct step step, va_list *arguments) {
    for (const char *type = step.types; *type; type++)
        append_value(&step.values, *type, arguments);
    transaction->steps.failed |= step.values.failed;
    buffer_append(&transaction->steps, &step, sizeof step);
    if (transaction->steps.failed)
        free_step(&step);
}

void transaction_add(struct transaction *transaction, const char *sql, const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    add_step(transaction, (struct step){sql, types}, &arguments);
    va_end(arguments);
}

void transaction_forbid(struct transaction *transaction, json_t *error, const char *sql,
                        const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    add_step(transaction, (struct step){sql, types, {0}, NO_ROWS, error}, &arguments);
    va_end(arguments);
}

void transaction_require(struct transaction *transaction, json_t *error, const char *sql,
                         const char *types, ...) {
    va_list arguments;
    va_start(arguments, types);
    add_step(transaction, (struct step){sql, types, {0}, SOME_ROWS, error}, &arguments);
    va_end(arguments);
}

void transaction_fail_if(struct transaction *transaction, bool ran_short) {
    transaction->steps.failed |= ran_short;
}

void transaction_back_up(struct transaction *transaction, const char *path) {
    transaction_add(transaction, NULL, "t", path);
}

static int bind_value(sqlite3_stmt *statement, int index, char type, struct reader *values) {
    bool present = reader_le(values, 1);
    if (type == 'i' || type == 'n') {
        int64_t number = (int64_t)reader_le(values, sizeof number);
        return present ? sqlite3_bind_int64(statement, index, number) : SQLITE_OK;
    }
    size_t size;
    const void *bytes = reader_blob(values, &size);
    if (!present)
        return SQLITE_OK;
    return type == 'b' ? sqlite3_bind_blob(statement, index, bytes, (int)size, SQLITE_STATIC)
                       : sqlite3_bind_text(statement, index, bytes, (int)size, SQLITE_STATIC);
}

static bool add_column(json_t *row, sqlite3_stmt *statement, int column) {
    int type = sqlite3_column_type(statement, column);
    const char *name = sqlite3_column_name(statement, column);
    if (type == SQLITE_NULL || !name)
        return name != NULL;
    if (type == SQLITE_INTEGER)
        return !json_object_set_new(row, name,
                                    json_integer(sqlite3_column_int64(statement, column)));

    const char *bytes = sqlite3_column_blob(statement, column);
    size_t size = sqlite3_column_bytes(statement, column);
    size_t name_length = strcspn(name, ":");
    bytes = bytes ? bytes : "";
    json_t *value = type == SQLITE_BLOB ? value_from_bytes(bytes, size)
                    : name[name_length] ? value_parse(bytes, size, 0, NULL)
                                        : value_from_text(bytes, size);
    return !json_object_setn_new(row, name, name_length, value);
}

static int collect_rows(sqlite3_stmt *statement, json_t *rows) {
    int status;
    while ((status = sqlite3_step(statement)) == SQLITE_ROW) {
        json_t *row = json_object();
        if (json_array_append_new(rows, row) != 0)
            return SQLITE_NOMEM;
        for (int column = 0; column < sqlite3_column_count(statement); column++)
            if (!add_column(row, statement, column))
                return SQLITE_NOMEM;
    }
    return status == SQLITE_DONE ? SQLITE_OK : status;
}

static json_t *explain(sqlite3 *database, int status) {
    if (status == SQLITE_NOMEM)
        return rpc_no_memory();
    if (status == SQLITE_CONSTRAINT)
        return rpc_error(RPC_CONFLICT,
                         "a user or room that this needs has just changed; try again");

    log_error("the state database failed: %s", sqlite3_errmsg(database));
    return rpc_error(RPC_STORAGE,
                     "the server's storage failed (%s), and nothing was changed; "
                     "tell its administrator",
                     sqlite3_errstr(status));
}

// Gives NULL, or an error.
static json_t *run_step(const struct step *step, sqlite3 *database, json_t *rows) {
    sqlite3_stmt *statement;
    struct reader values = {step->values.data, step->values.size};
    size_t earlier_rows = json_array_size(rows);
    int status = sqlite3_prepare_v2(database, step->sql, -1, &statement, NULL);
    for (int i = 0; status == SQLITE_OK && step->types[i]; i++)
        status = bind_value(statement, i + 1, step->types[i], &values);
    if (status == SQLITE_OK)
        status = collect_rows(statement, rows);

    json_t *error = NULL;
    bool found = json_array_size(rows) > earlier_rows;
    if (status != SQLITE_OK)
        error = explain(database, status);
    else if (step->expectation == (found ? NO_ROWS : SOME_ROWS))
        error = json_incref(step->refusal);
    sqlite3_finalize(statement);
    return error;
}

static json_t *run_backup(const struct step *step, sqlite3 *database) {
    struct reader values = {step->values.data, step->values.size};
    reader_le(&values, 1);
    const char *path = reader_text(&values);
    const char *problem = database_back_up(database, path);
    return problem ? rpc_error(RPC_STORAGE, "cannot write %s: %s", path, problem) : NULL;
}

// False if a transaction is still open.
static bool roll_back(sqlite3 *database) {
    if (!sqlite3_get_autocommit(database))
        sqlite3_exec(database, "ROLLBACK", NULL, NULL, NULL);
    return sqlite3_get_autocommit(database);
}

static json_t *run_steps(const struct step *steps, size_t count, sqlite3 *database, json_t *rows) {
    // The last rollback may have failed, and what joined its transaction would be lost with that.
    if (!roll_back(database))
        return explain(database, sqlite3_errcode(database));
    if (count == 1 && !steps->sql)
        return run_backup(steps, database);
    // One statement needs no BEGIN, unless it must be taken back when its rows find no memory.
    if (count == 1 && !strstr(steps->sql, "RETURNING"))
        return run_step(steps, database, rows);

    json_t *error = run_step(&(struct step){"BEGIN", ""}, database, rows);
    for (size_t i = 0; i < count && !error; i++)
        error = run_step(&steps[i], database, rows);
    if (!error)
        error = run_step(&(struct step){"COMMIT", ""}, database, rows);
    if (error)
        roll_back(database);
    return error;
}

json_t *transaction_run(struct transaction *transaction, sqlite3 *database, json_t **error) {
    const struct buffer *steps = &transaction->steps;
    json_t *rows = steps->failed ? NULL : json_array();
    *error = rows ? run_steps((const struct step *)steps->data, steps->size / sizeof(struct step),
                              database, rows)
                  : rpc_no_memory();
    transaction_discard(transaction);
    if (!*error)
        return rows;
    json_decref(rows);
    return NULL;
}

void transaction_discard(struct transaction *transaction) {
    struct step *steps = (struct step *)transaction->steps.data;
    for (size_t i = 0; i < transaction->steps.size / sizeof *steps; i++)
        free_step(&steps[i]);
    buffer_free(&transaction->steps);
}
