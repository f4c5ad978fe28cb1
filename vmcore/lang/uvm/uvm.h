// The assembly language of uvm and uvm2. docs/machines/uvm.md describes it.
#ifndef MOTE_LANG_UVM_UVM_H
#define MOTE_LANG_UVM_UVM_H

#include "lang/lang.h"

extern const struct language uvm_language;

#endif
