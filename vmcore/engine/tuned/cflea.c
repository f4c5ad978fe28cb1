// C-FLEA's tuned loop.
//
// A primitive's suffix names its operand: _k a constant, _v a word on the stack or at a fixed
// address, _p a popped word, _i a place at INDEX, and _any whatever `mode` and `size` say.
#include "engine/tuned/loops.h"

#include "engine/tuned/threaded.h"
#include "isa/cflea/cflea.h"

enum {
    WORD = 2,
    WORD_VALUES = 0x10000,
    SIGN = 0x8000,
    NOT_COMPARED = -1,
};

struct state {
    struct cursor at;
    uint8_t *memory;
    uint16_t acc;
    uint32_t index;
    uint32_t sp;

    // The flags are seldom read, so they are kept as the two words that the last CMP compared.
    uint32_t left;
    int32_t right; // or NOT_COMPARED
};

INLINE struct cflea_cpu *cpu_of(const struct state *s) {
    return (struct cflea_cpu *)s->at.cache->cpu;
}

INLINE void load_state(struct state *s, const struct tuned_run *run) {
    s->memory = run->memory;
    s->acc = cpu_of(s)->acc;
    s->index = cpu_of(s)->index;
    s->sp = cpu_of(s)->sp;
    s->right = NOT_COMPARED;
}

INLINE void save_state(const struct state *s) {
    cpu_of(s)->acc = s->acc;
    cpu_of(s)->index = (uint16_t)s->index;
    cpu_of(s)->sp = (uint16_t)s->sp;
    if (s->right != NOT_COMPARED)
        cpu_of(s)->flags = cflea_compare((uint16_t)s->left, (uint16_t)s->right);
}

// These two refuse an access that would wrap, and a store into code.
INLINE bool get(const struct state *s, uint32_t address, size_t size, uint16_t *value) {
    if (RARELY(address > TUNED_SPACE_SIZE - size))
        return false;
    *value = (uint16_t)load(s->memory + address, size);
    return true;
}

INLINE enum outcome put(struct state *s, uint32_t address, size_t size, uint16_t value) {
    if (RARELY(load(&s->at.cache->decoded[CFLEA_MEMORY][address], size)))
        return DECLINED;
    store(s->memory + address, size, value);
    return GOES_ON;
}

// `mask` is all ones for the stack, and zero for a fixed address.
INLINE uint32_t variable(const struct state *s, const struct op *op) {
    return (s->sp & op->mask) + op->value;
}

INLINE uint32_t indexed(const struct state *s, const struct op *op) {
    return s->index + op->value;
}

// For any mode, `bias` is what the instruction adds to SP.
INLINE bool locate(const struct state *s, const struct op *op, uint16_t *address) {
    if (op->mode >= CFLEA_THROUGH_POP)
        return get(s, s->sp, WORD, address);
    bool at_index = op->mode == CFLEA_AT_INDEX || op->mode == CFLEA_INDEX_OFFSET;
    *address = (uint16_t)(at_index ? indexed(s, op) : variable(s, op));
    return true;
}

INLINE enum outcome apply(struct state *s, uint8_t operation, uint16_t operand) {
    if (operation == CFLEA_CMP) {
        s->left = s->acc;
        s->right = operand;
        s->acc = s->acc == operand;
        return GOES_ON;
    }
    struct cflea_cpu scratch = {.acc = s->acc};
    if (RARELY(!cflea_apply(&scratch, operation, operand)))
        return DECLINED;
    s->acc = scratch.acc;
    if (operation == CFLEA_LDI)
        s->index = scratch.index;
    if (operation == CFLEA_DIV)
        cpu_of(s)->alt = scratch.alt;
    return GOES_ON;
}

INLINE enum outcome apply_at(struct state *s, uint8_t operation, uint32_t address, size_t size) {
    uint16_t operand;
    return get(s, address, size, &operand) ? apply(s, operation, operand) : DECLINED;
}

