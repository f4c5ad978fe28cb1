// The driver for the Cm course's serial loader, which can load a program, run it and show its
// output, but neither stop it nor look into it.
//
// Packets have no numbers, so one that goes unanswered is never sent again: the board might take it
// twice.
#include <stdlib.h>
#include <string.h>

#include "boards/loader/profile.h"
#include "engine/mirror.h"

enum command {
    NO_COMMAND,
    PING = 0x20,
    DOWNLOAD,
    RUN,
    GET_STATUS,
    SEND_DATA,
    RESET,
};

enum {
    ACK = 0xCC,
    NAK = 0x33,
    SUCCESS = 0x40,
    PACKET_HEAD = 3, // size, checksum and command

    GREETING_INTERVAL_MS = 500,
    GREETING_TRIES = 12,
    HEARTBEAT_MS = 2000,
    PATIENCE_MS = 5000,
    QUIET_MS = 200, // of output, before a Ping asks whether the program has ended
    MAX_NAKS = 3,
    MAX_WAITING_OUTPUT = 1 << 20,
};

enum activity {
    GREETING,
    SETTLING, // answers to repeated greetings may still come
    IDLE,
    LOADING,
    RUNNING,
};

struct session {
    struct board *board;
    const struct loader_profile *profile;
    enum activity activity;

    // The packet that waits for its answer.
    enum command command;
    uint8_t packet[PACKET_HEAD + LOADER_MAX_DATA + 1];
    unsigned tries;
    bool acknowledged;
    uint8_t status[PACKET_HEAD];
    size_t status_size;

    struct vm *vm; // NULL while no guest's program is on the board
    bool released;
    bool must_load;
    bool must_check;
    bool loaded;
    size_t program_size;
    size_t sent_size;

    // A run. One whose VM was replaced or destroyed is unwanted, but the board takes no packet
    // until it has ended.
    bool unwanted;
    uint64_t give_up_ms;
    bool pinged;
    bool ended;
    size_t opening_seen; // bytes of the profile's `opening` that have come, and of its `closing`
    size_t closing_seen;
    struct buffer output; // waits while the VM is held or paused
};

static void transmit(struct session *session) {
    size_t size = session->packet[0] + 1;
    session->acknowledged = false;
    session->status_size = 0;
    session->tries++;
    board_send(session->board, session->packet, size);
    board_set_timer(session->board,
                    board_line_ms(session->board, size) +
                        (session->activity == GREETING ? GREETING_INTERVAL_MS : PATIENCE_MS));
}

// A packet is its size, the sum of the command and arguments, those, and a zero.
static void send_packet(struct session *session, enum command command, const uint8_t *arguments,
                        size_t size) {
    uint8_t *packet = session->packet;
    packet[0] = PACKET_HEAD + size;
    packet[1] = packet[2] = command;
    for (size_t i = 0; i < size; i++) {
        packet[PACKET_HEAD + i] = arguments[i];
        packet[1] += arguments[i];
    }
    packet[PACKET_HEAD + size] = 0;
    session->command = command;
    session->tries = 0;
    board_record(session->board)->statistics.requests += command != PING;
    transmit(session);
}

// Both numbers are big-endian, and the address is always 0.
static void send_download(struct session *session, uint32_t size) {
    const uint8_t arguments[] = {0, 0, 0, 0, size >> 24, size >> 16, size >> 8, size};
    send_packet(session, DOWNLOAD, arguments, sizeof arguments);
}

static void finish_load(struct session *session, const char *problem) {
    session->activity = IDLE;
    session->loaded = !problem && session->program_size > 0;
    board_done(session->board, problem);
}

static void send_more_data(struct session *session) {
    size_t left = session->program_size - session->sent_size;
    size_t size = left < session->profile->packet_data ? left : session->profile->packet_data;
    board_progress(session->board, session->sent_size, session->program_size);
    if (size == 0) {
        finish_load(session, NULL);
        return;
    }
    send_packet(session, SEND_DATA, vm_view(session->vm)->spaces[0] + session->sent_size, size);
    session->sent_size += size;
}

static size_t image_size(const struct program *program) {
    size_t size = 0;
    for (size_t i = 0; program && i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        if (segment->space == 0 && segment->address + segment->size > size)
            size = segment->address + segment->size;
    }
    return size;
}

static void start_load(struct session *session) {
    session->must_load = false;
    session->activity = LOADING;
    session->program_size = image_size(vm_program(session->vm));
    session->sent_size = 0;
    if (session->program_size > session->profile->max_program) {
        char problem[BOARD_MAX_PROBLEM];
        snprintf(problem, sizeof problem, "the program has %zu bytes, and this loader takes %zu",
                 session->program_size, session->profile->max_program);
        finish_load(session, problem);
    } else if (session->program_size > 0 && session->profile->prepares) {
        send_packet(session, RESET, NULL, 0);
    } else {
        send_more_data(session);
    }
}

