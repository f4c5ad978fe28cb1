// The console and files, apart from formatted text.
#include "isa/cflea/dvm/stream.h"

enum {
    MAX_OPTIONS = 16
};

enum whence {
    FROM_START,
    FROM_HERE,
    FROM_END,
};

// What the letters of fopen's second argument ask for.
struct options {
    uint8_t mode;
    bool truncates;
    bool verbose; // say so if it fails
    bool quits;   // end the program if it fails
};

static struct options read_options(const struct dvm_call *call, uint16_t string) {
    struct options options = {0};
    for (uint16_t i = 0; i < dvm_length_within(call, string, MAX_OPTIONS); i++) {
        switch (dvm_read(call, string + i)) {
        case 'r': options.mode |= STREAM_READS; break;
        case 'w':
            options.truncates = true;
            options.mode |= STREAM_WRITES;
            break;
        case 'a': options.mode |= STREAM_WRITES | STREAM_APPENDS; break;
        case '+': options.mode |= STREAM_READS | STREAM_WRITES; break;
        case 'v': options.verbose = true; break;
        case 'q':
        case 'h': options.quits = true; break;
        default: break;
        }
    }
    return options;
}

static uint16_t fail_to_open(struct dvm_call *call, const struct options *options) {
    struct stream output = stream_of(call, STREAM_OUTPUT);
    if (options->verbose) {
        stream_put_string(&output, call->args[0]);
        for (const char *c = ": open failed!\n"; *c; c++)
            stream_put(&output, (uint8_t)*c);
    }
    return options->quits ? dvm_stop(call, DVM_ABORTED) : 0;
}

static uint16_t open_as(struct dvm_call *call, uint16_t handle) {
    struct options options = read_options(call, call->args[1]);
    if (handle == 0 || handle >= DISK_HANDLE_COUNT || options.mode == 0)
        return fail_to_open(call, &options);
    bool appends = options.mode & STREAM_APPENDS;
    uint8_t file = disk_find(call->bus, call->args[0]);
    if (!file && (options.truncates || appends))
        file = disk_create(call->bus, call->args[0]);
    if (!file)
        return fail_to_open(call, &options);

    if (options.truncates && !appends)
        disk_truncate(call->bus, file);
    stream_attach(call->bus, handle, file, options.mode);
    return handle;
}

static uint8_t file_of(struct dvm_call *call, uint16_t handle) {
    return stream_of(call, handle).own.file.number;
}

static void close_handle(struct dvm_call *call, uint16_t handle) {
    stream_attach(call->bus, handle, 0, 0);
    if (call->cpu->capture == handle)
        call->cpu->capture = 0;
}

uint16_t dvm_fopen(struct dvm_call *call) {
    uint16_t handle = STREAM_ERRORS + 1;
    while (file_of(call, handle))
        handle++;
    return open_as(call, handle);
}

uint16_t dvm_freopen(struct dvm_call *call) {
    return open_as(call, call->args[2]);
}

// Nothing is buffered, so this only checks the handle.
uint16_t dvm_fflush(struct dvm_call *call) {
    return stream_of(call, call->args[0]).own.mode ? 0 : DVM_FAILED;
}

uint16_t dvm_fclose(struct dvm_call *call) {
    uint16_t result = dvm_fflush(call);
    if (file_of(call, call->args[0]))
        close_handle(call, call->args[0]);
    return result;
}

uint16_t dvm_delete(struct dvm_call *call) {
    uint8_t file = disk_find(call->bus, call->args[0]);
    if (!file)
        return DVM_FAILED;
    for (int handle = 1; handle < DISK_HANDLE_COUNT; handle++)
        if (file_of(call, handle) == file)
            close_handle(call, handle);
    disk_remove(call->bus, file);
    return 0;
}

uint16_t dvm_rename(struct dvm_call *call) {
    uint8_t file = disk_find(call->bus, call->args[0]);
    bool renamed =
        file && !disk_find(call->bus, call->args[1]) && disk_rename(call->bus, file, call->args[1]);
    return renamed ? 0 : DVM_FAILED;
}

// Every file is on the in-memory disk already.
uint16_t dvm_set_up_disk(struct dvm_call *call) {
    (void)call;
    return 0;
}

uint16_t dvm_set_capture(struct dvm_call *call) {
    call->cpu->capture = file_of(call, call->args[0]) ? (uint8_t)call->args[0] : 0;
    return 0;
}

static uint16_t seek(struct dvm_call *call, int64_t offset, uint16_t whence) {
    struct stream stream = stream_of(call, call->args[0]);
    if (!stream.own.file.number || whence > FROM_END)
        return DVM_FAILED;
    uint16_t size = disk_size(call->bus, stream.own.file.number);
    if (whence != FROM_START)
        offset += whence == FROM_END ? size : stream_position(&stream);
    if (offset < 0 || offset > size)
        return DVM_FAILED;
    stream_seek(&stream, (uint16_t)offset);
    return 0;
}

uint16_t dvm_rewind(struct dvm_call *call) {
    return seek(call, 0, FROM_START);
}

