// What Tab offers at the prompt: verbs, paths, or the program's names.
#include <glob.h>
#include <string.h>

#include "cli/debug/debugger.h"
#include "cli/shell/fields.h"
#include "cli/shell/files.h"
#include "cli/shell/text.h"

// `words` is an object, so that each word comes once. One that needs escaping is not offered.
static void offer(json_t *words, const char *typed, const char *word) {
    struct buffer safe = {0};
    text_append_safe(&safe, word, "");
    if (text_starts_with(word, typed) && safe.size == strlen(word))
        json_object_set_new(words, word, json_true());
    buffer_free(&safe);
}

static void offer_names(json_t *words, const char *typed, json_t *things) {
    FOR_EACH (thing, things)
        offer(words, typed, field_text(thing, "name"));
}

static void offer_paths(json_t *words, const char *typed) {
    struct buffer pattern = {0};
    buffer_printf(&pattern, "%s*", typed);
    glob_t found = {0};
    if (glob(buffer_text(&pattern), GLOB_MARK, NULL, &found) == 0) {
        for (size_t i = 0; i < found.gl_pathc; i++)
            offer(words, typed, found.gl_pathv[i]);
    }
    globfree(&found);
    buffer_free(&pattern);
}

static void offer_program(struct debugger *debugger, json_t *words, const char *typed) {
    offer_names(words, typed, json_object_get(debugger_program(debugger), "symbols"));
    FOR_EACH (file, json_object_get(debugger_program(debugger), "sources")) {
        if (!field_flag(file, "library"))
            offer(words, typed, path_name(field_text(file, "name")));
    }
    for (const char *const *scope = (const char *[]){"locals", "globals", "io", NULL}; *scope;
         scope++) {
        json_auto_t *list = guest_call(&debugger->guest, "vars.list", "{s:s, s:I}", "scope", *scope,
                                       "frame", debugger->frame);
        offer_names(words, typed, json_object_get(list, "variables"));
    }
    const char *name = NULL;
    json_t *value = NULL;
    json_object_foreach (json_object_get(debugger->guest.state, "registers"), name, value)
        offer(words, typed, name);
}

json_t *completion_list(struct debugger *debugger, const char *line, size_t start) {
    const char *typed = line + start;
    const char *rest = text_skip_spaces(line);
    const struct verb *verb = rest < typed ? interpreter_take_verb(NULL, &rest) : NULL;
    if (verb && verb->subverbs && rest < typed)
        verb = interpreter_take_verb(verb, &rest);

    json_auto_t *words = json_object();
    if (!verb || verb->subverbs || strcmp(verb->name, "help") == 0) {
        const struct verb *choice = NULL;
        for (size_t i = 0; (choice = interpreter_verb_at(verb && verb->subverbs ? verb : NULL, i));
             i++)
            offer(words, typed, choice->name);
    } else if (strcmp(verb->operands, "FILE") == 0) {
        offer_paths(words, typed);
    } else {
        offer_program(debugger, words, typed);
    }
    json_t *list = json_array();
    for (void *at = json_object_iter(words); at; at = json_object_iter_next(words, at))
        json_array_append_new(list, json_string(json_object_iter_key(at)));
    return list;
}
