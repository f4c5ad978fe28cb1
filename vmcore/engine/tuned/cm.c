// Cm's tuned loop.
//
// The stack stays in memory, as what is left above its top can be seen. Within a fused handler the
// compiler passes the words on in registers.
#include "engine/tuned/loops.h"

#include "engine/tuned/threaded.h"
#include "isa/cm/cm.h"

struct state {
    struct cursor at;
    uint8_t *stack;
    size_t height;
    size_t capacity;
    uint8_t *variables;
    uint32_t variable_count; // 0 in a frame that does not lie within the stack
};

INLINE struct cm_cpu *cpu_of(const struct state *s) {
    return (struct cm_cpu *)s->at.cache->cpu;
}

INLINE uint8_t *space_of(const struct state *s, enum cm_space space) {
    return s->stack + ((ptrdiff_t)space - CM_STACK) * TUNED_SPACE_SIZE;
}

INLINE uint32_t get(const uint8_t *words, size_t slot) {
    return load(words + slot * CM_WORD_SIZE, CM_WORD_SIZE);
}

INLINE void put(uint8_t *words, size_t slot, uint32_t value) {
    store(words + slot * CM_WORD_SIZE, CM_WORD_SIZE, value);
}

INLINE void set_frame(struct state *s, uint16_t bp, uint8_t info) {
    cpu_of(s)->bp = bp;
    cpu_of(s)->info = info;
    uint16_t start = cm_frame_start(bp, info);
    if (bp == CM_NOWHERE) {
        s->variables = space_of(s, CM_VARIABLES);
        s->variable_count = CM_OUTER_VARIABLES;
    } else {
        s->variables = s->stack + cm_slot_address(start);
        s->variable_count = start < bp && bp < CM_MAX_STACK_WORDS ? cm_variables(info) : 0;
    }
}

INLINE void load_state(struct state *s, const struct tuned_run *run) {
    s->stack = run->memory + CM_STACK * TUNED_SPACE_SIZE;
    s->height = (uint16_t)(cpu_of(s)->sp + 1);
    s->capacity = cpu_of(s)->stack_words;
    set_frame(s, cpu_of(s)->bp, cpu_of(s)->info);
}

INLINE void save_state(const struct state *s) {
    cpu_of(s)->sp = (uint16_t)(s->height - 1);
}

INLINE enum outcome push(struct state *s, uint32_t value) {
    if (RARELY(s->height >= s->capacity))
        return DECLINED;
    put(s->stack, s->height++, value);
    return GOES_ON;
}

INLINE uint32_t top(const struct state *s) {
    return get(s->stack, s->height - 1);
}

INLINE uint32_t pop(struct state *s) {
    return get(s->stack, --s->height);
}

INLINE bool lacks(const struct state *s, size_t words) {
    return RARELY(s->height < words);
}

// A variable's number is `value`.
INLINE bool lacks_variable(const struct state *s, const struct op *op) {
    return RARELY(op->value >= s->variable_count);
}

INLINE enum outcome unary(struct state *s, uint8_t operation) {
    if (lacks(s, 1))
        return DECLINED;
    put(s->stack, s->height - 1, cm_unary(operation, top(s)));
    return GOES_ON;
}

INLINE enum outcome binary(struct state *s, uint8_t operation) {
    if (lacks(s, 2) || ((operation == CM_DIV || operation == CM_REM) && RARELY(top(s) == 0)))
        return DECLINED;
    uint32_t right = pop(s);
    put(s->stack, s->height - 1, cm_binary(operation, top(s), right));
    return GOES_ON;
}

// clang-format off
#define UNARIES(X, Y) X(Y, invert, NOT) X(Y, neg, NEG) X(Y, inc, INC) X(Y, dec, DEC)
#define CALCULATIONS(X, Y)                                                                         \
    X(Y, add, ADD) X(Y, sub, SUB) X(Y, mul, MUL) X(Y, divide, DIV) X(Y, rem, REM)                  \
    X(Y, bit_and, AND) X(Y, bit_or, OR) X(Y, bit_xor, XOR) X(Y, shl, SHL) X(Y, shr, SHR)
#define COMPARISONS(X, Y)                                                                          \
    X(Y, teq, TEQ) X(Y, tne, TNE) X(Y, tlt, TLT) X(Y, tgt, TGT) X(Y, tle, TLE) X(Y, tge, TGE)

