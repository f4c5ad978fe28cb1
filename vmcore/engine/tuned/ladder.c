// The ladder machine's tuned loop. No instruction writes to the code space.
//
// An instruction is up to three primitives: one loads its operand into the scratch register `hand`,
// one works on it, and one stores it. Only the middle one can decline, and by then nothing else has
// changed.
#include "engine/tuned/loops.h"

#include "engine/tuned/flat_bus.h"
#include "engine/tuned/threaded.h"
#include "isa/ladder/ladder.h"

enum {
    WORD = 2,
    RESULT_FLAGS = LADDER_FLAG_Z | LADDER_FLAG_N | LADDER_FLAG_V,
};

struct state {
    struct cursor at;
    uint8_t *memory;
    int16_t a;
    int16_t b;
    int16_t r;
    uint8_t status;
    int16_t hand;
};

INLINE struct ladder_cpu *cpu_of(const struct state *s) {
    return (struct ladder_cpu *)s->at.cache->cpu;
}

INLINE void load_registers(struct state *s) {
    s->a = cpu_of(s)->a;
    s->b = cpu_of(s)->b;
    s->r = cpu_of(s)->r;
    s->status = cpu_of(s)->status;
}

INLINE void load_state(struct state *s, const struct tuned_run *run) {
    s->memory = run->memory;
    load_registers(s);
}

INLINE void save_state(const struct state *s) {
    cpu_of(s)->a = s->a;
    cpu_of(s)->b = s->b;
    cpu_of(s)->r = s->r;
    cpu_of(s)->status = s->status;
}

INLINE enum outcome set(int16_t *place, int32_t value) {
    *place = (int16_t)value;
    return GOES_ON;
}

// Among the `flags`, sets those that are `on` and clears the others.
INLINE enum outcome set_flags(struct state *s, unsigned flags, unsigned on) {
    s->status = (uint8_t)((s->status & ~flags) | on);
    return GOES_ON;
}

INLINE enum outcome put(uint8_t *bytes, size_t size, int32_t value) {
    store(bytes, size, (uint32_t)value);
    return GOES_ON;
}

INLINE int32_t narrowed(int32_t value, uint8_t size) {
    return size == WORD ? (int16_t)value : (int8_t)value;
}

// A place is the offset `value` in memory, and a bit the one in `mask` there.
INLINE uint8_t *place(const struct state *s, const struct op *op) {
    return s->memory + op->value;
}

INLINE bool bit(const struct state *s, const struct op *op) {
    return *place(s, op) & op->mask;
}

INLINE enum outcome change_bit(struct state *s, const struct op *op, bool on) {
    return put(place(s, op), 1, (*place(s, op) & ~op->mask) | (op->mask & -on));
}

INLINE int32_t table_entry(const struct state *s) {
    uint16_t address = (uint16_t)(cpu_of(s)->table + WORD * s->hand);
    const uint8_t *code = s->memory + LADDER_CODE_SPACE * TUNED_SPACE_SIZE;
    return code[address] | code[(uint16_t)(address + 1)] << 8;
}

INLINE unsigned result_flags(int32_t exact, int32_t kept) {
    return (kept == 0) * LADDER_FLAG_Z | (exact < 0) * LADDER_FLAG_N |
           (exact != kept) * LADDER_FLAG_V;
}

INLINE enum outcome calculate(struct state *s, const struct op *op, int32_t exact) {
    s->hand = s->r = (int16_t)exact;
    return set_flags(s, RESULT_FLAGS, result_flags(exact, narrowed(exact, op->size)));
}

// Saturates at `constant` above and `bias` below.
INLINE enum outcome count_by(struct state *s, const struct op *op, int32_t amount) {
    int32_t exact = s->hand + amount;
    int32_t max = op->constant, min = (int16_t)op->bias;
    s->hand = (int16_t)(exact > max ? max : exact < min ? min : exact);
    return set_flags(s, RESULT_FLAGS, result_flags(exact, s->hand));
}

