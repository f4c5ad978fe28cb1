#include "log/log.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "bytes/buffer.h"

static enum log_level least_important = LOG_LEVEL_INFO;

static pthread_mutex_t writing = PTHREAD_MUTEX_INITIALIZER;
static size_t dropped_lines;

void log_set_level(enum log_level level) {
    least_important = level;
}

static bool goes_to_journal(void) {
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    char ours[48];
    snprintf(ours, sizeof ours, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, ours) == 0;
}

static void begin_line(struct buffer *line, enum log_level level) {
    static const char *const labels[] = {[LOG_LEVEL_ERROR] = "error: ",
                                         [LOG_LEVEL_WARNING] = "warning: ",
                                         [LOG_LEVEL_AUDIT] = "audit: ",
                                         [LOG_LEVEL_INFO] = ""};
    if (goes_to_journal()) {
        buffer_printf(line, "<%d>", level);
    } else {
        char stamp[32];
        time_t now = time(NULL);
        strftime(stamp, sizeof stamp, "%FT%TZ ", gmtime_r(&now, &(struct tm){0}));
        buffer_append_text(line, stamp);
    }
    buffer_append_text(line, labels[level]);
}

static void append_escaped(struct buffer *line, const char *text, const char *also_escaped) {
    for (; *text; text++) {
        if ((uint8_t)*text < ' ' || *text == 0x7F || strchr(also_escaped, *text))
            buffer_printf(line, "\\x%02X", *text);
        else
            buffer_append(line, text, 1);
    }
}

// O_NONBLOCK would also change standard error for the processes that share it.
static bool write_at_once(const struct buffer *line) {
    if (send(STDERR_FILENO, line->data, line->size, MSG_DONTWAIT) >= 0)
        return true;
    return errno == ENOTSOCK && poll(&(struct pollfd){STDERR_FILENO, POLLOUT}, 1, 0) > 0 &&
           write(STDERR_FILENO, line->data, line->size) >= 0;
}

// Frees the line. False if it was dropped.
static bool deliver(struct buffer *line) {
    // A pipe that is ready takes this much without waiting.
    if (line->size >= PIPE_BUF)
        buffer_truncate(line, PIPE_BUF - 1);
    buffer_append_text(line, "\n");
    bool delivered = !line->failed && write_at_once(line);
    buffer_free(line);
    return delivered;
}

static void end_line(struct buffer *line) {
    pthread_mutex_lock(&writing);
    if (dropped_lines > 0) {
        struct buffer notice = {0};
        begin_line(&notice, LOG_LEVEL_WARNING);
        buffer_printf(&notice, "the log was not being read; lines dropped: %zu", dropped_lines);
        if (deliver(&notice))
            dropped_lines = 0;
    }
    if (!deliver(line))
        dropped_lines++;
    pthread_mutex_unlock(&writing);
}

void log_write(enum log_level level, const char *format, ...) {
    if (level > least_important)
        return;
    char message[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct buffer line = {0};
    begin_line(&line, level);
    append_escaped(&line, message, "");
    end_line(&line);
}

void log_audit(const char *event, ...) {
    if (LOG_LEVEL_AUDIT > least_important)
        return;
    struct buffer line = {0};
    begin_line(&line, LOG_LEVEL_AUDIT);
    buffer_append_text(&line, event);

    va_list pairs;
    va_start(pairs, event);
    for (const char *name; (name = va_arg(pairs, const char *));) {
        const char *value = va_arg(pairs, const char *);
        if (!value)
            continue;
        buffer_printf(&line, " %s=\"", name);
        append_escaped(&line, value, "\"\\");
        buffer_append_text(&line, "\"");
    }
    va_end(pairs);
    end_line(&line);
}
