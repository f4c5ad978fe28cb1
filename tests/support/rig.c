#include "support/rig.h"

#include <stdlib.h>
#include <string.h>

#include "support/check.h"

static uint8_t *cell(struct isa_bus *bus, uint8_t space, uint16_t address) {
    struct rig *rig = (struct rig *)bus;
    if (space >= rig->isa->space_count || address >= rig->isa->spaces[space].size)
        fail_msg("the core reached address %u of space %u", address, space);
    return &rig->spaces[space][address];
}

static uint8_t read_byte(struct isa_bus *bus, uint8_t space, uint16_t address) {
    return *cell(bus, space, address);
}

static void write_byte(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    *cell(bus, space, address) = value;
}

static void print(struct isa_bus *bus, uint8_t byte) {
    buffer_append(&((struct rig *)bus)->output, &byte, 1);
}

static int peek(struct isa_bus *bus, uint16_t offset) {
    struct rig *rig = (struct rig *)bus;
    return offset < rig->input.size ? rig->input.data[offset] : rig->after_input;
}

static void consume(struct isa_bus *bus, uint16_t count) {
    struct rig *rig = (struct rig *)bus;
    assert_true(count <= rig->input.size);
    buffer_consume(&rig->input, count);
}

struct rig *rig_create(const struct isa *isa) {
    struct rig *rig = calloc(1, sizeof *rig);
    if (!rig)
        abort();
    rig->bus = (struct isa_bus){read_byte, read_byte, write_byte, print, peek, consume};
    rig->isa = isa;
    rig->after_input = ISA_INPUT_END;
    rig->view.cpu = &rig->state.cpu;
    for (size_t i = 0; i < ISA_MAX_SPACES; i++)
        rig->view.spaces[i] = rig->spaces[i];
    isa_reset(isa, &rig->state.cpu);
    return rig;
}

void rig_destroy(struct rig *rig) {
    buffer_free(&rig->input);
    buffer_free(&rig->output);
    free(rig);
}

void rig_load(struct rig *rig, const struct program *program) {
    for (size_t i = 0; i < program->segment_count; i++) {
        const struct program_segment *segment = &program->segments[i];
        memcpy(&rig->spaces[segment->space][segment->address], segment->data, segment->size);
    }
    for (size_t i = 0; i < program->preset_count; i++)
        rig_set(rig, program->presets[i].name, program->presets[i].value);
    rig->state.cpu.pc = program->entry;
    rig->state.cpu.code_space = program->code_space;
    if (rig->isa->start)
        assert_true(rig->isa->start(&rig->state.cpu, &rig->bus, &program->name, 1));
}

enum isa_stop rig_run(struct rig *rig, uint32_t steps) {
    uint32_t budget = steps;
    enum isa_stop stop;
    do {
        stop = rig->isa->run(&rig->state.cpu, &rig->bus, &budget);
        if (stop == ISA_HOST) {
            stop = rig->isa->serve(&rig->state.cpu, &rig->bus);
            budget -= stop < ISA_FAULT;
        }
    } while (budget > 0 && (stop == ISA_GO || stop == ISA_SLEEP));
    rig->steps += steps - budget;
    return stop;
}

static const struct isa_register *find(const struct rig *rig, const char *name) {
    const struct isa_register *reg = isa_find_register(rig->isa, name);
    if (!reg)
        fail_msg("%s has no register %s", rig->isa->name, name);
    return reg;
}

int64_t rig_get(const struct rig *rig, const char *name) {
    return isa_get(&rig->state.cpu, find(rig, name));
}

void rig_set(struct rig *rig, const char *name, int64_t value) {
    assert_true(isa_set(&rig->state.cpu, find(rig, name), value));
}

const char *rig_fault(const struct rig *rig) {
    return rig->isa->faults[rig->state.cpu.fault].kind;
}
