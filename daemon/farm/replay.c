// Takes a replayed VM back from its end to the instruction that printed the first wrong byte.
#include "farm/stage.h"

static int64_t wrong_offset(const struct trial *trial) {
    return member_integer(json_object_get(trial->replayed, "result"), "wrong_offset", INT64_MAX);
}

static bool has_printed_it(const struct trial *trial) {
    return member_integer(trial->subject.state, "output_end", 0) > wrong_offset(trial);
}

static void seek(struct trial *trial, int64_t step, stage_fn *next) {
    stage_call(trial, &trial->subject, next, "vm.seek", "{sI}", "step", (json_int_t)step);
}

static void halve(struct trial *trial) {
    struct search *search = &trial->search;
    int64_t step = member_integer(trial->subject.state, "steps", 0);
    if (has_printed_it(trial))
        search->bad = step;
    else
        search->good = step;

    int64_t span = search->bad - search->good;
    if (span <= 1 || trial->evidence.timed_out)
        seek(trial, search->bad, stage_hand_over);
    else
        seek(trial, search->good + span / 2, halve);
}

void replay_find_failure(struct trial *trial) {
    trial->search.good = member_integer(trial->subject.state, "first_step", 0);
    if (has_printed_it(trial))
        halve(trial);
    else
        stage_hand_over(trial);
}
