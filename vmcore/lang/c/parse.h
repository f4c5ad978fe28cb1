// The parser: recursive descent over the preprocessor's tokens, calling the checker as it goes.
//
// After a syntax error it reports no other until it has found the start of a statement or of a
// declaration again.
#ifndef MOTE_LANG_C_PARSE_H
#define MOTE_LANG_C_PARSE_H

#include "lang/c/check.h"
#include "lang/c/preprocess.h"

// Preprocesses, parses and checks one file.
struct unit *c_parse(struct build *build, struct source *source);

// The rest is for the parser's own files.

struct parser {
    struct unit *unit;
    struct preprocessor *preprocessor;
    struct token previous;
    struct token token;
    struct token next;
    bool lost; // since a syntax error

    // Within a function.
    struct statement *breakable; // the innermost loop or switch
    struct statement *choosing;  // the innermost switch
    struct names case_values;    // of that switch
    struct names labels;
    struct target **label_list;
    size_t label_count;
};

// What a declaration says before its declarators.
struct specifiers {
    const struct type *type;
    int storage; // the keyword, or 0; `register` is apart, as it goes with the others
    bool is_register;
    bool is_inline;
    bool states_type;
};

struct declarator {
    struct span name; // empty if there is none
    const char *at;
    const struct type *type;
};

// A list of statements that grows at its end.
struct statements {
    struct statement *first;
    struct statement *last;
};

// parse_token.c

void c_advance(struct parser *parser);
bool c_accept(struct parser *parser, int kind);

// "expected WHAT", unless the parser is lost already.
void c_expected(struct parser *parser, const char *what);

// These report the absence of their punctuator. `after` says where the semicolon belongs; that one
// also finds the way again.
bool c_expect(struct parser *parser, char kind);
void c_expect_semicolon(struct parser *parser, const char *after);

// Skips to the end of the statement or declaration, if the parser is lost.
void c_recover(struct parser *parser);

// Reads adjacent string literals as one.
struct span c_parse_string(struct parser *parser);

// parse_type.c

bool c_starts_type(const struct parser *parser, const struct token *token);
bool c_at_declaration(const struct parser *parser);
struct specifiers c_parse_specifiers(struct parser *parser);

// Reads `const`, `volatile` or `restrict` if one is next, and adds its bit.
bool c_accept_qualifier(struct parser *parser, unsigned *qualifiers);

// parse_declarator.c

// The name is optional.
struct declarator c_parse_declarator(struct parser *parser, const struct type *base);
struct declarator c_parse_named_declarator(struct parser *parser, const struct type *base);
const struct type *c_parse_type_name(struct parser *parser);

// An array or a function is passed as a pointer.
const struct type *c_parameter_type(struct unit *unit, struct declarator declarator);

// parse_expression.c

struct expression *c_parse_expression(struct parser *parser);
struct expression *c_parse_assignment(struct parser *parser);

// False after an error, which names `what`.
bool c_parse_constant(struct parser *parser, const char *what, int *value);

// parse_initialiser.c

// Reads what follows `=`, and completes the type of an array without a size. Gives a static
// variable its bytes, or adds to `out` the statements that set a local one.
void c_parse_initialiser(struct parser *parser, struct symbol *variable, struct statements *out);

// parse_statement.c

struct statement *c_new_statement(struct unit *unit, enum statement_kind kind, const char *at);
void c_add_statement(struct statements *list, struct statement *statement);
void c_add_expression(struct unit *unit, struct statements *list, const char *at,
                      struct expression *expression);

// Reads the current function's braces and what is between them.
void c_parse_body(struct parser *parser);

// Each reads an `asm` as a block of lines, the second with any semicolon that it needs.
struct statement *c_parse_assembly(struct parser *parser);
struct statement *c_parse_assembly_statement(struct parser *parser);

// parse_declaration.c

// `out` takes the initialisation of local variables; it is NULL at file scope.
void c_parse_declaration(struct parser *parser, struct statements *out);

// Reads and checks a `_Static_assert` if one is next.
bool c_accept_static_assertion(struct parser *parser);

#endif
