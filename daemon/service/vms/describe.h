// VMs as the API shows them. Each function gives a new value, or NULL if memory ran out.
#ifndef MOTE_SERVICE_VMS_DESCRIBE_H
#define MOTE_SERVICE_VMS_DESCRIBE_H

#include "service/vms/instance.h"

enum {
    STATUS_COUNT = VM_FAULTED + 1
};

extern const char *const status_names[STATUS_COUNT];
extern const char *const capability_names[TARGET_CAPABILITY_COUNT];

// An entry of vm.list. It needs no turn.
json_t *describe_vm(const struct instance *instance, const struct user *viewer);

// The names of the bits that are set.
json_t *describe_flags(unsigned flags, const char *const *names, size_t count);
json_t *describe_capabilities(unsigned capabilities);

// The rest need a readable engine VM.
json_t *describe_state(const struct instance *instance);
json_t *describe_registers(const struct isa *isa, const struct isa_cpu *cpu);
json_t *describe_output(const struct vm *vm, uint64_t start, uint64_t end, uint64_t dropped);

// Adds `file` and `line` to an object. Takes a NULL line.
void describe_line(json_t *object, const struct program *program, const struct program_line *line);

#endif
