// The typed values that expressions work on.
#ifndef MOTE_ENGINE_OPERAND_H
#define MOTE_ENGINE_OPERAND_H

#include "engine/vm.h"

// An expression can make types that the program has no row for: `&x`, `(char **)p`, `*p@4`.
struct type {
    const struct program_type *base;
    uint8_t pointers; // to the base
    uint32_t count;   // not 0: an array of that
};

struct operand {
    struct type type;
    enum {
        IN_NOTHING,  // `number` is the value, and `real` a float's; a pointer points into `space`
        IN_MEMORY,   // `number` is the address, in `space`
        IN_REGISTER, // `reg`
    } home;
    int64_t number;
    double real;
    uint8_t space;
    uint8_t bit; // for PROGRAM_BIT
    const struct isa_register *reg;
    bool is_local; // it lies in the frame
    enum program_role role;
};

// One reading of an expression. After the first failure nothing more is reported and results mean
// nothing, so callers go on freely and look at `failed` once.
struct evaluation {
    const struct vm *vm;
    const char *text;
    const char *next;
    const char *culprit; // where a failure is reported
    size_t frame;
    uint16_t pc; // decides which variables are in scope
    bool globals_only;
    bool dry; // check names and types, but read nothing
    int nesting;
    uint64_t cost; // in the steps that it was worth
    bool failed;
    struct vm_error *error;
};

// `frame` counts from the innermost. Fails if there is no such frame or the text is too long.
void evaluation_start(struct evaluation *evaluation, const struct vm *vm, const char *text,
                      size_t frame, struct vm_error *error);

// Gives a harmless operand.
struct operand evaluation_fail(struct evaluation *evaluation, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

// The machine's frames, of which there is always at least one.
size_t evaluation_frames(const struct vm *vm, struct isa_frame *frames, size_t limit);
struct isa_frame evaluation_frame(const struct evaluation *evaluation);

// Of 1, 2, 4 or 8 bytes. Any other size gives an array of that many bytes.
struct type type_of_integer(uint32_t size, bool is_signed);
struct type type_of_program(const struct vm *vm, uint32_t index);
struct type type_of_function(void);

// The built-in type whose name is the `length` bytes at `name`, or one with a NULL base.
struct type type_built_in(const struct vm *vm, const char *name, size_t length);

enum program_type_kind type_kind(struct type type);
uint32_t type_size(const struct vm *vm, struct type type);
uint32_t type_length(struct type array);

// What a pointer points to, or an array holds.
struct type type_target(const struct vm *vm, struct type type);
void type_name(struct type type, struct buffer *out);

struct operand operand_integer(int64_t number);
struct operand operand_real(double real);
struct operand operand_in_memory(struct type type, uint8_t space, int64_t address);
enum program_type_kind operand_kind(const struct operand *operand);
bool operand_is_scalar(const struct operand *operand);

// The value that a scalar would have if it were made of these bytes.
struct operand operand_decode(const struct vm *vm, const struct operand *operand,
                              const uint8_t *bytes);

// Its value. An array gives a pointer to its first element; a struct fails.
struct operand operand_value(struct evaluation *evaluation, struct operand operand);
bool operand_is_true(struct evaluation *evaluation, struct operand operand);

// C's `*` and `&`. A plain number points to a byte of the data space.
struct operand operand_target(struct evaluation *evaluation, struct operand operand);
struct operand operand_address(struct evaluation *evaluation, struct operand operand);

struct operand operand_cast(struct evaluation *evaluation, struct operand operand,
                            struct type type);
struct operand operand_member(const struct vm *vm, struct operand whole,
                              const struct program_member *member);
struct operand operand_element(const struct vm *vm, struct operand first, int64_t index);

#endif
