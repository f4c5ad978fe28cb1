#include "fuzz/fuzz.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bytes/utf8.h"
#include "support/check.h"

const struct fuzz_target *fuzz_target_at(size_t index) {
    static const struct fuzz_target *const lists[] = {
        source_targets, stored_targets, expression_targets, core_targets,
        link_targets,   rpc_targets,    yaml_targets,
    };
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct fuzz_target *target = lists[i]; target->name; target++)
            if (index-- == 0)
                return target;
    return NULL;
}

const struct fuzz_target *fuzz_find(const char *name) {
    const struct fuzz_target *target;
    for (size_t i = 0; (target = fuzz_target_at(i)); i++)
        if (strcmp(target->name, name) == 0)
            return target;
    fprintf(stderr, "there is no fuzz target '%s'; choose from", name);
    for (size_t i = 0; (target = fuzz_target_at(i)); i++)
        fprintf(stderr, " %s", target->name);
    fputc('\n', stderr);
    exit(EXIT_FAILURE);
}

void fuzz_fail(const char *condition, const char *file, int line) {
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
    abort();
}

size_t fuzz_choose(struct reader *input, size_t count) {
    return input->left > 0 ? reader_le(input, 1) % count : 0;
}

bool fuzz_is_utf8(const char *text) {
    return utf8_valid_size(text, strlen(text)) == strlen(text);
}

void fuzz_sow_files(fuzz_sower *sow, const char *format, ...) {
    struct buffer pattern = {0};
    va_list arguments;
    va_start(arguments, format);
    buffer_vprintf(&pattern, format, arguments);
    va_end(arguments);

    glob_t found = {0};
    glob(buffer_text(&pattern), 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        struct buffer contents = read_file("%s", found.gl_pathv[i]);
        sow(buffer_text(&contents), contents.size);
        buffer_free(&contents);
    }
    globfree(&found);
    buffer_free(&pattern);
}
