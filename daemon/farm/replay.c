// Takes a replayed VM back from its end to the instruction that printed the first wrong byte.
#include "farm/stage.h"

static int64_t wrong_offset(const struct trial *trial) {
    return member_integer(json_object_get(trial->replayed, "result"), "wrong_offset", INT64_MAX);
}

static bool has_printed_it(const struct trial *trial) {
    return member_integer(trial->subject.state, "output_end", 0) > wrong_offset(trial);
}

static void halve(struct trial *trial) {
    struct search *search = &trial->search;
    *(has_printed_it(trial) ? &search->bad : &search->good) =
        member_integer(trial->subject.state, "steps", 0);
    bool found = search->bad - search->good <= 1 || trial->evidence.timed_out;
    stage_call(trial, &trial->subject, found ? stage_hand_over : halve, "vm.seek", "{sI}", "step",
               (json_int_t)(found ? search->bad : search->good + (search->bad - search->good) / 2));
}

void replay_find_failure(struct trial *trial) {
    trial->search.good = member_integer(trial->subject.state, "first_step", 0);
    if (has_printed_it(trial))
        halve(trial);
    else
        stage_hand_over(trial);
}
