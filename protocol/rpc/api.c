#include "rpc/api.h"

#include <stdlib.h>
#include <string.h>

extern const char rpc_openrpc_text[];

static json_t *params_schema(const json_t *description) {
    json_t *schema = json_pack("{ss s{} s[] sb}", "type", "object", "properties", "required",
                               "additionalProperties", false);
    const json_t *params = json_object_get(description, "params");
    for (size_t i = 0; schema && i < json_array_size(params); i++) {
        const json_t *param = json_array_get(params, i);
        json_t *name = json_object_get(param, "name");
        if (json_object_set(json_object_get(schema, "properties"), json_string_value(name),
                            json_object_get(param, "schema")) != 0 ||
            (member_flag(param, "required", false) &&
             json_array_append(json_object_get(schema, "required"), name) != 0)) {
            json_decref(schema);
            return NULL;
        }
    }
    return schema;
}

static int compare_methods(const void *a, const void *b) {
    return strcmp(((const struct rpc_method *)a)->name, ((const struct rpc_method *)b)->name);
}

bool rpc_api_load(struct rpc_api *api) {
    *api = (struct rpc_api){.document = json_loads(rpc_openrpc_text, 0, NULL)};
    api->schemas = json_object_get(json_object_get(api->document, "components"), "schemas");
    const json_t *methods = json_object_get(api->document, "methods");
    size_t count = json_array_size(methods);
    if (count == 0 || !(api->methods = calloc(count, sizeof *api->methods)))
        return false;

    for (; api->method_count < count; api->method_count++) {
        const json_t *description = json_array_get(methods, api->method_count);
        json_t *params = params_schema(description);
        if (!params)
            return false;
        api->methods[api->method_count] =
            (struct rpc_method){member_text(description, "name"), description, params};
    }
    qsort(api->methods, count, sizeof *api->methods, compare_methods);
    return true;
}

void rpc_api_free(struct rpc_api *api) {
    for (size_t i = 0; i < api->method_count; i++)
        json_decref(api->methods[i].params);
    free(api->methods);
    json_decref(api->document);
}

const struct rpc_method *rpc_api_find(const struct rpc_api *api, const char *name) {
    return bsearch(&(struct rpc_method){.name = name}, api->methods, api->method_count,
                   sizeof *api->methods, compare_methods);
}

json_t *rpc_api_check(const struct rpc_api *api, const struct rpc_method *method,
                      const json_t *params) {
    if (json_array_size(params) > 0)
        return rpc_error(RPC_INVALID_PARAMS, "%s: give the parameters by name, in an object",
                         method->name);

    json_t *none = json_is_object(params) ? NULL : json_object();
    if (!none && !json_is_object(params))
        return rpc_no_memory();
    struct schema_problem problem;
    bool valid = schema_check(api->schemas, method->params, none ? none : params, &problem);
    json_decref(none);
    if (valid)
        return NULL;
    return rpc_error_with(rpc_error(RPC_INVALID_PARAMS, "%s: %s", method->name, problem.message),
                          "parameter", value_from_text(problem.path, strlen(problem.path)));
}

bool rpc_api_fits(const struct rpc_api *api, const char *schema, const json_t *value,
                  struct schema_problem *problem) {
    struct schema_problem unread;
    return schema_check(api->schemas, json_object_get(api->schemas, schema), value,
                        problem ? problem : &unread);
}
