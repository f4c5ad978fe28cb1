// The files that the compiler can see: the request's own, and its library. Never the host's.
#ifndef MOTE_LANG_C_FILES_H
#define MOTE_LANG_C_FILES_H

#include "lang/names.h"

struct library_file {
    const char *name;
    const char *text;
};

// Written by library.cmake. The last has no name.
extern const struct library_file c_library_files[];

bool c_has_extension(const char *name, const char *extension);

// The file as a source of the build, which it joins at its first use.
struct source *c_library_source(struct build *build, const struct library_file *file);

// The library's file with this extension that defines or declares `name`, or NULL.
const struct library_file *c_library_find(struct span name, const char *extension);

// Offers every name in the library's headers.
void c_library_suggest(struct spelling *spelling);

// What `from` includes as `name`, or NULL. In angle brackets, the library's headers come first.
struct source *c_find_include(struct build *build, const struct source *from, struct span name,
                              bool angled);

// Offers every file that could be included.
void c_suggest_include(const struct build *build, struct spelling *spelling);

// The file name that `text` starts with: in quotes, in angle brackets, or bare as in Micro-C.
// Empty if its quote is not closed.
struct span c_include_name(const char *text);

#endif
