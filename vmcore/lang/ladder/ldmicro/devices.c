// The elements that use the ADC, PWM, EEPROM and UART.
#include <ctype.h>
#include <string.h>

#include "lang/ladder/ldmicro/compiler.h"

enum {
    // Follows a variable in EEPROM once it has been saved. Until then that byte is 00 in the
    // simulator and FF on a new chip.
    SAVED_MARK = 0x5A,
    MAX_STRING = 1024,
};

void ld_read_adc(struct ld *ld, struct ld_element *element) {
    struct ladder_place sample = ld_subject(ld, element);
    ld_emit(ld, LADDER_ADC, ld_literal(ld_adc_channel(ld, element->fields[0])));
    ld_emit(ld, LADDER_STORE_R, sample);
}

void ld_set_pwm(struct ld *ld, struct ld_element *element) {
    struct span name = element->field_count > 2 ? element->fields[2] : span_of(LD_UNNAMED_PWM);
    struct span hertz = element->fields[1];
    if (ld_is_number(hertz)) {
        hertz.length = strcspn(hertz.start, ". \t\n");
        int frequency = (int)ld_number(ld, hertz, "a frequency in hertz", 1, UINT16_MAX);
        ld_emit(ld, LADDER_LOAD_A, ld_literal(frequency));
    } else {
        ld_emit(ld, LADDER_LOAD_A, ld_operand(ld, hertz));
    }
    ld_emit(ld, LADDER_LOAD_R, ld_operand(ld, element->fields[0]));
    ld_emit(ld, LADDER_PWM, ld_literal(ld_pwm_channel(ld, name)));
    element->label = element->variable = build_copy(ld->build, name);
    element->detail =
        build_format(ld->build, "%.*s %% at %.*s Hz", SPAN(element->fields[0]), SPAN(hertz));
}

static struct ladder_place byte_of(struct ladder_place variable, int index) {
    return (struct ladder_place){(uint16_t)(variable.operand + index), variable.mode, 1};
}

// EEPROM wears out, so a byte is written only if it differs.
static void save_byte(struct ld *ld, int address, struct ladder_place value) {
    ld_emit(ld, LADDER_READ_EEPROM, ld_literal(address));
    ld_compare(ld, ld_result(1), value);
    ld_emit(ld, LADDER_LOAD_R, value);
    ld_control(ld, LADDER_SKIP_IF_FLAG_SET, LADDER_FLAG_Z);
    ld_emit(ld, LADDER_WRITE_EEPROM, ld_literal(address));
}

static void restore(struct ld *ld, struct ladder_place variable, int address) {
    struct ladder_place restored = ld_hidden_bit(ld, "restored")->place;
    ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, restored);
    size_t first_time = ld_jump(ld);
    ld_emit(ld, LADDER_SET_BIT, restored);
    ld_emit(ld, LADDER_READ_EEPROM, ld_literal(address + variable.size));
    ld_compare(ld, ld_result(1), ld_literal(SAVED_MARK));
    size_t saved = ld_if_set(ld, LADDER_FLAG_Z);
    for (int i = 0; i < variable.size; i++) {
        ld_emit(ld, LADDER_READ_EEPROM, ld_literal(address + i));
        ld_emit(ld, LADDER_STORE_R, byte_of(variable, i));
    }
    ld_end(ld, saved);
    ld_end(ld, first_time);
}

void ld_persist(struct ld *ld, struct ld_element *element) {
    struct ladder_place place = ld_subject(ld, element);
    if (place.size == 0)
        return;
    struct ld_variable *variable = ld_integer(ld, element->fields[0]);
    int record_size = place.size + 1;
    if (variable->eeprom_end == 0) {
        if (ld->eeprom_size + record_size > LADDER_EEPROM_SIZE) {
            build_error(ld->build, ld->at, "the EEPROM is full at %d bytes", LADDER_EEPROM_SIZE);
            return;
        }
        variable->eeprom_end = ld->eeprom_size += record_size;
    }

    int address = variable->eeprom_end - record_size;
    restore(ld, place, address);
    for (int i = 0; i < place.size; i++)
        save_byte(ld, address + i, byte_of(place, i));
    save_byte(ld, address + place.size, ld_literal(SAVED_MARK));
}

