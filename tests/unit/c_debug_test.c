// The debug information of C programs, checked against their runs.
#include <string.h>

#include "isa/cflea/cflea.h"
#include "support/c_generator.h"
#include "support/compiling.h"
#include "support/machines.h"

enum {
    MOST_FRAMES = 64
};

static const struct program *build_c(const char *text, bool unoptimised) {
    return must_compile(FILES("a.c", text), (struct lang_options){.unoptimised = unoptimised});
}

static struct rig *start(const struct program *program) {
    struct rig *rig = rig_create(program->isa);
    rig_load(rig, program);
    program_inform_view(program, &rig->view);
    return rig;
}

// The line of the program's own file whose statement starts at the PC, or 0.
static uint32_t stop_line(const struct program *program, const struct rig *rig) {
    const struct program_line *row = program_line_at(program, rig->state.cpu.pc);
    assert_non_null(row);
    bool stops = row->statement && row->address == rig->state.cpu.pc;
    return stops && !program->sources[row->source].library ? row->line : 0;
}

static struct buffer stops_of(const char *text, bool unoptimised) {
    const struct program *program = build_c(text, unoptimised);
    struct rig *rig = start(program);
    struct buffer lines = {0};
    do {
        if (stop_line(program, rig))
            buffer_printf(&lines, "%u ", stop_line(program, rig));
    } while (rig_run(rig, 1) == ISA_GO);
    rig_destroy(rig);
    program_release(program);
    return lines;
}

static void check_stops(const char *text, const char *expected) {
    for (int unoptimised = 0; unoptimised < 2; unoptimised++) {
        struct buffer lines = stops_of(text, unoptimised);
        assert_string_equal(buffer_text(&lines), expected);
        buffer_free(&lines);
    }
}

TEST(control_stops_at_each_line_that_it_comes_to) {
    check_stops("int n;\n"                          // 1
                "void f(int a) {\n"                 // 2
                "    int unset, b = a;\n"           // 3
                "    if (b)\n"                      // 4
                "        return;\n"                 // 5
                "    n = 1; n++;\n"                 // 6
                "}\n"                               // 7
                "int main(void) {\n"                // 8
                "    for (int i = 0; i < 2; i++)\n" // 9
                "        f(i);\n"                   // 10
                "    while (n--)\n"                 // 11
                "        if (n)\n"                  // 12
                "            continue;\n"           // 13
                "        else\n"                    // 14
                "            break;\n"              // 15
                "    switch (n) {\n"                // 16
                "    case 0:\n"                     // 17
                "        printf(\"\");\n"           // 18
                "        break;\n"                  // 19
                "    }\n"                           // 20
                "    do\n"                          // 21
                "        n++;\n"                    // 22
                "    while (n < 2);\n"              // 23
                "}\n",
                "9 10 3 4 6 7 9 10 3 4 5 9 11 12 13 11 12 15 16 18 19 22 23 22 23 24 ");
}

TEST(a_line_is_stopped_at_once_and_once_for_each_round) {
    check_stops("int n; main() {\n"
                "if (n) n = 5; else n = 2;\n"
                "while (n) n--;\n"
                "do n++; while (n < 2);\n"
                "for (;;) if (!n--) break;\n"
                "switch (n) { case 1: n++; default: n--; }\n"
                "return n; }",
                "2 3 3 3 4 4 5 5 5 6 7 ");
}

static struct buffer random_program(unsigned number) {
    struct buffer text = {0};
    buffer_append_text(&text, c_generator_prelude);
    generate_c_program(&text, number, false);
    buffer_printf(&text, "int main(void) { run_%u(); }\n", number);
    return text;
}

TEST(optimising_changes_no_stop) {
    for (unsigned number = 0; number < 6; number++) {
        struct buffer text = random_program(number);
        struct buffer plain = stops_of(buffer_text(&text), true);
        struct buffer optimised = stops_of(buffer_text(&text), false);
        assert_string_equal(buffer_text(&optimised), buffer_text(&plain));
        buffer_free(&plain);
        buffer_free(&optimised);
        buffer_free(&text);
    }
}

