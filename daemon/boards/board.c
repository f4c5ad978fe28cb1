#include "boards/board.h"

#include <stdlib.h>
#include <string.h>

#include "boards/line.h"
#include "boards/proxy.h"
#include "boards/pty.h"

enum {
    OPEN_TIMEOUT_MS = 15000,
    DTR_PULSE_MS = 100,
    FIRST_BACKOFF_MS = 100,
    LAST_BACKOFF_MS = 5000,
    STEADY_MS = 2000, // a connection that lasted this long starts the backoff afresh
    BITS_PER_BYTE = 10,

    // Of what comes before a hello, this much is kept. It may be a serial server's complaint.
    MAX_HEARD = 60,
    MIN_QUOTED = 8, // less is taken for noise
};

#define QUOTING "%s (it said \"%s\")"

struct board {
    uv_loop_t *loop;
    const struct driver *driver;
    uint32_t baud;
    enum board_dtr dtr;
    board_listener *listener;
    void *context;

    uv_timer_t timer; // the session's while there is one; else it times the steps of connecting
    uv_timer_t soon;  // runs on_soon from the loop, when no driver is in the middle of a call
    int open_timers;
    uint64_t backoff_ms;
    uint64_t ready_since_ms;

    uint64_t pty_identity; // of the device as it was when the board was opened
    struct line *line;
    void *session;
    struct proxy *proxy;
    char heard[MAX_HEARD + 1];
    bool heard_noise;

    // What on_soon has to deal with.
    bool greeted;
    bool failed;
    bool checked;
    char failure[BOARD_MAX_PROBLEM];
    char check_problem[BOARD_MAX_PROBLEM];
    void (*check_done)(void *context, const char *problem);
    void *check_context;

    struct board_info info;
    char problem[BOARD_MAX_PROBLEM];
    char detailed_problem[BOARD_MAX_PROBLEM + MAX_HEARD + sizeof QUOTING];
    char model[BOARD_MAX_MODEL + 1];
    const struct isa *machines[BOARD_MAX_MACHINES + 1];
    char device[];
};

static void on_soon(uv_timer_t *timer);

static const struct driver *find_driver(const char *name) {
    const struct driver *const lists[] = {monitor_drivers, loader_drivers};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct driver *driver = lists[i]; driver->name; driver++)
            if (!name || strcmp(driver->name, name) == 0)
                return driver;
    return NULL;
}

const char *board_check_settings(const struct board_settings *settings) {
    const struct driver *driver = find_driver(settings->driver);
    if (!driver)
        return "the drivers are monitor, cm-loader, cm-loader-course, cm-loader-padda and "
               "cm-loader-pabui";
    return line_check(settings->device, settings->baud ? settings->baud : driver->usual_baud);
}

static bool is_printable(uint8_t byte) {
    return byte >= ' ' && byte <= '~';
}

void board_fail(struct board *board, const char *format, ...) {
    if (board->failed)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(board->failure, sizeof board->failure, format, arguments);
    va_end(arguments);
    board->failed = true;
    uv_timer_start(&board->soon, on_soon, 0, 0);
}

bool board_has_failed(const struct board *board) {
    return board->failed;
}

static void fail_on(struct board *board, const char *problem) {
    if (problem)
        board_fail(board, "%s", problem);
}

void board_send(struct board *board, const uint8_t *data, size_t size) {
    if (board->failed)
        return;
    board->info.statistics.bytes_sent += size;
    fail_on(board, line_send(board->line, data, size));
}

static void on_session_timer(uv_timer_t *timer) {
    struct board *board = timer->data;
    if (!board->failed)
        board->driver->type->expired(board->session);
}

void board_set_timer(struct board *board, uint64_t delay_ms) {
    uv_timer_start(&board->timer, on_session_timer, delay_ms, 0);
}

uint64_t board_now_ms(const struct board *board) {
    return uv_now(board->loop);
}

uint64_t board_line_ms(const struct board *board, size_t size) {
    return (size * BITS_PER_BYTE * 1000 + board->baud - 1) / board->baud;
}

struct board_info *board_record(struct board *board) {
    return &board->info;
}

