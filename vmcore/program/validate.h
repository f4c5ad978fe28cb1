// The checks that make a program from a file as safe to use as one from a tool chain.
#ifndef MOTE_PROGRAM_VALIDATE_H
#define MOTE_PROGRAM_VALIDATE_H

#include "program/program.h"

// NULL, or a constant text that says what is wrong.
const char *program_validate(const struct program *program);

#endif
