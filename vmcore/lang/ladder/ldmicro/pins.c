// From the pins in a .ld file's I/O list to an Arduino's pins and the machine's channels.
#include <string.h>

#include "lang/ladder/ldmicro/compiler.h"

enum {
    FIRST_ANALOGUE_PIN = 14, // A0
    ARDUINO_PINS = 22,
    USUAL_PWM_PIN = 11, // where LDmicro's one PWM output is on these processors
};

// For each Arduino pin from D0 to A7, its pin on the processor's package, or 0.
static const uint8_t pins_of_28[ARDUINO_PINS] = {2,  3,  4,  5,  6,  11, 12, 13, 14, 15,
                                                 16, 17, 18, 19, 23, 24, 25, 26, 27, 28};
static const uint8_t pins_of_32[ARDUINO_PINS] = {30, 31, 32, 1,  2,  9,  10, 11, 12, 13, 14,
                                                 15, 16, 17, 23, 24, 25, 26, 27, 28, 19, 22};

// NULL for a processor that is not laid out as an Uno's or a Nano's.
static const uint8_t *package_of(const char *processor) {
    static const char *const family[] = {"ATmega8 ",   "ATmega48 ",  "ATmega88 ",
                                         "ATmega168 ", "ATmega328 ", "ATmega328P "};
    for (size_t i = 0; i < COUNT_OF(family); i++) {
        const char *name = strstr(processor, family[i]);
        if (name)
            return strstr(name, " 32-") ? pins_of_32 : pins_of_28;
    }
    return NULL;
}

static int arduino_pin(const uint8_t *package, int64_t pin) {
    if (!package)
        return pin < LADDER_PINS ? (int)pin : -1;
    for (int i = 0; i < ARDUINO_PINS; i++)
        if (package[i] == pin)
            return i;
    return -1;
}

static void connect(struct ld *ld, struct ld_declaration *entry, int pin) {
    bool is_analogue = pin >= FIRST_ANALOGUE_PIN && pin < ARDUINO_PINS;
    const char *problem = NULL;
    if (pin < 0)
        problem = "is not an Arduino's input or output";
    else if (*entry->name.start == 'A' && !is_analogue)
        problem = "is not an analogue input";
    else if (ld->pins_taken >> pin & 1)
        problem = "is already taken";

    if (problem) {
        build_warning(ld->build, entry->name.start, "pin %d %s, so '%.*s' reaches no pin",
                      (int)entry->number, problem, SPAN(entry->name));
        return;
    }
    ld->pins_taken |= (uint32_t)1 << pin;
    entry->number = pin;
    names_put(ld->build, &ld->wiring, entry->name, entry);
}

void ld_assign_pins(struct ld *ld) {
    const char *processor = ld->processor.length ? build_copy(ld->build, ld->processor) : "";
    const uint8_t *package = package_of(processor);
    bool is_foreign = *processor && !package;
    bool noted = false;
    for (size_t i = 0; i < ld->pin_count; i++) {
        struct ld_declaration *entry = &ld->pins[i];
        if (entry->number != 0 && !is_foreign) {
            connect(ld, entry, arduino_pin(package, entry->number));
        } else if (entry->number != 0 && !noted) {
            build_warning(ld->build, ld->processor.start,
                          "this processor's pins are not an Arduino's, so on a board the I/O list "
                          "reaches no pins; without this line, its numbers are Arduino pins");
            noted = true;
        }
        if (*entry->name.start == 'X' || *entry->name.start == 'Y')
            ld_bit(ld, entry->name);
    }
}

int ld_pin_of(const struct ld *ld, struct span name) {
    const struct ld_declaration *entry = names_get(&ld->wiring, name);
    return entry ? (int)entry->number : -1;
}

// A name without a pin takes the next of the channels from `first_spare`, which are only latches.
static uint8_t spare_channel(struct ld *ld, uint8_t *used, int first_spare) {
    if (first_spare + *used < LADDER_CHANNELS)
        return (uint8_t)(first_spare + (*used)++);
    build_error(ld->build, ld->at, "only %d of these can be without a pin",
                LADDER_CHANNELS - first_spare);
    return 0;
}

static uint8_t add_channel(struct ld *ld, struct span name, int channel, struct ladder_place latch,
                           enum program_role role) {
    struct ld_declaration *entry = build_alloc(ld->build, sizeof *entry);
    *entry = (struct ld_declaration){name, channel};
    names_put(ld->build, &ld->channels, name, entry);
    ladder_describe(ld->build, build_copy(ld->build, name), latch, role);
    return (uint8_t)channel;
}

uint8_t ld_adc_channel(struct ld *ld, struct span name) {
    const struct ld_declaration *known = names_get(&ld->channels, name);
    if (known)
        return (uint8_t)known->number;
    int channel = ld_pin_of(ld, name) - FIRST_ANALOGUE_PIN;
    if (channel < 0 || channel >= LADDER_ADC_PINS)
        channel = spare_channel(ld, &ld->spare_adc_count, LADDER_ADC_PINS);

    // The name is the input's, which clients set. What the program has sampled is kept apart.
    struct ld_variable *sample = ld_integer(ld, name);
    sample->name = build_format(ld->build, "_%s", sample->name);
    sample->role = PROGRAM_HIDDEN;
    struct ladder_place latch = {(uint16_t)(LADDER_ADC_VALUES + 2 * channel), LADDER_IO, 2};
    return add_channel(ld, name, channel, latch, PROGRAM_INPUT);
}

uint8_t ld_pwm_channel(struct ld *ld, struct span name) {
    const struct ld_declaration *known = names_get(&ld->channels, name);
    if (known)
        return (uint8_t)known->number;
    int channel = ld_pin_of(ld, name);
    if (span_is(name, LD_UNNAMED_PWM) && channel < 0 && !(ld->pins_taken >> USUAL_PWM_PIN & 1))
        channel = USUAL_PWM_PIN;
    if (channel < 0)
        channel = spare_channel(ld, &ld->spare_pwm_count, LADDER_PINS);
    struct ladder_place latch = {(uint16_t)(LADDER_PWM_DUTIES + channel), LADDER_IO, 1};
    return add_channel(ld, name, channel, latch, PROGRAM_OUTPUT);
}
