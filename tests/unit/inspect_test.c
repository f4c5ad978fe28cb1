// Expressions, call stacks, variables and assignment.
#include <string.h>

#include "support/check.h"
#include "support/driving.h"

static const char lists_c[] =
    "enum colour { RED, GREEN = 5 };\n"
    "struct node { int value; struct node *next; char tag[4]; };\n"
    "struct node last = { -2, 0, \"z\" };\n"
    "struct node first = { 7, &last, \"a\\n\" };\n"
    "int grid[2][3] = { {1, 2, 3}, {4, 5, 6} };\n"
    "char *word = \"say \\\"hi\\\"\", letter = 'A';\n"
    "enum colour hue = GREEN;\n"
    "unsigned index = 40000, depth = 99;\n"
    "int walk(struct node *p, int depth) {\n"
    "    int twice = 2 * p->value;\n"
    "    if (p->next)\n"
    "        return walk(p->next, depth + 1);\n"
    "    return twice;\n" // 13
    "}\n"
    "int main() {\n"
    "    return walk(&first, 0) + grid[0][0] + *word + letter + hue + index + depth;\n"
    "}\n";

static struct vm *stopped_at(const char *isa, const char *name, const char *text, uint32_t line) {
    struct vm *vm = load_text(isa, name, text);
    set_break(vm, (struct vm_break_request){.place.line = line});
    assert_int_equal(go(vm, VM_RUN, 0).reason, VM_REASON_BREAKPOINT);
    return vm;
}

static struct vm *in_lists(void) {
    return stopped_at("cflea", "lists.c", lists_c, 13);
}

// The value's text, or "COLUMN: MESSAGE". Valid until the next call.
static const char *shown(const struct vm *vm, const char *expression, size_t frame) {
    static struct buffer text;
    struct vm_value value;
    struct vm_error error;
    buffer_truncate(&text, 0);
    if (vm_evaluate(vm, expression, frame, &value, &error))
        buffer_append_text(&text, value.text);
    else
        buffer_printf(&text, "%u: %s", error.column, error.message);
    return buffer_text(&text);
}

static void assert_all_shown(const struct vm *vm, const char *const (*rows)[2], size_t count) {
    for (size_t i = 0; i < count; i++)
        if (strcmp(shown(vm, rows[i][0], 0), rows[i][1]) != 0)
            fail_msg("%s gave %s, not %s", rows[i][0], shown(vm, rows[i][0], 0), rows[i][1]);
}

TEST(operators_are_those_of_c) {
    static const char *const rows[][2] = {
        {"1 + 2 * 3 - -4", "11"},
        {"(1 + 2) * 3 % 5", "4"},
        {"20 - 5 - 3", "12"},
        {"-7 / 2", "-3"},
        {"1 << 2 + 1", "8"},
        {"-8 >> 1", "-4"},
        {"1 << 64", "0"},
        {"6 & 3 | 8 ^ 1", "11"},
        {"1 < 2 == 2 >= 3", "0"},
        {"!5 + ~0", "-1"},
        {"0 && 1 / 0", "0"},
        {"2 || [70000]", "1"},
        {"1 || 0 && 0", "1"},
        {"0 ? 1 / 0 : 1 ? 2 : 3", "2"},
        {"0x2A + $2a + 052 + 0b101010 + '*' + 42UL", "252"},
        {"'\\n' + '\\x10' + '\\0' + '\\''", "65"},
        {"(i8)200", "-56"},
        {"(unsigned)-1", "65535"},
        {"(char)65", "65 'A'"},
        {"sizeof(long) + sizeof acc", "6"},
        {"1.5 * 3", "4.5"},
        {"(int)-2.9", "-2"},
        {"(-9223372036854775807 - 1) / -1", "-9223372036854775808"},
    };
    struct vm *vm = vm_create(isa_find("cflea"), &usual_settings);
    assert_all_shown(vm, rows, COUNT_OF(rows));
    vm_destroy(vm);
}

