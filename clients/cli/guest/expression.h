// The daemon's expressions, with the assignment that debuggers add to them.
#ifndef MOTE_CLI_GUEST_EXPRESSION_H
#define MOTE_CLI_GUEST_EXPRESSION_H

#include "cli/guest/guest.h"

// The length of the quoted literal or the comparison at `text`, or else 1.
size_t expression_token_length(const char *text);

// The first `sign` that is no part of a literal or a comparison, or NULL.
const char *expression_find(const char *text, char sign);

// A new reference to the Value of an expression, or NULL. It also takes assignments such as
// `x = 1` and `x += 1`.
json_t *expression_evaluate(struct guest *guest, const char *text, json_int_t frame);

// Sets `target` to the value of `text`. Gives a new reference to the target's Value, or NULL.
json_t *expression_assign(struct guest *guest, const char *target, const char *text,
                          json_int_t frame);

#endif
