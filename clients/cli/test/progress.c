#include "cli/test/progress.h"

#include <string.h>

#include "cli/shell/print.h"
#include "cli/shell/signals.h"
#include "cli/shell/text.h"
#include "cli/test/reports.h"

enum {
    TERMINAL_PAUSE_MS = 100,
    LOG_PAUSE_MS = 30000,
};

#define RED "\033[31m"
#define GREEN "\033[32m"
#define YELLOW "\033[33m"
#define PLAIN "\033[m"
#define ERASE_LINE "\r\033[K"

static void show(const struct progress *progress, const char *colour, const char *text) {
    bool paints = colour && print_has_colour(progress->stream);
    struct buffer safe = {0};
    text_append_safe(&safe, text, "\t");
    fprintf(progress->stream, "%s%s%s", paints ? colour : "", buffer_text(&safe),
            paints ? PLAIN : "");
    buffer_free(&safe);
}

static void erase_count(struct progress *progress) {
    if (progress->counting)
        fputs(ERASE_LINE, progress->stream);
    progress->counting = false;
}

static void show_details(const struct progress *progress, const json_t *test) {
    struct buffer text = {0};
    report_append_reasons(&text, json_object_get(test, "job"));
    buffer_append_text(&text, field_text(test, "advice"));
    char *rest = NULL;
    for (char *line = text.data ? strtok_r((char *)text.data, "\n", &rest) : NULL; line;
         line = strtok_r(NULL, "\n", &rest)) {
        fputs("      ", progress->stream);
        show(progress,
             text_starts_with(line, "- ")   ? GREEN
             : text_starts_with(line, "+ ") ? RED
                                            : NULL,
             line);
        fputc('\n', progress->stream);
    }
    buffer_free(&text);
}

void progress_show_case(struct progress *progress, const json_t *test) {
    const json_t *job = json_object_get(test, "job");
    bool passed = case_is(test, "passed");
    if (passed && progress->quiet)
        return;
    struct buffer line = {0};
    buffer_printf(&line, " %s", field_text(test, "name"));
    if (field_has(job, "steps")) {
        buffer_printf(&line, " (%lld step%s, %lld ms", field_number(job, "steps"),
                      field_number(job, "steps") == 1 ? "" : "s", field_number(job, "duration_ms"));
        if (field_has(job, "board"))
            buffer_printf(&line, ", on %s", field_text(job, "board"));
        if (field_has(job, "host"))
            buffer_printf(&line, ", at %s", field_text(job, "host"));
        if (field_number(job, "attempts") > 1)
            buffer_printf(&line, ", attempt %lld", field_number(job, "attempts"));
        buffer_append_text(&line, ")");
    }

    erase_count(progress);
    if (passed)
        show(progress, GREEN, "ok   ");
    else
        show(progress, case_is(test, "failed") ? RED : YELLOW,
             case_is(test, "failed") ? "FAIL " : "ERROR");
    show(progress, NULL, buffer_text(&line));
    fputc('\n', progress->stream);
    show_details(progress, test);
    fflush(progress->stream);
    buffer_free(&line);
    progress->shown_ms = signals_now_ms();
}

void progress_show_count(struct progress *progress) {
    bool in_place = print_has_colour(progress->stream);
    int64_t pause_ms = !in_place ? LOG_PAUSE_MS : progress->counting ? TERMINAL_PAUSE_MS : 0;
    if (signals_now_ms() - progress->shown_ms < pause_ms)
        return;
    progress->shown_ms = signals_now_ms();
    size_t total = json_array_size(progress->cases);
    size_t running = cases_count(progress->cases, "running");
    size_t queued = cases_count(progress->cases, "queued");
    erase_count(progress);
    fprintf(progress->stream, "%zu of %zu ended, %zu running, %zu queued%s",
            total - running - queued, total, running, queued, in_place ? "" : "\n");
    fflush(progress->stream);
    progress->counting = in_place;
}

void progress_show_summary(struct progress *progress) {
    size_t passed = cases_count(progress->cases, "passed");
    size_t failed = cases_count(progress->cases, "failed");
    size_t errors = cases_count_errors(progress->cases);
    erase_count(progress);
    fprintf(progress->stream, "%zu passed", passed);
    if (failed)
        fprintf(progress->stream, ", %zu failed", failed);
    if (errors)
        fprintf(progress->stream, ", %zu could not be run", errors);
    fprintf(progress->stream, " in %.1f s\n",
            (double)(signals_now_ms() - progress->started_ms) / 1000);
    fflush(progress->stream);
}
