// The store's transactions, where SQLite itself fails.
#include "store/database.h"
#include "store/transaction.h"
#include "support/check.h"

static int forbid_rollback(void *unused, int action, const char *operation, const char *table,
                           const char *database, const char *trigger) {
    (void)unused, (void)table, (void)database, (void)trigger;
    return action == SQLITE_TRANSACTION && *operation == 'R' ? SQLITE_DENY : SQLITE_OK;
}

// Takes the transaction.
static bool succeeds(struct transaction *transaction, sqlite3 *database) {
    json_auto_t *error = NULL;
    json_auto_t *rows = transaction_run(transaction, database, &error);
    return rows != NULL;
}

static struct transaction adding(const char *name) {
    struct transaction transaction = {0};
    transaction_add(&transaction, "INSERT INTO users (id, name, role) VALUES (?1, ?1, 'student')",
                    "t", name);
    return transaction;
}

TEST(nothing_joins_a_transaction_that_could_not_be_rolled_back) {
    sqlite3 *database = database_open(NULL);
    sqlite3_set_authorizer(database, forbid_rollback, NULL);
    struct transaction transaction = adding("refused");
    transaction_forbid(&transaction, rpc_error(RPC_CONFLICT, "no"), "SELECT 1", "");
    assert_false(succeeds(&transaction, database));
    transaction = adding("early");
    assert_false(succeeds(&transaction, database));

    sqlite3_set_authorizer(database, NULL, NULL);
    transaction = adding("late");
    assert_true(succeeds(&transaction, database));
    assert_true(sqlite3_get_autocommit(database));

    json_auto_t *error = NULL;
    transaction_add(&transaction, "SELECT group_concat(name) AS names FROM users", "");
    json_auto_t *rows = transaction_run(&transaction, database, &error);
    assert_string_equal(member_text(json_array_get(rows, 0), "names"), "late");
    sqlite3_close(database);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nothing_joins_a_transaction_that_could_not_be_rolled_back),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
