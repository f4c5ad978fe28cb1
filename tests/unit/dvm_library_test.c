// DVM's library, called as a guest calls it.
#include <string.h>

#include "isa/cflea/cflea.h"
#include "isa/cflea/dvm/functions.h"
#include "support/machines.h"

enum {
    CODE = 0x10,
    TEXTS = 0x100,
    A = 0x1000, // three places for results
    B = 0x1100,
    C = 0x1200,
    WORK_AREA = 0x2000,
    HEAP = WORK_AREA + 6,
    STACK = 0xF000,
    FAILED = 0xFFFF,
    STDIN = 1,
    STDOUT = 2,
};

static struct rig *rig;
static uint8_t *memory;
static uint16_t next_text;

static const char *const names[256] = {
#define X(number, name, ...) [number] = name,
    DVM_OFFERED(X)
#undef X
};

// Readies a call, for rig_run. The first of `words` is not an argument: it lets there be none.
static void prepare(const char *name, const int *words, size_t count) {
    size_t number = 0;
    while (!names[number] || strcmp(names[number], name) != 0)
        number++;
    memory[CODE] = CFLEA_LIB;
    memory[CODE + 1] = (uint8_t)number;
    for (size_t i = 1; i < count; i++)
        cflea_write_word(&rig->bus, STACK - 2 * i, (uint16_t)words[i]);
    rig_set(rig, "pc", CODE);
    rig_set(rig, "sp", STACK - 2 * (int)(count - 1));
    rig_set(rig, "acc", (int)count - 1);
}

static uint16_t finish(void) {
    enum isa_stop stop = rig_run(rig, 1);
    assert_true(stop == ISA_GO || stop == ISA_SLEEP);
    return (uint16_t)rig_get(rig, "acc");
}

#define WORDS(name, ...) name, (int[]){0, __VA_ARGS__}, COUNT_OF(((int[]){0, __VA_ARGS__}))
#define PREPARE(...) prepare(WORDS(__VA_ARGS__, ))
#define CALL(...) (PREPARE(__VA_ARGS__), finish())
#define RETURNS(value, ...) assert_int_equal(CALL(__VA_ARGS__), (uint16_t)(value))
#define FAULTS(kind, words, ...) (PREPARE(__VA_ARGS__), check_fault(rig, kind, words))

// Puts a string in the guest's memory.
static int text(const char *string) {
    memcpy(memory + next_text, string, strlen(string) + 1);
    next_text += strlen(string) + 1;
    return next_text - (int)strlen(string) - 1;
}

static void holds(uint16_t address, const char *expected) {
    assert_string_equal(memory + address, expected);
}

static void printed(const char *expected) {
    assert_string_equal(buffer_text(&rig->output), expected);
    buffer_truncate(&rig->output, 0);
}

static uint16_t word(uint16_t address) {
    return cflea_word_at(memory, address);
}

static int set_up(void **unused) {
    (void)unused;
    rig = rig_create(&cflea_isa);
    memory = rig->spaces[CFLEA_MEMORY];
    next_text = TEXTS;
    rig_set(rig, "index", WORK_AREA);
    CALL("init");
    return 0;
}

static int tear_down(void **unused) {
    (void)unused;
    rig_destroy(rig);
    return 0;
}

TEST(printf_formats) {
    RETURNS(26, "printf", text("%d %u %x %o %b %c%s 100%%"), -5, -1, 0xAB, 8, 5, 'a', text("b"));
    printed("-5 65535 AB 10 101 ab 100%");
    CALL("printf", text("[%4u|%-4u|%04d|%2s|%-3c|%d]%"), 7, 7, -7, text("long"), 'x', -32768);
    printed("[   7|7   |-007|lo|x  |-32768]");
    RETURNS(2, "sprintf", A, text("%u"), 42);
    holds(A, "42");
    cflea_write_word(&rig->bus, B + 2, text("<%u>"));
    cflea_write_word(&rig->bus, B, 9);
    RETURNS(3, "_format_", B + 4, A);
    holds(A, "<9>");
}

