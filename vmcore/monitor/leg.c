#include "monitor/leg.h"

#include "sizes.h"

enum {
    LONGEST_ADVANCE = 32 // a pause waits for this many steps, and for the pages that they need
};

static struct link_leg leg;
static uint16_t start_depth;

static struct link_range breaks[PORT_MAX_BREAKS];
static struct link_watch watches[PORT_MAX_WATCHES];
static uint8_t break_count;
static uint8_t watch_count;

static struct link_end end;
static uint32_t budget; // steps that `end` counts already, but that are still to be done
static uint16_t last_pc;

// The lowest address that the present instruction has read, or written, within one watch.
struct touch {
    uint8_t watch;
    uint8_t access;
    uint16_t address;
};

static struct touch touches[LINK_MAX_TOUCHES];
static uint8_t touch_count;

void leg_clear(void) {
    break_count = watch_count = 0;
}

static bool fill_table(const struct link_item *item, void *table, uint8_t room, uint8_t row_size,
                       uint8_t *count) {
    if (item->size > room || item->size % row_size != 0)
        return false;
    __builtin_memcpy(table, item->data, item->size);
    *count = item->size / row_size;
    return true;
}

bool leg_fill(const struct link_item *item) {
    if (item->tag == LINK_BREAKS)
        return fill_table(item, breaks, sizeof breaks, sizeof *breaks, &break_count);
    if (item->tag == LINK_WATCHES)
        return fill_table(item, watches, sizeof watches, sizeof *watches, &watch_count);
    if (item->size != sizeof leg)
        return false;
    __builtin_memcpy(&leg, item->data, sizeof leg);
    return true;
}

uint8_t leg_begin(const struct isa_cpu *cpu) {
    start_depth = cpu->depth;
    end = (struct link_end){ISA_GO};
    touch_count = 0;
    return leg.flags;
}

static bool holds(const struct link_range *range, uint16_t address) {
    return address >= range->first && address <= range->last;
}

bool leg_has_watches(void) {
    return watch_count > 0;
}

static void note_touch(uint8_t watch, uint8_t access, uint16_t address) {
    for (struct touch *touch = touches; touch < touches + touch_count; touch++) {
        if (touch->watch == watch && touch->access == access) {
            if (address < touch->address)
                touch->address = address;
            return;
        }
    }
    if (touch_count < LINK_MAX_TOUCHES)
        touches[touch_count++] = (struct touch){watch, access, address};
}

void leg_touch(uint8_t space, uint16_t address, enum link_access access) {
    for (uint8_t i = 0; i < watch_count; i++) {
        const struct link_watch *watch = &watches[i];
        if ((watch->access & access) && watch->space == space && holds(&watch->range, address))
            note_touch(i, access, address);
    }
}

static bool has_arrived(const struct isa_cpu *cpu) {
    for (uint8_t i = 0; i < break_count; i++)
        if (holds(&breaks[i], cpu->pc))
            return true;
    return (leg.flags & LINK_BOUNDED) && (int16_t)(cpu->depth - start_depth) <= leg.depth &&
           (uint16_t)(cpu->pc - leg.range_start) >= leg.range_size;
}

bool leg_advance(isa_run_fn *run, struct isa_cpu *cpu, struct isa_bus *bus, enum isa_stop *stop) {
    uint32_t left = leg.steps - end.steps;
    bool checks_each = break_count > 0 || watch_count > 0 || (leg.flags & LINK_BOUNDED);
    uint8_t most = checks_each ? 1 : LONGEST_ADVANCE;
    budget = left < most ? left : most;
    last_pc = cpu->pc;
    end.steps += budget;
    end.stop = *stop = run(cpu, bus, &budget);
    end.steps -= budget;
    budget = 0;

    if (end.stop == ISA_SCAN) {
        end.scans++;
        if (leg.flags & LINK_ONE_SCAN)
            return false;
    } else if (end.stop != ISA_GO) {
        if (end.stop >= ISA_FAULT)
            touch_count = 0; // the instruction did not happen
        return false;
    }
    return end.steps < leg.steps && touch_count == 0 && !has_arrived(cpu);
}

uint16_t leg_steps(void) {
    return end.steps - budget;
}

void leg_report(struct link_writer *writer) {
    link_put_item(writer, LINK_END, &end, sizeof end);
    for (const struct touch *touch = touches; touch < touches + touch_count; touch++) {
        struct link_touch item = {touch->access, watches[touch->watch].space, touch->address,
                                  last_pc};
        link_put_item(writer, LINK_TOUCH, &item, sizeof item);
    }
}
