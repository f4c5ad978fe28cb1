// Answers that several methods give.
#ifndef MOTE_SERVICE_METHODS_REPLIES_H
#define MOTE_SERVICE_METHODS_REPLIES_H

#include "service/call.h"

// A new error for an engine's failure.
json_t *error_of_vm(const struct vm_error *failure);

// Each refuses with `error` unless the engine succeeded. The last takes `value`, and replies with
// an object that has it as its one member.
void reply_state(struct call *call, bool succeeded, const struct vm_error *error);
void reply_nothing(struct call *call, bool succeeded, const struct vm_error *error);
void reply_member(struct call *call, const char *name, json_t *value, bool succeeded,
                  const struct vm_error *error);

// Replies with the rows of a transaction, as the list `name`.
void reply_rows(struct call *call, const char *name);

// Replies with a transaction's first row.
void reply_row(struct call *call);

#endif
