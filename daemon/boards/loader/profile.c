#include "boards/loader/profile.h"

#define TEXT(literal) \
    { literal, sizeof literal - 1 }

enum {
    USUAL_BAUD = 9600
};

// As the course's handout describes it.
static const struct loader_profile documented = {
    .max_program = UINT16_MAX + 1,
    .packet_data = 8,
    .prepares = true,
    .runs_at_address = true,
    .status_size = 3,
    .opening = TEXT("\0"),
    .closing = TEXT("\xCC\0"),
};

// As the instructor's own host program sends it.
static const struct loader_profile course = {
    .max_program = LOADER_MAX_DATA,
    .packet_data = LOADER_MAX_DATA,
    .opening = TEXT("\0"),
    .closing = TEXT("\xCC\0"),
};

// The other two follow transcripts of published firmware, and bear its repositories' names.
static const struct loader_profile padda = {
    .max_program = 999,
    .packet_data = 8,
    .greets_with_download = true,
    .prepares = true,
    .runs_at_address = true,
    .opening = TEXT("\0\n\nRun=\n["),
    .closing = TEXT("\xCC\0"),
    .closes_on_ping = true,
};

static const struct loader_profile pabui = {
    .max_program = 36,
    .packet_data = 8,
    .prepares = true,
    .status_size = 1,
    .opening = TEXT(""),
    .closing = TEXT("\0"),
};

const struct driver loader_drivers[] = {
    {"cm-loader", USUAL_BAUD, &loader_type, &documented},
    {"cm-loader-course", USUAL_BAUD, &loader_type, &course},
    {"cm-loader-padda", USUAL_BAUD, &loader_type, &padda},
    {"cm-loader-pabui", USUAL_BAUD, &loader_type, &pabui},
    {NULL},
};
