// The web client's files. They are read once, so no request ever names a path on the host.
#ifndef MOTE_TRANSPORT_ASSETS_H
#define MOTE_TRANSPORT_ASSETS_H

#include "bytes/buffer.h"

enum {
    ASSETS_MAX_FILES = 64,
    ASSETS_MAX_FILE_SIZE = 8 << 20,
};

struct asset {
    char name[64];
    const char *type;
    char tag[48]; // for ETag
    struct buffer plain;
    struct buffer gzipped; // from NAME.gz, or empty
};

// Zeroed, it is empty.
struct assets {
    struct asset files[ASSETS_MAX_FILES];
    size_t count;
};

// Takes the folder's own files of the kinds that a page needs, and passes over all else.
void assets_load(struct assets *assets, const char *folder);
void assets_free(struct assets *assets);

// NULL for an unknown name.
const struct asset *assets_find(const struct assets *assets, const char *name);

#endif
