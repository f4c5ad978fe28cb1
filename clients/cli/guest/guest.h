// One VM as a client follows it: its latest state, and its output in order and exactly once.
//
// Fill in the hooks of a zeroed guest, hand it to guest/launch.h, and close it in every case.
#ifndef MOTE_CLI_GUEST_GUEST_H
#define MOTE_CLI_GUEST_GUEST_H

#include "bytes/buffer.h"
#include "cli/remote/connection.h"

struct guest {
    // If `on_output` fails, so does the next guest_wait or guest_settle.
    bool (*on_output)(void *context, const uint8_t *data, size_t size);
    void (*on_log)(void *context, const char *message); // may be NULL
    void *context;

    struct connection *connection;
    json_t *vm;       // as vm.info describes it
    json_t *state;    // the latest that was heard
    json_t *program;  // the parameters of the last load
    json_t *warnings; // of the last load
    bool replaced;    // another client loaded, reset or restored it; the caller clears this

    json_int_t output_next; // the offset of the next byte for `on_output`
    json_t *failure;        // one that came while listening, which every later wait gives
    int64_t renew_ms;       // when the board's lease is next renewed
    bool showing_progress;
};

// Takes the reference to `vm`, and starts to listen.
void guest_follow(struct guest *guest, json_t *vm);

// Closes the connection too, and leaves only the hooks.
void guest_close(struct guest *guest);

// As connection_call, with `vm` added to the parameters. A result that is a state is kept.
json_t *guest_call(struct guest *guest, const char *method, const char *format, ...);

// The same, for a call whose result is of no further use.
bool guest_do(struct guest *guest, const char *method, const char *format, ...);

// As connection_wait. It also keeps a board's lease, and fails once the VM is gone.
enum connection_event guest_wait(struct guest *guest, int descriptor, int timeout_ms);

// Fetches and delivers any output that the guest has made but no notification has brought.
bool guest_settle(struct guest *guest);

bool guest_is(const struct guest *guest, const char *status);
bool guest_is_busy(const struct guest *guest); // running, or waiting for input
bool guest_can(const struct guest *guest, const char *capability);

// Whether `program`, from vm.program, has a function `main` that start-up code has yet to call.
bool guest_is_before_main(const struct guest *guest, const json_t *program);

// The call stack, less the start-up code that called `main`. A new array, or NULL.
json_t *guest_frames(struct guest *guest);

// A state's PC, or a frame's.
unsigned guest_pc(const json_t *place);

// Appends "0x0123 in main at hello.c:7", or what is known of that, for a state or a frame.
void guest_append_place(struct buffer *out, const json_t *place);

// The VM's machine, as server.machines describes it. A new reference, or NULL.
json_t *guest_machine(struct guest *guest);

#endif
