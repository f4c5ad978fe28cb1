// Idle VMs: they give back their working memory after seconds, and go to disk after `idle_seconds`
// and when the daemon stops. A VM on disk keeps all but its history, and wakes on use.
#ifndef MOTE_SERVICE_VMS_IDLE_H
#define MOTE_SERVICE_VMS_IDLE_H

#include "service/vms/instance.h"

// Brings back, asleep, the VMs that are in the store. On failure, logs why.
bool idle_load(struct service *service);

// Notes that a VM is about to be used, and sees that it is awake for the turns that follow.
void idle_wake(struct instance *instance);

// Looks for idle VMs soon.
void idle_watch(struct service *service);

// If the store has a copy of the VM, each adds to a transaction and gives true. The first keeps the
// copy's shares true, and the second removes it.
bool idle_note_shares(const struct instance *instance, struct transaction *transaction);
bool idle_forget(const struct instance *instance, struct transaction *transaction);

// For instance_destroy: keeps a VM for the next start.
void idle_keep(struct instance *instance);

#endif
