#include "isa/isa.h"

#include "isa/cflea/cflea.h"
#include "isa/cm/cm.h"
#include "isa/ladder/ladder.h"
#include "isa/nibble/nibble.h"
#include "isa/uvm/uvm.h"

const struct isa *const isa_registry[] = {
    &cflea_isa, &cm_isa, &uvm_isa, &uvm2_isa, &nibble_isa, &ladder_isa, NULL,
};
