#include "service/index.h"

#include <search.h>
#include <string.h>

static int compare(const void *a, const void *b) {
    return strcmp(((const struct index_entry *)a)->key, ((const struct index_entry *)b)->key);
}

bool index_add(struct index *index, struct index_entry *entry, const char *key, void *owner) {
    *entry = (struct index_entry){key, owner};
    struct index_entry **node = tsearch(entry, &index->root, compare);
    return node && *node == entry;
}

void index_remove(struct index *index, struct index_entry *entry) {
    tdelete(entry, &index->root, compare);
}

void *index_find(const struct index *index, const char *key) {
    struct index_entry **node =
        key ? tfind(&(struct index_entry){key}, &index->root, compare) : NULL;
    return node ? (*node)->owner : NULL;
}
