// JSON-RPC with the daemon: a named server, or a private one for the length of the command.
//
// Calls block, but notifications are heard meanwhile, in the order in which they came. Ctrl-C and
// the time limit (shell/signals.h) end every wait with a failure (shell/failure.h).
#ifndef MOTE_CLI_REMOTE_CONNECTION_H
#define MOTE_CLI_REMOTE_CONNECTION_H

#include "cli/remote/address.h"
#include "cli/shell/command.h"

// --server and --ca-file; and --config, for the commands that a private daemon can serve.
extern const struct command_option connection_options[];
extern const struct command_option connection_private_options[];

struct connection;

// The URL from --server or MOTE_SERVER, or NULL.
const char *connection_named_server(const json_t *options);

// Connects as the options and the environment say, and logs in with the link's token, MOTE_TOKEN
// or the saved login. NULL on failure.
struct connection *connection_open(const json_t *options);

// Connects without logging in.
struct connection *connection_open_at(const struct address *address, const char *ca_file);

void connection_close(struct connection *connection); // takes NULL

const struct address *connection_address(const struct connection *connection);
bool connection_is_private(const struct connection *connection);

// Calls a method with parameters that are built as json_pack builds them. Gives a new reference to
// the result, or NULL with the daemon's error as the failure.
json_t *connection_call(struct connection *connection, const char *method, const char *format, ...);

// Replaces the listener. It must not call or wait. `parameters` is borrowed.
typedef void connection_listener(void *context, const char *method, json_t *parameters);
void connection_listen(struct connection *connection, connection_listener *listener, void *context);

enum connection_event {
    CONNECTION_FAILED,   // it is lost, or a signal is pending
    CONNECTION_WOKEN,    // a message was handled, or some time passed: look again
    CONNECTION_READABLE, // the descriptor is ready to read
};

// Handles one message, or waits for one or for `descriptor`, for at most `timeout_ms`. Each of the
// two may be -1 for none.
enum connection_event connection_wait(struct connection *connection, int descriptor,
                                      int timeout_ms);

// Writes to standard output as file_send does, and keeps the connection alive however long the
// reader takes. A listener may call it.
bool connection_print(struct connection *connection, const void *data, size_t size);

#endif
