// A real service, told a script as in support/serving.h.
#include <string.h>

#include "fuzz/fuzz.h"
#include "support/serving.h"

enum {
    PATIENCE_MS = 30 // for a reply; a call may rightly wait for ever
};

static void run(const struct fuzz_target *target, struct reader input) {
    (void)target;
    struct serving *serving = serving_start();
    while (input.left > 0) {
        const uint8_t *end = memchr(input.next, '\n', input.left);
        size_t size = end ? (size_t)(end - input.next) : input.left;
        serving_say(serving, (const char *)reader_bytes(&input, size + (end != NULL)), size);
        json_decref(serving_await(serving, PATIENCE_MS));
    }
    serving_stop(serving);
}

const struct fuzz_target rpc_targets[] = {{"rpc", run}, {0}};
