// Building and running C programs in tests.
#ifndef MOTE_TESTS_COMPILING_H
#define MOTE_TESTS_COMPILING_H

#include "lang/lang.h"
#include "support/rig.h"

// The files of a build: names and texts in turn.
#define FILES(...) ((const char *const[]){__VA_ARGS__, NULL})

// The caller frees the result.
struct lang_result compile_files(const char *const *files, struct lang_options options);

// Fails the test, with the diagnostics, unless the build succeeds. The caller releases the result.
const struct program *must_compile(const char *const *files, struct lang_options options);

// Runs the program until it stops, which must be with `expected`. The caller destroys the result.
struct rig *run_program(const struct program *program, const char *input, enum isa_stop expected);

// Checks that the files build without a warning and print `output`, optimised and not.
void check_files_print(const char *const *files, const char *input, const char *output);

// The same for one file, after the usual headers; and for the body of its main. In `show`, which
// comes with them, a number is printed with a blank after it.
void check_prints(const char *text, const char *output);
#define check_main_prints(body, output) check_prints("int main(void) {\n" body "\n}", output)

#endif