void board_ready(struct board *board, const char *model, size_t model_size,
                 const struct isa *const *machines) {
    size_t size = 0;
    for (; size < model_size && size < BOARD_MAX_MODEL && is_printable(model[size]); size++)
        board->model[size] = model[size];
    board->model[size] = '\0';
    size_t count = 0;
    for (; machines[count] && count < BOARD_MAX_MACHINES; count++)
        board->machines[count] = machines[count];
    board->machines[count] = NULL;
    board->greeted = true;
    uv_timer_start(&board->soon, on_soon, 0, 0);
}

void board_done(struct board *board, const char *problem) {
    proxy_done(board->proxy, problem);
}

void board_advanced(struct board *board) {
    proxy_advanced(board->proxy);
}

void board_progress(struct board *board, size_t done, size_t total) {
    proxy_progress(board->proxy, done, total);
}

void board_checked(struct board *board, const char *problem) {
    snprintf(board->check_problem, sizeof board->check_problem, "%s", problem ? problem : "");
    board->checked = true;
    uv_timer_start(&board->soon, on_soon, 0, 0);
}

static void start_session(struct board *board) {
    board->session = board->driver->type->start(board, board->driver->profile);
    fail_on(board, board->session ? NULL : "out of memory");
}

static void on_pulse_ended(uv_timer_t *timer) {
    struct board *board = timer->data;
    fail_on(board, line_set_dtr(board->line, true));
    start_session(board);
}

static void on_opened(void *owner) {
    struct board *board = owner;
    if (board->dtr != BOARD_DTR_KEEP)
        fail_on(board, line_set_dtr(board->line, false));
    if (board->dtr == BOARD_DTR_RESET)
        uv_timer_start(&board->timer, on_pulse_ended, DTR_PULSE_MS, 0);
    else
        start_session(board);
}

// Keeps the start of what the line says, as one line of text.
static void overhear(struct board *board, const uint8_t *data, size_t size) {
    size_t kept = strlen(board->heard);
    for (size_t i = 0; i < size && kept < MAX_HEARD; i++) {
        if (is_printable(data[i]))
            board->heard[kept++] = data[i];
        else if (data[i] != '\r' && data[i] != '\n')
            board->heard_noise = true;
        else if (kept > 0 && board->heard[kept - 1] != ' ')
            board->heard[kept++] = ' ';
    }
    board->heard[kept] = '\0';
}

static void on_received(void *owner, const uint8_t *data, size_t size) {
    struct board *board = owner;
    board->info.statistics.bytes_received += size;
    if (board->info.status != BOARD_READY)
        overhear(board, data, size);
    if (board->session && !board->failed)
        board->driver->type->received(board->session, data, size);
}

static void on_line_failed(void *owner, const char *problem) {
    fail_on(owner, problem);
}

static void on_open_timeout(uv_timer_t *timer) {
    board_fail(timer->data, "the line did not open within %d s", OPEN_TIMEOUT_MS / 1000);
}

static void on_time_to_connect(uv_timer_t *timer) {
    static const struct line_events events = {on_opened, on_received, on_line_failed};
    struct board *board = timer->data;
    board->heard[0] = '\0';
    board->heard_noise = false;
    if (pty_was_replaced(board->device, board->pty_identity)) {
        board_fail(board, "its pseudo-terminal has gone and another has the name; attach it again");
        return;
    }
    board->line = line_open(board->loop, board->device, board->baud, &events, board);
    fail_on(board, board->line ? NULL : "out of memory");
    uv_timer_start(&board->timer, on_open_timeout, OPEN_TIMEOUT_MS, 0);
}

static void disconnect(struct board *board) {
    if (board->session)
        board->driver->type->stop(board->session);
    line_close(board->line);
    board->session = NULL;
    board->line = NULL;
}

static bool is_closed(struct board *board) {
    return uv_is_closing((uv_handle_t *)&board->soon);
}

