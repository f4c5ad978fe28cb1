#include "boards/line.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "boards/telnet.h"
#include "tty/tty.h"

enum {
    MAX_HOST = 256,
    READ_SIZE = 1024,
    MAX_PROBLEM = 160,
};

enum kind {
    LINE_TTY,
    LINE_TCP,
    LINE_RFC2217,
};

struct address {
    enum kind kind;
    char host[MAX_HOST];
    const char *port;
};

struct line {
    uv_loop_t *loop;
    const struct line_events *events; // NULL once closed
    void *owner;
    struct address address;
    uint32_t baud;

    // Callbacks still to come; the last of them frees a closed line.
    int awaited;
    union {
        uv_work_t work;
        uv_getaddrinfo_t lookup;
    } request;
    int tty; // or a negated errno
    struct addrinfo *addresses;
    const struct addrinfo *next_address;
    int connect_error;
    uv_connect_t connection;

    bool has_stream;
    union uv_any_handle handle;
    struct telnet_decoder telnet;
    uint8_t received[READ_SIZE];
    char device[];
};

static bool is_port_number(const char *text) {
    size_t digits = strspn(text, "0123456789");
    long number = strtol(text, NULL, 10);
    return text[digits] == '\0' && number > 0 && number <= UINT16_MAX;
}

static bool parse(const char *device, struct address *address) {
    static const char *const schemes[] = {[LINE_TCP] = "tcp://", [LINE_RFC2217] = "rfc2217://"};
    address->kind = LINE_TTY;
    for (enum kind kind = LINE_TCP; kind <= LINE_RFC2217; kind++)
        if (strncmp(device, schemes[kind], strlen(schemes[kind])) == 0)
            address->kind = kind;
    if (address->kind == LINE_TTY)
        return device[0] == '/';

    const char *host = device + strlen(schemes[address->kind]);
    const char *end = strrchr(host, ':');
    if (!end)
        return false;
    address->port = end + 1;
    if (host[0] == '[' && end[-1] == ']') {
        host++;
        end--;
    }
    if (end <= host || end - host >= MAX_HOST)
        return false;
    memcpy(address->host, host, end - host);
    address->host[end - host] = '\0';
    return is_port_number(address->port);
}

const char *line_check(const char *device, uint32_t baud) {
    struct address address;
    if (!parse(device, &address))
        return "a device is a full path such as /dev/ttyUSB0, tcp://HOST:PORT or "
               "rfc2217://HOST:PORT";
    if (address.kind == LINE_TTY && !tty_has_baud(baud))
        return "the baud rate is not a standard one from 1200 to 2000000";
    return NULL;
}

static void free_if_unused(struct line *line) {
    if (line->awaited > 0)
        return;
    uv_freeaddrinfo(line->addresses);
    free(line);
}

// Counts off an awaited callback. False: the line was closed meanwhile, and may now be freed.
static bool count_callback(struct line *line) {
    line->awaited--;
    if (line->events)
        return true;
    free_if_unused(line);
    return false;
}

static void fail(struct line *line, const char *what, const char *why) {
    char problem[MAX_PROBLEM];
    snprintf(problem, sizeof problem, "%s: %s", what, why);
    line->events->failed(line->owner, problem);
}

static const char *hang_up_text(const struct line *line) {
    return line->address.kind == LINE_TTY ? "the device is gone; was it unplugged?"
                                          : "the serial server closed the connection";
}

static const char *write_now(struct line *line, const uint8_t *data, size_t size) {
    uv_buf_t bytes = uv_buf_init((char *)data, size);
    int written = size ? uv_try_write(&line->handle.stream, &bytes, 1) : 0;
    if (written >= 0 && (size_t)written == size)
        return NULL;
    return written >= 0 || written == UV_EAGAIN ? "the line takes no more data"
                                                : hang_up_text(line);
}

// Sends and frees `out`.
static const char *write_buffer(struct line *line, struct buffer *out) {
    const char *problem = out->failed ? "out of memory" : write_now(line, out->data, out->size);
    buffer_free(out);
    return problem;
}

const char *line_send(struct line *line, const uint8_t *data, size_t size) {
    if (line->address.kind != LINE_RFC2217)
        return write_now(line, data, size);
    struct buffer out = {0};
    telnet_quote(&out, data, size);
    return write_buffer(line, &out);
}

const char *line_set_dtr(struct line *line, bool raised) {
    struct buffer out = {0};
    if (line->address.kind == LINE_TTY)
        tty_set_dtr(line->tty, raised);
    else if (line->address.kind == LINE_RFC2217)
        telnet_set_dtr(&out, raised);
    return write_buffer(line, &out);
}

static void on_allocate(uv_handle_t *handle, size_t suggested, uv_buf_t *room) {
    (void)suggested;
    struct line *line = handle->data;
    *room = uv_buf_init((char *)line->received, sizeof line->received);
}

