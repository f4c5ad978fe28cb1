// lang_build: each file goes to its language or its image format.
#include "lang/lang.h"

#include <string.h>

#include "lang/driver.h"

struct request {
    const struct lang_file *files;
    size_t file_count;
};

// A file, with what it turned out to be: an image, a source, or neither after an error.
struct input {
    struct lang_file file;
    struct source *text;
    struct decoding decoding;
    const struct image_format *format;
    const struct language *language;
};

static const char *without_folders(const char *name) {
    return span_base_name(span_of(name)).start;
}

static bool format_serves(const struct image_format *format, const struct isa *isa) {
    return !format->machine || strcmp(format->machine, isa->name) == 0;
}

static void report_unknown_kind(struct build *build) {
    const char *known = "";
    for (const struct language *const *language = lang_registry; *language; language++)
        if (lang_serves(*language, build->isa))
            known = build_format(build, "%s %s", known, (*language)->extensions[0]);
    for (const struct image_format *const *format = image_registry; *format; format++)
        if (format_serves(*format, build->isa))
            known = build_format(build, "%s %s", known, (*format)->extensions[0]);
    build_error(build, NULL, "the name does not say what kind of file this is; %s takes%s",
                build->isa->name, known);
}

static void identify(struct build *build, struct input *input, const struct language *includer) {
    const char *name = input->file.name;
    const struct image_format *named = format_for_name(name);
    const struct language *foreign = language_for_name(name, NULL);
    input->text = source_decode(build, &input->file, &input->decoding);
    input->format = format_for_text(input->text);
    if (input->format && (foreign || (named && !named->read_text)))
        build_warning(build, NULL, "in spite of its name, this is %s and is read as such",
                      input->format->title);
    if (!input->format)
        input->format = named;
    if (!input->format)
        input->language = foreign ? language_for_name(name, build->isa) : includer;

    const char *other = "%s is for the machine %s, not %s";
    if (input->format && !format_serves(input->format, build->isa))
        build_error(build, NULL, other, input->format->title, input->format->machine,
                    build->isa->name);
    else if (!input->format && !input->language && foreign)
        build_error(build, NULL, other, foreign->title, foreign->machines[0], build->isa->name);
    else if (!input->format && !input->language)
        report_unknown_kind(build);
    else if (input->file.has_address && !(input->format && input->format->takes_address))
        build_error(build, NULL, "only a raw image takes an address; this file says where it goes");
}

static struct input *gather(struct build *build, const struct request *request) {
    struct input *inputs = build_alloc(build, request->file_count * sizeof *inputs);
    const struct language *includer = language_that_includes(request->files, request->file_count);
    for (size_t i = 0; i < request->file_count; i++) {
        inputs[i].file = request->files[i];
        struct span name = build_repair(build, span_of(request->files[i].name));
        build->file_name = inputs[i].file.name = build_copy(build, name);
        if (inputs[i].file.size > LANG_MAX_FILE_SIZE)
            build_error(build, NULL, "the file has %zu bytes, and the limit is %d",
                        inputs[i].file.size, LANG_MAX_FILE_SIZE);
        else
            identify(build, &inputs[i], includer);
    }
    return inputs;
}

// The file that the program is named after, in the earliest of the files' languages. NULL if none
// is source.
static const struct input *main_source(const struct input *inputs, size_t count) {
    const struct input *found = NULL;
    for (const struct language *const *language = lang_registry; *language && !found; language++) {
        for (const struct input *input = inputs; input < inputs + count; input++) {
            if (!input->language || input->language != *language)
                continue;
            if (language_starts_in(*language, input->file.name))
                return input;
            if (!found)
                found = input;
        }
    }
    return found;
}

// Assembly for another machine gives a page of errors that do not name the cause.
static const char *suspect_machine(struct build *build, const struct input *input) {
    const struct language *language = input->language;
    const struct isa **machines;
    if (!language->recognise || language->recognise(build->isa, input->text) > 0 ||
        guess_machines(build, &input->file, 1, &machines) != 1 || machines[0] == build->isa)
        return NULL;
    return build_format(build, "this file looks as if it is for %s, not %s", machines[0]->name,
                        build->isa->name);
}

static void compile_sources(struct build *build, const struct input *inputs, size_t count) {
    const struct input *chief = main_source(inputs, count);
    if (!chief)
        return;
    build->file_name = chief->file.name;
    build->program.name = without_folders(chief->file.name);
    for (size_t i = 0; i < count; i++)
        if (inputs[i].language)
            source_admit(build, inputs[i].text, &inputs[i].decoding);
    if (build->error_count > 0)
        return;

    build->suspicion = suspect_machine(build, chief);
    chief->language->compile(build);
    build->suspicion = NULL;
    if (build->error_count == 0)
        draft_add_sources(build, chief->language);
}

static void read_image(struct build *build, const struct input *input) {
    build->file_name = input->file.name;
    build->overflowed = false;
    if (!build->program.name)
        build->program.name = without_folders(input->file.name);
    if (input->file.size == 0)
        build_error(build, NULL, "the file is empty");
    else if (input->format->read_bytes)
        input->format->read_bytes(build, &input->file);
    else if (source_admit(build, input->text, &input->decoding))
        input->format->read_text(build, input->text);
}

// A machine whose code counts from where it was loaded keeps that address in a register.
static void preset_load_address(struct build *build) {
    const struct isa_register *reg = isa_find_register(build->isa, "load_address");
    uint16_t lowest = image_lowest_code(&build->program);
    if (reg && lowest != 0)
        *BUILD_ADD(build, preset) = (struct program_preset){reg->name, lowest};
}

static void keep_listing(struct build *build) {
    if (build->listing.size == 0)
        return;
    struct span text =
        build_repair(build, (struct span){buffer_text(&build->listing), build->listing.size});
    build->result.listing = memcpy(build_keep(build, text.length + 1), text.start, text.length);
}

static void build_files(struct build *build, void *context) {
    const struct request *request = context;
    size_t count = request->file_count;
    if (count == 0 || count > LANG_MAX_FILES) {
        build_error(build, NULL, "a build takes from 1 to %d files, not %zu", LANG_MAX_FILES,
                    count);
        return;
    }
    const struct input *inputs = gather(build, request);
    if (build->error_count > 0)
        return;

    build->program.code_space = (uint8_t)isa_find_register(build->isa, "code_space")->initial;
    compile_sources(build, inputs, count);
    for (size_t i = 0; i < count; i++)
        if (inputs[i].format && !inputs[i].format->describes_others)
            read_image(build, &inputs[i]);
    draft_collect_segments(build);
    preset_load_address(build);
    for (size_t i = 0; i < count && build->error_count == 0; i++)
        if (inputs[i].format && inputs[i].format->describes_others)
            read_image(build, &inputs[i]);

    keep_listing(build);
    if (build->error_count == 0)
        draft_finish(build);
}

struct lang_result lang_build(const struct isa *isa, const struct lang_file *files,
                              size_t file_count, const struct lang_options *options) {
    return build_run(isa, options, build_files, &(struct request){files, file_count});
}

const char *lang_write_image(const struct program *program, const char *extension,
                             struct buffer *out) {
    const struct image_format *format = format_for_name(extension);
    if (!format)
        return "the name must end in .bin, .hex, .s19, .dvm, .exe or .dbg";
    if (!format_serves(format, program->isa))
        return "this format is for another machine";
    return format->write(program, out);
}
