// The resident monitor: it serves the daemon's requests, and is the bus that a core runs on.
#include "monitor/cores.h"
#include "monitor/exchange.h"
#include "monitor/leg.h"
#include "monitor/pace.h"
#include "monitor/pages.h"
#include "monitor/port.h"
#include "monitor/terminal.h"
#include "sizes.h"

enum {
    // The bytes of changed memory in a reply. That of a leg stays short, so that steps are quick.
    CHANGES_AFTER_LEG = 72,
    CHANGES_IN_FLUSH = 160,

    // A guest that finds its console empty this often, never this many steps apart, gets a nap.
    IDLE_POLLS = 200,
    IDLE_STEPS = 32,
    IDLE_NAP_US = 2000,

    STACK_PAINT = 0xC5,
    STACK_PAINT_MARGIN = 32,
};

_Static_assert(PORT_MAX_OUTPUT <= 64, "a reply must also hold the CPU state and changed memory");

static const struct port *port;
static const struct monitor_core *core; // NULL until one is selected

// The host has moved on in the middle of an instruction. A core cannot be unwound, so it finishes
// on a bus that reads as zero and does nothing.
static bool abandoned;

static bool pausing;
static uint8_t idle_polls;
static uint16_t last_poll_step;
static struct link_checked checked;

static void clear(void) {
    core = NULL;
    pages_clear();
    terminal_clear();
    leg_clear();
    pace_clear();
    if (port->release)
        port->release();
}

static bool select_core(const struct link_item *item) {
    const uint8_t *index = item->data;
    clear();
    if (item->size == 1 && *index < monitor_core_count)
        core = &monitor_cores[*index];
    return core != NULL;
}

static bool take_wait(const struct link_item *item) {
    uint32_t microseconds;
    if (item->size != sizeof microseconds)
        return false;
    __builtin_memcpy(&microseconds, item->data, sizeof microseconds);
    pace_sleep(microseconds);
    return true;
}

static bool take_item(const struct link_item *item) {
    switch (item->tag) {
    case LINK_SESSION: clear(); return true;
    case LINK_SELECT: return select_core(item);
    case LINK_PAGES: return pages_fill(item);
    case LINK_INPUT: return terminal_fill(item);
    case LINK_WAIT: return take_wait(item);
    case LINK_BREAKS:
    case LINK_WATCHES:
    case LINK_LEG: return leg_fill(item);
    case LINK_CPU:
        if (!core || item->size != core->cpu_size)
            return false;
        __builtin_memcpy(monitor_cpu, item->data, item->size);
        return true;
    default: return false;
    }
}

// A new request shows that the last reply arrived. False: it has been refused.
static bool take_request(void) {
    struct link_frame request = exchange_take();
    struct link_item item;
    pages_settle();
    terminal_settle();
    while (link_take_item(&request, &item)) {
        if (!take_item(&item)) {
            exchange_reply(LINK_REFUSED, NULL);
            return false;
        }
    }
    return true;
}

static void write_needs(struct link_writer *writer) {
    terminal_report(writer);
    pages_report(writer);
}

// Holds the leg until the host has dealt with what the pages and the terminal have to report.
static bool ask_host(void) {
    if (!abandoned) {
        exchange_reply(LINK_ASKS, write_needs);
        abandoned = exchange_await() != LINK_RESUME || !take_request() || !core;
        pausing = abandoned || exchange_wants_pause();
    }
    return !abandoned;
}

static bool page_in(enum pages_kind kind, uint8_t space, uint16_t address) {
    while (!pages_find(kind, space, address)) {
        pages_offer_slot(space, address);
        if (!ask_host())
            return false;
    }
    return true;
}

// These two are kept apart so that the usual case below need not save any registers.
static __attribute__((noinline)) uint8_t read_slowly(enum pages_kind kind, uint8_t space,
                                                     uint16_t address) {
    if (kind == PAGES_DATA)
        leg_touch(space, address, LINK_READS);
    return page_in(kind, space, address) ? pages_read(kind, address) : 0;
}

static __attribute__((noinline)) void write_slowly(uint8_t space, uint16_t address, uint8_t value) {
    leg_touch(space, address, LINK_WRITES);
    if (page_in(PAGES_DATA, space, address))
        pages_write(address, value);
}

static uint8_t bus_fetch(struct isa_bus *bus, uint8_t space, uint16_t address) {
    (void)bus;
    if (!pages_is_at_hand(PAGES_CODE, space, address))
        return read_slowly(PAGES_CODE, space, address);
    return pages_read(PAGES_CODE, address);
}

static uint8_t bus_read(struct isa_bus *bus, uint8_t space, uint16_t address) {
    (void)bus;
    if (leg_has_watches() || !pages_is_at_hand(PAGES_DATA, space, address))
        return read_slowly(PAGES_DATA, space, address);
    return pages_read(PAGES_DATA, address);
}

static void bus_write(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    (void)bus;
    if (leg_has_watches() || !pages_is_at_hand(PAGES_DATA, space, address))
        write_slowly(space, address, value);
    else
        pages_write(address, value);
}

static void bus_print(struct isa_bus *bus, uint8_t byte) {
    (void)bus;
    if (!abandoned && terminal_print(byte))
        ask_host();
}

static void note_empty_poll(void) {
    uint16_t step = leg_steps();
    if ((uint16_t)(step - last_poll_step) >= IDLE_STEPS)
        idle_polls = 0;
    last_poll_step = step;
    if (++idle_polls == IDLE_POLLS) {
        idle_polls = 0;
        port_wait(IDLE_NAP_US);
    }
}