TEST(printf_faults_before_it_prints) {
    FAULTS("bad_argument", "printf needs more arguments", "printf", text("a %u %u"), 1);
    FAULTS("bad_argument", "fprintf needs more", "fprintf");
    FAULTS("call_too_large", "printf", "printf", text("%60000u%60000u"), 1, 2);
    printed("");
}

TEST(scanf_converts) {
    RETURNS(3, "sscanf", text(" -12, fF word rest"), text("%d ,%x%s"), A, B, C);
    assert_true(word(A) == 0xFFF4 && word(B) == 0xFF);
    holds(C, "word");
    RETURNS(3, "sscanf", text("1234 x%101"), text("%2u%4c%%%b"), A, B, C);
    assert_true(word(A) == 12 && word(C) == 5);
    holds(B, "34 x");
    RETURNS(1, "sscanf", text("7 z"), text("%o %u %u"), A, B);
}

TEST(reading_the_console_waits_for_a_whole_line) {
    rig->after_input = ISA_INPUT_EMPTY;
    buffer_append_text(&rig->input, "4");
    PREPARE("scanf", text("%u"), A);
    assert_int_equal(rig_run(rig, 1), ISA_INPUT);
    assert_true(rig->state.cpu.pc == CODE && rig->input.size == 1);
    buffer_append_text(&rig->input, "2\none\r\nlonger\nxyz");
    assert_true(finish() == 1 && word(A) == 42);

    RETURNS(A, "gets", A, 80);
    holds(A, "one");
    RETURNS(A, "fgets", A, 5, STDIN);
    holds(A, "long");
    RETURNS(3, "fget", A, 3, STDIN);
    RETURNS('x', "getchar");
    RETURNS(1, "kbhit");
    RETURNS('y', "kbtst");
    RETURNS('z', "kbget");
    RETURNS(0, "kbtst");
    PREPARE("getc", STDIN);
    assert_int_equal(rig_run(rig, 1), ISA_INPUT);
    rig->after_input = ISA_INPUT_END;
    assert_int_equal(finish(), FAILED);
    RETURNS(0, "gets", A, 80);
    RETURNS(FAILED, "scanf", text("%u"), A);
}

TEST(characters) {
    static const struct {
        const char *name;
        int members;
        char example;
    } classes[] = {
        {"isascii", 128, 0},  {"isalpha", 52, 'Z'},  {"islower", 26, 'a'}, {"isupper", 26, 'A'},
        {"isdigit", 10, '9'}, {"isxdigit", 22, 'f'}, {"isalnum", 62, '0'}, {"isgraph", 94, '~'},
        {"iscntrl", 33, 127}, {"ispunct", 32, '_'},  {"isprint", 95, ' '}, {"isspace", 3, '\t'},
    };
    for (size_t i = 0; i < COUNT_OF(classes); i++) {
        int members = 0;
        for (int c = -1; c < 400; c++)
            members += CALL(classes[i].name, c);
        assert_int_equal(members, classes[i].members);
        RETURNS(1, classes[i].name, classes[i].example);
    }
    RETURNS('Q', "toupper", 'q');
    RETURNS('[', "tolower", '[');
}

TEST(strings) {
    RETURNS(A, "strcpy", A, text("flea"));
    RETURNS(A, "strcat", A, A);
    holds(A, "fleaflea");
    RETURNS(8, "strlen", A);
    RETURNS(A + 3, "strstr", A, text("af"));
    RETURNS(0, "strstr", A, text("aa"));
    RETURNS(A + 8, "strchr", A, 0);
    RETURNS(0, "strchr", A, 'z');
    RETURNS(1, "strbeg", A, text("fle"));
    RETURNS(0, "strbeg", text("fle"), A);
    RETURNS(1, "strcmp", A, text("flea"));
    RETURNS(-1, "strcmp", text("flea"), A);
    RETURNS(0, "strcmp", A, A);
    RETURNS(B + 3, "stpcpy", B, text("aBc"));
    holds(CALL("strrev", CALL("strupr", B)), "CBA");
    holds(CALL("strlwr", B), "cba");
    holds(CALL("concat", C, B, text("-"), B), "cba-cba");
    holds(CALL("strset", B, '*'), "***");
    holds(CALL("strncpy", A, B, 2), "**eaflea");
    assert_memory_equal(memory + CALL("strncpy", A, B, 5), "***\0\0lea", 8);
    holds(CALL("strdup", C), "cba-cba");
}

