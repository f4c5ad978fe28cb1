#include "lang/columns.h"

#include <ctype.h>
#include <string.h>

#include "lang/blank.h"

enum {
    RECOGNISED_LINES = 2000 // enough to tell by
};

static bool is_listed(const struct isa_mnemonic *words, size_t count, struct span name) {
    for (size_t i = 0; i < count; i++)
        if (span_is_any_case(name, words[i].name))
            return true;
    return false;
}

static bool is_word_of(const struct language *language, struct span name) {
    for (const char *const *machine = language->machines; *machine; machine++) {
        const struct isa *isa = isa_find(*machine);
        if (language->has_mnemonics && is_listed(isa->mnemonics, isa->mnemonic_count, name))
            return true;
    }
    return is_listed(language->keywords, language->keyword_count, name);
}

static struct span word_at(const char *at) {
    return (struct span){at, blank_distance(at, ";")};
}

// A function may well be named like an instruction, so this looks at what follows the name.
static bool check_not_instruction(struct assembler *as, const struct language *language,
                                  struct span label) {
    if (!as->final || !is_word_of(language, label))
        return true;
    struct span next = word_at(as->at);
    if (next.length > 0 && !is_word_of(language, next))
        return assembler_error(as, label.start, "'%.*s' is in column 1, where labels go; indent it",
                               SPAN(label));
    if (next.length == 0 && !as->line->origin)
        build_warning(as->build, label.start,
                      "'%.*s' is in column 1, so it is a label; indent it, or add a colon",
                      SPAN(label));
    return true;
}

bool columns_label(struct assembler *as, const struct language *language, struct span *label) {
    *label = assembler_name(as);
    if (label->length > 0 && isdigit((uint8_t)*label->start))
        return assembler_error(as, label->start, "a label cannot start with a digit");
    bool has_colon = label->length > 0 && assembler_accept(as, ':');
    assembler_skip_blanks(as);
    return label->length == 0 || has_colon || check_not_instruction(as, language, *label);
}

void columns_unknown_word(struct assembler *as, const struct language *language, struct span word) {
    if (word.length > 0 && word.start[word.length] == ':') {
        assembler_error(as, word.start, "a label must start in column 1");
        assembler_label(as, word);
    } else {
        assembler_unknown_mnemonic(as, word, language);
    }
}

static bool is_only_word_of(const struct language *language, struct span name) {
    if (!is_word_of(language, name))
        return false;
    for (const struct language *const *other = lang_registry; *other; other++) {
        bool is_rival =
            *other != language && strcmp((*other)->extensions[0], language->extensions[0]) == 0;
        if (is_rival && is_word_of(*other, name))
            return false;
    }
    return true;
}

size_t columns_recognise(const struct language *language, const struct source *source) {
    size_t count = 0;
    for (size_t i = 0; i < source->line_count && i < RECOGNISED_LINES; i++) {
        const char *at = source->lines[i];
        if (ispunct((uint8_t)*at) && *at != '?' && *at != '_')
            continue;
        at += word_at(at).length;
        count += is_only_word_of(language, word_at(blank_skip(at)));
    }
    return count;
}
