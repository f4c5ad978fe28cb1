// The monitor on a port and a clock of the test's own, with a machine of seven instructions.
//
// It runs on a thread, but in turns with the test: it hands over whenever its line is empty.
#include <pthread.h>
#include <semaphore.h>
#include <string.h>

#include "isa/isa.h"
#include "link/message.h"
#include "monitor/cores.h"
#include "monitor/port.h"
#include "support/check.h"

enum {
    CYCLE_US = 10000,
    DATA = 0x8000,
};

// Any other byte goes back to address 0.
enum opcode {
    PRINT = 'p',
    PRINT_TICKS = 't',
    LOAD = 'l', // a word, high byte first
    STORE = 'w',
    DRIVE = 'd',
    SCAN = 's',
};

static enum isa_stop toy_step(struct isa_cpu *cpu, struct isa_bus *bus) {
    uint16_t ticks;
    switch (bus->fetch(bus, 0, cpu->pc++)) {
    case PRINT: bus->print(bus, '*'); break;
    case PRINT_TICKS:
        bus->sense(bus, ISA_TICKS, 0, &ticks);
        bus->print(bus, '0' + ticks);
        break;
    case LOAD:
        bus->read(bus, 0, DATA + 1);
        bus->read(bus, 0, DATA);
        break;
    case STORE: bus->write(bus, 0, DATA + cpu->pc, 'x'); break;
    case DRIVE: bus->drive(bus, ISA_PIN, 1, bus->read(bus, 0, DATA)); break;
    case SCAN: cpu->result = CYCLE_US; return ISA_SCAN;
    default: cpu->pc = 0; break;
    }
    return ISA_GO;
}

static enum isa_stop toy_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(toy_step, cpu, bus, budget);
}

struct isa_cpu *const monitor_cpu = &(struct isa_cpu){0};
const struct monitor_core monitor_cores[] = {{"toy", toy_run, sizeof(struct isa_cpu)}};
const uint8_t monitor_core_count = 1;

static sem_t monitors_turn;
static sem_t tests_turn;
static struct buffer to_board;
static struct buffer from_board;
static uint32_t now_us;
static unsigned drives;

int port_receive(void) {
    if (to_board.size == 0) {
        sem_post(&tests_turn);
        sem_wait(&monitors_turn);
    }
    if (to_board.size == 0)
        return -1;
    uint8_t byte = to_board.data[0];
    buffer_consume(&to_board, 1);
    return byte;
}

void port_send(uint8_t byte) {
    buffer_append(&from_board, &byte, 1);
}

uint32_t port_microseconds(void) {
    return now_us;
}

void port_wait(uint32_t microseconds) {
    (void)microseconds;
}

static void drive(enum isa_device device, uint16_t channel, uint16_t value) {
    (void)device, (void)channel, (void)value;
    drives++;
}

static void *run_monitor(void *unused) {
    static const struct port port = {"test", .drive = drive};
    (void)unused;
    monitor_run(&port);
}

// The last frame from the board; its kind is 0 if there was none.
static struct link_frame heard;
static uint8_t sequence;

static enum link_kind let_it_run(void) {
    static uint8_t room[LINK_MAX_BODY + LINK_FRAME_OVERHEAD];
    struct link_decoder decoder = {room, sizeof room};
    buffer_free(&from_board);
    for (int turn = 0; turn < 2; turn++) {
        sem_post(&monitors_turn);
        sem_wait(&tests_turn);
    }
    heard.kind = 0;
    for (size_t i = 0; i < from_board.size; i++)
        assert_int_not_equal(link_decode(&decoder, from_board.data[i], &heard), LINK_DAMAGE);
    return heard.kind;
}

static void queue_byte(struct link_writer *writer, uint8_t byte) {
    (void)writer;
    buffer_append(&to_board, &byte, 1);
}

static struct buffer items;

static void add(enum link_tag tag, const void *data, size_t size) {
    buffer_append(&items, (uint8_t[]){tag, size}, LINK_ITEM_OVERHEAD);
    buffer_append(&items, data, size);
}

// Sends the items that were added, and gives the kind of the answer.
static enum link_kind send(enum link_kind kind) {
    struct link_writer writer = {queue_byte};
    link_begin(&writer, kind, sequence);
    link_put(&writer, items.data, items.size);
    link_end(&writer);
    buffer_free(&items);
    return let_it_run();
}

static enum link_kind request(enum link_kind kind) {
    sequence++;
    return send(kind);
}

