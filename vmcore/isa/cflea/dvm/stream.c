#include "isa/cflea/dvm/stream.h"

// A handle's entry on the disk.
enum {
    FILE_FIELD = 0,
    MODE_FIELD = 1,
    POSITION_FIELD = 2,
};

static uint16_t field_of(uint16_t handle, int field) {
    return DISK_HANDLES + handle * DISK_HANDLE_SIZE + field;
}

static struct stream_end end_of(struct isa_bus *bus, uint16_t handle) {
    struct stream_end end = {{bus}, handle};
    if (handle == 0 || handle >= DISK_HANDLE_COUNT)
        return end;
    end.file.number = disk_byte(bus, field_of(handle, FILE_FIELD));
    if (end.file.number)
        end.mode = disk_byte(bus, field_of(handle, MODE_FIELD));
    else if (handle <= STREAM_ERRORS)
        end.mode = handle == STREAM_INPUT ? STREAM_READS : STREAM_WRITES;
    return end;
}

struct stream stream_of(struct dvm_call *call, uint16_t handle) {
    return (struct stream){call, end_of(call->bus, handle), end_of(call->bus, call->cpu->capture)};
}

void stream_attach(struct isa_bus *bus, uint16_t handle, uint8_t file, uint8_t mode) {
    disk_set_byte(bus, field_of(handle, FILE_FIELD), file);
    disk_set_byte(bus, field_of(handle, MODE_FIELD), mode);
    disk_set_word(bus, field_of(handle, POSITION_FIELD), 0);
}

static uint16_t position_of(const struct stream_end *end) {
    return disk_word(end->file.bus, field_of(end->handle, POSITION_FIELD));
}

static void set_position(const struct stream_end *end, uint16_t position) {
    disk_set_word(end->file.bus, field_of(end->handle, POSITION_FIELD), position);
}

uint16_t stream_position(const struct stream *stream) {
    return position_of(&stream->own);
}

void stream_seek(const struct stream *stream, uint16_t position) {
    set_position(&stream->own, position);
}

bool stream_await(const struct stream *stream, uint16_t count, bool line) {
    struct isa_bus *bus = stream->call->bus;
    if (stream->own.file.number || !(stream->own.mode & STREAM_READS))
        return true;
    for (uint16_t offset = 0; offset < count; offset++) {
        int c = bus->peek(bus, offset);
        if (c == ISA_INPUT_END || (line && c == '\n'))
            break;
        if (c < 0) {
            stream->call->stop = ISA_INPUT;
            return false;
        }
    }
    return true;
}

int stream_get(struct stream *stream) {
    struct stream_end *end = &stream->own;
    struct isa_bus *bus = stream->call->bus;
    if (!(end->mode & STREAM_READS))
        return -1;
    int c = end->file.number ? disk_read(&end->file, position_of(end)) : bus->peek(bus, 0);
    if (c < 0)
        return -1;
    if (end->file.number)
        set_position(end, position_of(end) + 1);
    else
        bus->consume(bus, 1);
    return c;
}

// After a failure the end takes no more in this call, as each try searches the disk.
static bool put_in_file(struct stream_end *end, uint8_t byte) {
    if (!end->file.number || !(end->mode & STREAM_WRITES))
        return false;
    uint16_t position =
        end->mode & STREAM_APPENDS ? disk_size(end->file.bus, end->file.number) : position_of(end);
    if (!disk_write(&end->file, position, byte)) {
        end->mode = 0;
        return false;
    }
    set_position(end, position + 1);
    return true;
}

bool stream_put(struct stream *stream, uint8_t byte) {
    if (stream->own.file.number || !(stream->own.mode & STREAM_WRITES))
        return put_in_file(&stream->own, byte);
    stream->call->bus->print(stream->call->bus, byte);
    put_in_file(&stream->capture, byte);
    return true;
}

bool stream_put_string(struct stream *stream, uint16_t string) {
    uint16_t length = dvm_length(stream->call, string);
    for (uint16_t i = 0; i < length; i++)
        if (!stream_put(stream, dvm_read(stream->call, string + i)))
            return false;
    return true;
}

int stream_get_line(struct stream *stream, uint16_t limit, stream_keep_fn *keep, void *context) {
    if (!stream_await(stream, limit, true))
        return -1;
    int previous = -1;
    for (uint16_t length = 0; length < limit; length++) {
        int c = stream_get(stream);
        if (c == '\n')
            return length - (previous == '\r');
        if (c < 0)
            return length > 0 ? length : -1;
        keep(context, length, (uint8_t)c);
        previous = c;
    }
    return limit;
}
