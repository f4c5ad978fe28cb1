#include "transport/assets.h"

#include <dirent.h>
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

static bool read_whole(DIR *folder, const char *name, struct buffer *out, struct stat *status) {
    int file = openat(dirfd(folder), name, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
    if (file < 0)
        return false;
    bool whole = fstat(file, status) == 0 && S_ISREG(status->st_mode) &&
                 status->st_size <= ASSETS_MAX_FILE_SIZE && buffer_extend(out, status->st_size) &&
                 read(file, out->data, out->size) == status->st_size;
    close(file);
    if (!whole)
        buffer_free(out);
    return whole;
}

static bool load_asset(struct asset *asset, DIR *folder, const char *name) {
    struct stat status;
    asset->type = type_of(name);
    if (!asset->type || strlen(name) >= sizeof asset->name ||
        !read_whole(folder, name, &asset->plain, &status))
        return false;
    snprintf(asset->name, sizeof asset->name, "%s", name);
    snprintf(asset->tag, sizeof asset->tag, "W/\"%jx-%zx\"", (uintmax_t)status.st_mtime,
             asset->plain.size);

    char gzipped[sizeof asset->name + 3];
    snprintf(gzipped, sizeof gzipped, "%s.gz", name);
    read_whole(folder, gzipped, &asset->gzipped, &status);
    return true;
}

static void load_folder(struct assets *assets) {
    DIR *listing = opendir(assets->folder);
    if (!listing)
        return;
    assets->folder = NULL;
    for (struct dirent *entry; assets->count < ASSETS_MAX_FILES && (entry = readdir(listing));)
        assets->count += load_asset(&assets->files[assets->count], listing, entry->d_name);
    closedir(listing);
}

void assets_free(struct assets *assets) {
    for (size_t i = 0; i < assets->count; i++) {
        buffer_free(&assets->files[i].plain);
        buffer_free(&assets->files[i].gzipped);
    }
}

const struct asset *assets_find(struct assets *assets, const char *name) {
    if (assets->folder)
        load_folder(assets);
    for (size_t i = 0; i < assets->count; i++)
        if (strcmp(assets->files[i].name, name) == 0)
            return &assets->files[i];
    return NULL;
}
