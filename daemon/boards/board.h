// A board at the end of a serial line. This opens the line, has a driver greet the board, and does
// both again whenever the connection fails.
//
// Who may use a board is decided elsewhere. Everything here happens on the loop's thread.
#ifndef MOTE_BOARDS_BOARD_H
#define MOTE_BOARDS_BOARD_H

#include <uv.h>

#include "target/target.h"

enum board_dtr {
    BOARD_DTR_KEEP,  // leave it as opening the port does
    BOARD_DTR_RESET, // pulse it at each open, which resets an Arduino
    BOARD_DTR_LOW,
};

struct board_settings {
    const char *device; // a tty's path, tcp://HOST:PORT or rfc2217://HOST:PORT
    const char *driver; // NULL for "monitor"
    uint32_t baud;      // 0 for the driver's usual rate
    enum board_dtr dtr;
};

enum board_status {
    BOARD_CONNECTING, // its first attempt has not ended
    BOARD_READY,
    BOARD_OFFLINE, // it is tried again, with backoff
};

struct board_statistics {
    uint64_t requests; // round trips that the daemon started, without retries and keep-alives
    uint64_t retries;
    uint64_t bad_frames;
    uint64_t bytes_sent;
    uint64_t bytes_received;
    uint64_t pages; // that the board fetched or wrote back
    uint64_t reconnects;
    uint64_t round_trip_us; // smoothed
};

// Texts are valid UTF-8 without control characters, whatever the board sent.
struct board_info {
    enum board_status status;
    const char *driver;

    // Why it is offline, or NULL. The second adds any text that came instead of a hello. That is
    // for administrators only, as a serial server's banner may name its devices.
    const char *problem;
    const char *detailed_problem;

    // From its last hello; empty before the first.
    const char *model;
    const struct isa *const *machines; // ends with NULL
    unsigned capabilities;             // of TARGET_CAN
    unsigned devices;                  // a bit for each enum isa_device that is real hardware
    uint32_t memory_bytes;             // how much of a guest's memory fits on it, or 0
    uint32_t boot;                     // differs after each start of the board, or is 0
    int stack_spare;                   // bytes of stack that it has never used, or -1

    struct board_statistics statistics;
};

struct board;

// Called when the status changes, never from within a function of this header. If a target is open,
// it hears of its loss first. The board may be closed from here.
typedef void board_listener(void *context);

// NULL if the settings are usable; else a constant text that says what is wrong.
const char *board_check_settings(const struct board_settings *settings);

// Copies the settings, which passed that check, and starts to connect. NULL if memory ran out.
struct board *board_open(uv_loop_t *loop, const struct board_settings *settings,
                         board_listener *listener, void *context);

// Destroy its target first. No listener or check is called afterwards; the memory goes once the
// loop has closed the board's handles.
void board_close(struct board *board);

// The result is the board's, and may change when the loop next runs.
const struct board_info *board_info(const struct board *board);

// The one target of a ready board. Its VM must be of one of the board's machines, and its first
// release is TARGET_REPLACED. Nothing of an earlier target's guest remains on the board, and its
// pins are inputs again. NULL if memory ran out.
struct target *board_target(struct board *board);

// Tests the link and the memory of a board that has no target. Calls `done` once, later, with NULL
// if the board is healthy.
void board_check(struct board *board, void (*done)(void *context, const char *problem),
                 void *context);

#endif
