// A POSIX board whose C-FLEA has a porter's slip: NEG only inverts, and so gives one too few.
#include "isa/cflea/core.h"
#include "monitor/cores.h"

static enum isa_stop wrong_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    enum isa_stop stop = ISA_GO;
    while (stop == ISA_GO && *budget > 0) {
        bool negates = bus->fetch(bus, cpu->code_space, cpu->pc) == CFLEA_NEG;
        uint32_t one = 1;
        stop = cflea_run(cpu, bus, &one);
        *budget -= 1 - one;
        if (negates)
            ((struct cflea_cpu *)cpu)->acc--;
    }
    return stop;
}

static struct cflea_cpu state;

struct isa_cpu *const monitor_cpu = &state.cpu;
const struct monitor_core monitor_cores[] = {{"cflea", wrong_run, sizeof(struct cflea_cpu)}};
const uint8_t monitor_core_count = 1;
