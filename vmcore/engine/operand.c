#include "engine/operand.h"

#include <string.h>

#include "bytes/utf8.h"
#include "engine/inspect.h"
#include "engine/state.h"

enum {
    POINTER_SIZE = 2,
    MAX_TYPE_SIZE = 1 << 20, // larger than any space, and far from overflow
};

// The integers come first, by size, each unsigned and then signed.
static const struct program_type built_in[] = {
    {"u8", PROGRAM_UNSIGNED, .size = 1},
    {"i8", PROGRAM_SIGNED, .size = 1},
    {"u16", PROGRAM_UNSIGNED, .size = 2},
    {"i16", PROGRAM_SIGNED, .size = 2},
    {"u32", PROGRAM_UNSIGNED, .size = 4},
    {"i32", PROGRAM_SIGNED, .size = 4},
    {"u64", PROGRAM_UNSIGNED, .size = 8},
    {"i64", PROGRAM_SIGNED, .size = 8},
    {"u16be", PROGRAM_UNSIGNED, true, 2},
    {"i16be", PROGRAM_SIGNED, true, 2},
    {"u32be", PROGRAM_UNSIGNED, true, 4},
    {"i32be", PROGRAM_SIGNED, true, 4},
    {"f32", PROGRAM_FLOAT, .size = 4},
    {"char", PROGRAM_CHAR, .size = 1},
    {"void", PROGRAM_VOID},
};

static const struct program_type real_type = {"f64", PROGRAM_FLOAT, .size = 8};
static const struct program_type function_type = {"function", PROGRAM_CODE};

size_t evaluation_frames(const struct vm *vm, struct isa_frame *frames, size_t limit) {
    if (vm->isa->frames)
        return vm->isa->frames(&vm->view, frames, limit);
    frames[0] = (struct isa_frame){vm->view.cpu->pc};
    return 1;
}

static bool find_frame(const struct vm *vm, size_t index, struct isa_frame *frame) {
    struct isa_frame frames[VM_MAX_FRAMES];
    if (index >= VM_MAX_FRAMES || evaluation_frames(vm, frames, index + 1) <= index)
        return false;
    *frame = frames[index];
    return true;
}

struct isa_frame evaluation_frame(const struct evaluation *evaluation) {
    struct isa_frame frame = {0};
    find_frame(evaluation->vm, evaluation->frame, &frame);
    return frame;
}

void evaluation_start(struct evaluation *evaluation, const struct vm *vm, const char *text,
                      size_t frame, struct vm_error *error) {
    *evaluation =
        (struct evaluation){vm, text, text, text, frame, vm->view.cpu->pc, .error = error};
    struct isa_frame caller;
    if (strnlen(text, VM_MAX_EXPRESSION + 1) > VM_MAX_EXPRESSION) {
        vm_fail(error, VM_LIMIT, "an expression can have at most %d bytes", VM_MAX_EXPRESSION);
        evaluation->failed = true;
    } else if (frame > 0 && !find_frame(vm, frame, &caller)) {
        vm_fail(error, VM_BAD_VALUE, "there is no frame %zu", frame);
        evaluation->failed = true;
    } else if (frame > 0) {
        evaluation->pc = caller.pc - 1; // inside the call, which may end its scope
    }
}

struct operand evaluation_fail(struct evaluation *evaluation, const char *format, ...) {
    if (!evaluation->failed) {
        va_list arguments;
        va_start(arguments, format);
        vm_vfail(evaluation->error, VM_BAD_EXPRESSION, format, arguments);
        va_end(arguments);
        evaluation->error->column = 1;
        for (const char *at = evaluation->text; at < evaluation->culprit; at++)
            evaluation->error->column += !utf8_is_continuation(*at);
    }
    evaluation->failed = true;
    return operand_integer(0);
}

struct type type_of_integer(uint32_t size, bool is_signed) {
    for (size_t i = is_signed; built_in[i].size <= size && !built_in[i].big_endian; i += 2)
        if (built_in[i].size == size)
            return (struct type){&built_in[i]};
    return (struct type){&built_in[0], .count = size};
}

struct type type_of_program(const struct vm *vm, uint32_t index) {
    return (struct type){&vm->program->types[index]};
}

struct type type_of_function(void) {
    return (struct type){&function_type};
}

static bool is_named(const char *candidate, const char *name, size_t length) {
    return strncmp(candidate, name, length) == 0 && candidate[length] == '\0';
}

