// What a guest's file handle leads to: the console, a file on the disk, or nothing.
#ifndef MOTE_ISA_CFLEA_DVM_STREAM_H
#define MOTE_ISA_CFLEA_DVM_STREAM_H

#include "isa/cflea/dvm/call.h"
#include "isa/cflea/dvm/disk.h"

// These handles are the console unless they have been opened again.
enum {
    STREAM_INPUT = 1,
    STREAM_OUTPUT,
    STREAM_ERRORS,
};

enum stream_mode {
    STREAM_READS = 1,
    STREAM_WRITES = 2,
    STREAM_APPENDS = 4,
};

struct stream_end {
    struct disk_file file; // its number is 0 for the console
    uint16_t handle;
    uint8_t mode; // 0: closed
};

// Good for one call.
struct stream {
    struct dvm_call *call;
    struct stream_end own;
    struct stream_end capture; // gets a copy of what goes to the console
};

struct stream stream_of(struct dvm_call *call, uint16_t handle);

// Points a handle below DISK_HANDLE_COUNT at the start of a file. File 0 closes it.
void stream_attach(struct isa_bus *bus, uint16_t handle, uint8_t file, uint8_t mode);

// For a stream with a file.
uint16_t stream_position(const struct stream *stream);
void stream_seek(const struct stream *stream, uint16_t position);

// Call this before reading. False, and the call waits for input, unless the console has `count`
// bytes, a whole line if `line` is set, or has ended.
bool stream_await(const struct stream *stream, uint16_t count, bool line);

// -1 at the end.
int stream_get(struct stream *stream);

// False if the stream cannot take it all.
bool stream_put(struct stream *stream, uint8_t byte);
bool stream_put_string(struct stream *stream, uint16_t string);

// Reads a line of up to `limit` characters, without its end, and hands each one to `keep`. Gives
// their number, or -1 at the end of the stream or if the call has to wait.
typedef void stream_keep_fn(void *context, uint16_t offset, uint8_t c);
int stream_get_line(struct stream *stream, uint16_t limit, stream_keep_fn *keep, void *context);

#endif
