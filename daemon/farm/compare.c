// Runs a board and its twin on the simulator side by side, and finds where they part.
//
// They go in strides that grow. After a stride that ends in a difference, both are put back to
// where they last agreed, from the twin's history, and go on in shorter strides, down to one
// instruction.
//
// A stride is these stages: take_stride, move_twin, look, the reading of both outputs and of each
// space, and conclude_stride.
#include "farm/stage.h"

#include <inttypes.h>

#include "farm/diff.h"

enum {
    SINGLE_STEPS = 256, // at the start, where a difference might soon be overwritten
    DEFAULT_STRIDE = 1 << 22,
    NARROWING = 8, // a stretch that holds a difference is gone over in this many strides
};

static void take_stride(struct trial *trial);

static int64_t steps_of(const struct player *player) {
    return member_integer(player->state, "steps", 0);
}

static void differ(struct trial *trial, const char *what, const json_t *on_board,
                   const json_t *simulated) {
    struct buffer text = {0};
    value_write(on_board ? on_board : json_null(), &text);
    buffer_append_text(&text, " on the board and ");
    value_write(simulated ? simulated : json_null(), &text);
    evidence_add_failure(&trial->evidence, "difference", "%s is %s on the simulator", what,
                         buffer_text(&text));
    buffer_free(&text);
}

static void compare_member(struct trial *trial, const char *what, const json_t *on_board,
                           const json_t *simulated, const char *member) {
    const json_t *first = json_object_get(on_board, member);
    const json_t *second = json_object_get(simulated, member);
    if (first != second && !json_equal(first, second))
        differ(trial, what, first, second);
}

static void compare_states(struct trial *trial) {
    const json_t *on_board = trial->subject.state;
    const json_t *simulated = trial->twin.state;
    json_t *registers = json_object_get(simulated, "registers");
    for (void *at = json_object_iter(registers); at; at = json_object_iter_next(registers, at))
        compare_member(trial, json_object_iter_key(at), json_object_get(on_board, "registers"),
                       registers, json_object_iter_key(at));
    compare_member(trial, "the status", on_board, simulated, "status");
    compare_member(trial, "the count of steps", on_board, simulated, "steps");
    compare_member(trial, "the exit code", on_board, simulated, "exit_code");
    compare_member(trial, "the fault", json_object_get(on_board, "fault"),
                   json_object_get(simulated, "fault"), "kind");
    compare_member(trial, "the length of the output", on_board, simulated, "output_end");
}

// Compares the `data` of the last two answers, which starts at `base` of `what`.
static void compare_bytes(struct trial *trial, const char *what, int64_t base) {
    const json_t *on_board = json_object_get(trial->answer, "data");
    const json_t *simulated = json_object_get(trial->twins_answer, "data");
    if (json_equal(on_board, simulated))
        return;
    struct buffer first = {0};
    struct buffer second = {0};
    value_to_bytes(on_board, &first);
    value_to_bytes(simulated, &second);
    size_t at = diff_common_size(&first, &second);
    if (at < first.size && at < second.size)
        evidence_add_failure(&trial->evidence, "difference",
                             "%s[0x%04" PRIX64
                             "] is 0x%02X on the board and 0x%02X on the simulator",
                             what, base + at, first.data[at], second.data[at]);
    buffer_free(&first);
    buffer_free(&second);
}

static void name_instruction(struct trial *trial) {
    json_t *instruction = json_array_get(json_object_get(trial->answer, "instructions"), 0);
    trial->evidence.instruction = json_incref(instruction);
    trial->evidence.state = json_incref(trial->twin.state);
    stage_judge(trial);
}

static void disassemble(struct trial *trial) {
    stage_call(trial, &trial->twin, name_instruction, "vm.disassemble", "{si}", "count", 1);
}

static void restore_board(struct trial *trial) {
    stage_call(trial, &trial->subject, take_stride, "vm.import", "{sO}", "data",
               json_object_get(trial->answer, "data"));
}

static void export_twin(struct trial *trial) {
    stage_call(trial, &trial->twin, restore_board, "vm.export", "{}");
}

// The last stride ended in a difference. If it was one instruction, that is the one to blame.
static void go_back(struct trial *trial) {
    bool found = trial->stride == 1;
    trial->search.bad = trial->search.good + trial->stride;
    if (!found)
        evidence_forget_failures(&trial->evidence);
    stage_call(trial, &trial->twin, found ? disassemble : export_twin, "vm.seek", "{sI}", "step",
               (json_int_t)trial->search.good);
}

