// A POSIX board whose C-FLEA has a porter's slip: NEG only inverts, and so gives one too few.
#include "isa/cflea/core.h"
#include "monitor/cores.h"

// The monitor runs one instruction at a time.
static enum isa_stop wrong_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    bool negates = bus->fetch(bus, cpu->code_space, cpu->pc) == CFLEA_NEG;
    enum isa_stop stop = cflea_run(cpu, bus, budget);
    if (negates)
        ((struct cflea_cpu *)cpu)->acc--;
    return stop;
}

const struct monitor_core monitor_cores[] = {{"cflea", wrong_run, sizeof(struct cflea_cpu)}};
const uint8_t monitor_core_count = 1;
