// Listings in the columns that the Cm course prescribes.
#ifndef MOTE_LANG_CM_LISTING_H
#define MOTE_LANG_CM_LISTING_H

#include "lang/assembler.h"

// The parts of a line; any may be empty.
struct cm_fields {
    struct span label;
    struct span mnemonic;
    struct span operand;
    struct span comment;
};

void cm_list_heading(struct assembler *as);
void cm_list_line(struct assembler *as, uint32_t number, const struct cm_fields *fields);
void cm_list_labels(const struct assembler *as);

#endif
