// Makes allocations fail, each once for each stack that leads to it: those of Mote, jansson and
// SQLite. Link it with the options in CMakeLists.txt.
#ifndef MOTE_TESTS_STRESS_STARVING_H
#define MOTE_TESTS_STRESS_STARVING_H

#include <stdbool.h>
#include <stddef.h>

enum starving_mode {
    STARVE_NEVER,
    STARVE_ONCE, // only the first allocation with a new stack fails
    STARVE_ALWAYS,
};

// Call it before SQLite is used.
void starving_prepare(void);

// The second gives the number of failures since the first.
void starving_begin(enum starving_mode wanted);
size_t starving_end(void);

// Lets the stack that failed last fail again.
void starving_repeat_last(void);

// Nothing fails on a thread while it is spared.
void starving_spare_thread(bool spared);

#endif