uint16_t dvm_fseek(struct dvm_call *call) {
    return seek(call, (int32_t)((uint32_t)call->args[1] << 16 | call->args[2]), call->args[3]);
}

uint16_t dvm_ftell(struct dvm_call *call) {
    struct stream stream = stream_of(call, call->args[0]);
    if (!stream.own.file.number)
        return DVM_FAILED;
    cflea_write_word(call->bus, call->args[1], 0);
    cflea_write_word(call->bus, call->args[2], stream_position(&stream));
    return 0;
}

// These two move bytes to and from the first argument, and give how many they moved.
static uint16_t put_bytes(struct dvm_call *call, uint16_t size, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    uint16_t done = 0;
    while (done < size && stream_put(&stream, dvm_read(call, call->args[0] + done)))
        done++;
    return done;
}

static uint16_t get_bytes(struct dvm_call *call, uint16_t size, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    if (!stream_await(&stream, size, false))
        return 0;
    uint16_t done = 0;
    for (int c; done < size && (c = stream_get(&stream)) >= 0; done++)
        dvm_write(call, call->args[0] + done, (uint8_t)c);
    return done;
}

static uint16_t move_items(struct dvm_call *call,
                           uint16_t (*move)(struct dvm_call *call, uint16_t size,
                                            uint16_t handle)) {
    uint16_t item_size = call->args[1];
    uint32_t size = (uint32_t)item_size * call->args[2];
    if (size > UINT16_MAX)
        return dvm_refuse(call, CFLEA_CALL_TOO_LARGE);
    return size ? move(call, (uint16_t)size, call->args[3]) / item_size : 0;
}

uint16_t dvm_fput(struct dvm_call *call) {
    return put_bytes(call, call->args[1], call->args[2]);
}

uint16_t dvm_fget(struct dvm_call *call) {
    return get_bytes(call, call->args[1], call->args[2]);
}

uint16_t dvm_fwrite(struct dvm_call *call) {
    return move_items(call, put_bytes);
}

uint16_t dvm_fread(struct dvm_call *call) {
    return move_items(call, get_bytes);
}

static uint16_t put_character(struct dvm_call *call, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    uint8_t c = (uint8_t)call->args[0];
    return stream_put(&stream, c) ? c : DVM_FAILED;
}

uint16_t dvm_putchar(struct dvm_call *call) {
    return put_character(call, STREAM_OUTPUT);
}

uint16_t dvm_putc(struct dvm_call *call) {
    return put_character(call, call->args[1]);
}

static uint16_t put_string(struct dvm_call *call, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    return stream_put_string(&stream, call->args[0]) ? 0 : DVM_FAILED;
}

uint16_t dvm_puts(struct dvm_call *call) {
    return put_string(call, STREAM_OUTPUT);
}

uint16_t dvm_fputs(struct dvm_call *call) {
    return put_string(call, call->args[1]);
}

static uint16_t get_character(struct dvm_call *call, uint16_t handle) {
    struct stream stream = stream_of(call, handle);
    return stream_await(&stream, 1, false) ? (uint16_t)stream_get(&stream) : 0;
}

uint16_t dvm_getchar(struct dvm_call *call) {
    return get_character(call, STREAM_INPUT);
}

uint16_t dvm_getc(struct dvm_call *call) {
    return get_character(call, call->args[0]);
}

static void keep_in_buffer(void *context, uint16_t offset, uint8_t c) {
    const struct dvm_call *call = context;
    dvm_write(call, call->args[0] + offset, c);
}

static uint16_t get_line(struct dvm_call *call, uint16_t handle) {
    uint16_t buffer = call->args[0];
    uint16_t size = call->args[1];
    if (size == 0)
        return 0;
    struct stream stream = stream_of(call, handle);
    int length = stream_get_line(&stream, size - 1, keep_in_buffer, call);
    if (call->stop != ISA_INPUT)
        dvm_write(call, buffer + (length < 0 ? 0 : length), 0);
    return length < 0 ? 0 : buffer;
}

uint16_t dvm_gets(struct dvm_call *call) {
    return get_line(call, STREAM_INPUT);
}

uint16_t dvm_fgets(struct dvm_call *call) {
    return get_line(call, call->args[2]);
}

// The keyboard is the console, whatever standard input has become.
static int peek_key(struct dvm_call *call, bool waits) {
    int key = call->bus->peek(call->bus, 0);
    if (key == ISA_INPUT_LATER || (key == ISA_INPUT_EMPTY && waits))
        call->stop = ISA_INPUT;
    return key;
}

static uint16_t take_key(struct dvm_call *call, bool waits, uint16_t if_none) {
    int key = peek_key(call, waits);
    if (key < 0)
        return if_none;
    call->bus->consume(call->bus, 1);
    return (uint16_t)key;
}

uint16_t dvm_kbhit(struct dvm_call *call) {
    return peek_key(call, false) >= 0;
}

uint16_t dvm_kbtst(struct dvm_call *call) {
    return take_key(call, false, 0);
}

uint16_t dvm_kbget(struct dvm_call *call) {
    return take_key(call, true, DVM_FAILED);
}
