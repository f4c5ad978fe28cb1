// The linker: keeps the parts that the start-up code leads to, and generates the functions among
// them. Whatever is dropped costs no more than its parsing.
#ifndef MOTE_LANG_C_LINK_H
#define MOTE_LANG_C_LINK_H

#include "lang/c/parts.h"

// Gives the start-up code's part. Reports what is undefined, and a program that is too large.
struct part *c_link(struct parts *parts);

#endif
