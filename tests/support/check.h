// What every C test includes: cmocka, files, and seeded random numbers.
#ifndef MOTE_TESTS_CHECK_H
#define MOTE_TESTS_CHECK_H

// cmocka.h needs these first.
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <jansson.h>

#include "bytes/buffer.h"

#define TEST(name) static void name(void **unused __attribute__((unused)))

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

// Results recorded from each machine's original tools.
#define RECORDED "tests/conformance/vectors"

// The folder of other people's programs, which are no part of Mote: $MOTE_PUBLIC_VECTORS, or else
// ../shared/vectors/public. Skips the running test if it is not there.
const char *public_vectors(void);

// Each takes a path as printf does, and fails the test if the file cannot be read. The caller frees
// the result. A .jsonl file comes as an array of its lines.
struct buffer read_file(const char *format, ...) __attribute__((format(printf, 1, 2)));
json_t *read_json(const char *format, ...) __attribute__((format(printf, 1, 2)));

// The bytes that pairs of hexadecimal digits stand for; blanks between pairs are skipped.
struct buffer from_hex(const char *hex);

// The next number below `limit` in the sequence that `*seed` stands in.
uint32_t random_below(uint64_t *seed, uint64_t limit);

#endif
