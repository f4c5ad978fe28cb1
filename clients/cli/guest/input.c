#include "cli/guest/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/signals.h"
#include "cli/shell/terminal.h"
#include "cli/shell/text.h"

enum {
    CHUNK_SIZE = 64 << 10,
    MOST_UNREAD = 512 << 10, // half of the daemon's queue
    TICK_MS = 20,
    DEFAULT_PATIENCE_MS = 1000,
};

const struct command_option input_options[] = {
    {"input", 'i', OPTION_PATH, "FILE", "give the guest this file as its input"},
    {"cooked", 0, OPTION_FLAG, NULL, "let the terminal echo and edit each line of input"},
    {"patience", 0, OPTION_DURATION, "TIME",
     "how long a poll of the console waits on a silent pipe (1s)"},
    {0},
};

bool input_open(struct input *input, const json_t *options, int fallback) {
    const char *path = member_text(options, "input");
    *input = (struct input){
        .descriptor = path ? open(path, O_RDONLY | O_CLOEXEC) : fallback,
        .cooked = field_flag(options, "cooked"),
    };
    if (path && input->descriptor < 0)
        return fail("cannot read %s: %s", path, strerror(errno));
    input->is_terminal = input->descriptor == STDIN_FILENO && isatty(STDIN_FILENO);
    input->patient = input->descriptor >= 0;
    input->patience_ms =
        input->is_terminal ? 0 : member_integer(options, "patience", DEFAULT_PATIENCE_MS);
    return true;
}

void input_close(struct input *input) {
    if (input->descriptor > STDERR_FILENO)
        close(input->descriptor);
    input->descriptor = -1;
}

void input_rewind(struct input *input) {
    if (input->descriptor > STDERR_FILENO)
        lseek(input->descriptor, 0, SEEK_SET);
    input->ended = false;
    input->unread = 0;
}

// Takes the reference to `request`. No notification says that a waiting guest has woken, so
// this asks.
static json_t *write_console(struct guest *guest, json_t *request) {
    json_auto_t *result = guest_call(guest, "console.write", "o", request);
    if (result && guest_is(guest, "waiting") && !guest_do(guest, "vm.state", "{}"))
        return NULL;
    return json_incref(result);
}

static json_t *make_request(const void *data, size_t size, bool end) {
    return json_pack("{s:o, s:b}", "data", value_from_bytes(data, size), "eof", end);
}

bool input_send(struct guest *guest, const void *data, size_t size, bool end) {
    json_auto_t *result = write_console(guest, make_request(data, size, end));
    return result != NULL;
}

bool input_send_typed(struct guest *guest, const char *text, bool end) {
    struct buffer bytes = {0};
    text_append_unescaped(&bytes, text);
    if (!end)
        buffer_append_text(&bytes, "\n");
    bool sent = input_send(guest, buffer_text(&bytes), bytes.size, end);
    buffer_free(&bytes);
    return sent;
}

// A guest that has stopped meanwhile has no use for input, and that is no failure.
static bool feed(struct input *input, struct guest *guest, json_t *request) {
    json_auto_t *result = write_console(guest, request);
    input->unread = field_number(result, "unread");
    input->asked_ms = signals_now_ms();
    return result || !guest_is_busy(guest);
}

static bool pass_on(struct input *input, struct guest *guest) {
    uint8_t chunk[CHUNK_SIZE];
    ssize_t count = read(input->descriptor, chunk, sizeof chunk);
    if (count < 0 && (errno == EINTR || errno == EAGAIN))
        return true;
    if (count < 0 && !input->is_terminal)
        return fail("cannot read the guest's input: %s", strerror(errno));

    size_t size = 0;
    while ((ssize_t)size < count && !terminal_is_end_key(chunk[size]))
        size++;
    input->ended = count <= 0 || (ssize_t)size < count;
    return feed(input, guest, make_request(chunk, size, input->ended));
}

// Whether it is time to read the input.
static bool is_due(const struct input *input, const struct guest *guest, int64_t running_ms) {
    if (input->descriptor < 0 || input->ended || (input->is_terminal && terminal_in_background()))
        return false;
    // A board with the course's loader never says that it waits.
    bool announces = input->patient && guest_can(guest, "step");
    return guest_is(guest, "waiting") || (!announces && running_ms >= input->hold_ms);
}

static bool attend(struct input *input, struct guest *guest) {
    int64_t start_ms = signals_now_ms();
    int64_t active_ms = start_ms; // when it last ran or was fed
    while (guest_is(guest, "running") ||
           (guest_is(guest, "waiting") && input->descriptor >= 0 && !input->ended)) {
        bool due = is_due(input, guest, signals_now_ms() - start_ms);
        bool full = input->unread >= MOST_UNREAD;
        if (due && input->is_terminal && !input->cooked)
            terminal_set_mode(TERMINAL_RAW);
        bool waited = guest_is(guest, "waiting");
        enum connection_event event =
            guest_wait(guest, due && !full ? input->descriptor : -1, TICK_MS);
        if (event == CONNECTION_FAILED || (event == CONNECTION_READABLE && !pass_on(input, guest)))
            return false;

        int64_t now_ms = signals_now_ms();
        json_t *request = NULL;
        if (due && full && now_ms - input->asked_ms >= TICK_MS) {
            request = make_request("", 0, false); // only to hear how much is still unread
        } else if (event == CONNECTION_READABLE || !waited || !guest_is(guest, "waiting")) {
            active_ms = now_ms;
        } else if (input->patient && now_ms - active_ms >= input->patience_ms) {
            input->patient = false;
            request = json_pack("{s:s, s:b}", "data", "", "patient", false);
        }
        if (request && !feed(input, guest, request))
            return false;
    }
    return guest_settle(guest);
}

bool input_attend(struct input *input, struct guest *guest) {
    bool attended = attend(input, guest);
    terminal_set_mode(TERMINAL_AS_FOUND);
    return attended;
}
