// The web client's files. They are read together at the first look, so no request ever names a path
// on the host, and a daemon that serves no page never reads them.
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
    const char *folder; // that has yet to be read, or NULL
    struct asset files[ASSETS_MAX_FILES];
    size_t count;
};

// Reads the folder, unless it has been read. False if memory or descriptors ran out, and then the
// next call tries again.
bool assets_load(struct assets *assets);
void assets_free(struct assets *assets);

// NULL for an unknown name, and for all but the folder's own files of the kinds that a page needs.
const struct asset *assets_find(const struct assets *assets, const char *name);

#endif
