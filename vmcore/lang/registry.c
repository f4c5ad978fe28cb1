#include "lang/lang.h"

#if __has_include("lang/c/c.h")
#include "lang/c/c.h"
#define HAS_c
#endif
#if __has_include("lang/cflea/cflea.h")
#include "lang/cflea/cflea.h"
#define HAS_cflea
#endif
#if __has_include("lang/cm/cm.h")
#include "lang/cm/cm.h"
#define HAS_cm
#endif
#if __has_include("lang/uvm/uvm.h")
#include "lang/uvm/uvm.h"
#define HAS_uvm
#endif
#if __has_include("lang/nibble/nibble.h")
#include "lang/nibble/nibble.h"
#define HAS_nibble
#endif
#if __has_include("lang/ladder/ladder.h")
#include "lang/ladder/ladder.h"
#define HAS_ladder
#endif

const struct language *const lang_registry[] = {
#ifdef HAS_c
    &c_language,
#endif
#ifdef HAS_cflea
    &cflea_language,
#endif
#ifdef HAS_cm
    &cm_language,
#endif
#ifdef HAS_uvm
    &uvm_language,
#endif
#ifdef HAS_nibble
    &nibble_language,
#endif
#ifdef HAS_ladder
    &ladder_language,
    &ldmicro_language,
#endif
    NULL,
};
