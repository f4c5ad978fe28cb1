// The driver for Mote's own monitor. The engine VM is the board's mirror and its backing store.
//
// Operations and replies only change the session's state. `proceed` then sends whichever request
// that state calls for. A leg is a stretch of a run that the board can carry out alone: see
// engine/mirror.h, and docs/link.md for the conversation.
#include <stdlib.h>
#include <string.h>

#include "boards/monitor/channel.h"
#include "boards/monitor/hello.h"
#include "boards/monitor/orders.h"
#include "boards/monitor/report.h"
#include "engine/breakpoint.h"

enum {
    // The last steps of a leg need fewer requests than it takes to page in every space twice.
    MAX_ASKS_WHILE_PAUSING = 2 * ISA_MAX_SPACES * (UINT16_MAX + 1) / LINK_MIN_PAGE,
    SHOW_PROGRESS_FROM = 512, // bytes in a load
};

enum phase {
    HELD,
    HOLDING,
    RELEASING,
    RELEASED,
};

struct session {
    struct board *board;
    struct channel channel;
    struct hello hello;
    struct shadow shadow;
    struct orders orders;

    struct vm *vm; // NULL while no guest's state is on the board
    enum phase phase;
    enum target_need need;

    bool must_clear;  // the board still holds a pattern, or an abandoned guest
    bool must_check;  // board_check was called
    bool checking;    // its test pattern is on the way
    bool must_load;   // the VM was replaced
    bool must_verify; // a load or a pattern is being sent, and ends with a checksum
    size_t load_size;

    bool in_leg;
    bool stale;      // the board may have changed memory that the mirror lacks
    bool must_judge; // a leg has ended, and the engine has yet to see `ending`
    struct report ending;
    unsigned patience; // replies that may still come before a pause or a flush must be over
};

static struct body empty_body(const struct session *session) {
    return (struct body){session->hello.identity.max_body};
}

// Starts a request that selects the machine, which makes the board forget all else.
static struct body clearing_body(struct session *session, const struct isa *isa) {
    struct body body = empty_body(session);
    uint8_t core = hello_core(&session->hello, isa);
    body_add(&body, LINK_SELECT, &core, sizeof core);
    session->orders = (struct orders){0};
    session->must_clear = false;
    return body;
}

// Sends the next part of what the shadow has for the board.
static void send_shadow(struct session *session, struct body body) {
    bool last = shadow_send(&session->shadow, &body);
    channel_request(&session->channel, last && session->must_verify ? LINK_CHECK : LINK_SET, &body);
}

static void start_check(struct session *session) {
    const struct isa *isa = session->hello.machines[0];
    shadow_load_pattern(&session->shadow, &session->hello.identity, isa, uv_hrtime());
    session->must_check = false;
    session->checking = session->must_verify = true;
    send_shadow(session, clearing_body(session, isa));
}

static void start_load(struct session *session) {
    shadow_load(&session->shadow, &session->hello.identity, session->vm);
    session->load_size = shadow_unsent(&session->shadow);
    session->must_load = session->stale = false;
    session->must_verify = true;
    send_shadow(session, clearing_body(session, vm_isa(session->vm)));
}

static void flush(struct session *session) {
    channel_request(&session->channel, LINK_FLUSH, &(struct body){0});
}

static bool is_running(const struct session *session) {
    return vm_state(session->vm).status == VM_RUNNING;
}

static bool ends_at_once(const struct vm_leg *leg, const struct vm *vm) {
    for (size_t i = 0; leg->break_at_start && i < leg->breakpoint_count; i++)
        if (leg->breakpoints[i] == vm_view(vm)->cpu->pc)
            return true;
    return leg->steps == 0;
}

// What does not fit into one request with the leg is sent ahead, and this is then called again.
static void start_leg(struct session *session) {
    struct vm_leg leg = vm_plan(session->vm);
    struct body body = empty_body(session);
    if (ends_at_once(&leg, session->vm)) {
        session->ending = (struct report){0};
        session->must_judge = true;
    } else {
        session->in_leg =
            shadow_send(&session->shadow, &body) &&
            orders_add_leg(&session->orders, &session->hello.identity, session->vm, &leg, &body);
        session->stale |= session->in_leg;
        session->patience = MAX_ASKS_WHILE_PAUSING;
        channel_request(&session->channel, session->in_leg ? LINK_RUN : LINK_SET, &body);
    }
}