struct type type_built_in(const struct vm *vm, const char *name, size_t length) {
    static const char *const aliases[][2] = {
        {"unsigned char", "u8"},   {"signed char", "i8"},    {"short", "i16"}, {"long", "i32"},
        {"unsigned short", "u16"}, {"unsigned long", "u32"}, {"float", "f32"},
    };
    uint32_t int_size = vm->isa->word_size < POINTER_SIZE ? POINTER_SIZE : vm->isa->word_size;
    if (is_named("int", name, length))
        return type_of_integer(int_size, true);
    if (is_named("unsigned", name, length) || is_named("unsigned int", name, length))
        return type_of_integer(int_size, false);
    for (size_t i = 0; i < COUNT_OF(aliases); i++)
        if (is_named(aliases[i][0], name, length))
            return type_built_in(vm, aliases[i][1], strlen(aliases[i][1]));
    for (size_t i = 0; i < COUNT_OF(built_in); i++)
        if (is_named(built_in[i].name, name, length))
            return (struct type){&built_in[i]};
    return (struct type){0};
}

enum program_type_kind type_kind(struct type type) {
    if (type.count > 0)
        return PROGRAM_ARRAY;
    return type.pointers > 0 ? PROGRAM_POINTER : type.base->kind;
}

uint32_t type_size(const struct vm *vm, struct type type) {
    uint64_t size = type.base->kind == PROGRAM_BIT ? 1 : type.base->size;
    if (type.pointers > 0)
        size = vm->isa->word_size < POINTER_SIZE ? POINTER_SIZE : vm->isa->word_size;
    return lesser(type.count > 0 ? size * type.count : size, MAX_TYPE_SIZE);
}

uint32_t type_length(struct type array) {
    return array.count > 0 ? array.count : array.base->count;
}

struct type type_target(const struct vm *vm, struct type type) {
    if (type.count > 0)
        return (struct type){type.base, type.pointers};
    if (type.pointers > 0)
        return (struct type){type.base, type.pointers - 1};
    return type_of_program(vm, type.base->target);
}

void type_name(struct type type, struct buffer *out) {
    // The stars of a pointer to an array go inside its name: int (*)[3].
    const char *name = type.base->name;
    size_t head = type.base->kind == PROGRAM_ARRAY ? strcspn(name, "[") : strlen(name);
    bool encloses = type.pointers > 0 && name[head] == '[';
    buffer_append(out, name, head);
    if (type.pointers > 0 && head > 0 && name[head - 1] != '*' && name[head - 1] != ' ')
        buffer_append_text(out, " ");
    buffer_append_text(out, encloses ? "(" : "");
    for (int i = 0; i < type.pointers; i++)
        buffer_append_text(out, "*");
    if (type.count > 0)
        buffer_printf(out, "[%u]", type.count);
    buffer_printf(out, "%s%s", encloses ? ")" : "", name + head);
}

struct operand operand_integer(int64_t number) {
    return (struct operand){type_of_integer(sizeof number, true), .number = number};
}

// Saturates, as a cast of a double that does not fit is undefined.
static int64_t truncated(double real) {
    if (real >= (double)INT64_MAX)
        return INT64_MAX;
    if (real <= (double)INT64_MIN)
        return INT64_MIN;
    return __builtin_isnan(real) ? 0 : (int64_t)real;
}

struct operand operand_real(double real) {
    return (struct operand){{&real_type}, .number = truncated(real), .real = real};
}

struct operand operand_in_memory(struct type type, uint8_t space, int64_t address) {
    return (struct operand){type, IN_MEMORY, address, .space = space};
}

enum program_type_kind operand_kind(const struct operand *operand) {
    return type_kind(operand->type);
}

bool operand_is_scalar(const struct operand *operand) {
    enum program_type_kind kind = operand_kind(operand);
    return kind != PROGRAM_VOID && kind != PROGRAM_ARRAY && kind != PROGRAM_STRUCT &&
           kind != PROGRAM_UNION && kind != PROGRAM_CODE;
}

// A value of a scalar type, from the low bytes of `bits`.
static struct operand from_bits(const struct vm *vm, struct type type, uint64_t bits) {
    enum program_type_kind kind = type_kind(type);
    uint32_t size = type_size(vm, type);
    struct operand value = {type, .space = vm->isa->data_space};
    if (size > 0 && size < sizeof bits) {
        uint64_t sign = (uint64_t)1 << (8 * size - 1);
        bits &= 2 * sign - 1;
        if (kind == PROGRAM_SIGNED || kind == PROGRAM_ENUM)
            bits = (bits ^ sign) - sign;
    }
    value.number = (int64_t)bits;

    if (kind == PROGRAM_FLOAT) {
        uint32_t word = bits;
        float real;
        memcpy(&real, &word, sizeof real);
        value.real = real;
        value.number = truncated(real);
    } else if (kind == PROGRAM_POINTER && type_kind(type_target(vm, type)) == PROGRAM_CODE) {
        value.space = vm->view.cpu->code_space;
    }
    return value;
}

