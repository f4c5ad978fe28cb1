// The words that run in the compiler: definitions, locals, data and strings.
#include <ctype.h>

#include "lang/nibble/compiler.h"
#include "lang/nibble/words.h"

enum {
    MAX_OPERANDS = 64 // in one constant expression
};

// Reports `problem` as the end of a sentence about the word being compiled, unless `holds`.
static bool require(struct forth *forth, bool holds, const char *problem) {
    if (!holds)
        build_error(forth->build, forth->token.start, "'%.*s' %s", SPAN(forth->token), problem);
    return holds;
}

static bool in_definition(const struct forth *forth) {
    return forth->current != forth->words[0] && !forth->is_image;
}

static bool require_definition(struct forth *forth) {
    return require(forth, in_definition(forth), "belongs inside a definition");
}

static bool require_top_level(struct forth *forth) {
    return require(forth, !forth->is_image, "cannot follow 'org'") &&
           require(forth, !in_definition(forth),
                   "cannot be inside a definition; is a ';' missing?");
}

static struct span read_name(struct forth *forth) {
    struct span name = forth_token(forth);
    uint32_t value;
    require(forth, name.length > 0 && !forth_number(forth, name, &value), "needs a name after it");
    return name;
}

static void publish(struct forth *forth, struct forth_word *word) {
    names_put(forth->build, &forth->dictionary, word->name, word);
}

static void end_definition(struct forth *forth) {
    if (!require(forth, in_definition(forth), "has no ':' before it"))
        return;
    forth_close_blocks(forth);
    forth_instruction(forth, NIBBLE_RETURN);
    publish(forth, forth->current);
    forth->current = forth->words[0];
}

static void start_definition(struct forth *forth) {
    if (!require_top_level(forth) && in_definition(forth))
        end_definition(forth);
    forth_close_blocks(forth);
    forth->current = forth_new_word(forth, FORTH_FUNCTION, read_name(forth));
}

static void recurse(struct forth *forth) {
    if (require_definition(forth))
        forth_reference(forth, NIBBLE_CALL_TO, forth->current);
}

// Reads the names up to the `}`, and gives the number of arguments among them.
static size_t read_locals(struct forth *forth) {
    struct forth_word *word = forth->current;
    size_t argument_count = 0;
    bool arguments = true, comment = false, full = false;
    struct span name;
    while ((name = forth_token(forth)).length > 0 && !span_is(name, "}")) {
        comment |= span_is(name, "--");
        if (span_is(name, "|")) {
            arguments = false;
        } else if (!comment && word->local_count == FORTH_MAX_LOCALS) {
            full = true;
        } else if (!comment) {
            word->locals[word->local_count++] = (struct forth_local){name, arguments};
            argument_count += arguments;
        }
    }
    require(forth, name.length > 0, "has no '}'");
    require(forth, !full, "makes more than the 16 locals that a function can have");
    return argument_count;
}

static void declare_locals(struct forth *forth) {
    struct forth_word *word = forth->current;
    if (require_definition(forth))
        require(forth, forth->open_count == 0, "cannot be inside 'if', 'for' or 'do'");
    bool is_prologue = word->item_count == 0;
    size_t first = word->local_count;
    size_t argument_count = read_locals(forth);

    if (word->local_count > first)
        forth_instruction(forth, NIBBLE_DIM | (uint8_t)(word->local_count - first - 1));
    while (argument_count > 0)
        forth_instruction(forth, NIBBLE_STL | (uint8_t)(first + --argument_count));
    for (size_t i = first; i < word->local_count; i++)
        word->locals[i].first_item = word->item_count;
    if (is_prologue)
        word->prologue_items = word->item_count;
}

static void store_local(struct forth *forth) {
    struct span name = forth_token(forth);
    int local = name.length > 0 ? forth_find_local(forth, name) : -1;
    if (require(forth, local >= 0, "needs a local's name after it; store in a variable with '!'"))
        forth_instruction(forth, NIBBLE_STL | (uint8_t)local);
}

// Works out the number that the word's last items compute from literals, and removes those items.
// False if they do not. `budget` bounds the depth.
static bool evaluate(struct forth_word *word, int *budget, uint32_t *value) {
    if (word->item_count == 0 || --*budget < 0)
        return false;
    const struct forth_item *item = &word->items[word->item_count - 1];
    uint8_t opcode = item->kind == FORTH_INSTRUCTION ? nibble_opcode_of(item->byte) : NIBBLE_NOP;
    uint32_t a = 0, b = 0;
    word->item_count--;
    if (item->kind == FORTH_LITERAL) {
        *value = item->value;
        return true;
    }

    switch (opcode) {
#define X(name, result)                                                 \
    case NIBBLE_##name:                                                 \
        if (!evaluate(word, budget, &b) || !evaluate(word, budget, &a)) \
            return false;                                               \
        *value = result;                                                \
        return true;
        NIBBLE_FLOAT_BINARY(X)
        NIBBLE_BINARY(X)
#undef X
#define X(name, result)                  \
    case NIBBLE_##name:                  \
        if (!evaluate(word, budget, &a)) \
            return false;                \
        *value = result;                 \
        return true;
        NIBBLE_UNARY(X)
#undef X
    case NIBBLE_LSL_BY:
        if (!evaluate(word, budget, &a))
            return false;
        *value = a << ((item->byte & NIBBLE_OPERAND_MASK) + 1);
        return true;
    case NIBBLE_DIV:
    case NIBBLE_SDIV:
        if (!evaluate(word, budget, &b) || !evaluate(word, budget, &a) || b == 0)
            return false;
        *value = opcode == NIBBLE_DIV ? a / b : nibble_divide_signed(a, b);
        return true;
    default: return false;
    }
}

