// The elements of a .ld file that Mote compiles.
#ifndef MOTE_LANG_LADDER_LDMICRO_ELEMENTS_H
#define MOTE_LANG_LADDER_LDMICRO_ELEMENTS_H

// What an element does with the power that reaches it.
enum ld_style {
    LD_GATE,   // decides whether power leaves it
    LD_OUTPUT, // passes it on, and runs with or without it
    LD_ACTION, // passes it on, and runs only with it
};

// Each generator has the elements of its rows, which differ in `parameter` and `sign`. The fields
// are those of format 0.1; format 0.2 may add more.
// A row is: keyword, fields, style, generator, parameter, sign, help.
// clang-format off
#define LD_ELEMENTS(X)                                                                             \
    X("COMMENT", "", OUTPUT, comment, 0, "", "A note")                                             \
    X("PLACEHOLDER", "", OUTPUT, placeholder, 0, "", "An empty rung, which does not compile")      \
    X("SHORT", "", OUTPUT, wire, true, "", "Always conducts")                                      \
    X("OPEN", "", GATE, wire, false, "", "Never conducts")                                         \
    X("CONTACTS", "name negated", GATE, contacts, 0, "", "Conducts while the bit is set")          \
    X("COIL", "name negated set reset", OUTPUT, coil, 0, "", "Drives the bit")                     \
    X("OSR", "", GATE, one_shot, '/', "", "Conducts for one scan when power comes")                \
    X("OSF", "", GATE, one_shot, '\\', "", "Gives power for one scan when power goes")             \
    X("MASTER_RELAY", "", OUTPUT, master_relay, 0, "", "Switches the rungs up to the next one")    \
    X("TON", "name microseconds", GATE, on_delay, 0, "", "Delays the coming of power")             \
    X("TOF", "name microseconds", GATE, off_delay, 0, "", "Delays the going of power")             \
    X("RTO", "name microseconds", GATE, retentive, 0, "", "Adds up powered time until RES")        \
    X("TCY", "name microseconds", GATE, cyclic, 0, "", "Off and on in turn while powered")         \
    X("CTU", "name limit", GATE, counter, LADDER_ADD, "", "Counts rises of power upwards")         \
    X("CTD", "name limit", GATE, counter, LADDER_SUB, "", "Counts rises of power downwards")       \
    X("CTC", "name limit", GATE, circular, 0, "", "Counts rises of power round and round")         \
    X("RES", "name", ACTION, reset, 0, "", "Resets a timer or a counter")                          \
    X("EQU", "a b", GATE, comparison, LD_EQUAL, "==", "Conducts if a == b")                        \
    X("NEQ", "a b", GATE, comparison, LD_DIFFERENT, "!=", "Conducts if a != b")                    \
    X("GRT", "a b", GATE, comparison, LD_GREATER, ">", "Conducts if a > b")                        \
    X("GEQ", "a b", GATE, comparison, LD_AT_LEAST, ">=", "Conducts if a >= b")                     \
    X("LES", "a b", GATE, comparison, LD_LESS, "<", "Conducts if a < b")                           \
    X("LEQ", "a b", GATE, comparison, LD_AT_MOST, "<=", "Conducts if a <= b")                      \
    X("MOVE", "dest a", ACTION, move, 0, "", "dest := a")                                          \
    X("ADD", "dest a b", ACTION, arithmetic, LADDER_ADD, "+", "dest := a + b")                     \
    X("SUB", "dest a b", ACTION, arithmetic, LADDER_SUB, "-", "dest := a - b")                     \
    X("MUL", "dest a b", ACTION, arithmetic, LADDER_MUL, "*", "dest := a * b")                     \
    X("DIV", "dest a b", ACTION, arithmetic, LADDER_DIV, "/", "dest := a / b")                     \
    X("MOD", "dest a b", ACTION, arithmetic, LADDER_CALL_MOD, "%", "The remainder of a / b")       \
    X("AND", "dest a b", ACTION, arithmetic, LADDER_CALL_AND, "&", "Bitwise and")                  \
    X("OR", "dest a b", ACTION, arithmetic, LADDER_CALL_OR, "|", "Bitwise or")                     \
    X("XOR", "dest a b", ACTION, arithmetic, LADDER_CALL_XOR, "^", "Bitwise exclusive or")         \
    X("SHL", "dest a n", ACTION, arithmetic, LADDER_CALL_SHIFT_LEFT, "<<", "Shift left")           \
    X("SHR", "dest a n", ACTION, arithmetic, LADDER_CALL_SHIFT_RIGHT, ">>", "Shift right, signed") \
    X("SR0", "dest a n", ACTION, arithmetic, LADDER_CALL_SHIFT_ZEROS, "sr0", "Shift in zeros")     \
    X("ROL", "dest a n", ACTION, arithmetic, LADDER_CALL_ROTATE_LEFT, "rol", "Rotate left")        \
    X("ROR", "dest a n", ACTION, arithmetic, LADDER_CALL_ROTATE_RIGHT, "ror", "Rotate right")      \
    X("NOT", "dest a", ACTION, negation, -1, "~", "Inverts every bit")                             \
    X("NEG", "dest a", ACTION, negation, 0, "-", "dest := -a")                                     \
    X("SET_BIT", "name bit", ACTION, change_bit, true, "", "Sets one bit of a variable")           \
    X("CLEAR_BIT", "name bit", ACTION, change_bit, false, "", "Clears one bit of a variable")      \
    X("IF_BIT_SET", "name bit", GATE, test_bit, true, "", "Conducts if the bit is set")            \
    X("IF_BIT_CLEAR", "name bit", GATE, test_bit, false, "", "Conducts if the bit is clear")       \
    X("SHIFT_REGISTER", "name stages", OUTPUT, shift_register, 0, "", "Moves name0 to name1, ...") \
    X("LOOK_UP_TABLE", "dest index count text", ACTION, look_up, 0, "", "dest := values[index]")   \
    X("PIECEWISE_LINEAR", "dest x count", ACTION, piecewise, 0, "", "Interpolates between points") \
    X("7SEGMENTS", "dest a common", ACTION, segments, 0, "", "The segments that show a")           \
    X("READ_ADC", "name", ACTION, read_adc, 0, "", "Samples an analogue input")                    \
    X("SET_PWM", "duty hertz", ACTION, set_pwm, 0, "", "Sets a duty cycle, in percent")            \
    X("PERSIST", "name", ACTION, persist, 0, "", "Keeps a variable in EEPROM")                     \
    X("UART_SEND", "a", GATE, uart_send, 0, "", "Sends a byte to the console")                     \
    X("UART_RECV", "dest", GATE, uart_receive, 0, "", "Conducts when it has received a byte")      \
    X("FORMATTED_STRING", "a count", GATE, formatted_string, 0, "", "Sends text when power comes")
// clang-format on

enum ld_relation {
    LD_EQUAL,
    LD_DIFFERENT,
    LD_LESS,
    LD_AT_MOST,
    LD_GREATER,
    LD_AT_LEAST,
};

#endif
