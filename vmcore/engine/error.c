#include "engine/error.h"

#include <stdio.h>
#include <string.h>

#include "bytes/utf8.h"

bool vm_vfail(struct vm_error *error, enum vm_error_kind kind, const char *format,
              va_list arguments) {
    char message[sizeof error->message + 1];
    vsnprintf(message, sizeof message, format, arguments);
    error->kind = kind;
    error->column = 0;
    vm_fit_text(error->message, sizeof error->message, message);
    return false;
}

bool vm_fail(struct vm_error *error, enum vm_error_kind kind, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vm_vfail(error, kind, format, arguments);
    va_end(arguments);
    return false;
}

bool vm_out_of_memory(struct vm_error *error) {
    return vm_fail(error, VM_NO_MEMORY, "out of memory");
}

void vm_fit_text(char *out, size_t size, const char *text) {
    static const char ellipsis[] = "...";
    size_t length = strnlen(text, size);
    if (length < size) {
        memcpy(out, text, length + 1);
        return;
    }
    length = size - sizeof ellipsis;
    while (length > 0 && utf8_is_continuation(text[length]))
        length--;
    memcpy(out, text, length);
    memcpy(out + length, ellipsis, sizeof ellipsis);
}
