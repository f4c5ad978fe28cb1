// mote uvm: the command line of Sam Stevens's uVM, with its messages and its register dump.
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "cli/commands/commands.h"
#include "cli/guest/execute.h"
#include "cli/guest/program.h"
#include "cli/shell/diagnostics.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"
#include "cli/shell/signals.h"

enum {
    STATUS_USAGE = 1, // the original's, for every failure of its own
    MAX_ADDRESS = 0xFFFF,
    DUMP_ROWS = 4,
    REGISTERS = 16,
    FIRST_PAIR = 0xA, // RXA is R4:R5
    FIRST_PAIRED = 4,
};

static const struct command_option uvm_options[] = {
    {"address", 'a', OPTION_TEXT, "ADDR FILE", "load FILE at this hexadecimal address"},
    {"pc", 'p', OPTION_TEXT, "ADDR", "start at this hexadecimal address"},
    {"compile", 'c', OPTION_PATH, "FILE", "assemble FILE, and run nothing"},
    {"output", 'o', OPTION_PATH, "FILE", "what -c writes; the default is output.bin"},
    {"isa", 0, OPTION_TEXT, "NAME", "uvm2, for the revision with devices"},
    {0},
};

static bool read_address(const char *text, json_int_t *address) {
    char *end = NULL;
    *address = strtoll(text, &end, 16);
    if (!isxdigit((unsigned char)*text) || *end || *address > MAX_ADDRESS)
        return fail("'%s' is not a hexadecimal address up to FFFF", text);
    return true;
}

// NULL past the last.
static const char *word_at(const json_t *words, size_t index) {
    return json_string_value(json_array_get(words, index));
}

// `-a ADDR FILE` takes two words, which the usual parser cannot. So this takes the images out of
// the words, as {path, address}, and leaves the other options in `rest`.
static bool separate(json_t *words, json_t *images, const char **rest) {
    for (size_t i = 0; i < json_array_size(words); i++) {
        const char *word = word_at(words, i);
        const char *value = NULL;
        const struct command_option *option = command_find_option(uvm_commands, word, &value);
        json_int_t address = 0;
        if (option && option->letter == 'a') {
            value = value ? value : word_at(words, ++i);
            if (!word_at(words, ++i))
                return fail("-a needs an address and a file");
            if (!read_address(value, &address))
                return false;
        } else if (*word == '-') {
            *rest++ = word;
            if (option && option->value && !value)
                *rest++ = word_at(words, ++i);
            continue;
        }
        json_array_append_new(
            images, json_pack("{s:O, s:I}", "path", json_array_get(words, i), "address", address));
    }
    return true;
}

static bool assemble(struct arguments *arguments) {
    const char *source = field_text(arguments->options, "compile");
    const char *output = field_text_or(arguments->options, "output", "output.bin");
    if (file_is_same(source, output))
        return fail("%s is the input, and would be overwritten", output);
    print("Assembling '%s' -> '%s'\n", source, output);
    json_array_append(arguments->operands, json_object_get(arguments->options, "compile"));
    json_auto_t *request = json_pack("{s:s}", "format", ".bin");
    json_auto_t *result = program_translate(arguments, "program.build", request);
    return result && file_write_data(output, result);
}

// Whatever a file is called, it is a raw image here.
static bool read_image(json_t *image, json_t *files) {
    const char *path = field_text(image, "path");
    struct buffer bytes = {0};
    struct buffer name = {0};
    bool read = file_read(path, &bytes);
    buffer_printf(&name, "%s%s", path_name(path),
                  strcasecmp(path_extension(path), ".bin") == 0 ? "" : ".bin");
    json_array_append_new(files,
                          json_pack("{s:o, s:o, s:I}", "name", field_from_text(buffer_text(&name)),
                                    "data", value_from_bytes(buffer_text(&bytes), bytes.size),
                                    "address", field_number(image, "address")));
    member_set_integer(image, "size", (int64_t)bytes.size);
    buffer_free(&bytes);
    buffer_free(&name);
    return read;
}

static bool load(struct guest *guest, json_t *images, const json_t *options) {
    json_int_t entry = 0;
    if (!read_address(field_text_or(options, "pc", "0"), &entry))
        return false;
    json_auto_t *files = json_array();
    FOR_EACH (image, images) {
        if (!read_image(image, files))
            return false;
    }

    guest->connection = connection_open(options);
    if (!guest->connection)
        return false;
    json_t *vm = connection_call(guest->connection, "vm.create", "{s:s, s:b, s:b, s:b}", "isa",
                                 field_text(options, "isa"), "transient", true, "history", false,
                                 "patient_input", true);
    if (!vm)
        return false;
    guest_follow(guest, vm);
    if (!guest_do(guest, "vm.load", "{s:O, s:I}", "files", files, "entry", entry))
        return false;
    diagnostics_print(json_object_get(guest->state, "diagnostics"));
    FOR_EACH (image, images)
        print("Loaded '%s' at 0x%04llX (%lld bytes)\n", field_text(image, "path"),
              field_number(image, "address"), field_number(image, "size"));
    return true;
}