TEST(runs_of_memory) {
    CALL("strcpy", A, text("abcdef"));
    RETURNS(A + 1, "memcpy", A + 1, A, 3);
    holds(A, "aabcef");
    holds(CALL("memcpy", A, A + 2, 3), "bcecef");
    holds(CALL("memset", A, 'x', 2), "xxecef");
    RETURNS(A + 3, "memchr", A, 'c', 4);
    RETURNS(0, "memchr", A, 'c', 3);
    RETURNS(0, "memcmp", A, text("xxf"), 2);
    RETURNS(-1, "memcmp", A, text("xxf"), 3);
    RETURNS(CFLEA_LIB, "MemReadCode1", CODE);
    RETURNS(0x79FF, "MemReadCode2", CODE);
}

TEST(numbers) {
    RETURNS(-123, "atoi", text("-123x"));
    RETURNS(0xBEEF, "atox", text("beEF"));
    RETURNS(2, "itoa", -10, A, -10);
    holds(A, "-10");
    RETURNS(4, "itoa", -10, A, 16);
    holds(A, "FFF6");
    FAULTS("bad_argument", "itoa takes a base", "itoa", 1, A, 1);
    RETURNS(-3, "min", -3, 2);
    RETURNS(2, "max", -3, 2);
    RETURNS(3, "abs", -3);
    RETURNS(3, "sqrt", 12);
    RETURNS(4, "sqrt", 13);
    RETURNS(256, "sqrt", 65535);
}

static void long_is(uint16_t address, const char *decimal) {
    CALL("ltoa", address, C, 10);
    holds(C, decimal);
}

TEST(longs) {
    CALL("atol", text("4000000000"), A, 10);
    CALL("longcpy", B, A);
    RETURNS(1, "longadd", A, B);
    long_is(A, "3705032704");
    RETURNS(-1, "longcmp", A, B);
    RETURNS(0, "longsub", B, A);
    long_is(B, "294967296");
    CALL("longset", B, 1000);
    CALL("longdiv", A, B);
    long_is(A, "3705032");
    long_is(WORK_AREA + 2, "704");
    CALL("longmul", A, B);
    RETURNS(0, "longshr", A);
    long_is(A, "1852516000");
    RETURNS(0, "longshl", A);
    RETURNS(1, "longshl", A);
    RETURNS(1, "longtst", A);
    CALL("longset", B, 0);
    FAULTS("division_by_zero", "zero", "longdiv", A, B);
}

TEST(the_heap_keeps_its_blocks_apart_and_gets_them_all_back) {
    struct {
        uint16_t pointer;
        uint16_t size;
    } blocks[32] = {0};
    uint16_t all = CALL("coreleft");
    uint64_t seed = 5;
    for (int round = 0; round < 2000; round++) {
        uint8_t i = (uint8_t)random_below(&seed, COUNT_OF(blocks));
        uint16_t size = (uint16_t)random_below(&seed, round % 8 ? 30 : 9000);
        if (random_below(&seed, 2)) {
            CALL("free", blocks[i].pointer);
            blocks[i].pointer = blocks[i].size = 0;
        }
        uint16_t pointer = CALL("realloc", blocks[i].pointer, size);
        if (!pointer)
            continue;
        assert_in_range(pointer, HEAP, STACK - 100 - size);
        for (int k = 0; k < size && k < blocks[i].size; k++)
            assert_true(memory[pointer + k] == i);
        memset(memory + pointer, i, size);
        blocks[i].pointer = pointer;
        blocks[i].size = size;
    }
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        CALL("free", blocks[i].pointer);
    RETURNS(all, "coreleft");
}