#define DEFINE_OPERATOR(apply, name, NAME) PRIMITIVE(name) { return apply(s, CM_##NAME); }
UNARIES(DEFINE_OPERATOR, unary)
CALCULATIONS(DEFINE_OPERATOR, binary)
COMPARISONS(DEFINE_OPERATOR, binary)

PRIMITIVE(ldc) { return push(s, op->value); }
PRIMITIVE(ldv) { return lacks_variable(s, op) ? DECLINED : push(s, get(s->variables, op->value)); }
PRIMITIVE(copy) { return lacks(s, 1) ? DECLINED : push(s, top(s)); }
PRIMITIVE(brf) { return lacks(s, 1) ? DECLINED : branch_if(&s->at, (pop(s) != 0) == op->sense); }
// clang-format on

PRIMITIVE(drop) {
    if (lacks(s, 1))
        return DECLINED;
    s->height--;
    return GOES_ON;
}

PRIMITIVE(stv) {
    if (lacks(s, 1) || lacks_variable(s, op))
        return DECLINED;
    put(s->variables, op->value, pop(s));
    return GOES_ON;
}

PRIMITIVE(addv) {
    if (lacks(s, 1) || lacks_variable(s, op))
        return DECLINED;
    put(s->variables, op->value, get(s->variables, op->value) + pop(s));
    return GOES_ON;
}

// `bias` is 1 or -1.
PRIMITIVE(incv) {
    if (lacks_variable(s, op))
        return DECLINED;
    put(s->variables, op->value, get(s->variables, op->value) + (int16_t)op->bias);
    return GOES_ON;
}

// The block goes on in the function. `value` is the return address.
PRIMITIVE(call) {
    enum outcome outcome = push(s, op->value);
    if (outcome == GOES_ON)
        s->at.cache->calls++;
    return outcome;
}

INLINE bool may_return_to(const struct state *s, uint32_t address) {
    uint8_t opcode = space_of(s, CM_MEMORY)[(uint16_t)(address - CM_CALL_SIZE)];
    return may_return(&s->at) && address <= UINT16_MAX && cm_encodings[opcode].operation == CM_CALL;
}

PRIMITIVE(ret) {
    if (lacks(s, 1) || RARELY(s->height - 1 == cpu_of(s)->bp || !may_return_to(s, top(s))))
        return DECLINED;
    s->at.cache->calls--;
    return jump_to(&s->at, (uint16_t)pop(s));
}

// `value` is the frame's information, `x` its parameters and `y` its locals.
PRIMITIVE(enter) {
    if (lacks(s, op->x + 1U) || RARELY(s->height - 1 + op->y + CM_FRAME_WORDS > s->capacity))
        return DECLINED;
    uint32_t return_address = pop(s);
    s->variables = s->stack + (s->height - op->x) * CM_WORD_SIZE;
    s->variable_count = op->x + op->y;
    for (size_t i = 0; i < op->y; i++)
        put(s->stack, s->height++, 0);
    put(s->stack, s->height++, op->value);
    put(s->stack, s->height++, return_address);
    put(s->stack, s->height, (uint32_t)(int16_t)cpu_of(s)->bp);
    cpu_of(s)->bp = (uint16_t)s->height++;
    cpu_of(s)->info = (uint8_t)op->value;
    return GOES_ON;
}

PRIMITIVE(leave) {
    size_t bp = cpu_of(s)->bp;
    size_t results = cm_results(cpu_of(s)->info);
    size_t start = cm_frame_start((uint16_t)bp, cpu_of(s)->info);
    if (lacks(s, bp + 1 + results) || RARELY(start > bp))
        return DECLINED;
    uint32_t address = get(s->stack, bp - CM_RETURN_SLOT);
    int32_t link = (int32_t)get(s->stack, bp - CM_LINK_SLOT);
    if (RARELY(link < -1 || link >= (int32_t)start || !may_return_to(s, address)))
        return DECLINED;

    if (results)
        put(s->stack, start, top(s));
    s->height = start + results;
    set_frame(s, (uint16_t)link, link < 0 ? 0 : s->stack[cm_slot_address(link - CM_INFO_SLOT)]);
    s->at.cache->calls--;
    return jump_to(&s->at, (uint16_t)address);
}