TEST(a_fault_has_its_column) {
    static const char *const rows[][2] = {
        {"", "1: expected a value, but the text ends"},
        {"1 +", "4: expected a value, but the text ends"},
        {"(1 + 2", "7: expected ')', but the text ends"},
        {"1 2", "3: expected an operator, not '2'"},
        {"1 + )", "5: expected a value, not ')'"},
        {"1 ? 2", "6: expected ':', but the text ends"},
        {"acc = 1", "5: an expression cannot assign; to compare, write '=='"},
        {"0 && nil", "6: there is no variable, register or symbol 'nil'"},
        {"1 + 09", "5: '09' is not a number"},
        {"12ab", "1: '12ab' is not a number"},
        {"99999999999999999999", "1: this number does not fit in 64 bits"},
        {"'ab'", "1: a character constant holds one byte, as in 'a' or '\\n'"},
        {"8 % acc", "3: division by zero"},
        {"1.5 & 1", "5: this operator needs integers, not floats"},
        {"&acc", "1: this is not in memory, so it has no address"},
        {"acc.low", "4: only a struct or a union has members"},
        {"acc[0]", "4: only an array or a pointer can be indexed"},
        {"(struct nil *)0", "2: there is no type 'struct nil'"},
        {"ports[256]", "1: address 0x0100 is outside the ports space, which ends at 0x00FF"},
    };
    struct vm *vm = vm_create(isa_find("cflea"), &usual_settings);
    assert_all_shown(vm, rows, COUNT_OF(rows));

    char text[VM_MAX_EXPRESSION + 2] = "";
    assert_contains(shown(vm, memset(text, '(', VM_MAX_EXPRESSION), 0), "nest at most 48 deep");
    assert_contains(shown(vm, memset(text, '1', VM_MAX_EXPRESSION + 1), 0), "at most 1024 bytes");
    assert_string_equal(shown(vm, "1", 1), "0: there is no frame 1");
    vm_destroy(vm);
}

TEST(registers_latches_labels_and_raw_memory_have_names) {
    static const char *const rows[][2] = {
        {"acc + $acc + ACC", "15"},
        {"pc", "5"},
        {"$steps", "2"},
        {"port1 + ports[1] + u8[ports: 1]", "15"},
        {"SIZE", "4"},
        {"end + 2", "0x0007"},
        {"[bytes] + *bytes + bytes[0] + code[7]", "4"},
        {"u16[bytes]", "513"},
        {"BYTES", "{1, 2, 3, 255}"},
        {"u16be[bytes]", "258"},
        {"i8[bytes + 3]", "-1"},
        {"i32[data:7]", "-16580095"},
        {"*bytes@SIZE", "{1, 2, 3, 255}"},
    };
    struct vm *vm = stopped_at("cflea", "raw.asm",
                               "SIZE\tEQU 4\n\tLD #5\n\tOUT 1\nend\tSJMP end\n"
                               "bytes\tDB 1,2,3,255\n",
                               4);
    assert_all_shown(vm, rows, COUNT_OF(rows));
    vm_destroy(vm);
}

TEST(a_name_is_whatever_its_language_allows) {
    struct vm *vm = stopped_at(
        "nibble", "names.nib",
        "variable empty? variable a.b variable a variable $x variable 2nd variable cell\n"
        "1 empty? ! 2 a.b ! 3 a ! 4 $x ! 5 2nd !\n"
        "10 20\n"
        "+ .\n",
        4);
    assert_int_equal(value_of(vm, "empty? ? a.b*a : 0"), 6);
    assert_int_equal(value_of(vm, "$x+2nd-2"), 7);
    assert_int_equal(value_of(vm, "(cell) - 1"), -1);
    assert_int_equal(value_of(vm, "$stack0 - $stack1"), 10);
    assert_string_equal(shown(vm, "$stack2", 0), "1: there is no $stack2 here");
    vm_destroy(vm);
}

TEST(c_expressions_have_types) {
    static const char *const rows[][2] = {
        {"first.next->value", "-2"},
        {"(*first.next).tag[0]", "122 'z'"},
        {"*p", "{value = -2, next = 0x0000, tag = \"z\"}"},
        {"first.tag", "\"a\\n\""},
        {"grid", "{{1, 2, 3}, {4, 5, 6}}"},
        {"grid[1][depth + 1]", "6"},
        {"*(*(grid + 1) + 1)", "5"},
        {"&grid[1][0] - &grid[0][0]", "3"},
        {"sizeof grid + sizeof(struct node) + sizeof *p", "28"},
        {"((struct node *)(unsigned)&first)->value", "7"},
        {"p == &last", "1"},
        {"letter", "65 'A'"},
        {"word[1]", "97 'a'"},
        {"hue", "GREEN"},
        {"hue == GREEN", "1"},
        {"index", "40000"},
        {"$index != index", "1"},
        {"depth + ::depth", "100"},
        {"p->next->value", "8: the pointer is null"},
        {"p->nil", "4: struct node has no member 'nil'"},
        {"first + 1", "7: a value of type struct node is not a number"},
    };
    struct vm *vm = in_lists();
    assert_all_shown(vm, rows, COUNT_OF(rows));
    assert_contains(shown(vm, "word", 0), " \"say \\\"hi\\\"\"");
    assert_contains(shown(vm, "walk", 0), " <walk>");
    assert_contains(shown(vm, "*word@60000", 0), "\"say \\\"hi\\\"\"");
    assert_contains(shown(vm, "**grid@9999", 0), "{1, 2, 3, 4, 5, 6, ");
    vm_destroy(vm);
}

