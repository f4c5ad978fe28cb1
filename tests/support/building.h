// Building programs in tests.
#ifndef MOTE_TESTS_BUILDING_H
#define MOTE_TESTS_BUILDING_H

#include "lang/lang.h"

// Builds one file, with a listing. `name` tells the language or format. The caller frees the
// result.
struct lang_result build_bytes(const char *isa, const char *name, const void *data, size_t size);
struct lang_result build_text(const char *isa, const char *name, const char *text);

// These fail the test, with the diagnostics, unless the build succeeds. The caller releases the
// result.
const struct program *must_build(const char *isa, const char *name, const char *text);
const struct program *must_build_file(const char *isa, const char *path);

// One line of "LINE:COLUMN: SEVERITY: MESSAGE" each. Valid until the next call.
const char *diagnostics_of(const struct lang_result *result);

// The same for a text whose build must fail.
const char *errors_of(const char *isa, const char *name, const char *text);

#endif