static void judge(struct session *session) {
    uint64_t time_us = vm_state(session->vm).time_us;
    session->must_judge = false;
    for (size_t i = 0; i < session->ending.touch_count; i++) {
        const struct link_touch *touch = &session->ending.touches[i];
        vm_mirror_touch(session->vm, touch->space, touch->address, touch->access);
    }
    vm_judge(session->vm, &session->ending.end);
    shadow_update(&session->shadow, session->vm);

    // The board times a guest's own sleep, but has not seen one that a host service began.
    if (session->ending.end.stop == ISA_HOST)
        session->orders.wait_us = vm_state(session->vm).time_us - time_us;
    board_advanced(session->board);
}

static void finish(struct session *session, enum phase phase, const char *problem) {
    session->phase = phase;
    board_done(session->board, problem);
}

// The engine notes the value of each watched byte when it plans a leg.
static bool lacks_watched_values(const struct session *session) {
    const struct vm_breakpoint *entry;
    for (size_t i = 0; session->stale && (entry = vm_break_at(session->vm, i)); i++)
        if (entry->request.kind != VM_BREAK_CODE && !entry->request.disabled)
            return true;
    return false;
}

static bool has_too_many_watches(const struct session *session) {
    return is_running(session) &&
           vm_plan(session->vm).watch_count > session->hello.identity.max_watches;
}

static void go_on_releasing(struct session *session) {
    if (shadow_unsent(&session->shadow) > 0) {
        send_shadow(session, empty_body(session));
    } else if (lacks_watched_values(session)) {
        flush(session);
    } else if (has_too_many_watches(session)) {
        char problem[BOARD_MAX_PROBLEM];
        snprintf(problem, sizeof problem,
                 "this board runs with at most %u watchpoints; clear or disable the others",
                 session->hello.identity.max_watches);
        vm_pause(session->vm);
        finish(session, RELEASED, problem);
    } else {
        finish(session, RELEASED, NULL);
    }
}

// Does the most urgent thing. False: there is nothing to do.
static bool do_next(struct session *session) {
    if (session->must_check) {
        start_check(session);
    } else if (session->must_verify) {
        send_shadow(session, empty_body(session));
    } else if (session->must_load) {
        start_load(session);
    } else if (session->must_clear) {
        struct body body = clearing_body(session, session->hello.machines[0]);
        channel_request(&session->channel, LINK_SET, &body);
    } else if (session->must_judge) {
        if (session->stale && vm_judge_needs_memory(session->vm, &session->ending.end))
            flush(session);
        else
            judge(session);
    } else if (session->phase == HOLDING) {
        if (session->stale && session->need == TARGET_NEED_MEMORY)
            flush(session);
        else
            finish(session, HELD, NULL);
    } else if (session->phase == RELEASING) {
        go_on_releasing(session);
    } else if (session->phase == RELEASED && is_running(session)) {
        start_leg(session);
    } else {
        return false;
    }
    return true;
}

static void proceed(struct session *session) {
    while (!session->channel.pending && !board_has_failed(session->board) && do_next(session))
        continue;
}

static void take_checksum(struct session *session, struct link_frame reply) {
    struct link_item item = {0};
    link_take_item(&reply, &item);
    const struct link_checked *checked = item.data;
    if (item.tag != LINK_CHECKED || item.size < sizeof *checked) {
        board_fail(session->board, "the board sent no checksum");
        return;
    }
    board_record(session->board)->stack_spare =
        checked->stack_spare == UINT16_MAX ? -1 : checked->stack_spare;

    const char *problem = NULL;
    if (checked->crc != shadow_crc(&session->shadow))
        problem = "the board's memory does not hold what was written to it";
    else if (checked->stack_spare == 0)
        problem = "the stack of the board's firmware has overflowed";
    session->must_verify = false;
    if (session->checking) {
        session->checking = false;
        session->must_clear = true;
        board_checked(session->board, problem);
    } else if (problem) {
        board_fail(session->board, "%s", problem);
    }
}

static void resume(struct session *session, const struct report *report) {
    struct body body = empty_body(session);
    shadow_send(&session->shadow, &body);
    if (report->wants_input)
        orders_add_input(&session->hello.identity, session->vm, report->input_offset, &body);
    channel_request(&session->channel, LINK_RESUME, &body);
    if (session->phase == HOLDING)
        channel_pause(&session->channel);
}

