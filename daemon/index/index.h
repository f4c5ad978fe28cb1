// Finds things by a text of theirs, in a hash table whose chains run through the things.
#ifndef MOTE_INDEX_INDEX_H
#define MOTE_INDEX_INDEX_H

#include <stdbool.h>
#include <stddef.h>

// A member of the thing. Its key must not change while it is in an index.
struct index_entry {
    const char *key;
    void *owner;
    struct index_entry *next;
};

// Zeroed, it is empty, and an empty one holds no memory.
struct index {
    struct index_entry **buckets;
    size_t bucket_count; // a power of two
    size_t count;
};

// False if memory ran out or the key is taken.
bool index_add(struct index *index, struct index_entry *entry, const char *key, void *owner);
void index_remove(struct index *index, struct index_entry *entry);

// The owner, or NULL. Takes a NULL key.
void *index_find(const struct index *index, const char *key);

#endif
