#include "cli/debug/prompt.h"

#include <errno.h>
#include <histedit.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/terminal.h"
#include "cli/shell/text.h"

enum {
    HISTORY_LINES = 1000,
    MAX_LINE = 64 << 10,
    MAX_CHOICES_SHOWN = 200,
    SCREEN_WIDTH = 80,
};

struct prompt {
    struct debugger *debugger;
    const char *text;
    bool failed;
    EditLine *editor; // NULL without a terminal
    History *history;
    struct buffer history_path;
};

// Another client may drive the VM, and a board may be lost, while the user thinks.
static void report_news(struct prompt *prompt, const json_t *before) {
    struct debugger *debugger = prompt->debugger;
    const json_t *state = debugger->guest.state;
    if (guest_is_busy(&debugger->guest) || json_equal(before, state))
        return;
    debugger->mid_line |= prompt->editor != NULL;
    stop_end_line(debugger);
    if (!guest_is(&debugger->guest, "lost"))
        print("[Another client changed the VM]\n");
    stop_report(debugger, NULL, false);
    fflush(stdout);
    if (prompt->editor)
        el_set(prompt->editor, EL_REFRESH);
}

// One byte at a time, so that what the user types for the guest is left for it.
static bool read_byte(struct prompt *prompt, char *byte) {
    struct guest *guest = &prompt->debugger->guest;
    for (;;) {
        json_auto_t *before = json_incref(guest->state);
        enum connection_event event = guest_wait(guest, STDIN_FILENO, -1);
        if (event == CONNECTION_FAILED)
            return false;
        report_news(prompt, before);
        if (prompt->editor && terminal_was_resumed())
            el_set(prompt->editor, EL_REFRESH);
        if (event != CONNECTION_READABLE)
            continue;
        ssize_t count = read(STDIN_FILENO, byte, 1);
        if (count > 0)
            return true;
        if (count == 0 || (errno != EINTR && errno != EAGAIN))
            return fail_as("end", "the input has ended");
    }
}

static struct prompt *prompt_of(EditLine *editor) {
    struct prompt *prompt = NULL;
    el_get(editor, EL_CLIENTDATA, &prompt);
    return prompt;
}

static int read_character(EditLine *editor, wchar_t *character) {
    struct prompt *prompt = prompt_of(editor);
    mbstate_t state = {0};
    char byte = 0;
    while (read_byte(prompt, &byte)) {
        size_t size = mbrtowc(character, &byte, 1, &state);
        if (size <= 1)
            return 1;
        if (size == (size_t)-1)
            state = (mbstate_t){0};
    }
    prompt->failed = true;
    return -1;
}

static const char *prompt_text(EditLine *editor) {
    return prompt_of(editor)->text;
}

static void print_choices(json_t *words) {
    size_t column = SCREEN_WIDTH;
    FOR_EACH (word, words) {
        if (word_index == MAX_CHOICES_SHOWN) {
            print("...");
            break;
        }
        column += json_string_length(word) + 2;
        if (column > SCREEN_WIDTH) {
            print("\n");
            column = json_string_length(word) + 2;
        }
        print("%s  ", json_string_value(word));
    }
    print("\n");
    fflush(stdout);
}

static size_t common_length(json_t *words) {
    const char *first = json_string_value(json_array_get(words, 0));
    size_t length = strlen(first);
    FOR_EACH (word, words) {
        while (strncmp(first, json_string_value(word), length) != 0)
            length--;
    }
    return length - text_unfinished(first, length);
}

static unsigned char complete(EditLine *editor, int key) {
    (void)key;
    const LineInfo *info = el_line(editor);
    struct buffer text = {0};
    buffer_append(&text, info->buffer, (size_t)(info->cursor - info->buffer));
    size_t start = text.size;
    while (start > 0 && !strchr(" \t()[]*&+,=<>!|$", text.data[start - 1]))
        start--;
    size_t typed = text.size - start;
    json_auto_t *words = completion_list(prompt_of(editor)->debugger, buffer_text(&text), start);
    buffer_truncate(&text, 0);

    unsigned char outcome = CC_ERROR;
    if (json_array_size(words) > 0) {
        const char *first = json_string_value(json_array_get(words, 0));
        buffer_append(&text, first + typed, common_length(words) - typed);
        if (json_array_size(words) == 1 && *first && first[strlen(first) - 1] != '/')
            buffer_append_text(&text, " ");
        outcome = text.size > 0 ? CC_REFRESH : CC_REDISPLAY;
    }
    if (outcome == CC_REFRESH)
        el_insertstr(editor, buffer_text(&text));
    if (outcome == CC_REDISPLAY)
        print_choices(words);
    buffer_free(&text);
    return outcome;
}

