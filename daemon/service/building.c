#include "service/building.h"

#include <stdlib.h>

enum {
    MAX_DEFINES = 64 // as in openrpc.json
};

static json_t *describe_diagnostics(const struct lang_result *built) {
    static const char *const severities[] = {
        [LANG_ERROR] = "error", [LANG_WARNING] = "warning", [LANG_NOTE] = "note"};
    json_t *list = json_array();
    for (size_t i = 0; i < built->diagnostic_count; i++) {
        const struct lang_diagnostic *diagnostic = &built->diagnostics[i];
        json_array_append_new(list, json_pack("{ss ss si si ss ss}", "severity",
                                              severities[diagnostic->severity], "file",
                                              diagnostic->file, "line", diagnostic->line, "column",
                                              diagnostic->column, "message", diagnostic->message,
                                              "excerpt", diagnostic->excerpt));
    }
    return list;
}

static json_t *describe_failure(const struct lang_result *built) {
    for (size_t i = 0; i < built->diagnostic_count; i++) {
        const struct lang_diagnostic *first = &built->diagnostics[i];
        if (first->severity != LANG_ERROR)
            continue;
        json_t *error = first->line
                            ? rpc_error(RPC_BUILD_FAILED, "%s:%u:%u: %s", first->file, first->line,
                                        first->column, first->message)
                            : rpc_error(RPC_BUILD_FAILED, "%s: %s", first->file, first->message);
        return rpc_error_with(error, "diagnostics", describe_diagnostics(built));
    }
    return rpc_no_memory();
}

bool building_compile(struct building *building) {
    struct lang_result built =
        lang_build(building->isa, building->files, building->file_count, &building->options);
    building->program = program_retain(built.program);
    if (built.program) {
        building->result = json_pack("{so}", "diagnostics", describe_diagnostics(&built));
        member_set_text(building->result, "listing", built.listing);
    } else {
        building->error = describe_failure(&built);
    }
    lang_result_free(&built);
    return building->program != NULL;
}

static void read_options(struct lang_options *options, const json_t *params, const char **defines) {
    const json_t *given = json_object_get(params, "options");
    const json_t *list = json_object_get(given, "defines");
    for (; options->define_count < json_array_size(list); options->define_count++)
        defines[options->define_count] =
            json_string_value(json_array_get(list, options->define_count));
    options->defines = defines;
    options->listing = member_flag(params, "listing", false);
    options->unoptimised = !member_flag(given, "optimise", true);
    options->signed_division = member_flag(given, "signed_division", false);
    options->has_entry = json_object_get(params, "entry") != NULL;
    options->entry = member_integer(params, "entry", 0);
}

static void work_in_thread(uv_work_t *request) {
    struct building *building = request->data;
    const json_t *files = json_object_get(building->call->params, "files");
    struct buffer contents[LANG_MAX_FILES] = {0};
    const char *defines[MAX_DEFINES];
    read_options(&building->options, building->call->params, defines);

    for (size_t i = 0; i < json_array_size(files); i++) {
        const json_t *file = json_array_get(files, i);
        if (!value_to_bytes(json_object_get(file, "data"), &contents[i]))
            building->error = rpc_no_memory();
        building->files[building->file_count++] = (struct lang_file){
            member_text(file, "name"), contents[i].data, contents[i].size,
            json_object_get(file, "address") != NULL, member_integer(file, "address", 0)};
    }
    if (!building->error)
        building->work(building);
    for (size_t i = 0; i < building->file_count; i++)
        buffer_free(&contents[i]);
}

static void skip_work(uv_work_t *request) {
    struct building *building = request->data;
    building->error = rpc_error(RPC_CANCELLED, "the build is no longer wanted");
}

static void on_worked(uv_work_t *request, int status);

static void launch(struct building *building) {
    const struct call *call = building->call;
    bool wanted = !call->service->stopping && (session_is_open(call->session) || call->in_turn);
    call->service->counters.builds += wanted;
    uv_queue_work(call->service->loop, &building->request, wanted ? work_in_thread : skip_work,
                  on_worked);
}

static void on_worked(uv_work_t *request, int status) {
    struct building *building = request->data;
    struct user *user = building->call->user;
    (void)status;
    STAILQ_REMOVE_HEAD(&user->buildings, link);
    if (!STAILQ_EMPTY(&user->buildings))
        launch(STAILQ_FIRST(&user->buildings));

    if (building->error)
        call_refuse(building->call, building->error);
    else if (building->done)
        building->done(building);
    else
        call_reply(building->call, json_incref(building->result));
    json_decref(building->result);
    program_release(building->program);
    free(building);
}

void building_start(struct call *call, const struct isa *isa, void (*work)(struct building *),
                    void (*done)(struct building *)) {
    struct building *building = malloc(sizeof *building);
    if (!building) {
        call_refuse(call, rpc_no_memory());
        return;
    }
    *building = (struct building){call, isa, .work = work, .done = done, .request.data = building};
    building->options.time_limit_ms = call->service->config->max_build_ms;
    building->options.memory_limit = call->service->config->max_build_memory;

    STAILQ_INSERT_TAIL(&call->user->buildings, building, link);
    if (STAILQ_FIRST(&call->user->buildings) == building)
        launch(building);
}
