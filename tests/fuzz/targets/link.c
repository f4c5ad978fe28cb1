// What comes over a serial line.
//
// The real monitor talks to the real driver, and the input tampers with the frames that go one way,
// under a right CRC. So both get as deep into a conversation as a user would take them.
#include <setjmp.h>
#include <string.h>

#include "boards/driver.h"
#include "boards/telnet.h"
#include "fuzz/bench.h"
#include "fuzz/guests.h"
#include "link/message.h"
#include "monitor/port.h"

enum {
    SEED_SIZE = 200,
    MAX_PIECE = 16,
    LONGEST_WAIT_US = 1000000,
};

// Any other byte leaves a frame alone.
enum tampering {
    DROP = 0xF0,
    REPEAT,
    ADD_NOISE,
    CHANGE_KIND,
    CHANGE_SEQUENCE,
    CHANGE_BYTE,
    ADD_ITEM,
    CUT_BODY,
};

// One direction of the line.
struct wire {
    struct link_writer writer;
    bool tampered;
    struct buffer sent;
    struct buffer arriving;
};

static struct reader input;
static struct wire to_board;
static struct wire to_daemon;
static size_t taken; // by the board
static uint32_t now_us;
static jmp_buf input_ended;

static void add_to_wire(struct link_writer *writer, uint8_t byte) {
    buffer_append(&((struct wire *)writer)->arriving, &byte, 1);
}

static uint8_t next_byte(void) {
    return fuzz_choose(&input, UINT8_MAX + 1);
}

static void pass_frame(struct wire *wire, struct link_frame frame) {
    uint8_t body[LINK_MAX_BODY];
    memcpy(body, frame.body, frame.size);
    uint8_t tampering = wire->tampered ? next_byte() : 0;
    if (tampering == ADD_NOISE)
        add_to_wire(&wire->writer, next_byte());
    else if (tampering == CHANGE_KIND)
        frame.kind = next_byte();
    else if (tampering == CHANGE_SEQUENCE)
        frame.sequence += next_byte();
    else if (tampering == CUT_BODY)
        frame.size = fuzz_choose(&input, frame.size + 1);
    for (size_t left = tampering == CHANGE_BYTE ? 2 : 0; left > 0 && frame.size > 0; left--) {
        size_t place = fuzz_choose(&input, frame.size);
        body[place] ^= next_byte();
    }

    for (int copies = tampering == DROP ? 0 : tampering == REPEAT ? 2 : 1; copies > 0; copies--) {
        link_begin(&wire->writer, frame.kind, frame.sequence);
        link_put(&wire->writer, body, frame.size);
        if (tampering == ADD_ITEM) {
            uint8_t tag = next_byte();
            size_t size = next_byte();
            size = size < input.left ? size : input.left;
            link_put_item(&wire->writer, tag, reader_bytes(&input, size), size);
        }
        link_end(&wire->writer);
    }
}

// Whatever either side is told, it sends only whole frames.
static void pass_frames(struct wire *wire) {
    uint8_t room[LINK_MAX_BODY + LINK_FRAME_OVERHEAD];
    struct link_decoder decoder = {room, sizeof room};
    for (size_t i = 0; i < wire->sent.size; i++) {
        struct link_frame frame;
        enum link_decoded decoded = link_decode(&decoder, wire->sent.data[i], &frame);
        REQUIRE(decoded != LINK_DAMAGE);
        if (decoded == LINK_FRAME)
            pass_frame(wire, frame);
    }
    buffer_free(&wire->sent);
}

// The monitor never returns, so all else happens whenever it finds its line empty.
int port_receive(void) {
    if (taken < to_board.arriving.size)
        return to_board.arriving.data[taken++];
    if (input.left == 0)
        longjmp(input_ended, 1);
    buffer_free(&to_board.arriving);
    taken = 0;

    pass_frames(&to_daemon);
    if (to_daemon.arriving.size == 0 && to_board.sent.size == 0)
        bench_pass_time();
    bench_receive(to_daemon.arriving.data, to_daemon.arriving.size);
    buffer_free(&to_daemon.arriving);
    bench_move(&input);
    pass_frames(&to_board);
    return -1;
}

