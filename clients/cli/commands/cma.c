// mote cma: the command line of the Cm course's assembler.
#include <string.h>

#include "cli/commands/commands.h"
#include "cli/guest/program.h"
#include "cli/shell/failure.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/print.h"

static bool write_outputs(const char *source, const json_t *result, const json_t *options) {
    struct buffer image = {0};
    struct buffer listing = {0};
    path_append_renamed(&image, source, ".exe");
    path_append_renamed(&listing, source, ".lst");
    const char *text = field_text(result, "listing");

    bool written = file_write_data(buffer_text(&image), result);
    if (written && field_flag(options, "listing") &&
        !file_write(buffer_text(&listing), text, strlen(text), FILE_SHARED)) {
        file_take_back(buffer_text(&image));
        written = false;
    }
    if (written && field_flag(options, "verbose"))
        print("%s\nWrote %s: %lld bytes of code\n", text, buffer_text(&image),
              field_number(result, "size"));
    buffer_free(&image);
    buffer_free(&listing);
    return written;
}

static bool assemble(const struct arguments *arguments) {
    const char *source = arguments_operand(arguments, 0);
    if (!source || strcasecmp(path_extension(source), ".asm") != 0)
        return fail("usage: cma [-h] [-l] [-v] [-b] Pgm.asm");
    member_set_text(arguments->options, "isa", "cm");
    json_auto_t *request = json_pack("{s:s, s:b}", "format", ".exe", "listing", true);
    json_auto_t *result = program_translate(arguments, "program.build", request);
    return result && write_outputs(source, result, arguments->options);
}

static int cma(const struct arguments *arguments) {
    if (field_flag(arguments->options, "banner")) {
        print("Cm assembler of Mote %s\n", MOTE_VERSION);
        if (!arguments_operand(arguments, 0))
            return 0;
    }
    return assemble(arguments) ? 0 : failure_report();
}

static const struct command_option cma_options[] = {
    {"listing", 'l', OPTION_FLAG, NULL, "also write Pgm.lst, with the label table"},
    {"verbose", 'v', OPTION_FLAG, NULL, "show the listing"},
    {"banner", 'b', OPTION_FLAG, NULL, "show the name and version"},
    {0},
};

const struct command cma_commands[] = {
    {
        .name = "cma",
        .operands = "Pgm.asm",
        .most = 1,
        .summary = "Assemble for Cm, as the course's cma does",
        .run = cma,
        .options = {cma_options, connection_options},
        .details = "Writes Pgm.exe. A link to mote that is named cma does the same.\n",
    },
    {0},
};
