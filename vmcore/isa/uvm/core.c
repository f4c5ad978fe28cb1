#include "isa/uvm/core.h"

static bool out_of_bounds(const struct uvm_cpu *cpu, int32_t address) {
    return cpu->check_bounds && (address < 0 || address > (int32_t)UINT16_MAX);
}

enum isa_stop uvm_fetch(struct uvm_cpu *cpu, struct isa_bus *bus, uint16_t *word) {
    uint16_t pc = cpu->common.pc;
    if (pc % UVM_WORD_SIZE != 0)
        return isa_fault(&cpu->common, UVM_MISALIGNED, pc);
    uint8_t high = bus->fetch(bus, UVM_MEMORY, pc);
    *word = (uint16_t)((unsigned)high << 8 | bus->fetch(bus, UVM_MEMORY, pc + 1));

    // A fault changes nothing, so bounds are checked first. Jumps check their own targets.
    uint8_t opcode = uvm_opcode_of(*word);
    if (!cpu->check_bounds || opcode == UVM_HLT || opcode >= UVM_JMP)
        return ISA_GO;
    int32_t reach = (int32_t)pc + UVM_WORD_SIZE;
    if ((opcode == UVM_LDA || opcode == UVM_STA) && !out_of_bounds(cpu, reach))
        reach = (int32_t)uvm_data_address(cpu, *word);
    if (out_of_bounds(cpu, reach))
        return isa_fault(&cpu->common, UVM_OUT_OF_BOUNDS, (uint32_t)reach);
    return ISA_GO;
}

static enum isa_stop jump(struct uvm_cpu *cpu, int32_t target) {
    if (out_of_bounds(cpu, target))
        return isa_fault(&cpu->common, UVM_OUT_OF_BOUNDS, (uint32_t)target);
    if ((uint16_t)target == cpu->common.pc) {
        // The original counts this jump as a step, and a fault is never one: so it runs once.
        if (cpu->stuck)
            return isa_fault(&cpu->common, UVM_JUMP_TO_SELF, cpu->common.pc);
        cpu->stuck = true;
    }
    cpu->common.pc = (uint16_t)target;
    return ISA_GO;
}

// A ninth bit in `result` is the carry or the borrow.
static void put_with_carry(struct uvm_cpu *cpu, uint8_t d, unsigned result) {
    uvm_put(cpu, d, (uint8_t)result);
    cpu->carry = result > UINT8_MAX;
}

enum isa_stop uvm_execute(struct uvm_cpu *cpu, struct isa_bus *bus, uint16_t word) {
    uint8_t d = uvm_d(word), y = uvm_y(word);
    unsigned left = cpu->r[uvm_x(word)], right = cpu->r[y];
    int32_t next = (int32_t)cpu->common.pc + UVM_WORD_SIZE;
    enum isa_stop stop = ISA_GO;
    switch (uvm_opcode_of(word)) {
    case UVM_HLT:
        cpu->common.result = uvm_dxy(word);
        stop = ISA_HALT;
        break;
    case UVM_LDA:
        uvm_put(cpu, d, bus->read(bus, UVM_MEMORY, (uint16_t)uvm_data_address(cpu, word)));
        break;
    case UVM_STA:
        bus->write(bus, UVM_MEMORY, (uint16_t)uvm_data_address(cpu, word), (uint8_t)left);
        break;
    case UVM_LDI: uvm_put(cpu, d, (uint8_t)word); break;
    case UVM_ADD: put_with_carry(cpu, d, (uint8_t)(left + right)); break;
    case UVM_ADC: put_with_carry(cpu, d, left + right + cpu->carry); break;
    case UVM_SUB: put_with_carry(cpu, d, (uint8_t)(left - right)); break;
    case UVM_SBC: put_with_carry(cpu, d, left - right - cpu->carry); break;
    case UVM_NOT: uvm_put(cpu, d, (uint8_t)~left); break;
    case UVM_AND: uvm_put(cpu, d, (uint8_t)(left & right)); break;
    case UVM_SHL: uvm_put(cpu, d, (uint8_t)(left << y)); break;
    case UVM_SHR: uvm_put(cpu, d, (uint8_t)(left >> y)); break;
    case UVM_JMP: return jump(cpu, next + uvm_long_distance(word));
    case UVM_JPF: return jump(cpu, (int32_t)uvm_wide(cpu->r, d) + uvm_short_distance(word));
    case UVM_JNZ: return jump(cpu, cpu->r[d] ? next + uvm_short_distance(word) : next);
    case UVM_JPC:
        return jump(cpu, uvm_passes(y, cpu->r[d], (uint8_t)left) ? next + UVM_WORD_SIZE : next);
    }
    cpu->common.pc = (uint16_t)next;
    return stop;
}

static enum isa_stop step(struct isa_cpu *common, struct isa_bus *bus) {
    struct uvm_cpu *cpu = (struct uvm_cpu *)common;
    uint16_t word;
    return uvm_fetch(cpu, bus, &word) == ISA_GO ? uvm_execute(cpu, bus, word) : ISA_FAULT;
}

enum isa_stop uvm_run(struct isa_cpu *cpu, struct isa_bus *bus, uint32_t *budget) {
    return isa_run_steps(step, cpu, bus, budget);
}
