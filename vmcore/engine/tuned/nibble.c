// nibble's tuned loop.
//
// The stacks stay in memory, as a guest can read all of them. No code is decoded from there, so a
// push needs no check against it.
#include "engine/tuned/loops.h"

#include <float.h>

#include "engine/tuned/flat_bus.h"
#include "engine/tuned/threaded.h"
#include "isa/nibble/nibble.h"

struct state {
    struct cursor at;
    uint8_t *memory;
    size_t dp;
    size_t rp;
    size_t lp;
};

INLINE struct nibble_cpu *cpu_of(const struct state *s) {
    return (struct nibble_cpu *)s->at.cache->cpu;
}

INLINE void load_state(struct state *s, const struct tuned_run *run) {
    s->memory = run->memory;
    s->dp = cpu_of(s)->dp;
    s->rp = cpu_of(s)->rp;
    s->lp = cpu_of(s)->lp;
}

INLINE void save_state(const struct state *s) {
    cpu_of(s)->dp = (uint16_t)s->dp;
    cpu_of(s)->rp = (uint16_t)s->rp;
    cpu_of(s)->lp = (uint16_t)s->lp;
}

INLINE uint32_t get(const struct state *s, size_t address) {
    return load(s->memory + address, NIBBLE_CELL);
}

INLINE void put(struct state *s, size_t address, uint32_t value) {
    store(s->memory + address, NIBBLE_CELL, value);
}

// Cell 1 is the top of the data stack.
INLINE uint32_t cell(const struct state *s, size_t n) {
    return get(s, s->dp - n * NIBBLE_CELL);
}

INLINE void set_cell(struct state *s, size_t n, uint32_t value) {
    put(s, s->dp - n * NIBBLE_CELL, value);
}

INLINE bool lacks(const struct state *s, size_t cells) {
    return RARELY(s->dp < NIBBLE_DATA_STACK + cells * NIBBLE_CELL);
}

INLINE bool lacks_returns(const struct state *s, size_t cells) {
    return RARELY(s->rp < NIBBLE_RETURN_STACK + cells * NIBBLE_CELL);
}

INLINE bool lacks_return_room(const struct state *s, size_t cells) {
    return RARELY(s->rp + cells * NIBBLE_CELL > NIBBLE_RETURN_STACK_END);
}

INLINE enum outcome push(struct state *s, uint32_t value) {
    if (RARELY(s->dp > NIBBLE_RETURN_STACK - NIBBLE_CELL))
        return DECLINED;
    put(s, s->dp, value);
    s->dp += NIBBLE_CELL;
    return GOES_ON;
}

INLINE uint32_t pop(struct state *s) {
    s->dp -= NIBBLE_CELL;
    return get(s, s->dp);
}

INLINE void push_return(struct state *s, uint32_t value) {
    put(s, s->rp, value);
    s->rp += NIBBLE_CELL;
}

// Puts one result in the place of the top cells.
INLINE enum outcome replace(struct state *s, size_t cells, uint32_t value) {
    set_cell(s, cells, value);
    s->dp -= (cells - 1) * NIBBLE_CELL;
    return GOES_ON;
}

// The host's arithmetic gives the same bits as the core's, but for those of a NaN.
_Static_assert(FLT_RADIX == 2 && FLT_MANT_DIG == 24, "float must be IEEE 754 single precision");

union single {
    uint32_t bits;
    float number;
};

INLINE float number_of(uint32_t bits) {
    return (union single){bits}.number;
}

INLINE uint32_t bits_of(float number) {
    return __builtin_isnan(number) ? NIBBLE_NAN : (union single){.number = number}.bits;
}

// clang-format off
#define HOST_FLOAT_BINARY(X)                                                                       \
    X(FADD, bits_of(number_of(a) + number_of(b))) X(FSUB, bits_of(number_of(a) - number_of(b)))    \
    X(FMUL, bits_of(number_of(a) * number_of(b))) X(FDIV, bits_of(number_of(a) / number_of(b)))

// These primitives have the names of their instructions.
#define DEFINE_UNARY(name, result)                                                                 \
    PRIMITIVE(name) {                                                                              \
        if (lacks(s, 1))                                                                           \
            return DECLINED;                                                                       \
        uint32_t a = cell(s, 1);                                                                   \
        return replace(s, 1, result);                                                              \
    }

