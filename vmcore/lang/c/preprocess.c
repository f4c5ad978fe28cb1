#include "lang/c/preprocess.h"

#include <string.h>

#include "lang/c/condition.h"
#include "lang/c/files.h"

struct input {
    struct source *source;
    const char *at;
    size_t outer_conditionals; // open when the file began
};

struct conditional {
    const char *at;
    bool active; // its lines are compiled
    bool taken;  // no later branch may be
    bool has_else;
};

enum place {
    IN_C,
    AFTER_ASM, // the keyword: a brace would open a block
    IN_ASSEMBLY,
};

struct preprocessor {
    struct unit *unit;
    struct expander expander;
    struct input inputs[C_MAX_INCLUDE_DEPTH + 1];
    struct input *input;
    size_t include_count;
    struct names read_once; // the files with `#pragma once`
    struct conditional conditionals[C_MAX_NESTING];
    size_t conditional_count;
    bool line_start;
    enum place place;
};

// A directive's name, and the rest of its line.
struct directive {
    struct token name;
    struct token_list line;
};

static bool is_active(const struct preprocessor *pp) {
    return pp->conditional_count == 0 || pp->conditionals[pp->conditional_count - 1].active;
}

// Reads through the newline.
static struct token_list read_line(struct unit *unit, const char **cursor) {
    struct token_list line = {0};
    for (;;) {
        struct token token = c_lex(unit, cursor);
        if (token.kind == TOKEN_NEWLINE || token.kind == TOKEN_END)
            return line;
        c_append_token(unit->build, &line, token);
    }
}

static struct span text_of(struct token_list line) {
    if (line.count == 0)
        return span_of("");
    struct span last = line.tokens[line.count - 1].text;
    return (struct span){line.tokens[0].at, (size_t)(last.start + last.length - line.tokens[0].at)};
}

static bool has_macro_name(struct preprocessor *pp, const struct directive *directive) {
    struct token_list line = directive->line;
    if (line.count > 0 && line.tokens[0].kind == TOKEN_NAME)
        return true;
    c_error(pp->unit, line.count ? line.tokens[0].at : directive->name.at,
            "#%.*s needs a macro name", SPAN(directive->name.text));
    return false;
}

static bool holds(struct preprocessor *pp, const struct directive *directive) {
    bool wanted = span_is(directive->name.text, "ifdef");
    if (!wanted && !span_is(directive->name.text, "ifndef"))
        return c_condition_holds(&pp->expander, directive->name.at, directive->line);
    return has_macro_name(pp, directive) &&
           c_is_macro(&pp->expander, directive->line.tokens[0].text) == wanted;
}

static void run_if(struct preprocessor *pp, const struct directive *directive) {
    if (pp->conditional_count == C_MAX_NESTING) {
        c_fatal(pp->unit, directive->name.at, "conditionals are nested more than %d deep",
                C_MAX_NESTING);
        return;
    }
    bool skipped = !is_active(pp);
    bool active = !skipped && holds(pp, directive);
    pp->conditionals[pp->conditional_count++] =
        (struct conditional){directive->name.at, active, active || skipped};
}

static struct conditional *open_conditional(struct preprocessor *pp, struct token name) {
    if (pp->conditional_count > pp->input->outer_conditionals)
        return &pp->conditionals[pp->conditional_count - 1];
    c_error(pp->unit, name.at, "#%.*s without #if", SPAN(name.text));
    return NULL;
}

static void run_else(struct preprocessor *pp, const struct directive *directive) {
    struct conditional *conditional = open_conditional(pp, directive->name);
    if (!conditional)
        return;
    if (conditional->has_else)
        c_error(pp->unit, directive->name.at, "#%.*s after #else", SPAN(directive->name.text));
    conditional->has_else = span_is(directive->name.text, "else");
    conditional->active = !conditional->taken && (conditional->has_else || holds(pp, directive));
    conditional->taken |= conditional->active;
}

static void run_endif(struct preprocessor *pp, const struct directive *directive) {
    if (open_conditional(pp, directive->name))
        pp->conditional_count--;
}

static void run_define(struct preprocessor *pp, const struct directive *directive) {
    if (has_macro_name(pp, directive))
        c_define_macro(&pp->expander, directive->line);
}

static void run_undef(struct preprocessor *pp, const struct directive *directive) {
    if (has_macro_name(pp, directive))
        c_undefine_macro(&pp->expander, directive->line.tokens[0].text);
}

