// A NATS user's .creds file. libnats can read one itself, but not with the line ends of Windows.
#ifndef MOTE_FARM_BROKER_CREDENTIALS_H
#define MOTE_FARM_BROKER_CREDENTIALS_H

#include <nats/nats.h>

enum {
    CREDENTIALS_MAX_FILE = 16 << 10
};

struct credentials {
    char jwt[CREDENTIALS_MAX_FILE];
    char seed[CREDENTIALS_MAX_FILE]; // the user's private key
};

// Gives NULL, or a text that says what is wrong and lasts until this thread's next strerror.
const char *credentials_read(struct credentials *credentials, const char *path);

// Makes connections log in with them. They must outlive those.
natsStatus credentials_use(struct credentials *credentials, natsOptions *options);

#endif
