#include "engine/tuned/loops.h"

const struct tuned_loop *const tuned_registry[] = {
    &tuned_cflea, &tuned_cm, &tuned_uvm, &tuned_uvm2, &tuned_nibble, &tuned_ladder, NULL,
};
