// The tuned loop of uVM and uvm2.
//
// An address that wraps is left to the plain core, so `check_bounds` makes no difference here.
#include "engine/tuned/loops.h"

#include "engine/tuned/threaded.h"
#include "isa/uvm/uvm.h"

struct state {
    struct cursor at;
    uint8_t *r;
    uint8_t *memory;
    uint8_t carry;
    uint8_t latest; // the last result, which is quicker to read here than from its register
};

INLINE struct uvm_cpu *cpu_of(const struct state *s) {
    return (struct uvm_cpu *)s->at.cache->cpu;
}

INLINE void load_state(struct state *s, const struct tuned_run *run) {
    s->r = cpu_of(s)->r;
    s->memory = run->memory;
    s->carry = cpu_of(s)->carry;
}

INLINE void save_state(const struct state *s) {
    cpu_of(s)->carry = s->carry;
}

INLINE enum outcome put(struct state *s, const struct op *op, unsigned value) {
    s->r[op->d] = s->latest = (uint8_t)value;
    return GOES_ON;
}

// A ninth bit in `value` is the carry or the borrow.
INLINE enum outcome put_with_carry(struct state *s, const struct op *op, unsigned value) {
    s->carry = value > UINT8_MAX;
    return put(s, op, value);
}

// An address is the registers `x` and `y` as a word, plus `value`.
INLINE uint32_t address_of(const struct state *s, const struct op *op) {
    return ((uint32_t)s->r[op->x] << 8 | s->r[op->y]) + op->value;
}

// `sense` says that the machine has devices.
INLINE bool is_memory(const struct op *op, uint32_t address) {
    if (RARELY(address <= UVM2_DISK_POSITION_LOW))
        return !op->sense || !uvm2_is_port((uint16_t)address);
    return !RARELY(address > UINT16_MAX);
}

// clang-format off
PRIMITIVE(ldi) { return put(s, op, op->value); }
PRIMITIVE(add) { return put_with_carry(s, op, (uint8_t)(s->r[op->x] + s->r[op->y])); }
PRIMITIVE(sub) { return put_with_carry(s, op, (uint8_t)(s->r[op->x] - s->r[op->y])); }
PRIMITIVE(adc) { return put_with_carry(s, op, s->r[op->x] + s->r[op->y] + s->carry); }
PRIMITIVE(sbc) { return put_with_carry(s, op, s->r[op->x] - s->r[op->y] - s->carry); }
PRIMITIVE(invert) { return put(s, op, ~s->r[op->x]); }
PRIMITIVE(bit_and) { return put(s, op, s->r[op->x] & s->r[op->y]); }
PRIMITIVE(bit_or) { return put(s, op, s->r[op->x] | s->r[op->y]); }
PRIMITIVE(bit_xor) { return put(s, op, s->r[op->x] ^ s->r[op->y]); }
PRIMITIVE(mod) { return put(s, op, s->r[op->y] ? s->r[op->x] % s->r[op->y] : 0); }
PRIMITIVE(shl) { return put(s, op, s->r[op->x] << op->y); }
PRIMITIVE(shr) { return put(s, op, s->r[op->x] >> op->y); }
PRIMITIVE(jnz) { return branch_if(&s->at, (s->r[op->d] != 0) == op->sense); }

// The same where the first operand is the latest result.
PRIMITIVE(add_latest) { return put_with_carry(s, op, (uint8_t)(s->latest + s->r[op->y])); }
PRIMITIVE(sub_latest) { return put_with_carry(s, op, (uint8_t)(s->latest - s->r[op->y])); }
PRIMITIVE(jnz_latest) { return branch_if(&s->at, (s->latest != 0) == op->sense); }
// clang-format on

// Follows an instruction that wrote to R0, so that no other has to ask.
PRIMITIVE(restore_zero) {
    s->r[0] = s->latest = 0;
    return GOES_ON;
}

PRIMITIVE(lda) {
    uint32_t address = address_of(s, op);
    return is_memory(op, address) ? put(s, op, s->memory[address]) : DECLINED;
}

