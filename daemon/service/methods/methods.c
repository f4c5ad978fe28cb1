#include "service/methods/methods.h"

const struct method *const method_tables[] = {
    board_methods,    breakpoint_methods, build_methods,  code_methods,     create_methods,
    job_methods,      machine_methods,    memory_methods, profile_methods,  room_methods,
    run_methods,      saved_methods,      server_methods, snapshot_methods, user_methods,
    variable_methods, vm_methods,         NULL,
};
