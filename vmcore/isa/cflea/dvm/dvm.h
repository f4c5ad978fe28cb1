// The library of Dave Dunfield's DVM, behind the LIB instruction, inside the sandbox.
//
// Its state is in the CPU and the machine's spaces. It is safe whatever they hold, and no call does
// more than a few dozen passes over memory.
#ifndef MOTE_ISA_CFLEA_DVM_DVM_H
#define MOTE_ISA_CFLEA_DVM_DVM_H

#include "isa/cflea/core.h"
#include "isa/text.h"

// Executes the LIB instruction at the PC.
enum isa_stop dvm_serve(struct cflea_cpu *cpu, struct isa_bus *bus);

// Words a fault whose detail is a function's number.
void dvm_explain(const struct isa_cpu *cpu, struct isa_text *message);

#endif
