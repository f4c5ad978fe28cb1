#include "log/log.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "bytes/buffer.h"

static enum log_level least_important = LOG_LEVEL_INFO;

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

static void end_line(struct buffer *line) {
    buffer_append_text(line, "\n");
    if (!line->failed)
        fputs(buffer_text(line), stderr);
    buffer_free(line);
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
