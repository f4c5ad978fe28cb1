#include "engine/breakpoint.h"

#include <stdlib.h>
#include <string.h>

#include "engine/state.h"

static void free_entry(struct break_entry *entry) {
    buffer_free(&entry->strings);
    buffer_free(&entry->seen);
}

void break_table_free(struct break_table *table) {
    for (size_t i = 0; i < table->count; i++)
        free_entry(&table->entries[i]);
    free(table->entries);
    free(table->addresses);
    free(table->watches);
    buffer_free(&table->log);
    *table = (struct break_table){0};
}

size_t break_footprint(const struct break_table *table) {
    size_t size = table->log.capacity;
    for (size_t i = 0; i < table->count; i++) {
        const struct break_entry *entry = &table->entries[i];
        size += sizeof *entry + entry->strings.capacity + entry->seen.capacity;
    }
    return size;
}

static void list_active(struct break_table *table) {
    static const uint8_t accesses[] = {
        [VM_BREAK_WRITE] = VM_WRITES,
        [VM_BREAK_READ] = VM_READS,
        [VM_BREAK_ACCESS] = VM_READS | VM_WRITES,
        [VM_BREAK_CHANGE] = VM_WRITES,
    };
    table->address_count = table->watch_count = 0;
    table->stale = true;
    for (size_t i = 0; i < table->count; i++) {
        const struct break_entry *entry = &table->entries[i];
        const struct vm_breakpoint *shown = &entry->shown;
        if (!break_is_active(entry))
            continue;
        for (size_t j = 0; j < entry->location.address_count; j++)
            table->addresses[table->address_count++] = entry->location.addresses[j];
        if (shown->request.kind != VM_BREAK_CODE)
            table->watches[table->watch_count++] =
                (struct vm_watch){shown->space, accesses[shown->request.kind], shown->address,
                                  shown->address + shown->length - 1};
    }
}

// Makes room for one more entry, so that listing them can never fail.
static bool grow(struct break_table *table) {
    size_t count = table->count + 1;
    struct break_entry *entries = reallocarray(table->entries, count, sizeof *entries);
    if (entries)
        table->entries = entries;
    uint16_t *addresses =
        reallocarray(table->addresses, count * BREAK_MAX_ADDRESSES + 1, sizeof *addresses);
    if (addresses)
        table->addresses = addresses;
    struct vm_watch *watches = reallocarray(table->watches, count, sizeof *watches);
    if (watches)
        table->watches = watches;
    return entries && addresses && watches;
}

static void copy_strings(struct break_entry *entry) {
    struct vm_break_request *request = &entry->shown.request;
    const char **strings[] = {&request->place.file, &request->place.symbol, &request->condition,
                              &request->log};
    size_t offsets[COUNT_OF(strings)];
    for (size_t i = 0; i < COUNT_OF(strings); i++) {
        offsets[i] = entry->strings.size;
        if (*strings[i])
            buffer_append(&entry->strings, *strings[i], strlen(*strings[i]) + 1);
    }
    for (size_t i = 0; i < COUNT_OF(strings) && !entry->strings.failed; i++)
        if (*strings[i])
            *strings[i] = buffer_text(&entry->strings) + offsets[i];
}

struct break_entry *break_add(struct break_table *table, uint32_t id,
                              const struct vm_break_request *request) {
    struct break_entry entry = {.shown = {id, *request}};
    copy_strings(&entry);
    if (entry.strings.failed || !grow(table)) {
        free_entry(&entry);
        return NULL;
    }
    table->last_id = id;
    table->entries[table->count] = entry;
    return &table->entries[table->count++];
}

static bool check_room(const struct break_table *table, const struct location *location,
                       struct vm_error *error) {
    size_t watched = location->length;
    for (size_t i = 0; i < table->count; i++)
        watched += table->entries[i].seen.size;
    return watched <= VM_MAX_WATCHED_BYTES ||
           vm_fail(error, VM_LIMIT, "a VM's watchpoints can cover at most %d bytes",
                   VM_MAX_WATCHED_BYTES);
}

// Leaves the entry unplaced if memory runs out.
static void settle(const struct vm *vm, struct break_entry *entry,
                   const struct location *location) {
    struct vm_breakpoint *shown = &entry->shown;
    bool is_code = shown->request.kind == VM_BREAK_CODE;
    entry->location = *location;
    shown->placed = is_code || buffer_extend(&entry->seen, location->length);
    shown->space = is_code ? vm->view.cpu->code_space : location->watched.space;
    shown->address = is_code ? location->addresses[0] : location->watched.number;
    shown->length = location->length;
}