static void set_up_editor(struct prompt *prompt) {
    HistEvent event;
    history(prompt->history, &event, H_SETSIZE, HISTORY_LINES);
    history(prompt->history, &event, H_SETUNIQUE, 1);
    if (file_user_path(&prompt->history_path, "XDG_STATE_HOME", ".local/state", "history", true))
        history(prompt->history, &event, H_LOAD, buffer_text(&prompt->history_path));

    EditLine *editor = prompt->editor;
    el_set(editor, EL_CLIENTDATA, prompt);
    el_set(editor, EL_EDITOR, "emacs");
    el_set(editor, EL_PROMPT, prompt_text);
    el_set(editor, EL_HIST, history, prompt->history);
    el_set(editor, EL_GETCFN, read_character);
    el_wset(editor, EL_ADDFN, L"complete", L"Complete a word", complete); // el_set would leak these
    el_set(editor, EL_BIND, "^I", "complete", NULL);
    el_set(editor, EL_BIND, "^R", "em-inc-search-prev", NULL);
    el_set(editor, EL_BIND, "^W", "ed-delete-prev-word", NULL);
    el_set(editor, EL_BIND, "\\e[3~", "ed-delete-next-char", NULL);
    el_source(editor, NULL);
}

struct prompt *prompt_open(struct debugger *debugger) {
    struct prompt *prompt = calloc(1, sizeof *prompt);
    if (!prompt) {
        fail("out of memory");
        return NULL;
    }
    prompt->debugger = debugger;
    if (isatty(STDIN_FILENO) && isatty(STDOUT_FILENO))
        prompt->history = history_init();
    if (prompt->history)
        prompt->editor = el_init("mote", stdin, stdout, stderr);
    if (prompt->editor)
        set_up_editor(prompt);
    return prompt;
}

void prompt_close(struct prompt *prompt) {
    if (!prompt)
        return;
    HistEvent event;
    if (prompt->history_path.size > 0)
        history(prompt->history, &event, H_SAVE, buffer_text(&prompt->history_path));
    if (prompt->editor)
        el_end(prompt->editor);
    if (prompt->history)
        history_end(prompt->history);
    buffer_free(&prompt->history_path);
    free(prompt);
}

static bool read_edited(struct prompt *prompt, struct buffer *out) {
    int count = 0;
    prompt->failed = false;
    el_resize(prompt->editor);
    // Our own mode is there before the prompt is, and comes back after Ctrl-Z. libedit's is
    // neither.
    terminal_set_mode(TERMINAL_RAW);
    const char *line = el_gets(prompt->editor, &count);
    terminal_set_mode(TERMINAL_AS_FOUND);
    if (!line || prompt->failed) {
        print("\n");
        return !prompt->failed && fail_as("end", "the input has ended");
    }
    buffer_append(out, line, strcspn(line, "\r\n"));
    HistEvent event;
    if (*text_skip_spaces(buffer_text(out)))
        history(prompt->history, &event, H_ENTER, buffer_text(out));
    return true;
}

static bool read_plain(struct prompt *prompt, struct buffer *out) {
    if (isatty(STDIN_FILENO))
        print_error("%s", prompt->text);
    size_t length = 0;
    char byte = 0;
    while (read_byte(prompt, &byte) && byte != '\n') {
        if (++length <= MAX_LINE)
            buffer_append(out, &byte, 1);
    }
    if (byte != '\n' && (length == 0 || !failure_is("end")))
        return false;
    // All of the line has been read, so that its end is not taken for another command.
    return length <= MAX_LINE || fail("a command can have at most %d bytes", MAX_LINE);
}

bool prompt_read(struct prompt *prompt, const char *text, struct buffer *out) {
    stop_end_line(prompt->debugger);
    fflush(stdout);
    prompt->text = text;
    return prompt->editor ? read_edited(prompt, out) : read_plain(prompt, out);
}