static unsigned register_value(const json_t *registers, unsigned number) {
    char name[4];
    snprintf(name, sizeof name, "r%x", number);
    return (unsigned)field_number(registers, name);
}

static void print_pair(const json_t *registers, unsigned pair, const char *after) {
    unsigned high = FIRST_PAIRED + 2 * (pair - FIRST_PAIR);
    unsigned value = register_value(registers, high) << 8 | register_value(registers, high + 1);
    print("RX%X: %02X (%05u)%s", pair, value, value, after);
}

static void print_dump(const json_t *state, bool halted) {
    const json_t *registers = json_object_get(state, "registers");
    json_int_t code = field_number(state, "exit_code");
    print("PC: %04X carry: %lld halted: %d haltcode: %04llX (%lld)\n", guest_pc(state),
          field_number(registers, "carry"), halted, code, code);
    for (unsigned row = 0; row < DUMP_ROWS; row++) {
        for (unsigned number = row; number < REGISTERS; number += DUMP_ROWS) {
            unsigned value = register_value(registers, number);
            print("R%X: %02X (%03u)%s", number, value, value,
                  number + DUMP_ROWS < REGISTERS ? " " : "\n");
        }
    }
    print_pair(registers, 0xB, " ");
    print_pair(registers, 0xE, "\n");
    print_pair(registers, 0xC, " ");
    print_pair(registers, 0xF, "\n");
    print_pair(registers, 0xD, "\n");
}

// The original exits with 0 after an error of the VM. That hides it from scripts, so this does not.
static int conclude(const struct guest *guest) {
    const json_t *fault = json_object_get(guest->state, "fault");
    bool halted = fault || guest_is(guest, "halted");
    if (fault)
        print("Error: %s (code %lld)\n", field_text(fault, "message"), field_number(fault, "code"));
    if (halted)
        print("VM Halted with code %lld\n", field_number(guest->state, "exit_code"));
    print_dump(guest->state, halted);
    return fault ? STATUS_FAULT : execute_conclude(guest);
}

static int report_failure(void) {
    int status = failure_report();
    return status == STATUS_FAILURE ? STATUS_USAGE : status;
}

static int run(json_t *images, const json_t *options) {
    struct guest guest = {.on_output = execute_print, .context = &guest};
    struct input input;
    signals_catch_interrupt();
    bool ran = input_open(&input, options, STDIN_FILENO) && load(&guest, images, options) &&
               execute(&guest, &input, options);
    int status = ran ? conclude(&guest) : report_failure();
    input_close(&input);
    guest_close(&guest);
    return status;
}

static int act(struct arguments *arguments, json_t *images) {
    bool compiles = field_has(arguments->options, "compile");
    bool asked = field_flag(arguments->options, "help");
    if (asked || compiles == (json_array_size(images) > 0)) {
        help_print_command(uvm_commands);
        return asked ? 0 : STATUS_USAGE;
    }
    if (!field_has(arguments->options, "isa"))
        member_set_text(arguments->options, "isa", "uvm");
    if (compiles)
        return assemble(arguments) ? 0 : report_failure();
    return run(images, arguments->options);
}

static int uvm(const struct arguments *given) {
    struct command usual_syntax = *given->command;
    usual_syntax.own_syntax = false;
    struct arguments arguments = {0};
    json_auto_t *images = json_array();
    const char **rest = calloc(json_array_size(given->operands) + 2, sizeof *rest);

    bool parsed = rest ? separate(given->operands, images, rest) &&
                             arguments_parse(&arguments, &usual_syntax, (char **)rest)
                       : fail("out of memory");
    int status = parsed ? act(&arguments, images) : report_failure();
    arguments_free(&arguments);
    free(rest);
    return status;
}

const struct command uvm_commands[] = {
    {
        .name = "uvm",
        .operands = "[FILE...]",
        .most = COMMAND_ANY,
        .summary = "Run or assemble for uVM, as the original uVM does",
        .run = uvm,
        .options = {uvm_options, execute_options, connection_options},
        .details =
            "Runs raw images and dumps the registers. The exit status is the halt code modulo\n"
            "256, 126 after an error of the VM, or 1 if it could not start. A link to mote\n"
            "that is named uvm or uVM does the same.\n"
            "\n"
            "  uvm program.bin\n"
            "  uvm -a 0x100 file1.bin -a 0x200 file2.bin -p 0x100\n"
            "  uvm -c file.asm -o output.bin\n",
        .own_syntax = true,
    },
    {0},
};
