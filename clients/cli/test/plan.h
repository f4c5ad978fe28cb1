// From the command line of `mote test` to cases that are ready to submit.
#ifndef MOTE_CLI_TEST_PLAN_H
#define MOTE_CLI_TEST_PLAN_H

#include "cli/remote/connection.h"

// Which cases run, where, and within what limits.
extern const struct command_option plan_options[];

// Reads the cases, without a daemon. NULL on failure, and if there are none.
json_t *plan_read(const struct arguments *arguments);

// Attaches the devices, and gives each case its machine, or one case for each student. Gives a new
// array, or NULL.
json_t *plan_complete(struct connection *connection, const json_t *options, json_t *cases);

#endif
