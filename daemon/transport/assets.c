#include "transport/assets.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *type_of(const char *name) {
    static const char *const types[][2] = {
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".css", "text/css; charset=utf-8"},
        {".txt", "text/plain; charset=utf-8"},
        {".json", "application/json"},
        {".svg", "image/svg+xml"},
        {".png", "image/png"},
    };
    const char *extension = strrchr(name, '.');
    for (size_t i = 0; extension && i < sizeof types / sizeof *types; i++)
        if (strcmp(extension, types[i][0]) == 0)
            return types[i][1];
    return NULL;
}

static bool is_shortage(int cause) {
    return cause == ENOMEM || cause == EMFILE || cause == ENFILE;
}

// Leaves `out` empty for what is not a usable file. False if memory or descriptors ran out.
static bool read_whole(DIR *folder, const char *name, struct buffer *out, struct stat *status) {
    int file = openat(dirfd(folder), name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return !is_shortage(errno);
    bool whole = fstat(file, status) == 0 && S_ISREG(status->st_mode) &&
                 status->st_size <= ASSETS_MAX_FILE_SIZE && buffer_extend(out, status->st_size) &&
                 read(file, out->data, out->size) == status->st_size;
    bool had_room = !out->failed;
    close(file);
    if (!whole)
        buffer_free(out);
    return had_room;
}

// Passes over what is no asset. False as above.
static bool add_asset(struct assets *assets, DIR *folder, const char *name) {
    struct asset *asset = &assets->files[assets->count];
    struct stat status = {0};
    asset->type = type_of(name);
    if (!asset->type || strlen(name) >= sizeof asset->name)
        return true;
    if (!read_whole(folder, name, &asset->plain, &status))
        return false;
    if (!asset->plain.data)
        return true;
    assets->count++;
    snprintf(asset->name, sizeof asset->name, "%s", name);
    snprintf(asset->tag, sizeof asset->tag, "W/\"%jx-%zx\"", (uintmax_t)status.st_mtime,
             asset->plain.size);

    char gzipped[sizeof asset->name + 3];
    snprintf(gzipped, sizeof gzipped, "%s.gz", name);
    return read_whole(folder, gzipped, &asset->gzipped, &status);
}

bool assets_load(struct assets *assets) {
    if (!assets->folder)
        return true;
    DIR *listing = opendir(assets->folder);
    if (!listing)
        return !is_shortage(errno);
    bool whole = true;
    for (struct dirent *entry;
         whole && assets->count < ASSETS_MAX_FILES && (entry = readdir(listing));)
        whole = add_asset(assets, listing, entry->d_name);
    closedir(listing);
    if (whole)
        assets->folder = NULL;
    else
        assets_free(assets);
    return whole;
}

void assets_free(struct assets *assets) {
    for (size_t i = 0; i < assets->count; i++) {
        buffer_free(&assets->files[i].plain);
        buffer_free(&assets->files[i].gzipped);
    }
    assets->count = 0;
}

const struct asset *assets_find(const struct assets *assets, const char *name) {
    for (size_t i = 0; i < assets->count; i++)
        if (strcmp(assets->files[i].name, name) == 0)
            return &assets->files[i];
    return NULL;
}
