// Evaluates as it parses, by recursive descent. What C would not evaluate is parsed with `dry` set.
#include "engine/expression.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "engine/state.h"

enum {
    MAX_NESTING = 48,
    MAX_SPACE_NAME = 32,
    MAX_POINTERS = 8,
};

static struct operand conditional(struct evaluation *evaluation);
static struct operand unary(struct evaluation *evaluation);

// Skips blanks, and lays any failure that follows at what comes next.
static char peek(struct evaluation *evaluation) {
    while (isspace((unsigned char)*evaluation->next))
        evaluation->next++;
    evaluation->culprit = evaluation->next;
    return *evaluation->next;
}

static bool take(struct evaluation *evaluation, const char *token) {
    size_t length = strlen(token);
    if (evaluation->failed || peek(evaluation) != token[0] ||
        strncmp(evaluation->next, token, length) != 0)
        return false;
    evaluation->next += length;
    return true;
}

static size_t word_length(const char *text) {
    size_t length = 0;
    while (is_word_character(text[length]))
        length++;
    return length;
}

static struct operand unexpected(struct evaluation *evaluation, const char *wanted) {
    char next = peek(evaluation);
    size_t length = word_length(evaluation->next);
    if (next == '\0')
        return evaluation_fail(evaluation, "expected %s, but the text ends", wanted);
    if (next == '=')
        return evaluation_fail(evaluation, "an expression cannot assign; to compare, write '=='");
    return evaluation_fail(evaluation, "expected %s, not '%.*s'", wanted, length ? (int)length : 1,
                           evaluation->next);
}

static void expect(struct evaluation *evaluation, char closer) {
    if (!take(evaluation, (char[]){closer, '\0'}))
        unexpected(evaluation, (char[]){'\'', closer, '\'', '\0'});
}

static struct operand number(struct evaluation *evaluation) {
    const char *text = evaluation->next;
    const char *digits = text;
    int base = text[0] == '0' ? 8 : 10;
    if (text[0] == '$') {
        base = 16;
        digits++;
    } else if (text[0] == '0' && (tolower(text[1]) == 'x' || tolower(text[1]) == 'b')) {
        base = tolower(text[1]) == 'x' ? 16 : 2;
        digits += 2;
    }

    char *end = NULL;
    char after_digits = text[strspn(text, "0123456789")];
    bool is_real = digits == text && (after_digits == '.' || tolower(after_digits) == 'e');
    struct operand value = operand_integer(0);
    errno = 0;
    if (is_real)
        value = operand_real(strtod(text, &end));
    else if (isxdigit((unsigned char)*digits))
        value.number = (int64_t)strtoull(digits, &end, base);
    if (end)
        end += strspn(end, is_real ? "fF" : "uUlL");

    int length = (int)(1 + word_length(text + 1));
    if (!end || end == digits || is_word_character(*end))
        return evaluation_fail(evaluation, "'%.*s' is not a number", length, text);
    if (errno == ERANGE)
        return evaluation_fail(evaluation, "this number does not fit in 64 bits");
    evaluation->next = end;
    return value;
}

static struct operand character(struct evaluation *evaluation) {
    static const char letters[] = "abfnrtv\\'\"";
    static const char meanings[] = "\a\b\f\n\r\t\v\\'\"";
    const char *at = evaluation->next + 1;
    unsigned long code = (unsigned char)*at;
    const char *letter = code == '\\' && at[1] ? strchr(letters, at[1]) : NULL;
    if (letter) {
        code = (unsigned char)meanings[letter - letters];
        at += 2;
    } else if (code == '\\') {
        char *end;
        bool is_hex = at[1] == 'x' && isxdigit((unsigned char)at[2]);
        code = strtoul(at + 1 + is_hex, &end, is_hex ? 16 : 8);
        at = is_hex || isdigit((unsigned char)at[1]) ? end : at;
    } else if (code != '\0' && code != '\'') {
        at++;
    }
    if (*at != '\'' || at == evaluation->next + 1 || code > UINT8_MAX)
        return evaluation_fail(evaluation,
                               "a character constant holds one byte, as in 'a' or '\\n'");
    evaluation->next = at + 1;
    return (struct operand){type_built_in(evaluation->vm, "char", strlen("char")),
                            .number = (int64_t)code};
}