#define DEFINE_BINARY_UNLESS(name, result, fails)                                                  \
    PRIMITIVE(name) {                                                                              \
        if (lacks(s, 2))                                                                           \
            return DECLINED;                                                                       \
        uint32_t a = cell(s, 2), b = cell(s, 1);                                                   \
        return RARELY(fails) ? DECLINED : replace(s, 2, result);                                   \
    }
#define DEFINE_BINARY(name, result) DEFINE_BINARY_UNLESS(name, result, false)

NIBBLE_UNARY(DEFINE_UNARY)
NIBBLE_BINARY(DEFINE_BINARY)
HOST_FLOAT_BINARY(DEFINE_BINARY)
DEFINE_BINARY_UNLESS(DIV, a / b, b == 0)
DEFINE_BINARY_UNLESS(SDIV, nibble_divide_signed(a, b), b == 0)

// LDE, LSL #n and LEA.
DEFINE_UNARY(extend, (a << op->size) + op->value)

PRIMITIVE(literal) { return push(s, op->value); }
PRIMITIVE(DUP) { return lacks(s, 1) ? DECLINED : push(s, cell(s, 1)); }
PRIMITIVE(OVER) { return lacks(s, 2) ? DECLINED : push(s, cell(s, 2)); }
PRIMITIVE(COPY_R) { return lacks_returns(s, 1) ? DECLINED : push(s, get(s, s->rp - NIBBLE_CELL)); }
PRIMITIVE(RP) { return push(s, (uint32_t)s->rp); }

// IF, UNTIL and WHILE. `sense` is true to branch unless the cell is zero.
PRIMITIVE(branch) { return lacks(s, 1) ? DECLINED : branch_if(&s->at, (pop(s) != 0) == op->sense); }
// clang-format on

PRIMITIVE(DROP) {
    if (lacks(s, 1))
        return DECLINED;
    s->dp -= NIBBLE_CELL;
    return GOES_ON;
}

PRIMITIVE(SWAP) {
    if (lacks(s, 2))
        return DECLINED;
    uint32_t top = cell(s, 1);
    set_cell(s, 1, cell(s, 2));
    set_cell(s, 2, top);
    return GOES_ON;
}

// Moves cell `from` to the other end of the top three.
INLINE enum outcome rotate(struct state *s, size_t from, size_t to) {
    if (lacks(s, 3))
        return DECLINED;
    uint32_t moved = cell(s, from);
    set_cell(s, from, cell(s, 2));
    set_cell(s, 2, cell(s, to));
    set_cell(s, to, moved);
    return GOES_ON;
}

INLINE enum outcome fetch(struct state *s, size_t size) {
    if (lacks(s, 1) || RARELY(cell(s, 1) > NIBBLE_MEMORY_SIZE - size))
        return DECLINED;
    return replace(s, 1, load(s->memory + cell(s, 1), size));
}

INLINE enum outcome deposit(struct state *s, size_t size) {
    if (lacks(s, 2))
        return DECLINED;
    uint32_t address = cell(s, 1);
    if (RARELY(address > UINT16_MAX || load(&s->at.cache->decoded[0][address], size)))
        return DECLINED;
    store(s->memory + address, size, cell(s, 2));
    s->dp -= 2 * NIBBLE_CELL;
    return GOES_ON;
}

// clang-format off
PRIMITIVE(ROT) { return rotate(s, 3, 1); }
PRIMITIVE(UNROT) { return rotate(s, 1, 3); }
PRIMITIVE(LD32) { return fetch(s, 4); }
PRIMITIVE(LD16) { return fetch(s, 2); }
PRIMITIVE(LD8) { return fetch(s, 1); }
PRIMITIVE(ST32) { return deposit(s, 4); }
PRIMITIVE(ST16) { return deposit(s, 2); }
PRIMITIVE(ST8) { return deposit(s, 1); }
// clang-format on

PRIMITIVE(TO_R) {
    if (lacks(s, 1) || lacks_return_room(s, 1))
        return DECLINED;
    push_return(s, pop(s));
    return GOES_ON;
}

