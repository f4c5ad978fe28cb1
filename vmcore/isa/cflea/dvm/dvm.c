#include "isa/cflea/dvm/dvm.h"

#include "isa/cflea/dvm/call.h"

enum {
    LIB_SIZE = 2,
};

static const struct function {
    const char *name;
    uint16_t (*run)(struct dvm_call *call); // NULL: refused
    uint8_t argument_count;
} functions[256] = {
#define OFFERED(number, name, function, arguments) [number] = {name, dvm_##function, arguments},
#define REFUSED(number, name) [number] = {name},
    DVM_OFFERED(OFFERED) DVM_REFUSED(REFUSED)
#undef OFFERED
#undef REFUSED
};

uint16_t dvm_fault(struct dvm_call *call, enum cflea_fault fault, uint16_t detail) {
    if (call->stop != ISA_FAULT)
        call->stop = isa_fault(&call->cpu->cpu, fault, detail);
    return 0;
}

uint16_t dvm_refuse(struct dvm_call *call, enum cflea_fault fault) {
    return dvm_fault(call, fault, call->number);
}

uint16_t dvm_stop(struct dvm_call *call, uint16_t exit_code) {
    call->stop = ISA_HALT;
    call->cpu->cpu.result = exit_code;
    return exit_code;
}

uint16_t dvm_next(struct dvm_call *call) {
    if (call->remaining == 0)
        return dvm_refuse(call, CFLEA_MISSING_ARGUMENT);
    call->remaining--;
    call->next_address -= 2;
    return cflea_read_word(call->bus, call->next_address + 2);
}

static void gather_arguments(struct dvm_call *call, uint8_t count) {
    call->remaining = count == DVM_VARIADIC ? call->cpu->acc : count;
    call->next_address = call->cpu->sp + 2 * (call->remaining - 1);
    for (int i = 0; count != DVM_VARIADIC && i < count; i++)
        call->args[i] = dvm_next(call);
}

enum isa_stop dvm_serve(struct cflea_cpu *cpu, struct isa_bus *bus) {
    uint8_t number = bus->fetch(bus, cpu->cpu.code_space, cpu->cpu.pc + 1);
    const struct function *function = &functions[number];
    if (!function->name)
        return isa_fault(&cpu->cpu, CFLEA_UNKNOWN_FUNCTION, number);
    if (!function->run)
        return isa_fault(&cpu->cpu, CFLEA_FORBIDDEN_FUNCTION, number);
    if (!cpu->library_ready && function->run != dvm_init)
        return isa_fault(&cpu->cpu, CFLEA_LIBRARY_NOT_READY, number);

    struct cflea_cpu after = *cpu;
    after.cpu.pc += LIB_SIZE;
    struct dvm_call call = {&after, bus, number, ISA_GO};
    gather_arguments(&call, function->argument_count);
    after.acc = function->run(&call);
    if (call.stop == ISA_FAULT)
        return isa_fault(&cpu->cpu, after.cpu.fault, after.cpu.result);
    if (call.stop != ISA_INPUT)
        *cpu = after;
    return call.stop;
}

void dvm_explain(const struct isa_cpu *cpu, struct isa_text *message) {
    static const char *const formats[CFLEA_FAULT_COUNT] = {
        [CFLEA_FORBIDDEN_FUNCTION] = "%s is not available: a program cannot reach the host, a DOS "
                                     "screen or far memory",
        [CFLEA_LIBRARY_NOT_READY] = "%s was called before LIB 0, which starts the library with a "
                                    "work area at INDEX",
        [CFLEA_BAD_BASE] = "%s takes a base from 2 to 36",
        [CFLEA_MISSING_ARGUMENT] = "%s needs more arguments than it was given; ACC must hold "
                                   "their number",
        [CFLEA_CALL_TOO_LARGE] = "%s was given more text than one call can work through",
    };
    const char *name = functions[(uint8_t)cpu->result].name;
    isa_printf(message, formats[cpu->fault], name ? name : "a function");
}