PRIMITIVE(sta) {
    uint32_t address = address_of(s, op);
    if (!is_memory(op, address) || RARELY(s->at.cache->decoded[UVM_MEMORY][address]))
        return DECLINED;
    s->memory[address] = s->r[op->d];
    return GOES_ON;
}

// `mask` has bit 0 to pass on less, bit 1 on equal, and bit 2 on greater.
PRIMITIVE(jpc) {
    uint8_t left = s->r[op->d], right = s->r[op->x];
    return branch_if(&s->at, (op->mask >> ((left >= right) + (left > right)) & 1) == op->sense);
}

PRIMITIVE(jpf) {
    uint32_t address = address_of(s, op);
    if (RARELY(address > UINT16_MAX || address == op->pc))
        return DECLINED;
    return jump_to(&s->at, (uint16_t)address);
}

// clang-format off
#define PRIMITIVES(X)                                                                              \
    X(ldi) X(add) X(sub) X(adc) X(sbc) X(invert) X(bit_and) X(bit_or) X(bit_xor) X(mod) X(shl)     \
    X(shr) X(lda) X(sta) X(jnz) X(jpc) X(jpf) X(restore_zero)                                      \
    X(add_latest) X(sub_latest) X(jnz_latest)

// There are so few instructions that every pair of the common ones can have a handler.
#define PAIRS(X, first)                                                                            \
    X(first, ldi) X(first, add) X(first, sub) X(first, adc) X(first, bit_and) X(first, lda)        \
    X(first, sta) X(first, jnz) X(first, jpc) X(first, add_latest) X(first, sub_latest)            \
    X(first, jnz_latest)

#define FUSIONS(X)                                                                                 \
    PAIRS(X, ldi) PAIRS(X, add) PAIRS(X, sub) PAIRS(X, adc) PAIRS(X, bit_and) PAIRS(X, lda)        \
    PAIRS(X, sta) PAIRS(X, shl) PAIRS(X, shr) PAIRS(X, add_latest) PAIRS(X, sub_latest)            \
    X(sbc, sbc) X(adc, adc, jpc) X(add, restore_zero) X(ldi, add, jnz_latest)                      \
    X(ldi, sub, jnz_latest) X(ldi, add, jpc) X(sta, add, jnz_latest) X(sta, add, jpc)              \
    X(lda, lda, jpc) X(ldi, ldi, jpf)
// clang-format on

DEFINE_KINDS(PRIMITIVES);

static uint16_t word_at(const struct block *block, uint16_t address) {
    return (uint16_t)(block->code[address] << 8 | block->code[address + 1]);
}

static bool is_plain_target(const struct block *block, int32_t target) {
    return target >= 0 && target <= UINT16_MAX && target != block->pc;
}

// The operands for RXn plus an offset.
static struct op pointer(uint8_t n, int offset) {
    struct op op = {.value = (uint32_t)offset};
    op.x = n < UVM_FIRST_PAIR ? 0 : 2 * n - UVM_NIBBLE_VALUES;
    op.y = n < UVM_FIRST_PAIR ? n : op.x + 1;
    return op;
}

// Whether the block's latest result went to this register.
static bool is_latest(const struct block *block, uint8_t n) {
    for (size_t i = block->count; i-- > 0;) {
        uint8_t kind = block->kinds[i];
        if (kind != KIND_sta && kind != KIND_jnz && kind != KIND_jnz_latest && kind != KIND_jpc)
            return block->ops[i].d == n;
    }
    return false;
}

static bool add_writer(struct block *block, uint8_t kind, struct op op) {
    block_add(block, kind, op);
    return op.d != 0 || block_add(block, KIND_restore_zero, (struct op){0});
}

