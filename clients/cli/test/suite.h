// Suite files, as docs/testing.md describes them.
#ifndef MOTE_CLI_TEST_SUITE_H
#define MOTE_CLI_TEST_SUITE_H

#include "cli/test/cases.h"

// Adds its cases. A failure names the file and the line.
bool suite_read(struct case_search *search, const char *path);

#endif
