// Timers and counters.
#include <string.h>

#include "lang/ladder/ldmicro/compiler.h"

enum {
    // The fields after a name.
    DELAY = 1,
    ADJUSTMENT = 2,
    LIMIT = 1,
    START = 2,
    TRIGGER = 3,

    US_PER_MS = 1000,
    US_PER_S = 1000000,
};

// Longer than any cycle time allows, and far from overflow.
#define MAX_DELAY_US INT64_C(1000000000000000)

struct timer {
    struct ladder_place count;
    struct ladder_place preset;
};

static const char *duration(struct ld *ld, int64_t us) {
    if (us >= US_PER_S)
        return build_format(ld->build, "%g s", (double)us / US_PER_S);
    return build_format(ld->build, "%g ms", (double)us / US_PER_MS);
}

// A delay in a variable is already in cycles.
static struct timer read_timer(struct ld *ld, struct ld_element *element) {
    struct timer timer = {ld_subject(ld, element), ld_literal(1)};
    struct span delay = element->fields[DELAY];
    if (!ld_is_number(delay)) {
        element->detail = build_copy(ld->build, delay);
        timer.preset = ld_integer(ld, delay)->place;
        return timer;
    }

    size_t errors = ld->build->error_count;
    int64_t us = ld_number(ld, delay, "a delay in microseconds", 0, MAX_DELAY_US);
    int64_t adjustment = ld->first_format && element->kind->generate != ld_cyclic ? -1 : 0;
    if (element->field_count > ADJUSTMENT)
        adjustment = ld_word(ld, element->fields[ADJUSTMENT]);
    int64_t preset = us / ld->cycle_us + adjustment;
    element->detail = duration(ld, us);
    if (preset >= 1 && preset <= INT16_MAX)
        timer.preset = ld_literal((int)preset);
    else if (ld->build->error_count == errors)
        build_error(ld->build, delay.start, "with a cycle of %s, a delay must be from %s to %s",
                    duration(ld, ld->cycle_us), duration(ld, (1 - adjustment) * ld->cycle_us),
                    duration(ld, (INT16_MAX - adjustment) * ld->cycle_us));
    return timer;
}

// The code up to ld_end runs while the timer has not reached its preset.
static size_t if_running(struct ld *ld, struct timer timer) {
    ld_compare(ld, timer.count, timer.preset);
    return ld_if_set(ld, LADDER_FLAG_N);
}

// Holds back a change of the power to `level`.
static void delay_change(struct ld *ld, struct timer timer, bool level) {
    size_t changed = (level ? ld_if_set : ld_if_clear)(ld, LADDER_FLAG_BIT);
    size_t running = if_running(ld, timer);
    ld_emit(ld, LADDER_INC_TIMER, timer.count);
    ld_set_power(ld, !level);
    size_t idle = ld_else(ld, changed);
    ld_emit(ld, LADDER_CLEAR, timer.count);
    ld_end(ld, idle);
    ld_end(ld, running);
}

void ld_on_delay(struct ld *ld, struct ld_element *element) {
    delay_change(ld, read_timer(ld, element), true);
}

void ld_off_delay(struct ld *ld, struct ld_element *element) {
    struct timer timer = read_timer(ld, element);
    // It starts as if it had long run out, which for a preset in a variable is the highest count.
    ld_initialise(ld, timer.count,
                  timer.preset.mode == LADDER_LITERAL ? timer.preset : ld_literal(INT16_MAX));
    delay_change(ld, timer, false);
}

void ld_retentive(struct ld *ld, struct ld_element *element) {
    struct timer timer = read_timer(ld, element);
    size_t running = if_running(ld, timer);
    ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_BIT);
    ld_emit(ld, LADDER_INC_TIMER, timer.count);
    ld_set_power(ld, false);
    size_t done = ld_else(ld, running);
    ld_set_power(ld, true);
    ld_end(ld, done);
}

void ld_cyclic(struct ld *ld, struct ld_element *element) {
    struct timer timer = read_timer(ld, element);
    struct ladder_place phase = ld_hidden_bit(ld, "phase")->place;
    size_t powered = ld_if_set(ld, LADDER_FLAG_BIT);
    size_t running = if_running(ld, timer);
    ld_emit(ld, LADDER_INC_TIMER, timer.count);
    ld_emit(ld, LADDER_GET_BIT, phase);
    size_t expired = ld_else(ld, running);
    ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, phase);
    ld_set_power(ld, false);
    ld_emit(ld, LADDER_PUT_BIT, phase);
    ld_end(ld, powered);
    ld_emit(ld, LADDER_CLEAR, timer.count);
    ld_end(ld, expired);
}