// Its size is 0 if the last frame has no such item.
static struct link_item find(enum link_tag tag) {
    struct link_frame frame = heard;
    struct link_item item;
    while (link_take_item(&frame, &item))
        if (item.tag == tag)
            return item;
    return (struct link_item){.data = ""};
}

static void assert_output(const char *expected) {
    assert_int_equal(find(LINK_OUTPUT).size, strlen(expected));
    assert_memory_equal(find(LINK_OUTPUT).data, expected, strlen(expected));
}

static void add_page(uint8_t slot, uint16_t page, const char *text) {
    struct buffer item = {0};
    buffer_append(&item, &(struct link_pages){slot, 1, page}, sizeof(struct link_pages));
    buffer_append_text(&item, text);
    add(LINK_PAGES, item.data, item.size);
    buffer_free(&item);
}

static void add_leg(uint32_t steps, uint8_t flags) {
    add(LINK_LEG, &(struct link_leg){steps, flags}, sizeof(struct link_leg));
}

static void load(const char *program) {
    static uint32_t session;
    session++;
    add(LINK_SESSION, &session, sizeof session);
    assert_int_equal(request(LINK_HELLO), LINK_DONE);
    const struct link_identity *identity = find(LINK_IDENTITY).data;
    assert_int_equal(identity->session, session);
    assert_int_equal(identity->boot, 1);

    add(LINK_SELECT, "", 1);
    add(LINK_CPU, &(struct isa_cpu){0}, sizeof(struct isa_cpu));
    add_page(0, 0, program);
    assert_int_equal(request(LINK_SET), LINK_DONE);
}

TEST(a_board_that_has_just_started_says_so) {
    assert_int_equal(request(LINK_RUN), LINK_STRANGER);
    assert_int_equal(send(LINK_POLL), LINK_STRANGER);
}

TEST(a_repeated_request_is_answered_again_but_not_executed) {
    load("ppppp");
    for (int copy = 0; copy < 3; copy++) {
        add_leg(2, 0);
        assert_int_equal(copy == 0 ? request(LINK_RUN) : send(LINK_RUN), LINK_DONE);
        assert_output("**");
    }
    assert_int_equal(send(LINK_POLL), LINK_DONE);
    assert_output("**");

    add_leg(1, 0);
    request(LINK_RUN);
    assert_output("*");
    assert_memory_equal(find(LINK_CPU).data, &(struct isa_cpu){.pc = 3}, sizeof(struct isa_cpu));
}

TEST(a_lost_request_is_asked_for_again) {
    load("p");
    assert_int_equal(request(LINK_POLL), LINK_AGAIN);
    assert_int_equal(heard.sequence, (uint8_t)(sequence - 1));
    buffer_append_text(&to_board, "noise~");
    assert_int_equal(let_it_run(), LINK_AGAIN);
    assert_int_equal(send(LINK_SET), LINK_DONE);
}

TEST(changes_are_reported_until_the_next_request_confirms_them) {
    load("ww");
    add_leg(2, 0);
    assert_int_equal(request(LINK_RUN), LINK_ASKS);
    struct link_miss miss = *(const struct link_miss *)find(LINK_MISS).data;
    assert_int_equal(miss.page, DATA);
    add_page(miss.slot, miss.page, "");
    assert_int_equal(request(LINK_RESUME), LINK_DONE);
    send(LINK_POLL);
    assert_int_equal(find(LINK_CHANGED).size, 4);
    assert_memory_equal(find(LINK_CHANGED).data, ((uint8_t[]){miss.slot, 1, 'x', 'x'}), 4);
    request(LINK_FLUSH);
    assert_int_equal(heard.size, 0);
}

TEST(a_watch_reports_the_lowest_address_that_was_touched) {
    const struct link_watch watches[] = {
        {0, LINK_READS, {DATA, DATA + 1}},
        {0, LINK_READS, {DATA + 1, DATA + 1}},
    };
    load("pl");
    add_page(1, DATA, "");
    add(LINK_WATCHES, watches, sizeof watches);
    add_leg(10, 0);
    assert_int_equal(request(LINK_RUN), LINK_DONE);

    size_t count = 0;
    for (struct link_item item; link_take_item(&heard, &item);) {
        if (item.tag != LINK_TOUCH)
            continue;
        struct link_touch expected = {LINK_READS, 0, DATA + count++, 1};
        assert_memory_equal(item.data, &expected, sizeof expected);
    }
    assert_int_equal(count, COUNT_OF(watches));
}

