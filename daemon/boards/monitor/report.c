#include "boards/monitor/report.h"

#include <string.h>

static bool take_word(const struct link_item *item, uint16_t *word) {
    if (item->size != sizeof *word)
        return false;
    memcpy(word, item->data, sizeof *word);
    return true;
}

static void take_output(const struct link_item *item, struct vm *vm) {
    struct isa_bus *console = vm_mirror_bus(vm);
    const uint8_t *bytes = item->data;
    for (size_t i = 0; i < item->size; i++)
        console->print(console, bytes[i]);
}

static bool take_consumed(const struct link_item *item, struct vm *vm) {
    struct isa_bus *console = vm_mirror_bus(vm);
    uint16_t count;
    if (!take_word(item, &count) || count > vm_unread_input(vm))
        return false;
    console->consume(console, count);
    return true;
}

static bool take_end(const struct link_item *item, const struct isa *isa, struct vm_leg_end *end) {
    const struct link_end *reported = item->data;
    if (item->size != sizeof *reported || reported->stop > ISA_HOST ||
        reported->scans > reported->steps || (reported->stop == ISA_HOST && !isa->serve) ||
        (reported->scans > 0 && !isa->scans))
        return false;
    end->stop = reported->stop;
    end->steps = reported->steps;
    end->scans = reported->scans;
    return true;
}

static bool take_touch(const struct link_item *item, const struct isa *isa, struct report *report) {
    const struct link_touch *touch = item->data;
    if (item->size != sizeof *touch || report->touch_count == LINK_MAX_TOUCHES ||
        touch->space >= isa->space_count || touch->address >= isa->spaces[touch->space].size ||
        (touch->access != LINK_READS && touch->access != LINK_WRITES))
        return false;
    report->touches[report->touch_count++] = *touch;
    if (!report->end.touched) {
        report->end.touched = true;
        report->end.access = touch->access;
        report->end.space = touch->space;
        report->end.address = touch->address;
        report->end.pc = touch->pc;
    }
    return true;
}

// Items of later monitors are passed over.
static const char *take_item(struct report *report, const struct link_item *item,
                             struct shadow *shadow, struct vm *vm) {
    switch (item->tag) {
    case LINK_OUTPUT:
        take_output(item, vm);
        report->printed = true;
        return NULL;
    case LINK_CONSUMED: return take_consumed(item, vm) ? NULL : "count of input";
    case LINK_PEEK:
        report->wants_input = true;
        return take_word(item, &report->input_offset) ? NULL : "request for input";
    case LINK_CHANGED:
        report->pages++;
        return shadow_take_change(shadow, vm, item) ? NULL : "change to memory";
    case LINK_MORE: report->more_changes = true; return NULL;
    case LINK_MISS:
        report->pages++;
        return shadow_take_miss(shadow, vm, item) ? NULL : "request for a page";
    case LINK_CPU:
        report->has_cpu = true;
        return shadow_take_cpu(shadow, vm, item) ? NULL : "CPU state";
    case LINK_END:
        report->has_end = true;
        return take_end(item, vm_isa(vm), &report->end) ? NULL : "end of a run";
    case LINK_TOUCH: return take_touch(item, vm_isa(vm), report) ? NULL : "watched access";
    default: return NULL;
    }
}

const char *report_take(struct report *report, struct link_frame reply, struct shadow *shadow,
                        struct vm *vm) {
    const char *impossible = NULL;
    struct link_item item;
    *report = (struct report){0};
    while (!impossible && link_take_item(&reply, &item))
        impossible = take_item(report, &item, shadow, vm);
    return impossible;
}
