// Wording failures, in texts of a fixed size that stay valid UTF-8.
#ifndef MOTE_ENGINE_ERROR_H
#define MOTE_ENGINE_ERROR_H

#include "engine/vm.h"

// These fill in the error and give false.
bool vm_fail(struct vm_error *error, enum vm_error_kind kind, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
bool vm_vfail(struct vm_error *error, enum vm_error_kind kind, const char *format,
              va_list arguments);
bool vm_out_of_memory(struct vm_error *error);

// Copies `text` into `size` bytes. One that does not fit ends in "..." after a whole character.
void vm_fit_text(char *out, size_t size, const char *text);

#endif
