#include "support/c_generator.h"

#include "isa/isa.h"
#include "support/check.h"

const char c_generator_prelude[] =
    "#include <stdint.h>\n"
    "#include <stdio.h>\n"
    "#include <string.h>\n"
    "#ifdef __MOTE__\n"
    "#define S(x) (x)\n"
    "#define U(x) (x)\n"
    "#define UPDATE(as, place, sign, x) (place sign##= (x))\n"
    "#else\n"
    "#define S(x) ((int16_t)(x))\n"
    "#define U(x) ((uint16_t)(x))\n"
    "#define UPDATE(as, place, sign, x) (place = as(place) sign as(x))\n"
    "#endif\n"
    "struct node { char tag; int16_t s; uint16_t u[4]; struct node *next; uint8_t b; };\n"
    "struct pair { int16_t first; char second; };\n"
    "struct state {\n"
    "    int16_t s, row[8], grid[4][4];\n"
    "    uint16_t u, far[512], hash;\n"
    "    char c, text[16];\n"
    "    uint8_t b;\n"
    "    _Bool flag;\n"
    "    struct node nodes[4];\n"
    "} g;\n"
    "static void note(uint16_t x) { g.hash = g.hash * 31u + x; }\n"
    "static void reset(void) {\n"
    "    memset(&g, 0, sizeof g);\n"
    "    for (int i = 0; i < 4; i++) {\n"
    "        g.nodes[i].next = &g.nodes[(i + 1) & 3];\n"
    "        g.nodes[i].s = g.row[i] = g.grid[i][3 - i] = g.text[i] = 77 * i - 100;\n"
    "    }\n"
    "}\n"
    "static void report(void) {\n"
    "    for (int i = 0; i < 16; i++) {\n"
    "        const struct node *n = g.nodes + (i & 3);\n"
    "        note(g.row[i & 7] ^ g.grid[i >> 2][i & 3] ^ g.text[i] ^ g.far[i * 32]);\n"
    "        note(n->tag + n->s + n->u[i >> 2] + n->b);\n"
    "    }\n"
    "    printf(\"%u %d %u %d %d %d\\n\", g.hash, g.s, g.u, g.c, g.b, g.flag);\n"
    "}\n"
    "static struct pair flip(struct pair p, struct node n) {\n"
    "    struct pair flipped = {p.second + n.s, p.first + n.u[3]};\n"
    "    return flipped;\n"
    "}\n";

enum {
    FUNCTION_COUNT = 4,
    PURE_FUNCTIONS = 2, // the first ones change no global, and may be called in expressions
    MOST_CALLS = 3,     // in a function
    DEEPEST_EXPRESSION = 4,
    DEEPEST_BLOCK = 3,
    DEEPEST_LOOP = 2,
    SCRATCH_COUNT = 3, // variables that an expression may change, once each
};

struct generator {
    struct buffer *out;
    uint64_t seed;
    unsigned number;
    bool signed_division;
    unsigned function;
    unsigned calls;
    unsigned loops;
    unsigned labels;
    unsigned scratch;
};

// A piece of text, and whether Mote's arithmetic takes it as unsigned.
struct term {
    struct buffer text;
    bool is_unsigned;
};

#define PICK(gen, array) ((array)[below(gen, COUNT_OF(array))])
#define TEXT(term) buffer_text(&(term).text)

static unsigned below(struct generator *gen, unsigned limit) {
    return random_below(&gen->seed, limit);
}

static const char *cast_for(bool is_unsigned) {
    return is_unsigned ? "U" : "S";
}

static struct term expression(struct generator *gen, int depth);

static struct term constant(struct generator *gen) {
    static const unsigned edges[] = {0,   1,   2,   3,     7,     8,     15,    16,   127,
                                     128, 255, 256, 0x100, 32767, 32768, 65280, 65535};
    unsigned value = below(gen, 4) ? PICK(gen, edges) : below(gen, 0x10000);
    struct term term = {.is_unsigned = value > INT16_MAX};
    buffer_printf(&term.text, term.is_unsigned || below(gen, 4) ? "%u" : "(-%u)", value);
    return term;
}

