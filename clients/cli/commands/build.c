// mote build and mote dis
#include <ctype.h>
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"

static bool choose_format(const json_t *options, json_t *request) {
    const char *output = member_text(options, "output");
    if (!output)
        return !field_flag(options, "debug") || fail("--debug needs -o");
    if (field_flag(options, "debug") && strcmp(output, "-") == 0)
        return fail("--debug needs a file to stand beside");
    const char *name = field_text_or(options, "format", path_extension(output));
    if (!*name)
        return fail("%s has no extension to tell the format; use --format", output);

    struct buffer extension = {0};
    buffer_append_text(&extension, ".");
    for (name += *name == '.'; *name; name++)
        buffer_append_le(&extension, (uint8_t)tolower((unsigned char)*name), 1);
    json_object_set_new(request, "format", field_from_text(buffer_text(&extension)));
    buffer_free(&extension);
    return true;
}

// The image comes last, and a failure takes back what went before it.
static bool write_outputs(const json_t *options, const json_t *result) {
    const char *output = member_text(options, "output");
    const char *listing = member_text(options, "listing");
    const char *text = field_text(result, "listing");
    if (listing && !field_has(result, "listing"))
        return fail("these files have no listing");
    if (listing && !file_write(listing, text, strlen(text), FILE_SHARED))
        return false;
    if (!output)
        return true;

    struct buffer beside = {0};
    path_append_renamed(&beside, output, ".dbg");
    const json_t *debug = json_object_get(result, "debug");
    bool written =
        (!debug || file_write_data(buffer_text(&beside), debug)) && file_write_data(output, result);
    if (!written && listing)
        file_take_back(listing);
    if (!written && debug)
        file_take_back(buffer_text(&beside));
    buffer_free(&beside);
    return written;
}

static void warn_about_entry(const json_t *request, const json_t *result) {
    json_int_t entry = field_number(result, "entry");
    if (entry != 0 && member_is(request, "format", ".bin") && !field_has(result, "debug"))
        print_notice("a raw image has no entry: run it with --entry 0x%llx, or build it with -g",
                     entry);
}

static int build(const struct arguments *arguments) {
    const json_t *options = arguments->options;
    json_auto_t *request = json_pack("{s:b, s:b}", "listing", field_has(options, "listing"),
                                     "debug", field_flag(options, "debug"));
    if (!choose_format(options, request))
        return failure_report();
    json_auto_t *result = program_translate(arguments, "program.build", request);
    if (!result || !write_outputs(options, result))
        return failure_report();
    warn_about_entry(request, result);

    json_object_del(result, "data");
    json_object_del(result, "debug");
    json_object_del(result, "listing");
    if (field_flag(options, "json"))
        print_json(result);
    return 0;
}

static int disassemble(const struct arguments *arguments) {
    const char *output = member_text(arguments->options, "output");
    json_auto_t *result = program_translate(arguments, "program.disassemble", NULL);
    const char *text = field_text(result, "text");
    if (!result || (output && !file_write(output, text, strlen(text), FILE_SHARED)))
        return failure_report();
    if (field_flag(arguments->options, "json"))
        print_json(result);
    else if (!output)
        print("%s", text);
    return 0;
}

static const struct command_option build_options[] = {
    {"output", 'o', OPTION_PATH, "FILE", "write the image: .bin, .hex, .s19, .dvm or .exe"},
    {"format", 0, OPTION_TEXT, "EXTENSION", "the image's format, where its name does not tell"},
    {"listing", 'l', OPTION_PATH, "FILE", "write a listing"},
    {"debug", 'g', OPTION_FLAG, NULL, "write debug information beside the image, as NAME.dbg"},
    {0},
};

static const struct command_option disassemble_options[] = {
    {"output", 'o', OPTION_PATH, "FILE", "write the assembly here"},
    {0},
};

const struct command build_commands[] = {
    {
        .name = "build",
        .operands = "FILE... -o OUT",
        .least = 1,
        .most = COMMAND_ANY,
        .summary = "Build a program into an image",
        .run = build,
        .options = {build_options, program_options, command_json_options, connection_options},
        .details =
            "Without -o it only checks the files. Nothing is written after an error. A FILE\n"
            "may be an image too, which converts it, and an output of - is standard output.\n"
            "\n"
            "  mote build -g main.c uart.asm -o firmware.hex\n",
    },
    {
        .name = "dis",
        .operands = "FILE...",
        .least = 1,
        .most = COMMAND_ANY,
        .summary = "Disassemble a program",
        .run = disassemble,
        .options = {disassemble_options, program_options, command_json_options, connection_options},
        .details = "The result builds to the same bytes.\n",
    },
    {0},
};