// clang-format off
#define OPERATOR_PRIMITIVE(X, name, NAME) X(name)
#define OPERATORS(X, Y) UNARIES(X, Y) CALCULATIONS(X, Y) COMPARISONS(X, Y)
#define PRIMITIVES(X)                                                                              \
    OPERATORS(OPERATOR_PRIMITIVE, X) X(ldc) X(ldv) X(copy) X(drop) X(stv) X(addv) X(incv)          \
    X(brf) X(call) X(ret) X(enter) X(leave)

#define EXPRESSIONS(X, name, NAME)                                                                 \
    X(ldv, name) X(ldc, name) X(name, stv) X(ldv, ldv, name) X(ldv, ldc, name)                     \
    X(ldv, ldv, name, stv) X(ldv, ldc, name, stv)

// A condition, by itself and after the step of a loop.
#define CONDITIONS(X, name, NAME)                                                                  \
    X(name, brf) X(ldv, name, brf) X(ldc, name, brf) X(ldv, ldv, name, brf) X(ldv, ldc, name, brf) \
    X(incv, ldv, ldv, name, brf) X(incv, ldv, ldc, name, brf)

#define FUSIONS(X)                                                                                 \
    CALCULATIONS(EXPRESSIONS, X) COMPARISONS(CONDITIONS, X)                                        \
    X(ldc, stv) X(ldv, stv) X(copy, stv) X(ldc, addv) X(ldv, addv) X(ldv, ldv) X(ldv, ldc)         \
    X(ldv, brf) X(incv, ldv, brf) X(ldv, inc) X(ldv, dec) X(ldv, inc, stv) X(ldv, dec, stv)        \
    X(call, enter) X(ldv, call, enter) X(ldc, call, enter)                                         \
    X(ldv, leave) X(ldc, leave) X(add, leave)
// clang-format on

DEFINE_KINDS(PRIMITIVES);

// Whether SP is past the end of the stack. Only an edit can put it there. Even a branch then
// faults, so nothing may be decoded.
static uint16_t is_overfull(const struct isa_cpu *common) {
    const struct cm_cpu *cpu = (const struct cm_cpu *)common;
    return (uint16_t)(cpu->sp + 1) > cpu->stack_words;
}

static bool decode_enter(struct block *block, uint8_t info) {
    struct op enter = {.value = info};
    enter.x = cm_parameters(info);
    enter.y = cm_variables(info) - cm_parameters(info);
    return block_add(block, KIND_enter, enter);
}

static bool decode(struct block *block) {
    // clang-format off
    static const uint8_t simple_kinds[CM_TRAP + 1] = {
#define X(unused, name, NAME) [CM_##NAME] = KIND_##name,
        OPERATORS(X, )
#undef X
        [CM_POP] = KIND_drop, [CM_DUP] = KIND_copy, [CM_LDA] = KIND_ldc, [CM_LDC] = KIND_ldc,
        [CM_LDV] = KIND_ldv, [CM_STV] = KIND_stv, [CM_ADDV] = KIND_addv,
    };
    // clang-format on
    struct cm_instruction in = cm_parse(block->code, block->pc);
    if (is_overfull(block->cpu) || !block_take(block, in.size))
        return false;

    uint32_t operand = in.operand;
    uint8_t kind = simple_kinds[in.operation];
    switch (in.operation) {
    case CM_BR: return block_follow(block, operand);
    case CM_BRF: return block_branch(block, KIND_brf, (struct op){.target = operand}, block->next);
    case CM_CALL:
        block_add(block, KIND_call, (struct op){.value = block->next});
        return block_follow(block, operand);
    case CM_RET: return block_end(block, KIND_ret, (struct op){0});
    case CM_EXIT: return block_end(block, KIND_leave, (struct op){0});
    case CM_ENTER: return decode_enter(block, cm_info_of(in.format, (uint8_t)operand));
    case CM_INCV: return block_add(block, KIND_incv, (struct op){.value = operand, .bias = 1});
    case CM_DECV: return block_add(block, KIND_incv, (struct op){.value = operand, .bias = -1});
    default: return kind && block_add(block, kind, (struct op){.value = operand});
    }
}

DEFINE_LOOP(PRIMITIVES, FUSIONS)
DEFINE_MACHINE(cm, decode, is_overfull);