PRIMITIVE(FROM_R) {
    enum outcome outcome = COPY_R(s, op);
    if (outcome == GOES_ON)
        s->rp -= NIBBLE_CELL;
    return outcome;
}

// `value` is how many locals there are.
PRIMITIVE(dim) {
    if (lacks_return_room(s, op->value))
        return DECLINED;
    for (size_t i = 0; i < op->value; i++)
        push_return(s, 0);
    return GOES_ON;
}

// A local's offset is `value`.
INLINE bool lacks_local(const struct state *s, const struct op *op) {
    return RARELY(s->lp + op->value + NIBBLE_CELL > s->rp);
}

PRIMITIVE(ldl) {
    return lacks_local(s, op) ? DECLINED : push(s, get(s, s->lp + op->value));
}

PRIMITIVE(stl) {
    if (lacks(s, 1) || lacks_local(s, op))
        return DECLINED;
    put(s, s->lp + op->value, pop(s));
    return GOES_ON;
}

// `value` is where the loop's body starts.
PRIMITIVE(start_count) {
    if (lacks(s, 1) || lacks_return_room(s, 2))
        return DECLINED;
    uint32_t count = pop(s);
    if ((int32_t)count <= 0)
        return take_branch(&s->at);
    push_return(s, op->value);
    push_return(s, count);
    return GOES_ON;
}

PRIMITIVE(NEXT) {
    if (lacks_returns(s, 2))
        return DECLINED;
    uint32_t count = get(s, s->rp - NIBBLE_CELL);
    uint32_t body = get(s, s->rp - 2 * NIBBLE_CELL);
    if (count <= 1) {
        s->rp -= 2 * NIBBLE_CELL;
        return GOES_ON;
    }
    if (RARELY(body > UINT16_MAX))
        return DECLINED;
    put(s, s->rp - NIBBLE_CELL, count - 1);
    return jump_to(&s->at, (uint16_t)body);
}

// Follows the literal that says where to, and the block goes on there. `value` is the return
// address.
PRIMITIVE(call) {
    if (lacks_return_room(s, 2))
        return DECLINED;
    s->dp -= NIBBLE_CELL;
    push_return(s, op->value);
    push_return(s, (uint32_t)s->lp);
    s->lp = s->rp;
    s->at.cache->calls++;
    return GOES_ON;
}

// Where a jump or a call goes: the top cell shifted left by `d`, plus `constant` and `x`.
INLINE uint32_t destination(const struct state *s, const struct op *op) {
    return (cell(s, 1) << op->d) + op->constant + op->x;
}

PRIMITIVE(call_computed) {
    if (lacks(s, 1))
        return DECLINED;
    uint32_t address = destination(s, op);
    if (RARELY(address > UINT16_MAX) || call(s, op) == DECLINED)
        return DECLINED;
    return jump_to(&s->at, (uint16_t)address);
}

PRIMITIVE(jump_computed) {
    if (lacks(s, 1) || RARELY(destination(s, op) > UINT16_MAX))
        return DECLINED;
    uint16_t address = (uint16_t)destination(s, op);
    s->dp -= NIBBLE_CELL;
    return jump_to(&s->at, address);
}

PRIMITIVE(ret) {
    if (RARELY(s->lp < NIBBLE_RETURN_STACK + NIBBLE_LINK_SIZE || !may_return(&s->at)))
        return DECLINED;
    size_t link = s->lp - NIBBLE_LINK_SIZE;
    uint32_t address = get(s, link);
    uint32_t lp = get(s, link + NIBBLE_CELL);
    if (RARELY(address > UINT16_MAX || lp < NIBBLE_RETURN_STACK || lp > link))
        return DECLINED;
    s->rp = link;
    s->lp = lp;
    s->at.cache->calls--;
    return jump_to(&s->at, (uint16_t)address);
}

// clang-format off

// Those that are all there is to their instruction.
#define WHOLE_INSTRUCTIONS(X)                                                                      \
    X(FADD) X(FSUB) X(FMUL) X(FDIV) X(FSQRT) X(TOF) X(TOI) X(ADD) X(SUB) X(MUL) X(DIV) X(SDIV)     \
    X(LSL) X(LSR) X(ASR) X(ROR) X(AND) X(OR) X(EOR) X(NOT) X(NEG) X(INC) X(DEC) X(FLAG) X(NFLAG)   \
    X(DUP) X(DROP) X(SWAP) X(OVER) X(ROT) X(UNROT) X(FROM_R) X(TO_R) X(COPY_R) X(RP)               \
    X(LD32) X(LD16) X(LD8) X(ST32) X(ST16) X(ST8) X(NEXT)