INLINE enum outcome then_drop(struct state *s, enum outcome outcome, uint16_t bytes) {
    if (outcome == GOES_ON)
        s->sp = (uint16_t)(s->sp + bytes);
    return outcome;
}

INLINE enum outcome apply_any(struct state *s, const struct op *op, uint8_t operation) {
    uint16_t address;
    if (!locate(s, op, &address))
        return DECLINED;
    enum outcome outcome = op->size == WORD ? apply_at(s, operation, address, WORD)
                                            : apply_at(s, operation, address, 1);
    return then_drop(s, outcome, op->bias);
}

INLINE enum outcome put_any(struct state *s, const struct op *op, size_t size, uint16_t value) {
    uint16_t address;
    return locate(s, op, &address) ? then_drop(s, put(s, address, size, value), op->bias)
                                   : DECLINED;
}

INLINE enum outcome push(struct state *s, uint16_t value) {
    uint16_t top = s->sp - WORD;
    if (RARELY(top < cpu_of(s)->stack_limit))
        return DECLINED;
    return then_drop(s, put(s, top, WORD, value), -WORD);
}

// clang-format off

// The operations that read an operand, each with four primitives.
#define READERS(X, Y)                                                                              \
    X(Y, ld, LD) X(Y, add, ADD) X(Y, sub, SUB) X(Y, mul, MUL) X(Y, div, DIV) X(Y, and, AND)        \
    X(Y, or, OR) X(Y, xor, XOR) X(Y, shr, SHR) X(Y, shl, SHL) X(Y, cmp, CMP) X(Y, ldi, LDI)

