#include "cli/shell/files.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/signals.h"
#include "cli/shell/text.h"
#include "lang/decode.h"

enum {
    CHUNK_SIZE = 16 << 10
};

bool file_read(const char *path, struct buffer *out) {
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail("cannot read %s: %s", path, strerror(errno));
    size_t total = 0;
    while (total <= FILE_MAX_SIZE && !feof(file) && !ferror(file)) {
        char chunk[CHUNK_SIZE];
        size_t size = fread(chunk, 1, sizeof chunk, file);
        buffer_append(out, chunk, size);
        total += size;
    }
    int error = ferror(file) ? errno : out->failed ? ENOMEM : 0;
    fclose(file);
    if (error)
        return fail("cannot read %s: %s", path, strerror(error));
    return total <= FILE_MAX_SIZE || fail("%s is larger than %d MiB", path, FILE_MAX_SIZE >> 20);
}

bool file_read_text(const char *path, struct buffer *out) {
    struct buffer bytes = {0};
    bool read = file_read(path, &bytes);
    const char *problem = read ? decode_text(bytes.data, bytes.size, out).problem : NULL;
    buffer_free(&bytes);
    return problem ? fail("%s: %s", path, problem) : read;
}

bool file_read_data(const char *path, json_t *object) {
    struct buffer bytes = {0};
    bool read = file_read(path, &bytes);
    if (read)
        json_object_set_new(object, "data", value_from_bytes(buffer_text(&bytes), bytes.size));
    buffer_free(&bytes);
    return read;
}

bool file_send(int descriptor, const char *name, const void *data, size_t size) {
    for (const char *at = data; size > 0;) {
        ssize_t written = write(descriptor, at, size);
        if (written >= 0) {
            at += written;
            size -= (size_t)written;
        } else if (errno == EAGAIN) {
            poll(&(struct pollfd){.fd = descriptor, .events = POLLOUT}, 1, -1);
        } else if (errno != EINTR) {
            return fail_as(errno == EPIPE ? "broken_pipe" : "client", "cannot write %s: %s", name,
                           strerror(errno));
        }
        if (size > 0 && !signals_check())
            return false;
    }
    return true;
}

static bool write_to(const char *path, int flags, mode_t mode, const char *name, const void *data,
                     size_t size) {
    int descriptor = open(path, O_WRONLY | O_CLOEXEC | flags, mode);
    if (descriptor < 0)
        return fail("cannot write %s: %s", name, strerror(errno));
    bool written = file_send(descriptor, name, data, size);
    if (close(descriptor) != 0 && written)
        return fail("cannot write %s: %s", name, strerror(errno));
    return written;
}

bool file_write(const char *path, const void *data, size_t size, mode_t mode) {
    if (strcmp(path, "-") == 0) {
        fflush(stdout);
        return file_send(STDOUT_FILENO, "standard output", data, size);
    }
    // A device, a pipe or a link must stay what it is.
    struct stat status;
    if (lstat(path, &status) == 0 && !S_ISREG(status.st_mode))
        return write_to(path, O_CREAT | O_TRUNC, mode, path, data, size);

    struct buffer draft = {0};
    buffer_printf(&draft, "%.*s.mote-%d", (int)(path_name(path) - path), path, (int)getpid());
    bool written = write_to(buffer_text(&draft), O_CREAT | O_EXCL, mode, path, data, size);
    if (written && rename(buffer_text(&draft), path) != 0)
        written = fail("cannot write %s: %s", path, strerror(errno));
    if (!written)
        unlink(buffer_text(&draft));
    buffer_free(&draft);
    return written;
}

bool file_write_data(const char *path, const json_t *object) {
    struct buffer data = {0};
    bool written = value_to_bytes(json_object_get(object, "data"), &data)
                       ? file_write(path, data.data, data.size, FILE_SHARED)
                       : fail("the server sent no data for %s", path);
    buffer_free(&data);
    return written;
}

void file_take_back(const char *path) {
    struct stat status;
    if (strcmp(path, "-") != 0 && lstat(path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(path);
}

bool file_is_regular(const char *path) {
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode);
}

bool file_is_same(const char *path, const char *other) {
    struct stat first;
    struct stat second;
    return stat(path, &first) == 0 && stat(other, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

bool file_user_path(struct buffer *out, const char *variable, const char *fallback,
                    const char *name, bool create) {
    const char *base = getenv(variable);
    const char *home = getenv("HOME");
    if (base && *base == '/')
        buffer_printf(out, "%s/mote/%s", base, name);
    else if (home && *home)
        buffer_printf(out, "%s/%s/mote/%s", home, fallback, name);
    else
        return fail("neither %s nor HOME is set", variable);

    // A folder that cannot be made shows when the file is written.
    for (size_t i = 1; create && i < out->size; i++) {
        if (out->data[i] == '/') {
            out->data[i] = '\0';
            mkdir(buffer_text(out), S_IRWXU);
            out->data[i] = '/';
        }
    }
    return true;
}

const char *path_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

const char *path_extension(const char *path) {
    const char *dot = strrchr(path_name(path), '.');
    return dot ? dot : path + strlen(path);
}

bool path_has_extension(const char *path, const char *const *extensions) {
    while (*extensions && strcasecmp(path_extension(path), *extensions) != 0)
        extensions++;
    return *extensions != NULL;
}

void path_append_renamed(struct buffer *out, const char *path, const char *extension) {
    buffer_printf(out, "%.*s%s", (int)(path_extension(path) - path), path, extension);
}

// `folders` is empty or ends in a slash.
static bool leave_folder(struct buffer *folders) {
    if (folders->size < 2)
        return false;
    const char *text = buffer_text(folders);
    const char *slash = memrchr(text, '/', folders->size - 1);
    const char *last = slash ? slash + 1 : text;
    if (strcmp(last, "../") == 0)
        return false;
    buffer_truncate(folders, (size_t)(last - text));
    return true;
}

void path_append_beside(struct buffer *out, const char *path, const char *name) {
    struct buffer whole = {0};
    buffer_printf(&whole, "%.*s%s", *name == '/' ? 0 : (int)(path_name(path) - path), path, name);

    struct buffer folders = {0};
    const char *part = buffer_text(&whole);
    for (const char *slash; (slash = strchr(part, '/')); part = slash + 1) {
        bool idle = text_starts_with(part, "./") || (slash == part && part != buffer_text(&whole));
        if (!idle && !(text_starts_with(part, "../") && leave_folder(&folders)))
            buffer_append(&folders, part, (size_t)(slash + 1 - part));
    }
    buffer_printf(out, "%s%s", buffer_text(&folders), part);
    buffer_free(&folders);
    buffer_free(&whole);
}

void path_append_absolute(struct buffer *out, const char *path) {
    char *folder = getcwd(NULL, 0);
    struct buffer here = {0};
    if (folder)
        buffer_printf(&here, "%s/", folder);
    path_append_beside(out, buffer_text(&here), path);
    buffer_free(&here);
    free(folder);
}
