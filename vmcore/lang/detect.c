// Telling a file's format, language and machine from its name and contents.
#include <string.h>
#include <strings.h>

#include "lang/driver.h"

static bool has_extension(const char *name, const char *const *extensions) {
    const char *dot = strrchr(name, '.');
    for (; dot && *extensions; extensions++)
        if (strcasecmp(dot, *extensions) == 0)
            return true;
    return false;
}

bool lang_serves(const struct language *language, const struct isa *isa) {
    for (const char *const *machine = language->machines; *machine; machine++)
        if (strcmp(*machine, isa->name) == 0)
            return true;
    return false;
}

const struct language *language_for_name(const char *name, const struct isa *isa) {
    for (const struct language *const *language = lang_registry; *language; language++)
        if (has_extension(name, (*language)->extensions) && (!isa || lang_serves(*language, isa)))
            return *language;
    return NULL;
}

const struct language *language_that_includes(const struct lang_file *files, size_t file_count) {
    for (size_t i = 0; i < file_count; i++) {
        const struct language *language = language_for_name(files[i].name, NULL);
        if (language && language->includes_files)
            return language;
    }
    return NULL;
}

bool language_starts_in(const struct language *language, const char *name) {
    return has_extension(name, (const char *const[]){language->extensions[0], NULL});
}

const struct image_format *format_for_name(const char *name) {
    for (const struct image_format *const *format = image_registry; *format; format++)
        if (has_extension(name, (*format)->extensions))
            return *format;
    return NULL;
}

const struct image_format *format_for_text(const struct source *source) {
    for (const struct image_format *const *format = image_registry; *format; format++)
        if ((*format)->recognise && (*format)->recognise(source))
            return *format;
    return NULL;
}

// How well a file suits a machine. One line that a language recognises outweighs any number of
// images whose format is only usual for another machine.
enum {
    UNFIT = -1,
    USUAL_SCORE = 1,
    LINE_SCORE = LANG_MAX_FILES + 1,
};

static int64_t score_image(const struct image_format *format, const struct lang_file *file,
                           const struct isa *isa) {
    const char *machine = format->machine_of ? format->machine_of(file) : format->machine;
    if (machine && strcmp(machine, isa->name) != 0)
        return UNFIT;
    return format->usual_machine && strcmp(format->usual_machine, isa->name) == 0 ? USUAL_SCORE : 0;
}

static int64_t score_source(const struct source *source, const struct isa *isa) {
    const struct language *language = language_for_name(source->name, isa);
    if (!language)
        return UNFIT;
    return language->recognise ? LINE_SCORE * (int64_t)language->recognise(isa, source) : 0;
}

static void score_file(struct build *build, const struct lang_file *file, int64_t *scores) {
    struct lang_file start = *file;
    if (start.size > LANG_MAX_FILE_SIZE)
        start.size = LANG_MAX_FILE_SIZE;
    struct decoding decoding;
    const struct source *source = source_decode(build, &start, &decoding);
    const struct image_format *format = format_for_text(source);
    if (!format)
        format = format_for_name(file->name);

    for (size_t i = 0; isa_registry[i]; i++) {
        int64_t score = format ? score_image(format, file, isa_registry[i])
                               : score_source(source, isa_registry[i]);
        scores[i] = score == UNFIT || scores[i] == UNFIT ? UNFIT : scores[i] + score;
    }
}

size_t guess_machines(struct build *build, const struct lang_file *files, size_t file_count,
                      const struct isa ***machines) {
    size_t machine_count = 0;
    while (isa_registry[machine_count])
        machine_count++;
    int64_t *scores = build_alloc(build, machine_count * sizeof *scores);
    bool includes = language_that_includes(files, file_count);
    for (size_t i = 0; i < file_count && i < LANG_MAX_FILES; i++)
        if (!includes || language_for_name(files[i].name, NULL) || format_for_name(files[i].name))
            score_file(build, &files[i], scores);

    *machines = NULL;
    size_t count = 0;
    int64_t best = 0;
    for (size_t i = 0; i < machine_count; i++) {
        if (scores[i] > best) {
            best = scores[i];
            count = 0;
        }
        if (scores[i] == best)
            *BUILD_PUSH(build, *machines, count) = isa_registry[i];
    }
    return count;
}

struct guess {
    const struct lang_file *files;
    size_t file_count;
    const struct isa **machines;
    size_t limit;
    int count; // -1 until it is made
};

static void make_guess(struct build *build, void *context) {
    struct guess *guess = context;
    const struct isa **machines;
    size_t count = guess_machines(build, guess->files, guess->file_count, &machines);
    guess->count = (int)(count < guess->limit ? count : guess->limit);
    for (int i = 0; i < guess->count; i++)
        guess->machines[i] = machines[i];
}

int lang_guess(const struct lang_file *files, size_t file_count, const struct isa **machines,
               size_t limit) {
    struct guess guess = {files, file_count, machines, limit, -1};
    struct lang_result result = build_run(NULL, NULL, make_guess, &guess);
    lang_result_free(&result);
    return guess.count;
}