static void record_failure(struct board *board) {
    size_t size = strlen(board->heard);
    if (size > 0 && board->heard[size - 1] == ' ')
        board->heard[--size] = '\0';
    bool quote = board->info.status != BOARD_READY && !board->heard_noise && size >= MIN_QUOTED;
    snprintf(board->problem, sizeof board->problem, "%s", board->failure);
    snprintf(board->detailed_problem, sizeof board->detailed_problem, quote ? QUOTING : "%s",
             board->failure, board->heard);
    board->info.problem = board->problem;
    board->info.detailed_problem = board->detailed_problem;
}

static void go_offline(struct board *board) {
    enum board_status before = board->info.status;
    if (before == BOARD_READY && board_now_ms(board) - board->ready_since_ms >= STEADY_MS)
        board->backoff_ms = FIRST_BACKOFF_MS;
    record_failure(board);
    disconnect(board);
    board->failed = board->greeted = false;
    board->info.status = BOARD_OFFLINE;
    uv_timer_start(&board->timer, on_time_to_connect, board->backoff_ms, 0);
    board->backoff_ms =
        2 * board->backoff_ms < LAST_BACKOFF_MS ? 2 * board->backoff_ms : LAST_BACKOFF_MS;
    if (board->check_done)
        board_checked(board, board->problem);

    proxy_lose(board->proxy, board->problem);
    if (before != BOARD_OFFLINE && !is_closed(board))
        board->listener(board->context);
}

static void go_online(struct board *board) {
    if (board->ready_since_ms > 0)
        board->info.statistics.reconnects++;
    board->ready_since_ms = board_now_ms(board);
    board->greeted = false;
    board->info.status = BOARD_READY;
    board->info.problem = board->info.detailed_problem = NULL;
    board->listener(board->context);
}

static void on_soon(uv_timer_t *timer) {
    struct board *board = timer->data;
    if (board->failed)
        go_offline(board);
    else if (board->greeted)
        go_online(board);

    if (board->checked && !is_closed(board)) {
        void (*done)(void *, const char *) = board->check_done;
        board->checked = false;
        board->check_done = NULL;
        done(board->check_context, board->check_problem[0] ? board->check_problem : NULL);
    }
}

struct board *board_open(uv_loop_t *loop, const struct board_settings *settings,
                         board_listener *listener, void *context) {
    const struct driver *driver = find_driver(settings->driver);
    size_t size = strlen(settings->device) + 1;
    struct board *board = driver ? malloc(sizeof *board + size) : NULL;
    if (!board)
        return NULL;
    *board = (struct board){
        .loop = loop,
        .driver = driver,
        .baud = settings->baud ? settings->baud : driver->usual_baud,
        .dtr = settings->dtr,
        .listener = listener,
        .context = context,
        .open_timers = 2,
        .backoff_ms = FIRST_BACKOFF_MS,
        .pty_identity = pty_identify(settings->device),
        .info = {BOARD_CONNECTING, driver->name, .model = board->model, .machines = board->machines,
                 .stack_spare = -1},
    };
    memcpy(board->device, settings->device, size);
    uv_timer_init(loop, &board->timer);
    uv_timer_init(loop, &board->soon);
    board->timer.data = board->soon.data = board;
    uv_timer_start(&board->timer, on_time_to_connect, 0, 0);
    return board;
}

static void on_timer_closed(uv_handle_t *handle) {
    struct board *board = handle->data;
    if (--board->open_timers == 0)
        free(board);
}

void board_close(struct board *board) {
    disconnect(board);
    uv_close((uv_handle_t *)&board->timer, on_timer_closed);
    uv_close((uv_handle_t *)&board->soon, on_timer_closed);
}

const struct board_info *board_info(const struct board *board) {
    return &board->info;
}

struct target *board_target(struct board *board) {
    struct target *target =
        proxy_open(board->loop, board->driver->type, board->session, &board->proxy);
    if (target)
        target->capabilities = board->info.capabilities;
    return target;
}

void board_check(struct board *board, void (*done)(void *context, const char *problem),
                 void *context) {
    board->check_done = done;
    board->check_context = context;
    if (board->info.status == BOARD_READY)
        board->driver->type->check(board->session);
    else
        board_checked(board, board->info.problem ? board->problem : "it is still connecting");
}