// The space that the next word names if `follower` comes after it; else -1, with nothing taken.
static int take_space(struct evaluation *evaluation, char follower) {
    char name[MAX_SPACE_NAME] = "";
    peek(evaluation);
    size_t length = word_length(evaluation->next);
    const char *after = evaluation->next + length;
    after += strspn(after, " ");
    if (length == 0 || length >= sizeof name || *after != follower)
        return -1;
    memcpy(name, evaluation->next, length);
    int space = isa_find_space(evaluation->vm->isa, evaluation->vm->view.cpu, name);
    if (space >= 0)
        evaluation->next = after + 1;
    return space;
}

// The rest of `u16[address]`, `u16[space:address]` or `space[address]`; `space` may be -1.
static struct operand raw_memory(struct evaluation *evaluation, struct type type, int space) {
    if (space < 0)
        space = take_space(evaluation, ':');
    struct operand place = operand_target(evaluation, expression_before(evaluation, ']'));
    return operand_in_memory(type, space < 0 ? place.space : space, place.number);
}

static struct operand unknown_name(struct evaluation *evaluation) {
    const char *name = evaluation->next;
    size_t length = (name[0] == '$') + word_length(name + (name[0] == '$'));
    const struct program *program = evaluation->vm->program;
    bool is_elsewhere = false;
    for (size_t i = 0; program && i < program->variable_count; i++) {
        const char *other = program->variables[i].name;
        is_elsewhere |= strlen(other) == length && strncmp(other, name, length) == 0;
    }
    return evaluation_fail(evaluation,
                           is_elsewhere ? "'%.*s' is not in scope here"
                                        : "there is no variable, register or symbol '%.*s'",
                           (int)length, name);
}

static struct operand global(struct evaluation *evaluation) {
    bool was_so = evaluation->globals_only;
    struct operand operand;
    evaluation->globals_only = true;
    peek(evaluation);
    if (!names_take(evaluation, &operand))
        operand = unknown_name(evaluation);
    evaluation->globals_only = was_so;
    return operand;
}

// What is left when the text does not go on with a known name.
static struct operand primary(struct evaluation *evaluation) {
    char next = peek(evaluation);
    const char *text = evaluation->next;
    if (take(evaluation, "("))
        return expression_before(evaluation, ')');
    if (take(evaluation, "["))
        return raw_memory(evaluation, type_of_integer(1, false), -1);
    if (next == '\'')
        return character(evaluation);
    size_t hex_digits = next == '$' ? strspn(text + 1, "0123456789ABCDEFabcdef") : 0;
    if (isdigit((unsigned char)next) || (hex_digits > 0 && hex_digits == word_length(text + 1)))
        return number(evaluation);
    if (!is_word_character(next) && next != '$')
        return unexpected(evaluation, "a value");

    int space = take_space(evaluation, '[');
    if (space >= 0)
        return raw_memory(evaluation, type_of_integer(1, false), space);
    struct type type = type_built_in(evaluation->vm, text, word_length(text));
    evaluation->next += word_length(text);
    if (type.base && take(evaluation, "["))
        return raw_memory(evaluation, type, -1);
    evaluation->next = evaluation->culprit = text;
    return unknown_name(evaluation);
}

// As in GDB, `.` and `->` each do the other's work too.
static struct operand member(struct evaluation *evaluation, struct operand whole) {
    if (operand_kind(&whole) == PROGRAM_POINTER || operand_kind(&whole) == PROGRAM_ARRAY) {
        bool is_null = operand_value(evaluation, whole).number == 0 && whole.home != IN_NOTHING &&
                       operand_kind(&whole) == PROGRAM_POINTER;
        if (is_null && !evaluation->dry)
            return evaluation_fail(evaluation, "the pointer is null");
        whole = operand_target(evaluation, whole);
    }
    if (operand_kind(&whole) != PROGRAM_STRUCT && operand_kind(&whole) != PROGRAM_UNION)
        return evaluation_fail(evaluation, "only a struct or a union has members");

