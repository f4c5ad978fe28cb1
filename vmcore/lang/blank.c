#include "lang/blank.h"

#include <string.h>

// The no-break space, the typographer's spaces, those without width, and the ideographic space.
static const char *const unicode_blanks[] = {
    "\u00A0", "\u2000", "\u2001", "\u2002", "\u2003", "\u2004", "\u2005", "\u2006", "\u2007",
    "\u2008", "\u2009", "\u200A", "\u202F", "\u205F", "\u200B", "\u2060", "\u3000", NULL,
};

size_t blank_size(const char *at) {
    if (*at == ' ' || *at == '\t' || *at == '\f' || *at == '\v')
        return 1;
    if ((unsigned char)*at < 0x80)
        return 0;
    for (const char *const *blank = unicode_blanks; *blank; blank++)
        if (strncmp(at, *blank, strlen(*blank)) == 0)
            return strlen(*blank);
    return 0;
}

const char *blank_skip(const char *at) {
    for (size_t size; (size = blank_size(at)) > 0;)
        at += size;
    return at;
}

size_t blank_distance(const char *at, const char *stops) {
    size_t length = 0;
    while (at[length] != '\n' && !strchr(stops, at[length]) && blank_size(at + length) == 0)
        length++;
    return length;
}
