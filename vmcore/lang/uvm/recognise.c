// Telling uVM assembly from other machines', and uvm from uvm2.
#include <ctype.h>
#include <string.h>

#include "lang/blank.h"
#include "lang/uvm/dialect.h"

struct evidence {
    size_t lines;
    bool first_only;   // it has AND
    bool second_only;  // it has BIT, or HLT with a register
    bool names_a_port; // it has the address of uvm2's console
};

static struct span next_word(const char **at) {
    const char *start = blank_skip(*at);
    for (*at = start; isalnum((uint8_t) * *at) || **at == '_';)
        ++*at;
    return (struct span){start, (size_t)(*at - start)};
}

static bool is_mnemonic(struct span word) {
    for (size_t i = 0; i < uvm_isa.mnemonic_count; i++)
        if (span_is(word, uvm_isa.mnemonics[i].name) || span_is(word, uvm2_isa.mnemonics[i].name))
            return true;
    return false;
}

// A register or an alias, and a comma. `$FF,S` and `$FF,I` belong to C-FLEA.
static bool starts_with_register(const char *at) {
    bool alias = *at == '$';
    at += alias;
    struct span word = next_word(&at);
    if (*at != ',')
        return false;
    if (!alias)
        return uvm_register_number(word, false) >= 0;
    at++;
    struct span index = next_word(&at);
    return !span_is_any_case(index, "I") && !span_is_any_case(index, "S");
}

static bool weigh_instruction(struct span mnemonic, const char *operands,
                              struct evidence *evidence) {
    bool has_register = starts_with_register(operands);
    bool halts = span_is(mnemonic, "HLT");
    evidence->first_only |= has_register && span_is(mnemonic, "AND");
    evidence->second_only |= has_register && (halts || span_is(mnemonic, "BIT"));
    return has_register || halts || *operands == ':' || strncmp(operands, "[RX", 3) == 0;
}

static bool weigh_line(const char *at, struct evidence *evidence) {
    at = blank_skip(at);
    char mark = *at;
    at += mark == ':' || mark == '$';
    struct span word = next_word(&at);
    if (mark == ':')
        return span_is(word, "origin") || span_is(word, "data");
    if (mark == '$')
        return *blank_skip(at) == '=';
    if (*at == ':') {
        at++;
        word = next_word(&at);
    }
    return is_mnemonic(word) && weigh_instruction(word, blank_skip(at), evidence);
}

static bool names_a_port(const char *line) {
    size_t length = strcspn(line, ";\n");
    return memmem(line, length, "0x11", strlen("0x11"));
}

size_t uvm_recognise(const struct isa *isa, const struct source *source) {
    struct evidence evidence = {0};
    for (size_t i = 0; i < source->line_count; i++) {
        evidence.lines += weigh_line(source->lines[i], &evidence);
        evidence.names_a_port |= names_a_port(source->lines[i]);
    }

    // On uvm a program for the console would silently print nothing. So where the console's address
    // is the only sign of uvm2, both machines fit, and the user is asked to name one.
    bool fits = isa == &uvm2_isa
                    ? evidence.second_only || (evidence.names_a_port && !evidence.first_only)
                    : !evidence.second_only;
    return fits ? evidence.lines : 0;
}
