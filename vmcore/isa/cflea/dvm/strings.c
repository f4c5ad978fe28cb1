// Strings and runs of memory. A length is found before anything is written, so that a copy over its
// own source comes to an end.
#include "isa/cflea/dvm/call.h"

enum {
    MAX_SEARCH_STEPS = 1 << 19, // as strstr can take the product of two lengths
};

uint16_t dvm_length_within(const struct dvm_call *call, uint16_t string, uint16_t limit) {
    uint16_t length = 0;
    while (length < limit && dvm_read(call, string + length))
        length++;
    return length;
}

uint16_t dvm_length(const struct dvm_call *call, uint16_t string) {
    // With its zero byte, it still has a size of 16 bits.
    return dvm_length_within(call, string, UINT16_MAX - 1);
}

void dvm_move(const struct dvm_call *call, uint16_t to, uint16_t from, uint16_t size) {
    bool backwards = (uint16_t)(to - from) < size;
    for (uint16_t done = 0; done < size; done++) {
        uint16_t offset = backwards ? size - 1 - done : done;
        dvm_write(call, to + offset, dvm_read(call, from + offset));
    }
}

void dvm_fill(const struct dvm_call *call, uint16_t to, uint8_t value, uint16_t size) {
    for (uint16_t i = 0; i < size; i++)
        dvm_write(call, to + i, value);
}

// Gives the address of the copy's zero byte.
static uint16_t copy_string(const struct dvm_call *call, uint16_t to, uint16_t from) {
    uint16_t length = dvm_length(call, from);
    dvm_move(call, to, from, length + 1);
    return to + length;
}

// How many bytes are alike at the start of two runs.
static uint16_t common_size(const struct dvm_call *call, uint16_t a, uint16_t b, uint16_t limit) {
    uint16_t size = 0;
    while (size < limit && dvm_read(call, a + size) == dvm_read(call, b + size))
        size++;
    return size;
}

static uint16_t compare(const struct dvm_call *call, uint16_t a, uint16_t b, uint16_t size) {
    uint16_t alike = common_size(call, a, b, size);
    if (alike == size)
        return 0;
    return dvm_read(call, a + alike) < dvm_read(call, b + alike) ? -1 : 1;
}

static uint16_t find_byte(const struct dvm_call *call, uint16_t start, uint8_t byte,
                          uint16_t size) {
    for (uint16_t i = 0; i < size; i++)
        if (dvm_read(call, start + i) == byte)
            return start + i;
    return 0;
}

static uint16_t convert(const struct dvm_call *call, uint16_t (*change)(uint16_t c)) {
    uint16_t string = call->args[0];
    for (uint16_t i = dvm_length(call, string); i-- > 0;)
        dvm_write(call, string + i, (uint8_t)change(dvm_read(call, string + i)));
    return string;
}

uint16_t dvm_strlen(struct dvm_call *call) {
    return dvm_length(call, call->args[0]);
}

uint16_t dvm_stpcpy(struct dvm_call *call) {
    return copy_string(call, call->args[0], call->args[1]);
}

uint16_t dvm_strcpy(struct dvm_call *call) {
    dvm_stpcpy(call);
    return call->args[0];
}

uint16_t dvm_strncpy(struct dvm_call *call) {
    uint16_t to = call->args[0];
    uint16_t size = call->args[2];
    uint16_t length = dvm_length_within(call, call->args[1], size);
    dvm_move(call, to, call->args[1], length);
    dvm_fill(call, to + length, 0, size - length);
    return to;
}

uint16_t dvm_strcat(struct dvm_call *call) {
    copy_string(call, call->args[0] + dvm_strlen(call), call->args[1]);
    return call->args[0];
}

uint16_t dvm_concat(struct dvm_call *call) {
    uint16_t to = dvm_next(call);
    struct dvm_call ahead = *call;
    uint32_t total = 0;
    while (ahead.remaining > 0 && total < UINT16_MAX)
        total += dvm_length(call, dvm_next(&ahead));
    if (call->stop == ISA_FAULT || total >= UINT16_MAX)
        return dvm_refuse(call, CFLEA_CALL_TOO_LARGE);

    uint16_t length = 0;
    while (call->remaining > 0) {
        uint16_t part = dvm_next(call);
        uint16_t size = dvm_length_within(call, part, total - length);
        dvm_move(call, to + length, part, size);
        length += size;
    }
    dvm_write(call, to + length, 0);
    return to;
}

uint16_t dvm_strcmp(struct dvm_call *call) {
    return compare(call, call->args[0], call->args[1], dvm_strlen(call) + 1);
}

uint16_t dvm_strbeg(struct dvm_call *call) {
    return compare(call, call->args[0], call->args[1], dvm_length(call, call->args[1])) == 0;
}

uint16_t dvm_strchr(struct dvm_call *call) {
    return find_byte(call, call->args[0], (uint8_t)call->args[1], dvm_strlen(call) + 1);
}

uint16_t dvm_strstr(struct dvm_call *call) {
    uint16_t text = call->args[0];
    uint16_t text_length = dvm_strlen(call);
    uint16_t length = dvm_length(call, call->args[1]);
    uint32_t steps = 0;
    for (uint16_t offset = 0; offset + length <= text_length; offset++) {
        uint16_t alike = common_size(call, text + offset, call->args[1], length);
        if (alike == length)
            return text + offset;
        steps += alike;
        if (steps > MAX_SEARCH_STEPS)
            return dvm_refuse(call, CFLEA_CALL_TOO_LARGE);
    }
    return 0;
}

uint16_t dvm_strupr(struct dvm_call *call) {
    return convert(call, dvm_upper);
}

uint16_t dvm_strlwr(struct dvm_call *call) {
    return convert(call, dvm_lower);
}

uint16_t dvm_strrev(struct dvm_call *call) {
    uint16_t string = call->args[0];
    uint16_t length = dvm_strlen(call);
    for (uint16_t i = 0; i < length / 2; i++) {
        uint16_t mirror = string + length - 1 - i;
        uint8_t c = dvm_read(call, string + i);
        dvm_write(call, string + i, dvm_read(call, mirror));
        dvm_write(call, mirror, c);
    }
    return string;
}

uint16_t dvm_strset(struct dvm_call *call) {
    dvm_fill(call, call->args[0], (uint8_t)call->args[1], dvm_strlen(call));
    return call->args[0];
}

uint16_t dvm_memset(struct dvm_call *call) {
    dvm_fill(call, call->args[0], (uint8_t)call->args[1], call->args[2]);
    return call->args[0];
}

uint16_t dvm_memcpy(struct dvm_call *call) {
    dvm_move(call, call->args[0], call->args[1], call->args[2]);
    return call->args[0];
}

uint16_t dvm_memchr(struct dvm_call *call) {
    return find_byte(call, call->args[0], (uint8_t)call->args[1], call->args[2]);
}

uint16_t dvm_memcmp(struct dvm_call *call) {
    return compare(call, call->args[0], call->args[1], call->args[2]);
}

uint16_t dvm_code_byte(struct dvm_call *call) {
    return call->bus->fetch(call->bus, call->cpu->cpu.code_space, call->args[0]);
}

uint16_t dvm_code_word(struct dvm_call *call) {
    return cflea_fetch_word(call->bus, call->cpu->cpu.code_space, call->args[0]);
}
