#include "lang/c/macro.h"

#include <string.h>

enum {
    NO_PARAMETER = -1
};

struct macro {
    struct token name;
    bool takes_arguments;
    bool variadic; // the last parameter takes the rest
    bool active;   // its replacement is being read
    struct token_list parameters;
    struct token_list body;
};

struct argument {
    struct token_list written;
    struct token_list expanded;
    bool is_expanded;
};

static bool same_tokens(struct token_list a, struct token_list b) {
    for (size_t i = 0; i < a.count && i < b.count; i++) {
        if (!span_equals(a.tokens[i].text, b.tokens[i].text))
            return false;
    }
    return a.count == b.count;
}

static int parameter_index(const struct macro *macro, const struct token *token) {
    for (size_t i = 0; token->kind == TOKEN_NAME && i < macro->parameters.count; i++) {
        if (span_equals(macro->parameters.tokens[i].text, token->text))
            return (int)i;
    }
    return NO_PARAMETER;
}

// `line` is the name, a parenthesis and the rest. Gives where the body starts, or 0 after an error.
static size_t read_parameters(struct unit *unit, struct macro *macro, struct token_list line) {
    size_t i = 2;
    if (i < line.count && line.tokens[i].kind == ')')
        return i + 1;
    for (; i + 1 < line.count; i += 2) {
        struct token parameter = line.tokens[i];
        macro->variadic = parameter.kind == TOKEN_ELLIPSIS;
        if (macro->variadic)
            parameter.text = span_of("__VA_ARGS__");
        else if (parameter.kind != TOKEN_NAME || parameter_index(macro, &parameter) != NO_PARAMETER)
            break;
        if (macro->parameters.count == C_MAX_MACRO_PARAMETERS) {
            c_error(unit, parameter.at, "a macro has at most %d parameters",
                    C_MAX_MACRO_PARAMETERS);
            return 0;
        }
        c_append_token(unit->build, &macro->parameters, parameter);
        if (line.tokens[i + 1].kind == ')')
            return i + 2;
        if (line.tokens[i + 1].kind != ',' || macro->variadic)
            break;
    }
    c_error(unit, line.tokens[i < line.count ? i : i - 1].at,
            "expected distinct parameter names between commas, and then ')'");
    return 0;
}

static bool check_body(struct unit *unit, const struct macro *macro) {
    for (size_t i = 0; i < macro->body.count; i++) {
        const struct token *token = &macro->body.tokens[i];
        bool last = i + 1 == macro->body.count;
        if (token->kind == TOKEN_PASTE && (i == 0 || last)) {
            c_error(unit, token->at, "'##' needs a token on each side");
            return false;
        }
        if (token->kind == '#' && macro->takes_arguments &&
            (last || parameter_index(macro, token + 1) == NO_PARAMETER)) {
            c_error(unit, token->at, "'#' is not followed by a macro parameter");
            return false;
        }
    }
    return true;
}

void c_define_macro(struct expander *expander, struct token_list line) {
    struct unit *unit = expander->unit;
    struct macro *macro = C_NEW(unit->build, struct macro);
    macro->name = line.tokens[0];
    macro->takes_arguments = line.count > 1 && line.tokens[1].kind == '(' && !line.tokens[1].blanks;
    size_t start = macro->takes_arguments ? read_parameters(unit, macro, line) : 1;
    macro->body = (struct token_list){line.tokens + start, line.count - start};
    if (start == 0 || !check_body(unit, macro))
        return;

    const struct macro *old = names_get(&expander->macros, macro->name.text);
    if (old && !same_tokens(old->body, macro->body)) {
        uint32_t number;
        const struct source *source = build_locate(unit->build, old->name.at, &number);
        if (source && !source->library) {
            c_warning(unit, macro->name.at, "'%.*s' macro redefined", SPAN(macro->name.text));
            c_note(unit, old->name.at, "the previous definition is here");
        }
    }
    names_put(unit->build, &expander->macros, macro->name.text, macro);
}

void c_undefine_macro(struct expander *expander, struct span name) {
    names_put(expander->unit->build, &expander->macros, name, NULL);
}

static bool is_position_macro(struct span name) {
    return *name.start == '_' && (span_is(name, "__LINE__") || span_is(name, "__FILE__"));
}