// `%s` is an index, which the form masks.
static struct term place(struct generator *gen, int depth, bool for_writing) {
    static const struct {
        const char *form;
        bool is_unsigned;
    } places[] = {
        {"a"},
        {"b", true},
        {"c"},
        {"x"},
        {"y", true},
        {"z", true},
        {"pair.first"},
        {"pair.second"},
        {"local[%s & 3]"},
        {"(*(local + (%s & 1) + 2))"},
        // The rest are global.
        {"g.s"},
        {"g.u", true},
        {"g.c"},
        {"g.b", true},
        {"g.flag"},
        {"g.row[%s & 7]"},
        {"g.row[(%s & 3) + 4]"},
        {"g.grid[%s & 3][1]"},
        {"g.grid[2][%s & 3]"},
        {"g.far[(%s & 15) * 32]", true},
        {"g.text[15 - (%s & 15)]"},
        {"g.nodes[%s & 3].s"},
        {"p->tag"},
        {"p->next->s"},
        {"p->next->next->b", true},
        {"p->u[%s & 3]", true},
        {"(*q)"},
        {"q[-1]"},
    };
    enum {
        LOCAL_PLACES = 10
    };
    bool only_local = for_writing && gen->function < PURE_FUNCTIONS;
    unsigned choice =
        below(gen, only_local || below(gen, 3) == 0 ? LOCAL_PLACES : COUNT_OF(places));
    struct term index = depth > 0 ? expression(gen, depth - 1) : constant(gen);
    struct term term = {.is_unsigned = places[choice].is_unsigned};
    buffer_printf(&term.text, places[choice].form, TEXT(index));
    buffer_free(&index.text);
    return term;
}

static void combine(struct generator *gen, struct term *term, struct term left, struct term right) {
    static const char *const wrapping[] = {"+", "+", "-", "-", "*", "&", "|", "^"};
    static const char *const comparing[] = {"==", "!=", "<", "<=", ">", ">="};
    bool either = left.is_unsigned || right.is_unsigned;
    const char *common = cast_for(either);
    const char *as = cast_for(either || !gen->signed_division);
    term->is_unsigned = either;
    switch (below(gen, 10)) {
    case 0:
        buffer_printf(&term->text, "%s(%s(%s) %s %s(%s ? %s : 1))", common, as, TEXT(left),
                      below(gen, 2) ? "/" : "%", as, TEXT(right), TEXT(right));
        break;
    case 1:
        term->is_unsigned = left.is_unsigned;
        buffer_printf(&term->text, "%s(%s(%s) %s (%s & 15))", cast_for(left.is_unsigned),
                      cast_for(left.is_unsigned || !gen->signed_division), TEXT(left),
                      below(gen, 2) ? "<<" : ">>", TEXT(right));
        break;
    case 2:
    case 3:
        term->is_unsigned = false;
        buffer_printf(&term->text, "(%s(%s) %s %s(%s))", common, TEXT(left), PICK(gen, comparing),
                      common, TEXT(right));
        break;
    case 4:
        term->is_unsigned = false;
        buffer_printf(&term->text, "(%s %s %s)", TEXT(left), below(gen, 2) ? "&&" : "||",
                      TEXT(right));
        break;
    default:
        buffer_printf(&term->text, "%s(%s %s %s)", common, TEXT(left), PICK(gen, wrapping),
                      TEXT(right));
    }
}

static struct term binary(struct generator *gen, int depth) {
    struct term left = expression(gen, depth - 1);
    // A divisor is written twice, so it must change nothing.
    unsigned scratch = gen->scratch;
    gen->scratch = SCRATCH_COUNT;
    struct term right = below(gen, 3) ? expression(gen, depth - 1) : constant(gen);
    gen->scratch = scratch;
    struct term term = {0};
    combine(gen, &term, left, right);
    buffer_free(&left.text);
    buffer_free(&right.text);
    return term;
}

static struct term unary(struct generator *gen, int depth) {
    static const struct {
        const char *form;
        bool is_unsigned;
    } forms[] = {{"(!%s)"},         {"((char)%s)"},  {"((uint8_t)%s)", true},
                 {"((int16_t)%s)"}, {"((_Bool)%s)"}, {"((uint16_t)%s)", true}};
    struct term operand = expression(gen, depth - 1);
    struct term term = {.is_unsigned = operand.is_unsigned};
    unsigned choice = below(gen, COUNT_OF(forms) + 3);
    if (choice < COUNT_OF(forms)) {
        term.is_unsigned = forms[choice].is_unsigned;
        buffer_printf(&term.text, forms[choice].form, TEXT(operand));
    } else {
        buffer_printf(&term.text, "%s(%c(%s))", cast_for(term.is_unsigned),
                      below(gen, 2) ? '-' : '~', TEXT(operand));
    }
    buffer_free(&operand.text);
    return term;
}

static struct term effect(struct generator *gen, int depth) {
    static const char *const forms[] = {"(t%u = %s)",
                                        "(t%u += %s)",
                                        "(t%u ^= %s)",
                                        "(t%u++)",
                                        "(--t%u)",
                                        "(t%u--)",
                                        "(++t%u, %s & 1 ? 3 : 4)"};
    unsigned scratch = gen->scratch++;
    struct term value = expression(gen, depth - 1);
    struct term term = {0};
    buffer_printf(&term.text, PICK(gen, forms), scratch, TEXT(value));
    buffer_free(&value.text);
    return term;
}