#define PRIMITIVES(X)                                                                              \
    WHOLE_INSTRUCTIONS(X) X(literal) X(extend) X(dim) X(ldl) X(stl) X(branch) X(start_count)       \
    X(call) X(call_computed) X(jump_computed) X(ret)

#define EXPRESSIONS(X, name)                                                                       \
    X(literal, name) X(ldl, name) X(name, stl) X(ldl, literal, name) X(ldl, ldl, name)

#define ACCESSES(X, name) X(literal, name) X(ldl, name) X(ADD, name) X(literal, ldl, ADD, name)

// The last three rows are what the compiler makes of `<`, `>`, `=`, `mod` and `+!`.
#define FUSIONS(X)                                                                                 \
    EXPRESSIONS(X, ADD) EXPRESSIONS(X, SUB) EXPRESSIONS(X, MUL) EXPRESSIONS(X, AND)                \
    EXPRESSIONS(X, EOR) EXPRESSIONS(X, FADD) EXPRESSIONS(X, FMUL)                                  \
    X(literal, OR) X(literal, LSL) X(literal, LSR) X(literal, ASR) X(literal, SDIV)                \
    ACCESSES(X, LD32) ACCESSES(X, ST32) ACCESSES(X, LD8) ACCESSES(X, ST8)                          \
    X(ldl, ldl) X(ldl, literal) X(literal, ldl) X(literal, stl) X(ldl, stl) X(stl, stl)            \
    X(ldl, INC) X(ldl, DEC) X(ldl, INC, stl) X(ldl, DEC, stl) X(ldl, ldl, ADD, stl)                \
    X(DUP, MUL) X(DUP, FMUL) X(DUP, literal) X(OVER, OVER) X(SWAP, DROP) X(SWAP, OVER)             \
    X(literal, literal) X(literal, COPY_R) X(COPY_R, SUB) X(extend, ADD) X(LD32, stl)              \
    X(ldl, literal, call) X(ldl, literal, OVER, OVER, EOR, literal, ASR, branch)                   \
    X(DROP, DROP) X(COPY_R, ADD) X(ADD, NEXT) X(stl, NEXT)                                         \
    X(ldl, branch) X(DUP, branch) X(NFLAG, branch) X(AND, branch) X(literal, AND, branch)          \
    X(literal, call) X(literal, call, dim, stl) X(dim, stl) X(ldl, ret) X(ADD, ret)                \
    X(OVER, OVER, EOR, literal, ASR, branch) X(SWAP, OVER, OVER, EOR, literal, ASR, branch)        \
    X(SUB, literal, ASR) X(SUB, literal, ASR, branch) X(SUB, literal, ASR, NOT, branch)            \
    X(EOR, NFLAG, branch) X(EOR, FLAG, branch) X(literal, EOR, NFLAG, branch)                      \
    X(OVER, OVER, SDIV, MUL, SUB) X(OVER, OVER, DIV, MUL, SUB) X(DUP, LD32, ROT, ADD, SWAP, ST32)
// clang-format on

DEFINE_KINDS(PRIMITIVES);

enum {
    OPERAND_BITS = 4
};

static uint16_t load_address(const struct isa_cpu *cpu) {
    return ((const struct nibble_cpu *)cpu)->load_address;
}

// A constant takes several instructions, which all come to one literal.
static bool decode_extension(struct block *block, uint8_t shift, uint32_t addend) {
    struct op *constant = block_last(block, KIND_literal);
    if (!constant)
        return block_add(block, KIND_extend, (struct op){.size = shift, .value = addend});
    constant->value = (constant->value << shift) + addend;
    return true;
}

// `op` has the operands for `destination`.
static bool decode_transfer(struct block *block, bool calls, struct op op) {
    const struct op *constant = block_last(block, KIND_literal);
    op.value = block->next;
    if (!constant)
        return block_end(block, calls ? KIND_call_computed : KIND_jump_computed, op);
    uint32_t address = (constant->value << op.d) + op.constant + op.x;
    if (address > UINT16_MAX)
        return false;
    block_add(block, calls ? KIND_call : KIND_DROP, op);
    return block_follow(block, (uint16_t)address);
}

