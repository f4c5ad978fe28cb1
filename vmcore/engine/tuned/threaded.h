// Makes a machine's threaded loop from its primitives and the sequences of them that it fuses.
//
// A machine's file has:
// - `struct state`, with a `struct cursor at` and the registers that should live in the host's;
// - `load_state`, which fills one in from the CPU, and `save_state`;
// - a PRIMITIVE for each name in its list, and `decode`, which knows them as KIND_name.
//
// A fused handler is only its primitives one after another, with no dispatch between them. Each can
// still decline or branch by itself, so no fusion can change what a program does.
#ifndef MOTE_ENGINE_TUNED_THREADED_H
#define MOTE_ENGINE_TUNED_THREADED_H

#include <endian.h>
#include <string.h>

#include "engine/tuned/block.h"

// gcc would pack guest registers into vectors, and merge the handlers' jumps into one.
#if !defined(__clang__) && !defined(MOTE_SANITIZED)
#pragma GCC optimize("no-tree-vectorize", "no-gcse", "no-crossjumping")
#endif

// The state stays in registers only if all that touches it is inlined. Under a sanitizer that would
// take minutes to compile.
#ifdef MOTE_SANITIZED
#define INLINE static inline
#define FLATTEN
#else
#define INLINE static inline __attribute__((always_inline))
#define FLATTEN __attribute__((flatten))
#endif

#define RARELY(condition) __builtin_expect(!!(condition), 0)

// One that gives DECLINED must have changed nothing.
#define PRIMITIVE(name) \
    INLINE enum outcome name(struct state *s, const struct op *op __attribute__((unused)))

struct cursor {
    struct op *op;
    int32_t budget;
    enum outcome outcome;
    struct cache *cache;
};

INLINE bool cursor_passes(struct cursor *at, enum outcome outcome) {
    at->outcome = outcome;
    if (outcome != GOES_ON)
        return false;
    at->op++;
    return true;
}

// The return that ends a bounded run is left to the plain core.
INLINE bool may_return(const struct cursor *at) {
    return at->cache->calls > 1;
}

// Goes to the operation's `target`.
INLINE enum outcome take_branch(struct cursor *at) {
    if (RARELY(at->budget < at->op->toll))
        return STOPPED_AT_TARGET;
    at->budget -= at->op->toll;
    at->op = (struct op *)((char *)at->op + at->op->link);
    return MOVED;
}

INLINE enum outcome branch_if(struct cursor *at, bool taken) {
    return taken ? take_branch(at) : GOES_ON;
}

// The first address that an operation works out becomes its `target`. When that comes again, the
// host can run ahead without waiting for the address or the look-up.
INLINE enum outcome jump_to(struct cursor *at, uint16_t address) {
    if (address == at->op->target)
        return take_branch(at);
    if (RARELY(at->op->toll == CACHE_UNLINKED)) {
        at->op->target = address;
        return STOPPED_AT_TARGET;
    }

    const struct entry *entry = &at->cache->entries[address];
    int32_t left = at->budget + at->op->refund - entry->steps;
    if (RARELY(!entry->first || left < 0)) {
        at->cache->cpu->pc = address;
        return STOPPED_AT_PC;
    }
    at->budget = left;
    at->op = &at->cache->ops[entry->first];
    return MOVED;
}

// A little-endian value of 1, 2 or 4 bytes.
INLINE uint32_t load(const uint8_t *bytes, size_t size) {
    uint32_t value = 0;
    memcpy(&value, bytes, size);
    return le32toh(value);
}

INLINE void store(uint8_t *bytes, size_t size, uint32_t value) {
    value = htole32(value);
    memcpy(bytes, &value, size);
}

// X(name) for each of a machine's primitives gives its kinds.
#define AS_KIND(name) KIND_##name,
#define DEFINE_KINDS(PRIMITIVES)                \
    enum {                                      \
        LAST_SHARED_KIND = BLOCK_OWN_KINDS - 1, \
        PRIMITIVES(AS_KIND) KIND_COUNT          \
    }

