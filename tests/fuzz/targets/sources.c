// Each language. The input is source text; what follows a form feed is a second file.
#include <string.h>

#include "fuzz/guests.h"

static bool is_c(const struct fuzz_target *target) {
    return strcmp(target->file, "main.c") == 0;
}

static void run(const struct fuzz_target *target, struct reader input) {
    const uint8_t *feed = memchr(input.next, '\f', input.left);
    size_t size = feed ? (size_t)(feed - input.next) : input.left;
    struct lang_file files[] = {{target->file, input.next, size}, {0}};
    if (feed) {
        // In C it may be included, or be assembly.
        const char *name = is_c(target) ? (size % 2 ? "part.h" : "part.asm") : target->file + 1;
        files[1] = (struct lang_file){name, feed + 1, input.left - size - 1};
    }
    struct lang_options options = {
        .listing = size % 2 == 0,
        .unoptimised = size % 3 == 0,
        .signed_division = size % 5 == 0,
    };
    size_t count = feed ? 2 : 1;
    const struct isa *guess;
    lang_guess(files, count, &guess, 1);

    const struct program *program = guest_build(isa_find(target->machine), files, count, &options);
    if (program)
        guest_try(program);
    program_release(program);
}

static void sow_examples(const struct fuzz_target *target, fuzz_sower *sow) {
    fuzz_sow_files(sow, "examples/%s/*%s", is_c(target) ? "c" : target->machine,
                   strchr(target->file, '.'));
}

const struct fuzz_target source_targets[] = {
    {"c", run, sow_examples, "cflea", "main.c"},
    {"cflea-asm", run, sow_examples, "cflea", "main.asm"},
    {"cm-asm", run, sow_examples, "cm", "main.asm"},
    {"uvm-asm", run, sow_examples, "uvm", "main.asm"},
    {"uvm2-asm", run, sow_examples, "uvm2", "main.asm"},
    {"ladder-asm", run, sow_examples, "ladder", "main.asm"},
    {"forth", run, sow_examples, "nibble", "main.nib"},
    {"ldmicro", run, sow_examples, "ladder", "main.ld"},
    {0},
};
