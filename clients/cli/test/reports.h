// The results of cases that have all ended, in the formats that other programs read. Whatever a
// guest printed or a student typed stays text in each.
#ifndef MOTE_CLI_TEST_REPORTS_H
#define MOTE_CLI_TEST_REPORTS_H

#include "cli/remote/connection.h"
#include "cli/test/cases.h"

typedef void report_fn(struct buffer *out, json_t *cases);

report_fn report_junit;
report_fn report_tap;
report_fn report_lcov;

// A row for each case, or for each student if they have students.
report_fn report_csv;

json_t *report_json(json_t *cases);

// Appends whole lines that say why a Job did not pass.
void report_append_reasons(struct buffer *out, const json_t *job);

// A new string: the server's address as others reach it. NULL on failure.
json_t *report_server(struct connection *connection);

// A new string: where the web client there opens a failed job. `token` may be NULL.
json_t *report_link(const char *server, const char *token, const json_t *job);

#endif
