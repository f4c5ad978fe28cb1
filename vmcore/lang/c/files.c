#include "lang/c/files.h"

#include <ctype.h>
#include <string.h>

#include "lang/blank.h"
#include "lang/c/assembly.h"

bool c_has_extension(const char *name, const char *extension) {
    const char *dot = strrchr(name, '.');
    return dot && span_is_any_case(span_of(dot), extension);
}

struct source *c_library_source(struct build *build, const struct library_file *file) {
    for (size_t i = 0; i < build->source_count; i++) {
        if (build->sources[i]->text == file->text)
            return build->sources[i];
    }
    return build_add_library(build, build_format(build, "library/%s", file->name), file->text);
}

// The library is laid out so that its text is its own index. In C, a line that starts with a letter
// and is not static gives the name just before its first bracket, `=` or `;`.
static struct span declared_name(const char *line) {
    if (!isalpha((unsigned char)*line) || strncmp(line, "static", strlen("static")) == 0)
        return (struct span){line, 0};
    const char *end = line + strcspn(line, "([=;\n");
    end -= end[-1] == ' ';
    const char *start = end;
    while (start > line && (isalnum((unsigned char)start[-1]) || start[-1] == '_'))
        start--;
    return (struct span){start, (size_t)(end - start)};
}

// The name of the macro that the line defines; empty for any other line.
static struct span defined_name(const char *line) {
    static const char directive[] = "#define ";
    if (strncmp(line, directive, strlen(directive)) != 0)
        return (struct span){line, 0};
    line += strlen(directive);
    return (struct span){line, strcspn(line, " (\n")};
}

static const char *next_line(const char *line) {
    return strchr(line, '\n') + 1;
}

static bool is_prototype(const char *line) {
    return strncmp(next_line(line) - strlen(");\n"), ");", 2) == 0;
}

const struct library_file *c_library_find(struct span name, const char *extension) {
    bool in_assembly = strcmp(extension, ".asm") == 0;
    bool in_header = strcmp(extension, ".h") == 0;
    for (const struct library_file *file = c_library_files; file->name; file++) {
        if (!c_has_extension(file->name, extension))
            continue;
        for (const char *line = file->text; *line; line = next_line(line)) {
            struct span found = in_assembly ? c_split_assembly(line).label : declared_name(line);
            if (span_equals(found, name) && (in_header || !is_prototype(line)))
                return file;
            if (in_header && span_equals(defined_name(line), name))
                return file;
        }
    }
    return NULL;
}

void c_library_suggest(struct spelling *spelling) {
    for (const struct library_file *file = c_library_files; file->name; file++) {
        if (!c_has_extension(file->name, ".h"))
            continue;
        for (const char *line = file->text; *line; line = next_line(line)) {
            struct span name = declared_name(line);
            if (name.length > 0)
                spelling_consider(spelling, name);
        }
    }
}

// The path of `name` from the folder of `from`, without its "./" and "folder/../".
static const char *path_beside(struct build *build, const char *from, struct span name) {
    int folder = *name.start == '/' ? 0 : (int)(span_base_name(span_of(from)).start - from);
    char *path = build_format(build, "%.*s%.*s", folder, from, SPAN(name));
    char *end = path;
    for (const char *part = path; *part;) {
        size_t length = strcspn(part, "/");
        length += part[length] == '/';
        struct span parent = span_base_name((struct span){path, end > path ? end - path - 1 : 0});
        if (span_is((struct span){part, length}, "../") && parent.length && !span_is(parent, ".."))
            end -= parent.length + 1;
        else if (!span_is((struct span){part, length}, "./"))
            end = (char *)memmove(end, part, length) + length;
        part += length;
    }
    *end = '\0';
    return path;
}

// The file beside `from` comes first. But a request may name its files without folders, and DOS
// programs ignore letter case, so any file with the same last part will do.
static struct source *find_own(struct build *build, const struct source *from, struct span name) {
    const char *path = path_beside(build, from->name, name);
    struct source *namesake = NULL;
    for (size_t i = 0; i < build->source_count && !from->library; i++) {
        struct source *source = build->sources[i];
        if (source->library)
            continue;
        if (strcmp(source->name, path) == 0)
            return source;
        if (!namesake &&
            span_equals_any_case(span_base_name(name), span_base_name(span_of(source->name))))
            namesake = source;
    }
    return namesake;
}

static struct source *find_header(struct build *build, struct span name) {
    // Micro-C programs name the folder that it was installed in: \mc\stdio.h.
    if (memchr(name.start, '\\', name.length))
        name = span_base_name(name);
    for (const struct library_file *file = c_library_files; file->name; file++) {
        if (span_is_any_case(name, file->name) && c_has_extension(file->name, ".h"))
            return c_library_source(build, file);
    }
    return NULL;
}

struct source *c_find_include(struct build *build, const struct source *from, struct span name,
                              bool angled) {
    struct source *own = find_own(build, from, name);
    struct source *header = own && !angled ? NULL : find_header(build, name);
    return header ? header : own;
}

void c_suggest_include(const struct build *build, struct spelling *spelling) {
    for (size_t i = 0; i < build->source_count; i++) {
        if (!build->sources[i]->library)
            spelling_consider(spelling, span_base_name(span_of(build->sources[i]->name)));
    }
    for (const struct library_file *file = c_library_files; file->name; file++) {
        if (c_has_extension(file->name, ".h"))
            spelling_consider(spelling, span_of(file->name));
    }
}

struct span c_include_name(const char *text) {
    if (*text != '"' && *text != '<')
        return (struct span){text, blank_distance(text, "")};
    const char *ends = *text == '"' ? "\"\n" : ">\n";
    size_t length = strcspn(++text, ends);
    return (struct span){text, text[length] == ends[0] ? length : 0};
}
