#include "isa/isa.h"

static bool same_name(const char *a, const char *b) {
    for (; *a == *b; a++, b++)
        if (!*a)
            return true;
    return false;
}

const struct isa *isa_find(const char *name) {
    for (const struct isa *const *isa = isa_registry; *isa; isa++)
        if (same_name((*isa)->name, name))
            return *isa;
    return NULL;
}

const struct isa_register *isa_find_register(const struct isa *isa, const char *name) {
    for (size_t i = 0; i < isa->register_count; i++)
        if (same_name(isa->registers[i].name, name))
            return &isa->registers[i];
    return NULL;
}

int isa_find_space(const struct isa *isa, const struct isa_cpu *cpu, const char *name) {
    if (same_name(name, "code"))
        return cpu->code_space;
    for (size_t i = 0; i < isa->space_count; i++)
        if (same_name(isa->spaces[i].name, name))
            return (int)i;
    return same_name(name, "data") ? isa->data_space : -1;
}

// How far up the register's value its byte number `index` lies.
static int shift_of(const struct isa_register *reg, int index) {
    return 8 * (reg->big_endian ? reg->size - 1 - index : index);
}

static uint32_t load(const struct isa_cpu *cpu, const struct isa_register *reg) {
    const uint8_t *bytes = (const uint8_t *)cpu + reg->offset;
    uint32_t value = 0;
    for (int i = 0; i < reg->size; i++)
        value |= (uint32_t)bytes[i] << shift_of(reg, i);
    return value;
}

static void store(struct isa_cpu *cpu, const struct isa_register *reg, uint32_t value) {
    uint8_t *bytes = (uint8_t *)cpu + reg->offset;
    for (int i = 0; i < reg->size; i++)
        bytes[i] = (uint8_t)(value >> shift_of(reg, i));
}

void isa_reset(const struct isa *isa, struct isa_cpu *cpu) {
    for (size_t i = 0; i < isa->cpu_size; i++)
        ((uint8_t *)cpu)[i] = 0;
    for (size_t i = 0; i < isa->register_count; i++)
        store(cpu, &isa->registers[i], isa->registers[i].initial);
}

bool isa_cpu_is_valid(const struct isa *isa, const struct isa_cpu *cpu) {
    for (size_t i = 0; i < isa->register_count; i++) {
        uint32_t value = load(cpu, &isa->registers[i]);
        if (value < isa->registers[i].min || value > isa->registers[i].max)
            return false;
    }
    return true;
}

static int64_t modulus(const struct isa_register *reg) {
    return (int64_t)1 << 8 * reg->size;
}

int64_t isa_get(const struct isa_cpu *cpu, const struct isa_register *reg) {
    int64_t value = load(cpu, reg);
    return reg->is_signed && value >= modulus(reg) / 2 ? value - modulus(reg) : value;
}

bool isa_set(struct isa_cpu *cpu, const struct isa_register *reg, int64_t value) {
    if (reg->is_signed && value < 0 && value >= -modulus(reg) / 2)
        value += modulus(reg);
    if (value < reg->min || value > reg->max)
        return false;
    store(cpu, reg, (uint32_t)value);
    return true;
}

void isa_explain(const struct isa *isa, const struct isa_cpu *cpu, struct isa_text *message) {
    const char *format = isa->faults[cpu->fault].message;
    if (format)
        isa_printf(message, format, (unsigned)cpu->result);
    else
        isa->explain(cpu, message);
}
