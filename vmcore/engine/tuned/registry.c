#include "engine/tuned.h"

const struct tuned_loop *const tuned_registry[] = {
    NULL,
};
