// The mode of the terminal on standard input. However the process ends or is suspended, short of
// SIGKILL, the terminal is left as it was found.
#ifndef MOTE_CLI_SHELL_TERMINAL_H
#define MOTE_CLI_SHELL_TERMINAL_H

#include <stdbool.h>

enum terminal_mode {
    TERMINAL_AS_FOUND,
    TERMINAL_RAW,    // each key at once and unseen; Ctrl-C and Ctrl-Z still signal
    TERMINAL_SECRET, // whole lines, unseen
};

// Does nothing if standard input is no terminal. In the background it waits for the foreground.
void terminal_set_mode(enum terminal_mode mode);

// Whether the process came back from Ctrl-Z since this was last asked.
bool terminal_was_resumed(void);

// Whether reading standard input would suspend the process.
bool terminal_in_background(void);

// Whether this is the key, usually Ctrl-D, that ends input.
bool terminal_is_end_key(unsigned char key);

#endif