void break_place_all(struct vm *vm) {
    struct break_table *table = &vm->breaks;
    for (size_t i = 0; i < table->count; i++)
        buffer_free(&table->entries[i].seen);
    for (size_t i = 0; i < table->count; i++) {
        struct break_entry *entry = &table->entries[i];
        const struct vm_break_request *request = &entry->shown.request;
        struct location location;
        struct vm_error error;
        entry->shown = (struct vm_breakpoint){entry->shown.id, *request};
        if (place_locate(vm, request->kind, &request->place, &location, &error) &&
            check_room(table, &location, &error))
            settle(vm, entry, &location);
    }
    list_active(table);
}

static void remove_entry(struct break_table *table, struct break_entry *entry) {
    free_entry(entry);
    table->count--;
    memmove(entry, entry + 1, (size_t)(table->entries + table->count - entry) * sizeof *entry);
    list_active(table);
}

// Editors send an empty text for none.
static const char *unless_blank(const char *text) {
    return text && text[strspn(text, " \t")] ? text : NULL;
}

const struct vm_breakpoint *vm_break_set(struct vm *vm, const struct vm_break_request *request,
                                         struct vm_error *error) {
    struct break_table *table = &vm->breaks;
    if (table->count == VM_MAX_BREAKPOINTS || table->last_id == UINT32_MAX) {
        vm_fail(error, VM_LIMIT, "a VM can have at most %d breakpoints", VM_MAX_BREAKPOINTS);
        return NULL;
    }

    struct vm_break_request tidy = *request;
    tidy.condition = unless_blank(request->condition);
    tidy.log = unless_blank(request->log);
    struct location location;
    if (!place_locate(vm, tidy.kind, &tidy.place, &location, error) ||
        !check_room(table, &location, error) || !hit_check(vm, &tidy, &location, error))
        return NULL;

    struct break_entry *entry = break_add(table, table->last_id + 1, &tidy);
    if (entry) {
        settle(vm, entry, &location);
        list_active(table);
        if (entry->shown.placed)
            return &entry->shown;
        remove_entry(table, entry);
    }
    vm_out_of_memory(error);
    return NULL;
}

static struct break_entry *find(const struct vm *vm, uint32_t id) {
    for (size_t i = 0; i < vm->breaks.count; i++)
        if (vm->breaks.entries[i].shown.id == id)
            return &vm->breaks.entries[i];
    return NULL;
}

static bool no_such(uint32_t id, struct vm_error *error) {
    return vm_fail(error, VM_BAD_VALUE, "there is no breakpoint %u", id);
}

bool vm_break_clear(struct vm *vm, uint32_t id, struct vm_error *error) {
    struct break_entry *entry = find(vm, id);
    if (!entry)
        return no_such(id, error);
    remove_entry(&vm->breaks, entry);
    return true;
}

bool vm_break_enable(struct vm *vm, uint32_t id, bool enabled, struct vm_error *error) {
    struct break_entry *entry = find(vm, id);
    if (!entry)
        return no_such(id, error);
    entry->shown.request.disabled = !enabled;
    list_active(&vm->breaks);
    return true;
}

void break_retire(struct vm *vm, uint32_t id) {
    struct break_entry *entry = id ? find(vm, id) : NULL;
    if (entry && entry->shown.request.temporary)
        remove_entry(&vm->breaks, entry);
}

const struct vm_breakpoint *vm_break_at(const struct vm *vm, size_t index) {
    return index < vm->breaks.count ? &vm->breaks.entries[index].shown : NULL;
}

static void copy_watched_bytes(struct vm *vm) {
    for (size_t i = 0; i < vm->breaks.count; i++) {
        struct break_entry *entry = &vm->breaks.entries[i];
        if (entry->seen.size > 0)
            memcpy(entry->seen.data, vm->view.spaces[entry->shown.space] + entry->shown.address,
                   entry->seen.size);
        vm->runner.spent += entry->seen.size / BYTES_PER_STEP;
    }
    vm->breaks.stale = false;
}

void break_fill_leg(struct vm *vm, const uint16_t *extra, struct vm_leg *leg) {
    struct break_table *table = &vm->breaks;
    if (table->stale && table->watch_count > 0)
        copy_watched_bytes(vm);
    leg->watches = table->watches;
    leg->watch_count = table->watch_count;
    leg->breakpoints = table->addresses ? table->addresses : extra;
    leg->breakpoint_count = table->address_count + (extra != NULL);
    if (extra && table->addresses)
        table->addresses[table->address_count] = *extra;
}

uint64_t vm_take_log(struct vm *vm, struct buffer *out) {
    uint64_t dropped = vm->breaks.dropped_logs;
    buffer_free(out);
    *out = vm->breaks.log;
    vm->breaks.log = (struct buffer){0};
    vm->breaks.dropped_logs = 0;
    return dropped;
}
