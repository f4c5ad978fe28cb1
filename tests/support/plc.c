#include "support/plc.h"

#include <stdlib.h>
#include <string.h>

#include "support/check.h"

enum {
    MAX_SCAN_STEPS = 100000
};

struct plc plc_start(const struct program *program) {
    struct plc plc = {program, rig_create(program->isa)};
    rig_load(plc.rig, program);
    return plc;
}

void plc_stop(struct plc plc) {
    rig_destroy(plc.rig);
    program_release(plc.program);
}

const struct program_variable *plc_variable(struct plc plc, const char *name) {
    for (size_t i = 0; i < plc.program->variable_count; i++)
        if (strcmp(plc.program->variables[i].name, name) == 0)
            return &plc.program->variables[i];
    fail_msg("%s has no variable %s", plc.program->name, name);
    abort();
}

int plc_get(struct plc plc, const char *name) {
    const struct program_variable *variable = plc_variable(plc, name);
    const struct program_type *type = &plc.program->types[variable->type];
    const uint8_t *bytes = &plc.rig->spaces[variable->space][variable->offset];
    if (type->kind == PROGRAM_BIT)
        return bytes[0] >> variable->bit & 1;
    return type->size == 1 ? (int8_t)bytes[0] : (int16_t)(bytes[0] | bytes[1] << 8);
}

void plc_set(struct plc plc, const char *name, int value) {
    const struct program_variable *variable = plc_variable(plc, name);
    const struct program_type *type = &plc.program->types[variable->type];
    uint8_t *bytes = &plc.rig->spaces[variable->space][variable->offset];
    if (type->kind == PROGRAM_BIT)
        value = (bytes[0] & ~(1 << variable->bit)) | value << variable->bit;
    for (int i = 0; i < type->size; i++)
        bytes[i] = (uint8_t)((unsigned)value >> 8 * i);
}

void plc_scan(struct plc plc, int count) {
    for (int i = 0; i < count; i++)
        assert_int_equal(rig_run(plc.rig, MAX_SCAN_STEPS), ISA_SCAN);
}

const char *plc_trace(struct plc plc, const char *input, const char *levels, const char *output) {
    static struct buffer trace;
    buffer_truncate(&trace, 0);
    for (; *levels; levels++) {
        plc_set(plc, input, *levels - '0');
        plc_scan(plc, 1);
        buffer_printf(&trace, "%d", plc_get(plc, output));
    }
    return buffer_text(&trace);
}
