// The words that the language adds to the machine's instructions and system functions.
#ifndef MOTE_LANG_NIBBLE_WORDS_H
#define MOTE_LANG_NIBBLE_WORDS_H

// clang-format off

// Words that run in the compiler. A row is: word, function, help.
#define FORTH_DIRECTIVES(X)                                                                        \
    X(":", start_definition, ": name ... ;  Define a function")                                    \
    X(";", end_definition, "End a definition")                                                     \
    X("recurse", recurse, "Call the function that is being defined")                               \
    X("{", declare_locals, "{ a b | c -- comment }  Pop a and b into locals; c starts at zero")    \
    X("to", store_local, "to name ( a -- ) Store in a local")                                      \
    X("constant", define_constant, "n constant name  Name a number")                               \
    X("variable", define_variable, "variable name  Make a cell; the name pushes its address")      \
    X("create", define_data, "create name  Name the data that 'allot', ',' and 'c,' go on to add") \
    X("allot", allot, "n allot  Add n zero bytes to the latest data")                              \
    X(",", add_cell, "n ,  Add a cell to the latest data")                                         \
    X("c,", add_char, "n c,  Add a byte to the latest data")                                       \
    X("s\"", push_string, "s\" text\" ( -- address length ) A string")                             \
    X(".\"", print_string, ".\" text\"  Print a string")                                           \
    X("'", push_address, "' name ( -- address ) The address of a function, for 'execute'")         \
    X("char", push_character, "char word ( -- c ) The first character of the word")                \
    X("[char]", push_character, "The same as char")                                                \
    X("i", push_loop_count, "( -- n ) The count of the innermost 'for', from n down to 1")         \
    X("org", set_origin, "org address  Assemble what follows as it stands, unchecked")             \
    X("byte", put_byte, "byte n  Put a byte in the code")

// Words that stand for others. A row is: word, expansion, help.
#define FORTH_MACROS(X)                                                                            \
    X("nip", "swap drop", "( a b -- b ) Discard the second cell")                                  \
    X("tuck", "swap over", "( a b -- b a b ) Copy the top cell under the second")                  \
    X("2dup", "over over", "( a b -- a b a b ) Copy the top two cells")                            \
    X("2drop", "drop drop", "( a b -- ) Discard the top two cells")                                \
    X("copyr", "@r", "( -- a ) The same as @r")                                                    \
    X("r@", "@r", "( -- a ) The same as @r")                                                       \
    X("r>", "r", "( -- a ) The same as r")                                                         \
    X("+", "add", "( a b -- a+b ) Add")                                                            \
    X("-", "sub", "( a b -- a-b ) Subtract")                                                       \
    X("*", "mul", "( a b -- a*b ) Multiply")                                                       \
    X("/", "sdiv", "( a b -- a/b ) Divide, signed")                                                \
    X("mod", "2dup sdiv mul sub", "( a b -- r ) Remainder, with the sign of a")                    \
    X("umod", "2dup div mul sub", "( a b -- r ) Remainder, unsigned")                              \
    X("1+", "inc", "( a -- a+1 ) Add one")                                                         \
    X("1-", "dec", "( a -- a-1 ) Subtract one")                                                    \
    X("negate", "neg", "( a -- -a ) Negate")                                                       \
    X("invert", "not", "( a -- b ) Invert every bit")                                              \
    X("xor", "eor", "( a b -- c ) Bitwise exclusive or")                                           \
    X("abs", "dup 0< if neg endif", "( a -- b ) Absolute value")                                   \
    X("min", "2dup > if swap endif drop", "( a b -- c ) The smaller, signed")                      \
    X("max", "2dup < if swap endif drop", "( a b -- c ) The larger, signed")                       \
    X("true", "-1", "( -- -1 )")                                                                   \
    X("false", "0", "( -- 0 )")                                                                    \
    X("0=", "nflag", "( a -- flag ) Zero?")                                                        \
    X("0<>", "flag", "( a -- flag ) Not zero?")                                                    \
    X("0<", "-1 asr", "( a -- flag ) Negative?") /* counts are modulo 32, so this shifts by 31 */  \
    X("0>", "0 >", "( a -- flag ) Positive?")                                                      \
    X("=", "eor nflag", "( a b -- flag ) Equal?")                                                  \
    X("<>", "eor flag", "( a b -- flag ) Different?")                                              \
    X("<", "2dup eor 0< if drop else sub endif 0<", "( a b -- flag ) Less, signed?")               \
    X(">", "swap <", "( a b -- flag ) Greater, signed?")                                           \
    X("<=", "> not", "( a b -- flag ) Less or equal, signed?")                                     \
    X(">=", "< not", "( a b -- flag ) Greater or equal, signed?")                                  \
    X("u<", "2dup eor 0< if nip else sub endif 0<", "( a b -- flag ) Less, unsigned?")             \
    X("u>", "swap u<", "( a b -- flag ) Greater, unsigned?")                                       \
    X("f+", "add.", "( x y -- x+y ) Add floats")                                                   \
    X("f-", "sub.", "( x y -- x-y ) Subtract floats")                                              \
    X("f*", "mul.", "( x y -- x*y ) Multiply floats")                                              \
    X("f/", "div.", "( x y -- x/y ) Divide floats")                                                \
    X("fnegate", "0x80000000 eor", "( x -- -x ) Negate a float")                                   \
    X("fabs", "0x7FFFFFFF and", "( x -- y ) Absolute value of a float")                            \
    X("f<", "sub. 0 add. 0<", "( x y -- flag ) Less, as floats?") /* adding 0 turns -0 into 0 */   \
    X("f>", "swap f<", "( x y -- flag ) Greater, as floats?")                                      \
    X("@", "ld32", "( address -- a ) Load a cell")                                                 \
    X("!", "st32", "( a address -- ) Store a cell")                                                \
    X("c@", "ld8", "( address -- a ) Load a byte")                                                 \
    X("c!", "st8", "( a address -- ) Store a byte")                                                \
    X("+!", "dup ld32 rot add swap st32", "( n address -- ) Add to a cell")                        \
    X("cells", "lsl #2", "( n -- bytes ) The size of n cells")                                     \
    X("then", "endif", "The same as endif")                                                        \
    X("begin", "do", "The same as do")                                                             \
    X("execute", "call", "( address -- ) Call a function")                                         \
    X("exit", "return", "Leave the function, from inside any loops")                               \
    X("bye", "0 halt", "End the program with exit code 0")                                         \
    X("cr", "10 emit", "Start a new line")                                                         \
    X("space", "32 emit", "Print a space")                                                         \
    X("spaces", "for space next", "( n -- ) Print n spaces")                                       \
    X("type", "for dup ld8 emit inc next drop", "( address length -- ) Print a string")

// clang-format on

#endif
