#include "service/vms/describe.h"

#include "service/access.h"

const char *const status_names[STATUS_COUNT] = {[VM_PAUSED] = "paused",
                                                [VM_RUNNING] = "running",
                                                [VM_WAITING] = "waiting",
                                                [VM_HALTED] = "halted",
                                                [VM_FAULTED] = "faulted"};

const char *const capability_names[TARGET_CAPABILITY_COUNT] = {
#define X(name, text) text,
    TARGET_CAPABILITIES(X)
#undef X
};

static const char *const reason_names[] = {
#define X(name, text) text,
    VM_REASONS(X)
#undef X
};

json_t *describe_flags(unsigned flags, const char *const *names, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        if (flags >> i & 1)
            json_array_append_new(list, json_string_nocheck(names[i]));
    return list;
}

json_t *describe_capabilities(unsigned capabilities) {
    return describe_flags(capabilities, capability_names, TARGET_CAPABILITY_COUNT);
}

static json_t *describe_shares(const struct instance *instance) {
    json_t *shares = json_array();
    const char *id;
    json_t *access;
    json_object_foreach(instance->shares, id, access) {
        const struct user *user = accounts_user(&instance->service->accounts, id);
        if (user)
            json_array_append_new(shares, json_pack("{ss ss sO}", "user", id, "name",
                                                    user->account.name, "access", access));
    }
    return shares;
}

json_t *describe_vm(const struct instance *instance, const struct user *viewer) {
    enum access access = access_to_vm(viewer, instance);
    const char *name = instance->name ? instance->name : instance->program;
    json_t *vm =
        json_pack("{ss ss ss ss sI ss* ss* ss ss ss so sb}", "vm", instance->id, "name",
                  name ? name : "", "isa", instance->isa->name, "status",
                  instance->lost ? "lost" : status_names[instance->status], "steps",
                  (json_int_t)instance->steps, "program", instance->program, "board",
                  instance->board, "owner", instance->owner->account.id, "owner_name",
                  instance->owner->account.name, "access", access_names[access], "capabilities",
                  describe_capabilities(instance->capabilities), "asleep", !instance->vm);
    if (access == ACCESS_OWNER)
        json_object_set_new(vm, "shares", describe_shares(instance));
    return vm;
}

json_t *describe_registers(const struct isa *isa, const struct isa_cpu *cpu) {
    json_t *registers = json_object();
    for (size_t i = 0; i < isa->register_count; i++)
        if (isa->registers[i].kind == ISA_VISIBLE)
            member_set_integer(registers, isa->registers[i].name, isa_get(cpu, &isa->registers[i]));
    return registers;
}

void describe_line(json_t *object, const struct program *program, const struct program_line *line) {
    if (!line)
        return;
    member_set_text(object, "file", program->sources[line->source].name);
    member_set_integer(object, "line", line->line);
}

static json_t *describe_fault(const struct isa *isa, const struct isa_cpu *cpu) {
    struct isa_text message = {0};
    isa_explain(isa, cpu, &message);
    json_t *fault = json_object();
    member_set_text(fault, "kind", isa->faults[cpu->fault].kind);
    member_set_text(fault, "message", message.chars);
    if (isa->faults[cpu->fault].code)
        member_set_integer(fault, "code", isa->faults[cpu->fault].code);
    return fault;
}

static void describe_stop(json_t *object, const struct instance *instance,
                          const struct vm_state *state) {
    const struct isa_cpu *cpu = vm_view(instance->vm)->cpu;
    if (state->status == VM_HALTED)
        member_set_integer(object, "exit_code", (int32_t)cpu->result);
    if (state->status == VM_FAULTED)
        json_object_set_new(object, "fault", describe_fault(instance->isa, cpu));
    if (state->breakpoint)
        member_set_integer(object, "breakpoint", state->breakpoint);
    if (state->reason == VM_REASON_WATCHPOINT)
        json_object_set_new(
            object, "access",
            json_pack("{ss si si sI sI}", "space", instance->isa->spaces[state->access.space].name,
                      "address", state->access.address, "pc", state->access.pc, "before",
                      (json_int_t)state->access.before, "after", (json_int_t)state->access.after));
    member_set_text(object, "message", state->message);
    if (state->status == VM_RUNNING && !instance->board)
        member_set_text(
            object, "throttled",
            scheduler_throttle(instance->service->scheduler, &instance->owner->account.share));
}

json_t *describe_state(const struct instance *instance) {
    struct vm_state state = vm_state(instance->vm);
    const struct isa_cpu *cpu = vm_view(instance->vm)->cpu;
    const struct program *program = vm_program(instance->vm);

    json_t *object = json_object();
    member_set_text(object, "vm", instance->id);
    member_set_text(object, "status", instance->lost ? "lost" : status_names[state.status]);
    member_set_text(object, "reason", instance->lost ? "lost" : reason_names[state.reason]);
    member_set_integer(object, "steps", (int64_t)state.steps);
    json_object_set_new_nocheck(object, "registers", describe_registers(instance->isa, cpu));
    if (instance->lost)
        member_set_text(object, "message", instance->loss);
    else
        describe_stop(object, instance, &state);

    const struct program_symbol *function = program_function_at(program, cpu->pc);
    describe_line(object, program, program_line_at(program, cpu->pc));
    member_set_text(object, "function", function ? function->name : NULL);
    if (instance->isa->scans)
        member_set_integer(object, "scans", (int64_t)state.scans);
    member_set_integer(object, "time_us", (int64_t)state.time_us);
    member_set_integer(object, "first_step", (int64_t)state.first_step);
    member_set_integer(object, "last_step", (int64_t)state.last_step);
    member_set_integer(object, "output_end", (int64_t)vm_output(instance->vm).end);
    return object;
}

json_t *describe_output(const struct vm *vm, uint64_t start, uint64_t end, uint64_t dropped) {
    struct buffer bytes = {0};
    if (!buffer_extend(&bytes, end - start))
        return NULL;
    vm_copy_output(vm, start, bytes.size, bytes.data);
    json_t *output =
        json_pack("{so sI sI sI}", "data", value_from_bytes(bytes.data, bytes.size), "offset",
                  (json_int_t)start, "next", (json_int_t)end, "dropped", (json_int_t)dropped);
    buffer_free(&bytes);
    return output;
}
