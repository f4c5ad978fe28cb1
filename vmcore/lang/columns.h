// Assembly languages in which a label starts in column 1 and an instruction is indented.
#ifndef MOTE_LANG_COLUMNS_H
#define MOTE_LANG_COLUMNS_H

#include "lang/assembler.h"

// Reads the label that a line may start with, an optional colon and the blanks after them; the
// caller defines it. Reports an instruction that is in the label's place. False after an error.
bool columns_label(struct assembler *as, const struct language *language, struct span *label);

// Reports a word in an instruction's place that is none. If it is an indented label, that is what
// the error says, and the label is defined so that its uses are not reported too.
void columns_unknown_word(struct assembler *as, const struct language *language, struct span word);

// Counts the lines whose instruction no other language for the same kind of file has.
size_t columns_recognise(const struct language *language, const struct source *source);

#endif