struct operand operand_decode(const struct vm *vm, const struct operand *operand,
                              const uint8_t *bytes) {
    if (operand_kind(operand) == PROGRAM_BIT)
        return from_bits(vm, operand->type, bytes[0] >> operand->bit % 8 & 1);
    uint32_t size = lesser(type_size(vm, operand->type), sizeof(uint64_t));
    bool big_endian = operand->type.pointers == 0 && operand->type.base->big_endian;
    uint64_t bits = 0;
    for (uint32_t i = 0; i < size; i++)
        bits = bits << 8 | bytes[big_endian ? i : size - 1 - i];
    return from_bits(vm, operand->type, bits);
}

static struct operand pointer_to(struct type target, const struct operand *place) {
    return (struct operand){{target.base, target.pointers + 1},
                            .number = place->number,
                            .space = place->space,
                            .is_local = place->is_local};
}

struct operand operand_value(struct evaluation *evaluation, struct operand operand) {
    const struct vm *vm = evaluation->vm;
    if (evaluation->failed)
        return operand_integer(0);
    if (operand.home == IN_NOTHING)
        return operand;
    if (operand.home == IN_REGISTER)
        return from_bits(vm, operand.type, isa_get(vm->view.cpu, operand.reg));

    if (operand_kind(&operand) == PROGRAM_ARRAY)
        return pointer_to(type_target(vm, operand.type), &operand);
    if (operand_kind(&operand) == PROGRAM_CODE)
        return pointer_to(operand.type, &operand);
    if (!operand_is_scalar(&operand))
        return evaluation_fail(evaluation, "a value of type %s is not a number",
                               operand.type.base->name);
    if (evaluation->dry)
        return from_bits(vm, operand.type, 0);

    struct vm_error error;
    if (!vm_check_range(vm, operand.space, operand.number, type_size(vm, operand.type), &error))
        return evaluation_fail(evaluation, "%s", error.message);
    return operand_decode(vm, &operand, vm->view.spaces[operand.space] + operand.number);
}

bool operand_is_true(struct evaluation *evaluation, struct operand operand) {
    struct operand value = operand_value(evaluation, operand);
    return operand_kind(&value) == PROGRAM_FLOAT ? value.real != 0 : value.number != 0;
}

struct operand operand_target(struct evaluation *evaluation, struct operand operand) {
    const struct vm *vm = evaluation->vm;
    struct operand pointer = operand_value(evaluation, operand);
    if (operand_kind(&pointer) == PROGRAM_FLOAT)
        return evaluation_fail(evaluation, "a float is not an address");
    if (operand_kind(&pointer) != PROGRAM_POINTER)
        return operand_in_memory(type_of_integer(1, false), vm->isa->data_space, pointer.number);

    struct operand target =
        operand_in_memory(type_target(vm, pointer.type), pointer.space, pointer.number);
    target.is_local = pointer.is_local;
    return target;
}

struct operand operand_address(struct evaluation *evaluation, struct operand operand) {
    // The name of a function or a label is its address already.
    if (operand.home == IN_NOTHING && operand_kind(&operand) == PROGRAM_POINTER)
        return operand;
    if (operand.home != IN_MEMORY)
        return evaluation_fail(evaluation, "this is not in memory, so it has no address");
    if (operand.type.pointers == UINT8_MAX)
        return evaluation_fail(evaluation, "this pointer has too many levels");
    return pointer_to(operand.type, &operand);
}

struct operand operand_cast(struct evaluation *evaluation, struct operand operand,
                            struct type type) {
    struct operand value = operand_value(evaluation, operand);
    struct operand result = {type};
    if (!operand_is_scalar(&result))
        return evaluation_fail(evaluation, "cannot cast to %s; cast to a pointer to it",
                               type.base->name);
    if (type_kind(type) == PROGRAM_FLOAT) {
        result = operand_kind(&value) == PROGRAM_FLOAT ? value : operand_real((double)value.number);
        result.type = type;
        return result;
    }

    result = from_bits(evaluation->vm, type, value.number);
    if (operand_kind(&value) == PROGRAM_POINTER)
        result.space = value.space;
    return result;
}

struct operand operand_member(const struct vm *vm, struct operand whole,
                              const struct program_member *member) {
    whole.type = type_of_program(vm, member->type);
    whole.number = (int64_t)((uint64_t)whole.number + (uint64_t)member->offset);
    return whole;
}

struct operand operand_element(const struct vm *vm, struct operand first, int64_t index) {
    uint64_t size = type_size(vm, first.type);
    first.number = (int64_t)((uint64_t)first.number + (uint64_t)index * (size ? size : 1));
    return first;
}