    peek(evaluation);
    const char *name = evaluation->next;
    size_t length = word_length(name);
    if (length == 0)
        return unexpected(evaluation, "a member's name");
    const struct program_type *type = whole.type.base;
    evaluation->next += length;
    evaluation->cost += type->count;
    for (uint32_t i = 0; i < type->count; i++) {
        const struct program_member *row =
            &evaluation->vm->program->members[type->first_member + i];
        if (strncmp(row->name, name, length) == 0 && row->name[length] == '\0')
            return operand_member(evaluation->vm, whole, row);
    }
    return evaluation_fail(evaluation, "%s has no member '%.*s'", type->name, (int)length, name);
}

static struct operand element(struct evaluation *evaluation, struct operand array) {
    const char *bracket = evaluation->culprit;
    struct operand index = operand_value(evaluation, expression_before(evaluation, ']'));
    evaluation->culprit = bracket;
    if (operand_kind(&array) != PROGRAM_ARRAY && operand_kind(&array) != PROGRAM_POINTER)
        return evaluation_fail(evaluation, "only an array or a pointer can be indexed");
    if (operand_kind(&index) == PROGRAM_FLOAT)
        return evaluation_fail(evaluation, "an index must be an integer");
    return operand_element(evaluation->vm, operand_target(evaluation, array), index.number);
}

static struct operand postfix(struct evaluation *evaluation, struct operand operand) {
    for (;;) {
        if (take(evaluation, "["))
            operand = element(evaluation, operand);
        else if (take(evaluation, ".") || take(evaluation, "->"))
            operand = member(evaluation, operand);
        else
            return operand;
    }
}

static struct type find_type(const struct vm *vm, const char *name, size_t length) {
    for (size_t i = 0; vm->program && i < vm->program->type_count; i++) {
        const char *candidate = vm->program->types[i].name;
        if (length > 0 && strncmp(candidate, name, length) == 0 && candidate[length] == '\0')
            return type_of_program(vm, i);
    }
    return type_built_in(vm, name, length);
}

// A language without type names may call a variable `byte` or `cell`.
static bool starts_with_variable(struct evaluation trial) {
    struct operand operand;
    return is_word_character(peek(&trial)) && names_take(&trial, &operand) &&
           operand.home != IN_NOTHING;
}

// Takes `(struct node *)` or the like. False, with nothing taken, if no type is there.
static bool take_type(struct evaluation *evaluation, struct type *type) {
    const char *start = evaluation->next;
    if (!take(evaluation, "("))
        return false;
    if (starts_with_variable(*evaluation)) {
        evaluation->next = start;
        return false;
    }
    peek(evaluation);
    const char *name = evaluation->next;
    const char *end = name;
    while (is_word_character(peek(evaluation)))
        end = evaluation->next += word_length(evaluation->next);
    *type = find_type(evaluation->vm, name, (size_t)(end - name));
    while (type->pointers < MAX_POINTERS && take(evaluation, "*"))
        type->pointers++;

    bool is_closed = take(evaluation, ")");
    if (is_closed && type->base)
        return true;
    if (is_closed && end > name && (type->pointers > 0 || name + word_length(name) < end)) {
        evaluation->culprit = name;
        evaluation_fail(evaluation, "there is no type '%.*s'", (int)(end - name), name);
    }
    evaluation->next = start;
    return false;
}

static struct operand size_of(struct evaluation *evaluation) {
    struct type type;
    if (!take_type(evaluation, &type)) {
        bool was_dry = evaluation->dry;
        evaluation->dry = true;
        type = unary(evaluation).type;
        evaluation->dry = was_dry;
    }
    return operand_integer(type_size(evaluation->vm, type));
}

static struct operand prefixed(struct evaluation *evaluation) {
    const char *at = evaluation->next++;
    struct operand operand = unary(evaluation);
    evaluation->culprit = at;
    switch (*at) {
    case '*': return operand_target(evaluation, operand);
    case '&': return operand_address(evaluation, operand);
    case '!': return operand_integer(!operand_is_true(evaluation, operand));
    case '~': return arithmetic(evaluation, OPERATION_XOR, operand, operand_integer(-1));
    case '-': return arithmetic(evaluation, OPERATION_TIMES, operand, operand_integer(-1));
    default: return arithmetic(evaluation, OPERATION_TIMES, operand, operand_integer(1));
    }
}

