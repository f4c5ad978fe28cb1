// Classes of ASCII characters.
#include "isa/cflea/dvm/call.h"

enum {
    DELETE = 0x7F
};

static bool within(uint16_t c, uint16_t first, uint16_t last) {
    return c >= first && c <= last;
}

bool dvm_is_space(uint16_t c) {
    return c == ' ' || c == '\t' || c == '\n';
}

uint16_t dvm_upper(uint16_t c) {
    return within(c, 'a', 'z') ? c - 'a' + 'A' : c;
}

uint16_t dvm_lower(uint16_t c) {
    return within(c, 'A', 'Z') ? c - 'A' + 'a' : c;
}

static bool is_letter(uint16_t c) {
    return within(dvm_upper(c), 'A', 'Z');
}

uint8_t dvm_digit_value(uint16_t c) {
    if (is_letter(c))
        return dvm_upper(c) - 'A' + 10;
    return within(c, '0', '9') ? c - '0' : DVM_NOT_A_DIGIT;
}

uint16_t dvm_isascii(struct dvm_call *call) {
    return call->args[0] <= DELETE;
}

uint16_t dvm_isalpha(struct dvm_call *call) {
    return is_letter(call->args[0]);
}

uint16_t dvm_islower(struct dvm_call *call) {
    return within(call->args[0], 'a', 'z');
}

uint16_t dvm_isupper(struct dvm_call *call) {
    return within(call->args[0], 'A', 'Z');
}

uint16_t dvm_isdigit(struct dvm_call *call) {
    return dvm_digit_value(call->args[0]) < 10;
}

uint16_t dvm_isxdigit(struct dvm_call *call) {
    return dvm_digit_value(call->args[0]) < 16;
}

uint16_t dvm_isalnum(struct dvm_call *call) {
    return dvm_digit_value(call->args[0]) != DVM_NOT_A_DIGIT;
}

uint16_t dvm_isgraph(struct dvm_call *call) {
    return within(call->args[0], '!', '~');
}

uint16_t dvm_iscntrl(struct dvm_call *call) {
    return call->args[0] < ' ' || call->args[0] == DELETE;
}

uint16_t dvm_ispunct(struct dvm_call *call) {
    return dvm_isgraph(call) && !dvm_isalnum(call);
}

uint16_t dvm_isprint(struct dvm_call *call) {
    return within(call->args[0], ' ', '~');
}

uint16_t dvm_isspace(struct dvm_call *call) {
    return dvm_is_space(call->args[0]);
}

uint16_t dvm_toupper(struct dvm_call *call) {
    return dvm_upper(call->args[0]);
}

uint16_t dvm_tolower(struct dvm_call *call) {
    return dvm_lower(call->args[0]);
}