// A call of one of the first `functions`, or else a choice: each has three operands.
static struct term ternary(struct generator *gen, int depth, unsigned functions) {
    bool calls = functions > 0 && gen->calls < MOST_CALLS;
    gen->calls += calls;
    struct term parts[3];
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        parts[i] = expression(gen, depth - 1);
    struct term term = {.is_unsigned = !calls && (parts[1].is_unsigned || parts[2].is_unsigned)};
    if (calls)
        buffer_printf(&term.text, below(gen, 3) ? "f%u_%u(" : "(a ? f%u_%u : f%u_0)(", gen->number,
                      below(gen, functions), gen->number);
    else
        buffer_printf(&term.text, "%s(", cast_for(term.is_unsigned));
    buffer_printf(&term.text, calls ? "%s, %s, %s)" : "%s ? %s : %s)", TEXT(parts[0]),
                  TEXT(parts[1]), TEXT(parts[2]));
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        buffer_free(&parts[i].text);
    return term;
}

static struct term expression(struct generator *gen, int depth) {
    unsigned pure = gen->function < PURE_FUNCTIONS ? gen->function : PURE_FUNCTIONS;
    switch (below(gen, depth > 0 ? 14 : 4)) {
    case 0: return constant(gen);
    case 1:
    case 2:
    case 3: return place(gen, depth, false);
    case 4:
    case 5: return unary(gen, depth);
    case 6: return ternary(gen, depth, below(gen, 2) ? pure : 0);
    case 7: return gen->scratch < SCRATCH_COUNT ? effect(gen, depth) : binary(gen, depth);
    default: return binary(gen, depth);
    }
}

// Writes `form` with a new full expression for its `%s`.
static void write_with_value(struct generator *gen, const char *form) {
    gen->scratch = 0;
    struct term value = expression(gen, 1 + (int)below(gen, DEEPEST_EXPRESSION));
    buffer_printf(gen->out, form, TEXT(value));
    buffer_free(&value.text);
}

static void write_assignment(struct generator *gen) {
    static const char *const forms[] = {
        "%s = %s;",  "%s = %s;",  "%s += %s;",     "%s -= %s;",      "%s *= %s;",
        "%s &= %s;", "%s |= %s;", "w += %s = %s;", "w ^= %s -= %s;", "%s <<= %s & 15;",
    };
    gen->scratch = SCRATCH_COUNT;
    struct term target = place(gen, 2, true);
    gen->scratch = 0;
    struct term value = expression(gen, (int)below(gen, DEEPEST_EXPRESSION));
    bool is_flag = TEXT(target)[2] == 'f' && TEXT(target)[3] == 'l';
    bool is_unsigned = target.is_unsigned || !gen->signed_division;
    unsigned choice = is_flag ? 0 : below(gen, COUNT_OF(forms) + 5);
    if (choice < COUNT_OF(forms))
        buffer_printf(gen->out, forms[choice], TEXT(target), TEXT(value));
    else if (choice == COUNT_OF(forms))
        buffer_printf(gen->out, "UPDATE(%s, %s, >>, %s & 15);", cast_for(is_unsigned), TEXT(target),
                      TEXT(value));
    else if (choice <= COUNT_OF(forms) + 2)
        buffer_printf(gen->out, "UPDATE(%s, %s, %c, %s | 1);",
                      cast_for(is_unsigned || value.is_unsigned), TEXT(target),
                      below(gen, 2) ? '/' : '%', TEXT(value));
    else
        buffer_printf(gen->out, below(gen, 2) ? "w += %s++;" : "w += --%s;", TEXT(target));
    buffer_free(&target.text);
    buffer_free(&value.text);
}

static void write_block(struct generator *gen, int depth);

static void write_loop(struct generator *gen, int depth) {
    static const char *const forms[][2] = {
        {"for (i%u = 0; i%u < 3; i%u++) ", ""},
        {"for (i%u = a & 3; i%u > 0; --i%u) ", ""},
        {"i%u = b & 3; while (i%u--) ", ""},
        {"i%u = 2; do ", " while (i%u-- > 0);"},
        {"for (i%u = 0;;) if (++i%u == 3) break; else ", ""},
    };
    const char *const *form = PICK(gen, forms);
    unsigned counter = gen->loops++;
    buffer_printf(gen->out, form[0], counter, counter, counter);
    write_block(gen, depth - 1);
    buffer_printf(gen->out, form[1], counter);
    gen->loops--;
}

