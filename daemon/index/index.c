#include "index/index.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    FIRST_BUCKET_COUNT = 16
};

// The many keys are random ids and hashes, so a weak hash will do.
static struct index_entry **bucket_of(const struct index *index, const char *key) {
    size_t hash = 0;
    for (; *key; key++)
        hash = 31 * hash + (uint8_t)*key;
    return &index->buckets[hash & (index->bucket_count - 1)];
}

// The link that leads to the key's entry, or else the NULL at its bucket's end.
static struct index_entry **link_to(const struct index *index, const char *key) {
    struct index_entry **link = bucket_of(index, key);
    while (*link && strcmp((*link)->key, key) != 0)
        link = &(*link)->next;
    return link;
}

static bool grow(struct index *index) {
    struct index old = *index;
    size_t count = old.bucket_count ? 2 * old.bucket_count : FIRST_BUCKET_COUNT;
    struct index_entry **buckets = calloc(count, sizeof *buckets);
    if (!buckets)
        return false;
    *index = (struct index){buckets, count, old.count};
    for (size_t i = 0; i < old.bucket_count; i++) {
        for (struct index_entry *entry = old.buckets[i], *next; entry; entry = next) {
            struct index_entry **bucket = bucket_of(index, entry->key);
            next = entry->next;
            entry->next = *bucket;
            *bucket = entry;
        }
    }
    free(old.buckets);
    return true;
}

bool index_add(struct index *index, struct index_entry *entry, const char *key, void *owner) {
    if (index_find(index, key) || (index->count == index->bucket_count && !grow(index)))
        return false;
    *entry = (struct index_entry){key, owner};
    *link_to(index, key) = entry;
    index->count++;
    return true;
}

void index_remove(struct index *index, struct index_entry *entry) {
    *link_to(index, entry->key) = entry->next;
    if (--index->count == 0) {
        free(index->buckets);
        *index = (struct index){0};
    }
}

void *index_find(const struct index *index, const char *key) {
    const struct index_entry *entry = key && index->buckets ? *link_to(index, key) : NULL;
    return entry ? entry->owner : NULL;
}
