// The tool chains: building with and without a VM.
#include "service/methods/methods.h"

#include "accounts/usage.h"
#include "service/building.h"
#include "service/vms/describe.h"

enum {
    MAX_GUESSES = 16
};

static void work_out_machines(struct building *building) {
    const struct isa *fits[MAX_GUESSES];
    int count = lang_guess(building->files, building->file_count, fits, COUNT_OF(fits));
    if (count < 0) {
        building->error = rpc_no_memory();
        return;
    }
    json_t *names = json_array();
    for (int i = 0; i < count; i++)
        json_array_append_new(names, json_string(fits[i]->name));
    building->result = json_pack("{so}", "machines", names);
}

static void guess(struct call *call) {
    building_start(call, NULL, work_out_machines, NULL);
}

// Adds `data` to `object`.
static void add_image(struct building *building, json_t *object, const char *extension) {
    struct buffer image = {0};
    const char *problem = lang_write_image(building->program, extension, &image);
    if (problem)
        building->error = rpc_error(RPC_INVALID_PARAMS, "cannot write the program as '%s': %s",
                                    extension, problem);
    else if (image.failed)
        building->error = rpc_no_memory();
    else
        json_object_set_new(object, "data", value_from_bytes(image.data, image.size));
    buffer_free(&image);
}

static void make_image(struct building *building) {
    if (!building_compile(building))
        return;
    const json_t *params = building->call->params;
    const struct program *program = building->program;
    int64_t size = 0;
    for (size_t i = 0; i < program->segment_count; i++)
        size += program->segments[i].size;
    member_set_integer(building->result, "size", size);
    member_set_integer(building->result, "entry", program->entry);

    if (member_text(params, "format"))
        add_image(building, building->result, member_text(params, "format"));
    if (!building->error && member_flag(params, "debug", false)) {
        json_t *debug = json_object();
        add_image(building, debug, ".dbg");
        json_object_set_new(building->result, "debug", debug);
    }
}

static void build(struct call *call) {
    const struct isa *isa = param_isa(call);
    if (isa)
        building_start(call, isa, make_image, NULL);
}

static void make_assembly(struct building *building) {
    if (!building_compile(building))
        return;
    struct buffer text = {0};
    lang_disassemble(building->program, &text);
    member_set_text(building->result, "text", buffer_text(&text));
    if (text.failed)
        building->error = rpc_no_memory();
    buffer_free(&text);
}

static void disassemble(struct call *call) {
    const struct isa *isa = param_isa(call);
    if (isa)
        building_start(call, isa, make_assembly, NULL);
}

static void make_program(struct building *building) {
    building_compile(building);
}

static void load_program(struct building *building) {
    struct call *call = building->call;
    struct instance *instance = call->subject.instance;
    size_t size = program_footprint(building->program);
    if (size > instance->footprint &&
        call_refused(call,
                     usage_refusal(instance->owner, QUOTA_MEMORY, size - instance->footprint)))
        return;

    const char *arguments[VM_MAX_ARGUMENTS];
    size_t count = param_texts(json_object_get(call->params, "arguments"), arguments);
    struct vm_error error;
    if (!vm_load(call->vm, building->program, arguments, count, &error)) {
        call_refuse(call, error_of_vm(&error));
        return;
    }
    json_t *state = describe_state(instance);
    json_object_update(state, building->result);
    call_reply(call, state);
}

// The VM stands still during the build, so that calls sent after this one find the new program.
static void load(struct call *call) {
    building_start(call, vm_isa(call->vm), make_program, load_program);
}

const struct method build_methods[] = {
    {"program.guess", guess},
    {"program.build", build},
    {"program.disassemble", disassemble},
    {"vm.load", load, TURN_REPLACE},
    {0},
};