// clang-format off
PRIMITIVE(literal) { return set(&s->hand, (int32_t)op->value); }
PRIMITIVE(get_word) { return set(&s->hand, (int32_t)load(place(s, op), WORD)); }
PRIMITIVE(get_byte) { return set(&s->hand, (int8_t)*place(s, op)); }
PRIMITIVE(get_r) { return set(&s->hand, narrowed(s->r, op->size)); }

PRIMITIVE(put_word) { return put(place(s, op), WORD, s->hand); }
PRIMITIVE(put_byte) { return put(place(s, op), 1, s->hand); }
PRIMITIVE(put_a) { return set(&s->a, s->hand); }
PRIMITIVE(put_b) { return set(&s->b, s->hand); }
PRIMITIVE(put_r) { return set(&s->r, s->hand); }
PRIMITIVE(look_up) { return set(&s->hand, table_entry(s)); }

// The amount, or what the ticks are multiplied by, is `value`.
PRIMITIVE(count) { return count_by(s, op, (int32_t)op->value); }
PRIMITIVE(count_ticks) { return count_by(s, op, (int32_t)op->value * cpu_of(s)->ticks); }

PRIMITIVE(mul) { return calculate(s, op, s->a * s->b); }
PRIMITIVE(divide) { return RARELY(s->b == 0) ? DECLINED : calculate(s, op, s->a / s->b); }
PRIMITIVE(test_r) { return set_flags(s, LADDER_FLAG_Z | LADDER_FLAG_N, result_flags(s->r, s->r)); }

// `x` has the flags to change, and `y` those to set.
PRIMITIVE(flags) { return set_flags(s, op->x, op->y); }

PRIMITIVE(get_bit) { return set_flags(s, LADDER_FLAG_BIT, bit(s, op) * LADDER_FLAG_BIT); }
PRIMITIVE(put_bit) { return change_bit(s, op, s->status & LADDER_FLAG_BIT); }
PRIMITIVE(force_bit) { return change_bit(s, op, op->sense); }

// These branch if their test comes out as `sense`. That of the flags is whether those in `x`
// differ from `y`.
PRIMITIVE(if_bit) { return branch_if(&s->at, bit(s, op) == op->sense); }
PRIMITIVE(if_flags) { return branch_if(&s->at, ((s->status & op->x) != op->y) == op->sense); }
// clang-format on

// An `if_bit` that skips a `flags`, which is how a contact is compiled. It costs the host no
// branch. The block was charged for both instructions, so a skip gives a step back.
PRIMITIVE(contact) {
    bool skips = bit(s, op) == op->sense;
    unsigned unless_skipped = skips - 1U;
    s->at.budget += skips;
    return set_flags(s, op->x & unless_skipped, op->y & unless_skipped);
}

PRIMITIVE(add) {
    set_flags(s, LADDER_FLAG_C, ((uint16_t)(s->a + s->b) < (uint16_t)s->a) * LADDER_FLAG_C);
    return calculate(s, op, s->a + s->b);
}

PRIMITIVE(sub) {
    set_flags(s, LADDER_FLAG_C, ((uint16_t)s->a < (uint16_t)s->b) * LADDER_FLAG_C);
    return calculate(s, op, s->a - s->b);
}

PRIMITIVE(store_r) {
    s->hand = s->r;
    return set_flags(s, LADDER_FLAG_V, (narrowed(s->r, op->size) != s->r) * LADDER_FLAG_V);
}

PRIMITIVE(select_table) {
    cpu_of(s)->table = (uint16_t)op->value;
    return GOES_ON;
}

INLINE uint8_t *special(const struct state *s, const struct op *op) {
    return (uint8_t *)cpu_of(s) + offsetof(struct ladder_cpu, cycle_us) + op->value;
}

PRIMITIVE(get_special) {
    save_state(s);
    const uint8_t *bytes = special(s, op);
    return set(&s->hand, op->size == WORD ? (int32_t)load(bytes, WORD) : (int8_t)*bytes);
}

