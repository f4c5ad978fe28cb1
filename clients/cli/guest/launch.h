// Getting a guest: a new VM with the user's program in it, or one that already exists.
#ifndef MOTE_CLI_GUEST_LAUNCH_H
#define MOTE_CLI_GUEST_LAUNCH_H

#include "cli/guest/guest.h"

// Where the VM runs, and how it starts.
extern const struct command_option launch_options[];

struct launch_settings {
    bool history;       // it can go back
    bool patient_input; // see guest/input.h
    bool lasting;       // the VM outlives the connection
};

// Connects, creates a VM, loads the operands into it, and applies --restore and --set.
bool launch_guest(struct guest *guest, const struct arguments *arguments,
                  struct launch_settings settings);

// Takes a launched or attached guest back to its start. Files that changed on disk are loaded anew.
bool launch_again(struct guest *guest, const struct arguments *arguments);

// Whether the files that the guest was loaded from have changed, or can no longer be read.
bool launch_is_stale(const struct guest *guest, const struct arguments *arguments);

// Connects to the named server and follows the VM with this id or name, from its next output on.
bool launch_attach(struct guest *guest, const json_t *options, const char *name);

// Restores a snapshot file.
bool launch_import(struct guest *guest, const char *path);

#endif
