// What `mote run` and the debuggers show or save of a guest.
#ifndef MOTE_CLI_GUEST_REPORTS_H
#define MOTE_CLI_GUEST_REPORTS_H

#include "cli/guest/guest.h"

// Appends the latest instructions, a line each, with the registers that each one changed.
bool report_append_trace(struct buffer *out, struct guest *guest, json_int_t count);

// Appends an Instruction's bytes in hexadecimal, with spaces between them. Gives their number.
size_t report_append_code(struct buffer *out, const json_t *instruction);

// `format` is "lcov" or "callgrind".
bool report_save_profile(struct guest *guest, const char *format, const char *path);

bool report_save_snapshot(struct guest *guest, const char *path);

#endif