#define DEFINE_READER(unused, name, NAME)                                                          \
    PRIMITIVE(name##_k) { return apply(s, CFLEA_##NAME, (uint16_t)op->value); }                    \
    PRIMITIVE(name##_v) { return apply_at(s, CFLEA_##NAME, variable(s, op), WORD); }               \
    PRIMITIVE(name##_p) { return then_drop(s, apply_at(s, CFLEA_##NAME, s->sp, WORD), WORD); }     \
    PRIMITIVE(name##_any) { return apply_any(s, op, CFLEA_##NAME); }
READERS(DEFINE_READER, )

PRIMITIVE(ld_i) { return apply_at(s, CFLEA_LD, indexed(s, op), WORD); }
PRIMITIVE(ldb_i) { return apply_at(s, CFLEA_LD, indexed(s, op), 1); }
PRIMITIVE(ldb_v) { return apply_at(s, CFLEA_LD, variable(s, op), 1); }

PRIMITIVE(st_v) { return put(s, variable(s, op), WORD, s->acc); }
PRIMITIVE(stb_v) { return put(s, variable(s, op), 1, s->acc); }
PRIMITIVE(st_i) { return put(s, indexed(s, op), WORD, s->acc); }
PRIMITIVE(stb_i) { return put(s, indexed(s, op), 1, s->acc); }
PRIMITIVE(st_any) { return put_any(s, op, WORD, s->acc); }
PRIMITIVE(stb_any) { return put_any(s, op, 1, s->acc); }
PRIMITIVE(sti_any) { return put_any(s, op, WORD, s->index); }

PRIMITIVE(pusha) { return push(s, s->acc); }
PRIMITIVE(pushi) { return push(s, s->index); }
PRIMITIVE(drop) { return then_drop(s, GOES_ON, (uint16_t)op->value); }

PRIMITIVE(leai_v) { return apply(s, CFLEA_LDI, variable(s, op)); }
PRIMITIVE(tai) { return apply(s, CFLEA_LDI, s->acc); }
PRIMITIVE(adai) { return apply(s, CFLEA_LDI, s->index + s->acc); }
PRIMITIVE(tia) { return apply(s, CFLEA_LD, s->index); }
PRIMITIVE(tsa) { return apply(s, CFLEA_LD, s->sp); }
PRIMITIVE(alt) { return apply(s, CFLEA_LD, cpu_of(s)->alt); }
PRIMITIVE(is_zero) { return apply(s, CFLEA_LD, !s->acc); }

// `sense` is true for JNZ.
PRIMITIVE(branch) { return branch_if(&s->at, (s->acc != 0) == op->sense); }

// clang-format on

PRIMITIVE(leai_any) {
    uint16_t address;
    return locate(s, op, &address) ? then_drop(s, apply(s, CFLEA_LDI, address), op->bias)
                                   : DECLINED;
}

PRIMITIVE(tas) {
    s->sp = s->acc;
    return GOES_ON;
}

PRIMITIVE(alloc) {
    bool fits = cflea_stack_has_room(s->sp, cpu_of(s)->stack_limit, (uint8_t)op->value);
    return RARELY(!fits) ? DECLINED : then_drop(s, GOES_ON, (uint16_t)-op->value);
}

// A CMP with `constant`, together with any LT to UGE and NOT after it. They all come to one test:
// whether ACC is in the range of `value` numbers that starts at `bias`.
PRIMITIVE(test_k) {
    s->left = s->acc;
    s->right = op->constant;
    s->acc = (uint16_t)(s->acc - op->bias) < op->value;
    return GOES_ON;
}

// LT to UGE. `bias` is SIGN if signed, `value` 1 for LE and GT, and `sense` true for LT and LE.
PRIMITIVE(order) {
    if (RARELY(s->right == NOT_COMPARED))
        return DECLINED;
    uint32_t left = s->left ^ op->bias;
    uint32_t right = (uint32_t)s->right ^ op->bias;
    s->acc = (left < right + op->value) == op->sense;
    return GOES_ON;
}

// The block goes on in the function. `value` is the return address.
PRIMITIVE(call) {
    enum outcome outcome = push(s, (uint16_t)op->value);
    if (outcome == GOES_ON)
        s->at.cache->calls++;
    return outcome;
}

PRIMITIVE(ret) {
    uint16_t address;
    if (RARELY(!may_return(&s->at)) || !get(s, s->sp, WORD, &address))
        return DECLINED;
    s->sp = (uint16_t)(s->sp + WORD);
    s->at.cache->calls--;
    return jump_to(&s->at, address);
}

PRIMITIVE(ijmp) {
    return RARELY(s->acc == op->pc) ? DECLINED : jump_to(&s->at, s->acc);
}

PRIMITIVE(select_case) {
    const uint8_t *code = s->memory + (size_t)s->at.cache->space * TUNED_SPACE_SIZE;
    size_t entry = s->index;
    for (int i = 0; i < CFLEA_QUICK_SWITCH_ENTRIES && entry + 2 * WORD <= TUNED_SPACE_SIZE; i++) {
        uint16_t target = (uint16_t)load(code + entry, WORD);
        uint16_t value = (uint16_t)load(code + entry + WORD, WORD);
        if (target == 0 || value == s->acc)
            return jump_to(&s->at, target ? target : value);
        entry += 2 * WORD;
    }
    return DECLINED;
}

// clang-format off
#define READER_PRIMITIVES(X, name, NAME) X(name##_k) X(name##_v) X(name##_p) X(name##_any)
#define PRIMITIVES(X)                                                                              \
    READERS(READER_PRIMITIVES, X) X(ld_i) X(ldb_i) X(ldb_v)                                        \
    X(st_v) X(stb_v) X(st_i) X(stb_i) X(st_any) X(stb_any) X(sti_any)                              \
    X(pusha) X(pushi) X(drop) X(alloc) X(leai_v) X(leai_any)                                       \
    X(tai) X(adai) X(tia) X(tsa) X(tas) X(alt) X(is_zero) X(test_k) X(order)                       \
    X(branch) X(call) X(ret) X(ijmp) X(select_case)

// a + b, c = a + b, and the end of a longer expression.
#define ARITHMETIC(X, step) X(ld_v, step) X(ld_v, step, st_v) X(step, st_v)

// a[i], for an array at a fixed address, on the stack, or behind a pointer.
#define SUBSCRIPTS(X, ...)                                                                         \
    X(ld_v, ldi_k, adai, __VA_ARGS__) X(ld_v, leai_v, adai, __VA_ARGS__)                           \
    X(ld_v, add_k, tai, __VA_ARGS__) X(ld_k, add_v, tai, __VA_ARGS__)                              \
    X(ld_v, add_v, tai, __VA_ARGS__) X(ld_v, shl_k, ldi_k, adai, __VA_ARGS__)                      \
    X(ld_v, shl_k, add_k, tai, __VA_ARGS__) X(ld_v, shl_k, add_v, tai, __VA_ARGS__)

// A condition, by itself and after the step of a loop.
#define CONDITIONS(X, ...)                                                                         \
    X(__VA_ARGS__) X(ld_v, __VA_ARGS__) X(ld_v, add_k, st_v, __VA_ARGS__)                          \
    X(ld_v, add_v, st_v, __VA_ARGS__)

#define FUSIONS(X)                                                                                 \
    ARITHMETIC(X, add_k) ARITHMETIC(X, add_v) ARITHMETIC(X, sub_v) ARITHMETIC(X, mul_k)            \
    ARITHMETIC(X, mul_v) ARITHMETIC(X, div_k) ARITHMETIC(X, and_k) ARITHMETIC(X, and_v)            \
    ARITHMETIC(X, or_k) ARITHMETIC(X, or_v) ARITHMETIC(X, xor_k) ARITHMETIC(X, xor_v)              \
    ARITHMETIC(X, shl_k) ARITHMETIC(X, shr_k)                                                      \
    X(ld_k, st_v) X(ld_v, st_v) X(add_p, st_v) X(div_k, alt) X(ld_v, div_k, alt) X(div_v, alt)     \
    X(mul_k, add_k) X(shr_k, and_k) X(and_k, shl_k)                                                \
                                                                                                   \
    CONDITIONS(X, test_k, branch) CONDITIONS(X, cmp_v, order, branch) CONDITIONS(X, cmp_v, branch) \
    CONDITIONS(X, shr_k, branch) X(ld_v, branch) X(ld_v, add_k, st_v, branch)                      \
    X(cmp_v, is_zero, branch) X(cmp_p, order, branch) X(cmp_p, branch) X(cmp_any, branch)          \
    X(cmp_any, order, branch) X(and_k, branch) X(ld_v, and_k, branch) X(is_zero, branch)           \
    X(ld_v, test_k) X(ldb_v, test_k, branch) X(ldb_i, test_k, branch) X(ld_i, test_k, branch)      \
    X(ldb_i, branch) X(ld_i, branch) X(stb_v, branch)                                              \
                                                                                                   \
    SUBSCRIPTS(X, ldb_i) SUBSCRIPTS(X, ld_i) SUBSCRIPTS(X, ldb_i, branch)                          \
    SUBSCRIPTS(X, ld_k, stb_i) SUBSCRIPTS(X, ld_v, st_i) SUBSCRIPTS(X, none)                       \
    X(ldi_k, adai) X(leai_v, adai) X(add_k, tai) X(shl_k, add_k, tai) X(tai, ld_i) X(tai, ldb_i)   \
    X(shl_k, add_k, tai, ld_i) X(shl_k, add_p, tai) X(shl_k, add_p, tai, ld_i)                     \
    X(ld_v, st_i) X(ld_v, stb_i) X(ld_k, st_i) X(ld_k, stb_i) X(ld_i, st_v) X(ldb_i, st_v)         \
    X(ldi_v, ld_i) X(ldi_v, ldb_i) X(ldi_v, ldb_i, branch) X(ldi_v, st_i) X(ldi_v, stb_i)          \
    X(ldi_v, pushi) X(ld_v, tai, add_k, st_v) X(ld_v, tai, add_k, st_v, ldb_i)                     \
                                                                                                   \
    X(ld_k, pusha) X(ld_v, pusha) X(ld_v, add_k, pusha) X(pusha, ld_v) X(pusha, call)              \
    X(ld_k, pusha, call) X(ld_v, pusha, call) X(ld_v, add_k, pusha, call) X(call, alloc)           \
    X(pusha, call, alloc) X(drop, pusha) X(drop, st_v) X(drop, branch) X(drop, add_p)              \
    X(drop, ret) X(ldi_p, ret) X(ld_v, ret) X(ld_k, ret) X(add_p, ret) X(ld_v, drop, ret)          \
    X(ld_k, drop, ret) X(ldi_k, select_case) X(ld_v, ldi_k, select_case)
// clang-format on

DEFINE_KINDS(PRIMITIVES);

static void invert_range(struct op *test) {
    test->bias += test->value;
    test->value = WORD_VALUES - test->value;
}

static bool decode_order(struct block *block, uint8_t opcode) {
    uint8_t flags = cflea_condition(opcode);
    bool below = flags & (CFLEA_LESS | CFLEA_BELOW);
    struct op order = {.bias = flags & (CFLEA_LESS | CFLEA_GREATER) ? SIGN : 0,
                       .value = below == ((flags & CFLEA_EQUAL) != 0),
                       .sense = below};
    struct op *test = block_last(block, KIND_test_k);
    if (!test)
        return block_add(block, KIND_order, order);
    test->bias = order.bias;
    test->value = (test->constant ^ order.bias) + order.value;
    if (!below)
        invert_range(test);
    return true;
}

static bool decode_not(struct block *block) {
    struct op *test = block_last(block, KIND_test_k);
    if (!test)
        return block_add(block, KIND_is_zero, (struct op){0});
    invert_range(test);
    return true;
}

static const struct reader {
    uint8_t constant, variable, popped, any;
} readers[CFLEA_LT] = {
#define X(unused, name, NAME) \
    [CFLEA_##NAME] = {KIND_##name##_k, KIND_##name##_v, KIND_##name##_p, KIND_##name##_any},
    READERS(X, )
#undef X
};

static bool decode_constant(struct block *block, uint8_t operation, uint16_t value) {
    if (operation == CFLEA_CMP)
        return block_add(block, KIND_test_k,
                         (struct op){.constant = value, .bias = value, .value = 1});
    if (operation == CFLEA_SUB)
        return decode_constant(block, CFLEA_ADD, (uint16_t)-value);
    return block_add(block, readers[operation].constant, (struct op){.value = value});
}

// The primitive for an operand in memory. A reader of bytes comes as its twin for words.
static uint8_t kind_for(uint8_t operation, const struct op *place) {
    bool is_variable = place->mode == CFLEA_DIRECT || place->mode == CFLEA_STACK_OFFSET;
    bool at_index = place->mode == CFLEA_AT_INDEX || place->mode == CFLEA_INDEX_OFFSET;
    switch (operation) {
    case CFLEA_ST: return is_variable ? KIND_st_v : at_index ? KIND_st_i : KIND_st_any;
    case CFLEA_STB: return is_variable ? KIND_stb_v : at_index ? KIND_stb_i : KIND_stb_any;
    case CFLEA_STI: return KIND_sti_any;
    case CFLEA_LEAI: return is_variable ? KIND_leai_v : KIND_leai_any;
    default: break;
    }
    if (operation == CFLEA_LD && at_index)
        return place->size == WORD ? KIND_ld_i : KIND_ldb_i;
    if (place->size != WORD)
        return operation == CFLEA_LD && is_variable ? KIND_ldb_v : readers[operation].any;
    if (place->mode == CFLEA_POP)
        return readers[operation].popped;
    return is_variable ? readers[operation].variable : readers[operation].any;
}

static bool decode_with_mode(struct block *block, const struct cflea_instruction *in) {
    uint8_t operation = in->operation;
    uint8_t mode = in->mode;
    bool reads_byte = in->row->form == CFLEA_READS_BYTE;
    if (reads_byte && operation <= CFLEA_CMPB)
        operation -= CFLEA_LDB - CFLEA_LD;
    if (mode == CFLEA_IMMEDIATE)
        return decode_constant(block, operation, in->operand);

    struct op place = {.value = in->operand,
                       .mask = mode == CFLEA_DIRECT ? 0 : UINT16_MAX,
                       .bias = mode == CFLEA_POP || mode == CFLEA_THROUGH_POP ? WORD : 0};
    place.mode = mode;
    place.size = reads_byte ? 1 : WORD;
    uint8_t kind = kind_for(operation, &place);

    // What has just been stored is still in ACC.
    const struct op *stored = block_last(block, KIND_st_v);
    if (kind == KIND_ld_v && stored && stored->mask == place.mask && stored->value == place.value)
        return true;
    return block_add(block, kind, place);
}

// Where the jump at this address goes, if there is one.
static uint16_t after_jump(const struct block *block, uint16_t address) {
    struct cflea_instruction in = cflea_parse(block->code, address);
    return in.operation == CFLEA_JMP || in.operation == CFLEA_SJMP ? in.operand : address;
}

static bool decode_flow(struct block *block, uint8_t opcode, uint16_t target) {
    switch (opcode) {
    case CFLEA_JMP:
    case CFLEA_SJMP: return target != block->pc && block_follow(block, target);
    case CFLEA_CALL:
        block_add(block, KIND_call, (struct op){.value = block->next});
        return block_follow(block, target);
    default: break;
    }
    struct op branch = {.target = target, .sense = opcode == CFLEA_JNZ || opcode == CFLEA_SJNZ};
    return block_branch(block, KIND_branch, branch, after_jump(block, block->next));
}

static bool decode(struct block *block) {
    static const uint8_t simple_kinds[UINT8_MAX + 1] = {
        [CFLEA_ALLOC] = KIND_alloc, [CFLEA_FREE] = KIND_drop, [CFLEA_PUSHA] = KIND_pusha,
        [CFLEA_PUSHI] = KIND_pushi, [CFLEA_TAS] = KIND_tas,   [CFLEA_TSA] = KIND_tsa,
        [CFLEA_TAI] = KIND_tai,     [CFLEA_TIA] = KIND_tia,   [CFLEA_ADAI] = KIND_adai,
        [CFLEA_ALT] = KIND_alt,
    };
    struct cflea_instruction in = cflea_parse(block->code, block->pc);
    if (!block_take(block, in.size) || !in.row)
        return false;

    uint8_t opcode = in.operation;
    if (cflea_has_mode(opcode))
        return decode_with_mode(block, &in);
    if (in.row->form == CFLEA_RELATIVE || in.row->form == CFLEA_ABSOLUTE)
        return decode_flow(block, opcode, in.operand);
    if (opcode <= CFLEA_UGE)
        return decode_order(block, opcode);
    switch (opcode) {
    case CFLEA_RET: return block_end(block, KIND_ret, (struct op){0});
    case CFLEA_IJMP: return block_end(block, KIND_ijmp, (struct op){0});
    case CFLEA_SWITCH: return block_end(block, KIND_select_case, (struct op){0});
    case CFLEA_CLR: return decode_constant(block, CFLEA_LD, 0);
    case CFLEA_COM: return decode_constant(block, CFLEA_XOR, UINT16_MAX);
    case CFLEA_NEG: return decode_constant(block, CFLEA_MUL, UINT16_MAX);
    case CFLEA_INC: return decode_constant(block, CFLEA_ADD, 1);
    case CFLEA_DEC: return decode_constant(block, CFLEA_SUB, 1);
    case CFLEA_NOT: return decode_not(block);
    default:
        return simple_kinds[opcode] &&
               block_add(block, simple_kinds[opcode], (struct op){.value = in.operand});
    }
}

DEFINE_LOOP(PRIMITIVES, FUSIONS)
DEFINE_MACHINE(cflea, decode, NULL);