static struct operand unary_within_limit(struct evaluation *evaluation) {
    static const char keyword[] = "sizeof";
    char next = peek(evaluation);
    const char *start = evaluation->next;
    struct operand operand;
    struct type type;
    if (take(evaluation, "::"))
        return postfix(evaluation, global(evaluation));
    if (names_take(evaluation, &operand))
        return postfix(evaluation, operand);
    if (next && strchr("*&!~-+", next))
        return prefixed(evaluation);
    if (word_length(start) == strlen(keyword) && take(evaluation, keyword))
        return size_of(evaluation);
    if (take_type(evaluation, &type)) {
        operand = unary(evaluation);
        evaluation->culprit = start;
        return operand_cast(evaluation, operand, type);
    }
    return postfix(evaluation, primary(evaluation));
}

static struct operand nested(struct evaluation *evaluation,
                             struct operand (*parse)(struct evaluation *)) {
    if (evaluation->failed || evaluation->nesting == MAX_NESTING)
        return evaluation_fail(evaluation, "an expression can nest at most %d deep", MAX_NESTING);
    evaluation->nesting++;
    struct operand operand = parse(evaluation);
    evaluation->nesting--;
    return operand;
}

static struct operand unary(struct evaluation *evaluation) {
    return nested(evaluation, unary_within_limit);
}

static const struct {
    const char *text;
    int precedence;
} operators[] = {
#define X(name, text, precedence) {text, precedence},
    OPERATORS(X)
#undef X
};

// False, with nothing taken, unless an operator that binds at least so tightly comes next.
static bool take_operator(struct evaluation *evaluation, int precedence,
                          enum operation *operation) {
    char next = peek(evaluation);
    for (size_t i = 0; i < COUNT_OF(operators); i++) {
        const char *text = operators[i].text;
        if (text[0] == next && strncmp(evaluation->next, text, strlen(text)) == 0) {
            *operation = (enum operation)i;
            return operators[i].precedence >= precedence && take(evaluation, text);
        }
    }
    return false;
}

static struct operand binary(struct evaluation *evaluation, int precedence) {
    struct operand left = unary(evaluation);
    enum operation operation;
    while (take_operator(evaluation, precedence, &operation)) {
        const char *at = evaluation->culprit;
        bool is_logical = operation == OPERATION_BOTH || operation == OPERATION_EITHER;
        bool truth = is_logical && operand_is_true(evaluation, left);
        bool is_decided = is_logical && truth == (operation == OPERATION_EITHER);
        bool was_dry = evaluation->dry;
        evaluation->dry |= is_decided;
        struct operand right = binary(evaluation, operators[operation].precedence + 1);
        evaluation->culprit = at;
        if (is_logical) {
            bool right_truth = operand_is_true(evaluation, right);
            left = operand_integer(is_decided ? truth : right_truth);
        } else {
            left = arithmetic(evaluation, operation, left, right);
        }
        evaluation->dry = was_dry;
    }
    return left;
}

static struct operand conditional(struct evaluation *evaluation) {
    struct operand test = binary(evaluation, 0);
    if (!take(evaluation, "?"))
        return test;
    bool truth = operand_is_true(evaluation, test);
    bool was_dry = evaluation->dry;
    evaluation->dry = was_dry || !truth;
    struct operand if_true = nested(evaluation, conditional);
    expect(evaluation, ':');
    evaluation->dry = was_dry || truth;
    struct operand if_false = nested(evaluation, conditional);
    evaluation->dry = was_dry;
    return truth ? if_true : if_false;
}

struct operand expression_before(struct evaluation *evaluation, char closer) {
    struct operand operand = conditional(evaluation);
    expect(evaluation, closer);
    return operand;
}

struct operand expression_whole(struct evaluation *evaluation) {
    struct operand operand = conditional(evaluation);
    if (!evaluation->failed && peek(evaluation) != '\0')
        return unexpected(evaluation, "an operator");
    evaluation->culprit = evaluation->text;
    return operand;
}