// Format 0.2 can move several bytes at once.
static void check_one_byte(struct ld *ld, const struct ld_element *element) {
    if (element->field_count > 1 && !span_is(element->fields[1], "1"))
        build_error(ld->build, element->fields[1].start, "%s can move only 1 byte at a time",
                    element->kind->keyword);
}

// Its output says that the transmitter is busy, which the console never is.
void ld_uart_send(struct ld *ld, struct ld_element *element) {
    check_one_byte(ld, element);
    struct span field = element->fields[0];
    element->label = build_copy(ld->build, field);
    ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_BIT);
    ld_emit(ld, LADDER_TX_UART,
            ld_is_number(field) ? ld_operand(ld, field) : ld_subject(ld, element));
    ld_set_power(ld, false);
}

void ld_uart_receive(struct ld *ld, struct ld_element *element) {
    check_one_byte(ld, element);
    ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_BIT);
    ld_emit(ld, LADDER_RX_UART, ld_subject(ld, element));
}

// The text is saved as a count and character codes, or in some later files as it stands.
static const char *read_format(struct ld *ld, const struct ld_element *element) {
    struct span second = element->fields[1];
    if (!isdigit((uint8_t)*second.start)) {
        second.length = element->line.length - (size_t)(second.start - element->line.start);
        return span_is(second, "(none)") ? "" : build_copy(ld->build, second);
    }
    size_t count = (size_t)ld_number(ld, second, "the count", 0, MAX_STRING);
    if (element->field_count < count + 2) {
        build_error(ld->build, second.start, "expected %zu character codes after this, not %zu",
                    count, element->field_count - 2);
        return "";
    }

    // Other codes become escapes, as the diagram shows this text.
    enum {
        ESCAPE_SIZE = sizeof "\\xFF" - 1
    };
    char *format = build_alloc(ld->build, count * ESCAPE_SIZE + 1);
    char *end = format;
    for (size_t i = 0; i < count; i++) {
        uint8_t code = (uint8_t)ld_number(ld, element->fields[2 + i], "a character's code",
                                          INT8_MIN, UINT8_MAX);
        if (code >= ' ' && code <= '~')
            *end++ = (char)code;
        else
            end = stpcpy(end, build_format(ld->build, "\\x%02X", code));
    }
    return format;
}

// Gives the byte that the escape at `*at` stands for and moves to its last character, or gives -1.
static int read_escape(const char **at) {
    const char *text = *at + 1;
    if (escape_value(*text)) {
        *at = text;
        return escape_value(*text);
    }
    if (text[0] != 'x' || !isxdigit((uint8_t)text[1]) || !isxdigit((uint8_t)text[2]))
        return -1;
    *at = text + 2;
    return digit_value(text[1]) << 4 | digit_value(text[2]);
}

// \3 is the variable in three columns, and \-3 has one more before them for a sign.
static const char *send_format(struct ld *ld, const char *format,
                               const struct ladder_place *value) {
    for (const char *at = format; *at; at++) {
        bool is_signed = at[0] == '\\' && at[1] == '-';
        if (at[0] == '\\' && isdigit((uint8_t)at[1 + is_signed])) {
            if (!value)
                return "this string prints a variable, but names none";
            at += 1 + is_signed;
            int width = *at - '0';
            ld_calculate(ld, LADDER_CALL_SEND_NUMBER, ld_nowhere, *value,
                         ld_literal(is_signed ? -width : width));
            continue;
        }
        int byte = *at == '\\' ? read_escape(&at) : (uint8_t)*at;
        if (byte < 0)
            return "this string has an unknown escape; write a backslash as \\\\";
        ld_emit(ld, LADDER_TX_UART, ld_literal(byte));
    }
    return NULL;
}

// All of the text goes in the scan of the rise, so that is the one scan in which it gives power.
void ld_formatted_string(struct ld *ld, struct ld_element *element) {
    struct ladder_place value = {0};
    bool has_value = !span_is(element->fields[0], "(none)");
    if (has_value)
        value = ld_subject(ld, element);
    const char *format = read_format(ld, element);
    element->detail = build_format(ld->build, "\"%s\"", format);

    ld_trigger(ld, '/');
    size_t rise = ld_if_set(ld, LADDER_FLAG_BIT);
    const char *problem = send_format(ld, format, has_value ? &value : NULL);
    if (problem)
        build_error(ld->build, element->line.start, "%s", problem);
    ld_end(ld, rise);
}
