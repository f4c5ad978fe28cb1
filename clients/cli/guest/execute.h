// A whole run, from the start until the guest ends or something ends it.
#ifndef MOTE_CLI_GUEST_EXECUTE_H
#define MOTE_CLI_GUEST_EXECUTE_H

#include "cli/guest/input.h"

// --max-steps, --timeout, --scans and --paced.
extern const struct command_option execute_options[];

// A hook for `on_output` that writes to standard output. Its context is the guest.
bool execute_print(void *guest, const uint8_t *data, size_t size);

// Runs a loaded guest. After Ctrl-C or the time limit it is paused, and its state has the reason
// "interrupt" or "timeout". False if Mote failed, or the output could not be delivered.
bool execute(struct guest *guest, struct input *input, const json_t *options);

// The exit status of `mote run` for the guest's state. Says why on standard error, unless the
// guest ended by itself.
int execute_conclude(const struct guest *guest);

#endif