static void write_switch(struct generator *gen, int depth) {
    write_with_value(gen, "switch (%s & 3) {\n");
    unsigned first = below(gen, 4);
    for (unsigned i = 0; i < 3; i++) {
        buffer_printf(gen->out, i == first ? "default: " : "case %u: ", (first + i) % 4);
        write_block(gen, depth - 1);
        buffer_append_text(gen->out, below(gen, 3) ? " break;\n" : "\n");
    }
    buffer_append_text(gen->out, "}");
}

static void write_other(struct generator *gen) {
    static const char *const forms[] = {
        "p = p->next;",
        "p = &g.nodes[%s & 3];",
        "q = g.row + 1 + (%s & 3);",
        "w += (q - g.row) * (g.nodes - p);",
        "q = g.row + 2; w += *q++; w -= *--q;",
        "pair = flip(pair, *p);",
        "w += flip(flip(pair, g.nodes[%s & 3]), *p).first;",
        "if (%s & 1 && w & 1) return w;",
        "w = w * 3 + %s;",
    };
    if (gen->function < PURE_FUNCTIONS || below(gen, 2)) {
        write_with_value(gen, PICK(gen, forms));
    } else if (below(gen, 2)) {
        write_with_value(gen, "note(%s);");
    } else {
        gen->scratch = 0;
        struct term call = ternary(gen, 2, gen->function);
        buffer_printf(gen->out, "x = %s;", TEXT(call));
        buffer_free(&call.text);
    }
}

static void write_statement(struct generator *gen, int depth) {
    unsigned choice = below(gen, depth > 0 ? 14 : 8);
    if (choice < 5) {
        write_assignment(gen);
    } else if (choice == 5 && gen->loops > 0) {
        write_with_value(gen, below(gen, 2) ? "if (%s)\nbreak;" : "if (%s) continue;");
    } else if (choice < 8) {
        write_other(gen);
    } else if (choice < 10 && gen->loops < DEEPEST_LOOP) {
        write_loop(gen, depth);
    } else if (choice == 10) {
        write_switch(gen, depth);
    } else if (choice == 11) {
        unsigned label = gen->labels++;
        write_with_value(gen, "if (%s) ");
        buffer_printf(gen->out, "goto skip%u;\n", label);
        write_block(gen, depth - 1);
        buffer_printf(gen->out, "\nskip%u:;", label);
    } else {
        write_with_value(gen, "if (%s) ");
        write_block(gen, depth - 1);
        buffer_append_text(gen->out, below(gen, 2) ? " else " : " ");
        write_block(gen, depth - 1);
    }
}

// The optimiser does more within a line, so only some statements get one of their own.
static void write_block(struct generator *gen, int depth) {
    buffer_append_text(gen->out, "{");
    for (unsigned count = 1 + below(gen, depth == DEEPEST_BLOCK ? 8 : 3); count > 0; count--) {
        buffer_append_text(gen->out, below(gen, 2) ? "\n" : " ");
        write_statement(gen, depth);
    }
    buffer_append_text(gen->out, " }");
}

static void write_function(struct generator *gen) {
    // A large array puts the parameters beyond the reach of one instruction.
    static const unsigned paddings[] = {1, 1, 1, 218, 224, 230, 400, 1100};
    gen->calls = 0;
    buffer_printf(gen->out,
                  "int16_t f%u_%u(int16_t a, uint16_t b, char c) {\n"
                  "char padding[%u];\n"
                  "int16_t x = a, t0 = 1, t2 = -3, i0, i1, local[4] = {b, 5}, *q = g.row + 3;\n"
                  "uint16_t y = 40000, w = 0;\n"
                  "uint8_t z = b;\n"
                  "char t1 = 254;\n"
                  "struct node *p = g.nodes;\n"
                  "struct pair pair = {a, c};\n"
                  "padding[0] = 0;\n",
                  gen->number, gen->function, PICK(gen, paddings));
    write_block(gen, DEEPEST_BLOCK);
    buffer_append_text(gen->out,
                       "\nreturn w + a + 3 * b + c + (x ^ y) + z + t0 + t1 + t2 + pair.first +"
                       " pair.second + local[0] - local[1] + local[2] - local[3];\n}\n");
}

void generate_c_program(struct buffer *out, unsigned number, bool signed_division) {
    struct generator gen = {out, number + 1, number, signed_division};
    for (; gen.function < FUNCTION_COUNT; gen.function++)
        write_function(&gen);
    buffer_printf(out, "void run_%u(void) {\nreset();\n", number);
    for (unsigned i = 0; i < 2 * FUNCTION_COUNT; i++) {
        unsigned first = below(&gen, INT16_MAX);
        buffer_printf(out, "note(f%u_%u(%s%u, %u, %u));\n", number, i % FUNCTION_COUNT,
                      i < FUNCTION_COUNT ? "" : "-", first, first * 7 % 0x10000, first % 0x100);
    }
    buffer_append_text(out, "report();\n}\n");
}