// The tokens as text, with their blanks. Assembly has no `0x`, and no blanks in an expression.
static char *spell(struct build *build, struct token_list list, bool assembly) {
    size_t size = 1;
    for (size_t i = 0; i < list.count; i++)
        size += list.tokens[i].blanks + list.tokens[i].text.length;
    char *text = build_alloc(build, size);
    char *end = text;
    int brackets = 0;
    for (size_t i = 0; i < list.count; i++) {
        struct token token = list.tokens[i];
        if (brackets == 0 || !token.expanded)
            end = (char *)memset(end, ' ', token.blanks) + token.blanks;
        brackets += (token.kind == '(') - (token.kind == ')');
        if (assembly && token.kind == TOKEN_NUMBER && strncasecmp(token.text.start, "0x", 2) == 0) {
            *end++ = '$';
            token.text = (struct span){token.text.start + 2, token.text.length - 2};
        }
        end = mempcpy(end, token.text.start, token.text.length);
    }
    return text;
}

static void run_include(struct preprocessor *pp, const struct directive *directive) {
    struct build *build = pp->unit->build;
    struct token_list line = directive->line;
    const char *at = line.count ? line.tokens[0].at : directive->name.at;
    const char *text = text_of(line).start;
    if (line.count && c_is_macro(&pp->expander, line.tokens[0].text))
        text = spell(build, c_expand_list(&pp->expander, line), false);
    text += strspn(text, " ");

    struct span name = c_include_name(text);
    struct source *source = c_find_include(build, pp->input->source, name, *text != '"');
    if (name.length == 0) {
        c_error(pp->unit, at, "expected \"FILE\" or <FILE> after #include");
    } else if (!source) {
        struct spelling spelling = {name};
        c_suggest_include(build, &spelling);
        c_fatal(pp->unit, at, "'%.*s' is neither a file of this build nor a built-in header%s",
                SPAN(name), spelling_hint(build, &spelling));
    } else if (names_get(&pp->read_once, span_of(source->name))) {
        return;
    } else if (pp->input == &pp->inputs[C_MAX_INCLUDE_DEPTH]) {
        c_fatal(pp->unit, at, "#include is nested more than %d deep", C_MAX_INCLUDE_DEPTH);
    } else if (++pp->include_count > C_MAX_INCLUDES) {
        c_fatal(pp->unit, at, "more than %d files are included", C_MAX_INCLUDES);
    } else {
        *++pp->input = (struct input){source, source->text, pp->conditional_count};
    }
}

static void run_pragma(struct preprocessor *pp, const struct directive *directive) {
    struct span text = text_of(directive->line);
    struct source *source = pp->input->source;
    if (span_is(text, "once"))
        names_put(pp->unit->build, &pp->read_once, span_of(source->name), source);
    else if (span_is(text, "signed_division"))
        pp->unit->signed_division = true;
    else if (span_is(text, "unscaled_pointers"))
        pp->unit->unscaled_pointers = true;
    else
        c_warning(pp->unit, directive->name.at, "unknown pragma ignored");
}

static void run_message(struct preprocessor *pp, const struct directive *directive) {
    struct span name = directive->name.text;
    c_report(pp->unit, span_is(name, "error") ? LANG_ERROR : LANG_WARNING, directive->name.at,
             "#%.*s %.*s", SPAN(name), SPAN(text_of(directive->line)));
}

static void run_line(struct preprocessor *pp, const struct directive *directive) {
    c_warning(pp->unit, directive->name.at, "#line is ignored: the debugger shows this file");
}

// The `#` has been read.
static void run_directive(struct preprocessor *pp) {
    static const struct {
        const char *name;
        void (*run)(struct preprocessor *pp, const struct directive *directive);
        bool also_when_skipping;
    } directives[] = {
        {"if", run_if, true},     {"ifdef", run_if, true},  {"ifndef", run_if, true},
        {"elif", run_else, true}, {"else", run_else, true}, {"endif", run_endif, true},
        {"define", run_define},   {"undef", run_undef},     {"include", run_include},
        {"pragma", run_pragma},   {"error", run_message},   {"warning", run_message},
        {"message", run_message}, {"line", run_line},
    };
    struct token_list line = read_line(pp->unit, &pp->input->at);
    if (line.count == 0)
        return;
    struct directive directive = {line.tokens[0], {line.tokens + 1, line.count - 1}};
    struct spelling spelling = {directive.name.text};
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        if (span_is(directive.name.text, directives[i].name)) {
            if (directives[i].also_when_skipping || is_active(pp))
                directives[i].run(pp, &directive);
            return;
        }
    }
    for (size_t i = 0; i < COUNT_OF(directives); i++)
        spelling_consider(&spelling, span_of(directives[i].name));
    if (is_active(pp))
        c_error(pp->unit, directive.name.at, "unknown directive '#%.*s'%s",
                SPAN(directive.name.text), spelling_hint(pp->unit->build, &spelling));
}