// Runs to the end. Before each step inside a call, the table must give the true size of the frame,
// and the code must belong to a function.
static void check_frame_sizes(const struct program *program) {
    struct rig *rig = start(program);
    uint16_t bases[MOST_FRAMES] = {0};
    size_t depth = 0;
    do {
        uint16_t pc = rig->state.cpu.pc;
        uint16_t sp = (uint16_t)rig_get(rig, "sp");
        assert_in_range(rig->state.cpu.depth, 0, MOST_FRAMES - 1);
        if (rig->state.cpu.depth > depth)
            bases[rig->state.cpu.depth] = sp;
        depth = rig->state.cpu.depth;
        if (depth > 0) {
            assert_int_equal(rig->view.frame_size(&rig->view, pc), bases[depth] - sp);
            assert_non_null(program_function_at(program, pc));
        }
    } while (rig_run(rig, 1) == ISA_GO);
    assert_int_equal(depth, 0);
    rig_destroy(rig);
    program_release(program);
}

TEST(frame_sizes_are_right_at_every_instruction) {
    for (unsigned number = 0; number < 6; number++) {
        struct buffer text = random_program(number);
        check_frame_sizes(build_c(buffer_text(&text), number % 2));
        buffer_free(&text);
    }
    static const char in_c[] = "#include <stdio.h>\n"
                               "f() { int a; asm {\nROOM EQU 6\n PUSHA\n ALLOC ROOM\n SJMP ?1\n "
                               "RET\n?1 FREE ROOM\n LD S+\n} }\n"
                               "main() { int (*p)() = printf; p(\"%5d\", g()); free(malloc(3)); }";
    static const char in_assembly[] =
        "g PUSHA\n CALL f\n CALL inner\n LD S+\n RET\ninner PUSHI\n FREE 2\n RET\n";
    check_frame_sizes(
        must_compile(FILES("a.c", in_c, "g.asm", in_assembly), (struct lang_options){0}));
}

static void run_to_line(const struct program *program, struct rig *rig, uint32_t line) {
    do
        assert_int_equal(rig_run(rig, 1), ISA_GO);
    while (stop_line(program, rig) != line);
}

// The variable of that name that the code at `pc` sees, or NULL.
static const struct program_variable *visible(const struct program *program, uint16_t pc,
                                              const char *name) {
    const struct program_variable *best = NULL;
    for (size_t i = 0; i < program->variable_count; i++) {
        const struct program_variable *v = &program->variables[i];
        bool in_scope =
            !v->scope_size || (pc >= v->scope_address && pc < v->scope_address + v->scope_size);
        if (in_scope && strcmp(v->name, name) == 0 &&
            (!best || !best->scope_size || (v->scope_size && v->scope_size < best->scope_size)))
            best = v;
    }
    return best;
}

static uint8_t *find_variable(const struct program *program, struct rig *rig, size_t frame,
                              const char *name) {
    struct isa_frame frames[MOST_FRAMES];
    assert_in_range(frame, 0, rig->isa->frames(&rig->view, frames, MOST_FRAMES) - 1);
    const struct program_variable *variable =
        visible(program, frames[frame].pc - (frame > 0), name);
    assert_non_null(variable);
    int base = variable->storage == PROGRAM_FRAME ? frames[frame].base : 0;
    return &rig->spaces[0][(uint16_t)(base + variable->offset)];
}

#define WORD_OF(frame, name) cflea_word_at(find_variable(program, rig, frame, name), 0)

