// A driver speaks one protocol on an open line. Its session lasts as long as the connection.
#ifndef MOTE_BOARDS_DRIVER_H
#define MOTE_BOARDS_DRIVER_H

#include "boards/board.h"

enum {
    BOARD_MAX_MACHINES = 16,
    BOARD_MAX_MODEL = 32,
    BOARD_MAX_PROBLEM = 240,
};

struct driver_type {
    // Begins to greet the board, and gives the session, which `stop` frees. NULL if memory ran out.
    void *(*start)(struct board *board, const void *profile);
    void (*stop)(void *session);

    void (*received)(void *session, const uint8_t *data, size_t size);
    void (*expired)(void *session); // see board_set_timer

    // As in struct target_type, with board_done for `done`. After `abandon` the session must not
    // touch the VM of the last release again.
    bool (*hold)(void *session, enum target_need need);
    bool (*release)(void *session, struct vm *vm, enum target_change change);
    void (*abandon)(void *session);

    // Tests the board, and calls board_checked later.
    void (*check)(void *session);
};

struct driver {
    const char *name;
    uint32_t usual_baud;
    const struct driver_type *type;
    const void *profile; // for `start`, where drivers share a type
};

// Each list ends with a row of zeros.
extern const struct driver monitor_drivers[];
extern const struct driver loader_drivers[];

// What a session may call. The board's listener and its target's owner are told later, from the
// loop, so none of these calls back into the session.

void board_send(struct board *board, const uint8_t *data, size_t size);

// Sets the one timer that leads to `expired`.
void board_set_timer(struct board *board, uint64_t delay_ms);
uint64_t board_now_ms(const struct board *board);

// How long that many bytes take on the line, rounded up.
uint64_t board_line_ms(const struct board *board, size_t size);

// For the statistics, and for what a hello tells beyond the arguments of board_ready.
struct board_info *board_record(struct board *board);

// Copies the model's name, as far as it is printable, and the list, which ends with NULL.
void board_ready(struct board *board, const char *model, size_t model_size,
                 const struct isa *const *machines);

// Ends the connection. The session gets no more input and no more time-outs.
void board_fail(struct board *board, const char *format, ...) __attribute__((format(printf, 2, 3)));
bool board_has_failed(const struct board *board);

// These lead to the target's events, and to the end of board_check. `problem` is copied.
void board_done(struct board *board, const char *problem);
void board_advanced(struct board *board);
void board_progress(struct board *board, size_t done, size_t total);
void board_checked(struct board *board, const char *problem);

#endif
