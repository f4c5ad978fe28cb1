// Values as text, in GDB's manner.
#include <inttypes.h>
#include <string.h>

#include "engine/expression.h"
#include "engine/state.h"

enum {
    MAX_TEXT = 256, // a value stops growing past this
    MAX_DEPTH = 8,
    MAX_STRING = 200,
};

struct display {
    const struct vm *vm;
    struct buffer *out;
    size_t limit;
    int depth;
};

static void show(struct display *display, struct operand operand);

static void show_character(struct buffer *out, uint8_t code, uint8_t quote) {
    static const char meanings[] = "\a\b\f\n\r\t\v\\";
    static const char letters[] = "abfnrtv\\";
    const char *meaning = code ? strchr(meanings, code) : NULL;
    if (meaning || code == quote)
        buffer_printf(out, "\\%c", meaning ? letters[meaning - meanings] : quote);
    else if (code < ' ' || code > '~')
        buffer_printf(out, "\\%03o", code);
    else
        buffer_append(out, &code, 1);
}

// Up to a NUL, or `size` bytes.
static void show_string(struct display *display, uint8_t space, int64_t address, uint32_t size) {
    const struct vm *vm = display->vm;
    const char *text = (const char *)vm->view.spaces[space] + address;
    size_t length = strnlen(text, lesser(size, vm->isa->spaces[space].size - address));
    buffer_append_text(display->out, "\"");
    for (size_t i = 0; i < length && i < MAX_STRING; i++)
        show_character(display->out, (uint8_t)text[i], '"');
    buffer_append_text(display->out, length > MAX_STRING ? "\"..." : "\"");
}

static void show_pointer(struct display *display, const struct operand *value) {
    const struct vm *vm = display->vm;
    buffer_printf(display->out, "0x%04" PRIX64, (uint64_t)value->number);
    if (value->number <= 0 || value->number >= vm->isa->spaces[value->space].size)
        return;

    enum program_type_kind target = type_kind(type_target(vm, value->type));
    const char *label = target == PROGRAM_CODE ? isa_label(&vm->view, value->number) : NULL;
    if (label) {
        buffer_printf(display->out, " <%s>", label);
    } else if (target == PROGRAM_CHAR) {
        buffer_append_text(display->out, " ");
        show_string(display, value->space, value->number, UINT32_MAX);
    }
}

static const char *enumerator(const struct vm *vm, const struct operand *value) {
    const struct program_type *type = value->type.base;
    for (uint32_t i = 0; i < type->count; i++)
        if (vm->program->members[type->first_member + i].offset == value->number)
            return vm->program->members[type->first_member + i].name;
    return NULL;
}

static void show_scalar(struct display *display, const struct operand *value) {
    struct buffer *out = display->out;
    enum program_type_kind kind = operand_kind(value);
    const char *name = kind == PROGRAM_ENUM ? enumerator(display->vm, value) : NULL;
    if (name)
        buffer_append_text(out, name);
    else if (kind == PROGRAM_POINTER)
        show_pointer(display, value);
    else if (kind == PROGRAM_FLOAT)
        buffer_printf(out, "%.7g", value->real);
    else if (kind == PROGRAM_UNSIGNED)
        buffer_printf(out, "%" PRIu64, (uint64_t)value->number);
    else
        buffer_printf(out, "%" PRId64, value->number);

    if (kind == PROGRAM_CHAR) {
        buffer_append_text(out, " '");
        show_character(out, value->number, '\'');
        buffer_append_text(out, "'");
    }
}

static void show_parts(struct display *display, struct operand whole) {
    const struct vm *vm = display->vm;
    bool is_array = operand_kind(&whole) == PROGRAM_ARRAY;
    uint32_t count = type_length(whole.type);
    buffer_append_text(display->out, "{");
    display->depth++;
    for (uint32_t i = 0; i < count && !display->out->failed; i++) {
        buffer_append_text(display->out, i > 0 ? ", " : "");
        if (display->out->size > display->limit || display->depth > MAX_DEPTH) {
            buffer_append_text(display->out, "...");
            break;
        }
        if (is_array) {
            struct type type = type_target(vm, whole.type);
            show(display,
                 operand_element(vm, operand_in_memory(type, whole.space, whole.number), i));
        } else {
            const struct program_member *member =
                &vm->program->members[whole.type.base->first_member + i];
            buffer_printf(display->out, "%s = ", member->name);
            show(display, operand_member(vm, whole, member));
        }
    }
    display->depth--;
    buffer_append_text(display->out, "}");
}

static void show(struct display *display, struct operand operand) {
    const struct vm *vm = display->vm;
    enum program_type_kind kind = operand_kind(&operand);
    struct vm_error error;
    if (operand.home == IN_MEMORY &&
        !vm_check_range(vm, operand.space, operand.number, 1, &error)) {
        buffer_printf(display->out, "<%s>", error.message);
    } else if (kind == PROGRAM_ARRAY && type_kind(type_target(vm, operand.type)) == PROGRAM_CHAR) {
        show_string(display, operand.space, operand.number, type_length(operand.type));
    } else if (kind == PROGRAM_ARRAY || kind == PROGRAM_STRUCT || kind == PROGRAM_UNION) {
        show_parts(display, operand);
    } else {
        struct evaluation evaluation;
        evaluation_start(&evaluation, vm, "", 0, &error);
        struct operand value = operand_value(&evaluation, operand);
        if (evaluation.failed)
            buffer_printf(display->out, "<%s>", error.message);
        else
            show_scalar(display, &value);
    }
}

void show_value(const struct vm *vm, struct operand operand, struct buffer *out) {
    show(&(struct display){vm, out, out->size + MAX_TEXT}, operand);
}
