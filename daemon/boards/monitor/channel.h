// The daemon's end of the link: one request at a time, repeated until its reply comes whole.
//
// A channel uses the board's timer, keeps an idle link alive with empty requests of its own, and
// fails the board when that stays silent or has restarted.
#ifndef MOTE_BOARDS_MONITOR_CHANNEL_H
#define MOTE_BOARDS_MONITOR_CHANNEL_H

#include "boards/driver.h"
#include "boards/monitor/body.h"

struct channel {
    struct board *board;
    struct link_decoder decoder;
    uint8_t received[LINK_MAX_BODY + LINK_FRAME_OVERHEAD];
    size_t unasked_bytes; // received since the daemon last sent anything
    uint32_t session;

    // The last request.
    enum link_kind kind;
    uint8_t sequence;
    struct body body;
    bool pending;
    bool missed;          // the board says that it did not arrive
    bool garbled;         // a damaged frame may have been its reply
    bool pausing;         // LINK_PAUSE was sent
    bool timed;           // it went once, and no guest ran, so its reply measures the line
    uint64_t sent_ns;     // when it first went
    uint64_t sent_ms;     // when it last went
    uint64_t heard_ms;    // when it was made, or the board last said that it is busy with it
    unsigned unanswered;  // time-outs since then
    uint64_t interval_ms; // between polls
    uint64_t due_ms;      // of the timer
};

// Sends a hello.
void channel_open(struct channel *channel, struct board *board);

// None may be pending.
void channel_request(struct channel *channel, enum link_kind kind, const struct body *body);

// Asks for the end of the leg that the pending request runs, if it runs one.
void channel_pause(struct channel *channel);

// True if the byte completes the reply to the pending request, which lasts until the next byte.
bool channel_receive(struct channel *channel, uint8_t byte, struct link_frame *reply);

// The board's timer has run out: polls, repeats, keeps the link alive, or gives up.
void channel_expired(struct channel *channel);

#endif
