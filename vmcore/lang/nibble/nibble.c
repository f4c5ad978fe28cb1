#include "lang/nibble/nibble.h"

#include "lang/nibble/compiler.h"
#include "lang/nibble/words.h"

#define WORD(word, meaning, help) {word, help},
#define SERVICE(name, number, word, takes, gives, help) {word, help},
static const struct isa_mnemonic keywords[] = {FORTH_DIRECTIVES(WORD) FORTH_MACROS(WORD)
                                                   NIBBLE_SERVICES(SERVICE)};

const struct language nibble_language = {
    .name = "nibble",
    .title = "nibble Forth",
    .machines = (const char *const[]){"nibble", NULL},
    .extensions = (const char *const[]){".nib", NULL},
    .line_comment = "\\",
    .block_comment = {"(", ")"},
    .ignores_case = true,
    .has_mnemonics = true,
    .keywords = keywords,
    .keyword_count = COUNT_OF(keywords),
    .compile = forth_compile,
    .origin_format = "org 0x%04X",
    .label_format = "( %s )",
    .data_format = "byte 0x%02X",
};
