// The ways in which boards speak the serial loader protocol of Michel de Champlain's Cm course.
#ifndef MOTE_BOARDS_LOADER_PROFILE_H
#define MOTE_BOARDS_LOADER_PROFILE_H

#include "boards/driver.h"

enum {
    LOADER_MAX_DATA = 251 // in one packet, whose size is a byte
};

struct loader_text {
    const char *bytes;
    size_t size;
};

struct loader_profile {
    size_t max_program;
    size_t packet_data; // the program's bytes in one packet

    bool greets_with_download; // it refuses short packets until it has had a long one
    bool prepares;             // it takes Reset and Download before the data
    bool runs_at_address;

    // The bytes that follow GetStatus's Ack, zeros apart; the last is the status. 0: do not ask.
    size_t status_size;

    // What comes between Run's Ack and the output, and after the output.
    struct loader_text opening;
    struct loader_text closing;
    bool closes_on_ping; // it is silent at the end, but then answers a Ping with `closing`
};

extern const struct driver_type loader_type;

#endif