TEST(each_frame_has_its_own_variables) {
    struct vm *vm = in_lists();
    struct vm_frame frames[VM_MAX_FRAMES];
    assert_true(vm_frames(vm, frames) >= 3);
    assert_string_equal(frames[1].function->name, "walk");
    assert_int_equal(frames[1].line->line, 12);
    assert_string_equal(frames[2].function->name, "main");
    assert_string_equal(shown(vm, "twice", 0), "-4");
    assert_string_equal(shown(vm, "twice", 1), "14");
    assert_string_equal(shown(vm, "depth", 2), "99");
    assert_string_equal(shown(vm, "twice", 2), "1: 'twice' is not in scope here");
    vm_destroy(vm);
}

struct listing {
    const struct vm *vm;
    struct buffer text;
};

// Each expression must name its value again.
static void list_value(void *context, const char *name, const char *expression,
                       const struct vm_value *value) {
    struct listing *listing = context;
    assert_string_equal(shown(listing->vm, expression, 0), value->text);
    buffer_printf(&listing->text, "%s %s/%u; ", value->type, name, value->child_count);
}

static void assert_listed(struct listing *listing, const char *part) {
    assert_contains(buffer_text(&listing->text), part);
    buffer_free(&listing->text);
}

TEST(variables_and_their_children_are_listed) {
    struct vm *vm = in_lists();
    struct listing listing = {vm};
    struct vm_error error;
    assert_true(vm_each_variable(vm, VM_LOCALS, 0, list_value, &listing, &error));
    assert_listed(&listing, "struct node * p/1; int depth/0; int twice/0; ");
    assert_true(vm_each_variable(vm, VM_GLOBALS, 0, list_value, &listing, &error));
    assert_listed(&listing, " depth/0; ");
    assert_true(vm_each_variable(vm, VM_IO, 0, list_value, &listing, &error));
    assert_listed(&listing, "u8 port1/0; ");
    assert_true(vm_each_child(vm, "&first", 0, 0, 9, list_value, &listing, &error));
    assert_listed(&listing, "struct node *(&first)/3; ");
    assert_true(vm_each_child(vm, "*p", 0, 0, 2, list_value, &listing, &error));
    assert_listed(&listing, "int value/0; struct node * next/0; ");
    assert_true(vm_each_child(vm, "grid[1]", 0, 1, UINT32_MAX, list_value, &listing, &error));
    assert_listed(&listing, "int [1]/0; int [2]/0; ");
    assert_false(vm_each_child(vm, "nil", 0, 0, 1, list_value, &listing, &error));
    vm_destroy(vm);
}

TEST(without_debug_information_the_machine_gives_slots_and_operands) {
    struct vm *vm = stopped_at("cm", "slots.asm",
                               " ldc 3\n call F\n halt\nF enter 5\n ldc 1\n ldc 2\n exit\n", 7);
    struct listing listing = {vm};
    struct vm_error error;
    assert_true(vm_each_variable(vm, VM_LOCALS, 0, list_value, &listing, &error));
    assert_listed(&listing, "i32 arg0/0; i32 local0/0; ");
    assert_true(vm_each_variable(vm, VM_OPERANDS, 0, list_value, &listing, &error));
    assert_listed(&listing, "i32 stack0/0; i32 stack1/0; ");
    assert_int_equal(value_of(vm, "$arg0 * 100 + $stack0 * 10 + $local0"), 320);
    vm_destroy(vm);
}

