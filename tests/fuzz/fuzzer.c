// libFuzzer's way in. The first argument is --target=NAME, which libFuzzer itself passes over.
#include <stdlib.h>
#include <string.h>

#include "fuzz/fuzz.h"

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const struct fuzz_target *target;

int LLVMFuzzerInitialize(const int *argc, char ***argv) {
    const char *equals = *argc > 1 ? strchr((*argv)[1], '=') : NULL;
    target = fuzz_find(equals ? equals + 1 : "");
    setenv("CMOCKA_TEST_ABORT", "1", true);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    target->run(target, (struct reader){data, size});
    return 0;
}