bool c_is_macro(const struct expander *expander, struct span name) {
    return names_get(&expander->macros, name) || is_position_macro(name);
}

static void add_token(struct expander *expander, struct token_list *list, struct token token) {
    if (++expander->token_count > C_MAX_EXPANDED_TOKENS)
        c_fatal(expander->unit, token.at, "macros expand to more than %d tokens",
                C_MAX_EXPANDED_TOKENS);
    else
        c_append_token(expander->unit->build, list, token);
}

static bool push(struct expander *expander, struct token_list list, struct macro *macro) {
    if (list.count == 0)
        return false;
    if (expander->depth == C_MAX_MACRO_DEPTH) {
        c_fatal(expander->unit, list.tokens[0].at, "macros are nested more than %d deep",
                C_MAX_MACRO_DEPTH);
        return false;
    }
    expander->expansions[expander->depth++] = (struct expansion){list, 0, macro};
    if (macro)
        macro->active = true;
    return true;
}

static struct token next_unexpanded(struct expander *expander) {
    struct token token = expander->unread;
    expander->unread.kind = TOKEN_END;
    if (token.kind != TOKEN_END)
        return token;

    for (; expander->depth > 0 && !expander->unit->stopped; expander->depth--) {
        struct expansion *top = &expander->expansions[expander->depth - 1];
        if (top->next < top->list.count) {
            token = top->list.tokens[top->next++];
            const struct macro *named =
                token.kind == TOKEN_NAME ? names_get(&expander->macros, token.text) : NULL;
            token.painted |= named && named->active;
            return token;
        }
        if (!top->macro)
            return token;
        top->macro->active = false;
    }
    return expander->read(expander->context);
}

// Reads up to the closing parenthesis. NULL after an error.
static struct argument *read_arguments(struct expander *expander, const struct macro *macro,
                                       const struct token *use) {
    size_t wanted = macro->parameters.count;
    struct argument *arguments =
        build_alloc(expander->unit->build, (wanted + 1) * sizeof *arguments);
    size_t commas = 0;
    for (size_t open = 1;;) {
        struct token token = next_unexpanded(expander);
        if (token.kind == TOKEN_END) {
            c_fatal(expander->unit, use->at, "the arguments of macro '%.*s' have no closing ')'",
                    SPAN(use->text));
            return NULL;
        }
        open += token.kind == '(';
        if (token.kind == ')' && --open == 0)
            break;
        if (token.kind == ',' && open == 1 && !(macro->variadic && commas + 1 == wanted))
            commas++;
        else if (commas <= wanted)
            add_token(expander, &arguments[commas].written, token);
    }

    size_t given = wanted == 0 && commas == 0 ? arguments[0].written.count > 0 : commas + 1;
    if (given == wanted || (macro->variadic && given + 1 == wanted))
        return arguments;
    c_error(expander->unit, use->at, "macro '%.*s' takes %zu argument%s, not %zu", SPAN(use->text),
            wanted, wanted == 1 ? "" : "s", given);
    return NULL;
}

static struct token stringise(struct build *build, struct token_list list, struct token place) {
    size_t size = sizeof "\"\"";
    for (size_t i = 0; i < list.count; i++)
        size += 2 * list.tokens[i].text.length + 1;
    char *text = build_alloc(build, size);
    char *end = text;
    *end++ = '"';
    for (size_t i = 0; i < list.count; i++) {
        struct span piece = list.tokens[i].text;
        if (i > 0 && list.tokens[i].blanks)
            *end++ = ' ';
        for (size_t j = 0; j < piece.length; j++) {
            if (piece.start[j] == '"' || piece.start[j] == '\\')
                *end++ = '\\';
            *end++ = piece.start[j];
        }
    }
    *end = '"';
    return (struct token){span_of(text), place.at, TOKEN_STRING, place.blanks, .expanded = true};
}

static void paste(struct unit *unit, struct token *left, const struct token *right) {
    const char *text = build_format(unit->build, "%.*s%.*s", SPAN(left->text), SPAN(right->text));
    const char *cursor = text;
    struct token joined = {0};
    if (strncmp(text, "/*", 2) != 0)
        joined = c_lex(unit, &cursor);
    if (joined.kind == TOKEN_END || *cursor)
        c_error(unit, left->at, "pasting makes '%s', which is not one token", text);
    else
        *left = (struct token){joined.text, left->at, joined.kind, left->blanks, .expanded = true};
}

