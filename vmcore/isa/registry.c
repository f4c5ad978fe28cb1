#include "isa/isa.h"

#if __has_include("isa/cflea/cflea.h")
#include "isa/cflea/cflea.h"
#define HAS_cflea
#endif
#if __has_include("isa/cm/cm.h")
#include "isa/cm/cm.h"
#define HAS_cm
#endif
#if __has_include("isa/uvm/uvm.h")
#include "isa/uvm/uvm.h"
#define HAS_uvm
#endif
#if __has_include("isa/nibble/nibble.h")
#include "isa/nibble/nibble.h"
#define HAS_nibble
#endif
#if __has_include("isa/ladder/ladder.h")
#include "isa/ladder/ladder.h"
#define HAS_ladder
#endif

const struct isa *const isa_registry[] = {
#ifdef HAS_cflea
    &cflea_isa,
#endif
#ifdef HAS_cm
    &cm_isa,
#endif
#ifdef HAS_uvm
    &uvm_isa,    &uvm2_isa,
#endif
#ifdef HAS_nibble
    &nibble_isa,
#endif
#ifdef HAS_ladder
    &ladder_isa,
#endif
    NULL,
};
