// Arguments are pushed from the left, so each lies below the one before it.
#pragma once

typedef char *va_list;

#define va_start(list, last) ((void)((list) = __builtin_varargs()))
#define va_arg(list, type) (*(type *)((list) -= (sizeof(type) + 1) / 2 * 2))
#define va_copy(to, from) ((void)((to) = (from)))
#define va_end(list) ((void)0)
