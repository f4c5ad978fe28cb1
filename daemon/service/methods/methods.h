// The handlers of the API's methods. openrpc.json describes each, and its checks have been made by
// the time that a handler runs.
#ifndef MOTE_SERVICE_METHODS_METHODS_H
#define MOTE_SERVICE_METHODS_METHODS_H

#include "service/call.h"

// Each table ends with a row that has no name.
extern const struct method board_methods[];
extern const struct method breakpoint_methods[];
extern const struct method build_methods[];
extern const struct method code_methods[];
extern const struct method job_methods[];
extern const struct method memory_methods[];
extern const struct method profile_methods[];
extern const struct method room_methods[];
extern const struct method run_methods[];
extern const struct method saved_methods[];
extern const struct method server_methods[];
extern const struct method snapshot_methods[];
extern const struct method user_methods[];
extern const struct method variable_methods[];
extern const struct method vm_methods[];

// All of those, then NULL.
extern const struct method *const method_tables[];

// Parameters that several methods have. On failure, each refuses the call and gives NULL or false.

const struct isa *param_isa(struct call *call);

// The rest need a turn.
bool param_space(struct call *call, uint8_t *space);

// `object` has one of `address`, `line` and `symbol`, and perhaps `file`.
struct vm_place;
bool param_place(struct call *call, const json_t *object, struct vm_place *place);

// Sets the registers of one kind that the object `values` names, all or none. Gives NULL, or an
// error.
json_t *set_registers(struct vm *vm, enum isa_register_kind kind, json_t *values);

// Copies an array's texts, which the API has limited to the room in `texts`, and gives their
// number.
size_t param_texts(const json_t *array, const char **texts);

// When something with the call's `expires_seconds` expires, or 0 for never.
int64_t param_expiry(const struct call *call);

// A new error for an engine's failure.
json_t *error_of_vm(const struct vm_error *failure);

// Each refuses with `error` unless the engine succeeded. The last takes `list`.
void reply_state(struct call *call, bool succeeded, const struct vm_error *error);
void reply_nothing(struct call *call, bool succeeded, const struct vm_error *error);
void reply_list(struct call *call, const char *name, json_t *list, bool succeeded,
                const struct vm_error *error);

// Replies with the rows of a transaction, as the list `name`.
void reply_rows(struct call *call, const char *name);

// Replies with a transaction's first row.
void reply_row(struct call *call);

// Starts a transaction that adds a user to `room`, which may be NULL: the name must be free there,
// and the room not full.
void guard_newcomer(struct transaction *transaction, const struct room *room, const char *name);

#endif
