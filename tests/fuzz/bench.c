#include "fuzz/bench.h"

#include "boards/board.h"
#include "boards/line.h"
#include "engine/breakpoint.h"
#include "fuzz/guests.h"

enum move {
    WAIT,
    RUN,
    STEP,
    BREAK,
    TYPE,
    EDIT,
    RESET,
    LOOK,
    LEAVE,
    MOVE_COUNT,
};

struct line {
    const struct line_events *events;
    void *owner;
    bool open;
};

static struct {
    uv_loop_t loop;
    struct line line;
    struct buffer *sent;
    struct board *board;
    const struct program *guest;
    struct vm *vm;
    struct target *target;
    bool checking;
    bool pending;
    bool held; // or it will be, when nothing is pending
    bool has_memory;
} bench;

const char *line_check(const char *device, uint32_t baud) {
    (void)device, (void)baud;
    return NULL;
}

struct line *line_open(uv_loop_t *loop, const char *device, uint32_t baud,
                       const struct line_events *events, void *owner) {
    (void)device, (void)baud;
    REQUIRE(loop == &bench.loop);
    bench.line = (struct line){events, owner};
    return &bench.line;
}

const char *line_send(struct line *line, const uint8_t *data, size_t size) {
    REQUIRE(line->open);
    buffer_append(bench.sent, data, size);
    return NULL;
}

const char *line_set_dtr(struct line *line, bool raised) {
    (void)line, (void)raised;
    return NULL;
}

void line_close(struct line *line) {
    if (line)
        *line = (struct line){0};
}

static void leave(void) {
    if (bench.target)
        bench.target->type->destroy(bench.target);
    vm_destroy(bench.vm);
    bench.target = NULL;
    bench.vm = NULL;
    bench.pending = false;
}

static void on_done(struct target *target, const char *problem) {
    REQUIRE(target == bench.target && bench.pending);
    bench.pending = false;
    if (problem)
        leave();
}

static void on_advanced(struct target *target) {
    REQUIRE(isa_cpu_is_valid(vm_isa(target->vm), vm_view(target->vm)->cpu));
}

static void on_progress(struct target *target, size_t done, size_t total) {
    REQUIRE(target == bench.target && done <= total);
}

static void on_lost(struct target *target, const char *problem) {
    REQUIRE(target == bench.target && fuzz_is_utf8(problem));
    leave();
}

static void on_changed(void *context) {
    (void)context;
    REQUIRE(fuzz_is_utf8(board_info(bench.board)->model));
}

static void on_checked(void *context, const char *problem) {
    (void)context, (void)problem;
    REQUIRE(bench.checking);
    bench.checking = false;
}

void bench_open(const char *driver, const struct program *guest, struct buffer *sent) {
    REQUIRE(uv_loop_init(&bench.loop) == 0);
    bench.sent = sent;
    bench.guest = guest;
    bench.checking = false;
    bench.board = board_open(&bench.loop, &(struct board_settings){"", driver}, on_changed, NULL);
}

void bench_close(void) {
    leave();
    board_close(bench.board);
    uv_run(&bench.loop, UV_RUN_DEFAULT);
    REQUIRE(uv_loop_close(&bench.loop) == 0);
}

void bench_receive(const uint8_t *data, size_t size) {
    if (bench.line.open && size > 0)
        bench.line.events->received(bench.line.owner, data, size);
}

static void make_due(uv_handle_t *handle, void *context) {
    (void)context;
    if (handle->type == UV_TIMER && uv_is_active(handle))
        uv_timer_start((uv_timer_t *)handle, ((uv_timer_t *)handle)->timer_cb, 0, 0);
}

void bench_pass_time(void) {
    uv_walk(&bench.loop, make_due, NULL);
}

static void release(enum target_change change) {
    bench.held = false;
    bench.pending = !bench.target->type->release(bench.target, change);
}

static void hold(bool with_memory) {
    enum target_need need = with_memory ? TARGET_NEED_MEMORY : TARGET_NEED_STATE;
    bench.held = true;
    bench.has_memory = with_memory;
    bench.pending = !bench.target->type->hold(bench.target, need);
}

static void arrive(void) {
    static const struct target_events events = {on_done, on_advanced, on_progress, on_lost};
    const struct isa *const *isa = board_info(bench.board)->machines;
    while (*isa && *isa != bench.guest->isa)
        isa++;
    if (!*isa)
        return;
    bench.vm = vm_create(*isa, &(struct vm_settings){.output_bytes = VM_SLICE_OUTPUT});
    REQUIRE(vm_load(bench.vm, bench.guest, NULL, 0, &(struct vm_error){0}));
    bench.target = board_target(bench.board);
    bench.target->vm = bench.vm;
    bench.target->events = &events;
    release(TARGET_REPLACED);
}

static enum target_change change_vm(enum move move, struct reader *input) {
    struct vm *vm = bench.vm;
    struct vm_error error;
    uint8_t detail = fuzz_choose(input, UINT8_MAX + 1);
    uint16_t near_pc = vm_view(vm)->cpu->pc + detail;
    unsigned can = bench.target->capabilities;
    if (move == RUN) {
        vm_begin(vm, &(struct vm_goal){VM_RUN, .max_steps = GUEST_STEPS}, &error);
    } else if (move == STEP && (can & TARGET_CAN(STEP))) {
        vm_begin(vm, &(struct vm_goal){detail % VM_UNTIL, 1, .max_steps = GUEST_STEPS}, &error);
    } else if (move == BREAK && (can & TARGET_CAN(WATCH_READS)) && bench.has_memory) {
        struct vm_place place = {.address = near_pc, .length = 1 + detail * detail};
        vm_break_set(vm, &(struct vm_break_request){detail % (VM_BREAK_CHANGE + 1), place}, &error);
    } else if (move == TYPE) {
        vm_give_input(vm, &detail, 1, detail == 0, &error);
    } else if (move == EDIT && (can & TARGET_CAN(MEMORY)) && bench.has_memory) {
        vm_write(vm, 0, near_pc, &detail, 1, &error);
        return TARGET_EDITED;
    } else if (move == RESET) {
        vm_reset(vm, &error);
        return TARGET_REPLACED;
    }
    return TARGET_KEPT;
}

void bench_move(struct reader *input) {
    uv_run(&bench.loop, UV_RUN_NOWAIT);
    if (bench.line.events && !bench.line.open) {
        bench.line.open = true;
        bench.line.events->opened(bench.line.owner);
    }

    enum move move = fuzz_choose(input, MOVE_COUNT);
    if (move == WAIT || bench.checking || (bench.pending && move != LEAVE))
        return;
    if (!bench.target && move == LOOK) {
        bench.checking = true;
        board_check(bench.board, on_checked, NULL);
    } else if (!bench.target) {
        if (board_info(bench.board)->status == BOARD_READY)
            arrive();
    } else if (move == LEAVE) {
        leave();
    } else if (bench.held) {
        release(change_vm(move, input));
    } else {
        hold(move >= BREAK && (bench.target->capabilities & TARGET_CAN(MEMORY)));
    }
}

uint64_t bench_steps(void) {
    return bench.vm ? vm_state(bench.vm).steps : 0;
}