TEST(the_heap_refuses_and_names_misuse) {
    RETURNS(0, "malloc", STACK - HEAP);
    RETURNS(0, "calloc", 256, 256);
    rig_set(rig, "stack_limit", HEAP);
    memset(memory + HEAP + 1, 1, 20);
    uint16_t block = CALL("calloc", 2, 3);
    assert_memory_equal(memory + block, (uint8_t[6]){0}, 6);
    assert_int_equal(rig_get(rig, "stack_limit"), block + 7);
    uint16_t second = CALL("malloc", 1);
    FAULTS("bad_free", "not a block", "free", block + 1);
    CALL("free", block);
    FAULTS("bad_free", "freed already", "free", block);
    memory[second - 3] = 'x';
    FAULTS("damaged_heap", "$200F", "malloc", 1);
}

TEST(files_are_written_sought_and_read) {
    RETURNS(0, "fopen", text("a.txt"), text("r"));
    uint16_t file = CALL("fopen", text("a.txt"), text("w"));
    RETURNS(4, "fprintf", file, text("%u\n"), 123);
    RETURNS(0, "fputs", text("abc"), file);
    RETURNS(FAILED, "getc", file);
    RETURNS(0, "fclose", file);
    RETURNS(FAILED, "putc", 'x', file);
    RETURNS(0, "rename", text("A.TXT"), text("b"));

    file = CALL("fopen", text("b"), text("a+"));
    RETURNS(2, "fwrite", text("defg"), 2, 2, file);
    RETURNS(0, "rewind", file);
    RETURNS(1, "fscanf", file, text("%u"), A);
    assert_int_equal(word(A), 123);
    RETURNS(2, "fread", B, 3, 5, file);
    holds(B, "abcdefg");
    RETURNS(0, "fseek", file, -1, -2, 2);
    RETURNS(0, "ftell", file, A, B);
    assert_true(word(A) == 0 && word(B) == 9);
    RETURNS('f', "getc", file);
    RETURNS(FAILED, "fseek", file, 0, 2, 1);
    RETURNS(0, "delete", text("b"));
    RETURNS(FAILED, "fflush", file);
    RETURNS(FAILED, "delete", text("b"));
}

TEST(the_console_can_be_captured_and_redirected) {
    uint16_t file = CALL("fopen", text("log"), text("w"));
    CALL("setCapture", file);
    CALL("puts", text("both "));
    RETURNS(STDOUT, "freopen", text("log"), text("a"), STDOUT);
    RETURNS('!', "putchar", '!');
    printed("both ");
    RETURNS(STDIN, "freopen", text("log"), text("r"), STDIN);
    holds(CALL("gets", A, 80), "both !");
}

TEST(the_disk_has_limits) {
    uint16_t first = CALL("fopen", text("1"), text("w"));
    uint16_t second = CALL("fopen", text("2"), text("w"));
    RETURNS(256, "fput", 0, 256, first);
    RETURNS(63744 - 256, "fput", 0, 65535, second);
    RETURNS(FAILED, "putc", 'x', first);
    CALL("delete", text("2"));
    RETURNS('x', "putc", 'x', first);

    RETURNS(0, "fopen", text("123456789012345678901234567890"), text("w"));
    int files = 1;
    for (uint16_t file; (file = CALL("fopen", text((char[]){'!', '!' + files, 0}), text("w")));
         files++)
        CALL("fclose", file);
    assert_int_equal(files, 32);
    int handles = 1;
    while (CALL("fopen", text("1"), text("r")))
        handles++;
    assert_int_equal(handles, 12);
}

static void ends_with(uint32_t exit_code) {
    assert_int_equal(rig_run(rig, 1), ISA_HALT);
    assert_int_equal(rig->state.cpu.result, exit_code);
}

TEST(ways_to_end) {
    PREPARE("halt", 9);
    ends_with(9);
    PREPARE("abort", text("no\n"));
    ends_with(255);
    PREPARE("fopen", text("gone"), text("rvq"));
    ends_with(255);
    printed("no\ngone: open failed!\n");
}

