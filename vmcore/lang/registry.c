#include "lang/lang.h"

#include "lang/c/c.h"
#include "lang/cflea/cflea.h"
#include "lang/cm/cm.h"
#include "lang/ladder/ladder.h"
#include "lang/nibble/nibble.h"
#include "lang/uvm/uvm.h"

// C comes first, as it takes the assembly files of a mixed build.
const struct language *const lang_registry[] = {
    &c_language,      &cflea_language,  &cm_language,      &uvm_language,
    &nibble_language, &ladder_language, &ldmicro_language, NULL,
};
