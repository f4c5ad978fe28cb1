// The side of a build that only the functions of lang.h see: its start and end, and its files.
#ifndef MOTE_LANG_DRIVER_H
#define MOTE_LANG_DRIVER_H

#include "lang/decode.h"
#include "lang/image.h"

typedef void build_work_fn(struct build *build, void *context);

// Runs `work` in a new build, which may be abandoned part of the way, and frees the build's memory.
// `isa` is NULL for work that makes no program; `options` may be NULL.
struct lang_result build_run(const struct isa *isa, const struct lang_options *options,
                             build_work_fn *work, void *context);

_Noreturn void build_abandon(struct build *build);

// Abandons the build without a diagnostic, which is how a result says that memory ran out.
_Noreturn void build_exhausted(struct build *build);

// Memory that lives as long as the result, outside the build's limit.
void *build_keep(struct build *build, size_t size);

// The build's scratch buffer, emptied.
struct buffer *build_scratch(struct build *build);

// The text as valid UTF-8. It is in the scratch buffer, so copy it before that is used again.
struct span build_repair(struct build *build, struct span text);

// Decodes a file. It reports nothing, and the source is not yet one of the build's.
struct source *source_decode(struct build *build, const struct lang_file *file,
                             struct decoding *decoding);

// Makes it one of the build's sources and reports what decoding found. False after an error.
bool source_admit(struct build *build, struct source *source, const struct decoding *decoding);

// Adds the sources and the line map to the draft, once `language` has compiled them.
void draft_add_sources(struct build *build, const struct language *language);

// Turns the bytes that were emitted into the draft's segments, once all of them are in.
void draft_collect_segments(struct build *build);

// Makes the result's program from the draft.
void draft_finish(struct build *build);

// Each gives NULL if there is none. A language for any machine will do if `isa` is NULL.
const struct image_format *format_for_name(const char *name);
const struct image_format *format_for_text(const struct source *source);
const struct language *language_for_name(const char *name, const struct isa *isa);

// The language among the files' that takes files of unknown kinds, or NULL.
const struct language *language_that_includes(const struct lang_file *files, size_t file_count);

// Whether the name has the language's first extension, and so is no mere header.
bool language_starts_in(const struct language *language, const char *name);

// Points `*machines` at those that fit the files best, and returns how many there are.
size_t guess_machines(struct build *build, const struct lang_file *files, size_t file_count,
                      const struct isa ***machines);

#endif