static void on_read(uv_stream_t *stream, ssize_t size, const uv_buf_t *room) {
    (void)room;
    struct line *line = stream->data;
    const char *problem = NULL;
    if (size < 0) {
        problem = hang_up_text(line);
    } else if (line->address.kind == LINE_RFC2217) {
        struct buffer answers = {0};
        size = telnet_decode(&line->telnet, line->received, size, &answers);
        problem = write_buffer(line, &answers);
    }
    if (problem) {
        uv_read_stop(stream);
        line->events->failed(line->owner, problem);
    } else if (size > 0) {
        line->events->received(line->owner, line->received, size);
    }
}

static void begin(struct line *line) {
    struct buffer out = {0};
    if (line->address.kind == LINE_RFC2217)
        telnet_open(&out, line->baud);
    const char *problem = write_buffer(line, &out);
    int error = uv_read_start(&line->handle.stream, on_allocate, on_read);
    if (problem || error)
        fail(line, "cannot use the line", problem ? problem : uv_strerror(error));
    else
        line->events->opened(line->owner);
}

static void adopt_handle(struct line *line) {
    line->handle.handle.data = line;
    line->has_stream = true;
    line->awaited++;
}

// Opening a USB adapter can take a good part of a second.
static void open_tty_off_the_loop(uv_work_t *work) {
    struct line *line = work->data;
    line->tty = tty_open(line->device, line->baud);
    if (line->tty < 0)
        line->tty = -errno;
}

static void on_tty_opened(uv_work_t *work, int status) {
    struct line *line = work->data;
    if (!line->events && status == 0 && line->tty >= 0)
        close(line->tty);
    if (!count_callback(line))
        return;
    if (line->tty < 0) {
        fail(line, "cannot open the device", tty_explain(-line->tty));
        return;
    }
    uv_pipe_init(line->loop, &line->handle.pipe, false);
    adopt_handle(line);
    int error = uv_pipe_open(&line->handle.pipe, line->tty);
    if (error) {
        close(line->tty);
        line->tty = -EBADF;
        fail(line, "cannot use the device", uv_strerror(error));
    } else {
        begin(line);
    }
}

static void connect_to_next(struct line *line);

// Unless the whole line is closed, this was an address that failed.
static void on_stream_closed(uv_handle_t *handle) {
    struct line *line = handle->data;
    if (count_callback(line))
        connect_to_next(line);
}

static void close_stream(struct line *line) {
    line->has_stream = false;
    uv_close(&line->handle.handle, on_stream_closed);
}

static void on_connected(uv_connect_t *connection, int status) {
    struct line *line = connection->handle->data;
    if (!line->events)
        return;
    line->connect_error = status;
    if (status != 0) {
        close_stream(line);
        return;
    }
    uv_tcp_nodelay(&line->handle.tcp, true);
    begin(line);
}

static void connect_to_next(struct line *line) {
    const struct addrinfo *address = line->next_address;
    if (!address) {
        fail(line, "cannot connect to the serial server", uv_strerror(line->connect_error));
        return;
    }
    line->next_address = address->ai_next;
    uv_tcp_init(line->loop, &line->handle.tcp);
    adopt_handle(line);
    line->connect_error =
        uv_tcp_connect(&line->connection, &line->handle.tcp, address->ai_addr, on_connected);
    if (line->connect_error)
        close_stream(line);
}

static void on_looked_up(uv_getaddrinfo_t *lookup, int status, struct addrinfo *addresses) {
    struct line *line = lookup->data;
    line->next_address = line->addresses = addresses;
    if (!count_callback(line))
        return;
    if (status != 0)
        fail(line, "cannot find the serial server", uv_strerror(status));
    else
        connect_to_next(line);
}

static int start_opening(struct line *line) {
    static const struct addrinfo hints = {.ai_socktype = SOCK_STREAM, .ai_flags = AI_NUMERICSERV};
    line->request.work.data = line;
    if (line->address.kind == LINE_TTY)
        return uv_queue_work(line->loop, &line->request.work, open_tty_off_the_loop, on_tty_opened);
    return uv_getaddrinfo(line->loop, &line->request.lookup, on_looked_up, line->address.host,
                          line->address.port, &hints);
}

struct line *line_open(uv_loop_t *loop, const char *device, uint32_t baud,
                       const struct line_events *events, void *owner) {
    size_t size = strlen(device) + 1;
    struct line *line = malloc(sizeof *line + size);
    if (!line)
        return NULL;
    *line = (struct line){loop, events, owner, .baud = baud, .awaited = 1};
    memcpy(line->device, device, size);
    if (parse(line->device, &line->address) && start_opening(line) == 0)
        return line;
    free(line);
    return NULL;
}

void line_close(struct line *line) {
    if (!line)
        return;
    line->events = NULL;
    if (line->has_stream) {
        // Closing a tty waits until its output has gone.
        if (line->address.kind == LINE_TTY && line->tty >= 0)
            tcflush(line->tty, TCOFLUSH);
        close_stream(line);
    }
    free_if_unused(line);
}
