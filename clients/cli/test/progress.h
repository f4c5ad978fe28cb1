// What a person sees of a test run: a line for each case as it ends, and on a terminal one more
// that keeps count.
#ifndef MOTE_CLI_TEST_PROGRESS_H
#define MOTE_CLI_TEST_PROGRESS_H

#include <stdio.h>

#include "cli/test/cases.h"

struct progress {
    FILE *stream;
    json_t *cases;
    bool quiet; // about the cases that pass
    int64_t started_ms;
    int64_t shown_ms;
    bool counting; // the last line is the count
};

void progress_show_case(struct progress *progress, const json_t *test);

// Call it often. In a log it speaks only after a long silence.
void progress_show_count(struct progress *progress);

void progress_show_summary(struct progress *progress);

#endif