static void end_here(struct trial *trial) {
    trial->evidence.state = json_incref(trial->subject.state);
    stage_judge(trial);
}

static void end_unrepeated(struct trial *trial, const char *why) {
    evidence_add_failure(&trial->evidence, "difference",
                         "the board and the simulator differed by step %" PRId64 ", but %s",
                         trial->search.bad, why);
    end_here(trial);
}

static void end_timed_out(struct trial *trial) {
    if (trial->search.bad) {
        end_unrepeated(trial, "the time ran out before the instruction was found");
        return;
    }
    evidence_add_failure(&trial->evidence, "limit",
                         "the time ran out; the two had agreed for %" PRId64 " steps",
                         trial->search.good);
    end_here(trial);
}

static void conclude_stride(struct trial *trial) {
    if (trial->evidence.failure_count > 0) {
        go_back(trial);
        return;
    }
    trial->search.good = steps_of(&trial->twin);
    trial->agreed_output = member_integer(trial->twin.state, "output_end", 0);
    bool has_ended =
        !member_is(trial->twin.state, "status", "paused") || trial->search.good >= trial->max_steps;
    if (trial->search.bad && (has_ended || trial->search.good >= trial->search.bad))
        end_unrepeated(trial, "not when that was repeated");
    else if (has_ended)
        end_here(trial);
    else
        take_stride(trial);
}

static void keep_twins_answer(struct trial *trial) {
    json_decref(trial->twins_answer);
    trial->twins_answer = json_incref(trial->answer);
}

static void read_space(struct trial *trial, struct player *player, stage_fn *next) {
    const struct isa_space *space = &trial->isa->spaces[trial->index];
    stage_call(trial, player, next, "mem.read", "{ss si si}", "space", space->name, "address", 0,
               "length", space->size);
}

static void read_twins_space(struct trial *trial);

static void compare_space(struct trial *trial) {
    compare_bytes(trial, trial->isa->spaces[trial->index++].name, 0);
    read_twins_space(trial);
}

static void read_boards_space(struct trial *trial) {
    keep_twins_answer(trial);
    read_space(trial, &trial->subject, compare_space);
}

static void read_twins_space(struct trial *trial) {
    if (trial->index < trial->isa->space_count)
        read_space(trial, &trial->twin, read_boards_space);
    else
        conclude_stride(trial);
}

static void compare_output(struct trial *trial) {
    int64_t offset = member_integer(trial->answer, "offset", 0);
    if (offset == member_integer(trial->twins_answer, "offset", 0))
        compare_bytes(trial, "output", offset);
    trial->index = 0;
    read_twins_space(trial);
}

static void read_output(struct trial *trial, struct player *player, stage_fn *next) {
    stage_call(trial, player, next, "console.read", "{sI}", "offset",
               (json_int_t)trial->agreed_output);
}

static void read_boards_output(struct trial *trial) {
    keep_twins_answer(trial);
    read_output(trial, &trial->subject, compare_output);
}

static void look(struct trial *trial) {
    if (trial->evidence.timed_out) {
        end_timed_out(trial);
        return;
    }
    compare_states(trial);
    read_output(trial, &trial->twin, read_boards_output);
}

static void move(struct trial *trial, struct player *player, stage_fn *next) {
    stage_call(trial, player, next, "vm.run", "{sI sb}", "max_steps", (json_int_t)trial->stride,
               "wait", true);
}

static void move_twin(struct trial *trial) {
    move(trial, &trial->twin, look);
}

static int64_t smaller(int64_t a, int64_t b) {
    return a < b ? a : b;
}

static int64_t next_stride(const struct trial *trial) {
    const struct search *search = &trial->search;
    if (search->bad)
        return (search->bad - search->good + NARROWING - 1) / NARROWING;
    if (search->good < SINGLE_STEPS)
        return 1;
    return smaller(search->good / 2, member_integer(trial->spec, "stride", DEFAULT_STRIDE));
}

static void take_stride(struct trial *trial) {
    trial->stride = smaller(next_stride(trial), trial->max_steps - trial->search.good);
    if (trial->evidence.timed_out)
        end_timed_out(trial);
    else
        move(trial, &trial->subject, move_twin);
}

void compare_start(struct trial *trial) {
    stage_prepare(trial, &trial->twin, take_stride);
}
