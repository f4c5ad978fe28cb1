// Seeded random C programs that mean the same to Mote and to the host's compiler.
//
// Each ends, touches only its own objects, and changes none twice between sequence points. Where 16
// bits differ from 32, the text has a macro that is a cast on the host and nothing at all on Mote,
// so Mote's own conversions are what is tested. Sums and products wrap on both.
#ifndef MOTE_TESTS_C_GENERATOR_H
#define MOTE_TESTS_C_GENERATOR_H

#include "bytes/buffer.h"

// The types, macros and variables that every program shares.
extern const char c_generator_prelude[];

// Appends functions with `number` in their names. The last, `void run_NUMBER(void)`, prints one
// line. `signed_division` is the option that Mote must build them with.
void generate_c_program(struct buffer *out, unsigned number, bool signed_division);

#endif