void port_send(uint8_t byte) {
    buffer_append(&to_daemon.sent, &byte, 1);
}

uint32_t port_microseconds(void) {
    return now_us;
}

void port_wait(uint32_t microseconds) {
    now_us += microseconds < LONGEST_WAIT_US ? microseconds : LONGEST_WAIT_US;
}

// Gives the steps that the last guest took.
static uint64_t converse(const struct fuzz_target *target, struct reader given) {
    static const struct port port = {"fuzz"};
    input = given;
    taken = 0;
    to_board = (struct wire){{add_to_wire}, strcmp(target->name, "monitor") == 0};
    to_daemon = (struct wire){{add_to_wire}, !to_board.tampered};
    bench_open("monitor", guest_program(fuzz_choose(&input, GUEST_COUNT)), &to_board.sent);
    if (setjmp(input_ended) == 0)
        monitor_run(&port);

    uint64_t steps = bench_steps();
    bench_close();
    buffer_free(&to_board.sent);
    buffer_free(&to_board.arriving);
    buffer_free(&to_daemon.sent);
    return steps;
}

static void run_conversation(const struct fuzz_target *target, struct reader given) {
    converse(target, given);
}

static void sow_conversations(const struct fuzz_target *target, fuzz_sower *sow) {
    uint8_t seed[SEED_SIZE];
    for (size_t guest = 0; guest < GUEST_COUNT; guest++) {
        // A user who only runs the guest must get somewhere, or the target tests next to nothing.
        memset(seed, 1, sizeof seed);
        seed[0] = guest;
        REQUIRE(converse(target, (struct reader){seed, sizeof seed}) > 0);
        sow(seed, sizeof seed);

        for (size_t i = 1; i < sizeof seed; i++)
            seed[i] = i * i / (guest + 2) % 6;
        sow(seed, sizeof seed);
    }
}

// A byte for the profile, then a move, a size and that many bytes, over and over, through Telnet.
static void run_loader(const struct fuzz_target *target, struct reader given) {
    (void)target;
    size_t profiles = 1;
    while (loader_drivers[profiles].name)
        profiles++;
    static const uint8_t halt[] = {0x00};
    const struct program *guest =
        guest_build(isa_find("cm"), &(struct lang_file){"a.bin", halt, sizeof halt}, 1,
                    &(struct lang_options){0});
    struct telnet_decoder telnet = {0};
    struct buffer sent = {0};
    bench_open(loader_drivers[fuzz_choose(&given, profiles)].name, guest, &sent);
    while (given.left > 0) {
        bench_move(&given);
        uint8_t piece[MAX_PIECE];
        size_t size = fuzz_choose(&given, sizeof piece);
        for (size_t i = 0; i < size; i++)
            piece[i] = fuzz_choose(&given, UINT8_MAX + 1);
        bench_receive(piece, telnet_decode(&telnet, piece, size, &sent));
        if (size == 0)
            bench_pass_time();
    }
    bench_close();
    buffer_free(&sent);
    program_release(guest);
}

static void sow_acknowledgements(const struct fuzz_target *target, fuzz_sower *sow) {
    static const uint8_t exchanges[] = {1, 2, 0xCC, 0, 1, 0, 1, 5, 0xCC, 3, 0x40, 0x40, 0};
    (void)target;
    for (uint8_t profile = 0; loader_drivers[profile].name; profile++) {
        struct buffer seed = {0};
        buffer_append(&seed, &profile, 1);
        while (seed.size < SEED_SIZE)
            buffer_append(&seed, exchanges, sizeof exchanges);
        sow(seed.data, seed.size);
        buffer_free(&seed);
    }
}

const struct fuzz_target link_targets[] = {
    {"monitor", run_conversation, sow_conversations},
    {"driver", run_conversation, sow_conversations},
    {"loader", run_loader, sow_acknowledgements},
    {0},
};
