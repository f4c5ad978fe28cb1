// What every language and image format works with: memory, sources, diagnostics, and the program
// that is being made.
//
// A build owns all its memory and frees it at once. When it passes its time or memory limit, or has
// too many errors, it is abandoned with a longjmp to lang_build. So no function here fails, and
// code that calls them must hold nothing else that needs freeing.
#ifndef MOTE_LANG_BUILD_H
#define MOTE_LANG_BUILD_H

#include <setjmp.h>

#include "lang/lang.h"
#include "lang/text.h"

enum {
    ADDRESS_COUNT = 0x10000 // of the largest space that a machine can have
};

// A text file, made UTF-8 with LF line ends. It has no other NUL, and ends with an LF unless empty.
// A place in the source is simply a pointer into `text`.
struct source {
    const char *name;
    const char *text;
    size_t size;
    const char **lines;
    size_t line_count;
    bool library;
};

struct build {
    const struct isa *isa;
    const struct lang_options *options;

    struct source **sources; // the request's own first
    size_t source_count;

    // The program being made, called the draft. Add to its tables with BUILD_ADD; only segments,
    // sources and lines come from the functions below. `entry` defaults to the code's lowest
    // address.
    struct program program;
    bool has_entry;

    size_t error_count;

    // A program whose tables the draft uses. The build releases it.
    const struct program *borrowed;

    // The rest is not for languages and formats.
    const char *file_name; // what an error without a place blames
    const char *suspicion; // a note to follow the first error, or NULL
    struct lang_result result;
    struct arena *arena;
    struct buffer scratch;
    struct buffer listing;
    size_t memory_used;
    int64_t deadline_ms;
    unsigned ticks;
    bool drops_notes; // the last warning was dropped, so its notes are too
    jmp_buf escape;

    struct draft_space *spaces[ISA_MAX_SPACES];
    struct draft_line *lines;
    size_t line_count;
    bool overflowed; // "does not fit" has been reported for this file
};

// Zeroed memory, aligned for any type.
void *build_alloc(struct build *build, size_t size);
char *build_copy(struct build *build, struct span text);
char *build_format(struct build *build, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// Adds a zeroed item to an array that only this macro grows, and gives its address. The array
// starts as NULL and may move.
#define BUILD_PUSH(build, array, count) \
    ((array) = build_grow(build, array, count, sizeof *(array)), &(array)[(count)++])
void *build_grow(struct build *build, void *array, size_t count, size_t item_size);

// Adds a row to a table of the draft: BUILD_ADD(build, symbol).
#define BUILD_ADD(build, row) \
    BUILD_PUSH(build, (build)->program.row##s, (build)->program.row##_count)

// Checks the time limit, cheaply. Allocation does too; call this in a long loop that does not
// allocate.
void build_tick(struct build *build);

// Adds a file of the tool chain's own. `text` is already clean, and outlives the build.
struct source *build_add_library(struct build *build, const char *name, const char *text);

// The source that `at` points into, with the line's number. NULL for any other pointer.
struct source *build_locate(const struct build *build, const char *at, uint32_t *line);

// `at` points into a source; NULL blames the current file as a whole. A message starts in lower
// case and has no full stop.
void build_report(struct build *build, enum lang_severity severity, const char *at,
                  const char *format, ...) __attribute__((format(printf, 4, 5)));
void build_vreport(struct build *build, enum lang_severity severity, const char *at,
                   const char *format, va_list arguments);
#define build_error(build, ...) build_report(build, LANG_ERROR, __VA_ARGS__)
#define build_warning(build, ...) build_report(build, LANG_WARNING, __VA_ARGS__)

// Puts bytes in the image. It is an error, reported at `at`, if they overlap others or do not fit.
void build_emit(struct build *build, const char *at, uint8_t space, uint32_t address,
                const uint8_t *data, size_t size);

// Says that `size` bytes of code came from the line that `at` is in. Any order will do.
void build_map_line(struct build *build, const char *at, uint16_t address, uint16_t size,
                    bool statement);

// The index of a type without target or members, which is added to the draft at its first use.
uint32_t build_scalar_type(struct build *build, const char *name, enum program_type_kind kind,
                           uint16_t size);

// Appends to the listing, if one was asked for.
void build_list(struct build *build, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
