// Gives each name in a .ld file its place and role.
#include <ctype.h>

#include "lang/ladder/ldmicro/compiler.h"

static struct ld_variable *add(struct ld *ld, const char *name, enum program_role role) {
    struct ld_variable *variable = build_alloc(ld->build, sizeof *variable);
    *variable = (struct ld_variable){name, .role = role};
    *BUILD_PUSH(ld->build, ld->variable_list, ld->variable_count) = variable;
    return variable;
}

static void allocate(struct ld *ld, struct ld_variable *variable, uint8_t size) {
    if (ladder_allocate(&ld->storage, size, &variable->place) || ld->is_full)
        return;
    build_error(ld->build, ld->at, "the variables do not fit in the machine's %d bytes of RAM",
                LADDER_STACK);
    ld->is_full = true;
}

struct ld_variable *ld_hidden_bit(struct ld *ld, const char *purpose) {
    const char *name = build_format(ld->build, "_%s%zu", purpose, ld->variable_count);
    struct ld_variable *variable = add(ld, name, PROGRAM_HIDDEN);
    allocate(ld, variable, 0);
    return variable;
}

// Format 0.2 names a processor's ports with a '#'.
static bool is_port(struct span name) {
    return name.length > 1 && *name.start == '#';
}

static bool is_name(struct span name) {
    for (size_t i = is_port(name); i < name.length; i++) {
        uint8_t c = (uint8_t)name.start[i];
        if (isascii(c) && !isalnum(c) && c != '_')
            return false;
    }
    return !ld_is_number(name);
}

// Timers and counters have 16 bits whatever the list says, as LDmicro sizes them itself.
static uint8_t size_of(struct ld *ld, struct span name, const char *at) {
    if (is_port(name)) {
        build_warning(ld->build, at, "'%.*s' is only a variable here, and reaches no pins",
                      SPAN(name));
        return 1;
    }
    const struct ld_declaration *size = names_get(&ld->sizes, name);
    if (!size || *name.start == 'T' || *name.start == 'C')
        return 2;
    if (size->number > 2)
        build_warning(ld->build, size->name.start,
                      "'%.*s' has 16 bits here, as the machine has no wider numbers", SPAN(name));
    return size->number == 1 ? 1 : 2;
}

static struct ld_variable *declare(struct ld *ld, struct span name, const char *at, bool is_bit) {
    struct ld_variable *variable = names_get(&ld->variables, name);
    if (variable) {
        if ((variable->place.size == 0) != is_bit)
            build_error(ld->build, at, "'%.*s' is a %s elsewhere, so it cannot be a %s here",
                        SPAN(name), is_bit ? "number" : "bit", is_bit ? "bit" : "number");
        return variable;
    }
    if (!is_name(name))
        build_error(ld->build, at, "expected the name of a %s, not '%.*s'",
                    is_bit ? "bit" : "variable", SPAN(name));

    enum program_role role = PROGRAM_PLAIN;
    if (is_bit && (*name.start == 'X' || *name.start == 'Y'))
        role = *name.start == 'X' ? PROGRAM_INPUT : PROGRAM_OUTPUT;
    variable = add(ld, build_copy(ld->build, name) + is_port(name), role);
    names_put(ld->build, &ld->variables, name, variable);

    int pin = role == PROGRAM_PLAIN ? -1 : ld_pin_of(ld, name);
    if (pin >= 0)
        variable->place = ladder_pin(role, (uint8_t)pin);
    else
        allocate(ld, variable, is_bit ? 0 : size_of(ld, name, at));
    return variable;
}

struct ld_variable *ld_bit(struct ld *ld, struct span name) {
    return declare(ld, name, name.start, true);
}

struct ld_variable *ld_integer(struct ld *ld, struct span name) {
    return declare(ld, name, name.start, false);
}

struct ld_variable *ld_numbered(struct ld *ld, struct span name, int number) {
    return declare(ld, span_of(build_format(ld->build, "%.*s%d", SPAN(name), number)), name.start,
                   false);
}

struct ladder_place ld_operand(struct ld *ld, struct span text) {
    return ld_is_number(text) ? ld_literal(ld_word(ld, text)) : ld_integer(ld, text)->place;
}

struct ladder_place ld_subject(struct ld *ld, struct ld_element *element) {
    struct span name = element->fields[0];
    element->label = build_copy(ld->build, name);
    element->variable = element->label + is_port(name);
    return ld_integer(ld, name)->place;
}

void ld_initialise(struct ld *ld, struct ladder_place target, struct ladder_place value) {
    if (value.mode != LADDER_LITERAL || value.operand != 0 || target.mode == LADDER_SPECIAL)
        *BUILD_PUSH(ld->build, ld->initial_values, ld->initial_value_count) =
            (struct ld_assignment){target, value};
}
