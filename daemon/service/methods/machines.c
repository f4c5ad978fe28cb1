// The machines and their languages, for clients that know none by name.
#include "service/methods/methods.h"

#include <limits.h>

#include "lang/lang.h"

static json_t *describe_words(const struct isa_mnemonic *words, size_t count) {
    json_t *list = json_array();
    for (size_t i = 0; i < count; i++)
        json_array_append_new(list,
                              json_pack("{ss ss}", "name", words[i].name, "help", words[i].help));
    return list;
}

static json_t *describe_registers_of_kind(const struct isa *isa, enum isa_register_kind kind) {
    json_t *list = json_array();
    for (size_t i = 0; i < isa->register_count; i++) {
        const struct isa_register *reg = &isa->registers[i];
        if (reg->kind != kind)
            continue;
        json_t *entry = kind == ISA_OPTION
                            ? json_pack("{sI sI sI}", "min", (json_int_t)reg->min, "max",
                                        (json_int_t)reg->max, "default", (json_int_t)reg->initial)
                            : json_pack("{si sb}", "bits", reg->max == 1 ? 1 : CHAR_BIT * reg->size,
                                        "signed", reg->is_signed);
        member_set_text(entry, "name", reg->name);
        member_set_text(entry, "help", reg->help ? reg->help : "");
        json_array_append_new(list, entry);
    }
    return list;
}

static json_t *describe_machine(const struct isa *isa) {
    json_t *spaces = json_array();
    for (const struct isa_space *space = isa->spaces; space < isa->spaces + isa->space_count;
         space++)
        json_array_append_new(spaces, json_pack("{ss si ss}", "name", space->name, "size",
                                                space->size, "help", space->help));
    json_t *latches = json_array();
    for (size_t i = 0; i < isa->latch_count; i++) {
        const struct isa_latch *latch = &isa->latches[i];
        json_array_append_new(latches, json_pack("{ss ss si si sb sb}", "name", latch->name,
                                                 "space", isa->spaces[latch->space].name, "address",
                                                 latch->address, "bits", CHAR_BIT * latch->size,
                                                 "input", latch->input, "output", latch->output));
    }
    return json_pack("{ss ss ss si sb ss so so so so so sb}", "name", isa->name, "title",
                     isa->title, "credit", isa->credit, "word_size", isa->word_size, "scans",
                     isa->scans, "data_space", isa->spaces[isa->data_space].name, "registers",
                     describe_registers_of_kind(isa, ISA_VISIBLE), "options",
                     describe_registers_of_kind(isa, ISA_OPTION), "spaces", spaces, "latches",
                     latches, "mnemonics", describe_words(isa->mnemonics, isa->mnemonic_count),
                     "has_operands", isa->operands != NULL);
}

static json_t *describe_texts(const char *const *texts) {
    json_t *list = json_array();
    for (; *texts; texts++)
        json_array_append_new(list, json_string(*texts));
    return list;
}

static json_t *describe_language(const struct language *language) {
    const char *const *block = language->block_comment;
    return json_pack("{ss ss so so ss* so* sb sb so}", "name", language->name, "title",
                     language->title, "machines", describe_texts(language->machines), "extensions",
                     describe_texts(language->extensions), "line_comment", language->line_comment,
                     "block_comment", block[0] ? json_pack("[ss]", block[0], block[1]) : NULL,
                     "ignores_case", language->ignores_case, "has_mnemonics",
                     language->has_mnemonics, "keywords",
                     describe_words(language->keywords, language->keyword_count));
}

static void list(struct call *call) {
    json_t *machines = json_array();
    for (const struct isa *const *isa = isa_registry; *isa; isa++)
        json_array_append_new(machines, describe_machine(*isa));
    json_t *languages = json_array();
    for (const struct language *const *language = lang_registry; *language; language++)
        json_array_append_new(languages, describe_language(*language));
    call_reply(call, json_pack("{so so}", "machines", machines, "languages", languages));
}

const struct method machine_methods[] = {{"server.machines", list}, {0}};