// The search for a control word's partner is done once, and the block depends on all that it read.
static bool find_partner(struct block *block, uint16_t *target) {
    struct flat_bus flat = flat_bus_on(block->memory);
    if (!nibble_match(&flat.bus, block->pc, target)) {
        block->bytes_read += NIBBLE_MAX_BLOCK;
        return false;
    }
    uint16_t partner = *target - 1;
    uint16_t first = partner < block->pc ? partner : block->pc;
    uint16_t last = partner < block->pc ? block->pc : partner;
    return last < NIBBLE_DATA_STACK && block_consult(block, first, last - first + 1);
}

static bool decode_control(struct block *block, uint8_t opcode) {
    struct op op = {.value = block->next, .sense = opcode == NIBBLE_WHILE};
    if (!find_partner(block, &op.target))
        return false;
    if (opcode == NIBBLE_FOR)
        return block_add(block, KIND_start_count, op);
    if (opcode != NIBBLE_ELSE && opcode != NIBBLE_AGAIN)
        return block_branch(block, KIND_branch, op, block->next);
    return block_follow(block, op.target);
}

static bool decode_immediate(struct block *block, uint8_t opcode, uint8_t n) {
    uint16_t base = load_address(block->cpu);
    switch (opcode) {
    case NIBBLE_LDC: return block_add(block, KIND_literal, (struct op){.value = n});
    case NIBBLE_LDN: return block_add(block, KIND_literal, (struct op){.value = n - 16U});
    case NIBBLE_LDE: return decode_extension(block, OPERAND_BITS, n);
    case NIBBLE_LSL_BY: return decode_extension(block, n + 1, 0);
    case NIBBLE_LEA: return decode_extension(block, OPERAND_BITS, base + n);
    case NIBBLE_DIM: return block_add(block, KIND_dim, (struct op){.value = n + 1});
    case NIBBLE_LDL: return block_add(block, KIND_ldl, (struct op){.value = n * NIBBLE_CELL});
    case NIBBLE_STL: return block_add(block, KIND_stl, (struct op){.value = n * NIBBLE_CELL});
    case NIBBLE_JUMP_TO:
    case NIBBLE_CALL_TO:
        return decode_transfer(block, opcode == NIBBLE_CALL_TO,
                               (struct op){.d = OPERAND_BITS, .x = n, .constant = base});
    default: return false;
    }
}

static bool decode(struct block *block) {
#define X(name) [NIBBLE_##name] = KIND_##name,
    static const uint8_t simple_kinds[UINT8_MAX + 1] = {WHOLE_INSTRUCTIONS(X)};
#undef X
    if (block->pc >= NIBBLE_DATA_STACK || !block_take(block, 1))
        return false;
    uint8_t byte = block->code[block->pc];
    if (byte < NIBBLE_FADD)
        return decode_immediate(block, nibble_opcode_of(byte), byte & NIBBLE_OPERAND_MASK);
    if ((byte == NIBBLE_INC || byte == NIBBLE_DEC) && block_last(block, KIND_literal))
        return decode_extension(block, 0, byte == NIBBLE_INC ? 1 : UINT32_MAX);

    switch (byte) {
    case NIBBLE_NOP:
    case NIBBLE_DO:
    case NIBBLE_ENDIF: return true;
    case NIBBLE_IF:
    case NIBBLE_ELSE:
    case NIBBLE_FOR:
    case NIBBLE_WHILE:
    case NIBBLE_UNTIL:
    case NIBBLE_AGAIN: return decode_control(block, byte);
    case NIBBLE_JUMP:
    case NIBBLE_CALL: return decode_transfer(block, byte == NIBBLE_CALL, (struct op){0});
    case NIBBLE_RETURN: return block_end(block, KIND_ret, (struct op){0});
    default: return simple_kinds[byte] && block_add(block, simple_kinds[byte], (struct op){0});
    }
}

DEFINE_LOOP(PRIMITIVES, FUSIONS)
DEFINE_MACHINE(nibble, decode, load_address);