static void start_run(struct session *session) {
    uint16_t entry = vm_view(session->vm)->cpu->pc;
    const uint8_t address[] = {0, 0, entry >> 8, entry};
    session->activity = RUNNING;
    session->unwanted = session->pinged = false;
    session->opening_seen = session->closing_seen = 0;
    send_packet(session, RUN, address, session->profile->runs_at_address ? sizeof address : 0);
}

// The board tells neither its registers nor its steps, so all that the VM learns is that it halted.
static void pass_on_output(struct session *session) {
    struct isa_bus *console = vm_mirror_bus(session->vm);
    for (size_t i = 0; i < session->output.size; i++)
        console->print(console, session->output.data[i]);
    buffer_free(&session->output);
    if (session->ended)
        vm_judge(session->vm, &(struct vm_leg_end){ISA_HALT});
    session->ended = false;
    board_advanced(session->board);
}

static bool wants_to_run(const struct session *session) {
    return session->released && vm_state(session->vm).status == VM_RUNNING;
}

static void proceed(struct session *session) {
    if (wants_to_run(session) && (session->output.size > 0 || session->ended))
        pass_on_output(session);
    if (session->activity != IDLE || session->command != NO_COMMAND)
        return;
    if (session->must_load)
        start_load(session);
    if (session->command != NO_COMMAND)
        return;
    if (session->must_check)
        send_packet(session, PING, NULL, 0);
    else if (wants_to_run(session) && session->loaded)
        start_run(session);
}

static const char *status_problem(uint8_t status) {
    static const char *const problems[] = {
        NULL,
        "the loader does not know a command; try another of its profiles",
        "the loader calls a command invalid; try another of its profiles",
        "the loader reports an invalid address; is the program too large for the board?",
        "the loader reports a failure of its memory",
        "the loader reports a bad checksum",
    };
    size_t index = status - SUCCESS;
    return index < COUNT_OF(problems) ? problems[index] : "the loader reports an unknown status";
}

static void go_on_loading(struct session *session, enum command answered) {
    const char *problem =
        answered == GET_STATUS ? status_problem(session->status[session->status_size - 1]) : NULL;
    if (problem)
        finish_load(session, problem);
    else if (answered == RESET)
        send_download(session, session->program_size);
    else if (answered != GET_STATUS && session->profile->status_size > 0)
        send_packet(session, GET_STATUS, NULL, 0);
    else
        send_more_data(session);
}

// An unwanted program that keeps printing must not put off the time-out.
static void await_output(struct session *session) {
    if (!session->unwanted)
        board_set_timer(session->board, QUIET_MS);
}

static void on_answered(struct session *session) {
    enum command answered = session->command;
    session->command = NO_COMMAND;
    board_set_timer(session->board, HEARTBEAT_MS);
    if (session->activity == GREETING) {
        session->activity = SETTLING;
        board_set_timer(session->board, session->tries > 1 ? GREETING_INTERVAL_MS : 0);
    } else if (session->activity == LOADING) {
        go_on_loading(session, answered);
    } else if (session->activity == RUNNING) {
        await_output(session);
    } else if (session->must_check) {
        session->must_check = false;
        board_checked(session->board, NULL);
    }
}

// Zeros pad every answer, and a board may send them while it waits.
static void take_answer(struct session *session, uint8_t byte) {
    struct board_statistics *statistics = &board_record(session->board)->statistics;
    if (byte == 0)
        return;
    if (session->acknowledged) {
        session->status[session->status_size++] = byte;
    } else if (byte == ACK) {
        session->acknowledged = true;
    } else if (session->activity == GREETING) {
        return;
    } else if (byte != NAK) {
        statistics->bad_frames++;
        board_fail(session->board, "the loader answered %02X; try another of its profiles", byte);
    } else if (session->tries > MAX_NAKS) {
        board_fail(session->board, "the loader keeps refusing a packet");
    } else {
        statistics->retries++;
        transmit(session);
    }
    size_t expected = session->command == GET_STATUS ? session->profile->status_size : 0;
    if (session->acknowledged && session->status_size == expected)
        on_answered(session);
}

static void keep_output(struct session *session, const void *bytes, size_t size) {
    if (!session->unwanted)
        buffer_append(&session->output, bytes, size);
    if (session->output.failed)
        board_fail(session->board, "out of memory");
    else if (session->output.size > MAX_WAITING_OUTPUT)
        board_fail(session->board, "the program printed over %d MiB while its VM was paused",
                   MAX_WAITING_OUTPUT >> 20);
}

