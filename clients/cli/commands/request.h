// Commands that are one call of the API. A command's `context` describes the call, its own options
// become parameters, and VMs, users and rooms may be given by name.
#ifndef MOTE_CLI_COMMANDS_REQUEST_H
#define MOTE_CLI_COMMANDS_REQUEST_H

#include "cli/remote/connection.h"

// A list of columns ends with a zeroed one.
struct column {
    const char *heading;
    const char *member;
    const char *inner; // a member of that member, or NULL
    bool is_time;
};

enum {
    REQUEST_MAX_OPERANDS = 3
};

// All but `method` may be left out.
struct request {
    const char *method;
    const char *operands[REQUEST_MAX_OPERANDS]; // the parameter that each becomes
    bool private_too;                           // it makes sense on a private daemon
    bool user_as_typed;                         // the daemon looks the user's name up itself
    const char *loses;                          // what it destroys, if it needs --yes

    // Adds further parameters.
    bool (*prepare)(struct connection *connection, const struct arguments *arguments,
                    json_t *parameters);

    // The result is written to the file that the last operand names, shown as a table of its
    // member `list`, or shown by `show`.
    bool saves;
    const char *list;
    const struct column *columns;
    void (*show)(const struct connection *connection, const json_t *result);
};

// --yes
extern const struct command_option request_consent_options[];

// A command's `run`.
int request_run(const struct arguments *arguments);

// A `show` that prints the id of the VM in the result.
void request_show_vm(const struct connection *connection, const json_t *vm);

// Fails unless a server is named.
bool request_needs_server(const struct arguments *arguments);

#endif