TEST(variables_are_found_by_scope_and_frame) {
    const struct program *program = build_c("int x = 1;\n"
                                            "int f(int first, ...) {\n"
                                            "    static int calls = 7; char pad[300];\n"
                                            "    { int x = 3;\n"
                                            "      *pad = x + calls; }\n"
                                            "    return x + first;\n"
                                            "}\n"
                                            "int main(void) { int x = 2;\n"
                                            "    return x + f(40, 0, 0); }\n",
                                            false);
    struct rig *rig = start(program);
    run_to_line(program, rig, 5);
    assert_int_equal(WORD_OF(0, "x"), 3);
    assert_int_equal(WORD_OF(0, "first"), 40);
    assert_int_equal(WORD_OF(0, "calls"), 7);
    assert_int_equal(WORD_OF(1, "x"), 2);
    assert_int_equal(visible(program, rig->state.cpu.pc, "first")->role, PROGRAM_ARGUMENT);
    run_to_line(program, rig, 6);
    assert_int_equal(WORD_OF(0, "x"), 1);
    assert_int_equal(*find_variable(program, rig, 0, "pad"), 10);
    assert_null(visible(program, (uint16_t)program_find_symbol(program, "main")->value, "calls"));

    const struct program_symbol *f = program_find_symbol(program, "f");
    assert_int_equal(program_line_at(program, f->value + f->prologue - 1)->line, 2);
    assert_int_equal(program_line_at(program, f->value + f->prologue)->line, 4);
    rig_destroy(rig);
    program_release(program);
}

TEST(a_variable_that_is_changed_at_a_stop_takes_effect) {
    const struct program *program = build_c("main() {\nint a = 1;\nreturn a;\n}", false);
    struct rig *rig = start(program);
    run_to_line(program, rig, 3);
    *find_variable(program, rig, 0, "a") = 9;
    assert_int_equal(rig_run(rig, MANY_STEPS), ISA_HALT);
    assert_int_equal(rig->state.cpu.result, 9);
    rig_destroy(rig);
    program_release(program);
}

static void describe_members(const struct program *program, const char *name, struct buffer *out) {
    for (size_t i = 0; i < program->type_count; i++) {
        const struct program_type *type = &program->types[i];
        for (uint32_t j = 0; strcmp(type->name, name) == 0 && j < type->count; j++) {
            const struct program_member *member = &program->members[type->first_member + j];
            buffer_printf(out, "%s %d %s; ", member->name, member->offset,
                          program->types[member->type].name);
        }
    }
}

TEST(types_are_described_as_c_writes_them) {
    const struct program *program = build_c(
        "enum way { UP = -1, DOWN }; typedef struct node Node;\n"
        "struct node { Node *next; const char *const name; union { unsigned char b; int w; };\n"
        "  int (*rows)[3], (*call)(int, ...); char grid[2][3]; } one;\n"
        "main() { return one.b; }",
        false);
    struct buffer text = {0};
    describe_members(program, "struct node", &text);
    describe_members(program, "enum way", &text);
    assert_string_equal(
        buffer_text(&text),
        "next 0 Node *; name 2 const char *const; b 4 unsigned char; w 4 int; rows 6 int (*)[3]; "
        "call 8 int (*)(int, ...); grid 10 char[2][3]; UP -1 int; DOWN 0 int; ");
    const struct program_type *node = &program->types[visible(program, 0, "one")->type];
    const struct program_type *next = &program->types[program->members[node->first_member].type];
    assert_int_equal(next->kind, PROGRAM_POINTER);
    assert_int_equal(program->types[next->target].kind, PROGRAM_STRUCT);
    assert_int_equal(program->types[next->target].size, 16);
    buffer_free(&text);
    program_release(program);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(control_stops_at_each_line_that_it_comes_to),
        cmocka_unit_test(a_line_is_stopped_at_once_and_once_for_each_round),
        cmocka_unit_test(optimising_changes_no_stop),
        cmocka_unit_test(frame_sizes_are_right_at_every_instruction),
        cmocka_unit_test(variables_are_found_by_scope_and_frame),
        cmocka_unit_test(a_variable_that_is_changed_at_a_stop_takes_effect),
        cmocka_unit_test(types_are_described_as_c_writes_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