struct counter {
    struct ladder_place count;
    struct ladder_place limit;
    struct ladder_place start;
    bool is_original; // it behaves as in LDmicro 2.2, and not as in format 0.2
};

static struct ladder_place start_of(struct ld *ld, const struct ld_element *counter) {
    bool has_start = counter && counter->field_count > START;
    return has_start ? ld_operand(ld, counter->fields[START]) : ld_literal(0);
}

// Leaves in $Bit whether to count.
static struct counter start_counter(struct ld *ld, struct ld_element *element) {
    struct counter counter = {ld_subject(ld, element)};
    counter.limit = ld_operand(ld, element->fields[LIMIT]);
    counter.start = start_of(ld, element);
    counter.is_original = ld->first_format && element->field_count <= START;
    ld_initialise(ld, counter.count, counter.start);

    struct span trigger = element->field_count > TRIGGER ? element->fields[TRIGGER] : span_of("/");
    if (trigger.length != 1 || !strchr("/\\-o", *trigger.start))
        build_error(ld->build, trigger.start, "a counter's input is /, \\, - or o, not '%.*s'",
                    SPAN(trigger));
    ld_trigger(ld, *trigger.start);
    return counter;
}

void ld_counter(struct ld *ld, struct ld_element *element) {
    int operation = element->kind->parameter;
    struct counter counter = start_counter(ld, element);

    // In format 0.2 a counter stops at its limit, and CTD conducts until it gets there.
    bool descends = operation == LADDER_SUB && !counter.is_original;
    struct ladder_place low = descends ? counter.limit : counter.count;
    struct ladder_place high = descends ? counter.count : counter.limit;
    size_t triggered = ld_if_set(ld, LADDER_FLAG_BIT);
    if (counter.is_original) {
        ld_calculate(ld, operation, counter.count, counter.count, ld_literal(1));
    } else {
        ld_compare(ld, low, high);
        ld_control(ld, LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_N);
        ld_emit(ld, descends ? LADDER_DEC : LADDER_INC, counter.count);
    }
    ld_end(ld, triggered);

    ld_compare(ld, low, high);
    ld_set_power(ld, true);
    ld_control(ld, descends ? LADDER_SKIP_IF_FLAG_SET : LADDER_SKIP_IF_FLAG_CLEAR, LADDER_FLAG_N);
    ld_set_power(ld, false);
    element->detail =
        build_format(ld->build, "%s %.*s", descends ? ">" : ">=", SPAN(element->fields[LIMIT]));
}

// In format 0.2 it gives power only in the scan in which it goes round.
void ld_circular(struct ld *ld, struct ld_element *element) {
    struct counter counter = start_counter(ld, element);
    size_t triggered = ld_if_set(ld, LADDER_FLAG_BIT);
    ld_compare(ld, counter.count, counter.limit);
    size_t below = ld_if_set(ld, LADDER_FLAG_N);
    ld_emit(ld, LADDER_INC, counter.count);
    ld_set_power(ld, false);
    size_t round = ld_else(ld, below);
    ld_assign(ld, counter.count, counter.start);
    ld_end(ld, round);
    ld_end(ld, triggered);
    if (counter.is_original)
        ld_emit(ld, LADDER_GET_BIT, ld->power->place);

    struct span start = element->field_count > START ? element->fields[START] : span_of("0");
    element->detail =
        build_format(ld->build, "%.*s:%.*s", SPAN(start), SPAN(element->fields[LIMIT]));
}

void ld_reset(struct ld *ld, struct ld_element *element) {
    struct span name = element->fields[0];
    const struct ld_element *counter = names_get(&ld->counters, name);
    // LDmicro starts a PWM output's name with P, but a file written by hand may so name a counter.
    if (*name.start == 'P' && !counter && !names_get(&ld->timers, name)) {
        element->label = element->variable = build_copy(ld->build, name);
        ld_emit(ld, LADDER_LOAD_A, ld_literal(0));
        ld_emit(ld, LADDER_LOAD_R, ld_literal(0));
        ld_emit(ld, LADDER_PWM, ld_literal(ld_pwm_channel(ld, name)));
        return;
    }
    struct ladder_place count = ld_subject(ld, element);
    ld_assign(ld, count, start_of(ld, counter));
}
