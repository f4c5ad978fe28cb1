// Finds things by a text of theirs, in a balanced tree.
#ifndef MOTE_SERVICE_INDEX_H
#define MOTE_SERVICE_INDEX_H

#include <stdbool.h>

// A member of the thing. Its key must not change while it is in an index.
struct index_entry {
    const char *key;
    void *owner;
};

// Zeroed, it is empty, and an empty one holds no memory.
struct index {
    void *root;
};

// False if memory ran out or the key is taken.
bool index_add(struct index *index, struct index_entry *entry, const char *key, void *owner);
void index_remove(struct index *index, struct index_entry *entry);

// The owner, or NULL. Takes a NULL key.
void *index_find(const struct index *index, const char *key);

#endif
