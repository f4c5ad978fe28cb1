#include "cli/guest/launch.h"

#include <string.h>

#include "cli/guest/program.h"
#include "cli/remote/names.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"

enum {
    // The boards of a private daemon have yet to say hello.
    PRIVATE_WAIT_MS = 10000
};

const struct command_option launch_options[] = {
    {"board", 'b', OPTION_TEXT, "NAME", "run on this board"},
    {"tag", 0, OPTION_LIST, "TAG", "run on any board that has all of these tags"},
    {"wait", 0, OPTION_DURATION, "TIME", "wait this long for a board to come free"},
    {"device", 0, OPTION_TEXT, "DEVICE",
     "without a server, run on the board at this serial device"},
    {"baud", 0, OPTION_NUMBER, "RATE", "the speed of --device"},
    {"option", 0, OPTION_LIST, "NAME=NUMBER", "set an option of the machine"},
    {"set", 0, OPTION_LIST, "NAME=NUMBER", "set a variable, port or register before the start"},
    {"restore", 0, OPTION_PATH, "FILE", "start from this snapshot file"},
    {0},
};

static bool attach_device(struct connection *connection, const json_t *options, json_t *request) {
    if (!connection_is_private(connection))
        return fail("--device is for a private daemon; on a server, use 'mote boards attach'");
    const char *name = field_text_or(options, "board", "device");
    member_set_text(request, "board", name);
    json_auto_t *board =
        connection_call(connection, "board.attach", "{s:s, s:s, s:O*}", "name", name, "device",
                        field_text(options, "device"), "baud", json_object_get(options, "baud"));
    return board != NULL;
}

static bool choose_board(struct connection *connection, const json_t *options, json_t *request) {
    field_copy(request, "board", options, "board");
    field_copy(request, "tags", options, "tag");
    if (field_has(options, "device"))
        return attach_device(connection, options, request);
    if (!field_has(request, "board") && !field_has(request, "tags"))
        return true;

    bool private = connection_is_private(connection);
    if (private && !field_has(options, "config"))
        return fail("boards belong to a server: name one with --server, or use --device");
    int64_t wait_ms = member_integer(options, "wait", private ? PRIVATE_WAIT_MS : 0);
    if (wait_ms > 0)
        member_set_integer(request, "queue_seconds", arguments_seconds(wait_ms));
    return true;
}

static bool create(struct guest *guest, const json_t *program, const json_t *options,
                   struct launch_settings settings) {
    json_auto_t *machine_options = arguments_settings(json_object_get(options, "option"));
    json_t *isa = machine_options ? program_machine(guest->connection, program, options) : NULL;
    if (!isa)
        return false;
    json_auto_t *request = json_pack("{s:o, s:O, s:b, s:b, s:b}", "isa", isa, "options",
                                     machine_options, "history", settings.history, "patient_input",
                                     settings.patient_input, "transient", !settings.lasting);
    field_copy(request, "name", options, "name");
    if (!choose_board(guest->connection, options, request))
        return false;
    json_t *vm = connection_call(guest->connection, "vm.create", "O", request);
    if (vm)
        guest_follow(guest, vm);
    return vm != NULL;
}

bool launch_import(struct guest *guest, const char *path) {
    json_auto_t *request = json_object();
    bool imported = file_read_data(path, request) && guest_do(guest, "vm.import", "O", request);
    if (imported)
        guest->output_next = field_number(guest->state, "output_end");
    return imported;
}

static bool prepare(struct guest *guest, const json_t *options) {
    if (field_has(options, "restore") && !launch_import(guest, field_text(options, "restore")))
        return false;
    if (!field_has(options, "set"))
        return true;
    json_t *values = arguments_settings(json_object_get(options, "set"));
    return values && guest_do(guest, "vars.set", "{s:o}", "values", values) &&
           guest_do(guest, "vm.state", "{}");
}

// The parameters of vm.load, from the files as they are now. NULL on failure.
static json_t *read_program(const struct arguments *arguments) {
    json_t *program = program_read(arguments->operands, arguments->options);
    if (program && json_array_size(arguments->passed) > 0) {
        json_t *words = json_array();
        FOR_EACH (word, arguments->passed)
            json_array_append_new(words, field_from_text(json_string_value(word)));
        json_object_set_new(program, "arguments", words);
    }
    return program;
}

static bool load(struct guest *guest, json_t *program, const struct arguments *arguments) {
    json_decref(guest->warnings);
    guest->warnings = NULL;
    if (json_equal(program, guest->program)) {
        if (!guest_do(guest, "vm.reset", "{}"))
            return false;
    } else if (json_array_size(arguments->operands) > 0) {
        if (!guest_do(guest, "vm.load", "O", program))
            return false;
        json_decref(guest->program);
        guest->program = json_incref(program);
        guest->warnings = json_incref(json_object_get(guest->state, "diagnostics"));
    }
    return prepare(guest, arguments->options);
}

bool launch_guest(struct guest *guest, const struct arguments *arguments,
                  struct launch_settings settings) {
    const json_t *options = arguments->options;
    if (json_array_size(arguments->operands) == 0 && !field_has(options, "restore"))
        return fail("name the program's files");
    if (json_array_size(arguments->operands) == 0 && !field_has(options, "isa"))
        return fail("--restore needs the program's files, or --isa");
    json_auto_t *program = read_program(arguments);
    guest->connection = program ? connection_open(options) : NULL;
    return guest->connection && create(guest, program, options, settings) &&
           load(guest, program, arguments);
}

bool launch_again(struct guest *guest, const struct arguments *arguments) {
    if (json_array_size(arguments->operands) == 0 && !field_has(arguments->options, "restore"))
        return guest_do(guest, "vm.reset", "{}");
    json_auto_t *program = read_program(arguments);
    return program && load(guest, program, arguments);
}

bool launch_is_stale(const struct guest *guest, const struct arguments *arguments) {
    if (!guest->program)
        return false;
    json_auto_t *program = read_program(arguments);
    return !json_equal(program, guest->program);
}

bool launch_attach(struct guest *guest, const json_t *options, const char *name) {
    if (!connection_named_server(options))
        return fail("name the VM's server with --server or MOTE_SERVER");
    guest->connection = connection_open(options);
    json_t *vm = guest->connection ? names_find(guest->connection, "vm", name) : NULL;
    if (!vm)
        return false;
    guest_follow(guest, vm);
    if (!guest_do(guest, "vm.subscribe", "{s:s}", "output",
                  member_is(vm, "access", "watch") ? "latest" : "all"))
        return false;
    guest->output_next = field_number(guest->state, "output_end");
    return true;
}
