// A real service in the test's own process, with its store in memory and no transport.
//
// It is driven by the lines of a script. A line starts with the digit of a client, which connects
// if it has not: 0 as the administrator, 1 likewise but without notifications, and 2 and 3 as
// strangers. The rest is a method and its parameters, or a whole message, or nothing to hang up.
//
//     0 vm.load {"vm":"$vm","files":[{"name":"a.asm","data":"` INC| SJMP *`"}]}
//
// $name is the last text that a result had under that name. Text in backquotes becomes base64, with
// `|` for a line's end. A line that starts with `&` does not wait for its reply.
//
// The methods that reach a device, a socket or a path are refused.
#ifndef MOTE_TESTS_SERVING_H
#define MOTE_TESTS_SERVING_H

#include <jansson.h>
#include <stdbool.h>
#include <stdint.h>

struct serving;

struct serving *serving_start(void);

// Fails the test if the service does not come to rest.
void serving_stop(struct serving *serving);

void serving_say(struct serving *serving, const char *line, size_t size);

// The reply to the last line, which the caller frees. NULL if none is due or a client was dropped;
// a JSON null if the time ran out. Fails the test on a reply that openrpc.json does not allow.
json_t *serving_await(struct serving *serving, uint64_t patience_ms);

// The methods that the API has and that no line has yet named in this process, as a new array.
json_t *serving_unused_methods(void);

// Called with true before the service's own code runs, and with false after. May be NULL.
extern void (*serving_on_turn)(bool in_service);

#endif
