// Feeds a running guest from a file, a pipe or the terminal, at the pace at which it reads.
//
// A VM with `patient_input` waits when its guest polls an empty console, where it would otherwise
// find nothing there. Nothing is read before the first such wait. So a program that takes no input
// leaves standard input, and the terminal's mode, alone.
#ifndef MOTE_CLI_GUEST_INPUT_H
#define MOTE_CLI_GUEST_INPUT_H

#include "cli/guest/guest.h"

// --input, --cooked and --patience.
extern const struct command_option input_options[];

struct input {
    int descriptor; // -1: none
    bool is_terminal;
    bool cooked;         // --cooked
    bool patient;        // the VM has `patient_input`
    int64_t patience_ms; // after waiting this long on a silent pipe, it loses that
    int64_t hold_ms;     // input stays unread for this long after a start, unless the guest waits
    bool ended;
    json_int_t unread; // bytes in the daemon's queue, when we last asked
    int64_t asked_ms;  // when that was
};

// Opens --input, or else uses `fallback`, which may be -1. Close it in every case.
bool input_open(struct input *input, const json_t *options, int fallback);
void input_close(struct input *input);

// For a guest that starts again.
void input_rewind(struct input *input);

// Feeds the guest until it stops, or waits for input that cannot come, and delivers all of its
// output. Leaves the terminal as it was.
bool input_attend(struct input *input, struct guest *guest);

// Queues bytes for the guest, and with `end` says that no more follow. Updates `guest->state`.
bool input_send(struct guest *guest, const void *data, size_t size, bool end);

// The same for what a user typed, with C's escapes. A newline follows it, unless it ends the input.
bool input_send_typed(struct guest *guest, const char *text, bool end);

#endif
