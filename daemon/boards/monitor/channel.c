#include "boards/monitor/channel.h"

#include <string.h>

enum {
    HELLO_INTERVAL_MS = 250,
    HEARTBEAT_MS = 1000,
    FIRST_POLL_MS = 30, // beyond the time that frames take
    LAST_POLL_MS = 250,
    QUIET_MS = 2, // lets the rest of a damaged frame pass

    // A board is given up when both have run out. The count covers a stall of the daemon itself.
    PATIENCE_MS = 5000,
    PATIENCE_TRIES = 16,

    MAX_UNASKED_BYTES = 64 << 10,
    MAX_WIRE_SIZE = 2 * (LINK_MAX_BODY + LINK_FRAME_OVERHEAD + 1),
    SMOOTHING = 8,
};

struct wire {
    struct link_writer writer;
    size_t size;
    uint8_t bytes[MAX_WIRE_SIZE];
};

static void add_to_wire(struct link_writer *writer, uint8_t byte) {
    struct wire *wire = (struct wire *)writer;
    wire->bytes[wire->size++] = byte;
}

static void send_frame(struct channel *channel, enum link_kind kind, size_t body_size) {
    struct wire wire = {{add_to_wire}};
    link_begin(&wire.writer, kind, channel->sequence);
    link_put(&wire.writer, channel->body.bytes, body_size);
    link_end(&wire.writer);
    board_send(channel->board, wire.bytes, wire.size);
    channel->unasked_bytes = 0;
}

static struct board_statistics *statistics(struct channel *channel) {
    return &board_record(channel->board)->statistics;
}

static bool runs_guest(const struct channel *channel) {
    return channel->kind == LINK_RUN || channel->kind == LINK_RESUME;
}

static void wake_in(struct channel *channel, uint64_t delay_ms) {
    channel->due_ms = board_now_ms(channel->board) + delay_ms;
    board_set_timer(channel->board, delay_ms);
}

// Acts on a sign of damage as soon as the request itself can have left the line.
static void wake_early(struct channel *channel) {
    uint64_t now = board_now_ms(channel->board);
    uint64_t gone =
        channel->sent_ms + board_line_ms(channel->board, channel->body.size + LINK_FRAME_OVERHEAD);
    uint64_t due = (gone > now ? gone : now) + QUIET_MS;
    if (due < channel->due_ms)
        wake_in(channel, due - now);
}

static void transmit(struct channel *channel) {
    send_frame(channel, channel->kind, channel->body.size);
    channel->missed = false;
    channel->sent_ms = board_now_ms(channel->board);
    channel->interval_ms = channel->kind == LINK_HELLO
                               ? HELLO_INTERVAL_MS
                               : FIRST_POLL_MS + 2 * statistics(channel)->round_trip_us / 1000;
    wake_in(channel, channel->interval_ms +
                         board_line_ms(channel->board, channel->body.size + LINK_MAX_BODY));
}

static void begin(struct channel *channel, enum link_kind kind, const struct body *body) {
    channel->kind = kind;
    channel->body = *body;
    channel->sequence++;
    channel->pending = true;
    channel->garbled = channel->pausing = false;
    channel->timed = !runs_guest(channel) && kind != LINK_HELLO;
    channel->sent_ns = uv_hrtime();
    channel->heard_ms = board_now_ms(channel->board);
    channel->unanswered = 0;
    transmit(channel);
}

void channel_open(struct channel *channel, struct board *board) {
    *channel = (struct channel){board, {channel->received, sizeof channel->received}};
    if (uv_random(NULL, NULL, &channel->session, sizeof channel->session, 0, NULL) != 0)
        channel->session = uv_hrtime();
    struct body body = {LINK_MIN_BODY};
    body_add(&body, LINK_SESSION, &channel->session, sizeof channel->session);
    begin(channel, LINK_HELLO, &body);
}

void channel_request(struct channel *channel, enum link_kind kind, const struct body *body) {
    statistics(channel)->requests++;
    begin(channel, kind, body);
}