static uint32_t take_number(struct forth *forth) {
    size_t item_count = forth->current->item_count;
    int budget = MAX_OPERANDS;
    uint32_t value;
    if (require_top_level(forth) && require(forth, evaluate(forth->current, &budget, &value),
                                            "needs a number before it, made of literals, "
                                            "constants, + - * / and operations on bits"))
        return value;
    forth->current->item_count = item_count;
    return 0;
}

static void define_constant(struct forth *forth) {
    uint32_t value = take_number(forth);
    struct forth_word *word = forth_new_word(forth, FORTH_CONSTANT, read_name(forth));
    word->value = value;
    publish(forth, word);
}

static void define_data(struct forth *forth) {
    require_top_level(forth);
    forth->data = forth_new_word(forth, FORTH_DATA, read_name(forth));
    publish(forth, forth->data);
}

static void add_data(struct forth *forth, uint32_t value, uint32_t size) {
    if (!require(forth, forth->data, "needs a 'create' or a 'variable' before it"))
        return;
    for (; size > 0; size--, value >>= 8)
        forth_add_byte(forth, forth->data, (uint8_t)value);
}

static void define_variable(struct forth *forth) {
    define_data(forth);
    add_data(forth, 0, NIBBLE_CELL);
}

static void allot(struct forth *forth) {
    uint32_t size = take_number(forth);
    if (require(forth, size <= FORTH_MAX_SIZE, "takes a size from 0 to 49152"))
        add_data(forth, 0, size);
}

static void add_cell(struct forth *forth) {
    add_data(forth, take_number(forth), NIBBLE_CELL);
}

static bool require_byte(struct forth *forth, uint32_t value) {
    return require(forth, (int32_t)value >= INT8_MIN && (int32_t)value <= UINT8_MAX,
                   "takes a number from -128 to 255");
}

static void add_char(struct forth *forth) {
    uint32_t value = take_number(forth);
    if (require_byte(forth, value))
        add_data(forth, value, 1);
    if (forth->data)
        forth->data->holds_bytes = true;
}

static void push_string(struct forth *forth) {
    require(forth, !forth->is_image, "cannot follow 'org'");
    struct forth_word *string = forth_new_word(forth, FORTH_DATA, (struct span){0});
    forth_string(forth, string);
    forth_reference(forth, NIBBLE_LEA, string);
    forth_literal(forth, (uint32_t)string->byte_count);
}

static void print_string(struct forth *forth) {
    push_string(forth);
    forth_expand(forth, "type");
}

static void push_character(struct forth *forth) {
    struct span word = forth_raw_token(forth);
    bool found = word.length > 0 && isascii((uint8_t)*word.start);
    require(forth, found, "needs an ASCII character after it, on the same line");
    forth_literal(forth, found ? (uint8_t)*word.start : 0);
}

// A call puts its frame above the count, so a function cannot see its caller's.
static void push_loop_count(struct forth *forth) {
    bool in_loop = forth->is_image;
    for (size_t depth = forth->open_count; depth > 0 && !in_loop; depth--) {
        build_tick(forth->build);
        in_loop = forth->current->items[forth->open[depth - 1]].byte == NIBBLE_FOR;
    }
    if (!in_loop)
        build_warning(forth->build, forth->token.start,
                      "'%.*s' is a count only between 'for' and 'next', in the same definition",
                      SPAN(forth->token));
    forth_expand(forth, "@r");
}

static void push_address(struct forth *forth) {
    struct forth_word *word = names_get(&forth->dictionary, forth_token(forth));
    if (require(forth, word && word->kind == FORTH_FUNCTION,
                "needs the name of a function that the program has defined"))
        forth_reference(forth, NIBBLE_LEA, word);
}

static uint32_t read_number(struct forth *forth) {
    uint32_t value = 0;
    require(forth, forth_number(forth, forth_token(forth), &value), "needs a number after it");
    return value;
}

static void set_origin(struct forth *forth) {
    uint32_t address = read_number(forth);
    bool is_first = forth->word_count == 1 && forth->current->item_count == 0;
    if (!require(forth, forth->is_image || is_first, "must be the program's first word") ||
        !require(forth, address <= UINT16_MAX, "takes an address from 0 to 65535"))
        return;
    forth->is_image = true;
    forth->current = forth_new_word(forth, FORTH_IMAGE, (struct span){0});
    forth->current->value = address;
}

static void put_byte(struct forth *forth) {
    uint32_t value = read_number(forth);
    if (require_byte(forth, value))
        forth_instruction(forth, (uint8_t)value);
}

bool forth_run_directive(struct forth *forth, struct span name) {
    static const struct {
        const char *name;
        void (*run)(struct forth *forth);
    } directives[] = {
#define X(word, function, help) {word, function},
        FORTH_DIRECTIVES(X)
#undef X
    };
    for (size_t i = 0; i < COUNT_OF(directives); i++) {
        if (span_is_any_case(name, directives[i].name)) {
            directives[i].run(forth);
            return true;
        }
    }
    return false;
}
