// The daemon's side of a board, with a user at it whose every move the input chooses.
//
// This takes the place of boards/line.c, so a program that has it can open no device and no socket.
#ifndef MOTE_TESTS_FUZZ_BENCH_H
#define MOTE_TESTS_FUZZ_BENCH_H

#include "fuzz/fuzz.h"

// One at a time. What the driver sends is appended to `sent`.
void bench_open(const char *driver, const struct program *guest, struct buffer *sent);
void bench_close(void);

void bench_receive(const uint8_t *data, size_t size);

// Makes every timer due.
void bench_pass_time(void);

// Runs the loop, and makes one move if there is one to make.
void bench_move(struct reader *input);

// The steps that the guest has reported since it was loaded.
uint64_t bench_steps(void);

#endif
