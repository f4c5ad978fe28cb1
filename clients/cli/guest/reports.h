// What `mote run` and the debugger both show or save of a guest.
#ifndef MOTE_CLI_GUEST_REPORTS_H
#define MOTE_CLI_GUEST_REPORTS_H

#include "cli/guest/guest.h"

// Appends the latest instructions, a line each, with the registers that each one changed.
bool report_append_trace(struct buffer *out, struct guest *guest, json_int_t count);

// `format` is "lcov" or "callgrind".
bool report_save_profile(struct guest *guest, const char *format, const char *path);

bool report_save_snapshot(struct guest *guest, const char *path);

#endif