TEST(longjmp_restores_the_call_depth_too) {
    rig_set(rig, "depth", 2);
    RETURNS(0, "setjmp", A);
    rig_set(rig, "depth", 7);
    RETURNS(5, "longjmp", A, 5);
    assert_true(rig_get(rig, "sp") == STACK - 2 && rig_get(rig, "depth") == 2);
}

TEST(time_is_virtual) {
    CALL("beep", 440, 1000);
    CALL("delay", 60000);
    assert_int_equal(rig->state.cpu.result, 60000000);
    CALL("get_time", A, B, C);
    assert_true(word(A) == 0 && word(B) == 1 && word(C) == 1);
    assert_int_equal(rig_get(rig, "clock_ms"), 61001);
    rig_set(rig, "clock_ms", UINT32_MAX);
    CALL("get_date", A, B, C);
    assert_true(word(A) == 19 && word(B) == 2 && word(C) == 2000);
}

static size_t accesses;
static size_t writes;

static uint8_t count_read(struct isa_bus *bus, uint8_t space, uint16_t address) {
    accesses++;
    return ((struct rig *)bus)->spaces[space][address];
}

static void count_write(struct isa_bus *bus, uint8_t space, uint16_t address, uint8_t value) {
    accesses++;
    writes++;
    ((struct rig *)bus)->spaces[space][address] = value;
}

// Memory that repeats a pattern has no end to its strings, and gives each argument the same value.
TEST(no_call_works_without_bound_or_writes_before_it_faults) {
    static const char *const patterns[] = {"\1\1", "%s", "\xFF\xFF", "\0\0"};
    rig->bus.fetch = rig->bus.read = count_read;
    rig->bus.write = count_write;
    for (size_t i = 0; i < COUNT_OF(patterns) * COUNT_OF(names); i++) {
        const char *name = names[i % COUNT_OF(names)];
        if (!name)
            continue;
        uint8_t *spaces[] = {memory, rig->spaces[CFLEA_DISK]};
        for (size_t space = 0; space < COUNT_OF(spaces); space++) {
            memcpy(spaces[space], patterns[i / COUNT_OF(names)], 2);
            for (size_t done = 2; done < sizeof rig->spaces[0]; done *= 2)
                memcpy(spaces[space] + done, spaces[space], done);
        }
        PREPARE(name);
        rig_set(rig, "acc", UINT16_MAX);
        buffer_truncate(&rig->output, 0);
        accesses = writes = 0;
        if (rig_run(rig, 1) >= ISA_FAULT)
            assert_int_equal(writes + rig->output.size, 0);
        if (accesses > 32 * sizeof rig->spaces[0])
            fail_msg("%s made %zu accesses", name, accesses);
    }
}

TEST(a_search_that_would_take_too_long_faults) {
    memset(memory + 0x3000, 'a', 0x8000);
    memset(memory + 0xC000, 'a', 0x2000);
    memory[0xE000] = 'b';
    FAULTS("call_too_large", "strstr", "strstr", 0x3000, 0xC000);
}

#define WITH_RIG(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void) {
    const struct CMUnitTest tests[] = {
        WITH_RIG(printf_formats),
        WITH_RIG(printf_faults_before_it_prints),
        WITH_RIG(scanf_converts),
        WITH_RIG(reading_the_console_waits_for_a_whole_line),
        WITH_RIG(characters),
        WITH_RIG(strings),
        WITH_RIG(runs_of_memory),
        WITH_RIG(numbers),
        WITH_RIG(longs),
        WITH_RIG(the_heap_keeps_its_blocks_apart_and_gets_them_all_back),
        WITH_RIG(the_heap_refuses_and_names_misuse),
        WITH_RIG(files_are_written_sought_and_read),
        WITH_RIG(the_console_can_be_captured_and_redirected),
        WITH_RIG(the_disk_has_limits),
        WITH_RIG(ways_to_end),
        WITH_RIG(longjmp_restores_the_call_depth_too),
        WITH_RIG(time_is_virtual),
        WITH_RIG(no_call_works_without_bound_or_writes_before_it_faults),
        WITH_RIG(a_search_that_would_take_too_long_faults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
