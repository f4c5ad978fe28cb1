// What the parts of the .ld compiler share.
//
// Power travels in $Bit: an element finds the power that reaches it there, and leaves the power
// that it gives. A copy of each gate's power is kept in a hidden bit, for the diagram.
#ifndef MOTE_LANG_LADDER_LDMICRO_COMPILER_H
#define MOTE_LANG_LADDER_LDMICRO_COMPILER_H

#include "lang/ladder/ldmicro/elements.h"
#include "lang/ladder/storage.h"
#include "lang/names.h"

struct ld;
struct ld_element;

// Emits an element's code and fills in its captions.
typedef void ld_generator(struct ld *ld, struct ld_element *element);

struct ld_kind {
    const char *keyword;
    const char *fields;
    enum ld_style style;
    ld_generator *generate; // NULL for a rung or a group
    int parameter;
    const char *sign;
};

struct ld_variable {
    const char *name;
    struct ladder_place place;
    enum program_role role;
    uint16_t eeprom_end; // of its record, once a PERSIST has given it one
};

struct ld_element {
    const struct ld_kind *kind;
    struct span line;    // without its indentation
    struct span *fields; // after the keyword
    size_t field_count;
    struct ld_element *members; // of a rung or group
    struct ld_element *next;
    const char *end; // the END of a rung or group

    // As in struct program_element.
    const char *label;
    const char *detail;
    const char *variable;
};

// A line of the I/O list or of the list of variables.
struct ld_declaration {
    struct span name;
    int64_t number; // a pin, or a size in bytes
};

struct ld_instruction {
    uint8_t byte;
    uint16_t operand;
    const char *at;
    bool statement;
    const struct ld_table *table; // whose address is the operand, or NULL
};

struct ld_table {
    const int16_t *values;
    size_t count;
    uint32_t address;
};

struct ld_assignment {
    struct ladder_place target;
    struct ladder_place value;
};

struct ld {
    struct build *build;

    // From the file.
    bool first_format; // its first line says LDmicro0.1
    int64_t cycle_us;
    struct span processor;
    const char *program_line;
    struct ld_declaration *pins;
    size_t pin_count;
    struct names sizes; // of struct ld_declaration
    struct ld_element *rungs;
    struct names counters; // the first CTU, CTD or CTC with each name
    struct names timers;   // the first TON, TOF, RTO or TCY with each name

    // Variables and devices.
    struct ladder_storage storage;
    bool is_full;
    struct names variables;
    struct ld_variable **variable_list;
    size_t variable_count;
    struct names wiring;   // a declaration with an Arduino pin, for each name that has one
    uint32_t pins_taken;   // a bit each
    struct names channels; // a declaration with the channel, for each ADC and PWM name
    uint8_t spare_adc_count;
    uint8_t spare_pwm_count;
    uint16_t eeprom_size;

    // Code.
    const char *at; // what the next instruction is blamed on
    bool statement; // it starts that line
    const struct ld_variable *master;
    const struct ld_variable *power; // that reaches the element being compiled
    struct ld_instruction *code;
    size_t code_count;
    struct ld_table **tables;
    size_t table_count;
    struct ld_table *segment_table;
    struct ld_assignment *initial_values;
    size_t initial_value_count;
};

// reader.c

// Reads the file into `ld`. Elements with errors are left out.
void ld_read(struct ld *ld, const struct source *source);

bool ld_is_number(struct span text);

// After an error these give `min`. `what` names the number: "a delay".
int64_t ld_number(struct ld *ld, struct span text, const char *what, int64_t min, int64_t max);
int16_t ld_word(struct ld *ld, struct span text);

// Whether the element has this field, and it is not 0.
bool ld_flag(struct ld *ld, const struct ld_element *element, size_t field);

extern const struct ld_kind ld_rung, ld_series, ld_parallel;

// variables.c: a variable is made at its first use. After an error there is still a place.