PRIMITIVE(put_special) {
    save_state(s);
    if (op->size == WORD)
        store(special(s, op), WORD, (uint32_t)s->hand);
    else
        store(special(s, op), 1, (uint32_t)s->hand);
    load_registers(s);
    return GOES_ON;
}

INLINE uint8_t *stack_word(const struct state *s, size_t n) {
    return s->memory + LADDER_RAM_SPACE * TUNED_SPACE_SIZE + LADDER_STACK + WORD * n;
}

PRIMITIVE(push) {
    if (RARELY(cpu_of(s)->sp == LADDER_STACK_WORDS))
        return DECLINED;
    return put(stack_word(s, cpu_of(s)->sp++), WORD, s->hand);
}

PRIMITIVE(pop) {
    if (RARELY(cpu_of(s)->sp == 0))
        return DECLINED;
    return set(&s->hand, (int32_t)load(stack_word(s, --cpu_of(s)->sp), WORD));
}

// The core's own code runs the routines and devices that need no console. They change only R and
// memory, and work on a copy so that a fault leaves no trace.
PRIMITIVE(routine) {
    struct ladder_cpu copy = {.a = s->a, .b = s->b};
    if (RARELY(ladder_call(&copy, NULL, (uint16_t)op->value) != ISA_GO))
        return DECLINED;
    return set(&s->r, copy.r);
}

PRIMITIVE(device) {
    struct ladder_cpu copy = {.a = s->a, .r = s->r};
    struct flat_bus flat = flat_bus_on(s->memory);
    int16_t source = s->hand;
    if (RARELY(ladder_use_device(&copy, &flat.bus, op->opcode, &source) != ISA_GO))
        return DECLINED;
    return set(&s->r, copy.r);
}

// clang-format off
#define PRIMITIVES(X)                                                                              \
    X(literal) X(get_word) X(get_byte) X(get_r) X(get_special) X(look_up)                          \
    X(put_word) X(put_byte) X(put_a) X(put_b) X(put_r) X(put_special)                              \
    X(add) X(sub) X(mul) X(divide) X(store_r) X(test_r) X(count) X(count_ticks) X(flags)           \
    X(get_bit) X(put_bit) X(force_bit) X(if_bit) X(if_flags) X(contact)                            \
    X(select_table) X(push) X(pop) X(routine) X(device)

#define LOADS(X, get)                                                                              \
    X(get, put_a) X(get, put_b) X(get, put_r) X(get, put_word) X(get, put_r, store_r, put_word)

// A variable with another or with a number, and what is done with the two.
#define WITH_OPERANDS(X, ...)                                                                      \
    X(get_word, put_a, get_word, put_b, __VA_ARGS__) X(get_word, put_a, literal, put_b, __VA_ARGS__)

#define CALCULATIONS(X, name) X(name, put_word) X(name, put_byte) WITH_OPERANDS(X, name, put_word)

#define FUSIONS(X)                                                                                 \
    LOADS(X, literal) LOADS(X, get_word) LOADS(X, get_byte) LOADS(X, get_r)                        \
    CALCULATIONS(X, add) CALCULATIONS(X, sub) CALCULATIONS(X, mul) CALCULATIONS(X, divide)         \
    WITH_OPERANDS(X, none) WITH_OPERANDS(X, sub) WITH_OPERANDS(X, sub, if_flags) X(sub, if_flags)  \
    X(store_r, put_word) X(store_r, put_byte) X(literal, put_byte)                                 \
    X(get_word, count, put_word) X(get_word, count_ticks, put_word) X(get_byte, count, put_byte)   \
    X(get_bit, put_bit) X(get_bit, put_bit, contact, put_bit) X(get_bit, contact, put_bit)         \
    X(contact, put_bit) X(contact, put_bit, contact, put_bit) X(contact, put_bit, put_bit)         \
    X(contact, put_bit, if_flags) X(get_bit, put_bit, if_flags) X(put_bit, if_flags)               \
    X(literal, put_a, get_word, put_b) X(put_bit, get_bit, put_bit) X(flags, put_bit, put_bit)     \
    X(put_bit, put_bit) X(flags, put_bit) X(flags, contact) X(contact, force_bit, if_bit)
