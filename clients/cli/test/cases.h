// The cases of a test run. Each is a JSON object:
//
// - `name`: what people see.
// - `spec`: its JobSpec, which may still lack `isa` and `files`.
// - `path`: the operand that led to it.
// - `source`: the file that it came from.
// - `lines`: in a suite, the line of each member of `spec`, and under "" that of the whole case.
// - `job`: its Job, once it is submitted or has been settled without the daemon.
// - `advice`: after a failure, how to debug it.
// - `link`: after a failure, the address of the web debugger there, if that can be opened.
//
// With --room it also has:
//
// - `student`: whose program it runs.
// - `exercise`: its name without the student's.
// - `exercise_id`: a string that tells exercises apart, as their names may not.
// - `machine_is_theirs`: true if the student's program decides the machine.
#ifndef MOTE_CLI_TEST_CASES_H
#define MOTE_CLI_TEST_CASES_H

#include "cli/shell/fields.h"

enum {
    CASES_MAX = 10000
};

struct case_search {
    json_t *cases;     // those found so far
    const char *path;  // the operand
    json_t *settings;  // members of a JobSpec, for where nothing else gives them
    bool for_students; // --room: the programs are the students', so none is read here
};

// Adds the cases of a folder and its folders, of a suite file, or of one program.
bool cases_find(struct case_search *search);

// Adds a case for each program in the folder that has NAME.out. `settings` are the members of a
// JobSpec that all share.
bool cases_find_pairs(struct case_search *search, const char *folder, json_t *settings);

// Takes `spec`, and gives the case, which the search owns. NULL if there are too many.
json_t *cases_add(struct case_search *search, const char *name, const char *source, json_t *spec);

// Each reads files into a spec: a program's, its input or its expected output.
bool spec_read_program(json_t *spec, json_t *paths);
bool spec_read_input(json_t *spec, const char *path);
bool spec_read_output(json_t *spec, const char *path);

// Reads NAME.in and NAME.out, where those are beside the program.
bool spec_read_neighbours(json_t *spec, const char *program);

// The status of a case's job, or "" before it has one.
const char *case_status(const json_t *test);
bool case_is(const json_t *test, const char *status);
bool case_has_ended(const json_t *test);
size_t cases_count(json_t *cases, const char *status);

// How many neither passed nor failed.
size_t cases_count_errors(json_t *cases);

// Ends a case without the daemon, for the reason of the last failure.
void case_settle(json_t *test, const char *status);

#endif
