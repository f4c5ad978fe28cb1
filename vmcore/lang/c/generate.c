// Frames and statements.
#include "lang/c/generate.h"

// A loop's test that is no higher than this is written twice, to save a jump in every round.
enum {
    HIGHEST_REPEATED_TEST = 2
};

static void generate(struct generator *g, const struct statement *statement);

static const char *line_of(const struct generator *g, const char *at) {
    uint32_t number;
    const struct source *source = build_locate(g->build, at, &number);
    return source ? source->lines[number - 1] : NULL;
}

// Makes the next instruction a place to stop. However many statements a line has, control stops
// there once, and once more for each round of a loop.
static void mark_round(struct generator *g, const char *at) {
    g->at = at;
    g->is_statement = true;
    g->last_line = line_of(g, at);
}

static void mark(struct generator *g, const char *at) {
    g->at = at;
    if (line_of(g, at) != g->last_line)
        mark_round(g, at);
}

static struct instruction *label_of(struct generator *g, struct target *target) {
    if (!target->label)
        target->label = c_new_label(g);
    return target->label;
}

static void generate_if(struct generator *g, const struct statement *branch) {
    const char *first_line = line_of(g, branch->at);
    struct instruction *end = c_new_label(g);
    for (; branch && branch->kind == STATEMENT_IF; branch = branch->other) {
        struct instruction *other = c_new_label(g);
        g->block = branch->block;
        mark(g, branch->at);
        c_branch(g, branch->expression, false, other);
        generate(g, branch->body);
        if (branch->other)
            c_emit_jump(g, CFLEA_JMP, end);
        c_place_label(g, other);
        g->last_line = line_of(g, branch->at);
    }
    generate(g, branch);
    c_place_label(g, end);
    g->last_line = first_line;
}

// Whether the loop starts like `for (i = 0; i < 10;`, and so needs no test before its first round.
static bool surely_enters(const struct statement *loop) {
    const struct expression *test = loop->expression;
    if (!test || test->kind == EXPRESSION_CONSTANT)
        return !test || test->value != 0;
    const struct statement *start = loop->start ? loop->start->body : NULL;
    if (!start || start->next || start->expression->kind != EXPRESSION_ASSIGN ||
        !c_is_comparison(test))
        return false;
    const struct expression *counter = start->expression->left;
    const struct expression *first = start->expression->right;
    return counter->symbol && !counter->is_volatile && test->left->kind == EXPRESSION_CONTENTS &&
           test->left->symbol == counter->symbol && first->kind == EXPRESSION_CONSTANT &&
           first->value <= c_upper_bound(counter) && test->right->kind == EXPRESSION_CONSTANT &&
           c_evaluate(test->operation, test->is_signed, first->value, test->right->value);
}

static void generate_body(struct generator *g, const struct statement *loop,
                          struct instruction *next, struct instruction *end) {
    struct instruction *outer_break = g->break_label;
    struct instruction *outer_continue = g->continue_label;
    g->break_label = end;
    g->continue_label = next;
    generate(g, loop->body);
    g->break_label = outer_break;
    g->continue_label = outer_continue;
    g->block = loop->block;
}

static void enter_loop(struct generator *g, const struct statement *loop, struct instruction *test,
                       struct instruction *end) {
    generate(g, loop->start);
    if (loop->step)
        mark(g, loop->at);
    g->at = loop->at;
    if (surely_enters(loop))
        return;
    if (loop->step && loop->expression->height <= HIGHEST_REPEATED_TEST &&
        !loop->expression->has_effects)
        c_branch(g, loop->expression, false, end);
    else
        c_emit_jump(g, CFLEA_JMP, test);
}

// The test comes after the body, so that a round takes one jump.
static void generate_loop(struct generator *g, const struct statement *loop) {
    const struct expression *condition = loop->expression;
    bool has_test = condition && condition->kind != EXPRESSION_CONSTANT;
    bool is_one_line = line_of(g, loop->at) == line_of(g, loop->condition_at);
    bool stops_at_test = has_test && !loop->step && !(loop->kind == STATEMENT_DO && is_one_line);
    struct instruction *top = c_new_label(g);
    struct instruction *next = c_new_label(g);
    struct instruction *test = c_new_label(g);
    struct instruction *end = c_new_label(g);
    if (loop->kind == STATEMENT_WHILE)
        enter_loop(g, loop, test, end);

    c_place_label(g, top);
    if (stops_at_test || loop->step)
        g->last_line = line_of(g, loop->condition_at);
    else if (has_test || surely_enters(loop))
        mark_round(g, loop->at);
    generate_body(g, loop, next, end);

    c_place_label(g, next);
    if (loop->step) {
        mark_round(g, loop->step->at);
        c_discard(g, loop->step->expression);
    }
    c_place_label(g, test);
    g->at = loop->condition_at;
    if (stops_at_test)
        mark_round(g, loop->condition_at);
    if (condition)
        c_branch(g, condition, true, top);
    else
        c_emit_jump(g, CFLEA_JMP, top);
    c_place_label(g, end);
}