// False at the end of the unit's own file.
static bool leave_file(struct preprocessor *pp) {
    for (; pp->conditional_count > pp->input->outer_conditionals; pp->conditional_count--)
        c_error(pp->unit, pp->conditionals[pp->conditional_count - 1].at,
                "this conditional has no #endif");
    if (pp->input == pp->inputs)
        return false;
    pp->input--;
    return true;
}

// Makes one token of the line that `first` starts. A brace that the line did not open ends the
// line and the block.
static struct token read_assembly(struct preprocessor *pp, struct token first) {
    struct token_list line = {0};
    int braces = 0;
    struct token token = first;
    for (; token.kind != TOKEN_NEWLINE && token.kind != TOKEN_END;
         token = c_lex(pp->unit, &pp->input->at)) {
        braces += (token.kind == '{') - (token.kind == '}');
        if (braces < 0)
            break;
        c_append_token(pp->unit->build, &line, token);
    }
    pp->input->at = token.at;
    // Only the first column starts a label.
    if (!pp->line_start && line.count > 0)
        line.tokens[0].blanks = 1;
    const char *text = spell(pp->unit->build, c_expand_list(&pp->expander, line), true);
    return (struct token){span_of(text), first.at, TOKEN_ASSEMBLY};
}

static struct token follow_assembly(struct preprocessor *pp, struct token token) {
    if (pp->place == IN_ASSEMBLY && token.kind != '}')
        return read_assembly(pp, token);
    if (pp->place == AFTER_ASM && token.kind == '{')
        pp->place = IN_ASSEMBLY;
    else
        pp->place = token.kind == TOKEN_NAME && span_is(token.text, "asm") ? AFTER_ASM : IN_C;
    return token;
}

static struct token read_token(void *context) {
    struct preprocessor *pp = context;
    while (!pp->unit->stopped) {
        build_tick(pp->unit->build);
        struct token token = c_lex(pp->unit, &pp->input->at);
        if (token.kind == TOKEN_END) {
            if (!leave_file(pp))
                break;
        } else if (token.kind == TOKEN_NEWLINE) {
            pp->line_start = true;
        } else if (token.kind == '#' && pp->line_start) {
            run_directive(pp);
        } else if (is_active(pp)) {
            token = follow_assembly(pp, token);
            token.blanks += pp->line_start && !token.blanks;
            pp->line_start = false;
            return token;
        } else {
            pp->line_start = false;
        }
    }
    const struct source *source = pp->unit->source;
    return (struct token){span_of(""), source->size ? source->text + source->size - 1 : NULL};
}

// `definition` is "NAME" or "NAME=TEXT".
static void predefine(struct preprocessor *pp, const char *definition) {
    int length = (int)strcspn(definition, "=");
    const char *text = build_format(pp->unit->build, "%.*s %s", length, definition,
                                    definition[length] ? definition + length + 1 : "1");
    struct token_list line = read_line(pp->unit, &text);
    for (size_t i = 0; i < line.count; i++)
        line.tokens[i].at = NULL;
    if (line.count > 0 && line.tokens[0].kind == TOKEN_NAME && length > 0)
        c_define_macro(&pp->expander, line);
    else
        c_error(pp->unit, NULL, "the definition '%s' does not start with a macro name", definition);
}

struct preprocessor *c_preprocess(struct unit *unit) {
    struct preprocessor *pp = C_NEW(unit->build, struct preprocessor);
    pp->unit = unit;
    pp->expander.unit = unit;
    pp->expander.read = read_token;
    pp->expander.context = pp;
    pp->input = pp->inputs;
    *pp->input = (struct input){unit->source, unit->source->text};
    pp->line_start = true;

    predefine(pp, "__MOTE__");
    predefine(pp, "__CFLEA__");
    predefine(pp, "__STDC__");
    // The same files always give the same image.
    predefine(pp, "__DATE__=\"Jan  1 1970\"");
    predefine(pp, "__TIME__=\"00:00:00\"");
    const struct lang_options *options = unit->build->options;
    for (size_t i = 0; i < options->define_count && !unit->source->library; i++)
        predefine(pp, options->defines[i]);
    return pp;
}

struct token c_next_token(struct preprocessor *preprocessor) {
    return c_expand_next(&preprocessor->expander);
}
