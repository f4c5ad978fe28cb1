// What the files of the uVM assembler share.
//
// A function that reads an operand skips blanks first. After an error it gives a harmless value, so
// callers carry on: only a line's first error is reported.
#ifndef MOTE_LANG_UVM_DIALECT_H
#define MOTE_LANG_UVM_DIALECT_H

#include "isa/uvm/uvm.h"
#include "lang/assembler.h"
#include "lang/uvm/uvm.h"

bool uvm_accept(struct assembler *as, char c);
void uvm_expect(struct assembler *as, char c);
struct span uvm_word(struct assembler *as);

// `$name` with its dollar, which keeps aliases apart from labels.
struct span uvm_alias_name(struct assembler *as);

// The number in R0 to RF and RZ, or in RX0 to RXF and RXZ if `wide`. -1 for any other word.
int uvm_register_number(struct span word, bool wide);

// A register or an alias for one.
uint8_t uvm_register(struct assembler *as, bool wide);

int64_t uvm_number(struct assembler *as);

// The address of `:name`. False if it has none.
bool uvm_label(struct assembler *as, int64_t *address);

// A number, an alias or a label, perhaps with `:h` or `:l`, from `min` to `max`.
int64_t uvm_value(struct assembler *as, const char *what, int64_t min, int64_t max);

void uvm_assemble_instruction(struct assembler *as, struct span mnemonic);
void uvm_assemble_data(struct assembler *as);

size_t uvm_recognise(const struct isa *isa, const struct source *source);

#endif
