#include "boards/monitor/hello.h"

#include <string.h>

static uint8_t at_most(uint8_t value, size_t limit) {
    return value < limit ? value : limit;
}

static bool take_identity(struct link_identity *identity, const struct link_item *item) {
    if (item->size < sizeof *identity)
        return false;
    memcpy(identity, item->data, sizeof *identity);
    unsigned page_size = identity->page_size;
    if (page_size < LINK_MIN_PAGE || page_size > LINK_MAX_PAGE || (page_size & (page_size - 1)) ||
        identity->page_count == 0 || identity->max_body < LINK_MIN_BODY ||
        identity->max_breaks == 0 || identity->max_input == 0)
        return false;

    identity->max_body = at_most(identity->max_body, LINK_MAX_BODY);
    size_t room = identity->max_body - LINK_ITEM_OVERHEAD;
    identity->max_breaks = at_most(identity->max_breaks, room / sizeof(struct link_range));
    identity->max_watches = at_most(identity->max_watches, room / sizeof(struct link_watch));
    return true;
}

// NULL for a machine that this daemon lacks, or has in another form.
static const struct isa *recognise(const struct link_item *item) {
    const uint8_t *bytes = item->data;
    for (const struct isa *const *isa = isa_registry; *isa; isa++) {
        size_t length = strlen((*isa)->name);
        if (item->size == 1 + length && bytes[0] == (*isa)->cpu_size &&
            memcmp(bytes + 1, (*isa)->name, length) == 0)
            return *isa;
    }
    return NULL;
}

static void publish(const struct hello *hello, struct board *board, const struct link_item *name) {
    const struct link_identity *identity = &hello->identity;
    struct board_info *info = board_record(board);
    info->capabilities =
        TARGET_CAN(STEP) | TARGET_CAN(BREAKPOINTS) | TARGET_CAN(MEMORY) | TARGET_CAN(SNAPSHOTS);
    if (identity->max_watches > 0)
        info->capabilities |= TARGET_CAN(WATCH_WRITES) | TARGET_CAN(WATCH_READS);
    info->devices = identity->devices;
    info->memory_bytes = identity->page_size * identity->page_count;
    info->boot = identity->boot;
    info->stack_spare = -1;
    board_ready(board, name->data, name->size, hello->machines);
}

void hello_take(struct hello *hello, struct board *board, struct link_frame reply) {
    struct link_item item;
    link_take_item(&reply, &item); // the channel has seen that this is an identity
    unsigned version = ((const struct link_identity *)item.data)->version;
    if (version != LINK_VERSION) {
        board_fail(board, "its monitor speaks version %u of the link, not %d; flash it again",
                   version, LINK_VERSION);
        return;
    }
    if (!take_identity(&hello->identity, &item)) {
        board_fail(board, "its monitor's hello gives impossible sizes");
        return;
    }

    struct link_item name = {0};
    size_t count = 0;
    for (uint8_t core = 0; link_take_item(&reply, &item);) {
        if (item.tag == LINK_NAME)
            name = item;
        if (item.tag != LINK_CORE)
            continue;
        if (count < BOARD_MAX_MACHINES && (hello->machines[count] = recognise(&item)))
            hello->cores[count++] = core;
        core++;
    }
    hello->machines[count] = NULL;
    if (count == 0)
        board_fail(board, "its monitor has no machine of this version of Mote; flash it again");
    else
        publish(hello, board, &name);
}

uint8_t hello_core(const struct hello *hello, const struct isa *isa) {
    size_t index = 0;
    while (hello->machines[index + 1] && hello->machines[index] != isa)
        index++;
    return hello->cores[index];
}
