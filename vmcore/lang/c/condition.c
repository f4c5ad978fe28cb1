#include "lang/c/condition.h"

#include "lang/c/literal.h"

enum {
    SHIFT_MASK = 63
};

struct condition {
    struct unit *unit;
    const char *at;
    struct token_list list;
    size_t next;
    bool failed;
};

static int peek(const struct condition *condition) {
    bool more = !condition->failed && condition->next < condition->list.count;
    return more ? condition->list.tokens[condition->next].kind : TOKEN_END;
}

static int64_t fail(struct condition *condition, const char *problem) {
    const char *at =
        peek(condition) == TOKEN_END ? condition->at : condition->list.tokens[condition->next].at;
    if (!condition->failed)
        c_error(condition->unit, at, "%s in this condition", problem);
    condition->failed = true;
    return 0;
}

static bool accept(struct condition *condition, int kind) {
    bool found = peek(condition) == kind;
    condition->next += found;
    return found;
}

// A part that is not `live` is only read: `0 && 1 / 0` is no error.
static int64_t read_choice(struct condition *condition, bool live);
static int64_t read_unary(struct condition *condition, bool live);

static int64_t read_operand(struct condition *condition, bool live) {
    if (accept(condition, '!'))
        return !read_unary(condition, live);
    if (accept(condition, '~'))
        return ~read_unary(condition, live);
    if (accept(condition, '-'))
        return (int64_t) - (uint64_t)read_unary(condition, live);
    if (accept(condition, '+'))
        return read_unary(condition, live);
    if (accept(condition, '(')) {
        int64_t value = read_choice(condition, live);
        return accept(condition, ')') ? value : fail(condition, "expected ')'");
    }
    if (accept(condition, TOKEN_NUMBER))
        return c_number(condition->unit, &condition->list.tokens[condition->next - 1]).value;
    if (accept(condition, TOKEN_CHARACTER))
        return c_character(condition->unit, &condition->list.tokens[condition->next - 1]);
    return accept(condition, TOKEN_NAME) ? 0 : fail(condition, "expected a value");
}

static int64_t read_unary(struct condition *condition, bool live) {
    if (!c_enter(condition->unit, condition->at))
        return fail(condition, "too much nesting");
    int64_t value = read_operand(condition, live);
    c_leave(condition->unit);
    return value;
}

static int64_t apply(int kind, int64_t left, int64_t right) {
    uint64_t a = left;
    uint64_t b = right;
    switch (kind) {
    case TOKEN_OR: return left || right;
    case TOKEN_AND: return left && right;
    case '|': return left | right;
    case '^': return left ^ right;
    case '&': return left & right;
    case TOKEN_EQUAL: return left == right;
    case TOKEN_NOT_EQUAL: return left != right;
    case '<': return left < right;
    case '>': return left > right;
    case TOKEN_LESS_EQUAL: return left <= right;
    case TOKEN_GREATER_EQUAL: return left >= right;
    case TOKEN_SHIFT_LEFT: return (int64_t)(a << (b & SHIFT_MASK));
    case TOKEN_SHIFT_RIGHT: return left >> (b & SHIFT_MASK);
    case '+': return (int64_t)(a + b);
    case '-': return (int64_t)(a - b);
    case '*': return (int64_t)(a * b);
    case '/': return right == 0 || right == -1 ? (int64_t)(a * b) : left / right;
    default: return right == 0 || right == -1 ? 0 : left % right;
    }
}

static int64_t read_binary(struct condition *condition, int weakest, bool live) {
    int64_t left = read_unary(condition, live);
    for (int kind; c_precedence(kind = peek(condition)) >= weakest;) {
        condition->next++;
        bool decided = (kind == TOKEN_AND && !left) || (kind == TOKEN_OR && left);
        int64_t right = read_binary(condition, c_precedence(kind) + 1, live && !decided);
        if (live && right == 0 && (kind == '/' || kind == '%'))
            return fail(condition, "division by zero");
        left = apply(kind, left, right);
    }
    return left;
}

static int64_t read_choice(struct condition *condition, bool live) {
    int64_t test = read_binary(condition, 1, live);
    if (!accept(condition, '?'))
        return test;
    if (!c_enter(condition->unit, condition->at))
        return fail(condition, "too much nesting");
    int64_t chosen = read_choice(condition, live && test);
    if (!accept(condition, ':'))
        fail(condition, "expected ':'");
    int64_t other = read_choice(condition, live && !test);
    c_leave(condition->unit);
    return test ? chosen : other;
}

// `defined` must see names before they are expanded.
static struct token_list answer_defined(struct expander *expander, struct condition *condition) {
    struct token_list out = {0};
    while (peek(condition) != TOKEN_END) {
        struct token token = condition->list.tokens[condition->next++];
        if (span_is(token.text, "defined")) {
            bool bracketed = accept(condition, '(');
            const struct token *name = &condition->list.tokens[condition->next];
            if (!accept(condition, TOKEN_NAME) || (bracketed && !accept(condition, ')'))) {
                fail(condition, "'defined' needs one macro name");
                break;
            }
            token.kind = TOKEN_NUMBER;
            token.text = span_of(c_is_macro(expander, name->text) ? "1" : "0");
        }
        c_append_token(condition->unit->build, &out, token);
    }
    return out;
}

bool c_condition_holds(struct expander *expander, const char *at, struct token_list line) {
    struct condition condition = {expander->unit, at, line};
    condition.list = c_expand_list(expander, answer_defined(expander, &condition));
    condition.next = 0;
    int64_t value = read_choice(&condition, true);
    if (peek(&condition) != TOKEN_END)
        fail(&condition, "expected an operator");
    return value != 0 && !condition.failed;
}
