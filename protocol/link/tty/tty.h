// Opens the terminals that carry the link on a POSIX system: raw, eight bits, no flow control.
//
// Descriptors are non-blocking and the caller's to close. A failure gives -1 and sets errno.
#ifndef MOTE_TTY_TTY_H
#define MOTE_TTY_TTY_H

#include <stdbool.h>

bool tty_has_baud(unsigned long baud);

// Locks the device against other programs, and drops whatever it had received.
int tty_open(const char *path, unsigned long baud);

// The board's end of a new pseudo-terminal, which stays usable while hosts come and go. `*path`
// names the other end until the next call.
int tty_make_pseudo(const char **path);

// Does nothing on a device without modem lines.
void tty_set_dtr(int tty, bool raised);

// Words an errno from this header.
const char *tty_explain(int error);

#endif
