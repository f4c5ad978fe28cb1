// Fuzz targets. Each takes any bytes, and aborts if Mote breaks a promise over them.
//
// They read the examples, so they run from the project's root.
#ifndef MOTE_TESTS_FUZZ_FUZZ_H
#define MOTE_TESTS_FUZZ_FUZZ_H

#include "bytes/reader.h"
#include "engine/vm.h"

typedef void fuzz_sower(const void *data, size_t size);

struct fuzz_target {
    const char *name;
    void (*run)(const struct fuzz_target *target, struct reader input);

    // Makes inputs to start from, beside those in corpus/NAME. May be NULL.
    void (*sow)(const struct fuzz_target *target, fuzz_sower *sow);

    // For targets that share their functions.
    const char *machine;
    const char *file;
};

// Each list ends with a row of zeros.
extern const struct fuzz_target source_targets[];
extern const struct fuzz_target stored_targets[];
extern const struct fuzz_target expression_targets[];
extern const struct fuzz_target core_targets[];
extern const struct fuzz_target link_targets[];
extern const struct fuzz_target rpc_targets[];
extern const struct fuzz_target yaml_targets[];

// NULL past the last.
const struct fuzz_target *fuzz_target_at(size_t index);

// Ends the program if there is no such target.
const struct fuzz_target *fuzz_find(const char *name);

#define REQUIRE(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

// Takes a byte, and gives a number below `count`: 0 once the input has run out.
size_t fuzz_choose(struct reader *input, size_t count);

bool fuzz_is_utf8(const char *text);

// Gives `sow` each file that the pattern, as printf takes it, matches.
void fuzz_sow_files(fuzz_sower *sow, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