// Takes the reply to a run, a resume or a flush. Gives NULL, or the name of what cannot be true.
static const char *take_report(struct session *session, struct link_frame reply) {
    struct report report;
    const char *impossible = report_take(&report, reply, &session->shadow, session->vm);
    if (impossible)
        return impossible;
    board_record(session->board)->statistics.pages += report.pages;
    if (report.printed)
        board_advanced(session->board);
    if ((session->phase == HOLDING || !session->in_leg) && session->patience-- == 0)
        return "number of replies";

    if (reply.kind == LINK_ASKS) {
        resume(session, &report);
        return NULL;
    }
    session->stale = report.more_changes;
    if (!session->in_leg)
        return NULL;
    if (!report.has_cpu || !report.has_end || report.end.steps > session->orders.steps)
        return "end of a run";
    session->ending = report;
    session->in_leg = false;
    session->must_judge = true;
    session->patience = session->hello.identity.page_count;
    return NULL;
}

static void take_reply(struct session *session, struct link_frame reply) {
    enum link_kind request = session->channel.kind;
    bool ran = request == LINK_RUN || request == LINK_RESUME;
    const char *impossible = NULL;
    if (reply.kind == LINK_REFUSED)
        board_fail(session->board, "the board refused a request; flash its monitor again");
    else if (reply.kind == LINK_ASKS && !ran)
        impossible = "question";
    else if (request == LINK_HELLO)
        hello_take(&session->hello, session->board, reply);
    else if (request == LINK_CHECK && session->must_verify)
        take_checksum(session, reply);
    else if ((ran && session->in_leg) || (request == LINK_FLUSH && session->stale))
        impossible = take_report(session, reply);

    if (impossible)
        board_fail(session->board, "the board sent an impossible %s", impossible);
    if (session->phase == RELEASING && session->load_size >= SHOW_PROGRESS_FROM &&
        !session->must_load)
        board_progress(session->board, session->load_size - shadow_unsent(&session->shadow),
                       session->load_size);
}

static void received(void *context, const uint8_t *data, size_t size) {
    struct session *session = context;
    struct link_frame reply;
    for (size_t i = 0; i < size && !board_has_failed(session->board); i++) {
        if (channel_receive(&session->channel, data[i], &reply)) {
            take_reply(session, reply);
            proceed(session);
        }
    }
}

static void expired(void *context) {
    struct session *session = context;
    channel_expired(&session->channel);
}

static bool hold(void *context, enum target_need need) {
    struct session *session = context;
    bool settled =
        !session->in_leg && !session->must_judge && !(session->stale && need == TARGET_NEED_MEMORY);
    session->need = need;
    session->phase = settled ? HELD : HOLDING;
    if (session->in_leg)
        channel_pause(&session->channel);
    proceed(session);
    return settled;
}

static bool release(void *context, struct vm *vm, enum target_change change) {
    struct session *session = context;
    session->must_load = change == TARGET_REPLACED || !session->vm;
    session->vm = vm;
    session->load_size = 0;
    if (!session->must_load)
        shadow_update(&session->shadow, vm);
    bool at_once = !session->must_load && shadow_unsent(&session->shadow) == 0 &&
                   !lacks_watched_values(session) && !has_too_many_watches(session);
    session->phase = at_once ? RELEASED : RELEASING;
    proceed(session);
    return at_once;
}

// A reply that is still to come finds nothing waiting for it.
static void abandon(void *context) {
    struct session *session = context;
    session->must_clear |= session->vm != NULL;
    session->vm = NULL;
    session->phase = HELD;
    session->must_load = session->in_leg = session->stale = session->must_judge = false;
    session->must_verify = session->checking;
    channel_pause(&session->channel);
    proceed(session);
}

static void check(void *context) {
    struct session *session = context;
    session->must_check = true;
    proceed(session);
}

static void *start(struct board *board, const void *profile) {
    (void)profile;
    struct session *session = calloc(1, sizeof *session);
    if (session) {
        session->board = board;
        channel_open(&session->channel, board);
    }
    return session;
}

static const struct driver_type type = {
    .start = start,
    .stop = free,
    .received = received,
    .expired = expired,
    .hold = hold,
    .release = release,
    .abandon = abandon,
    .check = check,
};

const struct driver monitor_drivers[] = {{"monitor", 115200, &type}, {NULL}};
