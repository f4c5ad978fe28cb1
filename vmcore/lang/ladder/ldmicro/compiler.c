// Compiles the rungs and groups of a .ld file, and describes its diagram.
#include "lang/ladder/ldmicro/compiler.h"

#include "lang/ladder/ladder.h"

static void compile_element(struct ld *ld, struct ld_element *element, uint8_t depth);

static void keep_power(struct ld *ld) {
    ld->power = ld_hidden_bit(ld, "power");
    ld_emit(ld, LADDER_PUT_BIT, ld->power->place);
}

static void compile_leaf(struct ld *ld, struct ld_element *element) {
    const struct ld_kind *kind = element->kind;
    size_t powered = kind->style == LD_ACTION ? ld_if_set(ld, LADDER_FLAG_BIT) : 0;
    kind->generate(ld, element);
    if (kind->style == LD_ACTION)
        ld_end(ld, powered);
    if (kind->style == LD_GATE)
        keep_power(ld);
}

static void compile_series(struct ld *ld, const struct ld_element *group, uint8_t depth) {
    for (struct ld_element *member = group->members; member; member = member->next)
        compile_element(ld, member, depth + 1);
}

// Every branch runs, whatever the others give.
static void compile_parallel(struct ld *ld, const struct ld_element *group, uint8_t depth) {
    const struct ld_variable *input = ld->power;
    const struct ld_variable **outputs = NULL;
    size_t count = 0;
    for (struct ld_element *branch = group->members; branch; branch = branch->next) {
        if (ld->power != input) {
            *BUILD_PUSH(ld->build, outputs, count) = ld->power;
            ld_mark(ld, group->line.start, false);
            ld_emit(ld, LADDER_GET_BIT, input->place);
            ld->power = input;
        } else if (branch != group->members) {
            *BUILD_PUSH(ld->build, outputs, count) = input;
        }
        compile_element(ld, branch, depth + 1);
    }

    // The last branch's power is in $Bit already.
    const struct ld_variable *last = ld->power;
    bool differs = false;
    ld_mark(ld, group->end, false);
    for (size_t i = 0; i < count; i++) {
        if (outputs[i] != last) {
            ld_emit(ld, LADDER_SKIP_IF_BIT_CLEAR, outputs[i]->place);
            ld_set_power(ld, true);
            differs = true;
        }
    }
    if (differs)
        keep_power(ld);
}

static bool is_only_comment(const struct ld_element *rung) {
    return rung->members && !rung->members->next && rung->members->kind->generate == ld_comment;
}

// Gives the power on the rung's left rail, or NULL if it has no code.
static const struct ld_variable *compile_rung(struct ld *ld, const struct ld_element *rung) {
    ld->power = NULL;
    uint16_t start = ld_address(ld);
    if (!is_only_comment(rung)) {
        ld_emit(ld, LADDER_GET_BIT, ld->master->place);
        keep_power(ld);
    }
    const struct ld_variable *rail = ld->power;
    compile_series(ld, rung, 0);
    if (rail) {
        const char *name = build_format(ld->build, "rung%s", rung->label);
        *BUILD_ADD(ld->build, symbol) = (struct program_symbol){
            name, PROGRAM_FUNCTION, LADDER_CODE_SPACE, start, (uint16_t)(ld_address(ld) - start)};
    }
    return rail;
}

static void compile_element(struct ld *ld, struct ld_element *element, uint8_t depth) {
    // A group's row comes before those of its members, but is known only after them.
    struct program *program = &ld->build->program;
    size_t row = program->element_count;
    BUILD_ADD(ld->build, element)->depth = depth;

    const struct ld_variable *power;
    ld_mark(ld, element->line.start, true);
    if (element->kind == &ld_rung) {
        power = compile_rung(ld, element);
    } else {
        if (element->kind == &ld_series)
            compile_series(ld, element, depth);
        else if (element->kind == &ld_parallel)
            compile_parallel(ld, element, depth);
        else
            compile_leaf(ld, element);
        power = ld->power;
    }

    struct program_element *box = &program->elements[row];
    box->kind = element->kind->keyword;
    box->label = element->label;
    box->detail = element->detail;
    box->power = power ? power->name : NULL;
    box->variable = element->variable;
    build_locate(ld->build, element->line.start, &box->line);
}

static void add_label(struct ld *ld, const char *name) {
    *BUILD_ADD(ld->build, symbol) =
        (struct program_symbol){name, PROGRAM_LABEL, LADDER_CODE_SPACE, ld_address(ld)};
}

// An image keeps no registers, so the code sets the cycle time.
static void set_cycle(struct ld *ld) {
    struct ladder_place half = {LADDER_SPECIAL_ADDRESS(cycle_us), LADDER_SPECIAL, 2};
    ld_initialise(ld, half, ld_literal((int)(ld->cycle_us & UINT16_MAX)));
    half.operand += half.size;
    ld_initialise(ld, half, ld_literal((int)(ld->cycle_us >> 16)));
}

// The code that runs once comes last, as only the rungs tell what it must do.
static void compile_program(struct ld *ld) {
    ld_mark(ld, ld->program_line, true);
    ld_assign_pins(ld);
    ld->master = ld_hidden_bit(ld, "master");
    if (ld->cycle_us != LADDER_DEFAULT_CYCLE_US)
        set_cycle(ld);
    size_t setup = ld_jump(ld);

    uint16_t scan = ld_address(ld);
    add_label(ld, "scan");
    ld_emit(ld, LADDER_SET_BIT, ld->master->place);
    for (struct ld_element *rung = ld->rungs; rung; rung = rung->next)
        compile_element(ld, rung, 0);
    ld_mark(ld, ld->program_line, false);
    ld_control(ld, LADDER_END, scan);

    ld_end(ld, setup);
    add_label(ld, "setup");
    for (size_t i = 0; i < ld->initial_value_count; i++)
        ld_assign(ld, ld->initial_values[i].target, ld->initial_values[i].value);
    ld_control(ld, LADDER_GOTO, scan);
}

static void compile(struct build *build) {
    if (build->source_count > 1) {
        build_error(build, build->sources[1]->text,
                    "a .ld file is a whole program; build one at a time");
        return;
    }
    struct ld ld = {build};
    ld_read(&ld, build->sources[0]);
    if (!ld.program_line)
        return;
    compile_program(&ld);
    for (size_t i = 0; i < ld.variable_count; i++) {
        const struct ld_variable *variable = ld.variable_list[i];
        ladder_describe(build, variable->name, variable->place, variable->role);
    }
    ld_link(&ld);
}

#define X(keyword, fields, style, generator, parameter, sign, help) \
    {keyword, keyword " " fields "  " help},
static const struct isa_mnemonic keywords[] = {
    {"PROGRAM", "Ends the settings; the rungs follow"},
    {"RUNG", "A rung: elements in series from the left rail, up to END"},
    {"SERIES", "Elements one after another, up to END"},
    {"PARALLEL", "Branches side by side, up to END; power leaves if any gives it"},
    {"END", "Ends a rung, a group or a list"},
    LD_ELEMENTS(X)};
#undef X

const struct language ldmicro_language = {
    .name = "ldmicro",
    .title = "LDmicro ladder diagram",
    .machines = (const char *const[]){"ladder", NULL},
    .extensions = (const char *const[]){".ld", NULL},
    .line_comment = ";",
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .compile = compile,
};
