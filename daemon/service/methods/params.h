// Parameters that several methods have.
#ifndef MOTE_SERVICE_METHODS_PARAMS_H
#define MOTE_SERVICE_METHODS_PARAMS_H

#include "engine/breakpoint.h"
#include "service/call.h"

// On failure, each of these three refuses the call and gives NULL or false.

const struct isa *param_isa(struct call *call);

// It needs a turn.
bool param_space(struct call *call, uint8_t *space);

// `object` has one of `address`, `line` and `symbol`, and perhaps `file`.
bool param_place(struct call *call, const json_t *object, struct vm_place *place);

// Sets the registers of one kind that the object `values` names, all or none. Gives NULL, or an
// error.
json_t *param_registers(struct vm *vm, enum isa_register_kind kind, json_t *values);

// Points `texts` at an array's texts, which the API has limited to the room there, and gives their
// number.
size_t param_texts(const json_t *array, const char **texts);

// When something with the call's `expires_seconds` expires, or 0 for never.
int64_t param_expiry(const struct call *call);

#endif