// clang-format on

DEFINE_KINDS(PRIMITIVES);

static uint32_t offset_of(uint8_t mode, uint16_t address) {
    return ladder_space_of(mode) * TUNED_SPACE_SIZE + address;
}

static bool add_access(struct block *block, const struct ladder_instruction *in, bool writes) {
    struct op op = {.value = in->operand, .size = in->size};
    if (in->mode == LADDER_SPECIAL) {
        if (!writes && in->operand == LADDER_SPECIAL_ADDRESS(r))
            return block_add(block, KIND_get_r, op);
        return block_add(block, writes ? KIND_put_special : KIND_get_special, op);
    }
    op.value = offset_of(in->mode, in->operand);
    if (in->size == WORD)
        return block_add(block, writes ? KIND_put_word : KIND_get_word, op);
    return block_add(block, writes ? KIND_put_byte : KIND_get_byte, op);
}

static bool add_get(struct block *block, const struct ladder_instruction *in) {
    if (in->mode != LADDER_LITERAL)
        return add_access(block, in, false);
    if (in->kind == LADDER_DESTINATION)
        return block_add(block, KIND_get_r, (struct op){.size = in->size});
    return block_add(block, KIND_literal, (struct op){.value = narrowed(in->operand, in->size)});
}

// For instructions that change their destination in place: with none, they work on R.
static bool add_update(struct block *block, const struct ladder_instruction *in) {
    if (in->mode == LADDER_NOWHERE)
        return block_add(block, KIND_put_r, (struct op){0});
    return add_access(block, in, true);
}

static bool decode_source(struct block *block, const struct ladder_instruction *in) {
    if (in->opcode == LADDER_TX_UART)
        return false;
    struct op op = {.opcode = in->opcode};
    add_get(block, in);
    if (in->opcode == LADDER_INDEX_A || in->opcode == LADDER_INDEX_B)
        block_add(block, KIND_look_up, op);
    switch (in->opcode) {
    case LADDER_LOAD_A:
    case LADDER_INDEX_A: return block_add(block, KIND_put_a, op);
    case LADDER_LOAD_B:
    case LADDER_INDEX_B: return block_add(block, KIND_put_b, op);
    case LADDER_LOAD_R: return block_add(block, KIND_put_r, op);
    case LADDER_PUSH: return block_add(block, KIND_push, op);
    default: return block_add(block, KIND_device, op);
    }
}

static bool decode_count(struct block *block, const struct ladder_instruction *in, uint8_t kind,
                         int32_t amount) {
    uint16_t max = in->size == WORD ? INT16_MAX : INT8_MAX;
    uint16_t min = in->opcode == LADDER_DEC_TIMER ? 0 : ~max;
    add_get(block, in);
    block_add(block, kind, (struct op){.value = (uint32_t)amount, .constant = max, .bias = min});
    return add_update(block, in);
}

static bool decode_destination(struct block *block, const struct ladder_instruction *in) {
    static const uint8_t simple_kinds[UINT8_MAX + 1] = {
        [LADDER_STORE_R] = KIND_store_r, [LADDER_ADD] = KIND_add,    [LADDER_SUB] = KIND_sub,
        [LADDER_MUL] = KIND_mul,         [LADDER_DIV] = KIND_divide, [LADDER_POP] = KIND_pop,
    };
    switch (in->opcode) {
    case LADDER_CLEAR: block_add(block, KIND_literal, (struct op){0}); return add_update(block, in);
    case LADDER_INC: return decode_count(block, in, KIND_count, 1);
    case LADDER_DEC: return decode_count(block, in, KIND_count, -1);
    case LADDER_INC_TIMER: return decode_count(block, in, KIND_count_ticks, 1);
    case LADDER_DEC_TIMER: return decode_count(block, in, KIND_count_ticks, -1);
    default:
        if (!simple_kinds[in->opcode])
            return false;
        block_add(block, simple_kinds[in->opcode], (struct op){.size = in->size});
        return in->mode == LADDER_NOWHERE || add_access(block, in, true);
    }
}