TEST(assignment_is_all_or_nothing) {
    struct vm *vm = in_lists();
    struct vm_error error;
    struct vm_assignment assignments[] = {{"p->value", -32768}, {"acc", -1}, {"letter", 256}};
    assert_false(vm_assign(vm, assignments, 3, 0, &error));
    assert_string_equal(error.message, "256 does not fit in 'letter'");
    assert_int_equal(value_of(vm, "p->value"), -2);
    assert_false(vm_assign(vm, &(struct vm_assignment){"first", 1}, 1, 0, &error));
    assert_false(vm_assign(vm, &(struct vm_assignment){"depth + 1", 1}, 1, 0, &error));

    assert_true(vm_assign(vm, assignments, 2, 1, &error));
    assert_int_equal(value_of(vm, "first.value"), -32768);
    assert_int_equal(value_of(vm, "acc"), 65535);
    assign(vm, "u16be[0x8000]", 0x1234);
    assert_int_equal(value_of(vm, "[0x8000]"), 0x12);
    assign(vm, "f32[0x8000]", 3);
    assert_string_equal(shown(vm, "f32[0x8000] / 2", 0), "1.5");
    vm_destroy(vm);
}

TEST(a_variable_wins_over_a_register_and_a_bit_keeps_its_neighbours) {
    struct vm *vm = load_text("ladder", "v.asm", ".bit one, two\n.var16 status\nvmEnd\n");
    struct vm_error error;
    assign(vm, "one", 1);
    assign(vm, "two", 1);
    assign(vm, "one", 0);
    assign(vm, "status", -300);
    assert_int_equal(value_of(vm, "two - one"), 1);
    assert_int_equal(value_of(vm, "status + $status"), -300);
    assert_false(vm_assign(vm, &(struct vm_assignment){"one", 2}, 1, 0, &error));
    vm_destroy(vm);
}

TEST(random_expressions_give_a_value_or_a_column) {
    static const char *const tokens[] = {
        "p", "first", "grid",  "word", "walk", "hue",    "acc",  "value",    "next",
        "0", "-1",    "65535", "1.",   "(",    ")",      "[",    "]",        "->",
        ".", "*",     "&",     "@",    "+",    "-",      "/",    "<<",       "?",
        ":", "::",    "'",     "é",    " ",    "sizeof", "u16[", "(void *)",
    };
    struct vm *vm = in_lists();
    uint64_t seed = 9;
    int values = 0;
    for (int round = 0; round < 30000; round++) {
        struct buffer text = {0};
        struct vm_value value;
        struct vm_error error;
        for (uint32_t count = 1 + random_below(&seed, 6); count > 0; count--)
            buffer_append_text(&text, tokens[random_below(&seed, COUNT_OF(tokens))]);
        if (vm_evaluate(vm, buffer_text(&text), 0, &value, &error))
            values++;
        else
            assert_in_range(error.column, 1, text.size + 1);
        buffer_free(&text);
    }
    assert_true(values > 1000);
    vm_destroy(vm);
}

TEST(uvm_pairs_are_read_and_set_as_words) {
    static const char *const rows[][2] = {
        {"rxa", "4660"},
        {"RXA == 0x1234", "1"},
        {"$rxf", "255"},
        {"[RXA + 1]", "9"},
    };
    static const char *const machines[] = {"uvm", "uvm2"};
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        struct vm *vm = load_text(machines[i], "p.asm",
                                  "LDI R4, 0x12\nLDI R5, 0x34\nLDI RF, 255\n"
                                  "LDI R1, 9\nSTA [RXA + 1], R1\n");
        go(vm, VM_INSTRUCTION, 5);
        assert_all_shown(vm, rows, COUNT_OF(rows));
        assign(vm, "rxd", 0xBEEF);
        assert_int_equal(value_of(vm, "ra"), 0xBE);
        assert_int_equal(value_of(vm, "rb"), 0xEF);
        vm_destroy(vm);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(operators_are_those_of_c),
        cmocka_unit_test(a_fault_has_its_column),
        cmocka_unit_test(registers_latches_labels_and_raw_memory_have_names),
        cmocka_unit_test(a_name_is_whatever_its_language_allows),
        cmocka_unit_test(c_expressions_have_types),
        cmocka_unit_test(each_frame_has_its_own_variables),
        cmocka_unit_test(variables_and_their_children_are_listed),
        cmocka_unit_test(without_debug_information_the_machine_gives_slots_and_operands),
        cmocka_unit_test(assignment_is_all_or_nothing),
        cmocka_unit_test(a_variable_wins_over_a_register_and_a_bit_keeps_its_neighbours),
        cmocka_unit_test(random_expressions_give_a_value_or_a_column),
        cmocka_unit_test(uvm_pairs_are_read_and_set_as_words),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
