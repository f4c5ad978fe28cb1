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
// output. `mode` is for a new file, before the umask.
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

// Point into `path`: the part after the folders, and the last dot in that or else the end.
const char *path_name(const char *path);
const char *path_extension(const char *path);

// Appends `path` with another extension.
void path_append_renamed(struct buffer *out, const char *path, const char *extension);

// Appends `name` as seen from the folder of the file `path`, with "." and "folder/.." left out.
void path_append_beside(struct buffer *out, const char *path, const char *name);

// The same, as seen from the working folder.
void path_append_absolute(struct buffer *out, const char *path);

#endif