void channel_pause(struct channel *channel) {
    if (!channel->pending || !runs_guest(channel) || channel->pausing)
        return;
    channel->pausing = true;
    send_frame(channel, LINK_PAUSE, 0);
}

static void give_up(struct channel *channel) {
    if (channel->kind != LINK_HELLO)
        board_fail(channel->board, "the board has not answered for %d s", PATIENCE_MS / 1000);
    else
        board_fail(channel->board,
                   "no monitor answers; check the baud rate, and that Mote's firmware is flashed");
}

void channel_expired(struct channel *channel) {
    if (!channel->pending) {
        begin(channel, LINK_SET, &(struct body){0});
        return;
    }
    if (++channel->unanswered > PATIENCE_TRIES &&
        board_now_ms(channel->board) - channel->heard_ms > PATIENCE_MS) {
        give_up(channel);
        return;
    }

    statistics(channel)->retries += channel->missed || channel->garbled;
    channel->timed = channel->garbled = false;
    if (channel->missed || channel->kind == LINK_HELLO) {
        transmit(channel);
    } else {
        // A poll is short, and costs a board that is only slow next to nothing.
        send_frame(channel, LINK_POLL, 0);
        channel->interval_ms =
            2 * channel->interval_ms < LAST_POLL_MS ? 2 * channel->interval_ms : LAST_POLL_MS;
        wake_in(channel, channel->interval_ms + board_line_ms(channel->board, LINK_MAX_BODY));
    }
    if (channel->pausing)
        send_frame(channel, LINK_PAUSE, 0);
}

// Replies from an earlier session may still be on their way.
static bool answers_hello(const struct channel *channel, struct link_frame frame) {
    struct link_item item;
    return frame.kind == LINK_DONE && link_take_item(&frame, &item) && item.tag == LINK_IDENTITY &&
           item.size >= offsetof(struct link_identity, boot) &&
           ((const struct link_identity *)item.data)->session == channel->session;
}

// True if the frame is the reply. Signals are dealt with here.
static bool sift(struct channel *channel, const struct link_frame *frame) {
    if (channel->pending && channel->kind == LINK_HELLO)
        return answers_hello(channel, *frame);
    if (frame->kind == LINK_STRANGER)
        board_fail(channel->board, "the board restarted");
    if (!channel->pending)
        return false;

    if (frame->kind == LINK_AGAIN && frame->sequence == (uint8_t)(channel->sequence - 1)) {
        channel->missed = true;
        wake_early(channel);
    }
    if (frame->sequence != channel->sequence)
        return false;

    // Only a guest may take for ever, and only until it is asked to pause.
    if (frame->kind == LINK_BUSY && runs_guest(channel) && !channel->pausing) {
        channel->heard_ms = board_now_ms(channel->board);
        channel->unanswered = 0;
    }
    return frame->kind >= LINK_DONE && frame->kind <= LINK_REFUSED;
}

static void finish(struct channel *channel) {
    if (channel->timed) {
        uint64_t *smoothed = &statistics(channel)->round_trip_us;
        uint64_t sample = (uv_hrtime() - channel->sent_ns) / 1000;
        *smoothed = *smoothed ? (*smoothed * (SMOOTHING - 1) + sample) / SMOOTHING : sample;
    }
    channel->pending = false;
    wake_in(channel, HEARTBEAT_MS);
}

bool channel_receive(struct channel *channel, uint8_t byte, struct link_frame *reply) {
    if (++channel->unasked_bytes > MAX_UNASKED_BYTES) {
        board_fail(channel->board, "the board floods the line");
        return false;
    }
    enum link_decoded decoded = link_decode(&channel->decoder, byte, reply);
    bool greeting = channel->pending && channel->kind == LINK_HELLO;
    if (decoded == LINK_DAMAGE && !greeting) {
        statistics(channel)->bad_frames++;
        channel->garbled = true;
        if (channel->pending)
            wake_early(channel);
    }
    if (decoded != LINK_FRAME || !sift(channel, reply))
        return false;
    finish(channel);
    return true;
}
