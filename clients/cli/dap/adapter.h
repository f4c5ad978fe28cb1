// The debug adapter: what its files share. Each file of handlers exports a table of them.
#ifndef MOTE_CLI_DAP_ADAPTER_H
#define MOTE_CLI_DAP_ADAPTER_H

#include "cli/dap/wire.h"
#include "cli/guest/guest.h"

enum {
    ADAPTER_THREAD = 1 // a guest has just the one
};

struct adapter {
    struct wire wire;
    const json_t *defaults;  // the options of `mote dap`
    json_t *configuration;   // of launch or attach
    struct arguments launch; // the same, as `mote debug` would have it
    struct guest guest;
    json_t *machine;
    json_t *program;
    json_int_t line_shift; // 1 if the editor counts lines from 0
    json_int_t first_column;

    json_t *later;             // events that must follow the response that is being made
    struct buffer unfinished;  // the start of a UTF-8 character in the guest's output
    bool configured;           // the editor has sent configurationDone
    bool moving;               // as far as the editor knows
    bool entering;             // the next stop is the entry
    bool ended;                // the editor has been sent `terminated`
    bool said_waiting;         // the user has been told how to give input
    bool attached;             // the VM was there before, and stays
    bool attached_running;     // and it was running then
    json_int_t reported_steps; // at the last stop that the editor was told of

    json_t *breakpoints; // for each source or kind, an array of {request, result}
    json_t *references;  // {frame, scope} or {frame, expression}; numbered from 1 until it moves
};

// A list of handlers ends with a zeroed one.
struct handler {
    const char *command;
    // Fills in the response's `body`, or records a failure.
    bool (*handle)(struct adapter *adapter, const struct handler *handler, json_t *arguments,
                   json_t *body);
    const char *variant; // for a `handle` that several commands share
    bool early;          // it needs no guest
};

extern const struct handler session_handlers[];
extern const struct handler motion_handlers[];
extern const struct handler breakpoint_handlers[];
extern const struct handler variable_handlers[];
extern const struct handler memory_handlers[];

// adapter.c

// Sends an event, after the response if one is being made. Takes the reference to `body`.
void adapter_tell(struct adapter *adapter, const char *event, json_t *body);

// Sends text as an `output` event of this category.
void adapter_say(struct adapter *adapter, const char *category, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

// Sends the output that was held back as the start of a character, once no more can follow.
void adapter_flush_output(struct adapter *adapter);

// session.c

// Fetches the program anew.
bool session_refresh(struct adapter *adapter);

// Lets go of the guest. One that was attached to goes on as it would have.
void session_end(struct adapter *adapter);

// motion.c

// Runs or stops at the entry, as the configuration says.
bool motion_begin(struct adapter *adapter);

// Tells the editor if the guest has started, stopped or ended since it last heard.
void motion_report(struct adapter *adapter);

// Sends `terminated`, once.
void motion_terminate(struct adapter *adapter);

// sources.c

// Adds `line`, and a Source as `key`, for an object with `file` and `line`.
void sources_locate(const struct adapter *adapter, json_t *target, const char *key,
                    const json_t *place);

// The program's source that the editor's Source means, or NULL.
json_t *sources_find(const struct adapter *adapter, const json_t *wanted);

// breakpoints.c

// Removes those that the editor set.
void breakpoints_forget(struct adapter *adapter);

// Whether the editor set this breakpoint in this group.
bool breakpoints_has(const struct adapter *adapter, const char *group, json_int_t id);

// memory.c

// A new string: "0x0123" in the space of the code, else "SPACE:0x0123".
json_t *memory_reference(const struct adapter *adapter, const char *space, json_int_t address);

// Reads a reference, and adds the offset, as `space` and `address` of a new object.
json_t *memory_place(const struct adapter *adapter, const char *reference, json_int_t offset);

#endif
