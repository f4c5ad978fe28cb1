// nibble's floating point, against the host's hardware and C library.
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "isa/nibble/nibble.h"
#include "support/check.h"

static float to_float(uint32_t bits) {
    float value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

static uint32_t to_bits(float value) {
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? NIBBLE_NAN : bits;
}

static void check(const char *operation, uint32_t a, uint32_t b, uint32_t got, uint32_t expected) {
    if (got != expected)
        fail_msg("%s of %08X and %08X gave %08X, not %08X", operation, a, b, got, expected);
}

static uint32_t saturated(float x) {
    if (isnan(x))
        return 0;
    return (uint32_t)(x >= 0x1p31F ? INT32_MAX : x <= -0x1p31F ? INT32_MIN : (int32_t)x);
}

static void check_pair(uint32_t a, uint32_t b) {
    float x = to_float(a), y = to_float(b);
    check("add", a, b, nibble_float_add(a, b), to_bits(x + y));
    check("subtract", a, b, nibble_float_add(a, b ^ NIBBLE_SIGN), to_bits(x - y));
    check("multiply", a, b, nibble_float_multiply(a, b), to_bits(x * y));
    check("divide", a, b, nibble_float_divide(a, b), to_bits(x / y));
    check("root", a, 0, nibble_float_root(a), to_bits(sqrtf(x)));
    check("tof", a, 0, nibble_float_from_integer(a), to_bits((float)(int32_t)a));
    check("toi", a, 0, nibble_float_to_integer(a), saturated(x));
}

TEST(edge_cases_agree_with_the_hardware) {
    static const uint32_t exponents[] = {0,   1,   2,   24,  25,  103, 126,
                                         127, 128, 150, 157, 158, 254, 255};
    static const uint32_t fractions[] = {0, 1, 2, 3, 0x400000, 0x400001, 0x7FFFFE, 0x7FFFFF};
    uint32_t values[2 * COUNT_OF(exponents) * COUNT_OF(fractions)];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        values[i] = (i % 2 ? NIBBLE_SIGN : 0) | exponents[i / 2 % COUNT_OF(exponents)] << 23 |
                    fractions[i / 2 / COUNT_OF(exponents)];
    for (size_t i = 0; i < COUNT_OF(values); i++)
        for (size_t j = 0; j < COUNT_OF(values); j++)
            check_pair(values[i], values[j]);
}

// Short fractions make ties, and near neighbours make cancellation.
TEST(random_operands_agree_with_the_hardware) {
    uint64_t seed = 754;
    for (int round = 0; round < 200000; round++) {
        uint32_t a = random_below(&seed, 1ULL << 32) & UINT32_MAX << random_below(&seed, 20);
        uint32_t b = random_below(&seed, 1ULL << 32) >> random_below(&seed, 32);
        check_pair(a, round % 2 ? a + b : b << random_below(&seed, 20));
    }
}

static const char *formatted(uint32_t bits) {
    static struct isa_text text;
    text = (struct isa_text){0};
    nibble_format_float(bits, &text);
    return text.chars;
}

TEST(floats_print_plainly) {
    static const char *const texts[] = {
        "0.0", "-0.0", "1.0",  "0.1",        "-2.5",   "100.0",  "0.00001", "3.1415927",
        "nan", "inf",  "-inf", "16777216.0", "1.0e-6", "1.0e16", "1.0e-45", "3.4028235e38",
    };
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_string_equal(formatted(to_bits(strtof(texts[i], NULL))), texts[i]);
}

TEST(printed_floats_read_back_the_same) {
    uint64_t seed = 9;
    for (int round = 0; round < 50000; round++) {
        uint32_t bits = to_bits(to_float(random_below(&seed, 1ULL << 32)));
        check("printing", bits, 0, to_bits(strtof(formatted(bits), NULL)), bits);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(edge_cases_agree_with_the_hardware),
        cmocka_unit_test(random_operands_agree_with_the_hardware),
        cmocka_unit_test(floats_print_plainly),
        cmocka_unit_test(printed_floats_read_back_the_same),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
