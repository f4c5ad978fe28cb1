// Reading and writing the user's files. A failure names the file and the cause.
#ifndef MOTE_CLI_SHELL_FILES_H
#define MOTE_CLI_SHELL_FILES_H

#include <jansson.h>
#include <sys/types.h>

#include "bytes/buffer.h"

enum {
    FILE_MAX_SIZE = 16 << 20, // that file_read takes
    FILE_SHARED = 0666,
    FILE_PRIVATE = 0600,
};

// Appends a file's bytes.
bool file_read(const char *path, struct buffer *out);

// Fills the empty `out` with a text file as UTF-8 with LF line ends, however it was saved.
bool file_read_text(const char *path, struct buffer *out);

// Replaces a file in one step, so that a failure leaves the old one, or none. "-" is standard
// output. The file gets `mode`, less the umask. A device, a pipe or a link is written in place.
bool file_write(const char *path, const void *data, size_t size, mode_t mode);

// Between a file and an object's base64 `data`.
bool file_read_data(const char *path, json_t *object);
bool file_write_data(const char *path, const json_t *object);

// Removes a plain file that file_write made.
void file_take_back(const char *path);

// Writes all of the bytes, however slowly they are taken, unless a signal is pending. A reader
// that has gone gives the failure "broken_pipe". `name` is for messages.
bool file_send(int descriptor, const char *name, const void *data, size_t size);

bool file_is_regular(const char *path);
bool file_is_same(const char *path, const char *other);

// Appends the path of `name` in Mote's folder under an XDG base directory, such as
// ("XDG_CONFIG_HOME", ".config"). With `create`, makes the folders.
bool file_user_path(struct buffer *out, const char *variable, const char *fallback,
                    const char *name, bool create);

// The part of `path` after its folders.
const char *path_name(const char *path);

// The end of that part from its last dot, or "" if it has no dot. Points into `path`.
const char *path_extension(const char *path);

// Whether its extension, in any letter case, is in this list, which ends with NULL.
bool path_has_extension(const char *path, const char *const *extensions);

// Appends `path` with another extension.
void path_append_renamed(struct buffer *out, const char *path, const char *extension);

// Appends `name` as seen from the folder of the file `path`, with "." and "folder/.." left out.
void path_append_beside(struct buffer *out, const char *path, const char *name);

// The same, as seen from the working folder.
void path_append_absolute(struct buffer *out, const char *path);

#endif