static struct token_list argument_tokens(struct expander *expander, struct argument *argument,
                                         bool pasted) {
    if (pasted)
        return argument->written;
    if (!argument->is_expanded)
        argument->expanded = c_expand_list(expander, argument->written);
    argument->is_expanded = true;
    return argument->expanded;
}

// Appends what one token of a body stands for; with `joins`, pasted to the token before.
static void add_piece(struct expander *expander, struct token_list *out, struct token_list piece,
                      uint8_t blanks, bool joins) {
    for (size_t i = 0; i < piece.count && !expander->unit->stopped; i++) {
        struct token token = piece.tokens[i];
        if (i == 0)
            token.blanks = blanks;
        if (i == 0 && joins)
            paste(expander->unit, &out->tokens[out->count - 1], &token);
        else
            add_token(expander, out, token);
    }
}

static struct token_list substitute(struct expander *expander, const struct macro *macro,
                                    struct argument *arguments, const struct token *use) {
    struct token_list out = {0};
    const struct token *body = macro->body.tokens;
    size_t run = 0; // where the tokens that `##` is joining start in `out`
    for (size_t i = 0; i < macro->body.count; i++) {
        if (body[i].kind == TOKEN_PASTE)
            continue;
        bool after_paste = i > 0 && body[i - 1].kind == TOKEN_PASTE;
        bool before_paste = i + 1 < macro->body.count && body[i + 1].kind == TOKEN_PASTE;
        run = after_paste ? run : out.count;
        bool joins = out.count > run;

        struct token token = body[i];
        token.at = use->at;
        token.expanded = true;
        token.blanks = i == 0 ? use->blanks : token.blanks;
        struct token_list piece = {&token, 1};
        int index = parameter_index(macro, &token);
        if (arguments && token.kind == '#') {
            index = parameter_index(macro, &body[++i]);
            token = stringise(expander->unit->build, arguments[index].written, token);
        } else if (arguments && index != NO_PARAMETER) {
            piece = argument_tokens(expander, &arguments[index], after_paste || before_paste);
            // In `, ## __VA_ARGS__` the comma goes when there are no such arguments.
            if (joins && macro->variadic && out.tokens[out.count - 1].kind == ',') {
                joins = false;
                out.count -= piece.count == 0;
            }
        }
        add_piece(expander, &out, piece, token.blanks, joins);
    }
    return out;
}

static struct token position_token(struct build *build, struct token use) {
    uint32_t line = 0;
    const struct source *source = build_locate(build, use.at, &line);
    if (span_is(use.text, "__FILE__")) {
        struct token name = {span_of(source ? source->name : "")};
        return stringise(build, (struct token_list){&name, 1}, use);
    }
    return (struct token){span_of(build_format(build, "%u", line)), use.at, TOKEN_NUMBER,
                          use.blanks, .expanded = true};
}

struct token c_expand_next(struct expander *expander) {
    for (;;) {
        build_tick(expander->unit->build);
        struct token token = next_unexpanded(expander);
        if (token.kind != TOKEN_NAME || token.painted)
            return token;
        struct macro *macro = names_get(&expander->macros, token.text);
        if (!macro && is_position_macro(token.text))
            return position_token(expander->unit->build, token);
        if (!macro)
            return token;

        struct argument *arguments = NULL;
        if (macro->takes_arguments) {
            struct token next = next_unexpanded(expander);
            if (next.kind != '(') {
                expander->unread = next;
                return token;
            }
            arguments = read_arguments(expander, macro, &token);
            // A value in its place keeps the parser from reporting the same mistake.
            if (!arguments)
                return (struct token){span_of("1"), token.at, TOKEN_NUMBER, .expanded = true};
        }
        push(expander, substitute(expander, macro, arguments, &token), macro);
    }
}

struct token_list c_expand_list(struct expander *expander, struct token_list list) {
    struct token_list out = {0};
    size_t depth = expander->depth;
    if (!push(expander, list, NULL))
        return out;
    for (struct token token; (token = c_expand_next(expander)).kind != TOKEN_END;)
        add_token(expander, &out, token);
    expander->depth = depth;
    return out;
}