static int bus_peek(struct isa_bus *bus, uint16_t offset) {
    (void)bus;
    int next;
    while ((next = terminal_peek(offset)) == TERMINAL_UNKNOWN)
        if (!ask_host())
            return ISA_INPUT_END;
    if (next < 0)
        note_empty_poll();
    return next;
}

static void bus_consume(struct isa_bus *bus, uint16_t count) {
    (void)bus;
    terminal_consume(count);
}

static bool bus_sense(struct isa_bus *bus, enum isa_device device, uint16_t channel,
                      uint16_t *value) {
    (void)bus;
    if (device == ISA_TICKS) {
        *value = pace_ticks();
        return true;
    }
    return !abandoned && port->sense && port->sense(device, channel, value);
}

static void bus_drive(struct isa_bus *bus, enum isa_device device, uint16_t channel,
                      uint16_t value) {
    (void)bus;
    if (!abandoned && port->drive)
        port->drive(device, channel, value);
}

static bool bus_system(struct isa_bus *bus, struct isa_cpu *cpu, uint8_t number) {
    return !abandoned && port->system && port->system(bus, cpu, number);
}

static struct isa_bus guest_bus = {bus_fetch,   bus_read,  bus_write, bus_print, bus_peek,
                                   bus_consume, bus_sense, bus_drive, bus_system};

// Between instructions: answers polls, passes on output, and sees whether to go on.
static void attend_to_link(void) {
    if (exchange_poll())
        abandoned = true;
    else if (terminal_is_due())
        ask_host();
    pausing = abandoned || exchange_wants_pause();
}

static void wait_until_due(void) {
    uint32_t remaining_us;
    while (!pausing && (remaining_us = pace_remaining()) > 0) {
        if (terminal_has_output())
            ask_host();
        else
            port_wait(remaining_us);
        attend_to_link();
    }
}

static void write_stop(struct link_writer *writer) {
    write_needs(writer);
    link_put_item(writer, LINK_CPU, monitor_cpu, core->cpu_size);
    leg_report(writer);
}

static void run_leg(void) {
    uint16_t looked_at_step = 0;
    abandoned = pausing = false;
    pace_begin(leg_begin(monitor_cpu));
    wait_until_due();
    while (!pausing) {
        enum isa_stop stop;
        bool goes_on = leg_advance(core->run, monitor_cpu, &guest_bus, &stop);
        if (stop == ISA_SLEEP)
            pace_sleep(monitor_cpu->result);
        else if (stop == ISA_SCAN)
            pace_end_scan(monitor_cpu->result);
        if (!goes_on)
            break;
        if (stop == ISA_SCAN)
            wait_until_due();
        if ((uint16_t)(leg_steps() - looked_at_step) >= PORT_STEPS_PER_LOOK) {
            looked_at_step = leg_steps();
            attend_to_link();
        }
    }
    if (abandoned) {
        clear();
        return;
    }
    pages_offer_changes(CHANGES_AFTER_LEG);
    exchange_reply(LINK_DONE, write_stop);
}

static uint8_t text_size(const char *text) {
    uint8_t size = 0;
    while (text[size])
        size++;
    return size;
}

static void write_identity(struct link_writer *writer) {
    struct link_identity identity;
    exchange_identify(&identity);
    identity.devices = port->devices | 1U << ISA_TICKS;
    identity.page_size = PORT_PAGE_SIZE;
    identity.page_count = PORT_PAGE_COUNT;
    identity.max_breaks = PORT_MAX_BREAKS;
    identity.max_watches = PORT_MAX_WATCHES;
    identity.max_input = PORT_MAX_INPUT;
    link_put_item(writer, LINK_IDENTITY, &identity, sizeof identity);
    link_put_item(writer, LINK_NAME, port->name, text_size(port->name));
    for (uint8_t i = 0; i < monitor_core_count; i++) {
        const struct monitor_core *offered = &monitor_cores[i];
        link_open_item(writer, LINK_CORE, 1 + text_size(offered->name));
        link_put(writer, &offered->cpu_size, 1);
        link_put(writer, offered->name, text_size(offered->name));
    }
}

static void paint_stack(void) {
    uint8_t *in_use = (uint8_t *)__builtin_frame_address(0) - STACK_PAINT_MARGIN;
    for (volatile uint8_t *byte = port->stack_floor; byte && byte < in_use; byte++)
        *byte = STACK_PAINT;
}

static uint16_t spare_stack(void) {
    uint16_t spare = 0;
    if (!port->stack_floor)
        return UINT16_MAX;
    while (port->stack_floor[spare] == STACK_PAINT)
        spare++;
    return spare;
}

static void write_checked(struct link_writer *writer) {
    link_put_item(writer, LINK_CHECKED, &checked, sizeof checked);
}

static void serve(enum link_kind kind) {
    if (kind == LINK_HELLO) {
        exchange_reply(LINK_DONE, write_identity);
    } else if (kind == LINK_SET) {
        exchange_reply(LINK_DONE, NULL);
    } else if (kind == LINK_CHECK && core) {
        checked.crc = pages_crc(link_crc(0, (uint8_t *)monitor_cpu, core->cpu_size));
        checked.stack_spare = spare_stack();
        exchange_reply(LINK_DONE, write_checked);
    } else if (kind == LINK_FLUSH) {
        pages_offer_changes(CHANGES_IN_FLUSH);
        exchange_reply(LINK_DONE, pages_report);
    } else if (kind == LINK_RUN && core) {
        run_leg();
    } else {
        exchange_reply(LINK_REFUSED, NULL);
    }
}

void monitor_run(const struct port *board) {
    port = board;
    paint_stack();
    clear();
    exchange_start();
    for (;;) {
        enum link_kind kind = exchange_await();
        if (take_request())
            serve(kind);
    }
}
