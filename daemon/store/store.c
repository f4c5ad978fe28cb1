#include "store/store.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "log/log.h"
#include "store/database.h"

struct request {
    STAILQ_ENTRY(request) link;
    struct transaction transaction;
    store_done_fn *done;
    void *context;
    json_t *rows;
    json_t *error;
};

STAILQ_HEAD(request_list, request);

struct store {
    sqlite3 *database;
    uv_mutex_t database_lock;
    uv_thread_t thread;
    uv_async_t wake_loop;
    size_t pending;

    // The lock guards what follows.
    uv_mutex_t lock;
    uv_cond_t wake_thread;
    struct request_list waiting;
    struct request_list finished;
    bool stopping;
};

json_t *store_run(struct store *store, struct transaction *transaction, json_t **error) {
    uv_mutex_lock(&store->database_lock);
    json_t *rows = transaction_run(transaction, store->database, error);
    uv_mutex_unlock(&store->database_lock);
    return rows;
}

static void work_until_stopped(void *argument) {
    struct store *store = argument;
    uv_mutex_lock(&store->lock);
    while (!store->stopping) {
        struct request *request = STAILQ_FIRST(&store->waiting);
        if (!request) {
            uv_cond_wait(&store->wake_thread, &store->lock);
            continue;
        }
        STAILQ_REMOVE_HEAD(&store->waiting, link);
        uv_mutex_unlock(&store->lock);
        request->rows = store_run(store, &request->transaction, &request->error);
        uv_mutex_lock(&store->lock);
        STAILQ_INSERT_TAIL(&store->finished, request, link);
        uv_async_send(&store->wake_loop);
    }
    uv_mutex_unlock(&store->lock);
}

static void on_finished(uv_async_t *async) {
    struct store *store = async->data;
    struct request_list requests = STAILQ_HEAD_INITIALIZER(requests);
    uv_mutex_lock(&store->lock);
    STAILQ_CONCAT(&requests, &store->finished);
    uv_mutex_unlock(&store->lock);

    for (struct request *request = STAILQ_FIRST(&requests), *next; request; request = next) {
        next = STAILQ_NEXT(request, link);
        store->pending--;
        if (request->done)
            request->done(request->context, request->rows, request->error);
        json_decref(request->rows);
        json_decref(request->error);
        free(request);
    }
}

struct store *store_open(uv_loop_t *loop, const char *path) {
    sqlite3 *database = database_open(path);
    if (!database)
        return NULL;
    struct store *store = calloc(1, sizeof *store);
    if (store) {
        store->database = database;
        store->wake_loop.data = store;
        STAILQ_INIT(&store->waiting);
        STAILQ_INIT(&store->finished);
    }
    if (!store || uv_mutex_init(&store->database_lock) || uv_mutex_init(&store->lock) ||
        uv_cond_init(&store->wake_thread) ||
        uv_thread_create(&store->thread, work_until_stopped, store)) {
        log_error("cannot start the thread for the state database");
        sqlite3_close(database);
        free(store);
        return NULL;
    }
    uv_async_init(loop, &store->wake_loop, on_finished);
    return store;
}

static void on_closed(uv_handle_t *handle) {
    free(handle->data);
}

void store_close(struct store *store) {
    uv_mutex_lock(&store->lock);
    store->stopping = true;
    uv_cond_signal(&store->wake_thread);
    uv_mutex_unlock(&store->lock);
    uv_thread_join(&store->thread);

    sqlite3_close(store->database);
    uv_cond_destroy(&store->wake_thread);
    uv_mutex_destroy(&store->lock);
    uv_mutex_destroy(&store->database_lock);
    uv_close((uv_handle_t *)&store->wake_loop, on_closed);
}

bool store_submit(struct store *store, struct transaction *transaction, store_done_fn *done,
                  void *context) {
    struct request *request = malloc(sizeof *request);
    if (!request) {
        transaction_discard(transaction);
        return false;
    }
    *request = (struct request){.transaction = *transaction, .done = done, .context = context};
    *transaction = (struct transaction){0};
    store->pending++;

    uv_mutex_lock(&store->lock);
    STAILQ_INSERT_TAIL(&store->waiting, request, link);
    uv_cond_signal(&store->wake_thread);
    uv_mutex_unlock(&store->lock);
    return true;
}

size_t store_pending(const struct store *store) {
    return store->pending;
}
