// Feeds a running guest from a file, a pipe or the terminal, at the pace at which it reads.
//
// A patient guest stops at its first look at the console, and nothing is read before then. So a
// program that takes no input leaves standard input, and the terminal's mode, alone.
#ifndef MOTE_CLI_GUEST_INPUT_H
#define MOTE_CLI_GUEST_INPUT_H

#include "cli/guest/guest.h"

// --input, --cooked and --patience.
extern const struct command_option input_options[];

struct input {
    int descriptor; // -1: none
    bool is_terminal;
    bool cooked;
    bool patient;        // how the VM is set
    int64_t patience_ms; // for which a poll of the console waits on a silent pipe
    int64_t hold_ms;     // for which a run that does not wait leaves the input unread
    bool ended;
    json_int_t unread; // by the guest, when last heard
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

// Queues bytes for the guest, and keeps its state true.
bool input_send(struct guest *guest, const void *data, size_t size, bool end);

#endif