TEST(a_leg_of_no_steps_executes_nothing) {
    load("p");
    add(LINK_BREAKS, &(struct link_range){9, 9}, sizeof(struct link_range));
    add_leg(0, 0);
    assert_int_equal(request(LINK_RUN), LINK_DONE);
    assert_output("");
}

TEST(a_new_session_abandons_an_instruction_without_touching_pins) {
    load("d");
    drives = 0;
    add_leg(1, 0);
    assert_int_equal(request(LINK_RUN), LINK_ASKS);
    load("p");
    assert_int_equal(drives, 0);
}

TEST(a_leg_runs_until_it_is_paused_or_the_host_is_gone) {
    load("");
    add_leg(UINT32_MAX, 0);
    assert_int_equal(request(LINK_RUN), 0);
    assert_int_equal(send(LINK_POLL), LINK_BUSY);
    assert_int_equal(send(LINK_PAUSE), LINK_DONE);

    assert_int_equal(request(LINK_RUN), 0);
    now_us += 11000000;
    assert_int_equal(let_it_run(), LINK_DONE);
}

// Runs a scan that starts `delay_us` after the last one ended, and gives its ticks.
static int scan_after(uint32_t delay_us, uint8_t flags) {
    now_us += delay_us;
    add_leg(UINT32_MAX, LINK_ONE_SCAN | flags);
    return request(LINK_RUN) == LINK_DONE ? *(const char *)find(LINK_OUTPUT).data - '0' : -1;
}

TEST(scans_keep_to_a_clock_that_wraps) {
    now_us = UINT32_MAX - 2 * CYCLE_US;
    load("ts");
    assert_int_equal(scan_after(0, LINK_REAL_TIME), 1);
    assert_int_equal(scan_after(3 * CYCLE_US + CYCLE_US / 2, LINK_REAL_TIME), 3);
    assert_int_equal(scan_after(CYCLE_US / 2, LINK_REAL_TIME), 1);
    assert_int_equal(scan_after(5 * CYCLE_US, LINK_REAL_TIME | LINK_AFTER_STOP), 1);
    assert_int_equal(scan_after(5 * CYCLE_US, 0), 1);

    assert_int_equal(scan_after(CYCLE_US - 1, LINK_REAL_TIME), -1);
    now_us++;
    assert_int_equal(let_it_run(), LINK_DONE);
    assert_output("1");
}

TEST(random_requests_do_no_harm) {
    static const uint8_t usual_sizes[] = {4, 1, 20, 5, 8, 12, 11, 4};
    uint64_t seed = 1;
    unsigned done = 0;
    for (int round = 0; round < 3000; round++) {
        if (round % 10 == 0)
            load("pwdts");
        for (int count = random_below(&seed, 3); count > 0; count--) {
            uint8_t data[100];
            size_t index = random_below(&seed, sizeof usual_sizes);
            size_t size = round % 3 ? usual_sizes[index] : random_below(&seed, sizeof data);
            for (size_t i = 0; i < size; i++)
                data[i] = random_below(&seed, round % 2 ? 3 : 256);
            add(LINK_SESSION + index, data, size);
        }
        done += request(LINK_SET + random_below(&seed, 6)) == LINK_DONE;
    }
    assert_true(done > 500);
    load("p");
    add_leg(1, 0);
    request(LINK_RUN);
    assert_output("*");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_board_that_has_just_started_says_so),
        cmocka_unit_test(a_repeated_request_is_answered_again_but_not_executed),
        cmocka_unit_test(a_lost_request_is_asked_for_again),
        cmocka_unit_test(changes_are_reported_until_the_next_request_confirms_them),
        cmocka_unit_test(a_watch_reports_the_lowest_address_that_was_touched),
        cmocka_unit_test(a_leg_of_no_steps_executes_nothing),
        cmocka_unit_test(a_new_session_abandons_an_instruction_without_touching_pins),
        cmocka_unit_test(a_leg_runs_until_it_is_paused_or_the_host_is_gone),
        cmocka_unit_test(scans_keep_to_a_clock_that_wraps),
        cmocka_unit_test(random_requests_do_no_harm),
    };
    pthread_t thread;
    sem_init(&monitors_turn, 0, 0);
    sem_init(&tests_turn, 0, 0);
    pthread_create(&thread, NULL, run_monitor, NULL);
    sem_wait(&tests_turn);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
