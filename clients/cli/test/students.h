// Running the same cases on the saved program of each student in a room.
#ifndef MOTE_CLI_TEST_STUDENTS_H
#define MOTE_CLI_TEST_STUDENTS_H

#include "cli/remote/connection.h"

// A new array with each case once for each student, by student; NULL on failure. The cases of one
// who has not saved `program` have failed already.
json_t *students_multiply(struct connection *connection, const char *room, const char *program,
                          json_t *cases);

#endif