// Each of these takes a sequence of up to CACHE_MAX_FUSED primitives.
#define PADDED(USE, ...) USE(__VA_ARGS__, none, none, none, none, none, none, none, none)
#define AS_SEQUENCE(...) PADDED(SEQUENCE_OF, __VA_ARGS__)
#define AS_ADDRESS(...) &&PADDED(LABEL_OF, __VA_ARGS__),
#define AS_HANDLER(...) PADDED(HANDLER_OF, __VA_ARGS__)

// clang-format off
#define SEQUENCE_OF(a, b, c, d, e, f, g, h, ...) \
    {{KIND_##a, KIND_##b, KIND_##c, KIND_##d, KIND_##e, KIND_##f, KIND_##g, KIND_##h}},

#define LABEL_OF(a, b, c, d, e, f, g, h, ...) a##_##b##_##c##_##d##_##e##_##f##_##g##_##h

#define PASSES(name) \
    __builtin_choose_expr((int)KIND_##name == KIND_none, true, cursor_passes(&s.at, name(&s, s.at.op)))

// Each way on has an indirect jump of its own, which the host predicts apart from the others.
#define HANDLER_OF(a, b, c, d, e, f, g, h, ...)                                                    \
    LABEL_OF(a, b, c, d, e, f, g, h, none):                                                        \
    if (PASSES(a) && PASSES(b) && PASSES(c) && PASSES(d) &&                                        \
        PASSES(e) && PASSES(f) && PASSES(g) && PASSES(h))                                          \
        goto *s.at.op->handler;                                                                    \
    if (s.at.outcome == MOVED)                                                                     \
        goto *s.at.op->handler;                                                                    \
    goto stopped;

// Defines `execute` and `sequences`. FUSIONS(X) is X(primitive, ...) for each fused handler.
#define DEFINE_LOOP(PRIMITIVES, FUSIONS)                                                           \
    PRIMITIVE(none) { (void)s; return GOES_ON; }                                                   \
    PRIMITIVE(decline) { (void)s; return DECLINED; }                                               \
    PRIMITIVE(jump) { return take_branch(&s->at); }                                                \
                                                                                                   \
    FLATTEN static struct progress execute(struct cache *cache, const struct tuned_run *run,       \
                                           struct progress start) {                                \
        static const void *const handlers[] = {EACH_HANDLER(AS_ADDRESS, PRIMITIVES, FUSIONS)};     \
        cache->handlers = handlers;                                                                \
        if (!run)                                                                                  \
            return start;                                                                          \
        struct state s = {{start.op, start.budget, GOES_ON, cache}};                               \
        load_state(&s, run);                                                                       \
        goto *s.at.op->handler;                                                                    \
        EACH_HANDLER(AS_HANDLER, PRIMITIVES, FUSIONS)                                              \
    stopped:                                                                                       \
        save_state(&s);                                                                            \
        return (struct progress){s.at.op, s.at.budget, s.at.outcome};                              \
    }                                                                                              \
                                                                                                   \
    static const struct sequence sequences[] = {EACH_HANDLER(AS_SEQUENCE, PRIMITIVES, FUSIONS)};   \
    _Static_assert(COUNT_OF(sequences) <= CACHE_MAX_HANDLERS, "too many fusions");                 \
    _Static_assert(KIND_COUNT <= UINT8_MAX, "too many primitives");

#define EACH_HANDLER(X, PRIMITIVES, FUSIONS) X(decline) X(jump) PRIMITIVES(X) FUSIONS(X)

// Defines tuned_NAME, which runs NAME_isa on that loop.
#define DEFINE_MACHINE(name, decode, premise)                                                      \
    static void *create_##name(void) {                                                             \
        static const struct threaded_machine machine = {                                           \
            sequences, COUNT_OF(sequences), decode, execute, premise};                             \
        return cache_create(&machine);                                                             \
    }                                                                                              \
    const struct tuned_loop tuned_##name = {                                                       \
        &name##_isa, create_##name, cache_destroy, cache_footprint, cache_forget, cache_run}
// clang-format on

#endif