static bool decode_access(struct block *block, uint16_t word, bool has_devices) {
    bool loads = uvm_opcode_of(word) == UVM_LDA;
    struct op op = pointer(loads ? uvm_x(word) : uvm_d(word), uvm_y(word));
    op.d = loads ? uvm_d(word) : uvm_x(word);
    op.sense = has_devices;
    return loads ? add_writer(block, KIND_lda, op) : block_add(block, KIND_sta, op);
}

static bool decode_skip(struct block *block, uint16_t word, struct op op) {
    if (!is_plain_target(block, block->next + UVM_WORD_SIZE))
        return false;
    uint8_t test = uvm_y(word);
    op.mask = uvm_passes(test, 0, 1) | uvm_passes(test, 0, 0) << 1 | uvm_passes(test, 1, 0) << 2;
    op.target = block->next + UVM_WORD_SIZE;
    op.sense = true;

    uint16_t skipped = word_at(block, block->next);
    bool jumps = uvm_opcode_of(skipped) == UVM_JMP;
    return block_branch(block, KIND_jpc, op,
                        jumps ? op.target + uvm_long_distance(skipped) : block->next);
}

static bool decode_bit(struct block *block, struct op op) {
    static const uint8_t kinds[UVM_NIBBLE_VALUES] = {
        [UVM_BIT_AND] = KIND_bit_and,
        [UVM_BIT_OR] = KIND_bit_or,
        [UVM_BIT_XOR] = KIND_bit_xor,
        [UVM_BIT_MOD] = KIND_mod,
    };
    uint8_t kind = kinds[op.y];
    op.y = op.x;
    op.x = op.d;
    return kind && add_writer(block, kind, op);
}

static bool decode_for(struct block *block, bool is_uvm2) {
    static const uint8_t simple_kinds[UVM_NIBBLE_VALUES] = {
        [UVM_LDI] = KIND_ldi,    [UVM_ADC] = KIND_adc,     [UVM_SBC] = KIND_sbc,
        [UVM_NOT] = KIND_invert, [UVM_AND] = KIND_bit_and, [UVM_SHL] = KIND_shl,
        [UVM_SHR] = KIND_shr,
    };
    if (block->pc % UVM_WORD_SIZE != 0 || !block_take(block, UVM_WORD_SIZE) || block->next == 0)
        return false;
    uint16_t word = word_at(block, block->pc);
    uint8_t opcode = uvm_opcode_of(word);
    struct op op = {.value = (uint8_t)word};
    op.d = uvm_d(word);
    op.x = uvm_x(word);
    op.y = uvm_y(word);
    if (is_uvm2 && opcode == UVM2_BIT)
        return decode_bit(block, op);

    int32_t target = block->next;
    switch (opcode) {
    case UVM_HLT: return false;
    case UVM_LDA:
    case UVM_STA: return decode_access(block, word, is_uvm2);
    case UVM_ADD: return add_writer(block, is_latest(block, op.x) ? KIND_add_latest : KIND_add, op);
    case UVM_SUB: return add_writer(block, is_latest(block, op.x) ? KIND_sub_latest : KIND_sub, op);
    case UVM_JPC: return decode_skip(block, word, op);
    case UVM_JPF: return block_end(block, KIND_jpf, pointer(op.d, uvm_short_distance(word)));
    case UVM_JMP:
        target += uvm_long_distance(word);
        return is_plain_target(block, target) && block_follow(block, (uint16_t)target);
    case UVM_JNZ:
        target += uvm_short_distance(word);
        op.target = (uint16_t)target;
        op.sense = true;
        return is_plain_target(block, target) &&
               block_branch(block, is_latest(block, op.d) ? KIND_jnz_latest : KIND_jnz, op,
                            block->next);
    default: return add_writer(block, simple_kinds[opcode], op);
    }
}

static bool decode_first(struct block *block) {
    return decode_for(block, false);
}

static bool decode_second(struct block *block) {
    return decode_for(block, true);
}

DEFINE_LOOP(PRIMITIVES, FUSIONS)
DEFINE_MACHINE(uvm, decode_first, NULL);
DEFINE_MACHINE(uvm2, decode_second, NULL);