static void take_output(struct session *session, uint8_t byte) {
    const struct loader_text *opening = &session->profile->opening;
    const struct loader_text *closing = &session->profile->closing;
    await_output(session);
    if (session->opening_seen < opening->size &&
        byte == (uint8_t)opening->bytes[session->opening_seen]) {
        session->opening_seen++;
        return;
    }
    session->opening_seen = opening->size;

    if (byte != (uint8_t)closing->bytes[session->closing_seen]) {
        keep_output(session, closing->bytes, session->closing_seen);
        session->closing_seen = 0;
    }
    if (byte != (uint8_t)closing->bytes[session->closing_seen]) {
        keep_output(session, &byte, 1);
    } else if (++session->closing_seen == closing->size) {
        session->activity = IDLE;
        session->ended = !session->unwanted;
        board_set_timer(session->board, HEARTBEAT_MS);
    }
}

static void received(void *context, const uint8_t *data, size_t size) {
    struct session *session = context;
    for (size_t i = 0; i < size && !board_has_failed(session->board); i++) {
        if (session->command != NO_COMMAND)
            take_answer(session, data[i]);
        else if (session->activity == RUNNING)
            take_output(session, data[i]);
    }
    proceed(session);
}

static void become_ready(struct session *session) {
    static const char model[] = "Cm loader";
    session->activity = IDLE;
    board_set_timer(session->board, HEARTBEAT_MS);
    board_ready(session->board, model, strlen(model), (const struct isa *[]){isa_find("cm"), NULL});
}

// A program may be silent for as long as it likes, so a running board cannot be told from a hung
// one.
static void on_quiet_run(struct session *session) {
    static const uint8_t ping[] = {PACKET_HEAD, PING, PING, 0};
    if (session->profile->closes_on_ping && !session->pinged) {
        session->pinged = true;
        board_send(session->board, ping, sizeof ping);
    }
    if (session->unwanted && board_now_ms(session->board) >= session->give_up_ms)
        board_fail(session->board, "the last program does not end, and only a reset stops it");
    board_set_timer(session->board, QUIET_MS);
}

static void expired(void *context) {
    struct session *session = context;
    if (session->activity == GREETING && session->tries < GREETING_TRIES)
        transmit(session);
    else if (session->activity == GREETING)
        board_fail(session->board, "no Cm loader answers; check the baud rate and the firmware");
    else if (session->command != NO_COMMAND)
        board_fail(session->board, "the loader has not answered for %d s", PATIENCE_MS / 1000);
    else if (session->activity == SETTLING)
        become_ready(session);
    else if (session->activity == RUNNING)
        on_quiet_run(session);
    else
        send_packet(session, PING, NULL, 0);
}

static bool hold(void *context, enum target_need need) {
    (void)need;
    struct session *session = context;
    session->released = false;
    return true;
}

static void forget_program(struct session *session) {
    if (session->activity == LOADING)
        session->activity = IDLE;
    if (session->activity == RUNNING && !session->unwanted)
        session->give_up_ms = board_now_ms(session->board) + PATIENCE_MS;
    session->unwanted = true;
    session->loaded = session->ended = false;
    buffer_free(&session->output);
}

static bool release(void *context, struct vm *vm, enum target_change change) {
    struct session *session = context;
    bool at_once = change != TARGET_REPLACED;
    session->vm = vm;
    session->released = true;
    if (change == TARGET_REPLACED) {
        forget_program(session);
        session->must_load = true;
    } else if (wants_to_run(session) && !session->loaded) {
        vm_pause(vm);
        board_done(session->board, "there is no program on the board; load one first");
        at_once = false;
    }
    proceed(session);
    return at_once;
}

static void abandon(void *context) {
    struct session *session = context;
    forget_program(session);
    session->vm = NULL;
    session->released = session->must_load = false;
}

static void check(void *context) {
    struct session *session = context;
    session->must_check = true;
    proceed(session);
}

static void *start(struct board *board, const void *profile) {
    struct session *session = malloc(sizeof *session);
    if (!session)
        return NULL;
    *session = (struct session){board, profile, GREETING};
    if (session->profile->greets_with_download)
        send_download(session, 0);
    else
        send_packet(session, PING, NULL, 0);
    return session;
}

static void stop(void *context) {
    struct session *session = context;
    buffer_free(&session->output);
    free(session);
}

const struct driver_type loader_type = {
    .start = start,
    .stop = stop,
    .received = received,
    .expired = expired,
    .hold = hold,
    .release = release,
    .abandon = abandon,
    .check = check,
};
