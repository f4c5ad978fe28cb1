// A build's life, its memory and its limits.
#include "lang/build.h"

#include <stdalign.h>
#include <string.h>
#include <time.h>

#include "bytes/utf8.h"
#include "lang/arena.h"
#include "lang/driver.h"

enum {
    TICKS_PER_CLOCK_READING = 256,
    FIRST_ARRAY_CAPACITY = 4,
};

// What BUILD_PUSH keeps in front of an array.
struct growing_array {
    size_t capacity;
    alignas(max_align_t) char items[];
};

static int64_t thread_time_ms(void) {
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (int64_t)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

// The setjmp has a function to itself, so that it clobbers no variable.
static void attempt(struct build *build, build_work_fn *work, void *context) {
    if (setjmp(build->escape) == 0)
        work(build, context);
}

struct lang_result build_run(const struct isa *isa, const struct lang_options *options,
                             build_work_fn *work, void *context) {
    struct lang_options chosen = options ? *options : (struct lang_options){0};
    if (chosen.time_limit_ms == 0)
        chosen.time_limit_ms = LANG_DEFAULT_TIME_MS;
    if (chosen.memory_limit == 0)
        chosen.memory_limit = LANG_DEFAULT_MEMORY;

    struct build build = {
        .isa = isa,
        .options = &chosen,
        .program = {.isa = isa},
        .file_name = "",
        .deadline_ms = thread_time_ms() + chosen.time_limit_ms,
    };
    attempt(&build, work, context);
    program_release(build.borrowed);
    arena_free(build.arena);
    buffer_free(&build.scratch);
    buffer_free(&build.listing);
    return build.result;
}

void lang_result_free(struct lang_result *result) {
    program_release(result->program);
    arena_free(result->arena);
    *result = (struct lang_result){0};
}

void build_abandon(struct build *build) {
    longjmp(build->escape, 1);
}

void build_exhausted(struct build *build) {
    lang_result_free(&build->result);
    build_abandon(build);
}

void build_tick(struct build *build) {
    if (++build->ticks % TICKS_PER_CLOCK_READING != 0 || thread_time_ms() <= build->deadline_ms)
        return;
    build_error(build, NULL, "the build passed its time limit of %u ms",
                build->options->time_limit_ms);
    build_abandon(build);
}

static void charge(struct build *build, size_t size) {
    build_tick(build);
    if (size > build->options->memory_limit - build->memory_used) {
        build_error(build, NULL, "the build passed its memory limit of %zu KiB",
                    build->options->memory_limit >> 10);
        build_abandon(build);
    }
    build->memory_used += size;
}

static void *take(struct build *build, struct arena **arena, size_t size) {
    void *memory = arena_alloc(arena, size);
    if (!memory)
        build_exhausted(build);
    return memory;
}

void *build_alloc(struct build *build, size_t size) {
    charge(build, size < alignof(max_align_t) ? alignof(max_align_t) : size);
    return take(build, &build->arena, size);
}

void *build_keep(struct build *build, size_t size) {
    return take(build, &build->result.arena, size);
}

struct buffer *build_scratch(struct build *build) {
    buffer_truncate(&build->scratch, 0);
    return &build->scratch;
}

struct span build_repair(struct build *build, struct span text) {
    struct buffer *repaired = build_scratch(build);
    utf8_append_repaired(repaired, text.start, text.length);
    if (repaired->failed)
        build_exhausted(build);
    return (struct span){buffer_text(repaired), repaired->size};
}

char *build_copy(struct build *build, struct span text) {
    char *copy = build_alloc(build, text.length + 1);
    if (text.length > 0)
        memcpy(copy, text.start, text.length);
    return copy;
}

char *build_format(struct build *build, const char *format, ...) {
    struct buffer *text = build_scratch(build);
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(text, format, arguments);
    va_end(arguments);
    if (text->failed)
        build_exhausted(build);
    return build_copy(build, (struct span){buffer_text(text), text->size});
}

void *build_grow(struct build *build, void *array, size_t count, size_t item_size) {
    struct growing_array *grown =
        array ? (void *)((char *)array - offsetof(struct growing_array, items)) : NULL;
    if (!grown || count == grown->capacity) {
        size_t capacity = grown ? 2 * count : FIRST_ARRAY_CAPACITY;
        grown = build_alloc(build, sizeof *grown + capacity * item_size);
        grown->capacity = capacity;
        if (array)
            memcpy(grown->items, array, count * item_size);
    }
    memset(grown->items + count * item_size, 0, item_size);
    return grown->items;
}

void build_list(struct build *build, const char *format, ...) {
    if (!build->options->listing)
        return;
    size_t before = build->listing.size;
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&build->listing, format, arguments);
    va_end(arguments);
    if (build->listing.failed)
        build_exhausted(build);
    charge(build, build->listing.size - before);
}