static void generate_switch(struct generator *g, const struct statement *choice) {
    struct switch_table *table = BUILD_PUSH(g->build, g->tables, g->table_count);
    struct instruction *end = c_new_label(g);
    *table = (struct switch_table){choice, c_new_label(g), end};
    mark(g, choice->at);
    c_load(g, choice->expression);
    c_emit(g, CFLEA_LDI, (struct operand){.label = table->label});
    c_emit_bare(g, CFLEA_SWITCH);

    const char *outer_line = g->switch_line;
    g->switch_line = g->last_line;
    generate_body(g, choice, g->continue_label, end);
    c_place_label(g, end);
    g->last_line = g->switch_line;
    g->switch_line = outer_line;
}

static void generate_table(struct generator *g, const struct switch_table *table) {
    const struct statement *choice = table->choice;
    c_place_label(g, table->label);
    for (size_t i = 0; i < choice->case_count; i++) {
        c_emit_jump(g, PSEUDO_WORD, label_of(g, choice->cases[i]));
        c_emit(g, PSEUDO_WORD, c_immediate(choice->cases[i]->value));
    }
    c_emit(g, PSEUDO_WORD, c_immediate(0));
    c_emit_jump(g, PSEUDO_WORD, choice->target ? label_of(g, choice->target) : table->end);
}

static void generate_exit(struct generator *g) {
    int depth = g->depth;
    c_emit_stack(g, CFLEA_FREE, depth);
    c_emit_bare(g, CFLEA_RET);
    g->depth = depth;
}

// Without a result, main gives 0, unless assembly has just left one in ACC.
static void default_result(struct generator *g) {
    if (c_is_main(g->function) && g->code->previous->opcode != PSEUDO_ASSEMBLY)
        c_emit(g, CFLEA_LD, c_immediate(0));
}

static void generate_return(struct generator *g, const struct statement *leave) {
    mark(g, leave->at);
    if (leave->expression)
        c_load(g, leave->expression);
    else
        default_result(g);
    if (g->depth > UINT8_MAX)
        c_emit_jump(g, CFLEA_JMP, g->exit_label);
    else
        generate_exit(g);
}

static void generate_jump(struct generator *g, const char *at, struct instruction *label) {
    mark(g, at);
    c_emit_jump(g, CFLEA_JMP, label);
}

static void generate(struct generator *g, const struct statement *statement) {
    if (!statement)
        return;
    g->block = statement->block;
    switch (statement->kind) {
    case STATEMENT_BLOCK:
        for (const struct statement *part = statement->body; part; part = part->next)
            generate(g, part);
        break;
    case STATEMENT_EXPRESSION:
        mark(g, statement->at);
        c_discard(g, statement->expression);
        break;
    case STATEMENT_IF: generate_if(g, statement); break;
    case STATEMENT_WHILE:
    case STATEMENT_DO: generate_loop(g, statement); break;
    case STATEMENT_SWITCH: generate_switch(g, statement); break;
    case STATEMENT_CASE:
    case STATEMENT_LABEL:
        c_place_label(g, label_of(g, statement->target));
        g->last_line = statement->kind == STATEMENT_CASE ? g->switch_line : NULL;
        break;
    case STATEMENT_GOTO: generate_jump(g, statement->at, label_of(g, statement->target)); break;
    case STATEMENT_BREAK: generate_jump(g, statement->at, g->break_label); break;
    case STATEMENT_CONTINUE: generate_jump(g, statement->at, g->continue_label); break;
    case STATEMENT_RETURN: generate_return(g, statement); break;
    case STATEMENT_ASSEMBLY:
        mark(g, statement->at);
        c_emit_assembly(g, statement);
        break;
    }
}

// Scalars go nearest to SP, where one instruction reaches them. But assembly counts on Micro-C's
// order, which is that of the declarations. Gives the size of them all.
static int place_locals(struct function *function, int above) {
    int size = 0;
    for (size_t i = 0; i < function->local_count; i++)
        size += c_size_of(function->locals[i]->type);
    int offset = -above - size;
    for (int round = 0; round < 2; round++) {
        for (size_t i = 0; i < function->local_count; i++) {
            struct symbol *local = function->locals[i];
            bool goes_first = function->assembly_count > 0 || c_is_scalar(local->type);
            if (goes_first == (round == 0)) {
                local->value = offset;
                offset += c_size_of(local->type);
            }
        }
    }
    return size;
}

static void generate_prologue(struct generator *g, struct function *function) {
    int offset = C_WORD; // past the return address
    if (function->last_argument)
        function->last_argument->value = offset;
    for (size_t i = function->argument_count; i-- > 0;) {
        function->arguments[i]->value = offset;
        offset += c_stack_size_of(function->arguments[i]->type);
    }
    if (function->word_count) {
        c_emit_bare(g, CFLEA_PUSHA);
        function->word_count->value = -g->depth;
    }
    c_emit_stack(g, CFLEA_ALLOC, place_locals(function, g->depth));
    if (function->prologue)
        c_discard(g, function->prologue);
    for (struct instruction *i = g->code->next; i != g->code; i = i->next)
        i->is_prologue = true;
}

struct instruction *c_generate(struct parts *parts, struct function *function) {
    struct generator g = {parts->build,
                          parts,
                          function,
                          c_new_code(parts->build),
                          .at = function->symbol->at,
                          .block = function->block};
    g.exit_label = c_new_label(&g);
    generate_prologue(&g, function);
    generate(&g, function->body);

    g.block = function->block;
    mark(&g, function->end);
    default_result(&g);
    c_place_label(&g, g.exit_label);
    generate_exit(&g);
    for (size_t i = 0; i < g.table_count; i++)
        generate_table(&g, &g.tables[i]);
    return g.code;
}
