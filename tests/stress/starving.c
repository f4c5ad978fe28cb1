#include "stress/starving.h"

#include <execinfo.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdatomic.h>
#include <stdint.h>
#include <sys/mman.h>

enum {
    STACK_DEPTH = 16, // frames by which stacks are told apart
    STACK_SLOTS = 1 << 22,
};

static _Thread_local bool is_spared;

// The lock guards what follows, but `mode` may be glanced at without it.
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static _Atomic enum starving_mode mode;
static bool has_failed_at[STACK_SLOTS];
static size_t last_slot;
static size_t failures;

static size_t slot_of_stack(void) {
    void *stack[STACK_DEPTH];
    uint64_t hash = 0;
    for (int i = backtrace(stack, STACK_DEPTH); i-- > 0;)
        hash = (hash ^ (uintptr_t)stack[i]) * 0x9E3779B97F4A7C15;
    return (hash >> 32) % STACK_SLOTS;
}

static bool must_fail(void) {
    if (is_spared || mode == STARVE_NEVER)
        return false;
    size_t slot = slot_of_stack();
    pthread_mutex_lock(&lock);
    bool fails = mode != STARVE_NEVER && !has_failed_at[slot];
    if (fails) {
        has_failed_at[slot] = true;
        last_slot = slot;
        failures++;
        if (mode == STARVE_ONCE)
            mode = STARVE_NEVER;
    }
    pthread_mutex_unlock(&lock);
    return fails;
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker chooses these names.
#define WRAP(type, name, parameters, arguments, failure)        \
    type __real_##name parameters;                              \
    type __wrap_##name parameters;                              \
    type __wrap_##name parameters {                             \
        return must_fail() ? failure : __real_##name arguments; \
    }

WRAP(void *, malloc, (size_t size), (size), NULL)
WRAP(void *, calloc, (size_t count, size_t size), (count, size), NULL)
WRAP(void *, realloc, (void *old, size_t size), (old, size), NULL)
WRAP(char *, strdup, (const char *text), (text), NULL)
WRAP(void *, reallocarray, (void *old, size_t count, size_t size), (old, count, size), NULL)
WRAP(void *, mmap, (void *at, size_t size, int access, int flags, int file, off_t offset),
     (at, size, access, flags, file, offset), MAP_FAILED)
// NOLINTEND(bugprone-reserved-identifier)

static sqlite3_mem_methods usual_sqlite;

static void *allocate_for_sqlite(int size) {
    return must_fail() ? NULL : usual_sqlite.xMalloc(size);
}

static void *resize_for_sqlite(void *old, int size) {
    return must_fail() ? NULL : usual_sqlite.xRealloc(old, size);
}

void starving_prepare(void) {
    sqlite3_config(SQLITE_CONFIG_GETMALLOC, &usual_sqlite);
    sqlite3_mem_methods starved = usual_sqlite;
    starved.xMalloc = allocate_for_sqlite;
    starved.xRealloc = resize_for_sqlite;
    sqlite3_config(SQLITE_CONFIG_MALLOC, &starved);
}

void starving_begin(enum starving_mode wanted) {
    mode = wanted;
}

size_t starving_end(void) {
    pthread_mutex_lock(&lock);
    size_t count = failures;
    failures = 0;
    mode = STARVE_NEVER;
    pthread_mutex_unlock(&lock);
    return count;
}

void starving_repeat_last(void) {
    pthread_mutex_lock(&lock);
    has_failed_at[last_slot] = false;
    pthread_mutex_unlock(&lock);
}

void starving_spare_thread(bool spared) {
    is_spared = spared;
}
