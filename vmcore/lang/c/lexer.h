// Cuts text into preprocessing tokens.
#ifndef MOTE_LANG_C_LEXER_H
#define MOTE_LANG_C_LEXER_H

#include "lang/c/unit.h"

// Those of several characters, each before any that it starts with.
#define C_PUNCTUATORS(X)         \
    X(ELLIPSIS, "...")           \
    X(SHIFT_LEFT_ASSIGN, "<<=")  \
    X(SHIFT_RIGHT_ASSIGN, ">>=") \
    X(ARROW, "->")               \
    X(INCREMENT, "++")           \
    X(DECREMENT, "--")           \
    X(SHIFT_LEFT, "<<")          \
    X(SHIFT_RIGHT, ">>")         \
    X(LESS_EQUAL, "<=")          \
    X(GREATER_EQUAL, ">=")       \
    X(EQUAL, "==")               \
    X(NOT_EQUAL, "!=")           \
    X(AND, "&&")                 \
    X(OR, "||")                  \
    X(ADD_ASSIGN, "+=")          \
    X(SUBTRACT_ASSIGN, "-=")     \
    X(MULTIPLY_ASSIGN, "*=")     \
    X(DIVIDE_ASSIGN, "/=")       \
    X(REMAINDER_ASSIGN, "%=")    \
    X(AND_ASSIGN, "&=")          \
    X(OR_ASSIGN, "|=")           \
    X(XOR_ASSIGN, "^=")          \
    X(PASTE, "##")

// With help for editors. Those from AUTO on start a declaration, and from CONST on a type.
#define C_KEYWORDS(X)                                                           \
    X(ASM, "asm", "C-FLEA assembly: asm { lines } or asm \"line\";")            \
    X(BREAK, "break", "Leaves the innermost loop or switch")                    \
    X(CASE, "case", "Where a switch goes for one value")                        \
    X(CONTINUE, "continue", "Starts the innermost loop's next round")           \
    X(DEFAULT, "default", "Where a switch goes for any other value")            \
    X(DO, "do", "A loop that tests after each round")                           \
    X(ELSE, "else", "What to do when the condition is false")                   \
    X(FOR, "for", "A loop: for (start; condition; step)")                       \
    X(GOTO, "goto", "Jumps to a label in this function")                        \
    X(IF, "if", "Runs a statement when the condition is not zero")              \
    X(RETURN, "return", "Leaves the function; main's result is the exit code")  \
    X(SIZEOF, "sizeof", "The size of a type or a value, in bytes")              \
    X(SWITCH, "switch", "Goes to the case that matches a value")                \
    X(WHILE, "while", "A loop that tests before each round")                    \
    X(AUTO, "auto", "A variable on the stack, as is the default")               \
    X(EXTERN, "extern", "Defined elsewhere")                                    \
    X(INLINE, "inline", "Accepted; the function is called like any other")      \
    X(REGISTER, "register", "On a function: it takes any number of arguments")  \
    X(STATIC_ASSERT, "_Static_assert", "Stops the build if a constant is 0")    \
    X(STATIC, "static", "Private to the file; in a function, kept after calls") \
    X(TYPEDEF, "typedef", "Gives a type a name")                                \
    X(CONST, "const", "May not be assigned to")                                 \
    X(RESTRICT, "restrict", "Accepted; it changes nothing")                     \
    X(VOLATILE, "volatile", "Read from memory at every use")                    \
    X(BOOL, "_Bool", "0 or 1, in 8 bits")                                       \
    X(CHAR, "char", "8 bits: 0 to 255, never negative")                         \
    X(DOUBLE, "double", "Not available on C-FLEA")                              \
    X(ENUM, "enum", "Named int constants")                                      \
    X(FLOAT, "float", "Not available on C-FLEA")                                \
    X(INT, "int", "16 bits: -32768 to 32767")                                   \
    X(LONG, "long", "Not available on C-FLEA: see <longmath.h>")                \
    X(SHORT, "short", "The same as int")                                        \
    X(SIGNED, "signed", "The same as int")                                      \
    X(STRUCT, "struct", "Members one after another, without padding")           \
    X(UNION, "union", "Members that share their memory")                        \
    X(UNSIGNED, "unsigned", "16 bits: 0 to 65535")                              \
    X(VOID, "void", "No value")

// A punctuator of one character is its own kind.
enum {
    TOKEN_END,
    TOKEN_NAME = 128,
    TOKEN_NUMBER,
    TOKEN_CHARACTER,
    TOKEN_STRING,
    TOKEN_NEWLINE,
    TOKEN_ASSEMBLY, // a whole line of an `asm` block
    TOKEN_STRAY,    // a character that C has no use for, or a quote that is not closed
#define X(name, ...) TOKEN_##name,
    C_PUNCTUATORS(X) C_KEYWORDS(X)
#undef X
};

struct token {
    struct span text;
    const char *at; // the place to blame: for a macro's token, where the macro was used
    int kind;
    uint8_t blanks; // before it
    bool expanded;  // it comes from a macro's body
    bool painted;   // it names a macro from within that macro, and is never expanded
};

struct token_list {
    struct token *tokens;
    size_t count;
};

enum {
    C_KEYWORD_COUNT = TOKEN_VOID - TOKEN_ASM + 1
};
extern const struct isa_mnemonic c_keywords[C_KEYWORD_COUNT];

// Reads the token at `*cursor`, in text that ends with a NUL. Keywords come as names.
struct token c_lex(struct unit *unit, const char **cursor);

// The kind of the keyword, or TOKEN_NAME.
int c_keyword(struct span name);

// How tightly a binary operator binds, from 1 for `||`; 0 for any other token.
int c_precedence(int kind);

void c_append_token(struct build *build, struct token_list *list, struct token token);

#endif
