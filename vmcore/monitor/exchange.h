// The board's end of the link: it hands out each request once, however often that was sent.
//
// There is no room to keep a copy of a reply. But the board stands still from a reply to the next
// request, so a lost reply is simply written again.
#ifndef MOTE_MONITOR_EXCHANGE_H
#define MOTE_MONITOR_EXCHANGE_H

#include "link/message.h"

// Writes the items of a reply, and changes nothing.
typedef void exchange_reply_fn(struct link_writer *writer);

// Tells a host that is listening that the board has started.
void exchange_start(void);

// Reads what has come, and says whether a request waits to be taken.
bool exchange_poll(void);

// Sleeps until there is a request, and gives its kind.
enum link_kind exchange_await(void);

// Takes the request. Its body lasts until the next poll.
struct link_frame exchange_take(void);

// Answers the request last taken. `write` may be NULL.
void exchange_reply(enum link_kind kind, exchange_reply_fn *write);

// Whether the host has asked for a pause since the last LINK_RUN, or seems to be gone.
bool exchange_wants_pause(void);

// Fills in what the link knows of the board's identity.
void exchange_identify(struct link_identity *identity);

#endif
