// Contacts, coils and the other elements that work on single bits.
#include <string.h>

#include "lang/ladder/ldmicro/compiler.h"

void ld_comment(struct ld *ld, struct ld_element *element) {
    if (element->field_count == 0)
        return;
    const char *start = element->fields[0].start;
    size_t length = element->line.length - (size_t)(start - element->line.start);
    char *text = build_copy(ld->build, (struct span){start, length});
    element->label = text;

    // A line break is saved as the four characters \r\n.
    for (const char *at = text; *at; at++) {
        if (at[0] != '\\' || !at[1] || !strchr("rnt\\", at[1]))
            *text++ = *at;
        else if (*++at != 'r')
            *text++ = *at == 'n' ? '\n' : *at == 't' ? '\t' : '\\';
    }
    *text = 0;
}

void ld_placeholder(struct ld *ld, struct ld_element *element) {
    build_error(ld->build, element->line.start, "this rung is empty; fill it or delete it");
}

void ld_wire(struct ld *ld, struct ld_element *element) {
    if (!element->kind->parameter)
        ld_set_power(ld, false);
}

static struct ladder_place bit_of(struct ld *ld, struct ld_element *element) {
    const struct ld_variable *bit = ld_bit(ld, element->fields[0]);
    element->label = element->variable = bit->name;
    return bit->place;
}

void ld_contacts(struct ld *ld, struct ld_element *element) {
    struct ladder_place bit = bit_of(ld, element);
    bool negated = ld_flag(ld, element, 1);
    element->detail = negated ? "/" : "";
    ld_emit(ld, negated ? LADDER_SKIP_IF_BIT_CLEAR : LADDER_SKIP_IF_BIT_SET, bit);
    ld_set_power(ld, false);
}

void ld_trigger(struct ld *ld, char kind) {
    struct ladder_place power = ld->power->place;
    if (kind == '-')
        return;
    if (kind == 'o') {
        ld_set_power(ld, true);
        ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, power);
        ld_set_power(ld, false);
        return;
    }

    struct ladder_place before = ld_hidden_bit(ld, "edge")->place;
    if (kind == '\\')
        ld_emit(ld, LADDER_GET_BIT, before);
    ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, kind == '\\' ? power : before);
    ld_set_power(ld, false);
    ld_emit(ld, LADDER_CLEAR_BIT, before);
    ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, power);
    ld_emit(ld, LADDER_SET_BIT, before);
}

void ld_one_shot(struct ld *ld, struct ld_element *element) {
    ld_trigger(ld, (char)element->kind->parameter);
}

// Each way writes the bit once at most, so that a pin never glitches.
void ld_coil(struct ld *ld, struct ld_element *element) {
    enum {
        NEGATED = 1,
        SET,
        RESET,
        TOGGLE
    };
    static const char *const details[] = {"", "/", "S", "R", "T"};
    struct ladder_place bit = bit_of(ld, element);
    size_t way = 0;
    for (size_t field = TOGGLE; field >= NEGATED; field--)
        if (ld_flag(ld, element, field))
            way = field;
    element->detail = details[way];

    if (way == SET || way == RESET) {
        ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_BIT);
        ld_emit(ld, way == SET ? LADDER_SET_BIT : LADDER_CLEAR_BIT, bit);
        return;
    }
    if (way == TOGGLE) {
        ld_trigger(ld, '/');
        size_t rise = ld_if_set(ld, LADDER_FLAG_BIT);
        ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, bit);
        ld_set_power(ld, false);
        ld_emit(ld, LADDER_PUT_BIT, bit);
        ld_end(ld, rise);
    } else {
        if (way == NEGATED)
            ld_trigger(ld, 'o');
        ld_emit(ld, LADDER_PUT_BIT, bit);
    }
    if (way != 0)
        ld_emit(ld, LADDER_GET_BIT, ld->power->place);
}

// With the master off no power could reach the next relay, so that one always turns it on again.
void ld_master_relay(struct ld *ld, struct ld_element *element) {
    (void)element;
    ld_emit(ld, LADDER_SKIP_IF_BIT_SET, ld->master->place);
    ld_set_power(ld, true);
    ld_emit(ld, LADDER_PUT_BIT, ld->master->place);
    ld_emit(ld, LADDER_GET_BIT, ld->power->place);
}
