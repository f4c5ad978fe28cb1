#include "lang/names.h"

#include <ctype.h>

enum {
    FIRST_CAPACITY = 16,
    LONGEST_SPELLING = 40,
};

// FNV-1a.
static size_t hash(const struct names *names, struct span name) {
    uint64_t value = 0xCBF29CE484222325;
    for (size_t i = 0; i < name.length; i++) {
        uint8_t c = (uint8_t)name.start[i];
        value = (value ^ (uint8_t)(names->ignores_case ? tolower(c) : c)) * 0x100000001B3;
    }
    return (size_t)(value ^ value >> 32);
}

static bool same(const struct names *names, struct span a, struct span b) {
    return names->ignores_case ? span_equals_any_case(a, b) : span_equals(a, b);
}

// The name's slot, or the free one where it would go.
static struct name_slot *find(const struct names *names, struct span name) {
    for (size_t i = hash(names, name);; i++) {
        struct name_slot *slot = &names->slots[i & (names->capacity - 1)];
        if (!slot->name.start || same(names, slot->name, name))
            return slot;
    }
}

void *names_get(const struct names *names, struct span name) {
    return names->capacity > 0 && name.start ? find(names, name)->value : NULL;
}

static void grow(struct build *build, struct names *names) {
    struct names old = *names;
    names->capacity = old.capacity ? 2 * old.capacity : FIRST_CAPACITY;
    names->slots = build_alloc(build, names->capacity * sizeof *names->slots);
    for (size_t i = 0; i < old.capacity; i++) {
        if (old.slots[i].name.start) {
            build_tick(build);
            *find(names, old.slots[i].name) = old.slots[i];
        }
    }
}

void names_put(struct build *build, struct names *names, struct span name, void *value) {
    build_tick(build);
    if (2 * names->count >= names->capacity)
        grow(build, names);
    struct name_slot *slot = find(names, name);
    names->count += !slot->name.start;
    *slot = (struct name_slot){name, value};
}

static size_t least(size_t a, size_t b) {
    return a < b ? a : b;
}

static bool same_letter(char a, char b) {
    return tolower((uint8_t)a) == tolower((uint8_t)b);
}

// The letters to add, drop, change or swap with a neighbour. Their case is free.
static size_t edit_distance(struct span a, struct span b) {
    uint8_t cost[LONGEST_SPELLING + 1][LONGEST_SPELLING + 1];
    for (size_t i = 0; i <= a.length; i++) {
        for (size_t j = 0; j <= b.length; j++) {
            size_t best = i + j;
            if (i > 0 && j > 0)
                best = least(least(cost[i - 1][j], cost[i][j - 1]) + 1,
                             cost[i - 1][j - 1] + !same_letter(a.start[i - 1], b.start[j - 1]));
            if (i > 1 && j > 1 && same_letter(a.start[i - 1], b.start[j - 2]) &&
                same_letter(a.start[i - 2], b.start[j - 1]))
                best = least(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = (uint8_t)best;
        }
    }
    return cost[a.length][b.length];
}

void spelling_consider(struct spelling *spelling, struct span candidate) {
    struct span unknown = spelling->unknown;
    size_t allowed = spelling->best.start ? spelling->distance : (unknown.length + 1) / 3;
    if (unknown.length > LONGEST_SPELLING || candidate.length > LONGEST_SPELLING ||
        candidate.length > unknown.length + allowed || unknown.length > candidate.length + allowed)
        return;
    if (span_equals(candidate, unknown))
        return;

    size_t distance = edit_distance(unknown, candidate);
    if (distance < allowed || (distance == allowed && !spelling->best.start)) {
        spelling->best = candidate;
        spelling->distance = distance;
    }
}

void spelling_consider_all(struct spelling *spelling, const struct names *names) {
    for (size_t i = 0; i < names->capacity; i++)
        if (names->slots[i].value)
            spelling_consider(spelling, names->slots[i].name);
}

const char *spelling_hint(struct build *build, const struct spelling *spelling) {
    if (!spelling->best.start)
        return "";
    return build_format(build, "; did you mean '%.*s'?", SPAN(spelling->best));
}