// `op` branches when the skip happens.
static bool add_skip(struct block *block, uint8_t kind, struct op op) {
    if (block->next > TUNED_SPACE_SIZE - LADDER_INSTRUCTION_SIZE)
        return false;
    const uint8_t *skipped = &block->code[block->next];
    op.target = block->next + LADDER_INSTRUCTION_SIZE;
    return block_branch(block, kind, op,
                        skipped[0] == LADDER_GOTO ? load(skipped + 1, WORD) : block->next);
}

static bool decode_bit(struct block *block, const struct ladder_instruction *in) {
    if (in->mode == LADDER_SPECIAL)
        return false;
    struct op op = {.value = offset_of(in->mode, in->operand / 8),
                    .mask = 1 << in->operand % 8,
                    .sense = in->opcode == LADDER_SET_BIT || in->opcode == LADDER_SKIP_IF_BIT_SET};
    switch (in->opcode) {
    case LADDER_GET_BIT: return block_add(block, KIND_get_bit, op);
    case LADDER_PUT_BIT: return block_add(block, KIND_put_bit, op);
    case LADDER_SET_BIT:
    case LADDER_CLEAR_BIT: return block_add(block, KIND_force_bit, op);
    default: return add_skip(block, KIND_if_bit, op);
    }
}

static bool decode_flags(struct block *block, uint8_t changed, uint8_t on) {
    struct op *skip = block_last(block, KIND_if_bit);
    bool is_skipped = skip && skip->target == block->next &&
                      (uint16_t)(skip->pc + LADDER_INSTRUCTION_SIZE) == block->pc;
    if (!is_skipped)
        return block_add(block, KIND_flags, (struct op){.x = changed, .y = on});
    block->kinds[block->count - 1] = KIND_contact;
    skip->x = changed;
    skip->y = on;
    return true;
}

static bool decode(struct block *block) {
    const uint8_t *bytes = &block->code[block->pc];
    struct ladder_instruction in;
    if (!block_take(block, LADDER_INSTRUCTION_SIZE) ||
        !ladder_split(bytes[0], (uint16_t)load(bytes + 1, WORD), &in))
        return false;
    switch (in.kind) {
    case LADDER_SOURCE: return decode_source(block, &in);
    case LADDER_DESTINATION: return decode_destination(block, &in);
    case LADDER_BIT: return decode_bit(block, &in);
    default: break;
    }

    uint8_t mask = (uint8_t)in.operand;
    struct op op = {.value = in.operand};
    switch (in.opcode) {
    case LADDER_GOTO: return in.operand != 0 && block_follow(block, in.operand);
    case LADDER_CALL:
        return in.operand >= LADDER_CALL_MOD && in.operand <= LADDER_CALL_ROTATE_RIGHT &&
               block_add(block, KIND_routine, op);
    case LADDER_SELECT_TABLE: return block_add(block, KIND_select_table, op);
    case LADDER_TEST_R: return block_add(block, KIND_test_r, op);
    case LADDER_SET_FLAGS: return decode_flags(block, mask, mask);
    case LADDER_CLEAR_FLAGS: return decode_flags(block, mask, 0);
    case LADDER_SKIP_IF_FLAG_SET:
        return add_skip(block, KIND_if_flags, (struct op){.x = mask, .sense = true});
    case LADDER_SKIP_IF_FLAG_CLEAR:
        return add_skip(block, KIND_if_flags, (struct op){.x = mask, .y = mask, .sense = true});
    default: return false;
    }
}

DEFINE_LOOP(PRIMITIVES, FUSIONS)
DEFINE_MACHINE(ladder, decode, NULL);
