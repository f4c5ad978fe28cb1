#include "boards/monitor/orders.h"

#include <stdlib.h>
#include <string.h>

_Static_assert((int)LINK_READS == VM_READS && (int)LINK_WRITES == VM_WRITES, "copied as they are");

// The cost of joining a range to the next is the gap between them. A gap in which a recent leg
// began costs most of all, as the guest may well be looping there.
static uint32_t cost_of_joining(const struct orders *orders, const struct link_range *range) {
    for (size_t i = 0; i < ORDERS_RECENT_STARTS; i++)
        if (orders->starts[i] > range[0].last && orders->starts[i] < range[1].first)
            return UINT32_MAX - i;
    return range[1].first - range[0].last;
}

// Covers the breakpoints with at most `limit` ranges, by joining neighbours. The board then also
// stops between them, and the engine sends it on.
static size_t cover(const struct orders *orders, const struct vm_leg *leg, size_t limit,
                    struct link_range *ranges) {
    size_t count = 0;
    for (size_t i = 0; i < leg->breakpoint_count; i++) {
        uint16_t address = leg->breakpoints[i];
        size_t at = 0;
        while (at < count && ranges[at].last < address)
            at++;
        if (at < count && ranges[at].first <= address)
            continue;
        memmove(&ranges[at + 1], &ranges[at], (count++ - at) * sizeof *ranges);
        ranges[at] = (struct link_range){address, address};
        if (count <= limit)
            continue;

        size_t cheapest = 0;
        for (at = 1; at + 1 < count; at++)
            if (cost_of_joining(orders, &ranges[at]) < cost_of_joining(orders, &ranges[cheapest]))
                cheapest = at;
        ranges[cheapest + 1].first = ranges[cheapest].first;
        memmove(&ranges[cheapest], &ranges[cheapest + 1], (--count - cheapest) * sizeof *ranges);
    }
    return count;
}

// Leaves out a table that the board already has. False: it does not fit.
static bool add_table(struct order_table *table, enum link_tag tag, const void *rows, size_t size,
                      struct body *body) {
    if (size == table->size && memcmp(rows, table->bytes, size) == 0)
        return true;
    if (!body_add(body, tag, rows, size))
        return false;
    table->size = size;
    memcpy(table->bytes, rows, size);
    return true;
}

static bool add_tables(struct orders *orders, const struct link_identity *identity,
                       const struct vm_leg *leg, struct body *body) {
    struct link_range breaks[LINK_MAX_BODY / sizeof(struct link_range) + 1] = {0};
    struct link_watch watches[LINK_MAX_BODY / sizeof(struct link_watch)] = {0};
    size_t break_count = cover(orders, leg, identity->max_breaks, breaks);
    for (size_t i = 0; i < leg->watch_count; i++) {
        const struct vm_watch *watch = &leg->watches[i];
        // The engine shows the value before a read, so it must hear of writes too.
        watches[i] = (struct link_watch){
            watch->space, watch->access | LINK_WRITES, {watch->first, watch->last}};
    }
    return add_table(&orders->breaks, LINK_BREAKS, breaks, break_count * sizeof *breaks, body) &&
           add_table(&orders->watches, LINK_WATCHES, watches, leg->watch_count * sizeof *watches,
                     body);
}

bool orders_add_leg(struct orders *orders, const struct link_identity *identity, struct vm *vm,
                    const struct vm_leg *leg, struct body *body) {
    uint16_t pc = vm_view(vm)->cpu->pc;
    if (orders->starts[0] != pc)
        memmove(&orders->starts[1], orders->starts, sizeof orders->starts - sizeof pc);
    orders->starts[0] = pc;
    if (!add_tables(orders, identity, leg, body))
        return false;
    if (orders->wait_us > 0 && !body_add(body, LINK_WAIT, &orders->wait_us, sizeof orders->wait_us))
        return false;
    orders->wait_us = 0;

    orders->steps = leg->steps < UINT32_MAX ? leg->steps : UINT32_MAX;
    struct link_leg item = {
        .steps = orders->steps,
        .flags = (leg->scan ? LINK_ONE_SCAN : 0) | (leg->bounded ? LINK_BOUNDED : 0) |
                 (leg->free_running ? LINK_REAL_TIME : 0) | (leg->first ? LINK_AFTER_STOP : 0),
        .depth = leg->depth,
        .range_start = leg->range_start,
        .range_size = leg->range_size,
    };
    return body_add(body, LINK_LEG, &item, sizeof item) && orders_add_input(identity, vm, 0, body);
}

bool orders_add_input(const struct link_identity *identity, struct vm *vm, uint16_t offset,
                      struct body *body) {
    struct isa_bus *console = vm_mirror_bus(vm);
    uint8_t bytes[LINK_MAX_BODY];
    struct link_input *window = (struct link_input *)bytes;
    *window = (struct link_input){offset, LINK_INPUT_MORE};
    size_t size = 0;
    while (offset + size <= UINT16_MAX) {
        int next = console->peek(console, offset + size);
        if (next < 0)
            window->beyond = next;
        if (next < 0 || size == identity->max_input || sizeof *window + size >= body_room(body))
            break;
        window->bytes[size++] = next;
    }
    return body_add(body, LINK_INPUT, window, sizeof *window + size);
}
