// The table of breakpoints, and judging whether one has been hit.
#ifndef MOTE_ENGINE_HIT_H
#define MOTE_ENGINE_HIT_H

#include "engine/breakpoint.h"
#include "engine/mirror.h"
#include "engine/operand.h"

enum {
    BREAK_MAX_ADDRESSES = 16 // of one line
};

// Why a VM stopped.
struct stop {
    enum vm_reason reason;
    uint32_t breakpoint;

    // A watchpoint's access.
    uint8_t space;
    uint16_t address;
    uint16_t pc;
    int64_t before;
    int64_t after;

    struct vm_error error; // a condition's
};

// What a place comes to in the loaded program.
struct location {
    uint16_t addresses[BREAK_MAX_ADDRESSES];
    size_t address_count;

    // For a watchpoint.
    struct operand watched;
    uint32_t length;
    const struct program_symbol *function; // if it is on a local variable: of the frame
    uint16_t frame_base;
};

struct break_entry {
    struct vm_breakpoint shown;
    struct location location;
    struct buffer strings; // the request's
    struct buffer seen;    // the watched bytes, as they were before the present instruction
    bool touched;
    uint16_t touched_address; // the lowest
};

// Zeroed, it is empty.
struct break_table {
    struct break_entry *entries;
    size_t count;
    uint32_t last_id;

    // The enabled entries as a leg wants them, with room for one more address.
    uint16_t *addresses;
    size_t address_count;
    struct vm_watch *watches;
    size_t watch_count;

    bool stale; // memory has changed unwatched, so `seen` must be copied again
    bool touched;
    uint16_t access_pc;

    struct buffer log;
    uint64_t dropped_logs;
};

// place.c

bool place_locate(const struct vm *vm, enum vm_break_kind kind, const struct vm_place *place,
                  struct location *location, struct vm_error *error);

// breakpoint.c

void break_table_free(struct break_table *table);
size_t break_footprint(const struct break_table *table);

// Adds a breakpoint under the given id, unchecked and not placed. NULL if memory ran out.
struct break_entry *break_add(struct break_table *table, uint32_t id,
                              const struct vm_break_request *request);

// Places every breakpoint in the program that the VM has now, with no hits.
void break_place_all(struct vm *vm);

// Removes the breakpoint, if there is one with this id and it is temporary.
void break_retire(struct vm *vm, uint32_t id);

// Gives the leg the enabled breakpoints and watches, and `*extra` unless that is NULL.
void break_fill_leg(struct vm *vm, const uint16_t *extra, struct vm_leg *leg);

static inline bool break_is_active(const struct break_entry *entry) {
    return entry->shown.placed && !entry->shown.request.disabled;
}

// hit.c

// Whether the request's condition and log message make sense at the location.
bool hit_check(const struct vm *vm, const struct vm_break_request *request,
               const struct location *location, struct vm_error *error);

// Marks the watchpoints that an access touches, and says whether the leg must end.
bool hit_touch(struct vm *vm, uint8_t space, uint16_t address, enum vm_access access);

// These judge the watchpoints that a leg has marked, and the breakpoints at the PC. The first that
// stops the VM fills in `stop`, unless that names a breakpoint already. Only going forwards do they
// count and log. The marks of an instruction that did not complete are dropped.
void hit_watches(struct vm *vm, const struct vm_leg_end *end, struct stop *stop);
void hit_code(struct vm *vm, struct stop *stop);

// Whether hit_code would evaluate an expression.
bool hit_code_evaluates(const struct vm *vm);

#endif
