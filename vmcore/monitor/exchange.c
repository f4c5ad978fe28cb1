#include "monitor/exchange.h"

#include "monitor/port.h"
#include "sizes.h"

_Static_assert((int)PORT_MAX_BODY >= LINK_MIN_BODY && (int)PORT_MAX_BODY <= LINK_MAX_BODY,
               "the link sets these bounds");

// A host polls a busy board several times a second.
#define HOST_GONE_US 10000000UL

static void send(struct link_writer *writer, uint8_t byte) {
    (void)writer;
    port_send(byte);
}

static uint8_t buffer[PORT_MAX_BODY + LINK_FRAME_OVERHEAD];
static struct link_decoder decoder = {buffer, sizeof buffer};
static struct link_frame request;
static bool request_waits;

static bool greeted;
static uint32_t session;
static uint32_t boot;
static uint8_t sequence; // of the last request
static uint32_t heard_us;
static bool pause_asked;

static uint8_t reply_kind;
static exchange_reply_fn *write_reply;

static void send_frame(uint8_t kind, exchange_reply_fn *write) {
    struct link_writer writer = {send};
    link_begin(&writer, kind, sequence);
    if (write)
        write(&writer);
    link_end(&writer);
}

void exchange_start(void) {
    send_frame(LINK_STRANGER, NULL);
}

void exchange_reply(enum link_kind kind, exchange_reply_fn *write) {
    reply_kind = kind;
    write_reply = write;
    send_frame(kind, write);
}

// True if the hello opens a session, and is no repeat.
static bool greet(struct link_frame hello) {
    struct link_item item;
    uint32_t offered;
    if (!link_take_item(&hello, &item) || item.tag != LINK_SESSION || item.size != sizeof offered)
        return false;
    __builtin_memcpy(&offered, item.data, sizeof offered);
    if (greeted && offered == session)
        return false;
    if (!greeted)
        boot = offered;
    greeted = true;
    session = offered;
    return true;
}

// True if the frame is a new request. Anything else is dealt with here.
static bool sift(const struct link_frame *frame) {
    if (frame->kind >= LINK_DONE)
        return false; // the line echoes
    heard_us = port_microseconds();
    if (frame->kind == LINK_HELLO && greet(*frame))
        return true;

    if (!greeted)
        send_frame(LINK_STRANGER, NULL);
    else if (frame->kind == LINK_PAUSE)
        pause_asked = true;
    else if (frame->sequence == sequence)
        send_frame(reply_kind, write_reply);
    else if (frame->sequence == (uint8_t)(sequence + 1) && frame->kind < LINK_POLL)
        return true;
    else
        send_frame(LINK_AGAIN, NULL);
    return false;
}

// Not inlined, so that its locals are off a small stack by the time that an answer is written.
static __attribute__((noinline)) enum link_decoded decode(uint8_t byte) {
    return link_decode(&decoder, byte, &request);
}

bool exchange_poll(void) {
    while (!request_waits) {
        int byte = port_receive();
        if (byte < 0)
            break;
        enum link_decoded decoded = decode(byte);
        if (decoded == LINK_FRAME)
            request_waits = sift(&request);
        else if (decoded == LINK_DAMAGE && greeted)
            send_frame(LINK_AGAIN, NULL);
    }
    return request_waits;
}

enum link_kind exchange_await(void) {
    while (!exchange_poll())
        port_wait(PORT_FOR_EVER);
    return request.kind;
}

struct link_frame exchange_take(void) {
    request_waits = false;
    sequence = request.sequence;
    reply_kind = LINK_BUSY;
    write_reply = NULL;
    if (request.kind == LINK_RUN)
        pause_asked = false;
    return request;
}

bool exchange_wants_pause(void) {
    return pause_asked || port_microseconds() - heard_us > HOST_GONE_US;
}

void exchange_identify(struct link_identity *identity) {
    identity->version = LINK_VERSION;
    identity->session = session;
    identity->boot = boot;
    identity->max_body = PORT_MAX_BODY;
}
