// The handlers of the API's methods. openrpc.json describes each, and its checks have been made by
// the time that a handler runs.
#ifndef MOTE_SERVICE_METHODS_METHODS_H
#define MOTE_SERVICE_METHODS_METHODS_H

#include "service/methods/params.h"
#include "service/methods/replies.h"

// Each table ends with a row that has no name.
extern const struct method board_methods[];
extern const struct method breakpoint_methods[];
extern const struct method build_methods[];
extern const struct method code_methods[];
extern const struct method create_methods[];
extern const struct method job_methods[];
extern const struct method machine_methods[];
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

#endif