struct ld_variable *ld_bit(struct ld *ld, struct span name);
struct ld_variable *ld_integer(struct ld *ld, struct span name);
struct ld_variable *ld_hidden_bit(struct ld *ld, const char *purpose);

// The integer whose name is `name` with a number after it.
struct ld_variable *ld_numbered(struct ld *ld, struct span name, int number);

// A literal or a variable.
struct ladder_place ld_operand(struct ld *ld, struct span text);

// The variable in the first field, which the diagram shows as the element's own.
struct ladder_place ld_subject(struct ld *ld, struct ld_element *element);

// Gives the variable a value before the first scan.
void ld_initialise(struct ld *ld, struct ladder_place target, struct ladder_place value);

// pins.c

// The name of the output of a SET_PWM that gives it none, as in format 0.1.
#define LD_UNNAMED_PWM "Ppwm"

// Turns the I/O list into Arduino pins.
void ld_assign_pins(struct ld *ld);

// The Arduino pin of a name, or -1.
int ld_pin_of(const struct ld *ld, struct span name);

// The channel of an analogue input or PWM output. Clients know its latch by that name.
uint8_t ld_adc_channel(struct ld *ld, struct span name);
uint8_t ld_pwm_channel(struct ld *ld, struct span name);

// code.c

// The code that follows belongs to the line that `at` is in.
void ld_mark(struct ld *ld, const char *at, bool statement);

void ld_emit(struct ld *ld, uint8_t opcode, struct ladder_place operand);
void ld_control(struct ld *ld, uint8_t opcode, uint16_t operand);
uint16_t ld_address(const struct ld *ld);

// Operands that are not variables.
struct ladder_place ld_literal(int value);
struct ladder_place ld_result(uint8_t size); // R
extern const struct ladder_place ld_nowhere;

void ld_assign(struct ld *ld, struct ladder_place target, struct ladder_place value);

// Sets Z if a == b, and N if a < b.
void ld_compare(struct ld *ld, struct ladder_place a, struct ladder_place b);

// R and `target` get a `operation` b, which is an arithmetic opcode or a routine.
void ld_calculate(struct ld *ld, int operation, struct ladder_place target, struct ladder_place a,
                  struct ladder_place b);

void ld_set_power(struct ld *ld, bool on);

// The code up to ld_end runs if one of the flags is set, or if one is clear. Each gives a jump for
// ld_end to aim, and ld_else turns that into another.
size_t ld_if_set(struct ld *ld, uint8_t flags);
size_t ld_if_clear(struct ld *ld, uint8_t flags);
size_t ld_else(struct ld *ld, size_t jump);
size_t ld_jump(struct ld *ld);
void ld_end(struct ld *ld, size_t jump);

// `values` must last as long as the build.
struct ld_table *ld_add_table(struct ld *ld, const int16_t *values, size_t count);
void ld_select_table(struct ld *ld, const struct ld_table *table);

// Emits the code and tables, with the line map and the listing.
void ld_link(struct ld *ld);

// logic.c

// Leaves in $Bit whether the power rose ('/'), fell ('\\'), is on ('-') or is off ('o').
void ld_trigger(struct ld *ld, char kind);

// The generators, in logic.c, timers.c, arithmetic.c and devices.c.
ld_generator ld_comment, ld_placeholder, ld_wire, ld_contacts, ld_coil, ld_one_shot,
    ld_master_relay;
ld_generator ld_on_delay, ld_off_delay, ld_retentive, ld_cyclic, ld_counter, ld_circular, ld_reset;
ld_generator ld_comparison, ld_move, ld_arithmetic, ld_negation, ld_change_bit, ld_test_bit,
    ld_shift_register, ld_look_up, ld_piecewise, ld_segments;
ld_generator ld_read_adc, ld_set_pwm, ld_persist, ld_uart_send, ld_uart_receive,
    ld_formatted_string;

#endif
