// The API as openrpc.json describes it, which is built into the program.
#ifndef MOTE_RPC_API_H
#define MOTE_RPC_API_H

#include "rpc/error.h"
#include "schema/schema.h"

struct rpc_method {
    const char *name;
    const json_t *description; // its entry in the document
    json_t *params;            // one schema for all of its parameters
};

struct rpc_api {
    json_t *document;
    const json_t *schemas; // what a $ref names
    struct rpc_method *methods;
    size_t method_count;
};

// False if memory ran out. Free it in every case.
bool rpc_api_load(struct rpc_api *api);
void rpc_api_free(struct rpc_api *api);

// NULL for an unknown name.
const struct rpc_method *rpc_api_find(const struct rpc_api *api, const char *name);

// Gives NULL, or the error to answer with. `params` is a request's, and may be NULL.
json_t *rpc_api_check(const struct rpc_api *api, const struct rpc_method *method,
                      const json_t *params);

// Whether a value fits the document's schema of this name. `problem` may be NULL.
bool rpc_api_fits(const struct rpc_api *api, const char *schema, const json_t *value,
                  struct schema_problem *problem);

#endif
