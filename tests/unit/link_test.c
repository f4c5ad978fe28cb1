// The frame codec, and the Telnet that may carry it.
#include <string.h>

#include "boards/telnet.h"
#include "link/message.h"
#include "support/check.h"

struct recorder {
    struct link_writer writer;
    struct buffer wire;
};

static void record(struct link_writer *writer, uint8_t byte) {
    buffer_append(&((struct recorder *)writer)->wire, &byte, 1);
}

static struct buffer encode(uint8_t kind, uint8_t sequence, uint8_t tag, const void *data,
                            uint8_t size) {
    struct recorder recorder = {{record}};
    link_begin(&recorder.writer, kind, sequence);
    link_put_item(&recorder.writer, tag, data, size);
    link_end(&recorder.writer);
    return recorder.wire;
}

struct tally {
    unsigned frames;
    unsigned damaged;
};

// Every frame that comes out must hold just `data`.
static struct tally decode(const struct buffer *wire, uint8_t capacity, const void *data,
                           uint8_t size) {
    uint8_t room[UINT8_MAX];
    struct link_decoder decoder = {room, capacity};
    struct tally tally = {0};
    for (size_t i = 0; i < wire->size; i++) {
        struct link_frame frame;
        struct link_item item;
        enum link_decoded decoded = link_decode(&decoder, wire->data[i], &frame);
        tally.damaged += decoded == LINK_DAMAGE;
        if (decoded != LINK_FRAME)
            continue;
        tally.frames++;
        assert_true(link_take_item(&frame, &item));
        assert_int_equal(item.size, size);
        assert_memory_equal(item.data, data, size);
        assert_false(link_take_item(&frame, &item));
    }
    return tally;
}

static void assert_bytes(struct buffer *actual, const char *hex) {
    struct buffer expected = from_hex(hex);
    assert_int_equal(actual->size, expected.size);
    assert_memory_equal(actual->data, expected.data, expected.size);
    buffer_free(&expected);
    buffer_free(actual);
}

TEST(the_crc_is_that_of_zlib) {
    const uint8_t *digits = (const uint8_t *)"123456789";
    assert_int_equal(link_crc(0, digits, 9), 0xCBF43926);
    assert_int_equal(link_crc(link_crc(0, digits, 4), digits + 4, 5), 0xCBF43926);
}

TEST(version_1_keeps_its_bytes) {
    uint32_t session = 0x12347D7E;
    struct buffer wire = encode(LINK_HELLO, 1, LINK_SESSION, &session, sizeof session);
    assert_bytes(&wire, "7e 01 01 10 04 7d5e 7d5d 34 12 0bdef366 7e");
    assert_int_equal(sizeof(struct link_identity), 17);
    assert_int_equal(sizeof(struct link_leg), 11);
    assert_int_equal(sizeof(struct link_end), 9);
}

TEST(any_one_fault_loses_at_most_its_own_frame) {
    uint64_t seed = 1;
    for (int round = 0; round < 3000; round++) {
        uint8_t data[LINK_MAX_BODY - LINK_ITEM_OVERHEAD];
        uint8_t size = random_below(&seed, round % 10 ? 20 : sizeof data + 1);
        for (size_t i = 0; i < size; i++)
            data[i] = round % 2 ? random_below(&seed, 256) : 0x7C + random_below(&seed, 4);
        struct buffer frame = encode(LINK_SET, round, LINK_PAGES, data, size);

        struct buffer wire = {0};
        size_t at = random_below(&seed, frame.size);
        uint8_t flipped = frame.data[at] ^ 1 << random_below(&seed, 8);
        buffer_append(&wire, frame.data, at);
        if (round % 3 == 0)
            buffer_append(&wire, &flipped, 1);
        for (int copy = 0; round % 3 == 1 && copy < 2; copy++)
            buffer_append(&wire, &frame.data[at], 1);
        buffer_append(&wire, frame.data + at + 1, frame.size - at - 1);
        buffer_append(&wire, frame.data, frame.size);

        struct tally tally = decode(&wire, LINK_MAX_BODY + LINK_FRAME_OVERHEAD, data, size);
        assert_true(tally.frames == 2 || (tally.frames == 1 && tally.damaged > 0));
        buffer_free(&frame);
        buffer_free(&wire);
    }
}

TEST(a_frame_that_outgrows_the_buffer_is_damage) {
    const uint8_t data[10] = {1};
    struct buffer wire = encode(LINK_SET, 0, LINK_PAGES, data, sizeof data);
    uint8_t needed = LINK_FRAME_OVERHEAD + LINK_ITEM_OVERHEAD + sizeof data;
    assert_int_equal(decode(&wire, needed, data, sizeof data).frames, 1);
    assert_int_equal(decode(&wire, needed - 1, data, sizeof data).damaged, 1);
    buffer_free(&wire);
}

TEST(an_item_that_overruns_its_frame_is_damage) {
    struct recorder recorder = {{record}};
    link_begin(&recorder.writer, LINK_SET, 0);
    link_open_item(&recorder.writer, LINK_PAGES, 1);
    link_end(&recorder.writer);
    assert_int_equal(decode(&recorder.wire, UINT8_MAX, NULL, 0).damaged, 1);
    buffer_free(&recorder.wire);
}

TEST(telnet_commands_leave_the_data_wherever_it_is_cut) {
    const char *stream = "41 ffff fffb01 42 fffa2c 6b ffff f0 fff0 fffd2c fffd18 fff1 43";
    for (size_t cut = 0; cut < 25; cut++) {
        struct buffer in = from_hex(stream);
        struct buffer data = {0};
        struct buffer answers = {0};
        struct telnet_decoder decoder = {0};
        buffer_append(&data, in.data, telnet_decode(&decoder, in.data, cut, &answers));
        buffer_append(&data, in.data + cut,
                      telnet_decode(&decoder, in.data + cut, in.size - cut, &answers));
        assert_bytes(&data, "41 ff 42 43");
        assert_bytes(&answers, "fffe01 fffc18");
        buffer_free(&in);
    }
}

TEST(telnet_doubles_its_command_byte) {
    struct buffer out = {0};
    telnet_quote(&out, (const uint8_t *)"a\xFF\r", 3);
    assert_bytes(&out, "61 ffff 0d");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_crc_is_that_of_zlib),
        cmocka_unit_test(version_1_keeps_its_bytes),
        cmocka_unit_test(any_one_fault_loses_at_most_its_own_frame),
        cmocka_unit_test(a_frame_that_outgrows_the_buffer_is_damage),
        cmocka_unit_test(an_item_that_overruns_its_frame_is_damage),
        cmocka_unit_test(telnet_commands_leave_the_data_wherever_it_is_cut),
        cmocka_unit_test(telnet_doubles_its_command_byte),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
