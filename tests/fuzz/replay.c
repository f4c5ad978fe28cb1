// The fuzz targets without libFuzzer, so with any compiler.
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fuzz/fuzz.h"

static const char usage[] = "Usage: fuzz-replay                      every target, on its corpus\n"
                            "       fuzz-replay TARGET [FILE...]     one, on its corpus or files\n"
                            "       fuzz-replay --sow TARGET FOLDER  write its corpus out\n"
                            "       fuzz-replay --list\n";

static const struct fuzz_target *target;
static const char *folder;
static size_t input_count;

// The copy has no byte to spare, so reading past its end is caught.
static void run_input(const void *data, size_t size) {
    uint8_t *copy = malloc(size + !size);
    REQUIRE(copy);
    target->run(target, (struct reader){memcpy(copy, data, size), size});
    free(copy);
    input_count++;
}

static void write_input(const void *data, size_t size) {
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/seed-%zu", folder, input_count++);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
}

static void visit_corpus(fuzz_sower *visit) {
    input_count = 0;
    if (target->sow)
        target->sow(target, visit);
    fuzz_sow_files(visit, "tests/fuzz/corpus/%s/*", target->name);
    REQUIRE(input_count > 0);
}

int main(int argc, char **argv) {
    setenv("CMOCKA_TEST_ABORT", "1", true);
    if (argc == 1) {
        for (size_t i = 0; (target = fuzz_target_at(i)); i++) {
            fprintf(stderr, "%s\n", target->name);
            visit_corpus(run_input);
        }
    } else if (argc == 2 && strcmp(argv[1], "--list") == 0) {
        for (size_t i = 0; (target = fuzz_target_at(i)); i++)
            puts(target->name);
    } else if (argc == 4 && strcmp(argv[1], "--sow") == 0) {
        target = fuzz_find(argv[2]);
        folder = argv[3];
        visit_corpus(write_input);
    } else if (argv[1][0] != '-') {
        target = fuzz_find(argv[1]);
        if (argc == 2)
            visit_corpus(run_input);
        for (int i = 2; i < argc; i++)
            fuzz_sow_files(run_input, "%s", argv[i]);
        REQUIRE(input_count > 0);
    } else {
        fputs(usage, stderr);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
